"""Label-correcting sweeps over an ordered graph: one done set at a time, until nothing in it changes."""

from typing import NamedTuple

import numpy as np

from dayweave.kernels.jit import inlined, kernel
from dayweave.solver.pieces import NEVER, Array
from dayweave.supernetwork.graph import Graph


class Flow(NamedTuple):
    """A graph as a sweep sees it: values flow from a node along its `link`s to each one's `target`."""

    first: Array  # by node, into `link` and `target`
    link: Array
    target: Array
    set_first: Array  # by node: the first node of its done set
    set_last: Array  # by node: the first node of the next done set


def backward(graph: Graph) -> Flow:
    """The flow from the end of the day to its start."""
    return Flow(*_flow(graph.done, graph.head, graph.tail))


def forward(graph: Graph) -> Flow:
    """The flow from the start of the day. It numbers the nodes from the other end."""
    last = np.int32(len(graph.done) - 1)
    return Flow(*_flow(graph.done[::-1].copy(), last - graph.tail, last - graph.head))


@kernel
def _flow(done: Array, source: Array, target: Array) -> tuple[Array, Array, Array, Array, Array]:
    nodes = len(done)
    first = np.zeros(nodes + 2, np.int32)
    for node in source:
        first[node + 2] += 1
    for node in range(nodes):
        first[node + 2] += first[node + 1]
    link, targets = np.empty(len(source), np.int32), np.empty(len(source), np.int32)
    for index, node in enumerate(source):
        link[first[node + 1]], targets[first[node + 1]] = index, target[index]
        first[node + 1] += 1
    set_first, set_last = np.zeros(nodes, np.int32), np.full(nodes, nodes, np.int32)
    for node in range(1, nodes):
        set_first[node] = set_first[node - 1] if done[node] == done[node - 1] else node
    for node in range(nodes - 2, -1, -1):
        set_last[node] = set_last[node + 1] if done[node] == done[node + 1] else node + 1
    return first[:-1], link, targets, set_first, set_last


@inlined
def next_due(flow: Flow, due: Array, node: int) -> int:
    """Clear and return the next node that is due after `node`, going round its done set first; -1 if none is."""
    at = node + 1
    if node >= 0:
        while at < flow.set_last[node] and not due[at]:
            at += 1
        if at == flow.set_last[node]:
            at = flow.set_first[node]
    while at < len(due) and not due[at]:
        at += 1
    if at == len(due):
        return -1
    due[at] = False
    return at


@kernel
def soonest(flow: Flow, sources: Array, minute: int, minutes: Array, not_before: Array, start_by: Array) -> Array:
    """The first minute at each node, when each link takes `minutes`, ends `not_before` and must `start_by` a time."""
    best = np.full(len(sources), NEVER, np.int32)
    for node in range(len(sources)):
        if sources[node]:
            best[node] = minute
    due = sources.copy()
    node = next_due(flow, due, -1)
    while node >= 0:
        for at in range(flow.first[node], flow.first[node + 1]):
            link, target = flow.link[at], flow.target[at]
            end = max(best[node] + minutes[link], not_before[link])
            if best[node] <= start_by[link] and end < best[target]:
                best[target], due[target] = end, True
        node = next_due(flow, due, node)
    return best


@kernel
def cheapest(flow: Flow, sources: Array, cost: Array) -> Array:
    """The least disutility to each node, in all support points at once. `cost` is by link and point."""
    best = np.full((len(sources), cost.shape[1]), np.inf, np.float32)
    for node in range(len(sources)):
        if sources[node]:
            best[node] = 0.0
    due = sources.copy()
    node = next_due(flow, due, -1)
    while node >= 0:
        for at in range(flow.first[node], flow.first[node + 1]):
            link, target = flow.link[at], flow.target[at]
            lowered = False
            for point in range(cost.shape[1]):
                value, before = best[node, point] + cost[link, point], best[target, point]
                lowered |= value < before
                best[target, point] = value if value < before else before
            due[target] |= lowered
        node = next_due(flow, due, node)
    return best
