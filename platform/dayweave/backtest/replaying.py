"""Replays one plan on the observed days, by the rules that it was planned with."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dayweave.backtest.running import NOT_RECORDED, Running
from dayweave.choice_set.unpriced import UnpricedLine
from dayweave.kernels.arrays import (
    Bool,
    ByDay,
    ByItem,
    ByStop,
    ByTrip,
    ByZone,
    Float64,
    Int16,
    Int64,
)
from dayweave.model.support import CANCELLED
from dayweave.supernetwork.moves import Hops
from dayweave.supernetwork.product import Supernetwork
from dayweave.supernetwork.replay import replay, slack
from dayweave.supernetwork.steps.outcome import STRANDED, Days, Outcome

_MIGHT_BE_LATE = 5  # minutes; an unrecorded trip due so long before a traveller might be caught
_LEAST_COVERED = 0.9  # of a day's draws


@dataclass(frozen=True)
class _RecordedDays:
    """Each observed day comes `draws` times in a row, with other delays for all but its trips."""

    others: Days
    trips: Mapping[str, Int16[ByTrip, ByStop, ByDay]]
    draws: int

    @property
    def zones(self) -> tuple[int, ...]:
        return self.others.zones

    def __len__(self) -> int:
        return len(self.others)

    def of(self, component: str) -> Int16[ByDay, ByZone]:
        return self.others.of(component)

    def delay(self, component: str, minutes: Int64[ByDay]) -> Int64[ByDay]:
        return self.others.delay(component, minutes)

    def lateness_range(self, line: str) -> tuple[int, int]:
        late = self.trips[line]
        return int(late.min(initial=0)), int(late.max(initial=0, where=late < CANCELLED))

    def lateness(self, line: str, trips: Int64[ByItem]) -> Int16[ByTrip, ByStop, ByDay]:
        return self.trips[line][trips].repeat(self.draws, axis=2)


def on_time_by_day(
    supernetwork: Supernetwork,
    path: Hops,
    lines: Sequence[UnpricedLine],
    running: Running,
    others: Days,
) -> Float64[ByDay]:
    """The share of each observed day's draws that are on time, or NaN if it is not covered.

    The network has the feed's times, and its `lines` are given as they were cut. `others` has what
    records cannot know, for a whole number of draws a day.
    """
    network = supernetwork.problem.network
    moves = (supernetwork.moves[hop.move] for hop in path)
    ridden = {each.line for move in moves for each in supernetwork.rides.callings.get(move, ())}
    as_cut = {line.id: line for line in lines}
    trips = {
        line.id: running.lateness(as_cut[line.id], line.times())
        for line in (network.lines[number] for number in ridden)
    }
    days = _RecordedDays(others=others, trips=trips, draws=len(others) // len(running.days))
    outcomes = replay(supernetwork, path, days)
    is_covered = np.ones(len(days), np.bool_)
    is_going = np.ones(len(days), np.bool_)
    for outcome in outcomes:
        if outcome.boarded:
            is_covered &= ~(is_going & _might_differ(supernetwork, outcome, days))
            is_going &= outcome.boarded.line != STRANDED
    covered = is_covered.reshape(-1, days.draws).sum(axis=1)
    on_time = (is_covered & (slack(outcomes) >= 0)).reshape(-1, days.draws).sum(axis=1)
    counts = covered >= _LEAST_COVERED * days.draws
    return np.where(counts, on_time / np.maximum(covered, 1), np.nan)


def _might_differ(supernetwork: Supernetwork, ride: Outcome, days: _RecordedDays) -> Bool[ByDay]:
    """Whether a trip that the records lack might have been taken in place of the one that was."""
    assert ride.boarded is not None
    network = supernetwork.problem.network
    ready = ride.start + network.board
    arrived = np.where(ride.boarded.line == STRANDED, np.inf, ride.end - network.alight)
    might = np.zeros(len(days), np.bool_)
    for calling in supernetwork.rides.callings[ride.move]:
        line = network.lines[calling.line]
        late = days.trips[line.id][:, [calling.board, calling.alight]]
        is_unknown = (late == NOT_RECORDED).any(axis=1) & ~(late == CANCELLED).any(axis=1)
        times = line.times()
        # A trip that was seen to leave is known to have been caught or missed.
        was_seen = late[:, 0] < CANCELLED
        leaves = times[:, calling.board, 1, None] + np.where(was_seen, late[:, 0], _MIGHT_BE_LATE)
        due = times[:, calling.alight, 0, None]
        trips = np.flatnonzero(is_unknown.any(axis=1))
        fits = leaves[trips].repeat(days.draws, axis=1) >= ready
        fits &= due[trips] <= arrived
        might |= (fits & is_unknown[trips].repeat(days.draws, axis=1)).any(axis=0)
    return might
