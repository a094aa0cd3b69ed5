"""The perfect-information bound: the rest of the day for someone who knows how it will go.

In each support point by itself, a backward pass finds the least cost from every node and minute.
That traveller may choose links and stays to suit the point, and may visit a node twice. A plan has
fewer choices, so it does no better in any point, whatever the objective.

Costs are held as what comes on top of the node's potential, which single precision can carry.
"""

from typing import NamedTuple

import numpy as np

from dayweave.kernels import min_plus
from dayweave.kernels.arrays import (
    ByMinute,
    ByMove,
    ByNode,
    ByPoint,
    BySlot,
    Float32,
    Float64,
    Int32,
    Int64,
    Records,
)
from dayweave.kernels.jit import inlined, kernel
from dayweave.solver.bounds import sweeps
from dayweave.solver.bounds.lateness import find_last_on_time
from dayweave.solver.bounds.sweeps import NO_NODE, Sweep, next_due
from dayweave.solver.context import Context
from dayweave.solver.threads import share_out
from dayweave.solver.timed_graph import TimedGraph
from dayweave.supernetwork.graph import Graph
from dayweave.supernetwork.link_cost import terms_at
from dayweave.supernetwork.steps.pieces import (
    HORIZON,
    piece_cost,
    piece_cost_slope,
    piece_end,
    slot_at,
)


class PerfectInformation(NamedTuple):
    """What each support point can still achieve."""

    reduced_to_go: Float32[ByPoint, ByMinute]  # over the nodes' windows, end to end
    last_on_time: Int32[ByNode, ByPoint]  # whoever is at the node after this minute will be late


class _Minutes(NamedTuple):
    """From `first` up to but not including `stop`."""

    first: int
    stop: int


def perfect_information(context: Context, graph: Graph, timed: TimedGraph) -> PerfectInformation:
    """Run the backward pass in every support point."""
    tables = context.tables
    shape = context.points, int(timed.offset[-1]) + min_plus.WIDTH
    size = shape[0] * shape[1] * np.dtype(np.float32).itemsize
    context.budget.check(tables.pieces.nbytes + size)
    last_on_time = np.tile(timed.deadline.astype(np.int32), (context.points, 1))
    if context.shortcuts.perfect_information:
        reduced = np.empty(shape, np.float32)
        sweep = sweeps.backward(graph)
        potential = timed.potential.T.astype(np.float64, order="C")

        def fill(point: int) -> None:
            context.budget.check()
            row = tables.pieces[point]
            backward_pass(timed, sweep, row, tables.first_slot, potential[point], reduced[point])
            if timed.overdue_rate < np.inf:  # otherwise being late already costs infinity
                find_last_on_time(timed, sweep, row, tables.first_slot, last_on_time[point])

        share_out(fill, range(context.points), threads=context.budget.threads, size=size)
    else:
        reduced = np.zeros(shape, np.float32)
    return PerfectInformation(reduced_to_go=reduced, last_on_time=last_on_time.T.copy())


@inlined
def reduced_at(graph: TimedGraph, reduced: Float32[ByMinute], node: int, minute: int) -> float:
    """One point's reduced cost to go, in a node's window or after it."""
    if minute < graph.closes[node]:
        return float(reduced[graph.offset[node] + minute - graph.opens[node]])
    return _overdue(graph, node, minute)


@inlined
def _overdue(graph: TimedGraph, node: int, minute: int) -> float:
    """Whoever is at a node some minutes after its deadline ends up late by at least as many."""
    return float(graph.overdue_rate * (minute - graph.deadline[node]))


@kernel
def backward_pass(
    graph: TimedGraph,
    sweep: Sweep,
    row: Records[BySlot],
    first_slot: Int64[ByMove],
    potential: Float64[ByNode],
    reduced: Float32[ByMinute],
) -> None:
    """Fill `reduced` for one point. A node passes on only the minutes that changed there."""
    may_be_late = graph.overdue_rate < np.inf
    reduced[:] = np.inf
    due = np.zeros(len(potential), np.bool_)
    first_changed = np.empty(len(potential), np.int64)
    stop_changed = np.empty(len(potential), np.int64)
    for node in range(len(potential)):
        # Where points may be late, the minutes after a node's window have values from the outset.
        due[node] = may_be_late
        first_changed[node] = graph.closes[node] if may_be_late else HORIZON
        stop_changed[node] = HORIZON if may_be_late else 0
        if graph.is_end[node]:
            reduced[graph.offset[node] : graph.offset[node + 1]] = 0.0
            due[node] = True
            first_changed[node] = graph.opens[node]
            stop_changed[node] = max(stop_changed[node], graph.closes[node])

    node = next_due(sweep, due, NO_NODE)
    while node != NO_NODE:
        changed = _Minutes(first=first_changed[node], stop=stop_changed[node])
        first_changed[node] = HORIZON
        stop_changed[node] = 0
        if graph.waiting[node] < np.inf:
            changed = _wait(graph, node, reduced, changed)
        for at in range(sweep.first[node], sweep.first[node + 1]):
            link = sweep.link[at]
            tail = sweep.target[at]
            move = graph.move[link]
            shift = potential[node] - potential[tail]
            slot = slot_at(row, first_slot[move], first_slot[move + 1], graph.opens[tail])
            while row[slot].start < graph.closes[tail]:
                if may_be_late or row[slot].lateness == 0:
                    lowered = _relax(graph, link, tail, row, slot, shift, reduced, changed)
                    if lowered.first < lowered.stop:
                        first_changed[tail] = min(first_changed[tail], lowered.first)
                        stop_changed[tail] = max(stop_changed[tail], lowered.stop)
                        due[tail] = True
                slot += 1
        node = next_due(sweep, due, node)


@inlined
def _relax(
    graph: TimedGraph,
    link: int,
    tail: int,
    row: Records[BySlot],
    slot: int,
    shift: float,
    reduced: Float32[ByMinute],
    changed: _Minutes,
) -> _Minutes:
    """Pass the head's `changed` minutes back along one piece, and give the tail's that may fall.

    `shift` turns a cost on top of the head's potential into one on top of the tail's.
    """
    piece = row[slot]
    head = graph.head[link]
    terms = terms_at(graph.terms, link)
    slope = piece_cost_slope(piece, terms)
    at_tail = graph.offset[tail] - graph.opens[tail]
    first = max(graph.opens[tail], piece.start)
    stop = min(graph.closes[tail], row[slot + 1].start)
    unchanged = _Minutes(first=0, stop=0)

    if piece.waits:  # all its minutes lead to the same one
        end = piece_end(piece, first)
        if not changed.first <= end < changed.stop:
            return unchanged
        cost = shift + piece_cost(piece, first, terms) + reduced_at(graph, reduced, head, end)
        lowered = min_plus.lower(reduced, at_tail + first, stop - first, cost, slope)
        return _Minutes(first=first, stop=stop) if lowered else unchanged

    first = max(first, changed.first - piece.minutes)
    stop = min(stop, changed.stop - piece.minutes)
    if first >= stop:
        return unchanged
    # Starts from `beyond` on end after the head's window.
    beyond = max(first, min(stop, graph.closes[head] - piece.minutes))
    at_head = graph.offset[head] - graph.opens[head] + piece_end(piece, first)
    cost = shift + piece_cost(piece, first, terms)
    lowered = min_plus.lower_by(reduced, at_tail + first, beyond - first, cost, slope, at_head)
    if beyond < stop:
        cost += slope * (beyond - first) + _overdue(graph, head, piece_end(piece, beyond))
        slope += graph.overdue_rate
        lowered |= min_plus.lower(reduced, at_tail + beyond, stop - beyond, cost, slope)
    return _Minutes(first=first, stop=stop) if lowered else unchanged


@inlined
def _wait(graph: TimedGraph, node: int, reduced: Float32[ByMinute], changed: _Minutes) -> _Minutes:
    """Let each minute at a node wait for a later one, and give all that have now changed."""
    at_node = graph.offset[node] - graph.opens[node]
    first = changed.first
    stop = min(changed.stop, graph.closes[node])
    later = reduced_at(graph, reduced, node, stop)
    for minute in range(stop - 1, graph.opens[node] - 1, -1):
        later += graph.waiting[node]
        if np.float32(later) < reduced[at_node + minute]:
            reduced[at_node + minute] = later
            first = min(first, minute)
        elif minute < first:
            break
        else:
            later = reduced[at_node + minute]
    return _Minutes(first=first, stop=changed.stop)
