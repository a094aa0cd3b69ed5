"""Staying at home, with every vehicle there, until a minute that the plan chooses."""

from collections.abc import Mapping

import numpy as np

from dayweave.kernels.arrays import ByNode, Float64, Int32
from dayweave.model.problem import Problem
from dayweave.supernetwork.moves import Hop, Links, Move
from dayweave.supernetwork.spots import Spots
from dayweave.supernetwork.steps.outcome import DaySoFar, Outcome
from dayweave.supernetwork.steps.pieces import Piece, make_piece
from dayweave.supernetwork.steps.rule import SameEveryDay


class StayRule(SameEveryDay):
    """Every tour from home opens with a stay, which may take no time."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.moves = [Move(kind="stay")]

    def links(self, spots: Spots, numbers: Mapping[Move, int]) -> list[Links]:
        return [Links.of([(spots.arriving, spots.leaving, numbers[self.moves[0]])])]

    def rate(self, done: Int32[ByNode] | int) -> Float64[ByNode]:
        """The disutility of a minute's stay with these activities done."""
        opens_the_day = np.equal(done, 0) & (not self.problem.under_way)
        return np.where(opens_the_day, 0.0, self.preferences.stay)

    def replay(self, move: Move, hop: Hop, so_far: DaySoFar) -> Outcome:
        outcome = Outcome(move, start=so_far.minute, end=np.maximum(so_far.minute, hop.until))
        outcome.waiting += self.rate(hop.done) * (outcome.end - outcome.start)
        return outcome

    def pieces(self, move: Move, day_start: int) -> list[Piece]:
        """The link is free and instant. The searches choose how long to wait at its head."""
        return [make_piece(start=day_start, minutes=0, base=0.0)]
