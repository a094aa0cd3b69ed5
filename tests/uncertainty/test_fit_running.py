"""`fit` on observed running: it finds what made invented records, and holds on real days."""

import datetime
import json
import re
from pathlib import Path

import numpy as np
import pytest

import dayweave
import sketch
from dayweave.formats.reading import read
from dayweave.model.clock import clock
from dayweave.model.settings import Settings
from dayweave.model.usual_lateness import usual_lateness
from dayweave.scenarios.observed_running import fit_running
from dayweave.uncertainty.shrinkage import shrunk_effects

STOPS = {"a": 0, "b": 4000, "c": 8000, "d": 12000}
# The line `rare` runs once a day, and the others every 20 minutes.
TRIPS = {
    f"{line}{leaves}": (line, leaves)
    for line, times in {
        "good": range(360, 1200, 20),
        "bad": range(370, 1200, 20),
        "rare": [605],
    }.items()
    for leaves in times
}
FIRST_DAY = datetime.date(2030, 6, 3)


@pytest.fixture(scope="module")
def gtfs(tmp_path_factory):
    calls = {
        trip: ", ".join(f"{stop} {clock(leaves + 15 * n)}" for n, stop in enumerate(STOPS))
        for trip, (_, leaves) in TRIPS.items()
    }
    routes = "route_id,route_short_name,route_type\ngood,good,3\nbad,bad,3\nrare,rare,3"
    trips = "\n".join(f"{trip},{line},s,East" for trip, (line, _) in TRIPS.items())
    tables = {"routes": routes, "trips": f"trip_id,route_id,service_id,trip_headsign\n{trips}"}
    return sketch.feed(tmp_path_factory.mktemp("feed"), STOPS, calls, **tables)


@pytest.fixture(scope="module")
def visits(tmp_path_factory):
    """Lateness is e to the power of a score, of whose variance a fifth is the day's.

    The score gains 0.8 on the line `bad`, 0.8 from 17:00 to 18:00, and 0.6 an hour of running.
    """
    random = np.random.default_rng(0)
    rows = ["service_date,trip_id_performed,stop_id,actual_departure_time"]
    for number in range(40):
        date = FIRST_DAY + datetime.timedelta(number)
        of_day = random.normal(0, 0.2**0.5)
        for trip, (line, leaves) in TRIPS.items():
            if random.random() < 0.03:
                continue
            own = random.normal(0, 0.8**0.5)
            for call, stop in enumerate(STOPS):
                shift = 0.8 * (line == "bad") + 0.8 * (leaves // 60 == 17) + 0.15 * call
                minutes = leaves + 15 * call + np.exp((of_day + own + shift) / 2)
                actual = datetime.datetime.combine(date, datetime.time())
                actual += datetime.timedelta(seconds=round(60 * minutes))
                rows.append(f"{date},{trip},{stop},{actual.isoformat()}")
                own = 0.78 * own + random.normal(0, (0.8 * (1 - 0.78**2)) ** 0.5)  # e^(-15/60)
    (path := tmp_path_factory.mktemp("records") / "stop_visits.csv").write_text("\n".join(rows))
    return path


def fitted(visits, gtfs, **options):
    options = {"mode": None, "weekends": True, "exclude": (), "day_first": None} | options
    return fit_running(visits, sketch.city(None, gtfs)[0].timetable, None, **options)


def test_a_fit_finds_what_made_the_records(visits, gtfs):
    found = fitted(visits, gtfs)
    bus = Settings(**found["settings"]).lateness["bus"]
    assert found["days"] == len(bus.dates) == 40
    assert bus.lines["bad"].shift - bus.lines["good"].shift == pytest.approx(0.8, abs=0.12)
    assert bus.hours[17 * 60] - bus.hours[12 * 60] == pytest.approx(0.8, abs=0.2)
    assert bus.growth == pytest.approx(0.6, abs=0.12)
    assert bus.day == pytest.approx(0.2, abs=0.08)
    assert bus.spell < 0.04
    assert bus.memory == pytest.approx(60, abs=15)
    assert bus.cancelled == pytest.approx(0.03, abs=0.01)
    assert np.log(bus.minutes[0.95] / bus.minutes[0.5]) == pytest.approx(1.645 / 2, abs=0.1)


def test_trips_that_differ_only_by_chance_get_next_to_no_shift(visits, gtfs):
    lines = Settings(**fitted(visits, gtfs)["settings"]).lateness["bus"].lines
    directions = [each for line in lines.values() for each in line.towards.values()]
    assert (
        max((abs(shift) for each in directions for shift in each.trips.values()), default=0) < 0.15
    )


def test_one_day_of_missing_trips_does_not_set_the_share_cancelled(visits, gtfs, tmp_path):
    lost = tuple(f"{FIRST_DAY},{trip}," for trip in list(TRIPS)[3::7])
    rows = [row for row in visits.read_text().splitlines() if not row.startswith(lost)]
    (flawed := tmp_path / "stop_visits.csv").write_text("\n".join(rows))
    later = [FIRST_DAY + datetime.timedelta(number) for number in range(5, 40)]
    whole, holed = (fitted(each, gtfs, exclude=later) for each in (visits, flawed))
    assert holed["modes"]["bus"]["cancelled"] >= whole["modes"]["bus"]["cancelled"] + 8
    shares = [each["settings"]["lateness"]["bus"]["cancelled"] for each in (whole, holed)]
    assert shares[1] < shares[0] + 0.012  # where 12 more of 425 trips would add 0.028


def test_cancellations_that_are_listed_count_among_all_runs_without_a_timetable(tmp_path):
    rows = ["date,line,trip_id,scheduled,actual,cancelled"]
    for day, trip in np.ndindex(10, 40):
        due = clock(400 + 20 * trip)
        fate = ",true" if trip % 20 == day else f"{due}:30,false"
        rows.append(f"{FIRST_DAY + datetime.timedelta(day)},7,t{trip},{due},{fate}")
    (path := tmp_path / "running.csv").write_text("\n".join(rows))
    bus = dayweave.fit(path, mode="bus")["settings"]["lateness"]["bus"]
    assert bus["cancelled"] == pytest.approx(0.05, abs=0.005)


def test_a_thin_level_is_shrunk_more_than_a_full_one():
    random = np.random.default_rng(1)
    level = np.array([0] * 30 + [1] + [*range(2, 22)] * 30)
    day = np.array([*range(30), 0, *np.arange(30).repeat(20)])
    values = np.linspace(-0.8, 0.8, 22)[level] + random.normal(0, 1, len(level))
    values[level < 2] = 1.0
    full, thin = shrunk_effects(level, day, values)[:2]
    assert 0.75 < full < 1
    assert 0 < thin < 0.35  # of a spread of 0.25, against a noise of 1


def test_one_day_is_fitted_with_a_warning_and_no_shifts_by_line(visits, gtfs, caplog):
    others = [FIRST_DAY + datetime.timedelta(number) for number in range(1, 40)]
    bus = fitted(visits, gtfs, exclude=others)["settings"]["lateness"]["bus"]
    assert bus["lines"] == {}
    assert bus["day"] == usual_lateness()["bus"].day
    assert "on 1 day" in caplog.text


def test_a_fitted_scenario_plans_stores_and_exports(cli, store, name, visits, gtfs, tmp_path):
    store.load_city(name, gtfs=gtfs)
    settings = tmp_path / "fitted.yaml"
    code, out, err = cli("fit", visits, "--city", name, "-o", settings, "--json")
    assert code == 0
    assert "on 40 days" in err
    assert read(Settings, settings).model == Settings(**json.loads(out)["settings"])

    store.create_scenario(name, name, date="2030-06-11", settings=settings)
    visit = {"id": "visit", "at": sketch.at(12000), "minutes": 30, "start": "10:00"}
    person = {"id": "ana", "home": sketch.at(0), "end": sketch.at(12000), "activities": [visit]}
    store.add_travellers(name, person | {"reliability": 0.9})
    (plan,) = store.plan(name)
    assert plan.simulated["recorded_days"] == {"bus": 40}
    assert store.simulate(name, "ana") == plan.simulated
    (pulled,) = store.plan(name, force=True)
    assert pulled.value == plan.value

    network, traveller, points = store.export_traveller(name, "ana", tmp_path)
    assert dayweave.solve(network, traveller, points).value == pytest.approx(plan.value)
    own = f"{name}-own"
    store.create_scenario(own, name, date="2030-06-11", settings=settings, support_points=points)
    store.add_travellers(own, person | {"reliability": 0.9})
    assert store.plan(own, paths_only=True)[0].value == pytest.approx(plan.value)

    store.export_scenario(name, tmp_path / "scenario.zip")
    store.import_scenario(tmp_path / "scenario.zip", name=f"{name}-back")
    assert store.plan(f"{name}-back", force=True)[0].value == plan.value


def test_the_default_bus_is_as_late_as_those_of_thun(shared_data):
    found = dayweave.fit(shared_data / "thun" / "arrivals.csv.gz", mode="bus", weekends=False)
    theirs = found["settings"]["lateness"]["bus"]["minutes"]
    for share in (0.5, 0.8, 0.95, 0.99):
        assert usual_lateness()["bus"].minutes[share] == pytest.approx(theirs[share], rel=0.1)


def test_plans_keep_their_promise_on_days_that_the_fit_has_not_seen(shared_data, monkeypatch):
    """A small part of the benchmark, so with room for the chance of few travellers."""
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    import real_days

    plans = []
    for half in ([0, 2, 4, 6], [1, 3, 5, 7]):
        settings = Settings(**real_days.fitted(half))
        for errand in real_days.errands(half[0], 20):
            plans.append(real_days.planned(errand, settings, 0.9, 0.01, half))
    row = real_days.row("fitted", 0.9, [plan for plan in plans if plan])
    assert row["plans"] >= 35
    assert row["claimed"] >= 0.9
    assert row["on time"] == pytest.approx(row["claimed"], abs=0.05)


def test_records_that_cannot_be_meant_are_refused(visits, gtfs, tmp_path, caplog):
    with pytest.raises(dayweave.InputError, match="is the input, which would be lost"):
        dayweave.fit(visits, visits, mode="bus")
    (path := tmp_path / "elsewhere.csv").write_text(
        "line,scheduled,actual\nX9,2030-06-03 08:00,2030-06-03 08:02"
    )
    with pytest.raises(dayweave.InputError, match="none of its lines is in the city's"):
        fitted(path, gtfs)
    fitted(path, gtfs, mode="bus", exclude=["2030-06-30"])
    assert "has no records of 2030-06-30" in caplog.text
    an_hour_off = re.sub(r"T(\d\d)", lambda hour: f"T{int(hour[1]) - 1:02}", visits.read_text())
    path.write_text(an_hour_off)
    with pytest.raises(dayweave.InputError, match="1 h from the timetable's"):
        fitted(path, gtfs)
