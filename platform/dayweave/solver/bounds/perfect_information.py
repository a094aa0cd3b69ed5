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
from dayweave.supernetwork.link_cost import LinkTerms, terms_at
from dayweave.supernetwork.steps.pieces import (
    HORIZON,
    Piece,
    piece_cost,
    piece_cost_slope,
    piece_end,
    piece_in,
    slot_at,
)


class PerfectInformation(NamedTuple):
    """What each support point can still achieve."""

    reduced_to_go: Float32[ByPoint, ByMinute]  # over the nodes' windows, end to end
    last_on_time: Int32[ByNode, ByPoint]  # whoever is at the node after this minute will be late


class NodeWindow(NamedTuple):
    """The minutes that a node has in a point's row. Minute `m` lies at `at + m`."""

    opens: int
    closes: int
    at: int
    deadline: int
    overdue_rate: float


class _Link(NamedTuple):
    tail: NodeWindow
    head: NodeWindow
    terms: LinkTerms
    shift: float  # turns a cost on top of the head's potential into one on top of the tail's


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
def window_of(graph: TimedGraph, node: int) -> NodeWindow:
    """A node's window, read once for a loop to use."""
    return NodeWindow(
        opens=graph.opens[node],
        closes=graph.closes[node],
        at=graph.offset[node] - graph.opens[node],
        deadline=graph.deadline[node],
        overdue_rate=graph.overdue_rate,
    )


@inlined
def reduced_at(reduced: Float32[ByMinute], window: NodeWindow, minute: int) -> float:
    """One point's reduced cost to go from a node, in its window or after it."""
    if minute < window.closes:
        return float(reduced[window.at + minute])
    return _overdue(window, minute)


@inlined
def _overdue(window: NodeWindow, minute: int) -> float:
    """Whoever is at a node some minutes after its deadline ends up late by at least as many."""
    return window.overdue_rate * (minute - window.deadline)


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
        head = window_of(graph, node)
        if graph.waiting[node] < np.inf:
            changed = _wait(reduced, head, graph.waiting[node], changed)
        for at in range(sweep.first[node], sweep.first[node + 1]):
            tail = sweep.target[at]
            move = graph.move[sweep.link[at]]
            link = _Link(
                tail=window_of(graph, tail),
                head=head,
                terms=terms_at(graph.terms, sweep.link[at]),
                shift=potential[node] - potential[tail],
            )
            slot = slot_at(row, first_slot[move], first_slot[move + 1], link.tail.opens)
            # A piece that starts after the changed minutes cannot end among them.
            while row[slot].start < min(link.tail.closes, changed.stop):
                piece = piece_in(row, slot)
                slot += 1
                if piece.lateness > 0 and not may_be_late:
                    continue
                lowered = _relax(reduced, link, piece, row[slot].start, changed)
                if lowered.first < lowered.stop:
                    first_changed[tail] = min(first_changed[tail], lowered.first)
                    stop_changed[tail] = max(stop_changed[tail], lowered.stop)
                    due[tail] = True
        node = next_due(sweep, due, node)


@inlined
def _relax(
    reduced: Float32[ByMinute], link: _Link, piece: Piece, piece_stop: int, changed: _Minutes
) -> _Minutes:
    """Pass the head's `changed` minutes back along one piece, and give the tail's that may fall."""
    first = max(link.tail.opens, piece.start)
    stop = min(link.tail.closes, piece_stop)
    slope = piece_cost_slope(piece, link.terms)
    unchanged = _Minutes(first=0, stop=0)

    if piece.waits:  # all its minutes lead to the same one
        end = piece_end(piece, first)
        if not changed.first <= end < changed.stop:
            return unchanged
        cost = link.shift + piece_cost(piece, first, link.terms)
        cost += reduced_at(reduced, link.head, end)
        lowered = min_plus.lower(reduced, link.tail.at + first, stop - first, cost, slope)
        return _Minutes(first=first, stop=stop) if lowered else unchanged

    first = max(first, changed.first - piece.minutes)
    stop = min(stop, changed.stop - piece.minutes)
    if first >= stop:
        return unchanged
    # Starts from `beyond` on end after the head's window.
    beyond = max(first, min(stop, link.head.closes - piece.minutes))
    source = link.head.at + piece_end(piece, first)
    cost = link.shift + piece_cost(piece, first, link.terms)
    lowered = min_plus.lower_by(reduced, link.tail.at + first, beyond - first, cost, slope, source)
    if beyond < stop:
        cost += slope * (beyond - first) + _overdue(link.head, piece_end(piece, beyond))
        slope += link.head.overdue_rate
        lowered |= min_plus.lower(reduced, link.tail.at + beyond, stop - beyond, cost, slope)
    return _Minutes(first=first, stop=stop) if lowered else unchanged


@inlined
def _wait(
    reduced: Float32[ByMinute], window: NodeWindow, rate: float, changed: _Minutes
) -> _Minutes:
    """Let each minute at a node wait for a later one, and give all that have now changed."""
    first = changed.first
    stop = min(changed.stop, window.closes)
    later = reduced_at(reduced, window, stop)
    for minute in range(stop - 1, window.opens - 1, -1):
        later += rate
        if np.float32(later) < reduced[window.at + minute]:
            reduced[window.at + minute] = later
            first = min(first, minute)
        elif minute < first:
            break
        else:
            later = reduced[window.at + minute]
    return _Minutes(first=first, stop=changed.stop)
