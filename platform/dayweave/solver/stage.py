"""The second bound: each node's time window, and the least disutility through each link in each support point."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dayweave.kernels.jit import kernel
from dayweave.solver import sweeps
from dayweave.solver.pieces import NEVER, Array
from dayweave.solver.risk import Risk, measure
from dayweave.solver.survey import SLACK
from dayweave.solver.tables import Tables
from dayweave.supernetwork.graph import Graph
from dayweave.supernetwork.product import FINISH, Supernetwork

_GRACE = 40  # minutes past a node's deadline that its window covers when some points may be late
_LONG_GRACE = 180  # and when all may be


class Stage(NamedTuple):
    """A graph as the searches see it. Links are sorted by tail.

    A node's window runs from `opens` up to but not including `closes`, and starts at `offset` in a row of all windows.
    Whoever is at a node after its `deadline` pays at least `overtime` a minute on top of its `potential`.
    """

    first: Array  # by node, into the links
    head: Array
    move: Array
    factor: Array  # by link: `afterwards`
    meter: Array  # by link: disutility a minute
    extra: Array  # by link: what is skipped
    done: Array
    identity: Array  # by node: the same for copies of one node
    is_end: Array
    waiting: Array  # by node: disutility a minute; infinite where there is no waiting
    opens: Array
    closes: Array
    deadline: Array
    offset: Array
    potential: Array  # by node and point: a lower bound on the disutility to go, at any time
    overtime: float  # infinite if no point may be late
    start: int


def narrow(
    supernetwork: Supernetwork, tables: Tables, risk: Risk, graph: Graph, ceiling: float
) -> tuple[Graph, Stage | None]:
    """Drop the links that cannot be on time or lie on a plan worth `ceiling` or less, and stage what is left."""
    traveller = supernetwork.problem.traveller
    while len(graph.move):
        ahead, back = sweeps.forward(graph), sweeps.backward(graph)
        is_start, is_end = _is_start(supernetwork, graph)[::-1].copy(), graph.spot == supernetwork.end
        fewest, earliest, by = tables.fewest[graph.move], tables.earliest[graph.move], tables.deadline[graph.move]
        unlimited = np.full(len(by), NEVER, np.int32)
        binding = traveller.reliability > 0
        opens = sweeps.soonest(ahead, is_start, traveller.day[0], fewest, earliest, by if binding else unlimited)[::-1]
        deadline = -sweeps.soonest(back, is_end, -traveller.day[1], fewest, -by, -earliest if binding else unlimited)
        last = deadline if traveller.reliability == 1 else unlimited[:1].repeat(len(deadline))
        factor = supernetwork.factor[graph.done[graph.tail], supernetwork.mode[graph.move]]
        meter = supernetwork.link_meter(graph.spot[graph.tail], graph.move) * traveller.preferences.money
        extra = np.where(graph.move == FINISH, supernetwork.skipped[graph.done[graph.tail]], 0.0)
        periods = tables.period_at[np.clip([opens[graph.tail], last[graph.tail]], 0, NEVER)]
        timely = opens[graph.tail] < NEVER
        if binding:
            timely &= opens[graph.tail] <= by
            timely &= np.maximum(opens[graph.tail] + fewest, earliest) <= deadline[graph.head]
        cost = _least_costs(tables.least, graph.move, timely, periods, factor, meter, extra)
        so_far, to_go = sweeps.cheapest(ahead, is_start, cost), sweeps.cheapest(back, is_end, cost)
        floor = _floors(risk, graph.tail, graph.head, so_far, cost, to_go, ceiling * (1 + 2 * SLACK)) * (1 - SLACK)
        kept = (floor <= ceiling) & (floor < np.inf)
        before, nodes = graph, graph.nodes_of(kept)
        graph = replace(graph, floor=np.maximum(graph.floor, floor)).only(kept, np.nextafter(ceiling, np.inf))
        if len(graph.move) > 0.7 * len(before.move):
            prices = factor[kept], meter[kept], extra[kept]
            return graph, _stage(supernetwork, graph, prices, opens[nodes], deadline[nodes], to_go[nodes])
    return graph, None


def _is_start(supernetwork: Supernetwork, graph: Graph) -> Array:
    return np.asarray((graph.done == 0) & (graph.spot == supernetwork.start))


def _stage(
    supernetwork: Supernetwork, graph: Graph, prices: tuple[Array, Array, Array], opens: Array, by: Array, to_go: Array
) -> Stage | None:
    traveller = supernetwork.problem.traveller
    if not (is_start := _is_start(supernetwork, graph)).any():
        return None
    hard = traveller.reliability == 1
    grace = _GRACE if supernetwork.problem.traveller.reliability > 0 else _LONG_GRACE
    closes = np.minimum(np.maximum(by, opens) + (1 if hard else grace), NEVER)
    return Stage(
        *(np.searchsorted(graph.tail, np.arange(len(graph.done) + 1)), graph.head, graph.move, *prices),
        graph.done,
        np.unique(graph.done.astype(np.int64) << 32 | graph.spot, return_inverse=True)[1],
        graph.spot == supernetwork.end,
        np.where(graph.spot == supernetwork.leaving, supernetwork.stay_rate(graph.done), np.inf),
        *(opens.astype(np.int64), closes.astype(np.int64), by.astype(np.int64)),
        np.concatenate([[0], np.cumsum(closes - opens, dtype=np.int64)]),
        to_go,
        np.inf if hard else traveller.preferences.late / 2,
        int(np.flatnonzero(is_start)[0]),
    )


@kernel
def _least_costs(
    least: Array, move: Array, timely: Array, periods: Array, factor: Array, meter: Array, extra: Array
) -> Array:
    """Each link's least disutility in each point, over the periods from `periods[0]` to `periods[1]`."""
    cost = np.full((len(move), least.shape[3]), np.inf, np.float32)
    for link in range(len(move)):
        if not timely[link]:
            continue
        # A zero weight would turn an infinite part into NaN; the comparison below then keeps what was there.
        weight, rate, plus = np.float32(factor[link]), np.float32(meter[link]), np.float32(extra[link])
        each = move[link]
        for period in range(periods[0, link], periods[1, link] + 1):
            for point in range(cost.shape[1]):
                value = least[each, period, 0, point] + weight * least[each, period, 1, point]
                value += rate * least[each, period, 2, point] + plus
                cost[link, point] = value if value < cost[link, point] else cost[link, point]
    return cost


@kernel
def _floors(risk: Risk, tail: Array, head: Array, so_far: Array, cost: Array, to_go: Array, ceiling: float) -> Array:
    """The objective of the least disutilities through each link. `so_far` numbers the nodes from the other end."""
    floor, through = np.empty(len(tail)), np.empty(cost.shape[1])
    for link in range(len(tail)):
        before, after = len(so_far) - 1 - tail[link], head[link]
        for point in range(len(through)):
            through[point] = so_far[before, point] + cost[link, point] + to_go[after, point]
        floor[link] = measure(risk, through, ceiling + 1e-9)
    return floor
