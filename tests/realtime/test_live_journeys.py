"""The day's service, and single journeys, with trip updates and alerts."""

from datetime import date

import pytest

import sketch
from dayweave import Infeasible
from dayweave.model.clock import parse_time
from dayweave.model.settings import Settings
from dayweave.planning.journey import trip
from dayweave.realtime.situation import Situation, date_of
from dayweave.realtime.snapshot import parse, read_snapshot
from dayweave.results.text import trip_text
from dayweave.routing.transit.service import service_on
from snapshots import alert, moment, packed, skipped, stop, update

STOPS = {"a": 0, "b": 20_000, "c": 40_000, "d": 60_000}
TRIPS = {
    "first": "a 8:00, b 8:10, c 8:20",
    "second": "a 8:30, b 8:40, c 8:50",
    "onward": "c 8:25, d 8:35",
    "night": "a 23:30, b 23:50",
}
BLOCKS = "trip_id,route_id,service_id,block_id\n" + "\n".join(
    f"{name},{name},s,{'x' * (name in ('first', 'onward'))}" for name in TRIPS
)
AGENCY = "agency_id,agency_name,agency_timezone\nours,Ours,Etc/UTC"


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    folder = tmp_path_factory.mktemp("feed")
    return sketch.city(None, sketch.feed(folder, STOPS, TRIPS, trips=BLOCKS, agency=AGENCY))[0]


def today_in(town, *snapshots, day=sketch.TUESDAY):
    return Situation(town.timetable, [parse(each, "test") for each in snapshots], day)


def journey(town, *entities, ends="ac", depart="7:50", **header):
    today = today_in(town, packed(*entities, **header))
    return trip(town, tuple(ends), "transit", sketch.TUESDAY, parse_time(depart), Settings(), today)


def test_a_run_with_predictions_is_a_pattern_by_itself(town):
    entities = update("first", stop("b", 9)), update("second", kind="CANCELED")
    service = service_on(today_in(town, packed(*entities)).on(town), sketch.TUESDAY, 1439)
    live = [each for each in service.patterns if each.scheduled is not None]
    # The second is the same vehicle going on to d, which cannot leave c before it is in.
    assert [(each.times - each.scheduled)[0, :, 0].tolist() for each in live] == [
        [0, 9, 9],
        [0, 9, 9, 9, 4],
    ]
    ridden = {town.timetable.trip_id[trip] for each in service.patterns for trip in each.trips.flat}
    assert (service.now, ridden) == (420, {"first", "onward", "night"})
    assert service_on(town, sketch.TUESDAY, 1439).now is None


def test_live_times_on_the_night_that_clocks_change(tmp_path):
    agency = "agency_name,agency_timezone\nA,Europe/Paris"
    paris = sketch.city(None, sketch.feed(tmp_path, STOPS, {"t": "a 1:00, b 1:50"}, agency=agency))
    day = date(2030, 10, 27)
    # The day's times count from 23:00 UTC. At 01:00 UTC clocks go from 03:00 back to 02:00.
    snapshot = packed(update("t", stop("b", 5)), time="0:10", days=138)
    service = service_on(today_in(paris[0], snapshot, day=day).on(paris[0]), day, 1439)
    (pattern,) = (each for each in service.patterns if each.scheduled is not None)
    assert (pattern.scheduled[0, :, 0].tolist(), pattern.times[0, 1, 0]) == ([120, 170], 175)
    assert service.now == 130


@pytest.mark.parametrize(
    ("entity", "arrive"),
    [
        (update("first", stop("a", 7)), "08:27"),
        (update("first", stop("a", 40)), "08:50"),
        (update("first", kind="CANCELED"), "08:50"),
        (update("first", skipped("a")), "08:50"),
        (update("first", skipped("b")), "08:20"),
        (update("first", skipped("c")), "08:50"),
        (update("extra", stop("a", at="7:55"), stop("c", at="8:05"), kind="ADDED"), "08:05"),
        (alert({"route_id": "first"}), "08:50"),
        (alert({"route_id": "first"}, effect="REDUCED_SERVICE"), "08:20"),
        (alert({"route_id": "first"}, during=("9:00", "10:00")), "08:20"),
        (alert({"route_id": "first", "agency_id": "theirs"}), "08:20"),
        (alert({"route_id": "first", "stop_id": "b"}), "08:20"),
        (alert({"route_id": "first", "stop_id": "c"}), "08:50"),
        (alert({"stop_id": "a"}, during=("7:00", "8:30")), "08:50"),
        (alert({"agency_id": "ours"}, during=("7:00", "8:15")), "08:50"),
        (alert({"route_type": 3}, during=("7:00", "8:15")), "08:50"),
        (alert({"route_type": 2}), "08:20"),
        (alert({"trip": {"trip_id": "first", "start_date": "20300611"}}), "08:50"),
        (alert({"trip": {"trip_id": "first", "start_date": "20300612"}}), "08:20"),
        (alert({}), "08:20"),
    ],
)
def test_what_changes_a_journey(town, entity, arrive):
    assert journey(town, entity)["arrive"] == arrive


def test_rides_say_how_late_they_are(town):
    found = journey(town, update("first", stop("a", 7), stop("c", 4)), depart="8:05")
    (ride,) = found["steps"]
    assert (ride["start"], ride["delay"], ride["arrival_delay"]) == ("08:07", 7, 4)
    assert "leaves 7 min late, arrives 4 min late" in trip_text(found)
    assert "delay" not in journey(town, update("second", delay=60))["steps"][0]


def test_a_change_at_a_stop_that_is_served_only_today(tmp_path):
    trips = {"in": "a 8:00, b 8:10", "out": "b 8:15, c 8:25"}
    own = sketch.city(None, sketch.feed(tmp_path, STOPS | {"bay": 20_100}, trips))[0]
    found = journey(own, update("in", stop(1, 1, stop_time_properties={"assigned_stop_id": "bay"})))
    assert [step["to"] for step in found["steps"]] == ["bay", "b", "c"]


def test_a_run_of_yesterday_that_is_late(town):
    found = journey(town, update("night", delay=2700), ends="ab", depart="0:05", time="0:02")
    assert found["arrive"] == "00:35"


def test_the_alerts_that_bear_on_a_journey(town):
    found = journey(
        town,
        alert({"route_id": "first"}, text="Closed"),
        alert({"route_id": "second"}, effect="DETOUR", text="Ridden"),
        alert({"stop_id": "c"}, effect="ACCESSIBILITY_ISSUE", text="Lift"),
        alert({"stop_id": "b"}, effect="ACCESSIBILITY_ISSUE", text="Passed"),
        alert({"route_id": "second"}, during=("12:00", "13:00"), text="Later"),
        alert({"route_id": "second"}, during=("50:00", "51:00"), text="Thursday"),
        alert({"route_id": "unknown"}),
    ).realtime
    assert [each["header"] for each in found["alerts"]] == ["Closed", "Ridden", "Lift"]
    assert found["alert_counts"] == {"active": 5, "inactive": 1, "unmatched": 1, "stale": 0}
    with pytest.raises(Infeasible, match=r"Alert \(no service\): Strike"):
        journey(town, alert({"agency_id": "ours"}, text="Strike"))


def test_a_snapshot_of_another_day_keeps_only_what_it_dates_to_this_one(town, caplog):
    dated = update({"trip_id": "first", "start_date": "20300611"}, kind="CANCELED")
    entities = dated, update("second", delay=600), alert({"stop_id": "a"})
    found = journey(town, *entities, days=-7)
    figures = found.realtime
    assert (found["arrive"], figures["cancelled"], figures["stale"]) == ("08:50", 1, 1)
    assert figures["alert_counts"]["stale"] == 1
    today_in(town, packed(*entities, days=-7)).report("go there")
    assert "A snapshot is from 2030-06-04" in caplog.text


def test_a_snapshot_without_a_time_is_of_the_day(town):
    assert journey(town, update("first", delay=60), time=None)["arrive"] == "08:21"
    timed = update("first", delay=60, timestamp=moment("7:00", days=3))
    assert journey(town, timed, time=None).realtime["stale"] == 1


def test_later_snapshots_replace_earlier_ones(town):
    early = packed(update("first", delay=60), update("second", delay=60))
    later = packed(update("first", delay=120), time="7:05")
    deleting = packed({"id": "1", "is_deleted": True}, time="7:06", incrementality="DIFFERENTIAL")
    today = today_in(town, deleting, later, early)
    (run,) = today.live.runs
    assert ((run.times - run.scheduled).max(), today.figures()["ignored"]) == (120, 2)


def test_an_alert_that_fits_two_feeds_closes_neither(tmp_path):
    feeds = [
        sketch.feed(tmp_path / name, STOPS, {"1": TRIPS["first"], name: "a 9:00, b 9:10"})
        for name in ("bus", "rail")
    ]
    both = sketch.city(None, *feeds)[0]
    assert not today_in(both, packed(alert({"route_id": "1"}))).live.closures
    told_apart = today_in(both, packed(alert({"route_id": "1"}), update("rail", delay=60)))
    (closure,) = told_apart.live.closures
    assert closure.trips.tolist() == [2]


@pytest.mark.parametrize(
    ("case", "times"), [("3b", ("00:11", "00:12")), ("3e", ("00:03", "00:04"))]
)
def test_the_live_mmri_answers(shared_data, case, times):
    folder = shared_data / "realtime"
    town = sketch.city(None, folder / f"mmri-{case}")[0]
    snapshots = [read_snapshot(folder / f"mmri-{case}.pb")]
    day = date_of(town.timetable, snapshots)
    today = Situation(town.timetable, snapshots, day)
    found = trip(town, (f"Stop {case}1", f"Stop {case}2"), "transit", day, 1, Settings(), today)
    assert [(step["start"], step["end"]) for step in found["steps"]] == [times]


def test_an_update_of_barts_for_another_trip_makes_no_impossible_ride(shared_data):
    folder = shared_data / "realtime" / "bart"
    town = sketch.city(None, folder / "gtfs.zip")[0]
    today = Situation(town.timetable, [read_snapshot(folder / "trip-updates.pb")], date(2019, 8, 7))
    # Its first update has the sequence number 1, but the id of a stop that is due half an hour on.
    (run,) = (
        each for each in today.live.runs if today.timetable.trip_id[each.trip] == "1171042WKDY"
    )
    assert (run.times - run.scheduled).min() > -120
    ends = "Balboa Park", "Montgomery St."
    assert trip(town, ends, "transit", today.day, 645, Settings(), today).minutes >= 12


def test_barts_alert_is_on_its_rides(shared_data):
    folder = shared_data / "realtime" / "bart"
    town = sketch.city(None, folder / "gtfs.zip")[0]
    snapshots = [read_snapshot(folder / name) for name in ("trip-updates.pb", "alerts.pb")]
    today = Situation(town.timetable, snapshots, date(2019, 8, 7))
    found = trip(town, ("Fruitvale", "Balboa Park"), "transit", today.day, 650, Settings(), today)
    assert (found.realtime["matched"], found.realtime["trip_updates"]) == (65, 91)
    assert [each["cause"] for each in found.realtime["alerts"]] == ["MEDICAL_EMERGENCY"]
