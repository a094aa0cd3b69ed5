"""Replays a path on many days, and describes it as a plan."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dayweave.model import polyline
from dayweave.model.clock import clock
from dayweave.model.network import Line
from dayweave.model.objective import quantile
from dayweave.model.support import SupportPoints
from dayweave.results.plan import Plan, Step, Times
from dayweave.supernetwork.graph import Hop, Path
from dayweave.supernetwork.product import FINISH, STAY, Floats, State, Supernetwork
from dayweave.supernetwork.steps import Outcome, Steps, Whole


def replay(supernetwork: Supernetwork, path: Path, days: SupportPoints) -> list[Outcome]:
    """How each hop of a committed plan goes on each day."""
    steps, day = Steps(supernetwork, days), np.arange(len(days))
    minute = np.full(len(days), supernetwork.problem.traveller.day[0])
    outcomes = []
    for hop in path:
        outcomes.append(steps.take(hop, minute, day))
        minute = outcomes[-1].end
    return outcomes


def replay_timed(supernetwork: Supernetwork, path: Path, starts: Whole) -> list[Outcome]:
    """How each hop of a hindsight plan goes, given when each point begins it. A wait is charged to the next hop."""
    preferences = supernetwork.problem.traveller.preferences
    steps, day = Steps(supernetwork, supernetwork.problem.support), np.arange(starts.shape[1])
    outcomes: list[Outcome] = []
    for hop, start, following in zip(path, starts, starts[1:], strict=False):
        outcome = steps.take(hop, start, day)
        waited, rate = start - outcomes[-1].end if outcomes else 0, preferences.wait
        if hop.move in (STAY, FINISH):
            outcome.end, waited = following, following - start
            rate = preferences.wait if hop.move == FINISH else float(supernetwork.stay_rate(hop.done))
        outcome.waiting += rate * waited
        outcome.money += supernetwork.meter[hop.spot] * waited
        outcome.disutility += (rate + preferences.money * supernetwork.meter[hop.spot]) * waited
        outcomes.append(outcome)
    return outcomes


def totals(supernetwork: Supernetwork, path: Path, outcomes: Sequence[Outcome]) -> tuple[Floats, Floats, Whole]:
    """Each day's disutility, money and lateness."""
    disutility = np.sum([outcome.disutility for outcome in outcomes], axis=0) + supernetwork.skipped[path[-1].done]
    money = np.sum([outcome.money for outcome in outcomes], axis=0)
    return disutility, money, np.sum([outcome.lateness for outcome in outcomes], axis=0)


def describe(
    supernetwork: Supernetwork, path: Path, outcomes: Sequence[Outcome], timing: str
) -> tuple[Plan, list[State]]:
    """A path as a plan, and the states before, between and after its steps."""
    traveller, probability = supernetwork.problem.traveller, supernetwork.problem.support.probabilities
    disutility, money, lateness = totals(supernetwork, path, outcomes)
    # A stay in which no time passes is left out, unless it opens the day; `finish` is folded into the last step.
    taken = [
        (hop, outcome)
        for hop, outcome in zip(path[:-1], outcomes, strict=False)
        if hop.move != STAY or hop is path[0] or (outcome.end > outcome.start).any()
    ] or [(path[0]._replace(move=STAY), outcomes[0])]
    ending = float(outcomes[-1].disutility @ probability) if path[0].move != FINISH else 0.0
    steps = [_step(supernetwork, *each, ending if each is taken[-1] else 0.0) for each in taken]
    states = [supernetwork.state(0, supernetwork.start)]
    states += [supernetwork.state(hop.done | int(supernetwork.adds[hop.move]), hop.to) for hop, _ in taken[:-1]]
    states.append(supernetwork.state(path[-1].done, supernetwork.end))
    places = {state.place: supernetwork.problem.network.places[state.place] for state in states}
    plan = Plan(
        traveller=traveller.id,
        timing=timing,
        objective=traveller.objective.written(),
        value=_tidy(traveller.objective.of(disutility.tolist(), probability.tolist())),
        expected=_tidy(disutility @ probability),
        on_time=_tidy(probability[lateness == 0].sum()),
        money=_tidy(money @ probability),
        parts=_parts(supernetwork, path, outcomes),
        optimal=True,
        gap=0.0,
        skipped=tuple(activity for activity in supernetwork.activities if activity not in states[-1].done),
        steps=tuple(steps),
        places={
            key: known
            for key, place in places.items()
            if (known := place.model_dump(include={"name", "lat", "lon"}, exclude_none=True))
        },
        support_points=len(probability),
    )
    return plan, states


def _parts(supernetwork: Supernetwork, path: Path, outcomes: Sequence[Outcome]) -> dict[str, float]:
    preferences, probability = supernetwork.problem.traveller.preferences, supernetwork.problem.support.probabilities
    parts = dict.fromkeys(("travel", "waiting", "activities", "money", "lateness"), 0.0)
    for hop, outcome in zip(path, outcomes, strict=True):
        named = {
            "waiting": float(outcome.waiting @ probability),
            "money": float(preferences.money * outcome.money @ probability),
            "lateness": float(preferences.late * outcome.lateness @ probability),
        }
        rest = float(outcome.disutility @ probability) - sum(named.values())
        for part, amount in (named | {"activities" if supernetwork.adds[hop.move] else "travel": rest}).items():
            parts[part] += amount
    return {part: _tidy(amount) for part, amount in (parts | {"skipped": supernetwork.skipped[path[-1].done]}).items()}


def _tidy(number: Any) -> float:
    return round(float(number), 9) + 0.0


def _step(supernetwork: Supernetwork, hop: Hop, outcome: Outcome, ending: float) -> Step:
    network, probability = supernetwork.problem.network, supernetwork.problem.support.probabilities

    def times(minutes: Whole) -> Times:
        return Times(int(minutes.min()), int(quantile(minutes.tolist(), probability.tolist(), 0.5)), int(minutes.max()))

    move = supernetwork.moves[hop.move]
    here, there = supernetwork.state(0, hop.spot).place, supernetwork.state(0, hop.to).place
    details: dict[str, Any] = {"place": here}
    if move.kind == "stay":
        details["until"] = hop.until or times(outcome.end).median
    elif move.kind == "activity":
        details |= {"activity": move.subject, "option": move.option, "begins": times(outcome.begun)}
        activity = supernetwork.problem.traveller.activities[supernetwork.activities.index(move.subject)]
        option = activity.options()[move.option]
        details["window"] = option.window and (clock(option.window[0]), clock(option.window[1]))
        details["start_by"] = None if option.start_by is None else clock(option.start_by)
    elif move.kind in ("park", "pick"):
        details["vehicle"] = move.mode
    elif move.kind == "route":
        route = next(route for route in network.routes if route.id == move.subject)
        via = tuple(route.via if here == route.origin else reversed(route.via))
        details = {"route": route.id, "via": via or None, "metres": route.metres}
        details["shape"] = route.shape and polyline.joined([route.shape], backwards=here != route.origin)
    else:
        shares = np.bincount(outcome.line, probability)
        lines = [network.lines[index] for index in np.argsort(-shares, kind="stable") if shares[index] > 0]
        services = tuple(dict.fromkeys(map(_sign, lines)))
        details = {"lines": tuple(line.id for line in lines), "services": services, "begins": times(outcome.begun)}
        calling, shapes = (
            next(each for each in supernetwork.rides[move] if each.line == shares.argmax()),
            lines[0].shapes,
        )
        details["shape"] = shapes and polyline.joined(shapes[calling.board : calling.alight])
        details["line"] = lines[0].name or lines[0].id
    if move.kind in ("route", "ride"):
        details |= {"mode": move.mode, "origin": here, "destination": there}
    disutility, money = _tidy(outcome.disutility @ probability + ending), _tidy(outcome.money @ probability)
    return Step(move.kind, times(outcome.start), times(outcome.end), disutility, money, **details)


def _sign(line: Line) -> str:
    return (line.name or line.id) + (f" towards {line.headsign}" if line.headsign else "")
