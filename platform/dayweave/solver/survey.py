"""The first bound: one number for each link, over the whole supernetwork, which is never written out.

A plan takes the same links in every support point, so the sum of each link's expected least disutility is a floor for
its expected disutility, and hence for `worst` and `cvar`. For `quantile` the mean of the best days stands in.
"""

from typing import NamedTuple

import numpy as np

from dayweave.kernels import heap
from dayweave.kernels.jit import inlined, kernel
from dayweave.solver.effort import Effort
from dayweave.solver.orders import feasible_orders
from dayweave.solver.pieces import Array
from dayweave.solver.risk import QUANTILE, Risk
from dayweave.solver.tables import Tables
from dayweave.supernetwork.graph import Graph
from dayweave.supernetwork.product import FINISH, Supernetwork

SLACK = 1e-5  # relative; covers the rounding of single precision
_DONE_SETS_AT_ONCE = 64


class Pattern(NamedTuple):
    """The links of one done set, sorted by tail, and what prices them in each done set."""

    tail: Array
    head: Array
    move: Array
    meter: Array  # by link: disutility a minute
    first_out: Array  # by spot
    first_in: Array  # by spot, into `inward`
    inward: Array  # links that stay in their done set, sorted by head
    onward: Array  # links that add an activity
    adds: Array  # by move
    mode: Array  # by move
    allowed: Array  # by done set and move
    factor: Array  # by done set and mode
    skipped: Array  # by done set
    span: Array  # by done set: a row of `least`
    least: Array  # by span, move and part
    start: int
    end: int


class Survey:
    """The least disutility from every node to the end, from which the promising links are cut."""

    reach = np.inf

    def __init__(self, supernetwork: Supernetwork, tables: Tables, risk: Risk, allowed: Array, effort: Effort) -> None:
        self._pattern = _pattern(supernetwork, tables, risk, allowed)
        self._to_go = np.empty((len(allowed), supernetwork.spots), np.float32)
        for last in range(len(allowed), 0, -_DONE_SETS_AT_ONCE):
            _fill_to_go(self._pattern, self._to_go, max(last - _DONE_SETS_AT_ONCE, 0), last)
        self._effort = effort

    def cut(self, nodes: int, ceiling: float) -> Graph:
        """The links that may lie on a plan worth `ceiling` or less, or those among about the `nodes` best nodes."""
        number = np.zeros(self._to_go.size, np.int32)
        found, so_far, reach = _best_nodes(self._pattern, self._to_go, number, nodes, ceiling * (1 + 3 * SLACK))
        links = _links_among(self._pattern, self._to_go, number, found, so_far, reach)
        self._effort.check(len(links) * 200)
        done, spot = np.divmod(found.astype(np.int32), np.int32(self._to_go.shape[1]))
        tail, head, move = links[:, :3].T.astype(np.int32, order="C")
        to_go = self._to_go[done, spot].astype(np.float64)
        graph = Graph(done, spot, to_go, tail, head, move, links[:, 3] * (1 - SLACK), reach * (1 - SLACK))
        return graph.ordered()


def _pattern(supernetwork: Supernetwork, tables: Tables, risk: Risk, allowed: Array) -> Pattern:
    order = np.argsort(supernetwork.tail, kind="stable")
    tail, head, move = supernetwork.tail[order], supernetwork.head[order], supernetwork.move[order]
    level = np.flatnonzero(supernetwork.adds[move] == 0)
    inward = level[np.argsort(head[level], kind="stable")]
    spots = np.arange(supernetwork.spots + 1)
    allowed, windows = feasible_orders(supernetwork, tables, allowed)
    periods = tables.period_at[windows]
    spans, span = np.unique(periods[:, 0] << 16 | periods.max(axis=1), return_inverse=True)
    least = [_summed(tables.least[:, each >> 16 : (each & 0xFFFF) + 1].min(axis=1), risk) for each in spans]
    meter = supernetwork.link_meter(tail, move) * supernetwork.problem.traveller.preferences.money
    return Pattern(
        *(tail, head, move, meter, np.searchsorted(tail, spots), np.searchsorted(head[inward], spots), inward),
        *(np.flatnonzero(supernetwork.adds[move]), supernetwork.adds, supernetwork.mode),
        *(allowed, supernetwork.factor, supernetwork.skipped, span, np.array(least)),
        *(supernetwork.start, supernetwork.end),
    )


def _summed(least: Array, risk: Risk) -> Array:
    """One number for the points on the last axis, such that sums of these never exceed the objective of the sums."""
    mean = np.einsum("mkp,p->mk", least, risk.probability)
    if risk.kind != QUANTILE:
        return np.asarray(mean)
    level = max(risk.level - 1e-6, 1e-9)
    order = np.argsort(least, axis=-1)
    share = np.diff(np.minimum(np.cumsum(risk.probability[order], axis=-1), level), prepend=0) / level
    best_days = (np.nan_to_num(np.take_along_axis(least, order, -1), posinf=0) * share).sum(axis=-1)
    return np.where(np.isfinite(mean), best_days, np.inf)


@inlined
def _weight(pattern: Pattern, done: int, link: int) -> float:
    move, span = pattern.move[link], pattern.span[done]
    fixed = pattern.least[span, move, 0]
    if not pattern.allowed[done, move] or fixed == np.inf:
        return np.inf
    if move == FINISH:
        return float(fixed + pattern.skipped[done])
    moving = pattern.factor[done, pattern.mode[move]] * pattern.least[span, move, 1]
    return float(fixed + moving + pattern.meter[link] * pattern.least[span, move, 2])


@kernel
def _fill_to_go(pattern: Pattern, to_go: Array, first: int, last: int) -> None:
    """Dijkstra's algorithm backward through each done set from `last` - 1 down to `first`."""
    keys, items = np.empty(len(pattern.tail) + 1), np.empty(len(pattern.tail) + 1, np.int64)
    best = np.empty(to_go.shape[1])
    for done in range(last - 1, first - 1, -1):
        best[:] = np.inf
        best[pattern.end] = 0.0
        for link in pattern.onward:
            beyond = done | pattern.adds[pattern.move[link]]
            if beyond != done:
                value = _weight(pattern, done, link) + to_go[beyond, pattern.head[link]]
                best[pattern.tail[link]] = min(best[pattern.tail[link]], value)
        size = 0
        for spot in range(len(best)):
            if best[spot] < np.inf:
                size = heap.push(keys, items, size, best[spot], spot)
        while size:
            key, spot = keys[0], items[0]
            size = heap.pop(keys, items, size)
            if key > best[spot]:
                continue
            for at in range(pattern.first_in[spot], pattern.first_in[spot + 1]):
                link = pattern.inward[at]
                tail = pattern.tail[link]
                value = key + _weight(pattern, done, link)
                if value < best[tail]:
                    best[tail] = value
                    size = heap.push(keys, items, size, value, np.int64(tail))
        for spot in range(len(best)):
            to_go[done, spot] = best[spot]


@kernel
def _best_nodes(pattern: Pattern, to_go: Array, number: Array, most: int, ceiling: float) -> tuple[Array, Array, float]:
    """A* from the start: the nodes in order of the best plan through them, numbered from 1 in `number`.

    Returns them, the least disutility up to each, and a value that no plan through another node is below.
    """
    spots = to_go.shape[1]
    keys, items = np.empty(1024), np.empty(1024, np.int64)
    found, so_far = [0][:0], [0.0][:0]
    size, reach, limit = 0, np.inf, ceiling
    if to_go[0, pattern.start] < np.inf:
        size = heap.push(keys, items, size, np.float64(to_go[0, pattern.start]), pattern.start)
    while size:
        key, node = keys[0], items[0]
        size = heap.pop(keys, items, size)
        if number[node]:
            continue
        if key > limit:
            reach = min(reach, key)
            break
        done, spot = node // spots, node % spots
        found.append(node)
        so_far.append(key - to_go[done, spot])
        number[node] = len(found)
        if len(found) == most:
            limit = min(limit, key * (1 + 3 * SLACK))
        if size + pattern.first_out[spot + 1] - pattern.first_out[spot] > len(keys):
            room = 2 * len(keys) + len(pattern.tail)
            keys, items = np.concatenate((keys, np.empty(room))), np.concatenate((items, np.empty(room, np.int64)))
        for link in range(pattern.first_out[spot], pattern.first_out[spot + 1]):
            beyond, head = done | pattern.adds[pattern.move[link]], pattern.head[link]
            if not number[beyond * spots + head]:
                value = so_far[-1] + _weight(pattern, done, link) + to_go[beyond, head]
                if value <= limit and value < np.inf:
                    size = heap.push(keys, items, size, value, beyond * spots + head)
                else:
                    reach = min(reach, value)
    return np.array(found), np.array(so_far), reach


@kernel
def _links_among(pattern: Pattern, to_go: Array, number: Array, found: Array, so_far: Array, reach: float) -> Array:
    """Rows of tail, head, move and floor for the links between found nodes whose floor is below `reach`."""
    spots = to_go.shape[1]
    links = np.empty((0, 4))
    for writing in (False, True):
        count = 0
        for tail in range(len(found)):
            done, spot = found[tail] // spots, found[tail] % spots
            for link in range(pattern.first_out[spot], pattern.first_out[spot + 1]):
                beyond, to = done | pattern.adds[pattern.move[link]], pattern.head[link]
                head = number[beyond * spots + to] - 1
                floor = so_far[tail] + _weight(pattern, done, link) + to_go[beyond, to]
                if head > 0 and floor < reach:
                    if writing:
                        links[count, 0], links[count, 1] = tail, head
                        links[count, 2], links[count, 3] = pattern.move[link], floor
                    count += 1
        if not writing:
            links = np.empty((count, 4))
    return links
