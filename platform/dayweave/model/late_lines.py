"""Puts a mode's lateness on a line.

Delays are never negative. So where trips can be early or make up time, the line's timetable becomes
their quickest running, and a trip that keeps to the published times is `offset` behind it.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dayweave.kernels.arrays import ByPart, ByStop, ByTrip, Float64, Int64
from dayweave.model.fields import value_at
from dayweave.model.lateness import DirectionShifts, Lateness, LineLateness, LineShifts, Punctuality
from dayweave.model.network import Line, Network

LONGEST_GROWTH = 90  # minutes of running, after which lateness grows no more
_LIVE_RECOVERY = 0.15  # the least share of its running that a late vehicle may make up
_ARRIVAL, _DEPARTURE = range(2)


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


def usual_shift(lateness: Lateness, name: str, leaves: int, running: float) -> float:
    """Of a line's trip that sets out at a minute and has run for so many, whichever way it goes."""
    line = lateness.lines.get(name)
    return _by_hour(lateness, leaves) + _by_running(lateness, running) + (line.shift if line else 0)


def _by_hour(lateness: Lateness, leaves: int) -> float:
    return value_at(lateness.hours, leaves) if lateness.hours else 0.0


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
    first = next(at for at, stop in enumerate(published.stop_ids) if stop is not None)
    running = np.median(times[:, :, _ARRIVAL] - times[:, :1, _DEPARTURE], axis=0).clip(0)
    aboard = (running - running[first]).clip(0)
    early = min(max(-round(lateness.quantiles()[0][1]), 0), int(times.min()))
    ahead = early + _made_up(times, np.rint(lateness.recovery * aboard))
    shifts = lateness.lines.get(published.name) or LineShifts()
    direction = shifts.towards.get(line.headsign or "") or DirectionShifts()
    by_stop = [
        shifts.shift + _by_running(lateness, minutes) + direction.stops.get(stop or "", 0)
        for minutes, stop in zip(running.tolist(), published.stop_ids, strict=True)
    ]
    leaves = times[:, 0, _DEPARTURE].tolist()
    by_trip = [_by_hour(lateness, each) + direction.trips.get(each, 0) for each in leaves]
    if today:
        by_trip = (by_trip + today(times[:, 0, _DEPARTURE])).tolist()
    is_served = np.arange(len(ahead)) >= first
    # A trip that can make up no time keeps its place among the days from stop to stop.
    fading = np.diff(aboard, prepend=0) / lateness.memory if lateness.recovery else 0 * aboard
    worked_out = LineLateness.unchecked(
        group=group_of(line.mode, published.name),
        offset=(ahead * is_served).astype(float).tolist(),
        weight=is_served.astype(float).tolist(),
        shift=_tidy(by_stop),
        carry=_tidy(np.exp(-fading)),
        trips=_tidy(by_trip),
    )
    return _with(line, worked_out, times, ahead)


def running_live(
    line: Line, lateness: Lateness, published: Published, now: int, late: Sequence[int]
) -> Line:
    """A line of one trip, whose times are a prediction by which it is `late` at each stop.

    Its calls up to `now` are known. After that it strays from the prediction, in the end as far as
    other trips stray: from their median, or from their timetable if it is on time.
    """
    times = line.times()
    ahead_of_now = (times[0, :, _DEPARTURE] - now).clip(0)
    is_served = np.array([stop is not None for stop in published.stop_ids])
    weight = np.sqrt(-np.expm1(-2 * ahead_of_now / lateness.memory)) * is_served
    levels, minutes = zip(*lateness.quantiles(), strict=True)
    centre = np.clip(late, 0, max(np.interp(0.5, levels, minutes), 0))
    recovery = max(lateness.recovery, _LIVE_RECOVERY)
    gain = np.minimum(recovery * ahead_of_now, np.array(late) - min(minutes[0], 0))
    gain = np.rint(np.minimum(gain, weight * (centre - minutes[0])).clip(0))
    ahead = min(int(gain[0]), int(times.min())) + _made_up(times, gain - gain[0])
    worked_out = LineLateness.unchecked(
        group=group_of(line.mode, published.name),
        offset=np.round((ahead - weight * centre) * is_served, 2).tolist(),
        weight=_tidy(weight),
        shift=[0.0] * len(ahead),
        carry=_tidy(np.exp(-np.diff(ahead_of_now, prepend=ahead_of_now[0]) / lateness.memory)),
        trips=[0.0],
        running=True,
    )
    return _with(line, worked_out, times, ahead)


def _made_up(times: Int64[ByTrip, ByStop, ByPart], wanted: Float64[ByStop]) -> Int64[ByStop]:
    """The minutes that can be made up by each stop, if no segment is to take less than one."""
    least_runs = (times[:, 1:, _ARRIVAL] - times[:, :-1, _DEPARTURE]).min(axis=0)
    made_up = [0]
    for minutes, run in zip(wanted[1:].tolist(), least_runs.tolist(), strict=True):
        made_up.append(made_up[-1] + max(min(math.floor(minutes) - made_up[-1], run - 1), 0))
    return np.array(made_up)


def _tidy(values: Sequence[float] | Float64[ByStop]) -> list[float]:
    return list(np.round(np.clip(values, -8, 8), 3).tolist())


def _with(
    line: Line, lateness: LineLateness, times: Int64[ByTrip, ByStop, ByPart], ahead: Int64[ByStop]
) -> Line:
    if ahead.any():
        line = line.with_times(times - ahead[:, None])
    return line.model_copy(update={"lateness": lateness, "delay": None})
