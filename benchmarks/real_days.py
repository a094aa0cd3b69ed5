"""Plans for Dublin's DART, followed on days that really happened and that no fit has seen.

The replay here shares no code with the planner or with `backtest`.
"""

import logging
import time
from collections import Counter
from datetime import date
from functools import cache
from typing import Any, NamedTuple

import numpy as np

import dayweave
from common import DATA, show
from dayweave.choice_set.personalise import personalise
from dayweave.city.city import City
from dayweave.city.observed import UNKNOWN
from dayweave.model.clock import clock
from dayweave.model.settings import Settings
from dayweave.model.shorthand import spelt_out
from dayweave.scenarios.observed_running import fit_running
from dayweave_loaders.city.loading import read_city
from dayweave_loaders.observed import read_observed

VISITS = DATA / "dublin" / "stop_visits.csv.gz"
DAY = date(2025, 10, 1)
FOLDS = 4
TRAVELLERS = 120  # in each fold
ASKED = (0.8, 0.95)
BY_ZONE = {"delays": {"train": {"mean": 0.02, "sd": 0.05}}}  # 2% slower, give or take 5%
_LONGEST_BUFFER = 60
_AROUND = 45  # minutes before an appointment's train and after it that the records must cover


class Errand(NamedTuple):
    """From one station to an appointment at another."""

    origin: int
    goal: int
    starts: int


class Trains(NamedTuple):
    """By trip and stop; NaN where it does not call. `real` is by day first."""

    dates: list[date]
    due: Any
    real: Any
    is_known: Any  # by day and trip: it was seen, or it was cancelled


class Planned(NamedTuple):
    """The minute of being `ready` to board, and the minutes to get there `after` the train."""

    errand: Errand
    ready: int
    after: int
    claimed: float
    days: list[int]  # to follow it on


@cache
def dublin() -> City:
    """It has no map."""
    return read_city("dublin", None, [DATA / "dublin" / "gtfs.zip"], Counter())


@cache
def trains() -> Trains:
    """A call that is missing within a run is as late as those around it."""
    timetable = dublin().timetable
    due = np.full((len(timetable.trip_id), len(timetable.stops)), np.nan)
    for line in range(len(timetable.line_route)):
        stops = timetable.calls_of(line)[:, 0]
        due[timetable.trips_of(line), stops] = timetable.times_of(line)[:, :, 1] / 60
    observed = read_observed(VISITS, timetable)
    days = np.unique(observed.runs.day).tolist()
    real = np.full((len(days), *due.shape), np.nan)
    is_known = np.zeros(real.shape[:2], bool)
    for run, (day, trip) in enumerate(zip(observed.runs.day, observed.runs.trip, strict=True)):
        seen = (observed.visits.run == run) & np.isfinite(observed.visits.late)
        is_known[days.index(day), trip] |= trip != UNKNOWN
        if trip != UNKNOWN and seen.any():
            late = np.interp(due[trip], observed.visits.due[seen], observed.visits.late[seen])
            real[days.index(day), trip] = due[trip] + np.rint(late)
    return Trains(dates=list(map(date.fromordinal, days)), due=due, real=real, is_known=is_known)


def errands(seed: int, count: int) -> list[Errand]:
    """Each has a direct train of at least 8 minutes in the hour before, from 07:30 to 21:00."""
    random = np.random.default_rng(seed)
    due = trains().due
    found: list[Errand] = []
    while len(found) < count:
        origin, goal = random.choice(due.shape[1], 2, replace=False).tolist()
        starts = int(random.integers(450, 1260))
        is_in_time = (starts - 70 <= due[:, goal]) & (due[:, goal] <= starts - 10)
        if (is_in_time & (due[:, goal] - due[:, origin] >= 8)).sum() >= 2:
            found.append(Errand(origin=origin, goal=goal, starts=starts))
    return found


def _traveller(errand: Errand, asked: float, late: float) -> dayweave.Traveller:
    home, there = (
        dict(zip(("lat", "lon"), dublin().timetable.stop_at[stop].tolist(), strict=True))
        for stop in (errand.origin, errand.goal)
    )
    return dayweave.Traveller(
        id="visitor",
        home=home,
        end=there,
        day=["05:30", "23:59"],
        longest_walk=5,
        activities=[{"id": "visit", "at": there, "minutes": 30, "start": clock(errand.starts)}],
        preferences={"late": late},
        reliability=asked,
    )


def planned(
    errand: Errand, settings: Settings, asked: float, late: float, days: list[int]
) -> Planned | None:
    """None if there is no plan, or if it is not one ride."""
    network, person = personalise(
        dublin(), spelt_out(_traveller(errand, asked, late)), settings, DAY
    )
    try:
        plan = dayweave.solve(network, person)
    except dayweave.Infeasible:
        return None
    rides = [step for step in plan.steps if step.kind == "ride"]
    if len(rides) != 1:
        return None
    visit = next(step for step in plan.steps if step.kind == "activity")
    return Planned(
        errand=errand,
        ready=rides[0].start.median + network.board,
        after=network.alight + visit.start.median - rides[0].end.median,
        claimed=plan.simulated["on_time"],
        days=[day for day in days if _is_covered(errand, day)],
    )


def _is_covered(errand: Errand, day: int) -> bool:
    due = trains().due
    serves = due[:, errand.origin] < due[:, errand.goal]
    matters = serves & (abs(due[:, errand.goal] - errand.starts + 15) <= _AROUND)
    return bool(trains().is_known[day, matters].all())


def _on_time(plan: Planned, ready: float) -> list[bool]:
    """On each of its days, by the train that a departure display favours."""
    origin, goal, starts = plan.errand
    run = trains().due[:, goal] - trains().due[:, origin]
    found = []
    for real in trains().real[plan.days]:
        left = np.flatnonzero((run > 0) & (real[:, origin] >= ready))
        taken = min(left, key=lambda trip: real[trip, origin] + run[trip], default=None)
        found.append(taken is not None and real[taken, goal] + plan.after <= starts)
    return found


def _by_timetable(plan: Planned, buffer: int) -> float:
    """When the last train leaves that is due so many minutes sooner than it need be."""
    origin, goal, starts = plan.errand
    due = trains().due
    will_do = (due[:, origin] < due[:, goal]) & (due[:, goal] + plan.after + buffer <= starts)
    serves = due[:, origin] < due[:, goal]
    return float(due[will_do, origin].max(initial=due[serves, origin].min()))


def _fared(plans: list[Planned], readies: list[float]) -> tuple[float, float]:
    """The share of days on time, and the mean minutes of setting out sooner than the timetable."""
    days = [each for pair in zip(plans, readies, strict=True) for each in _on_time(*pair)]
    sooner = [_by_timetable(plan, 0) - ready for plan, ready in zip(plans, readies, strict=True)]
    return float(np.mean(days)), float(np.mean(sooner))


def _least_fixed_buffer(plans: list[Planned], on_time: float) -> tuple[int, list[float]]:
    """That does as well on average, chosen with hindsight; and when it has each traveller ready."""
    for buffer in range(_LONGEST_BUFFER):
        readies = [_by_timetable(plan, buffer) for plan in plans]
        if _fared(plans, readies)[0] >= on_time:
            break
    return buffer, readies


def row(name: str, asked: float, plans: list[Planned]) -> dict[str, Any]:
    """What some plans claimed, what they did, and what that cost."""
    on_time, sooner = _fared(plans, [plan.ready for plan in plans])
    claimed = np.average([each.claimed for each in plans], weights=[len(p.days) for p in plans])
    buffer, readies = _least_fixed_buffer(plans, on_time)
    # Those to whom Dayweave gives more time than the fixed buffer does: did they need it?
    hurried = [at for at, plan in enumerate(plans) if readies[at] > plan.ready + 1]
    if_hurried = [each for at in hurried for each in _on_time(plans[at], readies[at])]
    by_day = [
        [_on_time(plan._replace(days=[day]), plan.ready)[0] for plan in plans if day in plan.days]
        for day in range(len(trains().dates))
    ]
    return {
        "lateness": name,
        "asked": asked,
        "plans": len(plans),
        "claimed": round(float(claimed), 3),
        "on time": round(on_time, 3),
        "worst day": round(min(np.mean(each) for each in by_day if each), 3),
        "sets out sooner, min": round(sooner, 1),
        "fixed buffer": buffer,
        "which sets out sooner": round(_fared(plans, readies)[1], 1),
        "given more": len(hurried),
        "those on time by the buffer": round(np.mean(if_hurried), 3) if if_hurried else None,
    }


def fitted(held_out: list[int]) -> dict[str, Any]:
    """Settings from the other days."""
    exclude = [trains().dates[day] for day in held_out]
    options = {"mode": None, "weekends": True, "exclude": exclude, "day_first": None}
    return fit_running(VISITS, dublin().timetable, None, **options)["settings"]


def run() -> None:
    """Each fold holds two days out, and has its own travellers."""
    logging.getLogger("dayweave").setLevel(logging.ERROR)
    began = time.perf_counter()
    every_day = list(range(len(trains().dates)))
    folds = [every_day[fold::FOLDS] for fold in range(FOLDS)]
    held_out = [(Settings(**fitted(days)), days) for days in folds]
    trials = {
        "fitted on the other days": (held_out, 0.01),
        "the same, with the default cost of lateness": (held_out, 0.5),
        "the default": ([(Settings(), every_day)], 0.01),
        "alike for all trips in a zone": ([(Settings(**BY_ZONE), every_day)], 0.01),
    }
    rows = []
    for name, (runs, late) in trials.items():
        for asked in ASKED:
            found = [
                planned(errand, settings, asked, late, days)
                for seed, (settings, days) in enumerate(runs)
                for errand in errands(seed, TRAVELLERS)
            ]
            plans = [plan for plan in found if plan]
            rows.append(row(name, asked, plans) | {"left out": len(found) - len(plans)})
    show("Plans on real days", rows)
    by_timetable, _ = _fared(plans, [_by_timetable(plan, 0) for plan in plans])
    print(
        f"By the timetable alone: {by_timetable:.3f}. {time.perf_counter() - began:.0f} s in all."
    )
