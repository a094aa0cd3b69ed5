"""An invented railway, and invented records of how it ran.

Trip `tN` of route R leaves a at 06:00 plus N quarters of an hour, and takes 10 minutes to each of
b, c and d. Its 20 trips run from Monday to Friday.
"""

import csv
import datetime
from collections import Counter

from dayweave.model.clock import clock
from dayweave_loaders.gtfs import read_gtfs
from sketch import feed

MONDAY = datetime.date(2030, 6, 10)
WEEK = [MONDAY + datetime.timedelta(day) for day in range(5)]
STOPS = {"a": 0, "b": 9000, "c": 18000, "d": 27000}
LEAVES = {f"t{number}": 360 + 15 * number for number in range(20)}
CALENDAR = (
    "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
    "s,1,1,1,1,1,0,0,20300101,20301231"
)


def railway(folder, leaves=LEAVES, **tables):
    """The feed's folder."""
    trips = {
        trip: ", ".join(f"{stop} {clock(first + 10 * call)}" for call, stop in enumerate(STOPS))
        for trip, first in leaves.items()
    }
    usual = {
        "agency": "agency_name,agency_timezone\nRail,Europe/Berlin",
        "routes": "route_id,route_short_name,route_type\nr,R,2",
        "trips": "trip_id,route_id,service_id\n" + "\n".join(f"{trip},r,s" for trip in trips),
        "calendar": CALENDAR,
    }
    return feed(folder, STOPS, trips, **usual | tables)


def timetable_of(*folders):
    return read_gtfs(folders, Counter(), None)


def stamp(day, minute):
    return datetime.datetime.combine(day, datetime.time()) + datetime.timedelta(minutes=minute)


def visits(late=lambda day, trip, stop: 2, days=WEEK, leaves=LEAVES):
    """TIDES's rows. A call whose `late` is None has none."""
    return [
        {
            "service_date": day,
            "trip_id_performed": trip,
            "trip_stop_sequence": call + 1,
            "stop_id": stop,
            "schedule_departure_time": stamp(day, first + 10 * call).isoformat(),
            "actual_departure_time": stamp(day, first + 10 * call + minutes).isoformat(),
        }
        for day in days
        for trip, first in leaves.items()
        for call, stop in enumerate(STOPS)
        if (minutes := late(day, trip, stop)) is not None
    ]


def written(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def seen(observed, timetable):
    """The lateness by day, trip and stop; None where the stop was skipped."""
    runs, found = observed.runs, observed.visits
    return {
        (
            datetime.date.fromordinal(runs.day[run]),
            timetable.trip_id[runs.trip[run]],
            timetable.stops[stop]["id"],
        ): None if skipped else round(float(late), 2)
        for run, stop, late, skipped in zip(
            found.run, found.stop, found.late, found.is_skipped, strict=True
        )
        if runs.trip[run] >= 0
    }


def cancelled(observed, timetable):
    runs = observed.runs
    return {
        (datetime.date.fromordinal(day), timetable.trip_id[trip])
        for day, trip in zip(runs.day[runs.is_cancelled], runs.trip[runs.is_cancelled], strict=True)
    }
