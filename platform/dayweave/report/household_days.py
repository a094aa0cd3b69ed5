"""A household's days side by side: to scale on a timeline, and in words in a calendar."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from dayweave.model.clock import parse_time, wall_clock
from dayweave.report.style import (
    INK,
    MUTED,
    ORANGE,
    Figure,
    clock_axis,
    figure,
    label,
    member_colours,
)
from dayweave.results.day import place_name, span
from dayweave.results.household import HouseholdPlan
from dayweave.results.household_day import Episode, episodes, is_together, vehicle_spells
from dayweave.results.household_text import trip_title
from dayweave.results.plan import Plan

_MARGIN = 20  # minutes
_PIXELS_A_MINUTE = 0.25
_LOWEST = 17
_TALLEST = 64  # pixels that a row of the calendar takes for its minutes alone
_PALE = 0.28
_LEGEND = {
    "on the way": MUTED,
    "there": "#d1d4d8",
    "together": INK,
}


class Block(NamedTuple):
    """Part of a member's or a vehicle's day. Kinds are trip, activity, together and home."""

    start: int
    end: int
    kind: str
    member: str
    title: str
    detail: str = ""


class Lane(NamedTuple):
    """The day of a member, or of a shared vehicle with any `handover`: its minute and words."""

    heading: str
    member: str | None
    blocks: list[Block]
    handover: tuple[int, str] | None = None


class Calendar(NamedTuple):
    """The `minutes` at which anything begins or ends, and the least pixels of each one's row."""

    lanes: list[Lane]
    minutes: list[int]
    heights: list[int]


def _lanes(household: HouseholdPlan) -> list[Lane]:
    lanes = [
        Lane(heading=plan.traveller, member=plan.traveller, blocks=list(_blocks(household, plan)))
        for plan in household.plans
    ]
    for vehicle, keeping in household.agreement["vehicles"].items():
        blocks = [
            Block(
                start=spell.start,
                end=spell.end,
                kind="activity" if spell.place else "trip",
                member=spell.keeper,
                title="parked" if spell.place else f"with {spell.keeper}",
                detail=f"at {spell.place}" if spell.place else "",
            )
            for spell in vehicle_spells(household, vehicle)
        ]
        handover = None
        if keeping["handover"]:
            handover = parse_time(keeping["handover"]), f"handover to {keeping['keepers'][1]}"
        if blocks:
            blocks = list(_with_times_at_home(blocks, handover[0] if handover else None))
            lanes.append(
                Lane(heading=f"the {vehicle}", member=None, blocks=blocks, handover=handover)
            )
    return lanes


def _with_times_at_home(away: list[Block], handover: int | None) -> Iterator[Block]:
    """One that holds the handover ends there, to leave room for its words."""
    yield away[0]
    for before, block in pairwise(away):
        end = block.start
        if handover is not None and before.end <= handover < end:
            end = handover
        if before.end < end:
            yield _at_home(before.end, end, before.member)
        yield block


def _at_home(start: int, end: int, member: str) -> Block:
    return Block(start=start, end=end, kind="home", member=member, title="at home")


def _blocks(household: HouseholdPlan, plan: Plan) -> Iterator[Block]:
    for number, episode in enumerate(episodes(plan)):
        if episode.activity:
            yield _activity(household, plan, episode)
        elif episode.modes:
            yield Block(
                start=episode.start,
                end=episode.end,
                kind="trip",
                member=plan.traveller,
                title=trip_title(plan, episode),
            )
        elif number and episode.kind == "stay" and episode.start < episode.end:
            yield _at_home(episode.start, episode.end, plan.traveller)


def _activity(household: HouseholdPlan, plan: Plan, episode: Episode) -> Block:
    is_joint = is_together(household, episode)
    is_task = household.agreement["tasks"].get(str(episode.activity)) == plan.traveller
    facts = ["together"] * is_joint + ["for the household"] * is_task
    if episode.origin == plan.home_place or is_joint:
        facts.append(f"at {place_name(plan, episode.origin)}")
    return Block(
        start=episode.start,
        end=episode.end,
        kind="together" if is_joint else "activity",
        member=plan.traveller,
        title=str(episode.activity),
        detail=", ".join([*facts, f"until {span(episode.steps[-1].end)}"]),
    )


def _minutes(lanes: list[Lane]) -> list[int]:
    ends = {minute for lane in lanes for each in lane.blocks for minute in (each.start, each.end)}
    return sorted(ends | {lane.handover[0] for lane in lanes if lane.handover})


def calendar(household: HouseholdPlan) -> Calendar:
    """The lanes on one clock, which stretches wherever words need the room.

    What takes no time joins what follows it, or else is given a minute.
    """
    lanes = [lane._replace(blocks=_lasting(lane.blocks)) for lane in _lanes(household)]
    minutes = _minutes(lanes)
    heights = [
        min(max(round(_PIXELS_A_MINUTE * (end - start)), _LOWEST), _TALLEST)
        for start, end in pairwise([*minutes, *minutes[-1:]])
    ]
    return Calendar(lanes=lanes, minutes=minutes, heights=heights)


def _lasting(blocks: list[Block]) -> list[Block]:
    found: list[Block] = []
    for block in blocks:
        if found and found[-1].start == block.start:
            block = block._replace(title=f"{found.pop().title}; {block.title}")
        found.append(block._replace(end=max(block.end, block.start + 1)))
    return found


def household_timeline(household: HouseholdPlan) -> Figure | None:
    """A row for each member and each shared vehicle; none if everybody stays at home."""
    lanes = _lanes(household)
    if not (minutes := _minutes(lanes)):
        return None
    colours = member_colours(plan.traveller for plan in household.plans)
    data = [
        _bars(row, lane, kind, colours)
        for row, lane in enumerate(lanes)
        for kind in ("activity", "together", "trip")
        if any(block.kind == kind for block in lane.blocks)
    ]
    has_joint = any(block.kind == "together" for lane in lanes for block in lane.blocks)
    data += [
        {"type": "bar", "x": [None], "y": [None], "name": name, "marker": {"color": colour}}
        for name, colour in _LEGEND.items()
        if has_joint or name != "together"
    ]
    last_row = len(lanes) - 1
    rules = []
    notes = []
    for number, (minute, _) in enumerate(lane.handover for lane in lanes if lane.handover):
        bottom = last_row + 0.5 + 0.4 * number
        style = {"color": ORANGE, "width": 2, "dash": "4px,3px"}
        rules.append(
            {"type": "line", "x0": minute, "x1": minute, "y0": -0.5, "y1": bottom, "line": style}
        )
        notes.append(
            {
                "text": f"<b>handover {wall_clock(minute)}</b>",
                "x": minute,
                "y": bottom,
                "yanchor": "top",
                "showarrow": False,
                "font": {"color": ORANGE},
            }
        )
    rows_axis = {
        "range": [last_row + 0.55 + 0.45 * len(notes), -0.55],
        "tickvals": list(range(len(lanes))),
        "ticktext": [f"{label(lane.heading, 14)} " for lane in lanes],
        "showgrid": False,
    }
    return figure(
        data,
        90 + 50 * len(lanes) + 22 * len(notes),
        clock_axis(minutes[0] - _MARGIN, minutes[-1] + _MARGIN, most_steps=5) | {"showgrid": True},
        rows_axis,
        barmode="overlay",
        shapes=rules,
        annotations=notes,
        uniformtext={"minsize": 12, "mode": "hide"},
    )


def _bars(row: int, lane: Lane, kind: str, colours: dict[str, str]) -> dict[str, Any]:
    blocks = [block for block in lane.blocks if block.kind == kind]
    return {
        "type": "bar",
        "orientation": "h",
        "base": [block.start for block in blocks],
        "x": [max(block.end - block.start, 1) for block in blocks],
        "y": [row] * len(blocks),
        "width": 0.36 if kind == "trip" else 0.66,
        "marker": {
            "color": [INK if kind == "together" else colours[block.member] for block in blocks],
            "opacity": _PALE if kind == "activity" else 1,
        },
        "text": ["" if kind == "trip" else label(block.title, 24) for block in blocks],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "textfont": {"color": "white" if kind == "together" else INK},
        "hovertext": [
            label(f"{wall_clock(block.start)} {block.title} {block.detail}") for block in blocks
        ],
        "hoverinfo": "text",
        "showlegend": False,
    }
