"""The first and last minutes at which each support point can be at a node and still be on time all day."""

import numpy as np

from dayweave.kernels.jit import inlined, kernel
from dayweave.solver import sweeps
from dayweave.solver.pieces import NEVER, Array, piece_at
from dayweave.solver.stage import Stage
from dayweave.solver.sweeps import Flow, next_due
from dayweave.solver.tables import Tables
from dayweave.supernetwork.graph import Graph


def chance_of_lateness(graph: Graph, stage: Stage, tables: Tables, dawn: int) -> Array:
    """For each link, the probability of the points in which every plan that takes it is late."""
    flow, chance = sweeps.backward(graph), np.zeros(len(graph.move))
    for row, probability in zip(tables.pieces, tables.probability, strict=True):
        latest = stage.deadline.astype(np.int32)
        last_chances(stage, flow, row, tables.first, latest)
        chance += probability * (_first_ends(stage, row, tables.first, dawn, latest) >= NEVER)
    return chance


@kernel
def _first_ends(stage: Stage, row: Array, first: Array, dawn: int, latest: Array) -> Array:
    """The first minute at which each link can end with no lateness before or after it, or else NEVER."""
    earliest, ends = np.full(len(latest), NEVER), np.full(len(stage.head), NEVER)
    due = np.zeros(len(latest), np.bool_)
    earliest[stage.start], due[stage.start] = dawn, True
    while due.any():
        for node in range(len(due) - 1, -1, -1):
            if not due[node]:
                continue
            due[node] = False
            for link in range(stage.first[node], stage.first[node + 1]):
                head, move = stage.head[link], stage.move[link]
                end = _first_end(row, first[move], first[move + 1], earliest[node])
                if end <= latest[head]:
                    ends[link] = end
                    if end < earliest[head]:
                        earliest[head], due[head] = end, True
    return ends


@inlined
def _first_end(row: Array, first: int, last: int, minute: int) -> int:
    """Leaving later can arrive sooner, so later pieces count too."""
    best, slot = NEVER, piece_at(row, first, last, minute)
    while row[slot].start < best:
        piece = row[slot]
        if piece.lateness == 0:
            best = min(best, piece.end if piece.waits else max(minute, piece.start) + piece.end)
        slot += 1
    return best


@kernel
def last_chances(stage: Stage, flow: Flow, row: Array, first: Array, latest: Array) -> None:
    """Overwrite `latest` with the last minute at each node from which one point can still end the day on time."""
    due = stage.is_end.copy()
    for node in range(len(due)):
        if not due[node]:
            latest[node] = -1
    node = next_due(flow, due, -1)
    while node >= 0:
        for at in range(flow.first[node], flow.first[node + 1]):
            move, tail = stage.move[flow.link[at]], flow.target[at]
            slot = piece_at(row, first[move], first[move + 1], latest[node])
            while slot >= first[move] and row[slot + 1].start - 1 > latest[tail]:
                piece, last = row[slot], row[slot + 1].start - 1
                slot -= 1
                if piece.lateness > 0 or (piece.waits and piece.end > latest[node]):
                    continue
                if not piece.waits:
                    last = min(last, latest[node] - piece.end)
                if last >= piece.start and last > latest[tail]:
                    latest[tail], due[tail] = last, True
        node = next_due(flow, due, node)
