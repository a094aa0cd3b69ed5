"""The kernels of the hindsight search.

A label's matrix is its least disutility by support point and by minute of its node's window.
"""

import numpy as np

from dayweave.kernels.arrays import ByMinute, ByPoint, Float64, Int64
from dayweave.kernels.jit import inlined, kernel
from dayweave.solver.bounds.perfect_information import PerfectInformation
from dayweave.solver.tables import Tables
from dayweave.solver.timed_graph import TimedGraph
from dayweave.supernetwork.link_cost import terms_at
from dayweave.supernetwork.steps.pieces import StoredPiece, piece_cost, piece_end, slot_at

Matrix = Float64[ByPoint, ByMinute]

FIRST_DOMINATES, NEITHER_DOMINATES, SECOND_DOMINATES = range(3)
_EQUAL = 1e-9


@inlined
def _cost_on_time(graph: TimedGraph, link: int, piece: StoredPiece, minute: int) -> float:
    """Eqs. 8 to 11: a link's cost, which is infinite if it is late."""
    return np.inf if piece.lateness else piece_cost(piece, minute, terms_at(graph.terms, link))


@kernel
def extend(graph: TimedGraph, tables: Tables, tail: int, link: int, matrix: Matrix) -> Matrix:
    """The matrix at a link's head. A minute is reached by arriving then, or earlier and waiting."""
    head = graph.head[link]
    move = graph.move[link]
    first = graph.opens[tail]
    opens = graph.opens[head]
    closes = graph.closes[head]
    extended = np.full((len(matrix), closes - opens), np.inf)
    for point in range(len(matrix)):
        row = tables.pieces[point]
        slot = slot_at(row, tables.first_slot[move], tables.first_slot[move + 1], first)
        for minute in range(first, graph.closes[tail]):
            if row[slot + 1].start <= minute:
                slot += 1
            end = piece_end(row[slot], minute)
            if opens <= end < closes:
                cost = matrix[point, minute - first] + _cost_on_time(graph, link, row[slot], minute)
                extended[point, end - opens] = min(extended[point, end - opens], cost)
    for at in range(1, closes - opens):
        for point in range(len(matrix)):
            waited = extended[point, at - 1] + graph.waiting[head]
            extended[point, at] = min(extended[point, at], waited)
    return extended


@kernel
def compare(first: Matrix, second: Matrix) -> int:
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
    matrix: Matrix,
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
    graph: TimedGraph, tables: Tables, tail: int, link: int, matrix: Matrix, due: Int64[ByPoint]
) -> Int64[ByPoint]:
    """The minute at which each point best begins a link, to be at its head at the minute `due`."""
    move = graph.move[link]
    first = graph.opens[tail]
    starts = np.zeros(len(matrix), np.int64)
    for point in range(len(matrix)):
        row = tables.pieces[point]
        best = np.inf
        for minute in range(first, graph.closes[tail]):
            piece = row[slot_at(row, tables.first_slot[move], tables.first_slot[move + 1], minute)]
            early = due[point] - piece_end(piece, minute)
            if early < 0:
                continue
            cost = matrix[point, minute - first] + _cost_on_time(graph, link, piece, minute)
            if early > 0:
                cost += graph.waiting[graph.head[link]] * early
            if cost < best - _EQUAL:
                best = cost
                starts[point] = minute
    return starts
