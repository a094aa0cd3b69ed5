"""Puts a mode's lateness on a line.

Delays are never negative. So where trips can be early or make up time, the line's timetable becomes
their quickest running, and a trip that keeps to the published times is `offset` behind it.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dayweave.kernels.arrays import ByItem, ByPart, ByStop, ByTrip, Float64, Int64
from dayweave.model.lateness import (
    LARGEST_SHIFT,
    DirectionShifts,
    Lateness,
    LineLateness,
    LineShifts,
    Punctuality,
)
from dayweave.model.network import Line, Network
from dayweave.model.support import zone_of

LONGEST_GROWTH = 90  # minutes of running, after which lateness grows no more
_LIVE_RECOVERY = 0.15  # the least share of its running that a late vehicle may make up
_ARRIVAL, _DEPARTURE = range(2)
_NO_LINE = LineShifts.unchecked()
_NO_DIRECTION = DirectionShifts.unchecked()


class Published(NamedTuple):
    """What a line and its stops are called. A stop where nobody boards has no id."""

    name: str
    stop_ids: Sequence[str | None]


def with_punctuality(
    network: Network, lateness: Mapping[str, Lateness], recorded_days: Mapping[str, int]
) -> Network:
    """The network with what its late lines share, and with the days of records by mode."""
    shared = dict(network.lateness)
    for mode in sorted({line.mode for line in network.lines if line.lateness} & lateness.keys()):
        fields = {name: getattr(lateness[mode], name) for name in Punctuality.model_fields}
        shared[mode] = Punctuality.unchecked(**fields)
    changes = {"lateness": shared, "recorded_days": dict(recorded_days)}
    return network.model_copy(update={key: value for key, value in changes.items() if value})


def group_of(mode: str, name: str) -> str:
    """What the lines that have their spells together share."""
    return f"{mode} {name}".strip()[:300]


def usual_shifts(
    lateness: Lateness, name: str, leaves: Int64[ByTrip], running: Sequence[float]
) -> Float64[ByTrip]:
    """Of a line's trips that set out at some minutes and have run for so many, either way."""
    line = lateness.lines.get(name, _NO_LINE)
    by_running = [_by_running(lateness, minutes) for minutes in running]
    return _by_hour(lateness, leaves) + by_running + line.shift


def _by_hour(lateness: Lateness, leaves: Int64[ByTrip]) -> Float64[ByTrip]:
    starts, shifts = zip(*sorted(lateness.hours.items()) or [(0, 0.0)], strict=True)
    return np.array(shifts, np.float64)[zone_of(starts, leaves)]


def _by_running(lateness: Lateness, minutes: float) -> float:
    return lateness.first_stop + lateness.growth * min(minutes, LONGEST_GROWTH) / 60


def running_late(
    line: Line,
    lateness: Lateness,
    published: Published,
    today: Callable[[Int64[ByTrip]], Float64[ByTrip]] | None = None,
) -> Line:
    """The line with each of its trips late by itself.

    `today` gives further shifts, by the minutes at which the trips set out.
    """
    times = line.times()
    if not len(times):
        return line
    leaves = times[:, 0, _DEPARTURE]
    is_served = [stop is not None for stop in published.stop_ids]
    since_leaving = np.sort(times[:, :, _ARRIVAL] - leaves[:, None], axis=0)
    running = [max(minutes, 0) for minutes in since_leaving[len(times) // 2].tolist()]
    aboard = [max(minutes - running[is_served.index(True)], 0) for minutes in running]
    early = max(-round(lateness.quantiles()[0][1]), 0)
    ahead = _ahead(times, [early + round(lateness.recovery * minutes) for minutes in aboard])

    shifts = lateness.lines.get(published.name, _NO_LINE)
    direction = shifts.towards.get(line.headsign or "", _NO_DIRECTION)
    by_stop = [
        shifts.shift + _by_running(lateness, minutes) + direction.stops.get(stop or "", 0)
        for minutes, stop in zip(running, published.stop_ids, strict=True)
    ]
    by_trip = _by_hour(lateness, leaves)
    if direction.trips:
        by_trip += [direction.trips.get(minute, 0) for minute in leaves.tolist()]
    if today:
        by_trip += today(leaves)
    worked_out = LineLateness.unchecked(
        group=group_of(line.mode, published.name),
        offset=[float(minutes * served) for minutes, served in zip(ahead, is_served, strict=True)],
        weight=list(map(float, is_served)),
        shift=_tidy(by_stop),
        # A trip that can make up no time keeps its place among the days from stop to stop.
        carry=_carried(aboard, lateness.memory) if lateness.recovery else [1.0] * len(aboard),
        trips=_tidy(by_trip),
    )
    return _with(line, worked_out, times, ahead)


def running_live(
    line: Line, lateness: Lateness, published: Published, now: int, predicted: Sequence[int | None]
) -> Line:
    """A line of one trip, whose times are a prediction by which it is so late at each stop.

    Its calls up to `now` are known. After that it strays from the prediction, in the end as far as
    other trips stray: from their median, or from their timetable if it is on time.
    """
    times = line.times()
    ahead_of_now = (times[0, :, _DEPARTURE] - now).clip(0)
    is_served = np.array([stop is not None for stop in published.stop_ids])
    weight = np.sqrt(-np.expm1(-2 * ahead_of_now / lateness.memory)) * is_served
    is_unknown = np.array([each is None for each in predicted]) & (ahead_of_now > 0)
    weight[is_unknown & is_served] = 1
    late = np.array([each or 0 for each in predicted])
    levels, minutes = zip(*lateness.quantiles(), strict=True)
    centre = np.clip(late, 0, max(np.interp(0.5, levels, minutes), 0))
    recovery = max(lateness.recovery, _LIVE_RECOVERY)
    gain = np.minimum(recovery * ahead_of_now, late - min(minutes[0], 0))
    gain = np.rint(np.minimum(gain, weight * (centre - minutes[0])).clip(0))
    ahead = _ahead(times, gain.astype(int).tolist())
    worked_out = LineLateness.unchecked(
        group=group_of(line.mode, published.name),
        offset=np.round((np.array(ahead) - weight * centre) * is_served, 2).tolist(),
        weight=_tidy(weight),
        shift=[0.0] * len(ahead),
        carry=_carried(ahead_of_now.tolist(), lateness.memory),
        trips=[0.0],
        running=True,
    )
    return _with(line, worked_out, times, ahead)


def as_published(line: Line) -> Line:
    """A line without any `lateness` that it has, at the times that the public is told."""
    if line.lateness is None:
        return line
    behind = np.maximum.accumulate(line.lateness.published())
    return line.model_copy(update={"lateness": None}).with_times(line.times() + behind[:, None])


def _ahead(times: Int64[ByTrip, ByStop, ByPart], wanted: list[int]) -> list[int]:
    """By stop, how much sooner the quickest running is. No segment is cut to under a minute."""
    if not any(wanted):
        return wanted
    least_runs = (times[:, 1:, _ARRIVAL] - times[:, :-1, _DEPARTURE]).min(axis=0)
    ahead = [min(wanted[0], int(times.min()))]
    for minutes, run in zip(wanted[1:], least_runs.tolist(), strict=True):
        ahead.append(ahead[-1] + max(min(minutes - ahead[-1], run - 1), 0))
    return ahead


def _carried(minutes: list[int], memory: float) -> list[float]:
    """What is left at each stop of a trip's own score at the one before."""
    return [1.0, *(round(math.exp((last - this) / memory), 3) for last, this in pairwise(minutes))]


def _tidy(values: Sequence[float] | Float64[ByItem]) -> list[float]:
    return list(np.minimum(np.maximum(values, -LARGEST_SHIFT), LARGEST_SHIFT).round(3).tolist())


def _with(
    line: Line, lateness: LineLateness, times: Int64[ByTrip, ByStop, ByPart], ahead: list[int]
) -> Line:
    if any(ahead):
        line = line.with_times(times - np.array(ahead)[:, None])
    return line.model_copy(update={"lateness": lateness, "delay": None})
