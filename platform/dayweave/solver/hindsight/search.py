"""The best hindsight plan in one graph: the paper's algorithm, with its scan list in
bound order.
"""

import heapq
from typing import NamedTuple

from dayweave.solver.bounds.perfect_information import PerfectInformation, perfect_information
from dayweave.solver.budget import Exhausted
from dayweave.solver.context import Context
from dayweave.solver.hindsight import matrices
from dayweave.solver.hindsight.paths import Label, PurePaths
from dayweave.solver.result import TOLERANCE, Result
from dayweave.solver.timed_graph import TimedGraph
from dayweave.supernetwork.graph import Graph

_DIVE_EVERY = 100


class _Queued(NamedTuple):
    bound: float
    newest_first: int
    label: Label


def improve(context: Context, graph: Graph, timed: TimedGraph, result: Result) -> None:
    """Put the graph's best plan into `result`, if it beats the one there.

    Every so often it dives, from child to best child, so that a good plan is known early.
    """
    paths = PurePaths(context, graph, timed)
    bound = perfect_information(context, graph, paths.timed)
    paths.bytes = bound.reduced_to_go.nbytes + context.tables.pieces.nbytes
    scan_list = [_Queued(bound=0.0, newest_first=0, label=paths.start)]
    least_bound = 0.0  # of any label that is still to scan
    dive = None
    scanned = 0
    try:
        while dive or (scan_list and scan_list[0].bound < result.value - TOLERANCE):
            diving = dive is not None or scanned % _DIVE_EVERY == 0
            if dive is None:
                least_bound, _, label = heapq.heappop(scan_list)
            else:
                label = dive
            children = _scan(context, paths, bound, label, result) if label.is_pure else []
            scanned += 1
            dive = children.pop().label if diving and children else None
            for child in children:
                heapq.heappush(scan_list, child)
    except Exhausted:
        result.raise_lower_bound(result.value, least_bound, graph.complete_below)
        raise
    finally:
        result.labels += paths.count


def _scan(
    context: Context, paths: PurePaths, bound: PerfectInformation, label: Label, result: Result
) -> list[_Queued]:
    """Extend a label.

    Record the plans that beat `result`, and give the other children, best last.
    """
    probability = context.tables.probability
    children = []
    for child in paths.extensions(label):
        to_beat = result.value - TOLERANCE
        if paths.timed.is_end[child.node]:
            if paths.expected(child).min() < to_beat:
                paths.record(child, result)
            continue
        least = matrices.lower_bound(paths.timed, bound, probability, child.node, child.matrix)
        if least < to_beat and paths.admit(child, child.node, guarded=True):
            children.append(_Queued(bound=least, newest_first=-paths.count, label=child))
    return sorted(children, reverse=True)
