"""How a plan fares on many days."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from dayweave.model.clock import clock
from dayweave.model.problem import activity_component, route_component, segment_component
from dayweave.model.support import SupportPoints
from dayweave.results.plan import Plan
from dayweave.supernetwork.graph import Hop, Path
from dayweave.supernetwork.moves import Move
from dayweave.supernetwork.product import FINISH, STAY, Floats, Supernetwork
from dayweave.supernetwork.replay import replay, totals
from dayweave.supernetwork.steps import Outcome, Steps

_Z_95 = 1.959964
_PERCENTILES = (5, 50, 95)


def path_of(supernetwork: Supernetwork, plan: Plan) -> Path:
    """A plan's steps as a path. A hindsight plan sets out from home at its median minutes."""
    hops, done, spot = [], 0, supernetwork.start
    for step in plan.steps:
        move = Move(step.kind)
        if step.kind == "activity":
            move = Move("activity", subject=str(step.activity), place=str(step.place), option=step.option or 0)
        elif step.kind == "route":
            move = Move("route", str(step.mode), str(step.route))
        elif step.kind != "stay":
            move = Move(
                step.kind, str(step.mode or step.vehicle), "", str(step.origin or step.place), step.destination or ""
            )
        if step.kind == "stay" and len(plan.steps) == 1:
            break
        index = supernetwork.move_index[move]
        tail = supernetwork.leaving if spot == supernetwork.arriving and index != STAY else spot
        (head,) = supernetwork.head[(supernetwork.tail == tail) & (supernetwork.move == index)].tolist()
        hops.append(Hop(done, tail, index, head, step.until or 0))
        done, spot = done | int(supernetwork.adds[index]), head
    return (*hops, Hop(done, spot, FINISH, supernetwork.end))


def components_of(supernetwork: Supernetwork, path: Path) -> set[str]:
    """The components that a path's times depend on."""
    found = set()
    for move in (supernetwork.moves[hop.move] for hop in path):
        if move.kind == "route":
            found.add(route_component(move.subject))
        elif move.kind == "activity":
            found.add(activity_component(move.subject, move.place))
        for calling in supernetwork.rides.get(move, ()):
            line = supernetwork.problem.network.lines[calling.line]
            found |= {segment_component(line.id, segment + 1) for segment in range(calling.alight)}
    return found


def slack(outcomes: Sequence[Outcome]) -> Floats:
    """The minutes that each day has to spare at its tightest limit: negative if late, minus infinity if stranded."""
    return np.asarray(np.min([outcome.slack for outcome in outcomes], axis=0))


def figures(supernetwork: Supernetwork, path: Path, days: SupportPoints) -> dict[str, Any]:
    """Shares are of all days, which are equally likely; spreads are of those on which the traveller gets home."""
    outcomes = replay(supernetwork, path, days)
    disutility, money, _ = totals(supernetwork, path, outcomes)
    home, going = np.isfinite(disutility), np.ones(len(days), np.bool_)
    activities = {}
    for hop, outcome in zip(path, outcomes, strict=True):
        going &= np.isfinite(outcome.disutility)
        if supernetwork.adds[hop.move]:
            activities[supernetwork.moves[hop.move].subject] = _share(going & (outcome.slack >= 0))
    arrival = _spread(outcomes[-1].start[home])
    return {
        "days": len(days),
        **_share(slack(outcomes) >= 0),
        "expected": round(float(disutility[home].mean()), 6) if home.any() else None,
        "activities": activities,
        "missed_connection": round(float(_missed(supernetwork, path, outcomes).mean()), 6),
        "stranded": round(float(1 - home.mean()), 6),
        "disutility": _spread(disutility[home]),
        "money": _spread(money[home]),
        "home": arrival and {name: clock(round(minute)) for name, minute in arrival.items() if name != "sd"},
    }


def _share(happened: Any) -> dict[str, Any]:
    """With Wilson's 95% interval."""
    count, share = len(happened), float(happened.mean())
    pull = _Z_95**2 / count
    centre, half = share + pull / 2, math.sqrt(pull * share * (1 - share) + pull**2 / 4)
    return {
        "on_time": round(share, 6),
        "interval": [round((centre + side * half) / (1 + pull), 6) + 0.0 for side in (-1, 1)],
    }


def _spread(values: Any) -> dict[str, float] | None:
    if not len(values):
        return None
    spread = {"mean": values.mean(), "sd": values.std()}
    spread |= dict(zip((f"p{level}" for level in _PERCENTILES), np.percentile(values, _PERCENTILES), strict=True))
    return {name: round(float(value), 6) for name, value in spread.items()}


def _missed(supernetwork: Supernetwork, path: Path, outcomes: Sequence[Outcome]) -> Any:
    """The days on which a late vehicle lost a change that the timetable allowed."""
    support, count = supernetwork.problem.support, len(outcomes[0].start)
    by_timetable = Steps(supernetwork, support.fitted((), support.zones))
    missed, behind = np.zeros(count, np.bool_), None
    for hop, outcome in zip(path, outcomes, strict=True):
        kind = supernetwork.moves[hop.move].kind
        if kind == "ride" and behind is not None:
            meant = by_timetable.take(hop, outcome.start - behind, np.zeros(count, np.int64))
            other = (meant.line != outcome.line) | (meant.trip != outcome.trip)
            too_late = outcome.start + supernetwork.problem.network.board > meant.begun
            missed |= (meant.line >= 0) & other & too_late
        if kind != "route":
            behind = outcome.behind if kind == "ride" else None
    return missed
