"""Stored plans on invented days, against a replay that shares no code with `backtest`."""

import datetime
import json
import re
import uuid

import numpy as np
import pytest

from dayweave.errors import InputError
from dayweave.model.clock import clock, parse_time
from shuttle import LEAVES, MONDAY, STOPS, railway, visits, written
from sketch import at

DAYS = [MONDAY + datetime.timedelta(day) for day in range(19) if day % 7 < 5]
SATURDAY = MONDAY + datetime.timedelta(5)
NASTY = "<img src=x>.csv"
SETTINGS = {"lateness": {"train": {"minutes": {0.5: 1, 0.9: 3, 0.99: 6}, "dates": ["2030-06-10"]}}}


def invented():
    """Lateness by day, trip and stop. A few trips are cancelled, and have none."""
    random = np.random.default_rng(1)
    late = {}
    for day in DAYS:
        missing = f"t{random.integers(3, 14)}"
        for trip in [each for each in LEAVES if each != missing]:
            minutes = int(random.exponential(4)) - 2 + random.integers(-1, 4, 4).cumsum()
            late |= {(day, trip, stop): int(m) for stop, m in zip(STOPS, minutes, strict=True)}
    return late


LATE = invented()


def traveller(number):
    """Who calls at b or c for ten minutes, and then has an appointment at d."""
    there = at(STOPS["d"] + 100)
    start = 500 + 7 * number
    call = {"id": "call", "at": at(STOPS["bc"[number % 2]]), "minutes": 10}
    return {
        "id": f"p{number}",
        "home": at(100),
        "end": there,
        "activities": [
            call | {"start_by": clock(start - 35)},
            {"id": "visit", "at": there, "minutes": 30, "start": clock(start), "after": ["call"]},
        ],
        "reliability": (0.8, 0.95)[number % 2],
    }


def is_on_time(plan, day):
    """Every train takes as long, so the one to take is the next to leave."""
    minute = 0
    for step in plan.steps:
        if step.kind == "stay":
            minute = max(minute, step.until)
        elif step.kind == "route":
            minute += step.end.median - step.start.median
        elif step.kind == "ride":
            ends = [plan.name_of(place) for place in (step.origin, step.destination)]
            trains = [
                [first + 10 * "abcd".index(stop) + LATE[day, trip, stop] for stop in ends]
                for trip, first in LEAVES.items()
                if (day, trip, "a") in LATE
            ]
            caught = [train for train in trains if train[0] >= minute + 1]
            minute = min(caught, key=lambda train: train[0])[1] + 1
        elif minute > parse_time(step.start_by):
            return False
        else:
            minute = max(minute, parse_time(step.window[0]) if step.window else 0)
            minute += step.end.median - step.begins.median
    return True


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("backtest")


@pytest.fixture(scope="module")
def records(folder):
    return written(folder / NASTY, visits(lambda *call: LATE.get(call), DAYS))


@pytest.fixture(scope="module")
def planned(store, folder):
    name = f"railway-{uuid.uuid4().hex[:8]}"
    store.load_city(name, gtfs=railway(folder / "feed"))
    store.create_scenario(name, name, date=MONDAY, settings=SETTINGS)
    walker = {
        "id": "walker",
        "home": at(100),
        "activities": [{"at": at(300), "id": "x", "minutes": 9}],
    }
    store.add_travellers(name, walker, *map(traveller, range(8)))
    store.plan(name, workers=1, paths_only=True)
    store.add_travellers(name, walker | {"id": "unplanned"})
    return name


def test_each_plan_fares_as_in_an_independent_replay(store, planned, records, caplog):
    found = store.backtest(planned, records)
    plans = [store.show(planned, f"p{number}") for number in range(8)]
    expected = np.array([[is_on_time(plan, day) for day in DAYS] for plan in plans])
    assert 0.3 < expected.mean() < 0.9
    assert [row["real"] for row in found.by_traveller] == pytest.approx(expected.mean(1), abs=1e-6)
    assert [row["real"] for row in found.by_day] == pytest.approx(expected.mean(0))
    assert [(row["reliability"], row["real"]) for row in found.by_reliability] == [
        (0.8, pytest.approx(expected[::2].mean(), abs=1e-6)),
        (0.95, pytest.approx(expected[1::2].mean(), abs=1e-6)),
    ]
    claimed = np.mean([plan.simulated["on_time"] for plan in plans])
    assert (found.claimed, found.real) == pytest.approx((claimed, expected.mean()), abs=1e-6)
    assert (found.plans, found.days, found.verdict) == (8, 15, "too hopeful")
    assert found.plans_left_out == {"no ride": 1, "no plan": 1}
    assert found.fitted_on == ["2030-06-10"] and "fitted on 1 of the 15 days" in caplog.text


def test_members_are_replayed_with_what_they_agreed_to_do(store, planned, records, name):
    first, second = ({k: v for k, v in traveller(n).items() if k != "home"} for n in (0, 1))
    call, visit = first["activities"]
    members = [first | {"activities": [visit]}, second]
    second["activities"] = [second["activities"][1] | {"after": []}]
    store.create_scenario(name, planned, date=MONDAY, settings=SETTINGS)
    store.add_travellers(name, {"id": "pair", "home": at(100), "members": members, "tasks": [call]})
    plans = store.plan(name, workers=1, paths_only=True)
    found = store.backtest(name, records, "pair")
    expected = [np.mean([is_on_time(plan, day) for day in DAYS]) for plan in plans]
    assert [row["real"] for row in found.by_traveller] == pytest.approx(expected, abs=1e-6)


def test_a_gap_or_a_day_without_service_does_not_count(store, planned, tmp_path):
    def late(day, trip, stop):
        return None if day == DAYS[1] and LEAVES[trip] < 600 else 0

    path = written(tmp_path / "visits.csv", visits(late, [*DAYS[:3], SATURDAY]))
    found = store.backtest(planned, path, "p0", "p1")
    assert [row["date"] for row in found.by_day] == ["2030-06-10", "2030-06-12"]
    assert (found.plans, found.real, found.verdict) == (2, 1, "too few days")
    with pytest.raises(InputError, match="1 with no day that the records cover"):
        store.backtest(planned, path, "p0", only=[DAYS[1]])


def test_what_records_cannot_know_is_drawn(store, planned, name, tmp_path):
    punctual = {"lateness": {"train": {"minutes": {0.5: 0}}}}
    store.create_scenario(name, planned, date=MONDAY, settings=punctual)
    person = traveller(0) | {"reliability": 0.6, "preferences": {"late": 0}}
    person["activities"][0]["delay"] = {"mean": 6, "sd": 6}
    store.add_travellers(name, person)
    store.plan(name, workers=1, paths_only=True)
    found = store.backtest(name, written(tmp_path / "visits.csv", visits(lambda *_: 0)))
    assert 0.6 < found.claimed < 0.95
    assert found.real == pytest.approx(found.claimed, abs=0.03)


def test_the_command_and_the_reports(store, planned, records, cli, tmp_path):
    def page(*traveller):
        path = store.report(planned, *traveller, output=tmp_path / "page.html")
        return re.sub(r"<script>.*?</script>", "", path.read_text("utf-8"), count=1, flags=re.S)

    code, out, _ = cli("backtest", planned, records, "--only", "2030-06-11", "--json")
    assert (code, json.loads(out)["interval"], json.loads(out)["days"]) == (0, None, 1)
    code, out, errors = cli("backtest", planned, records, "p2", "p3", "--exclude", "2030-06-10")
    assert (code, errors) == (0, "")
    sentence = out.partition("\n")[0]
    assert sentence.startswith("On 14 observed days, 2 plans claimed")
    assert sentence in page() and '"calibration"' in page() and "<img" not in page()
    assert "really on time" in page("p2") and "really on time" not in page("p0")

    store.plan(planned, "p2", force=True, workers=1, paths_only=True)
    assert "1 of these plans have been replaced" in page() and "really on" not in page("p2")
    store.plan(planned, "p3", force=True, workers=1, paths_only=True)
    assert "On real days" not in page()


def test_a_city_without_a_timetable_is_bad_input(cli, riverside, records):
    code, _, errors = cli("backtest", riverside, records)
    assert code == 2 and "load a city with --gtfs" in errors
