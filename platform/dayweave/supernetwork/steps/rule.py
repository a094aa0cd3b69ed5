"""What the rule for a kind of step must say."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from dayweave.kernels.arrays import (
    ByComponent,
    ByItem,
    ByMove,
    ByPoint,
    BySlot,
    ByZone,
    Float64,
    Int16,
    Int32,
    Int64,
    Records,
)
from dayweave.model.fields import value_at
from dayweave.model.problem import Problem
from dayweave.model.support import zone_of
from dayweave.supernetwork.moves import Hop, Links, Move
from dayweave.supernetwork.spots import Spots
from dayweave.supernetwork.steps.outcome import DaySoFar, Outcome
from dayweave.supernetwork.steps.pieces import PIECE, UNUSED, Periods, Piece

NO_DELAY = -1  # in place of the number of a component that the support points lack


class Rows(NamedTuple):
    """The tables of some support points."""

    pieces: Records[ByPoint, BySlot]
    tariff: Int32[ByPoint, BySlot]  # of a ride's pieces; it has no slots unless tickets matter
    first_point: int  # among the problem's


Delays = Int16[ByPoint, ByComponent, ByZone]
Tabulator = Callable[[Rows, Delays], None]


class StepRule(ABC):
    """Where one kind of step is allowed, when it ends and what it costs.

    The last two are said twice, side by side. `replay` takes one minute on each of many days, to
    report on a plan. `tabulator` takes every minute on a few days, for the search. A test holds
    the two to each other.
    """

    moves: list[Move]

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.network = problem.network
        self.traveller = problem.traveller
        self.preferences = problem.traveller.preferences

    @abstractmethod
    def links(self, spots: Spots, numbers: Mapping[Move, int]) -> list[Links]:
        """Between which spots its moves, which have these `numbers`, can be made."""

    @abstractmethod
    def replay(self, move: Move, hop: Hop, so_far: DaySoFar) -> Outcome:
        """Take a step on each day. What the state adds to its cost is left to `link_cost`."""

    @abstractmethod
    def most_pieces(self, move: Move, periods: Periods) -> int:
        """How many pieces a move may need."""

    @abstractmethod
    def tabulator(self, first_slot: Int64[ByMove], periods: Periods) -> Tabulator:
        """A function that fills the slots of its moves in some support points' rows."""

    def components(self, move: Move) -> list[str]:
        """Those whose delays a move depends on."""
        return []

    def deadline(self, move: Move, fewest_minutes: int) -> int | None:
        """A minute such that beginning after it is late by at least the difference, on any day."""
        return None

    def mode_rate(self, mode: str, minutes: Int64[ByItem]) -> Float64[ByItem]:
        """The disutility of a minute in a mode, when setting out at each of some minutes."""
        profile = self.preferences.modes.get(mode, self.preferences.time)
        if not isinstance(profile, dict):
            return np.full(len(minutes), profile, np.float64)
        times = list(profile)
        rates = np.array([value_at(profile, time) for time in times], np.float64)
        return rates[zone_of(times, minutes)]

    def component_number(self, component: str) -> int:
        """Where the support points hold a component's delays."""
        return self.problem.support.index.get(component, NO_DELAY)


class SameEveryDay(StepRule):
    """A step that no delay touches, so that its pieces can be listed in plain Python."""

    @abstractmethod
    def pieces(self, move: Move, day_start: int) -> list[Piece]:
        """A move's pieces, in order, of which the first starts at `day_start`."""

    def most_pieces(self, move: Move, periods: Periods) -> int:
        return len(self.pieces(move, int(periods.start[0])))

    def tabulator(self, first_slot: Int64[ByMove], periods: Periods) -> Tabulator:
        day_start = int(periods.start[0])
        pieces = [each for move in self.moves for each in (*self.pieces(move, day_start), UNUSED)]
        row = np.zeros(len(pieces), PIECE)
        for field, values in zip(Piece._fields, zip(*pieces, strict=True), strict=False):
            row[field] = values

        def fill(rows: Rows, delays: Delays) -> None:
            rows.pieces[:, first_slot[0] : first_slot[-1]] = row

        return fill
