"""The kernels of the committed search. A label is a path with its clock in every support point."""

from typing import NamedTuple

import numpy as np

from dayweave.kernels import heap
from dayweave.kernels.jit import inlined, kernel
from dayweave.solver.foresight import Foresight, overdue
from dayweave.solver.pieces import NEVER, Array, piece_at
from dayweave.solver.risk import EXPECTED, Risk, measure
from dayweave.solver.stage import Stage
from dayweave.solver.tables import Tables

TOLERANCE = 2e-6  # plans that differ by less are ties
LATE = 1 << 14  # set in a clock once its point has been late
COUNT, QUEUED, BEST, NEXT, EXTENDED = range(5)
_DIVE_EVERY = 200

LABEL = np.dtype(
    [
        ("bound", np.float64),  # infinite once it is extended or dominated
        ("node", np.int32),
        ("parent", np.int32),
        ("link", np.int32),
        ("until", np.int32),
        ("chain", np.int32),  # the next label in its bucket
        ("depth", np.int32),
    ]
)


class Labels(NamedTuple):
    """All labels made so far, and those still to extend."""

    label: Array
    clock: Array  # by label and point
    cost: Array  # by label and point; one column, the mean, if the objective is `expected`
    keys: Array  # the heap
    items: Array
    buckets: Array  # labels just after an activity, by a hash of node and clocks
    counts: Array  # COUNT, QUEUED, BEST (a label, or -1), NEXT (the label that a dive goes on with), EXTENDED
    value: Array  # of the best plan known


class Rules(NamedTuple):
    """The rest of what a label must meet."""

    may_be_late: float  # the probability allowed
    last_stay: int  # the last minute that a stay can usefully end, if deadlines do not bind; otherwise -1
    dominance: bool


@kernel
def extend_best(
    stage: Stage, tables: Tables, sight: Foresight, risk: Risk, rules: Rules, labels: Labels, most: int, room: int
) -> bool:
    """Extend up to `most` labels, least bound first, while there is `room` for more. Say whether the search is over.

    Every so often it dives instead, from child to best child, so that a good plan is known early.
    """
    counts, label = labels.counts, labels.label
    visited = np.full(len(stage.done), -1, np.int32)
    outlook = np.empty(len(tables.probability))
    for _ in range(most):
        if counts[COUNT] + room > len(label):
            return False
        current, diving = counts[NEXT], True
        if current < 0:
            if counts[QUEUED] == 0 or labels.keys[0] >= labels.value[0] - TOLERANCE:
                return True
            current, diving = labels.items[0], counts[EXTENDED] % _DIVE_EVERY == 0
            counts[QUEUED] = heap.pop(labels.keys, labels.items, counts[QUEUED])
        counts[NEXT] = -1
        if label[current].bound >= labels.value[0] - TOLERANCE:
            continue
        label[current].bound = np.inf
        counts[EXTENDED] += 1
        node, before, children = label[current].node, current, counts[COUNT]
        while before >= 0 and stage.done[label[before].node] == stage.done[node]:
            visited[stage.identity[label[before].node]] = current
            before = label[before].parent
        for link in range(stage.first[node], stage.first[node + 1]):
            head = stage.head[link]
            if visited[stage.identity[head]] == current:
                continue
            first, last = 0, 0
            if stage.waiting[head] < np.inf:
                first, last = NEVER, max(stage.deadline[head], rules.last_stay)
                for point in range(len(outlook)):
                    first = min(first, labels.clock[current, point] & (LATE - 1))
            for until in range(first, last + 1):
                if _step(stage, tables, sight, risk, rules, labels, current, link, until, outlook):
                    _admit(stage, risk, rules, labels, current, link, until, outlook, visited)
        if diving:
            for child in range(children, counts[COUNT]):
                if counts[NEXT] < 0 or label[child].bound < label[counts[NEXT]].bound - TOLERANCE / 8:
                    counts[NEXT] = child
    return False


@inlined
def _step(
    stage: Stage,
    tables: Tables,
    sight: Foresight,
    risk: Risk,
    rules: Rules,
    labels: Labels,
    parent: int,
    link: int,
    until: int,
    outlook: Array,
) -> bool:
    """Take a link in every point. Write the next free label's clocks and costs, and into `outlook` its least totals.

    Returns False as soon as it is clear that no feasible plan goes this way.
    """
    child, head, move = labels.counts[COUNT], stage.head[link], stage.move[link]
    first, last, here = tables.first[move], tables.first[move + 1], stage.offset[head] - stage.opens[head]
    factor, meter, extra, closes = stage.factor[link], stage.meter[link], stage.extra[link], stage.closes[head]
    mean, doomed = labels.cost[parent, 0], 0.0
    for point in range(len(outlook)):
        minute, late = labels.clock[parent, point] & (LATE - 1), labels.clock[parent, point] & LATE
        if stage.waiting[head] < np.inf:
            end = max(minute, until)
            cost = stage.waiting[head] * (end - minute)
        else:
            piece = tables.pieces[point, piece_at(tables.pieces[point], first, last, minute)]
            end = piece.end if piece.waits else minute + piece.end
            cost = piece.fixed + piece.slope * (minute - piece.start) + factor * piece.moving
            cost += meter * (end - minute) + extra
            if piece.lateness > 0:
                late = LATE
        if late or end > sight.latest[head, point]:
            doomed += risk.probability[point]
        if doomed > rules.may_be_late or end >= NEVER:
            return False
        labels.clock[child, point] = end | late
        if risk.kind == EXPECTED:
            mean += risk.probability[point] * cost
            outlook[point] = labels.cost[parent, 0] + cost
        else:
            outlook[point] = labels.cost[child, point] = labels.cost[parent, point] + cost
    if risk.kind == EXPECTED:
        labels.cost[child, 0] = mean
    if not stage.is_end[head]:
        for point in range(len(outlook)):
            end = labels.clock[child, point] & (LATE - 1)
            surplus = sight.surplus[point, here + end] if end < closes else overdue(stage, head, end)
            outlook[point] += np.float64(stage.potential[head, point]) + surplus
    return True


@inlined
def _admit(
    stage: Stage,
    risk: Risk,
    rules: Rules,
    labels: Labels,
    parent: int,
    link: int,
    until: int,
    outlook: Array,
    visited: Array,
) -> None:
    """Keep the label that `_step` wrote, unless its bound or another label rules it out."""
    bound = measure(risk, outlook, labels.value[0])
    if not bound < labels.value[0] - TOLERANCE:
        return
    child, head = labels.counts[COUNT], stage.head[link]
    label = labels.label[child]
    label.bound, label.node, label.parent, label.link, label.until = bound, head, parent, link, until
    label.depth = labels.label[parent].depth + 1
    if stage.is_end[head]:
        labels.value[0], labels.counts[BEST] = bound, child
    elif rules.dominance and _dominated(stage, labels, child, visited):
        return
    else:
        # Among labels that tie, the one nearest the end goes first.
        key = bound - min(label.depth, 100) * TOLERANCE / 100
        labels.counts[QUEUED] = heap.push(labels.keys, labels.items, labels.counts[QUEUED], key, child)
    labels.counts[COUNT] += 1


@inlined
def _dominated(stage: Stage, labels: Labels, child: int, visited: Array) -> bool:
    """Whether a label at the same node with the same clocks costs no more. If not, retire those that cost no less.

    Clocks often meet only after an activity or a stay, so only those labels are compared. After an activity no node
    visited so far can come up again. After a stay some can, so the other label must have visited none but this one's.
    """
    label, node, parent = labels.label, labels.label[child].node, labels.label[child].parent
    afresh = stage.done[node] != stage.done[label[parent].node]
    if not afresh and (stage.waiting[node] == np.inf or stage.done[node] == 0):
        return False
    mixed = np.uint64(node)
    for point in range(labels.clock.shape[1]):
        mixed = (mixed ^ np.uint64(labels.clock[child, point])) * np.uint64(0x9E3779B97F4A7C15)
    bucket = (mixed >> np.uint64(32)) % np.uint64(len(labels.buckets))
    other = labels.buckets[bucket] - 1
    while other >= 0:
        same, point = label[other].node == label[child].node, 0
        while same and point < labels.clock.shape[1]:
            same, point = labels.clock[other, point] == labels.clock[child, point], point + 1
        if same:
            no_worse, no_better = True, True
            for column in range(labels.cost.shape[1]):
                no_worse &= labels.cost[other, column] <= labels.cost[child, column] + 1e-10
                no_better &= labels.cost[other, column] >= labels.cost[child, column]
            before = label[other].parent
            while no_worse and stage.done[label[before].node] == stage.done[node]:
                no_worse, before = visited[stage.identity[label[before].node]] == parent, label[before].parent
            if no_worse:
                return True
            if no_better and afresh:
                label[other].bound = np.inf
        other = label[other].chain
    label[child].chain, labels.buckets[bucket] = labels.buckets[bucket] - 1, child + 1
    return False
