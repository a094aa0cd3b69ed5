"""From each plan's days to the claimed and the real shares."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dayweave.backtest.intervals import interval
from dayweave.kernels.arrays import ByDay, Float64
from dayweave.results.backtest import (
    AskedRow,
    BandRow,
    DayRow,
    Shares,
    TestedRow,
    Verdict,
)
from dayweave.results.containers import Table

_BANDS = {
    "under 70%": 0.0,
    "70–80%": 0.7,
    "80–90%": 0.8,
    "90–95%": 0.9,
    "95–98%": 0.95,
    "98% or more": 0.98,
}
_WIDEST_TELLING = 0.2  # an interval wider than this bears out no claim


class Tested(NamedTuple):
    """A plan that some day covers. It is `on_time` for a share of each, or NaN if not covered."""

    traveller: str
    plan: str
    reliability: float
    claimed: float
    on_time: Float64[ByDay]


def shares(tested: Sequence[Tested]) -> Shares:
    """Over all the days that count for these plans."""
    on_time = np.array([each.on_time for each in tested])
    counts = ~np.isnan(on_time)
    claimed = np.average([each.claimed for each in tested], weights=counts.sum(axis=1))
    return Shares(
        plans=len(tested),
        days=int(counts.any(axis=0).sum()),
        claimed=round(float(claimed), 6),
        real=round(float(np.nanmean(on_time)), 6),
        interval=interval(np.nansum(on_time, axis=0), counts.sum(axis=0).astype(float)),
    )


def verdict(found: Shares) -> Verdict:
    """Where the claim lies against the interval."""
    if found["interval"] is None:
        return "too few days"
    low, high = found["interval"]
    if found["claimed"] > high:
        return "too hopeful"
    if found["claimed"] < low:
        return "too cautious"
    return "holds" if high - low <= _WIDEST_TELLING else "too few days"


def by_reliability(tested: Sequence[Tested]) -> Table[AskedRow]:
    """A row for each that was asked for."""
    return Table(
        AskedRow(reliability=asked, **shares([one for one in tested if one.reliability == asked]))
        for asked in sorted({each.reliability for each in tested})
    )


def by_claim(tested: Sequence[Tested]) -> Table[BandRow]:
    """A row for each band that has a plan."""
    claims = [each.claimed for each in tested]
    bands = np.searchsorted(list(_BANDS.values()), claims, side="right") - 1
    return Table(
        BandRow(band=name, **shares([tested[at] for at in np.flatnonzero(bands == band).tolist()]))
        for band, name in enumerate(_BANDS)
        if band in bands
    )


def by_day(tested: Sequence[Tested], dates: Sequence[str]) -> Table[DayRow]:
    """A row for each date that counts for some plan."""
    on_time = np.array([each.on_time for each in tested])
    claims = np.array([each.claimed for each in tested])
    return Table(
        DayRow(
            date=date,
            plans=int(counts.sum()),
            claimed=round(float(claims[counts].mean()), 6),
            real=round(float(today[counts].mean()), 6),
        )
        for date, today, counts in zip(dates, on_time.T, ~np.isnan(on_time.T), strict=True)
        if counts.any()
    )


def by_traveller(tested: Sequence[Tested]) -> Table[TestedRow]:
    """A row for each plan."""
    rows: Table[TestedRow] = Table()
    for each in tested:
        found = shares([each])
        rows.append(
            TestedRow(
                traveller=each.traveller,
                plan=each.plan,
                reliability=each.reliability,
                days=found["days"],
                claimed=found["claimed"],
                real=found["real"],
                interval=found["interval"],
            )
        )
    return rows
