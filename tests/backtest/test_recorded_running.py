"""From observed runs to the lateness of a traveller's lines."""

import numpy as np

from dayweave.backtest.running import NOT_RECORDED, Running
from dayweave.choice_set.unpriced import UnpricedLine
from dayweave.model.support import CANCELLED
from dayweave_loaders.observed import read_observed
from shuttle import CALENDAR, MONDAY, WEEK, railway, timetable_of, visits, written


def lateness(timetable, path, trips, retimed=()):
    """By trip, stop and day, of trips that are given with when the traveller has them leave."""
    numbers = [timetable.trip_id.index(trip) for trip in trips]
    fields = {"feed_trips": [(n, n) for n in numbers], "feed_stops": [0, 1, 2, 3], "headway": 0}
    line = UnpricedLine(**dict.fromkeys(UnpricedLine._fields) | fields)
    times = np.add.outer(list(trips.values()), [[0, 0], [10, 10], [20, 20], [30, 30]])
    running = Running(read_observed(path, timetable), timetable, retimed)
    return running.lateness(line, times)


def test_missing_calls_are_filled_within_reach(tmp_path):
    late = {"t1": [2, None, None, 8], "t2": [None, 4, 5, None], "t3": [3, None, None, None]}
    rows = visits(lambda day, trip, stop: late.get(trip, [0] * 4)["abcd".index(stop)], [MONDAY])
    rows[1]["schedule_relationship"] = "Skipped"
    timetable = timetable_of(railway(tmp_path / "feed"))
    trips = {"t0": 360, "t1": 375, "t2": 390, "t3": 405}
    assert lateness(timetable, written(tmp_path / "visits.csv", rows), trips)[..., 0].tolist() == [
        [0, CANCELLED, 0, 0],
        [2, 4, 6, 8],
        [4, 4, 5, 5],
        [3, 3, NOT_RECORDED, NOT_RECORDED],
    ]


def test_a_trip_after_midnight_is_of_the_day_before(tmp_path):
    leaves = {"owl": 1500}
    timetable = timetable_of(railway(tmp_path / "feed", leaves))
    path = written(tmp_path / "visits.csv", visits(lambda day, *_: day.weekday(), WEEK[:3], leaves))
    assert lateness(timetable, path, {"owl": 1500})[0, 0].tolist() == [0, 1, 2]
    assert lateness(timetable, path, {"owl": 60})[0, 0].tolist() == [NOT_RECORDED, 0, 1]


def test_a_trip_stands_for_its_twin_of_another_day(tmp_path):
    header = CALENDAR.partition("\n")[0]
    feed = railway(
        tmp_path / "feed",
        {"mon": 360, "tue": 360},
        trips="trip_id,route_id,service_id\nmon,r,1\ntue,r,2",
        calendar=f"{header}\n1,1,0,0,0,0,0,0,20300101,20301231\n2,0,1,0,0,0,0,0,20300101,20301231",
    )
    rows = visits(lambda *_: 3, [MONDAY], {"mon": 360}) + visits(
        days=WEEK[1:3], leaves={"tue": 360}
    )
    # Wednesday has no service, whatever the records say.
    path = written(tmp_path / "visits.csv", rows)
    assert lateness(timetable_of(feed), path, {"mon": 360})[0, 0].tolist() == [3, 2]
