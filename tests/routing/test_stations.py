"""Entrances and pathways. People walk 80 metres a minute, along one road from home at its start."""

import dataclasses
import io
import json

import numpy as np
import pytest

import dayweave
import sketch
from dayweave.city.city import pack, unpack
from dayweave.model.settings import Settings
from dayweave.model.traveller import Point
from dayweave.planning.journey import trip

COLUMNS = "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station"
PATHWAY = "from_stop_id,to_stop_id,pathway_mode,is_bidirectional,traversal_time,length,stair_count"
# Metres east and north, location_type, parent, and then wheelchair_boarding and stop_access.
PLACES = {
    "S": (800, 10, 1, ""),
    "p": (800, 10, 0, "S"),
    "west": (400, 0, 2, "S"),
    "east": (960, 0, 2, "S"),
    "hall": (None, None, 3, "S"),
    "far": (20_000, 0, 0, ""),
}
TRIPS = {"out": "p 8:30, far 8:50", "back": "far 17:00, p 17:20"}
HOME = sketch.at(0)
WORK = sketch.at(20_000)


def files(folder, pathways, trips=TRIPS, tables=(), **places):
    rows = [COLUMNS + ",wheelchair_boarding,stop_access"]
    for name, (x, y, *rest) in (PLACES | places).items():
        at = ("", "") if x is None else sketch.at(x, y).values()
        rows.append(",".join(map(str, (name, name, *at, *rest))))
    texts = {"stops": "\n".join(rows), "pathways": "\n".join([PATHWAY, *pathways.split()])}
    drawn = sketch.Map()
    drawn.street(*((x, 0) for x in range(0, 20_001, 500)))
    return drawn.write(folder), sketch.feed(folder / "feed", {}, trips, **texts, **dict(tables))


@pytest.fixture
def town(tmp_path):
    return lambda *given, **more: sketch.city(*files(tmp_path, *given, **more))[0]


def journey(city, origin=HOME, goal=WORK, depart=480):
    ends = Point(**origin), Point(**goal)
    return trip(city, ends, "transit", sketch.TUESDAY, depart, Settings())


def in_and_out(city):
    """The minutes from home to the platform, and back."""
    out = journey(city)["steps"][0]
    back = journey(city, WORK, HOME, 1010)["steps"][-1]
    assert (out["to"], back["from"]) == ("p", "p")
    return out["minutes"], back["minutes"]


def planned_walks(city, **traveller):
    work = {"id": "work", "at": WORK, "minutes": 420, "start_by": "10:00"}
    network, _ = sketch.personal(city, work, **traveller)
    walks = {}
    for route in network.routes:
        walks[route.origin, route.destination] = route.minutes
        if not route.one_way:
            walks[route.destination, route.origin] = route.minutes
    return walks


@pytest.mark.parametrize(
    ("pathways", "minutes"),
    [
        ("west,p,1,1,170", (7.8, 7.8)),
        ("west,p,1,1,170,900", (7.8, 7.8)),
        ("west,p,1,1,,600", (12.5, 12.5)),
        ("east,p,2,1,,,-250", (14.5, 14.5)),
        ("east,p,1,1", (14, 14)),  # 160 m as the crow flies
        ("west,hall,1,1,60 hall,p,4,1,90", (7.5, 7.5)),
        ("west,p,1,1,900 east,p,1,1,30", (12.5, 12.5)),
        ("west,p,1,1,330 east,p,1,1,30", (10.5, 10.5)),
        ("west,p,4,0,90 p,east,7,0,30", (6.5, 12.5)),
    ],
)
def test_a_platform_by_the_road_is_reached_by_its_pathways(town, pathways, minutes):
    city = town(pathways)
    assert in_and_out(city) == minutes
    walks = planned_walks(city)
    planned = walks["home", "p-stop"], walks["p-stop", "home"]
    assert all(0 <= whole - exact <= 1 for whole, exact in zip(planned, minutes, strict=True))


def test_the_entrance_suits_the_journey(town):
    city = town("west,p,1,1,120 east,p,1,1,120")
    assert journey(city, sketch.at(1200))["steps"][0]["minutes"] == 5
    assert journey(city, sketch.at(160))["steps"][0]["minutes"] == 5
    # From the road right above the platform.
    assert journey(city, sketch.at(800))["steps"][0]["minutes"] == 4


def test_without_a_map(tmp_path):
    city = sketch.city(None, files(tmp_path, "west,p,1,1,120")[1])[0]
    assert in_and_out(city) == (8.5, 8.5)  # 400 m with a detour of 1.3
    assert planned_walks(city)["home", "p-stop"] == 9
    assert journey(city, sketch.at(400))["steps"][0]["minutes"] == 2


def test_boarding_areas_stand_for_their_platform(town):
    areas = {"front": (700, 10, 4, "p"), "rear": (900, 10, 4, "p")}
    assert in_and_out(town("west,front,1,1,60 east,rear,1,1,60", **areas)) == (6, 6)


def test_entrances_without_pathways(town):
    assert in_and_out(town("", p=(400, 400, 0, "S"))) == (11.5, 11.5)
    assert in_and_out(town("")) == (10.1, 10.1)
    assert in_and_out(town("", p=(800, 10, 0, "S", "", 0))) == (11.5, 11.5)


def test_a_stop_said_to_be_on_the_street(town):
    assert in_and_out(town("west,p,1,1,900", p=(800, 10, 0, "S", "", 1))) == (10.1, 10.1)


@pytest.mark.parametrize(
    ("pathways", "places", "minutes"),
    [
        ("west,p,2,1,30 east,p,5,1,90", {}, 14),
        ("west,p,4,1,30 west,hall,5,1,90 hall,p,1,1,60", {}, 8),
        ("west,p,1,1,30 east,p,1,1,90", {"west": (400, 0, 2, "S", 2)}, 14),
        ("west,p,2,1,30", {}, None),
    ],
)
def test_a_wheelchair_avoids_stairs_and_escalators(town, pathways, places, minutes):
    city = town(pathways, **places)
    assert planned_walks(city)["home", "p-stop"] == 6
    assert planned_walks(city, wheelchair=True).get(("home", "p-stop")) == minutes


CHANGE = {
    "in": "near 8:05, q 8:20",
    "soon": "p 8:24, far 8:44",
    "later": "p 8:34, far 8:54",
    "back": "far 17:00, near 17:30",
}
ACROSS = {
    "near": (0, 0, 0, ""),
    "S": (8000, 10, 1, ""),
    "p": (8000, 10, 0, "S"),
    "q": (8000, 20, 0, "S"),
    "west": (7900, 0, 2, "S"),
    "east": (8100, 0, 2, "S"),
}
QUICK_RULE = {"transfers": "from_stop_id,to_stop_id,transfer_type,min_transfer_time\nS,S,2,60"}


@pytest.mark.parametrize(
    ("pathways", "tables", "minutes"),
    [
        ("q,hall,2,1,200 hall,p,2,1,200 west,hall,1,1,30", {}, 7),
        ("q,hall,2,1,200 hall,p,2,1,200 west,hall,1,1,30", QUICK_RULE, 7),
        ("q,p,1,1,400", {}, 7),
        ("p,q,1,0,10 q,west,1,0,120 east,p,1,0,120", {}, 7),  # out, and round by the road
    ],
)
def test_a_change_takes_its_pathways(town, pathways, tables, minutes):
    city = town(pathways, CHANGE, tables, **ACROSS)
    assert journey(city)["arrive"] == "08:54"
    assert planned_walks(city)["q-stop", "p-stop"] == minutes


def test_a_wheelchair_changes_by_the_lift(town):
    city = town("q,p,2,1,60 q,hall,5,1,200 hall,p,5,1,200 west,hall,1,1,30", CHANGE, **ACROSS)
    assert planned_walks(city)["q-stop", "p-stop"] == 1
    assert planned_walks(city, wheelchair=True)["q-stop", "p-stop"] == 7


def test_what_cannot_be_used_is_counted(tmp_path):
    lost = {"lost": (None, None, 2, ""), "q": (800, 20, 0, "S")}
    assert sketch.city(*files(tmp_path, "west,p,1,1,60 west,nowhere,1,1,60", **lost))[1] == {
        "pathways with an unknown end": 1,
        "entrances without a position": 1,
        "platforms that their station's pathways join to no entrance": 1,
    }


def test_a_pack_of_an_earlier_release_still_plans(town):
    city = town("", west=(400, 0, 3, "S"), east=(960, 0, 3, "S"))
    later = [
        f"timetable.{field.name}"
        for field in dataclasses.fields(city.timetable)
        if field.default_factory is not dataclasses.MISSING
    ]
    arrays = {k: v for k, v in np.load(io.BytesIO(pack(city))).items() if k not in later}
    rest = {k: v for k, v in json.loads(arrays.pop("json").tobytes()).items() if k not in later}
    packed = io.BytesIO()
    np.savez(packed, json=np.frombuffer(json.dumps(rest).encode(), np.uint8), **arrays)
    old = unpack("old", packed.getvalue())
    assert in_and_out(old) == (10.1, 10.1)
    assert planned_walks(old)["home", "p-stop"] == 11


def test_a_bike_is_left_at_the_entrance(town):
    trains = {"routes": "route_id,route_type\nout,2\nback,2"}
    places = {"p": (3000, 900, 0, "S"), "west": (3000, 0, 2, "S")}
    walks = planned_walks(town("west,p,1,1,200", TRIPS, trains, **places), vehicles=["bike"])
    assert walks["bike-stand-at-p", "p-stop"] == 4


def test_a_station_whose_entrances_are_off_the_map_is_too(town):
    places = {"west": (400, 900, 2, "S"), "far": (20_000, 900, 0, "")}
    assert len(journey(town("west,p,1,1,60", **places))["steps"]) == 1


def test_a_far_platform_is_on_the_map_and_in_the_graph(cli, name, tmp_path):
    osm, feed = files(tmp_path, "west,p,2,1,120", p=(400, 400, 0, "S"))
    summary = json.loads(cli("city", "load", name, "--osm", osm, "--gtfs", feed, "--json")[1])
    assert (summary["share_of_stops_on_map"], summary["entrances"]) == (1, 2)
    query = (
        "MATCH (:City {name: $name})-[:HAS]->(e:Entrance)-[p:PASSAGE]->(:Stop), (e)-[:NEAR]->() "
        "RETURN e.name AS entrance, p.seconds AS seconds"
    )
    rows = json.loads(cli("query", query, "--param", f"name={name}", "--json")[1])
    assert rows == [{"entrance": "west", "seconds": 120}]


def test_a_plan_leaves_time_for_the_pathway(town):
    work = {"id": "work", "at": WORK, "minutes": 420, "start_by": "09:30"}
    plan = dayweave.solve(*sketch.personal(town("west,p,1,1,590", p=(400, 400, 0, "S")), work))
    walk = next(step for step in plan.steps if step.kind == "route")
    assert (walk.end.median - walk.start.median, walk.metres) == (15, 800)
