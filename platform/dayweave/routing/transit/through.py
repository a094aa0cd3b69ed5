"""Through trips: two trips joined where people stay seated, or where the second waits for the
first.

One is boarded only before the join and left only after it. As a single vehicle it keeps its
lateness across the join, which is just what a block or a timed transfer means.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dayweave.city.geometry import Array, metres_between
from dayweave.city.timetable import IN_SEAT, NOT_IN_SEAT, NOT_SERVED, TIMED_TRANSFER, Timetable
from dayweave.kernels.arrays import ByCall, ByPart, ByTrip, Int32, Int64
from dayweave.routing.transit.transfers import rules_of

_LONGEST_LAYOVER = 20  # minutes
_LONGEST_TIMED_WAIT = 5  # minutes
_SAME_PLACE_METRES = 200


class Pattern(NamedTuple):
    """Trips of one day that make the same calls.

    The two columns of `trips` differ only for through trips. A run with predictions is a pattern
    by itself, whose `times` are those, and which alone has `scheduled` ones.
    """

    line: int  # of the timetable
    calls: Int32[ByCall, ByPart]  # as in the timetable
    times: Array  # minutes, by trip and call: arrival and departure
    trips: Int64[ByTrip, ByPart]  # of the timetable: the one boarded and the one left
    onward: int = -1  # the timetable's line after the join
    join: int = 0  # the first call after it
    seated: bool = False
    scheduled: Array | None = None  # like `times`; of an added trip, the same
    predicted: tuple[int, ...] = ()  # the calls whose times are known today

    @property
    def due(self) -> Array:
        """The times by the timetable."""
        return self.times if self.scheduled is None else self.scheduled

    def only(self, rows: Array) -> "Pattern":
        """The same calls, made by some of the trips."""
        scheduled = None if self.scheduled is None else self.scheduled[rows]
        return self._replace(times=self.times[rows], trips=self.trips[rows], scheduled=scheduled)


class _Join(NamedTuple):
    """Positions among the day's patterns, and the calls at which the one is left for the other."""

    first: int
    leaves: int
    second: int
    enters: int
    seated: bool


def through_trips(timetable: Timetable, patterns: list[Pattern]) -> list[Pattern]:
    """Every pair of trips that can be ridden as one."""
    pairs: dict[_Join, list[tuple[int, int]]] = defaultdict(list)
    for join, one, other in (*_in_seat(timetable, patterns), *_timed(timetable, patterns)):
        pairs[join].append((one, other))
    found = []
    for join, rows in pairs.items():
        first = patterns[join.first]
        second = patterns[join.second]
        cut = join.leaves + 1
        one, other = np.unique(rows, axis=0).T
        calls = np.vstack([first.calls[:cut], second.calls[join.enters :]])
        calls[: cut + 1, 2] = calls[cut - 1 :, 1] = NOT_SERVED
        times = _joined(first.times[one, :cut], second.times[other, join.enters :])
        scheduled = None
        if first.scheduled is not None or second.scheduled is not None:
            scheduled = _joined(first.due[one, :cut], second.due[other, join.enters :])
        trips = np.stack([first.trips[one, 0], second.trips[other, 1]], axis=1)
        predicted = [call for call in first.predicted if call < cut]
        predicted += [cut + call - join.enters for call in second.predicted if call >= join.enters]
        found.append(
            Pattern(
                line=first.line,
                calls=calls,
                times=times,
                trips=trips,
                onward=second.line,
                join=cut,
                seated=join.seated,
                scheduled=scheduled,
                predicted=tuple(predicted),
            )
        )
    return found


def _joined(first: Array, second: Array) -> Array:
    """Two trips' times as one's. The second cannot leave before the first is in."""
    cut = first.shape[1]
    overdue = np.maximum(first[:, -1, 0] - second[:, 0, 1], 0)
    times = np.hstack([first, second + overdue[:, None, None]])
    times[:, cut - 1, 1] = times[:, cut, 0] = times[:, cut - 1, 0]
    return times


def _in_seat(timetable: Timetable, patterns: list[Pattern]) -> Iterator[tuple[_Join, int, int]]:
    """Trips that follow each other in a block without turning back, and those that transfers.txt
    links.
    """
    said = {
        tuple(rule["trips"]): rule["type"]
        for rule in timetable.transfers
        if rule["type"] in (IN_SEAT, NOT_IN_SEAT)
    }
    linked = {trip for pair, kind in said.items() if kind == IN_SEAT for trip in pair}
    blocks = defaultdict(list)
    named = defaultdict(list)
    for number, pattern in enumerate(patterns):
        feed = timetable.routes[timetable.line_route[pattern.line]]["feed"]
        ends = (
            pattern.due[:, 0, 1].tolist(),
            pattern.due[:, -1, 0].tolist(),
            pattern.trips[:, 0].tolist(),
        )
        for row, (start, end, trip) in enumerate(zip(*ends, strict=True)):
            run = start, end, number, row, timetable.trip_id[trip]
            if timetable.trip_block[trip] and not timetable.trip_headway[trip]:
                blocks[feed, timetable.trip_block[trip]].append(run)
            if run[-1] in linked:
                named[run[-1]].append(run)
    candidates = [pair for runs in blocks.values() for pair in pairwise(sorted(runs))]
    for earlier, later in (pair for pair, kind in said.items() if kind == IN_SEAT):
        for run in named[earlier]:
            candidates += [
                (run, following) for following in sorted(named[later]) if following[0] >= run[1]
            ][:1]
    goes_on: dict[tuple[int, int], bool] = {}
    for (_, end, first, one, name), (start, _, second, other, next_name) in candidates:
        if (first, second) not in goes_on:
            goes_on[first, second] = _goes_on(
                *(timetable.stop_at[patterns[n].calls[:, 0]] for n in (first, second))
            )
        kind = said.get((name, next_name))
        if kind == IN_SEAT or (
            kind is None and goes_on[first, second] and 0 <= start - end <= _LONGEST_LAYOVER
        ):
            yield (
                _Join(
                    first=first,
                    leaves=len(patterns[first].calls) - 1,
                    second=second,
                    enters=0,
                    seated=True,
                ),
                one,
                other,
            )


def _goes_on(first: Array, second: Array) -> bool:
    """Whether the second trip starts where the first ends, and is a loop or else does not just go
    back.
    """
    meets, returns, loops = (
        metres_between(first[[-1, 0, 0]], [second[0], second[-1], first[-1]]) <= _SAME_PLACE_METRES
    )
    return bool(meets and (loops or not returns))


def _timed(timetable: Timetable, patterns: list[Pattern]) -> Iterator[tuple[_Join, int, int]]:
    rules = rules_of(timetable)
    timed = [
        stops
        for stops, listed in rules.at.items()
        if any(rule["type"] == TIMED_TRANSFER for rule in listed)
    ]
    arriving = defaultdict(list)
    leaving = defaultdict(list)
    for number, pattern in enumerate(patterns if timed else ()):
        for call, (stop, pickup, drop_off) in enumerate(pattern.calls.tolist()):
            if call and drop_off != NOT_SERVED:
                arriving[stop].append((number, call))
            if call < len(pattern.calls) - 1 and pickup != NOT_SERVED:
                leaving[stop].append((number, call))
    for stops in timed:
        for first, leaves in arriving[stops[0]]:
            for second, enters in leaving[stops[1]]:
                feeder = patterns[first]
                onward = patterns[second]
                wait = onward.times[:, enters, 1] - feeder.times[:, leaves, 0, None]
                for one, other in np.argwhere(
                    (wait >= 0) & (wait <= _LONGEST_TIMED_WAIT) & (first != second)
                ).tolist():
                    rule = rules.between(stops, (feeder.trips[one, 0], onward.trips[other, 0]))
                    if rule and rule["type"] == TIMED_TRANSFER:
                        yield (
                            _Join(
                                first=first,
                                leaves=leaves,
                                second=second,
                                enters=enters,
                                seated=False,
                            ),
                            one,
                            other,
                        )
