"""What a backtest finds, and the words for it."""

from collections.abc import Mapping
from typing import Any, Literal, TypedDict

from dayweave.results.containers import Summary, Table
from dayweave.results.text import percent

Verdict = Literal["holds", "too hopeful", "too cautious", "too few days"]

_VERDICTS: dict[Verdict, str] = {
    "holds": "The claim holds, as far as these days can tell.",
    "too hopeful": "The claim is too hopeful.",
    "too cautious": "The claim is too cautious.",
    "too few days": "These are too few days to judge the claim.",
}


class Shares(TypedDict):
    """The share of some plans' days that was to be on time, and the share that was.

    `interval` is the 95% one of `real`, and None if there is only one day.
    """

    plans: int
    days: int
    claimed: float
    real: float
    interval: list[float] | None


class AskedRow(Shares):
    """The plans of the travellers who asked for one reliability."""

    reliability: float


class BandRow(Shares):
    """The plans whose claims are much the same."""

    band: str


class DayRow(TypedDict):
    """The plans that one day's records cover."""

    date: str
    plans: int
    claimed: float
    real: float


class TestedRow(TypedDict):
    """One plan, by its id."""

    traveller: str
    plan: str
    reliability: float
    days: int
    claimed: float
    real: float
    interval: list[float] | None


class Backtest(Summary):
    """A scenario's plans on observed days. It has the keys of `Shares`, for all plans together."""

    scenario: str
    records: str  # the name of the file or folder
    plans: int
    days: int
    claimed: float
    real: float
    interval: list[float] | None
    verdict: Verdict
    fitted_on: list[str]  # those of the dates that the scenario's settings were learnt from
    plans_left_out: dict[str, int]  # by reason
    rows: int
    rows_left_out: dict[str, int]
    by_reliability: Table[AskedRow]
    by_claim: Table[BandRow]
    by_day: Table[DayRow]
    by_traveller: Table[TestedRow]


def counted(count: int, noun: str) -> str:
    """A number with a noun whose plural is regular."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def interval_text(interval: list[float] | None) -> str:
    """Its two ends, or nothing."""
    return " to ".join(map(percent, interval or ()))


def finding(found: Mapping[str, Any]) -> str:
    """The claimed and the real share of a whole backtest, with the verdict."""
    within = f" (95% interval {interval_text(found['interval'])})" if found["interval"] else ""
    return (
        f"On {counted(found['days'], 'observed day')}, {counted(found['plans'], 'plan')} claimed "
        f"{percent(found['claimed'])} on time and had {percent(found['real'])}{within}. "
        + _VERDICTS[found["verdict"]]
    )


def fitted_warning(found: Mapping[str, Any]) -> str:
    """For a backtest on days that the scenario has seen."""
    return (
        f"The scenario's settings were fitted on {len(found['fitted_on']):,} of the "
        f"{counted(found['days'], 'day')} tested, which flatters its claims"
    )
