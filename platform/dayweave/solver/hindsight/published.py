"""The paper's label-correcting algorithm as it was published, with no bounds on cost."""

import math
from collections import deque
from dataclasses import replace

import numpy as np

from dayweave.solver.context import Context
from dayweave.solver.hindsight.paths import PurePaths
from dayweave.solver.result import Result
from dayweave.solver.timed_graph import prune
from dayweave.supernetwork.graph import Graph

_ANY_END = -1  # the ends of all done sets share their pure paths


def non_dominated(context: Context, graph: Graph) -> list[Result]:
    """Every pure path to the end, best first. Labels span the whole day at every node."""
    graph, timed = prune(context, graph, math.inf)
    if timed is None:
        return []
    day_start, day_end = context.traveller.day
    timed = timed._replace(
        opens=np.full_like(timed.opens, day_start), closes=np.full_like(timed.closes, day_end + 1)
    )
    paths = PurePaths(context, graph, timed)
    scan_list = deque([paths.start])
    while scan_list:
        label = scan_list.popleft()
        if not label.is_pure:
            continue
        for longer in paths.extensions(label):
            key = _ANY_END if timed.is_end[longer.node] else longer.node
            is_feasible = longer.matrix.min(axis=1).max() < math.inf
            if is_feasible and paths.admit(longer, key, guarded=False):
                scan_list.append(longer)
    size = Result(nodes=len(graph.done), links=len(graph.move), labels=paths.count)
    results = [paths.record(label, replace(size)) for label in paths.pure[_ANY_END]]
    return sorted(results, key=lambda result: result.value)
