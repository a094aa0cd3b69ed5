"""Where a car may stand in a real city."""

import pytest

import dayweave
from dayweave.choice_set.max_stay import parse_max_stay
from sketch import Map, at, city, personal

WORK = {"id": "work", "at": at(5000), "minutes": 480, "start": "09:00"}
SHOP = {"id": "shop", "at": "Grocer", "minutes": 20, "after": ["work"]}


@pytest.mark.parametrize(
    ("text", "minutes"),
    {
        **{"2 hours": 120, "1,5 h": 90, "1.5 hours": 90, "1 hour 30 minutes": 90, "02:00": 120},
        **{"1h30": 90, "30min": 30, "90": 90, "2": 120, "1 day": 1440, "2 Stunden": 120},
        **{"load-unload": 15, "no": None, "unlimited": None, "0": None, "2 weeks": None},
    }.items(),
)
def test_a_longest_stay_as_mappers_write_it(text, minutes):
    assert parse_max_stay(text) == minutes


def centre():
    """A street of shops around the place of work, and a grocer 500 m before it."""
    sketch = Map()
    sketch.street(*((x, 0) for x in range(0, 6001, 250)), name="High Street", highway="primary")
    for x in range(4900, 5100, 4):
        sketch.node(x, 12, shop="clothes")
    sketch.node(4500, 15, shop="supermarket", name="Grocer")
    return sketch


def parked(sketch, folder, *activities, **settings):
    """The names of the places where the car stands, and what that costs."""
    town = city(sketch.write(folder))[0]
    settings |= {"car_cost_per_km": 0}
    plan = dayweave.solve(*personal(town, *activities, vehicles=["car"], settings=settings))
    places = [plan.name_of(step.place) for step in plan.steps if step.kind == "park"]
    return places[:-1], plan.money


@pytest.mark.parametrize("lot", [None, {}, {"access": "customers"}, {"fee": "no"}], ids=str)
def test_nobody_commutes_from_the_parking_of_a_shop(lot, tmp_path):
    sketch = centre()
    if lot is not None:
        sketch.node(4530, 30, amenity="parking", **lot)
    places, money = parked(sketch, tmp_path, WORK, SHOP)
    assert places[0] == "work" and money >= 16


def test_a_car_park_near_a_centre_is_free_only_if_the_map_says_so(tmp_path):
    for fee, is_free in (({}, False), ({"fee": "no"}, True)):
        (sketch := centre()).node(5500, 20, amenity="parking", **fee)
        places, money = parked(sketch, tmp_path, WORK)
        assert (money == 0) == is_free
    assert places == ["Car park on High Street"]


@pytest.mark.parametrize(
    ("limit", "is_used"),
    [
        ({"maxstay": "9 hours"}, True),
        ({"maxstay": "1,5 h"}, False),
        ({"maxstay": "8 hours"}, False),  # the walks count too
        ({"maxstay__conditional": "2 hours @ (Mo-Fr 08:00-18:00)"}, False),
        ({"maxstay__conditional": "2 hours @ (Sa 08:00-18:00)"}, True),
        ({"opening_hours": "Mo-Fr 07:00-19:00"}, True),
        ({"opening_hours": "Mo-Fr 07:00-17:00"}, False),
        ({"opening_hours": "Sa,Su 07:00-19:00"}, False),
        ({"access__conditional": "no @ (Tu)"}, False),
        ({"disused": "yes"}, False),
    ],
    ids=str,
)
def test_a_free_car_park_is_used_only_within_its_limits(limit, is_used, tmp_path):
    (sketch := centre()).node(5250, 20, amenity="parking", fee="no", name="Yard", **limit)
    assert parked(sketch, tmp_path, WORK)[0] == ["Yard" if is_used else "work"]


def test_no_price_or_taste_changes_the_places_or_routes(tmp_path):
    sketch = centre()
    for x, tags in {5100: {"fee": "yes"}, 5300: {"charge": "1/hour"}, 5700: {"fee": "no"}}.items():
        sketch.node(x, 20, amenity="parking", **tags)
    town = city(sketch.write(tmp_path))[0]

    def choice_set(**more):
        network, _ = personal(town, WORK, SHOP, vehicles=["car"], **more)
        return list(network.places), [(route.id, route.minutes) for route in network.routes]

    for parking in ({"factor": 0}, {"factor": 9}, {"car_park_per_hour": 0, "kerb_per_hour": 0}):
        assert choice_set(settings={"parking": parking}) == choice_set()
    for money in (0, 5):
        assert choice_set(preferences={"money": money}) == choice_set()
