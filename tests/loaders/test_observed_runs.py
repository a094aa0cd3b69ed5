"""Matching, outliers, and cancellations against gaps."""

import datetime

import numpy as np
import pytest

from dayweave.city.observed import UNKNOWN
from dayweave.errors import InputError
from dayweave_loaders.observed import read_observed
from shuttle import (
    CALENDAR,
    LEAVES,
    MONDAY,
    WEEK,
    cancelled,
    railway,
    seen,
    timetable_of,
    visits,
    written,
)

TUESDAY = WEEK[1]


@pytest.fixture(scope="module")
def timetable(tmp_path_factory):
    return timetable_of(railway(tmp_path_factory.mktemp("feed")))


@pytest.fixture
def read(timetable, tmp_path):
    def reader(rows, timetable=timetable, **options):
        observed = read_observed(written(tmp_path / "stop_visits.csv", rows), timetable, **options)
        assert observed.rows == len(rows)
        return observed

    return reader


def on_monday(**trips):
    """All is 2 minutes late but for these trips' calls."""

    def late(day, trip, stop):
        return trips[trip]["abcd".index(stop)] if day == MONDAY and trip in trips else 2

    return visits(late)


MISSING = [None] * 4


@pytest.mark.parametrize(
    ("trips", "left_out"),
    [
        ({"t5": [2, 40, 2, 3]}, {"a lone spike within a run": 1}),
        ({"t5": [25, 24, 3, 26]}, {"a lone spike within a run": 1}),
        ({"t5": [2, 2, 1442, 2]}, {"a wrong date": 1}),
        ({"t5": [-15, -15, -14, -15]}, {"a vehicle logged on the wrong trip": 4}),
        ({"t5": [46, 45, 46, 47], "t8": MISSING}, {"a vehicle logged on the wrong trip": 4}),
        ({"t5": [190, 190, 191, 190]}, {"a vehicle logged on the wrong trip": 4}),
        # The real long tail: held on the way, held before the end, late throughout, and all late.
        ({"t5": [2, 40, 39, 37], "t7": [2, 2, 3, 35], "t9": [55, 54, 54, 53]}, {}),
        ({"t5": [150] * 4, "t6": [140] * 4}, {}),
    ],
)
def test_outliers(trips, left_out, read, timetable):
    observed = read(rows := on_monday(**trips))
    assert observed.left_out == left_out
    assert len(observed.visits.run) == len(rows) - sum(left_out.values())
    assert not cancelled(observed, timetable)


def test_of_repeats_the_one_that_fits_its_run_stays(read, timetable):
    rows = visits()
    observed = read([rows[1] | {"actual_departure_time": "2030-06-10T06:19:00"}, *rows, rows[9]])
    assert observed.left_out == {"a repeat": 2}
    assert set(seen(observed, timetable).values()) == {2}


def test_unknown_trips_and_stops_are_counted(read, timetable):
    rows = visits()
    rows[1]["stop_id"] = "nowhere"
    extra = visits(days=[MONDAY], leaves={"extra": 367})
    observed = read([*rows, *extra, extra[0] | {"stop_id": "nowhere"}])
    assert observed.left_out == {
        "an unknown trip": 4,
        "an unknown stop": 1,
        "a stop or a time that its trip does not have": 1,
    }
    # With a route, an unknown trip is a run of that.
    observed = read([row | {"route_id": "r"} for row in (*visits(), *extra)])
    assert (observed.left_out, observed.routes) == ({}, [("train", "R")])
    assert observed.runs.leaves[observed.runs.trip == UNKNOWN].tolist() == [367]


def test_a_time_that_two_trips_share_matches_only_within_a_named_run(read, tmp_path):
    # Both leave a at 06:00.
    times = "trip_id,stop_sequence,stop_id,departure_time\n" + "\n".join(
        ("t0,1,a,6:00:00", "t0,2,b,6:10:00", "t0,3,c,6:20:00", "t1,1,a,6:00:00", "t1,2,d,6:15:00")
    )
    timetable = timetable_of(railway(tmp_path / "feed", stop_times=times))
    rows = visits(days=[MONDAY], leaves={"other": 360})[:3]
    assert set(seen(read(rows, timetable), timetable)) == {(MONDAY, "t0", stop) for stop in "abc"}
    unnamed = [row | {"trip_id_performed": ""} for row in rows]
    assert read(unnamed, timetable).left_out == {"an unknown trip": 1}


def test_a_missing_trip_is_cancelled_but_a_thin_stretch_is_a_gap(read, timetable):
    def late(day, trip, stop):
        number = int(trip[1:])
        is_thin = day == TUESDAY and number < 9 and number != 4
        is_cut_short = day == WEEK[2] and number > 16
        is_hardly_covered = number == 14 and day != WEEK[4]
        is_cancelled = (day, trip) == (MONDAY, "t6")
        return None if is_thin or is_cut_short or is_hardly_covered or is_cancelled else 2

    assert cancelled(read(visits(late)), timetable) == {(MONDAY, "t6")}
    # The other days still tell, though they are not chosen.
    observed = read(visits(late), only=[MONDAY])
    assert cancelled(observed, timetable) == {(MONDAY, "t6")}
    assert observed.left_out == {"a day that was not chosen": observed.rows - 18 * 4}


def test_a_trip_with_rows_but_no_times_is_neither_seen_nor_cancelled(read, timetable):
    rows = visits()
    for row in rows[24:28]:
        row |= {"actual_departure_time": "NA", "schedule_relationship": "Missing"}
    observed = read(rows)
    assert (len(observed.runs.day), observed.left_out) == (99, {"no actual time": 4})


def test_stated_cancellations_and_skips(read, timetable):
    rows = visits()
    for row in rows[:4]:
        row |= {"actual_departure_time": "", "schedule_relationship": "Canceled"}
    rows[5] |= {"schedule_relationship": "Skipped"}
    rows[11] |= {"actual_departure_time": "", "schedule_relationship": "CANCELLED"}
    observed = read(rows)
    assert cancelled(observed, timetable) == {(MONDAY, "t0")}
    skipped = {call for call, late in seen(observed, timetable).items() if late is None}
    assert skipped == {(MONDAY, "t1", "b"), (MONDAY, "t2", "d")}


def test_trips_performed_gives_scheduled_trips_and_cancellations(timetable, tmp_path):
    rows = on_monday(t0=MISSING)
    for row in rows:
        row["trip_id_performed"] = row["trip_id_performed"].replace("t", "run")
        del row["schedule_departure_time"]
    performed = [
        {
            "service_date": day,
            "trip_id_performed": trip.replace("t", "run"),
            "trip_id_scheduled": trip,
            "schedule_relationship": "Canceled" if (day.weekday(), trip) == (0, "t0") else "",
        }
        for day in (*WEEK, MONDAY + datetime.timedelta(7))  # the last has no visits
        for trip in LEAVES
    ]
    written(tmp_path / "trips_performed.csv", performed)
    for path in (written(tmp_path / "stop_visits.csv", rows), tmp_path):
        observed = read_observed(path, timetable)
        assert cancelled(observed, timetable) == {(MONDAY, "t0")}
        assert (observed.visits.late.tolist(), observed.left_out) == ([2] * len(rows), {})


def test_runs_of_a_frequency_are_told_apart(read, tmp_path):
    every = "trip_id,start_time,end_time,headway_secs,exact_times\nt0,6:00:00,11:00:00,900,1"
    timetable = timetable_of(railway(tmp_path / "feed", {"t0": 360}, frequencies=every))
    # Without scheduled times, the end of run t5 is nearer to the times of the one after it.
    rows = [
        row | {"trip_id_scheduled": "t0", "schedule_departure_time": ""}
        for row in on_monday(t5=[2, 6, 9, 12])
    ]
    observed = read(rows, timetable)
    assert observed.runs.trip.tolist() == list(range(20)) * 5
    assert observed.visits.late[20:24].tolist() == [2, 6, 9, 12]


def test_clashing_ids_go_to_the_feed_that_runs_that_day(read, tmp_path):
    old = railway(tmp_path / "old", calendar=CALENDAR.replace("20301231", "20300610"))
    new = railway(tmp_path / "new", calendar=CALENDAR.replace("20300101", "20300611"))
    runs = read(visits(), timetable_of(old, new)).runs
    assert (runs.trip < 20).tolist() == (runs.day == MONDAY.toordinal()).tolist()


def test_days_outside_the_calendar_are_matched_as_the_same_weekday(read, timetable):
    day = MONDAY + datetime.timedelta(weeks=52)
    rows = [row | {"trip_id_performed": ""} for row in visits(days=[day])]
    assert len(seen(read(rows), timetable)) == 80


def test_lines_alone_take_a_mode(read, timetable, tmp_path):
    rows = [
        {"line": line, "scheduled": "2030-06-11 00:30", "actual": "2030-06-11 00:33"}
        for line in ("R", "7")
    ]
    assert read(rows).routes == [("train", "7"), ("train", "R")]
    assert read(rows, mode="bus").routes == [("bus", "7"), ("train", "R")]
    observed = read(rows, None, mode="bus")
    assert observed.runs.day.tolist() == [MONDAY.toordinal()] * 2
    assert (observed.visits.due.tolist(), observed.visits.late.tolist()) == ([1470] * 2, [3] * 2)
    with pytest.raises(InputError, match="add --mode"):
        read(rows, None)


def test_choosing_no_day_says_which_there_are(read):
    with pytest.raises(InputError, match="from 2030-06-10 to 2030-06-14"):
        read(visits(), exclude=WEEK)


def test_dublin_and_thun(shared_data):
    timetable = timetable_of(shared_data / "dublin" / "gtfs.zip")
    observed = read_observed(shared_data / "dublin" / "stop_visits.csv.gz", timetable)
    runs = observed.runs
    assert (observed.rows, len(observed.visits.run), len(set(runs.day))) == (39_943, 39_943, 8)
    for day, hours in (((9, 19), (0, 9)), ((9, 24), (22, 30))):  # where the archive is thin
        in_gap = (runs.day == datetime.date(2025, *day).toordinal()) & runs.is_cancelled
        assert not np.isin(runs.leaves[in_gap] // 60, range(*hours)).any()
    assert 0.005 < runs.is_cancelled.mean() < 0.03
    thun = read_observed(shared_data / "thun" / "arrivals.csv.gz", None, mode="bus")
    assert (len(thun.routes), len(set(thun.runs.day)), thun.visits.late.max() > 70) == (
        22,
        62,
        True,
    )
