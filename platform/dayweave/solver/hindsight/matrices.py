"""The kernels of the hindsight search.

A label's matrix is its least disutility by support point and by minute of its node's window.
"""

import numpy as np

from dayweave.kernels.arrays import ByMinute, ByPoint, Float64, Int64
from dayweave.kernels.jit import kernel
from dayweave.solver.bounds.perfect_information import PerfectInformation
from dayweave.solver.tables import Tables
from dayweave.solver.timed_graph import TimedGraph
from dayweave.supernetwork.link_cost import terms_at
from dayweave.supernetwork.steps.pieces import piece_cost, piece_end, piece_in, slot_at

CostMatrix = Float64[ByPoint, ByMinute]

FIRST_DOMINATES, NEITHER_DOMINATES, SECOND_DOMINATES = range(3)
_EQUAL = 1e-9


@kernel
def extend(
    graph: TimedGraph, tables: Tables, tail: int, link: int, matrix: CostMatrix
) -> CostMatrix:
    """Eqs. 8 to 11: the matrix at a link's head. No step may be late.

    A minute is reached by arriving then, or by arriving earlier and waiting.
    """
    head = graph.head[link]
    move = graph.move[link]
    terms = terms_at(graph.terms, link)
    first = graph.opens[tail]
    stop = graph.closes[tail]
    opens = graph.opens[head]
    closes = graph.closes[head]
    extended = np.full((len(matrix), closes - opens), np.inf)
    for point in range(len(matrix)):
        row = tables.pieces[point]
        slot = slot_at(row, tables.first_slot[move], tables.first_slot[move + 1], first)
        while row[slot].start < stop:
            piece = piece_in(row, slot)
            slot += 1
            if piece.lateness > 0:
                continue
            for minute in range(max(first, piece.start), min(stop, row[slot].start)):
                end = piece_end(piece, minute)
                if opens <= end < closes:
                    cost = matrix[point, minute - first] + piece_cost(piece, minute, terms)
                    extended[point, end - opens] = min(extended[point, end - opens], cost)
    waiting = graph.waiting[head]
    for at in range(1, closes - opens):
        for point in range(len(matrix)):
            extended[point, at] = min(extended[point, at], extended[point, at - 1] + waiting)
    return extended


@kernel
def compare(first: CostMatrix, second: CostMatrix) -> int:
    """Definition 1: a matrix dominates if it is nowhere worse. Of two equals, the first does."""
    first_is_worse = False
    second_is_worse = False
    for point in range(len(first)):
        for at in range(first.shape[1]):
            first_is_worse |= first[point, at] > second[point, at] + _EQUAL
            second_is_worse |= second[point, at] > first[point, at] + _EQUAL
        if first_is_worse and second_is_worse:
            return NEITHER_DOMINATES
    return SECOND_DOMINATES if first_is_worse else FIRST_DOMINATES


@kernel
def lower_bound(
    graph: TimedGraph,
    bound: PerfectInformation,
    probability: Float64[ByPoint],
    node: int,
    matrix: CostMatrix,
) -> float:
    """Each point goes on from its own best minute as best it can, so no plan does better."""
    total = 0.0
    for point in range(len(matrix)):
        best = np.inf
        for at in range(matrix.shape[1]):
            to_go = bound.reduced_to_go[point, graph.offset[node] + at]
            best = min(best, matrix[point, at] + to_go)
        total += probability[point] * (best + graph.potential[node, point])
    return total


@kernel
def backtrack(
    graph: TimedGraph, tables: Tables, tail: int, link: int, matrix: CostMatrix, due: Int64[ByPoint]
) -> Int64[ByPoint]:
    """The minute at which each point best begins a link, to be at its head at the minute `due`."""
    move = graph.move[link]
    terms = terms_at(graph.terms, link)
    first = graph.opens[tail]
    starts = np.zeros(len(matrix), np.int64)
    for point in range(len(matrix)):
        row = tables.pieces[point]
        best = np.inf
        for minute in range(first, graph.closes[tail]):
            slot = slot_at(row, tables.first_slot[move], tables.first_slot[move + 1], minute)
            piece = piece_in(row, slot)
            early = due[point] - piece_end(piece, minute)
            if early < 0 or piece.lateness > 0:
                continue
            cost = matrix[point, minute - first] + piece_cost(piece, minute, terms)
            if early > 0:
                cost += graph.waiting[graph.head[link]] * early
            if cost < best - _EQUAL:
                best = cost
                starts[point] = minute
    return starts
