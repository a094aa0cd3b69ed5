"""What sums up a plan's disutilities over the support points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

KINDS = ("expected", "worst", "cvar", "quantile")
ROUNDING = 1e-9  # probabilities that differ by less are equal


@dataclass(frozen=True)
class Objective:
    """`expected`, `worst`, or `cvar` or `quantile` at a level."""

    kind: str = "expected"
    level: float = 0.0

    @staticmethod
    def parse(value: object) -> "Objective":
        """Read `expected`, `worst`, `{cvar: 0.9}` or `{quantile: 0.9}`."""
        if isinstance(value, Objective):
            return value
        if isinstance(value, str) and value.strip().lower() in KINDS[:2]:
            return Objective(value.strip().lower())
        if isinstance(value, dict) and len(value) == 1:
            ((key, level),) = value.items()
            if (kind := str(key).lower()) in KINDS[2:]:
                if (
                    isinstance(level, bool)
                    or not isinstance(level, int | float)
                    or not 0 <= level <= 1
                ):
                    raise ValueError(
                        f"the level of {kind} must be a number from 0 to 1, such as 0.9"
                    )
                return Objective(kind=kind, level=float(level))
        raise ValueError(
            f"{value!r} is not an objective; "
            f"write expected, worst, {{cvar: 0.9}} or {{quantile: 0.9}}"
        )

    def written(self) -> str | dict[str, float]:
        """The form that files use."""
        return self.kind if self.kind in KINDS[:2] else {self.kind: self.level}

    def of(self, disutilities: Sequence[float], probabilities: Sequence[float]) -> float:
        """The objective of one disutility for each support point."""
        if self.kind == "expected":
            return math.fsum(d * p for d, p in zip(disutilities, probabilities, strict=True))
        if self.kind == "worst" or self.level == 1:
            return max(disutilities)
        threshold = quantile(disutilities, probabilities, self.level)
        if self.kind == "quantile":
            return threshold
        excess = math.fsum(
            max(d - threshold, 0) * p for d, p in zip(disutilities, probabilities, strict=True)
        )
        return threshold + excess / (1 - self.level)


def quantile(values: Sequence[float], probabilities: Sequence[float], level: float) -> float:
    """The least value whose cumulative probability reaches a level."""
    reached = 0.0
    for value, probability in sorted(zip(values, probabilities, strict=True)):
        reached += probability
        if reached >= level - ROUNDING:
            return value
    return max(values)
