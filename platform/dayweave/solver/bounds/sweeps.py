"""Label-correcting sweeps over a graph: one done set at a time, until nothing in it changes."""

from typing import NamedTuple

import numpy as np

from dayweave.kernels.arrays import Bool, ByLink, ByNode, ByPoint, Float32, Int32
from dayweave.kernels.jit import inlined, kernel
from dayweave.supernetwork.graph import Graph
from dayweave.supernetwork.steps.pieces import HORIZON

NO_NODE = -1


class Sweep(NamedTuple):
    """A graph as a sweep sees it: values pass from a node along each `link` to its `target`."""

    first: Int32[ByNode]  # into `link` and `target`
    link: Int32[ByLink]
    target: Int32[ByLink]
    set_first: Int32[ByNode]  # the first node of the same done set
    set_stop: Int32[ByNode]  # the first node of the next


def backward(graph: Graph) -> Sweep:
    """From the end of the day to its start."""
    return _sweep(graph.done, graph.head, graph.tail)


def forward(graph: Graph) -> Sweep:
    """From the start of the day. It numbers the nodes from the other end: reverse its arrays."""
    last = np.int32(len(graph.done) - 1)
    return _sweep(graph.done[::-1].copy(), last - graph.tail, last - graph.head)


@kernel
def _sweep(done: Int32[ByNode], source: Int32[ByLink], target: Int32[ByLink]) -> Sweep:
    """Groups the links by source, with a counting sort."""
    nodes = len(done)
    first = np.zeros(nodes + 2, np.int32)
    for link in range(len(source)):
        first[source[link] + 2] += 1
    for node in range(nodes):
        first[node + 2] += first[node + 1]
    links = np.empty(len(source), np.int32)
    targets = np.empty(len(source), np.int32)
    for link in range(len(source)):
        node = source[link]
        links[first[node + 1]] = link
        targets[first[node + 1]] = target[link]
        first[node + 1] += 1
    set_first = np.zeros(nodes, np.int32)
    set_stop = np.full(nodes, nodes, np.int32)
    for node in range(1, nodes):
        set_first[node] = set_first[node - 1] if done[node] == done[node - 1] else node
    for node in range(nodes - 2, -1, -1):
        set_stop[node] = set_stop[node + 1] if done[node] == done[node + 1] else node + 1
    return Sweep(
        first=first[:-1], link=links, target=targets, set_first=set_first, set_stop=set_stop
    )


@inlined
def next_due(sweep: Sweep, due: Bool[ByNode], node: int) -> int:
    """Clear and return the next node that is due after `node`, going round its done set first."""
    at = node + 1
    if node != NO_NODE:
        while at < sweep.set_stop[node] and not due[at]:
            at += 1
        if at == sweep.set_stop[node]:
            at = sweep.set_first[node]
    while at < len(due) and not due[at]:
        at += 1
    if at == len(due):
        return NO_NODE
    due[at] = False
    return at


@kernel
def soonest(
    sweep: Sweep,
    sources: Bool[ByNode],
    minute: int,
    minutes: Int32[ByLink],
    earliest_end: Int32[ByLink],
    start_by: Int32[ByLink],
) -> Int32[ByNode]:
    """The first minute at each node, or HORIZON, for one who is at the sources at a `minute`."""
    best = np.full(len(sources), HORIZON, np.int32)
    for node in range(len(sources)):
        if sources[node]:
            best[node] = minute
    due = sources.copy()
    node = next_due(sweep, due, NO_NODE)
    while node != NO_NODE:
        for at in range(sweep.first[node], sweep.first[node + 1]):
            link = sweep.link[at]
            target = sweep.target[at]
            end = max(best[node] + minutes[link], earliest_end[link])
            if best[node] <= start_by[link] and end < best[target]:
                best[target] = end
                due[target] = True
        node = next_due(sweep, due, node)
    return best


@kernel
def cheapest(
    sweep: Sweep, sources: Bool[ByNode], cost: Float32[ByLink, ByPoint]
) -> Float32[ByNode, ByPoint]:
    """The least cost from the sources to each node, in all support points at once."""
    best = np.full((len(sources), cost.shape[1]), np.inf, np.float32)
    for node in range(len(sources)):
        if sources[node]:
            best[node] = 0.0
    due = sources.copy()
    node = next_due(sweep, due, NO_NODE)
    while node != NO_NODE:
        for at in range(sweep.first[node], sweep.first[node + 1]):
            link = sweep.link[at]
            target = sweep.target[at]
            lowered = False
            for point in range(cost.shape[1]):  # with no branch, so that it is vectorised
                value = best[node, point] + cost[link, point]
                before = best[target, point]
                lowered |= value < before
                best[target, point] = value if value < before else before
            due[target] |= lowered
        node = next_due(sweep, due, node)
    return best
