"""A household's day and figures as text."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from dayweave.model.clock import parse_time, wall_clock
from dayweave.results import agreement_text
from dayweave.results.columns import side_by_side, wrapped
from dayweave.results.day import duration, place_name
from dayweave.results.household import HouseholdPlan
from dayweave.results.household_day import Episode, episodes, is_together, vehicle_spells
from dayweave.results.live import plan_lines
from dayweave.results.plan import Plan
from dayweave.results.rows import plan_row
from dayweave.results.text import (
    day_text,
    days_text,
    early_starts,
    on_time_text,
    percent,
    simulation_lines,
    spending,
    time_text,
)
from dayweave.results.words import listing

WIDTH = 100
_MOST_COLUMNS = 5  # beside the clock

Column = tuple[str, list[tuple[int, str]]]  # a heading, and what begins at some minutes


def household_text(household: HouseholdPlan, width: int = WIDTH) -> str:
    """The agreement, the days side by side, the figures, and what else they could agree on."""
    where = f" in {household.scenario}" if household.scenario else ""
    members = listing([plan.traveller for plan in household.plans])
    opening = [*warning_lines(household), *agreement_text.agreement_lines(household)]
    parts = [
        [f"{household.household}{where}: the household of {members}", *_indented(opening)],
        *(side_by_side(*clock_table(each), width) for each in _in_tables(day_columns(household))),
        _indented([*note_lines(household), *figure_lines(household)]),
        _indented(list(rival_lines(household))),
    ]
    return "\n\n".join("\n".join(wrapped(part, width)) for part in parts if part)


def member_text(plan: Plan, household: HouseholdPlan) -> str:
    """A member's full day, after what their household's agreement binds them to."""
    return day_text(plan, agreement_text.role_lines(household, plan.traveller))


def _indented(lines: list[str]) -> list[str]:
    return [f"  {line}" for line in lines]


def day_columns(household: HouseholdPlan) -> list[Column]:
    """The median day of each member, and then of each shared vehicle."""
    columns = [(plan.traveller, list(_member_entries(household, plan))) for plan in household.plans]
    for vehicle in household.agreement["vehicles"]:
        if entries := _vehicle_entries(household, vehicle):
            columns.append((f"the {vehicle}", entries))
    return columns


def _in_tables(columns: list[Column]) -> Iterator[list[Column]]:
    """As few as can be read, of about one size."""
    tables = -(-len(columns) // _MOST_COLUMNS)
    size = -(-len(columns) // tables)
    return (columns[first : first + size] for first in range(0, len(columns), size))


def clock_table(columns: list[Column]) -> tuple[list[str], list[list[str]]]:
    """The headings, and a row for each minute at which something begins."""
    cells: dict[int, list[list[str]]] = defaultdict(lambda: [[] for _ in columns])
    for number, (_, entries) in enumerate(columns):
        for minute, text in entries:
            cells[minute][number].append(text)
    rows = [[wall_clock(minute), *map("; ".join, cells[minute])] for minute in sorted(cells)]
    return ["", *(heading for heading, _ in columns)], rows


def _member_entries(household: HouseholdPlan, plan: Plan) -> Iterator[tuple[int, str]]:
    day = episodes(plan)
    if all(each.kind == "stay" for each in day):
        everyones = [each.leaves for each in household.plans if each.leaves is not None]
        first = day[0].start if plan.resumed else min(everyones, default=day[0].start)
        yield first, f"Stays at {place_name(plan, plan.end_place)}"
        return
    has_set_out = False
    for episode in day:
        if episode.kind == "activity":
            yield episode.start, _activity(household, plan, episode, is_first=not has_set_out)
        elif episode.modes:
            has_set_out = True
            yield episode.start, trip_title(plan, episode)
        elif episode.kind == "stay" and episode is not day[0] and episode.end > episode.start:
            yield episode.start, f"At {place_name(plan, episode.origin)}"
    is_home = plan.end_place == plan.home_place
    yield plan.returns, "Home for the day" if is_home else "The day ends"


def _activity(household: HouseholdPlan, plan: Plan, episode: Episode, *, is_first: bool) -> str:
    """It names its place only where no trip has."""
    what = str(episode.activity)
    if episode.steps[0].part == 2:
        what = f"back to {what}"
    if is_together(household, episode):
        what += " together"
    if is_first or episode.origin == plan.home_place:
        what += f" at {place_name(plan, episode.origin)}"
    return f"{what[0].upper()}{what[1:]}, until {wall_clock(episode.end)}"


def trip_title(plan: Plan, trip: Episode) -> str:
    """Where a trip leads, how, and how long it takes."""
    how = "on foot" if trip.modes == ["walk"] else f"by {listing(trip.modes)}"
    is_home = trip.destination == plan.home_place
    goal = "Home" if is_home else f"To {plan.name_of(trip.destination)}"
    return f"{goal} {how} ({duration(trip.end - trip.start)})"


def _vehicle_entries(household: HouseholdPlan, vehicle: str) -> list[tuple[int, str]]:
    spells = vehicle_spells(household, vehicle)
    keeping = household.agreement["vehicles"][vehicle]
    entries = []
    for number, spell in enumerate(spells, 1):
        text = f"parked at {spell.place}" if spell.place else f"with {spell.keeper}"
        entries.append((spell.start, text))
        is_taken_again = number < len(spells) and spells[number].start <= spell.end
        keeper = next(plan for plan in household.plans if plan.traveller == spell.keeper)
        ends_away = spell.end == keeper.returns and keeper.end_place != keeper.home_place
        if not is_taken_again and not ends_away:
            entries.append((spell.end, "at home"))
    if keeping["handover"]:
        minute = parse_time(keeping["handover"])
        before = sum(when < minute or (when, what) == (minute, "at home") for when, what in entries)
        entries.insert(before, (minute, f"handover to {keeping['keepers'][1]}"))
    return entries


def warning_lines(household: HouseholdPlan) -> list[str]:
    """That it is stale or partly replanned, and what came of any live data."""
    lines = []
    if household.stale:
        lines.append(
            "This agreement is stale: a member or the city has changed since. "
            "`dayweave plan` makes it afresh."
        )
    for plan in household.plans:
        if plan.resumed:
            lines.append(
                f"{plan.traveller} was replanned at {time_text(plan.resumed['time'])}, so only the "
                "rest of their day is shown. The household's figures are from before that."
            )
    live = (line for plan in household.plans if plan.realtime for line in plan_lines(plan.realtime))
    return [*lines, *dict.fromkeys(live)]


def note_lines(household: HouseholdPlan) -> list[str]:
    """The lifts that could be given, and what is left out of the days or doubtful in them."""
    lines = agreement_text.lift_lines(household)
    for plan in household.plans:
        if plan.skipped:
            lines.append(f"{plan.traveller} leaves out {listing(plan.skipped)}.")
        lines += [place["note"] for place in plan.places.values() if "note" in place]
        lines += [f"{plan.traveller}: {line}" for line in early_starts(plan)]
    return list(dict.fromkeys(lines))


def figure_lines(household: HouseholdPlan) -> Iterator[str]:
    """Each member's figures in brief, and the household's."""
    yield "Times are those of the median day."
    for plan in household.plans:
        on_time = percent(plan_row(plan)["on_time"])
        yield f"{plan.traveller}: {spending(plan)}; disutility {plan.value:.3f}; on time {on_time}."
    yield f"The household's disutility is {household.value:.3f}, {proof(household)}."
    yield from _together_lines(household.simulated)


def proof(household: HouseholdPlan) -> str:
    """That the agreement is proved best, or by how much another might be better."""
    if not household.optimal:
        return f"not proved best: another agreement may be up to {household.gap:.3f} better"
    count = household.search["agreements"]
    return f"proved best of {count:,} agreements" if count > 1 else "proved best"


def _together_lines(figures: Mapping[str, Any]) -> Iterator[str]:
    yield f"On {days_text(figures)}: everyone on time {on_time_text(figures)}."
    for each in figures["handovers"]:
        handover = f"The handover of the {each['vehicle']} at {time_text(each['at'])}"
        if each["failed"] or each["kept_waiting"]:
            yield (
                f"{handover} fails on {percent(each['failed'])} of them, "
                f"and keeps {each['to']} waiting on {percent(each['kept_waiting'])}."
            )
        else:
            yield f"{handover} fails on none of them."


def rival_lines(household: HouseholdPlan) -> Iterator[str]:
    """The next best agreements and the second car."""
    currency = household.plans[0].currency
    for number, other in enumerate(household.alternatives, 1):
        terms = agreement_text.what_differs(other["agreement"], household.agreement)
        yield f"Alternative {number}, with {other['more']:.2f} more disutility: {terms}."
        yield from _indented(agreement_text.gains_and_losses(other, currency))
    yield from agreement_text.doubt_lines(household)
    if lines := agreement_text.second_car_lines(household):
        yield lines[0]
        yield from _indented(lines[1:])


def household_simulation_lines(figures: Mapping[str, Any]) -> Iterator[str]:
    """A household's figures from simulated days, and then each member's."""
    yield from _together_lines(figures)
    if figures["expected"] is not None:
        yield f"The household's mean disutility is {figures['expected']:.2f}."
    for member, theirs in figures["members"].items():
        yield from ("", member, *_indented(list(simulation_lines(theirs))))
