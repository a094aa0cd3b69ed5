"""The text that commands print for travellers' and households' days."""

from __future__ import annotations

import shlex
import shutil
import sys
from collections.abc import Iterable, Iterator

import dayweave
from dayweave.results.household import HouseholdPlan
from dayweave.results.plan import Plan
from dayweave.results.text import day_text

_NARROWEST = 72


def text(found: Plan | HouseholdPlan, *, directions: bool = False) -> str:
    """A plan; or a household, with each member's `directions` or else how to get them."""
    if isinstance(found, Plan):
        return day_text(found)
    from dayweave.results.household_text import WIDTH, household_text, member_text

    width = max(shutil.get_terminal_size().columns, _NARROWEST) if sys.stdout.isatty() else WIDTH
    overview = household_text(found, width)
    if directions:
        return "\n\n".join([overview, *(member_text(plan, found) for plan in found.plans)])
    if found.scenario:
        command = shlex.join(["dayweave", "show", found.scenario, found.plans[0].traveller])
        return f"{overview}\n\n  For a member's day in full: {command}"
    return f"{overview}\n\n  For each member's day in full, add --directions."


def stored_text(
    store: dayweave.Connection,
    scenario: str,
    found: Plan | HouseholdPlan,
    *,
    directions: bool = False,
) -> str:
    """The same, but that a member's plan says what their household's agreement binds them to."""
    if isinstance(found, Plan) and (household := _household_of(store, scenario, found)):
        from dayweave.results.household_text import member_text

        return member_text(found, household)
    return text(found, directions=directions)


def each_text(store: dayweave.Connection, scenario: str, plans: Iterable[Plan]) -> Iterator[str]:
    """One for each household that has something to agree on, and one for everybody else."""
    shown = set()
    for plan in plans:
        if plan.household in shown:
            continue
        household = _household_of(store, scenario, plan)
        if household and any(household.agreement.values()):
            shown.add(household.household)
            yield text(household)
        else:
            yield text(plan)


def _household_of(store: dayweave.Connection, scenario: str, plan: Plan) -> HouseholdPlan | None:
    """None if they have none, or its members have changed so that it has no agreement."""
    if plan.household is None:
        return None
    try:
        found = store.show(scenario, plan.household)
    except dayweave.InputError:
        return None
    return found if isinstance(found, HouseholdPlan) else None
