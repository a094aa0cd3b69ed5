"""The lateness bound: the support points that are sure to be late, however the day goes on.

Each point may choose its own links and wait anywhere. If even so it cannot be on time through a
node or a link, then no plan through that is on time in that point.
"""

import numpy as np

from dayweave.kernels.arrays import ByLink, ByMove, ByNode, BySlot, Float64, Int32, Int64, Records
from dayweave.kernels.jit import inlined, kernel
from dayweave.solver.bounds import sweeps
from dayweave.solver.bounds.sweeps import NO_NODE, Sweep, next_due
from dayweave.solver.context import Context
from dayweave.solver.timed_graph import TimedGraph
from dayweave.supernetwork.graph import Graph
from dayweave.supernetwork.steps.pieces import HORIZON, piece_end, piece_in, slot_at


def sure_to_be_late(context: Context, graph: Graph, timed: TimedGraph) -> Float64[ByLink]:
    """The probability of the points in which every plan that takes a link is late."""
    tables = context.tables
    day_start = context.traveller.day[0]
    sweep = sweeps.backward(graph)
    late = np.zeros(len(graph.move))
    for row, probability in zip(tables.pieces, tables.probability, strict=True):
        last_on_time = timed.deadline.astype(np.int32)
        find_last_on_time(timed, sweep, row, tables.first_slot, last_on_time)
        ends = _first_ends(timed, row, tables.first_slot, day_start, last_on_time)
        late += probability * (ends >= HORIZON)
    return late


@kernel
def find_last_on_time(
    graph: TimedGraph,
    sweep: Sweep,
    row: Records[BySlot],
    first_slot: Int64[ByMove],
    last_on_time: Int32[ByNode],
) -> None:
    """From the deadlines in `last_on_time`, make one point's last minutes that end on time."""
    due = graph.is_end.copy()
    for node in range(len(due)):
        if not due[node]:
            last_on_time[node] = -1
    node = next_due(sweep, due, NO_NODE)
    while node != NO_NODE:
        for at in range(sweep.first[node], sweep.first[node + 1]):
            move = graph.move[sweep.link[at]]
            tail = sweep.target[at]
            slot = slot_at(row, first_slot[move], first_slot[move + 1], last_on_time[node])
            while slot >= first_slot[move] and row[slot + 1].start - 1 > last_on_time[tail]:
                piece = piece_in(row, slot)
                last = row[slot + 1].start - 1
                slot -= 1
                if piece.lateness > 0 or piece_end(piece, piece.start) > last_on_time[node]:
                    continue
                if not piece.waits:
                    last = min(last, last_on_time[node] - piece.minutes)
                if last > last_on_time[tail]:
                    last_on_time[tail] = last
                    due[tail] = True
        node = next_due(sweep, due, node)


@kernel
def _first_ends(
    graph: TimedGraph,
    row: Records[BySlot],
    first_slot: Int64[ByMove],
    day_start: int,
    last_on_time: Int32[ByNode],
) -> Int64[ByLink]:
    """The first minute at which each link can end on a day with no lateness, or else HORIZON."""
    earliest = np.full(len(last_on_time), HORIZON)
    ends = np.full(len(graph.head), HORIZON)
    due = np.zeros(len(last_on_time), np.bool_)
    earliest[graph.start] = day_start
    due[graph.start] = True
    while due.any():
        for node in range(len(due) - 1, -1, -1):
            if not due[node]:
                continue
            due[node] = False
            for link in range(graph.first_link[node], graph.first_link[node + 1]):
                head = graph.head[link]
                move = graph.move[link]
                end = _first_end(row, first_slot[move], first_slot[move + 1], earliest[node])
                if end > last_on_time[head]:
                    continue
                ends[link] = end
                if end < earliest[head]:
                    earliest[head] = end
                    due[head] = True
    return ends


@inlined
def _first_end(row: Records[BySlot], first: int, stop: int, minute: int) -> int:
    """Leaving later can arrive sooner, so later pieces count too."""
    best = HORIZON
    slot = slot_at(row, first, stop, minute)
    while row[slot].start < best:
        piece = piece_in(row, slot)
        if piece.lateness == 0:
            best = min(best, piece_end(piece, max(minute, piece.start)))
        slot += 1
    return best
