"""Holidays, and the hours that are assumed where a map gives none."""

from datetime import date

import numpy as np
import pytest

import dayweave
from both import SUNDAY, planned
from dayweave.choice_set.policies import changed_city
from dayweave.city.holidays import LocalDate
from dayweave.city.hours import mapped_hours
from dayweave.city.regions import region_around
from dayweave.model.fields import FieldError
from dayweave.model.settings import Settings
from dayweave.results.text import day_text
from sketch import TUESDAY, Map, city

EPIPHANY = date(2027, 1, 6)  # a Wednesday
SATURDAY = date(2030, 6, 15)
CHRISTMAS = date(2030, 12, 25)


@pytest.mark.parametrize(
    ("at", "region"),
    [
        ((48.14, 11.58), "DE-BY"),
        ((51.34, 12.37), "DE-SN"),
        ((51.58, -3.0), "GB-WLS"),
        ((55.95, -3.19), "GB-SCT"),
        ((41.39, 2.17), "ES-CT"),
        ((45.46, 9.19), "IT-MI"),
        ((48.58, 7.74), "FR-6AE"),
        ((-37.81, 144.96), "AU-VIC"),
        ((35.68, 139.69), "JP"),
        ((55.0, 3.0), ""),
    ],
)
def test_the_region_of_a_map(at, region):
    assert region_around(np.array([at])) == region


@pytest.mark.parametrize(
    ("text", "day", "hours"),
    [
        ("Mo-Sa 08:00-20:00; PH off", LocalDate(EPIPHANY, "DE-BY"), []),
        ("Mo-Sa 08:00-20:00; PH off", LocalDate(EPIPHANY, "DE-HE"), [(8, 20)]),
        ("Mo-Sa 08:00-20:00; PH off", LocalDate(EPIPHANY, "DE-BY", declared=False), [(8, 20)]),
        ("Mo-Sa 08:00-20:00; PH off", LocalDate(EPIPHANY, declared=True), []),
        ("Mo-Sa 08:00-20:00; Su,PH 10:00-12:00", LocalDate(EPIPHANY, "DE-BY"), [(10, 12)]),
        ("08:00-20:00; PH -1 day 08:00-12:00", LocalDate(date(2027, 1, 5), "DE-BY"), [(8, 12)]),
        ("PH 22:00-02:00", LocalDate(date(2027, 1, 7), "DE-BY"), [(0, 2)]),
        ("08:00-20:00; PH off", LocalDate(date(2028, 8, 15), "DE-BY"), []),
        ("08:00-20:00; PH off", LocalDate(date(2023, 8, 28), "GB"), []),
        ("PH 10:00-12:00", LocalDate(date(2027, 1, 13), "DE-BY"), []),
    ],
)
def test_public_holidays_in_mapped_hours(text, day, hours):
    today = [(opens, closes) for opens, closes in mapped_hours(text, (0, 0), day) if opens < 1440]
    assert today == [(60 * opens, 60 * closes) for opens, closes in hours]


@pytest.fixture(scope="module")
def street(tmp_path_factory):
    sketch = Map()
    sketch.street((0, 0), (1500, 0))
    sketch.node(100, 10, amenity="bank", name="Bank")
    sketch.node(300, 10, amenity="dentist", name="Dentist")
    sketch.node(500, 10, shop="supermarket", name="Market")
    sketch.node(700, 10, amenity="post_office", name="Post", opening_hours="Mo-Fr 09:00-17:00")
    sketch.node(900, 10, shop="books", name="Books", opening_hours="Mo-Sa 09:00-17:00")
    return city(sketch.write(tmp_path_factory.mktemp("street")))[0]


def visited(street, day, **settings):
    """The places that are open, each with its hours and whether they are marked as assumed."""
    errands = [
        {"id": name, "at": name, "minutes": 10, "skip": 50}
        for name in ("Dentist", "Market", "Post", "Books")
    ]
    bank = {"id": "Bank", "at": {"find": {"amenity": "bank"}}, "minutes": 10, "skip": 50}
    steps = planned(street, bank, *errands, day=day, settings=settings).to_dict()["steps"]
    return {
        step["activity"]: "-".join(step["window"]) + "?" * step.get("hours_assumed", False)
        for step in steps
        if "activity" in step
    }


def test_assumed_hours_follow_the_week_and_are_marked(street):
    assert visited(street, TUESDAY) == {
        "Bank": "09:00-17:00?",
        "Dentist": "09:00-18:00?",
        "Market": "08:00-21:00?",
        "Post": "09:00-17:00",
        "Books": "09:00-17:00",
    }
    assert visited(street, SATURDAY).keys() == {"Bank", "Market", "Books"}
    assert visited(street, SUNDAY) == {"Market": "10:00-16:00?"}
    assert visited(street, SUNDAY, region="de-by") == {}


def test_a_holiday_shuts_offices_and_makes_a_guess_of_other_hours(street):
    assert visited(street, TUESDAY, holiday=True) == {
        "Market": "10:00-16:00?",
        "Books": "09:00-17:00?",
    }
    assert visited(street, CHRISTMAS, region="GB") == {}
    assert visited(street, EPIPHANY, region="DE-BY") == {}


def test_the_weekend_is_the_countrys_own(street):
    assert "Dentist" in visited(street, SUNDAY, region="IL")
    assert "Bank" not in visited(street, SATURDAY, region="IL")


def test_a_scenario_gives_its_own_hours(street):
    hours = {"amenity=bank": "Su 11:00-13:00", "amenity=dentist": "7am-noon"}
    assert visited(street, SUNDAY, opening_hours=hours).items() >= {
        ("Bank", "11:00-13:00?"),
        ("Dentist", "07:00-12:00?"),
    }
    with pytest.raises(ValueError, match="write two times, or hours such as"):
        Settings(opening_hours={"shop": "most days"})


def test_a_traveller_who_gives_a_time_is_believed(street):
    visit = {"id": "teeth", "at": "Dentist", "minutes": 30}
    with pytest.raises(dayweave.Infeasible, match=r"assumed not.*Sunday.*; give it a `window`"):
        planned(street, visit, day=SUNDAY)
    assert "assumed" in day_text(planned(street, visit))
    assert "often shut then" in day_text(planned(street, visit, hours=["02:00", "05:00"]))
    assert "assumed" not in day_text(planned(street, visit | {"start": "10:00"}, day=SUNDAY))


@pytest.mark.parametrize(("region", "remedy"), [("Bavaria", "such as"), ("DE-XX", "DE-BY")])
def test_a_region_with_no_calendar(region, remedy, street):
    with pytest.raises(FieldError, match=f"no holiday calendar.*{remedy}"):
        changed_city(street, Settings(region=region))
