"""For maintainers: rewrite the map and the feed of the invented demo town, which lies out at sea.

Usage: python scripts/make_town.py
"""

import csv
import math
import random
from itertools import count, pairwise
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

TOWN = Path(__file__).parents[1] / "platform" / "dayweave" / "examples" / "town"
EAST_METRES = 700  # between streets; positions below are in these steps
NORTH_METRES = 450
ALONG = ["Harbour Road", "Rope Walk", "Great West Road", "Orchard Way", "Ridge Road"]
ACROSS = [
    *(
        "Heath Lane",
        "Halt Road",
        "Elm Avenue",
        "Mill Lane",
        "Brook Street",
        "School Lane",
        "Park Street",
    ),
    *(
        "Foundry Road",
        "Bridge Street",
        "Station Street",
        "Market Street",
        "Castle Street",
        "College Road",
    ),
]
WEEK = "Mo-Sa "
PLACES = [
    (10.1, 2.1, "Town Hall", {"amenity": "townhall"}),
    (12.05, 3.1, "College", {"amenity": "college"}),
    (6.05, 3.9, "Infirmary", {"amenity": "hospital"}),
    (7.1, 1.05, "Foundry Works", {"office": "company"}),
    (1.4, 2.08, "Westgate Foods", {"shop": "supermarket", "opening_hours": WEEK + "07:00-22:00"}),
    (9.6, 2.06, "Market Hall", {"shop": "supermarket", "opening_hours": WEEK + "08:00-18:00"}),
    (5.05, 3.2, "Corner Stores", {"shop": "supermarket", "opening_hours": "08:00-20:00"}),
    (9.9, 1.94, "Central Pharmacy", {"amenity": "pharmacy", "opening_hours": WEEK + "08:30-17:30"}),
    (
        4.3,
        2.06,
        "Brook Pharmacy",
        {"amenity": "pharmacy", "opening_hours": "Mo-Fr 09:00-13:00,14:00-18:30"},
    ),
    (
        6.04,
        1.6,
        "Park Street Post Office",
        {"amenity": "post_office", "opening_hours": WEEK + "09:00-17:30"},
    ),
    (
        10.04,
        2.6,
        "Main Post Office",
        {"amenity": "post_office", "opening_hours": WEEK + "09:00-17:00"},
    ),
    (10.95, 1.4, "Castle Library", {"amenity": "library", "opening_hours": WEEK + "10:00-19:00"}),
    (8.05, 0.3, "Harbour Baths", {"leisure": "fitness_centre", "opening_hours": "06:30-22:00"}),
    (11.04, 2.7, "Castle Gym", {"leisure": "fitness_centre", "opening_hours": "07:00-22:00"}),
    (10.15, 1.92, "Market Car Park", {"amenity": "parking", "fee": "yes", "charge": "3/hour"}),
    (9.55, 2.2, "Hall Car Park", {"amenity": "parking", "fee": "yes", "charge": "3/hour"}),
    (9.1, 2.4, "Station Car Park", {"amenity": "parking", "fee": "yes", "charge": "2.5/hour"}),
    (
        1.05,
        2.35,
        "West Halt Park and Ride",
        {"amenity": "parking", "fee": "no", "park_ride": "yes"},
    ),
    (1.45, 2.1, "Westgate Car Park", {"amenity": "parking", "fee": "no", "access": "customers"}),
]
STOPS = {
    **{
        "West Halt": (1, 2.5),
        "Foundry Halt": (7, 2.5),
        "Central Station": (9.4, 2.05),
        "Heath Corner": (0, 2),
    },
    **{"Elm Avenue": (2, 2), "Brook Street": (4, 2), "The Cross": (6, 2), "Bridge Street": (8, 2)},
    **{
        "Market": (10, 2),
        "College Gate": (12, 3),
        "Infirmary": (6, 4),
        "Orchard Way": (6, 3),
        "Rope Walk": (6, 1),
    },
    **{"Harbour": (8, 0), "Quay": (10, 0)},
}
# Name, route type, metres a minute, headway in minutes, fare, stops.
LINES = [
    ("Coast Line", 2, 900, 15, 2.2, ["West Halt", "Foundry Halt", "Central Station"]),
    (
        "1",
        3,
        380,
        10,
        1.5,
        [
            "Heath Corner",
            "Elm Avenue",
            "Brook Street",
            "The Cross",
            "Bridge Street",
            "Market",
            "College Gate",
        ],
    ),
    (
        "2",
        3,
        330,
        15,
        1.5,
        ["Infirmary", "Orchard Way", "The Cross", "Rope Walk", "Harbour", "Quay"],
    ),
]


def position(x: float, y: float) -> tuple[str, str]:
    return f"{55 + y * NORTH_METRES / 111_200:.5f}", f"{3 + x * EAST_METRES / 63_780:.5f}"


def write_map() -> None:
    osm = Element("osm", version="0.6", generator="make_town.py")
    ids = count(1)
    rng = random.Random(1)

    def add(kind: str, tags: dict[str, str], nodes: list[str], **where: str) -> str:
        element = SubElement(osm, kind, id=str(next(ids)), **where)
        element.extend(Element("nd", ref=node) for node in nodes)
        element.extend(Element("tag", k=key, v=value) for key, value in tags.items())
        return element.attrib["id"]

    def node(x: float, y: float, tags: dict[str, str]) -> str:
        lat, lon = position(x, y)
        return add("node", tags, [], lat=lat, lon=lon)

    grid = {
        (x, y): node(
            x + rng.uniform(-0.04, 0.04),
            y + rng.uniform(-0.05, 0.05),
            {"highway": "traffic_signals"} if y == 2 < x / 2 else {},
        )
        for x in range(len(ACROSS))
        for y in range(len(ALONG))
    }
    for x, y, name, tags in PLACES:
        node(x, y, {"name": name, **tags})
    for y, name in enumerate(ALONG):
        kind = {
            0: {"highway": "tertiary"},
            1: {"highway": "cycleway"},
            2: {"highway": "primary", "maxspeed": "50"},
        }
        add(
            "way",
            {"name": name, **kind.get(y, {"highway": "residential"})},
            [grid[x, y] for x in range(len(ACROSS))],
        )
    for x, name in enumerate(ACROSS):
        one_way = (
            {"oneway": "yes" if x == 9 else "-1", "oneway:bicycle": "no"} if x in (9, 10) else {}
        )
        add(
            "way",
            {"name": name, "highway": "residential", **one_way},
            [grid[x, y] for y in range(len(ALONG))],
        )
    indent(osm, " ")
    ElementTree(osm).write(TOWN / "town.osm", encoding="utf-8", xml_declaration=True)


def write_feed() -> None:
    days = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
    stop_ids = {name: name.lower().replace(" ", "-") for name in STOPS}
    tables: dict[str, list[dict[str, object]]] = {
        "agency": [
            {
                "agency_name": "Town Transit",
                "agency_url": "https://example.org",
                "agency_timezone": "Etc/UTC",
            }
        ],
        "calendar": [
            {
                "service_id": "daily",
                **dict.fromkeys(days, 1),
                "start_date": 20200101,
                "end_date": 20991231,
            }
        ],
        "stops": [
            {
                "stop_id": stop_ids[name],
                "stop_name": name,
                **dict(zip(("stop_lat", "stop_lon"), position(*at), strict=True)),
            }
            for name, at in STOPS.items()
        ],
        **{
            name: []
            for name in (
                "routes",
                "trips",
                "stop_times",
                "frequencies",
                "fare_attributes",
                "fare_rules",
            )
        },
    }
    for route, (name, kind, pace, headway, fare, stops) in enumerate(LINES):
        tables["routes"].append({"route_id": route, "route_short_name": name, "route_type": kind})
        tables["fare_attributes"].append(
            {
                "fare_id": route,
                "price": fare,
                "currency_type": "EUR",
                "payment_method": 0,
                "transfers": 0,
            }
        )
        tables["fare_rules"].append({"fare_id": route, "route_id": route})
        for way, calls in (("out", stops), ("back", stops[::-1])):
            trip = f"{route}-{way}"
            minutes = [0]
            for (x, y), (to_x, to_y) in pairwise(STOPS[stop] for stop in calls):
                minutes.append(
                    minutes[-1]
                    + math.ceil((abs(to_x - x) * EAST_METRES + abs(to_y - y) * NORTH_METRES) / pace)
                )
            tables["trips"].append(
                {
                    "route_id": route,
                    "service_id": "daily",
                    "trip_id": trip,
                    "trip_headsign": calls[-1],
                }
            )
            tables["stop_times"] += [
                {
                    "trip_id": trip,
                    **dict.fromkeys(("arrival_time", "departure_time"), f"06:{minute:02d}:00"),
                }
                | {"stop_id": stop_ids[stop], "stop_sequence": sequence}
                for sequence, (stop, minute) in enumerate(zip(calls, minutes, strict=True))
            ]
            hours = {"start_time": f"06:0{2 * route}:00", "end_time": "23:30:00"}
            tables["frequencies"].append(
                {"trip_id": trip, **hours, "headway_secs": 60 * headway, "exact_times": 1}
            )
    (TOWN / "gtfs").mkdir(exist_ok=True)
    for name, rows in tables.items():
        with (TOWN / "gtfs" / f"{name}.txt").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)


if __name__ == "__main__":
    write_map()
    write_feed()
