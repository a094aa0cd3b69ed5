"""What a search has found and proved so far."""

import math
from dataclasses import dataclass

from dayweave.kernels.arrays import ByHop, ByPoint, Int64
from dayweave.supernetwork.moves import Hops

TOLERANCE = 2e-6  # plans whose values differ by less are ties


@dataclass
class Result:
    """The best `path` known, whose `value` is the upper bound, and how far the proof has come."""

    value: float = math.inf
    path: Hops | None = None
    # With hindsight timing: the minute at which each point begins each hop, then ends the day.
    starts: Int64[ByHop, ByPoint] | None = None
    lower_bound: float = 0.0  # no plan has a lower value
    stopped_by: str | None = None  # the limit that was reached
    nodes: int = 0  # of the largest graph
    links: int = 0
    labels: int = 0

    @property
    def proved(self) -> bool:
        """Whether nothing better exists. That includes a proof that there is no plan."""
        return self.lower_bound >= self.value

    @property
    def gap(self) -> float:
        """By how much another plan might be better."""
        return max(self.value - self.lower_bound, 0.0)

    def raise_lower_bound(self, *bounds: float) -> None:
        """Every plan is known to have at least one of these values, so the least holds for all."""
        self.lower_bound = max(self.lower_bound, min(bounds))
