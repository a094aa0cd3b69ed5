"""How a search is asked to run."""

from dataclasses import dataclass

from dayweave.errors import InputError

TIMINGS = ("committed", "hindsight")
MOST_ALTERNATIVES = 50
DAYS = 10_000  # to simulate
MOST_DAYS = 1_000_000


@dataclass(frozen=True)
class Request:
    """The limits are in seconds and gigabytes, for one traveller."""

    timing: str = "committed"
    alternatives: int = 0
    bounds: bool = True
    non_dominated: bool = False
    time_limit: float = 60.0
    memory_limit: float = 4.0

    def __post_init__(self) -> None:
        if self.timing not in TIMINGS:
            raise InputError(f"timing: '{self.timing}' is unknown; use {' or '.join(TIMINGS)}")
        if not 0 <= self.alternatives <= MOST_ALTERNATIVES:
            raise InputError(
                f"alternatives: {self.alternatives} will not do; ask for 0 to {MOST_ALTERNATIVES}"
            )
        if self.non_dominated and self.timing != "hindsight":
            raise InputError(
                "Non-dominated plans are defined for the paper's labels; add --timing hindsight"
            )
        for name in ("time_limit", "memory_limit"):
            if not getattr(self, name) > 0:
                raise InputError(
                    f"{name.replace('_', ' ')}: {getattr(self, name)} will not do; "
                    "give a number above 0"
                )
