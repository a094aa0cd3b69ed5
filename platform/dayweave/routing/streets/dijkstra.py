"""Shortest paths over turns, which stop as soon as their goals are settled."""

import numpy as np

from dayweave.kernels import heap
from dayweave.kernels.arrays import ByArc, ByGoal, ByState, Float64, Int32, Int64
from dayweave.kernels.jit import inlined, kernel
from dayweave.routing.streets.turns import Turns


@inlined
def _is_shut_in(turns: Turns, first_street: int, arc: int, following: int) -> bool:
    """Whether a turn leaves an enclosure in which the path did not begin."""
    is_shut_in = False
    for part in range(turns.enclosure.shape[1]):
        own = turns.enclosure[arc, part]
        is_shut_in |= (
            own > 0
            and own != turns.enclosure[following, part]
            and own != turns.enclosure[2 * first_street, part]
            and own != turns.enclosure[2 * first_street + 1, part]
        )
    return is_shut_in


@kernel
def search(
    turns: Turns,
    weight: Float64[ByArc],
    u_turn: float,
    street: int,
    share: float,
    goals: Int64[ByGoal],
    limit: float,
) -> tuple[Float64[ByState], Int32[ByState], Int32[ByArc]]:
    """Search from `share` of the way along a street, until the streets in `goals` are settled or
    `limit` is passed.

    Gives, for each state, the least weight on entering it and the state before it (`-1 - arc` for
    the arc that the path starts on); and for each arc its best state, or -1.
    """
    cost = np.full(len(turns.arc), np.inf)
    before = np.empty(len(turns.arc), np.int32)
    best = np.full(len(weight), -1, np.int32)
    wanted = np.zeros(len(weight) // 2, np.bool_)
    wanted[goals] = True
    left = wanted.sum()
    horizon = 0.0
    # A negative entry stands for the arc that the path starts on.
    keys = np.empty(2 * len(turns.following) + 2)
    entries = np.empty(2 * len(turns.following) + 2, np.int32)
    size = 2
    keys[:2] = 0.0
    entries[0] = -2 - 2 * street
    entries[1] = -1 - 2 * street
    while size:
        reached = keys[0]
        entry = entries[0]
        size = heap.pop(keys, entries, size)
        if reached > limit or (left == 0 and reached > horizon):
            break
        state = entry if entry >= 0 else -1 - entry
        arc = turns.arc[state]
        if entry < 0:
            if not turns.connected[arc]:
                continue
            leaving = weight[arc] * (share if arc & 1 else 1 - share)
        elif reached > cost[state]:
            continue
        else:
            leaving = reached + weight[arc]
            if best[arc] < 0:
                best[arc] = state
            if wanted[arc >> 1]:
                wanted[arc >> 1] = False
                left = left - 1
                horizon = max(horizon, leaving)
        is_enclosed = turns.enclosure[arc, 0] > 0
        for turn in range(turns.start[state], turns.start[state + 1]):
            following = np.int64(turns.following[turn])
            back = turns.arc[following] == arc ^ 1
            # On foot, turning round only leads back to where one has been.
            if back and u_turn == 0 and entry >= 0:
                continue
            if is_enclosed and _is_shut_in(turns, street, arc, turns.arc[following]):
                continue
            arriving = leaving + (u_turn if back else 0.0)
            if arriving < cost[following]:
                cost[following] = arriving
                before[following] = entry
                size = heap.push(keys, entries, size, arriving, following)
    return cost, before, best
