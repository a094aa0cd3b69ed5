"""The kernels of the hindsight search. A label is the least disutility by support point and arrival minute."""

import numpy as np

from dayweave.kernels.jit import inlined, kernel
from dayweave.solver.foresight import Foresight
from dayweave.solver.pieces import Array, piece_at
from dayweave.solver.stage import Stage
from dayweave.solver.tables import Tables

_EQUAL = 1e-9


@inlined
def _price(stage: Stage, link: int, row: Array, slot: int, minute: int) -> tuple[int, float]:
    """When a link begun at a minute ends, and its disutility, which is infinite if it is late (Eqs. 8 to 11)."""
    piece = row[slot]
    end = piece.end if piece.waits else minute + piece.end
    cost = piece.fixed + piece.slope * (minute - piece.start) + stage.factor[link] * piece.moving
    return end, np.inf if piece.lateness else cost + stage.meter[link] * (end - minute) + stage.extra[link]


@kernel
def extend(stage: Stage, tables: Tables, tail: int, link: int, label: Array) -> Array:
    """The label at a link's head. Arrival minutes that no departure gives, or gives dearly, are filled by waiting."""
    head, move = stage.head[link], stage.move[link]
    opens, closes, first = stage.opens[head], stage.closes[head], stage.opens[tail]
    extended = np.full((len(label), closes - opens), np.inf)
    for point in range(len(label)):
        row = tables.pieces[point]
        slot = piece_at(row, tables.first[move], tables.first[move + 1], first)
        for minute in range(first, stage.closes[tail]):
            if row[slot + 1].start <= minute:
                slot += 1
            end, cost = _price(stage, link, row, slot, minute)
            if opens <= end < closes:
                extended[point, end - opens] = min(extended[point, end - opens], label[point, minute - first] + cost)
    for at in range(1, closes - opens):
        for point in range(len(label)):
            extended[point, at] = min(extended[point, at], extended[point, at - 1] + stage.waiting[head])
    return extended


@kernel
def compare(first: Array, second: Array) -> int:
    """Definition 1: -1 if the first label is nowhere worse, else 1 if the second is nowhere worse, else 0."""
    first_worse = second_worse = False
    for point in range(len(first)):
        for at in range(first.shape[1]):
            first_worse |= first[point, at] > second[point, at] + _EQUAL
            second_worse |= second[point, at] > first[point, at] + _EQUAL
        if first_worse and second_worse:
            return 0
    return 1 if first_worse else -1


@kernel
def lower_bound(stage: Stage, sight: Foresight, probability: Array, node: int, label: Array) -> float:
    """No plan that goes on from this label is worth less."""
    total = 0.0
    for point in range(len(label)):
        best = np.inf
        for at in range(label.shape[1]):
            best = min(best, label[point, at] + sight.surplus[point, stage.offset[node] + at])
        total += probability[point] * (best + stage.potential[node, point])
    return total


@kernel
def backtrack(stage: Stage, tables: Tables, tail: int, link: int, label: Array, due: Array) -> Array:
    """The minute at which each point best begins a link, to be at its head at the minute `due`."""
    move, waiting, first = stage.move[link], stage.waiting[stage.head[link]], stage.opens[tail]
    starts = np.zeros(len(label), np.int64)
    for point in range(len(label)):
        row, best = tables.pieces[point], np.inf
        for minute in range(first, stage.closes[tail]):
            end, cost = _price(
                stage, link, row, piece_at(row, tables.first[move], tables.first[move + 1], minute), minute
            )
            if end <= due[point]:
                cost += label[point, minute - first] + (waiting * (due[point] - end) if end < due[point] else 0.0)
                if cost < best - _EQUAL:
                    best, starts[point] = cost, minute
    return starts
