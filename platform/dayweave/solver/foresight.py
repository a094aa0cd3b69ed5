"""The third bound: the least disutility to go from each node and minute, for someone who knows the day.

No plan does better on that day, so these values bound every plan under every objective. They are held as what comes on
top of the node's potential, which keeps them small enough for single precision.
"""

from typing import NamedTuple

import numpy as np

from dayweave.kernels import min_plus as lanes
from dayweave.kernels.jit import inlined, kernel
from dayweave.solver import sweeps
from dayweave.solver.chances import last_chances
from dayweave.solver.effort import Effort
from dayweave.solver.pieces import NEVER, Array, piece_at
from dayweave.solver.stage import Stage
from dayweave.solver.sweeps import Flow, next_due
from dayweave.solver.tables import Tables
from dayweave.supernetwork.graph import Graph


class Foresight(NamedTuple):
    """Bounds for each support point."""

    surplus: Array  # by point, and node and minute as `Stage.offset` lays them out
    latest: Array  # by node and point: whoever is there after this minute will be late


def foresee(graph: Graph, stage: Stage, tables: Tables, effort: Effort) -> Foresight:
    """Run the backward pass in every support point."""
    points, width = len(tables.probability), int(stage.offset[-1]) + lanes.WIDTH
    effort.check(tables.pieces.nbytes + 4 * points * width)
    latest = np.tile(stage.deadline.astype(np.int32), (points, 1))
    if not effort.time_bounds:
        return Foresight(np.zeros((points, width), np.float32), latest.T.copy())
    surplus = np.empty((points, width), np.float32)
    flow, potential = sweeps.backward(graph), stage.potential.T.astype(np.float64, order="C")

    def fill(point: int) -> None:
        _look_back(stage, flow, tables.pieces[point], tables.first, potential[point], surplus[point])
        if stage.overtime < np.inf:
            last_chances(stage, flow, tables.pieces[point], tables.first, latest[point])

    effort.share(fill, points, surplus.nbytes)
    return Foresight(surplus, latest.T.copy())


@inlined
def overdue(stage: Stage, node: int, minute: int) -> float:
    """The surplus at a minute after a node's window."""
    return float(stage.overtime * (minute - stage.deadline[node]))


@kernel
def _look_back(stage: Stage, flow: Flow, row: Array, first: Array, potential: Array, surplus: Array) -> None:
    """Fill `surplus` for one point. Only the minutes that changed at a node are passed on to the nodes before it."""
    hard = stage.overtime == np.inf
    surplus[:] = np.inf
    due = np.zeros(len(stage.is_end), np.bool_)
    changed = np.empty((len(due), 2), np.int64)
    for node in range(len(due)):
        # Where points may be late, the minutes after a node's window have values from the outset.
        changed[node, 0], changed[node, 1] = (NEVER, 0) if hard else (stage.closes[node], NEVER)
        due[node] = stage.is_end[node] or not hard
        if stage.is_end[node]:
            surplus[stage.offset[node] : stage.offset[node + 1]] = 0.0
            changed[node, 0], changed[node, 1] = stage.opens[node], max(changed[node, 1], stage.closes[node])
    node = next_due(flow, due, -1)
    while node >= 0:
        low, high = changed[node, 0], changed[node, 1]
        changed[node, 0], changed[node, 1] = NEVER, 0
        if stage.waiting[node] < np.inf:
            low = _wait(stage, node, surplus, low, min(high, stage.closes[node]))
        for at in range(flow.first[node], flow.first[node + 1]):
            link, tail = flow.link[at], flow.target[at]
            base = stage.extra[link] + potential[node] - potential[tail]
            slot = piece_at(row, first[stage.move[link]], first[stage.move[link] + 1], stage.opens[tail])
            while row[slot].start < stage.closes[tail]:
                if not hard or row[slot].lateness == 0:
                    begin, stop = _relax(stage, link, tail, row, slot, base, surplus, low, high)
                    if begin < stop:
                        changed[tail, 0], changed[tail, 1] = min(changed[tail, 0], begin), max(changed[tail, 1], stop)
                        due[tail] = True
                slot += 1
        node = next_due(flow, due, node)


@inlined
def _relax(
    stage: Stage, link: int, tail: int, row: Array, slot: int, base: float, surplus: Array, low: int, high: int
) -> tuple[int, int]:
    """Pass the head's minutes from `low` to `high` back along one piece. Give the tail's minutes that may fall."""
    piece, head, meter = row[slot], stage.head[link], stage.meter[link]
    here, there = stage.offset[head] - stage.opens[head], stage.offset[tail] - stage.opens[tail]
    begin, stop = max(stage.opens[tail], piece.start), min(stage.closes[tail], row[slot + 1].start)
    end, closes = piece.end, stage.closes[head]
    cost = base + piece.fixed + stage.factor[link] * piece.moving - piece.slope * piece.start + meter * end
    if piece.waits:
        if end < low or end >= high:
            return 0, 0
        cost += surplus[here + end] if end < closes else overdue(stage, head, end)
        slope = piece.slope - meter
        return (
            (begin, stop) if lanes.lower(surplus, there + begin, stop - begin, cost + slope * begin, slope) else (0, 0)
        )
    begin, stop = max(begin, low - end), min(stop, high - end)
    past = max(begin, min(stop, closes - end))
    value = cost + piece.slope * begin
    lowered = lanes.lower_by(surplus, there + begin, past - begin, value, piece.slope, here + begin + end)
    if past < stop:
        value = cost + piece.slope * past + overdue(stage, head, past + end)
        lowered |= lanes.lower(surplus, there + past, stop - past, value, piece.slope + stage.overtime)
    return (begin, stop) if lowered else (0, 0)


@inlined
def _wait(stage: Stage, node: int, surplus: Array, low: int, high: int) -> int:
    """Let each minute at a node wait for a later one, and return the first minute that has changed."""
    here, rate = stage.offset[node] - stage.opens[node], stage.waiting[node]
    later = surplus[here + high] if high < stage.closes[node] else overdue(stage, node, high)
    for minute in range(high - 1, stage.opens[node] - 1, -1):
        later += rate
        if np.float32(later) < surplus[here + minute]:
            surplus[here + minute], low = later, min(low, minute)
        elif minute < low:
            break
        else:
            later = surplus[here + minute]
    return low
