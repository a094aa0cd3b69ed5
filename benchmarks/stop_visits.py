"""Reading, matching and fitting millions of invented stop visits, in a process of its own."""

import datetime
import json
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from common import hardware, show
from dayweave.formats.yaml_writing import to_yaml
from dayweave.uncertainty.running import learnt
from dayweave_loaders.gtfs import read_gtfs
from dayweave_loaders.observed import read_observed

ROUTES = 60
TRIPS = 100  # of each route, every day
CALLS = 30
DAYS = 29
FIRST_DAY = datetime.datetime(2030, 6, 3)
CANCELLED = 0.01  # of runs
MISSING = 0.03  # of calls
SPIKES = 0.001  # of calls

_STAMP = "%Y-%m-%dT%H:%M:%S"
_TIMES = pl.col("^(schedule|actual)_.*$")
# What each form makes of TIDES's rows, whose times are in UTC.
FORMS = {
    "TIDES": lambda rows: rows.with_columns(_TIMES.dt.strftime(f"{_STAMP}Z")),
    "no trip ids": lambda rows: rows.drop("trip_id_performed").with_columns(
        _TIMES.dt.strftime(_STAMP)
    ),
}


def write_feed(folder: Path) -> pl.DataFrame:
    """Its calls. Routes share their stops with those next to them, and run past midnight."""
    route, trip, call = np.indices((ROUTES, TRIPS, CALLS)).reshape(3, -1)
    calls = pl.DataFrame(
        {
            "route_id": route,
            "trip_id": route * TRIPS + trip,
            "stop_id": route * CALLS // 2 + call,
            "stop_sequence": call + 1,
            "seconds": 5 * 3600 + 720 * trip + 60 * route + 100 * call,
        }
    )
    seconds = pl.col("seconds")
    parts = (seconds // 3600, seconds // 60 % 60, seconds % 60)
    clock = pl.concat_str((part.cast(pl.String).str.zfill(2) for part in parts), separator=":")
    week = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
    dates = {"start_date": 20300101, "end_date": 20301231}
    tables = {
        "agency": pl.DataFrame({"agency_name": "Buses", "agency_timezone": "Etc/UTC"}),
        "calendar": pl.DataFrame({"service_id": 1, **dict.fromkeys(week, 1), **dates}),
        "routes": calls.select("route_id", route_type=3).unique(),
        "trips": calls.select("route_id", "trip_id", service_id=1).unique(),
        "stops": calls.select("stop_id", stop_lat=55, stop_lon=pl.col("stop_id") / 200).unique(),
        "stop_times": calls.with_columns(departure_time=clock),
    }
    folder.mkdir()
    for name, table in tables.items():
        table.write_csv(folder / f"{name}.txt")
    return calls


def write_visits(path: Path, calls: pl.DataFrame, form: str) -> int:
    """Gives the number of runs that are cancelled."""
    random = np.random.default_rng(0)
    runs = ROUTES * TRIPS
    cancelled = 0
    with path.open("wb") as file:
        for number in range(DAYS):
            day = FIRST_DAY + datetime.timedelta(number)
            late = random.exponential(90, (runs, 1)) + random.normal(3, 20, (runs, CALLS)).cumsum(1)
            late += 1800 * (random.random(late.shape) < SPIKES)
            has_run = random.random((runs, 1)) >= CANCELLED
            cancelled += int((~has_run).sum())
            due = day + pl.duration(seconds="seconds")
            actual = due + pl.duration(seconds=pl.Series(late.ravel().astype(np.int64)))
            rows = calls.select(
                service_date=day.date(),
                trip_id_performed="trip_id",
                trip_stop_sequence="stop_sequence",
                stop_id="stop_id",
                route_id="route_id",
                schedule_arrival_time=due,
                schedule_departure_time=due,
                actual_arrival_time=actual - pl.duration(seconds=15),
                actual_departure_time=actual,
            )
            is_kept = has_run & (random.random(late.shape) >= MISSING)
            FORMS[form](rows.filter(is_kept.ravel())).write_csv(file, include_header=not number)
    return cancelled


def measure(feed: Path, visits: Path) -> dict[str, Any]:
    """The peak is this whole process's. Linux keeps that in /proc."""
    timetable = read_gtfs([feed], Counter(), None)
    began = time.perf_counter()
    observed = read_observed(visits, timetable)
    seconds = time.perf_counter() - began
    to_yaml(learnt(observed, timetable, "bus"))
    with_fit = time.perf_counter() - began
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return {
        "rows": f"{observed.rows:,}",
        "seconds to read": round(seconds, 1),
        "and to fit": round(with_fit, 1),
        "peak MB": int(status["VmHWM"].split()[0]) // 1024,
        "left out": f"{sum(observed.left_out.values()):,}",
        "found cancelled": int(observed.runs.is_cancelled.sum()),
    }


def run() -> None:
    """With and without the trips' ids."""
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        feed = Path(scratch) / "feed"
        visits = Path(scratch) / "stop_visits.csv"
        calls = write_feed(feed)
        for form in FORMS:
            cancelled = write_visits(visits, calls, form)
            command = [sys.executable, __file__, str(feed), str(visits)]
            figures = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
            size = visits.stat().st_size >> 20
            rows.append({"form": form, "file MB": size, **figures, "cancelled": cancelled})
    show(f"stop visits: {ROUTES} routes on {DAYS} days", rows)


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(measure(*map(Path, sys.argv[1:]))))
    else:
        print(hardware())
        run()
