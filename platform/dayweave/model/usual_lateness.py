"""The default lateness of trains and buses."""

from functools import cache

from dayweave.model.lateness import Lateness


@cache
def usual_lateness() -> dict[str, Lateness]:
    """By mode."""
    return {
        "train": Lateness(minutes={0.25: 0, 0.5: 1.6, 0.9: 6.5, 0.99: 14}, cancelled=0.008),
        "bus": Lateness(minutes={0.05: 0, 0.5: 1.2, 0.9: 4, 0.99: 12}),
    }
