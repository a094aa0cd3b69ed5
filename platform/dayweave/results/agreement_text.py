"""A household's agreement in words: what it says, what it asks of a member, and its rivals."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

from dayweave.model.money import decimals
from dayweave.results.household import (
    AgreementFacts,
    HouseholdPlan,
    KeepingFacts,
    MeetingFacts,
    OtherAgreement,
)
from dayweave.results.household_day import attendees, lifts, vehicle_spells
from dayweave.results.text import amount_text, more_spent, percent, time_text
from dayweave.results.words import listing

_LEAST_CHANGE = 0.005  # in disutility, which two decimals show


def agreement_lines(household: HouseholdPlan) -> list[str]:
    """Who does each task, where and when they meet, and who has each vehicle."""
    agreement = household.agreement
    lines = list(_doers(agreement["tasks"]))
    for joint, meeting in agreement["together"].items():
        members = attendees(household, joint) or ["nobody"]
        verb = "meet for" if len(members) > 1 else "has"
        lines.append(f"{listing(members)} {verb} {joint} {_where_and_when(meeting)}")
    is_whole = not household.stale and not any(plan.resumed for plan in household.plans)
    for vehicle, keeping in agreement["vehicles"].items():
        is_unused = is_whole and not vehicle_spells(household, vehicle)
        lines.append(f"nobody takes the {vehicle}" if is_unused else _keepers(vehicle, keeping))
    sentences = [re.sub("^nobody ", "Nobody ", line) + "." for line in lines]
    return sentences or ["Nothing is shared, so each day stands alone."]


def _doers(tasks: Mapping[str, str | None]) -> Iterator[str]:
    by_doer = defaultdict(list)
    for task, doer in tasks.items():
        by_doer[doer].append(task)
    for doer, theirs in by_doer.items():
        yield f"{doer} does {listing(theirs)}" if doer else f"nobody does {listing(theirs, 'or')}"


def _where_and_when(meeting: MeetingFacts) -> str:
    return f"at {meeting['place']} at {time_text(meeting['start'])}"


def _keepers(vehicle: str, keeping: KeepingFacts) -> str:
    keepers = keeping["keepers"]
    if handover := keeping["handover"]:
        until = f"until {time_text(handover)}"
        return f"{keepers[0]} has the {vehicle} {until}, and {keepers[1]} from then on"
    return f"{keepers[0]} has the {vehicle} all day" if keepers else f"nobody takes the {vehicle}"


def role_lines(household: HouseholdPlan, member: str) -> list[str]:
    """What the agreement binds one member to."""
    agreement = household.agreement
    lines = []
    if tasks := [task for task, doer in agreement["tasks"].items() if doer == member]:
        lines.append(f"You do {listing(tasks)} for the household.")
    for joint, meeting in agreement["together"].items():
        if member in (members := attendees(household, joint)):
            others = listing([each for each in members if each != member])
            verb = f"meet {others} for" if others else "have"
            lines.append(f"You {verb} {joint} {_where_and_when(meeting)}.")
    for vehicle, keeping in agreement["vehicles"].items():
        if keeping["keepers"]:
            lines.append(_hours_of(member, vehicle, keeping))
    return lines + lift_lines(household, member)


def _hours_of(member: str, vehicle: str, keeping: KeepingFacts) -> str:
    keepers = keeping["keepers"]
    if member not in keepers:
        return f"The household's {vehicle} is with {listing(keepers, 'and then')}."
    if keeping["handover"] is None:
        return f"The {vehicle} is yours all day."
    handover = time_text(keeping["handover"])
    if member == keepers[0]:
        return f"The {vehicle} must be home by {handover}, for {keepers[1]}."
    return f"The {vehicle} is yours from {handover}; until then {keepers[0]} has it."


def lift_lines(household: HouseholdPlan, member: str | None = None) -> list[str]:
    """Who could ride with whom; or only the lifts that one `member` could give or take."""
    ways = defaultdict(list)
    for lift in lifts(household):
        if member in (None, lift.driver, lift.rider):
            ways[lift.activity, lift.driver, lift.rider].append(lift.way)
    riders = defaultdict(list)
    for (joint, driver, rider), theirs in ways.items():
        riders[driver, f"{listing(theirs)} {joint}"].append(rider)
    return [
        f"{listing(names)} could ride along with {driver} {way}, which the figures do not count."
        for (driver, way), names in riders.items()
    ]


def what_differs(other: AgreementFacts, best: AgreementFacts) -> str:
    """The terms of another agreement that the best one lacks."""
    tasks = {task: doer for task, doer in other["tasks"].items() if doer != best["tasks"][task]}
    terms = list(_doers(tasks))
    for joint, meeting in other["together"].items():
        usual = best["together"][joint]
        changes = [f"at {meeting['place']}"] * (meeting["option"] != usual["option"])
        changes += [f"at {time_text(meeting['start'])}"] * (meeting["start"] != usual["start"])
        if changes:
            terms.append(f"{joint} is {' '.join(changes)}")
    for vehicle, keeping in other["vehicles"].items():
        if keeping != best["vehicles"][vehicle]:
            terms.append(_keepers(vehicle, keeping))
    return "; ".join(terms)


def gains_and_losses(other: OtherAgreement, currency: str | None) -> list[str]:
    """A line for each member who fares otherwise under another agreement."""
    lines = []
    for member, change in other["members"].items():
        more = change["more"]
        minutes = {
            "travel": change["travel"],
            "waiting": change["waiting"],
            "activities": change["activities"],
        }
        spent = more_spent(minutes, change["money"], currency)
        if abs(more) >= _LEAST_CHANGE:
            verdict = f"{member} {'loses' if more > 0 else 'gains'} {abs(more):.2f}"
            lines.append(f"{verdict}: {spent}." if spent else f"{verdict}.")
        elif spent:
            lines.append(f"{member} is as well off: {spent}.")
        if "only_on_time" in change:
            share = percent(change["only_on_time"])
            lines.append(f"{member} would be on time on {share} of days, which is less than asked.")
    return lines or ["No member gains or loses."]


def doubt_lines(household: HouseholdPlan) -> list[str]:
    """If the alternatives are not all proved to be the next best."""
    if all(each["optimal"] for each in household.alternatives):
        return []
    return ["A better alternative may be missing; `--alternatives N` searches to the time limit."]


def second_car_lines(household: HouseholdPlan) -> list[str]:
    """What a second car would be worth, and then what it would change; nothing if none is known."""
    if (car := household.second_car) is None:
        return []
    if -car["more"] < _LEAST_CHANGE:
        return ["A second car would be worth nothing on this day."] * car["optimal"]
    currency = household.plans[0].currency
    worth = f"{-car['more']:.2f} in disutility"
    if car["worth"] and round(car["worth"], decimals(currency)) > 0:
        worth = amount_text(car["worth"], currency)
    worth = worth if car["optimal"] else f"at least {worth}"
    lines = [
        f"A second car, for {car['owner']}, would be worth {worth} a day, "
        "before the cost of owning it."
    ]
    if terms := what_differs(car["agreement"], household.agreement):
        lines.append(f"Then {terms}.")
    return lines + gains_and_losses(car, currency)
