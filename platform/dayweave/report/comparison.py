"""How plans differ: two of them, or those of two scenarios."""

from collections import Counter
from collections.abc import Iterable, Mapping
from statistics import fmean
from typing import Any, NamedTuple

from rapidfuzz.distance import Levenshtein

from dayweave.model.clock import clock
from dayweave.results.containers import Table
from dayweave.results.household import AgreementFacts
from dayweave.results.plan import Plan, mode_rank
from dayweave.results.rows import plan_row
from dayweave.results.summaries import (
    Agreed,
    AgreementChangeRow,
    ChangeRow,
    Comparison,
    HouseholdChangeRow,
    MeanRow,
    ModeShareRow,
)

SAME_VALUE = 1e-6


def pattern(plan: Plan) -> tuple[str, ...]:
    """A plan as the sequence that distances compare: each trip's mode and end, and each
    activity.
    """
    words: list[str] = []
    for step in plan.steps:
        if step.mode and words[-2:-1] == [step.mode] and step.kind == "route":
            words[-1] = str(step.destination)
        elif step.mode:
            words += [step.mode, str(step.destination)]
        elif step.activity:
            words.append(step.activity)
    return tuple(words)


def distance(first: Plan, second: Plan) -> float:
    """The Levenshtein distance between two patterns, over the length of the longer."""
    return Levenshtein.normalized_distance(pattern(first), pattern(second))


class Digest(NamedTuple):
    """What is kept of each plan when there are many."""

    mode: str
    leaves: int | None
    returns: int
    value: float
    money: float
    on_time: float
    pattern: tuple[str, ...]
    stale: bool
    currency: str | None
    agreed: Agreed | None = None


def digests(plans: Iterable[Plan], agreed: Mapping[str, Agreed] | None = None) -> dict[str, Digest]:
    """By traveller. A member's has what their household has `agreed`."""
    found = {}
    for plan in plans:
        row = plan_row(plan)
        found[plan.traveller] = Digest(
            mode=row["main_mode"],
            leaves=plan.leaves,
            returns=plan.returns,
            value=plan.value,
            money=plan.money,
            on_time=row["on_time"],
            pattern=pattern(plan),
            stale=bool(plan.stale),
            currency=plan.currency,
            agreed=agreed.get(plan.household) if agreed and plan.household else None,
        )
    return found


def headline(days: list[Digest]) -> dict[str, Any]:
    """Means over some plans."""
    leaving = [each.leaves for each in days if each.leaves is not None]
    return {
        "disutility": round(fmean(each.value for each in days), 4),
        "money": round(fmean(each.money for each in days), 4),
        "on_time": round(fmean(each.on_time for each in days), 4),
        "departure": clock(round(fmean(leaving))) if leaving else None,
    }


def mode_shares(*sides: list[Digest]) -> dict[str, list[float]]:
    """The share of each side's travellers that has each main mode."""
    counts = [Counter(each.mode for each in side) for side in sides]
    modes = sorted({mode for count in counts for mode in count}, key=mode_rank)
    return {mode: [round(count[mode] / count.total(), 4) for count in counts] for mode in modes}


def compare(
    names: tuple[str, str], before: Mapping[str, Digest], after: Mapping[str, Digest]
) -> Comparison:
    """Figures are over the travellers with a plan in both, so that losing a plan does not look like
    a gain.
    """
    both = [traveller for traveller in before if traveller in after]
    sides = [[side[traveller] for traveller in both] for side in (before, after)]
    changes = [row for each in zip(both, *sides, strict=True) if (row := _change(*each))["changed"]]
    changes.sort(key=lambda row: -abs(row["disutility_change"]))
    first, second = map(headline, sides) if both else ({}, {})
    households = _in_both(before, after)
    terms = [_changed_terms(*each) for each in households]
    return Comparison(
        before=names[0],
        after=names[1],
        travellers=len(both),
        changed=len(changes),
        gain=sum(row["disutility_change"] < 0 for row in changes),
        lose=sum(row["disutility_change"] > 0 for row in changes),
        mean_distance=round(sum(row["distance"] for row in changes) / max(len(both), 1), 4),
        only_before=[traveller for traveller in before if traveller not in after],
        only_after=[traveller for traveller in after if traveller not in before],
        means=Table(MeanRow(figure=name, before=first[name], after=second[name]) for name in first),
        mode_shares=Table(
            ModeShareRow(mode=mode, before=a, after=b)
            for mode, (a, b) in mode_shares(*sides).items()
        ),
        changes=Table(changes),
        households=Table(map(_household_change, households, terms)),
        agreement_changes=Table(row for rows in terms for row in rows),
    )


def _in_both(
    before: Mapping[str, Digest], after: Mapping[str, Digest]
) -> list[tuple[Agreed, Agreed]]:
    """The households' agreements before and after, with the greatest change of value first."""
    old, new = (
        {each.agreed.household: each.agreed for each in side.values() if each.agreed}
        for side in (before, after)
    )
    pairs = [(old[name], new[name]) for name in sorted(old.keys() & new.keys())]
    return sorted(pairs, key=lambda pair: -round(abs(pair[1].value - pair[0].value), 6))


def _household_change(
    pair: tuple[Agreed, Agreed], terms: list[AgreementChangeRow]
) -> HouseholdChangeRow:
    before, after = pair
    return HouseholdChangeRow(
        household=before.household,
        value_before=before.value,
        value_after=after.value,
        on_time_before=before.on_time,
        on_time_after=after.on_time,
        changed=[row["name"] for row in terms],
    )


def _changed_terms(before: Agreed, after: Agreed) -> list[AgreementChangeRow]:
    old = _in_words(before.terms)
    new = _in_words(after.terms)
    return [
        AgreementChangeRow(
            household=before.household,
            kind=kind,
            name=name,
            before=old.get((kind, name)),
            after=new.get((kind, name)),
        )
        for kind, name in old | new
        if old.get((kind, name)) != new.get((kind, name))
    ]


def _in_words(agreement: AgreementFacts) -> dict[tuple[str, str], str]:
    """By kind and name. A place goes by its name, as its option's number may differ."""
    words = {("task", task): doer or "nobody" for task, doer in agreement["tasks"].items()}
    for joint, meeting in agreement["together"].items():
        words["together", joint] = f"{meeting['place']} at {meeting['start']}"
    for vehicle, keeping in agreement["vehicles"].items():
        keepers = f" until {keeping['handover']}, then ".join(keeping["keepers"])
        words["vehicle", vehicle] = keepers or "nobody"
    return words


def _change(traveller: str, before: Digest, after: Digest) -> ChangeRow:
    more = after.value - before.value
    differs = {
        "mode": before.mode != after.mode,
        "pattern": before.pattern != after.pattern,
        "departure": before.leaves != after.leaves,
        "disutility": abs(more) > SAME_VALUE,
    }
    return ChangeRow(
        traveller=traveller,
        changed=[way for way, holds in differs.items() if holds],
        mode_before=before.mode,
        mode_after=after.mode,
        disutility_change=round(more, 6) if differs["disutility"] else 0.0,
        on_time_change=round(after.on_time - before.on_time, 4),
        departure_change=None
        if before.leaves is None or after.leaves is None
        else after.leaves - before.leaves,
        distance=round(Levenshtein.normalized_distance(before.pattern, after.pattern), 4),
    )
