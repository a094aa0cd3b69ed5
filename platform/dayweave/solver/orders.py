"""Rules out orders of activities that cannot be on time even at the best speeds, and dates each done set."""

import numpy as np

from dayweave.kernels.jit import kernel
from dayweave.solver.pieces import NEVER, Array
from dayweave.solver.tables import Tables
from dayweave.supernetwork.product import FINISH, Supernetwork


def feasible_orders(supernetwork: Supernetwork, tables: Tables, allowed: Array) -> tuple[Array, Array]:
    """The moves still allowed in each done set, and the first and last minute at which a step can start in it."""
    traveller, width = supernetwork.problem.traveller, len(supernetwork.places)
    apart = np.full((width, width), NEVER)
    np.fill_diagonal(apart, 0)
    place = np.append(np.arange(supernetwork.leaving) % width, [supernetwork.arriving] * 2)
    np.minimum.at(apart, (place[supernetwork.tail], place[supernetwork.head]), tables.fewest[supernetwork.move])
    for via in range(width):
        np.minimum(apart, apart[:, via, None] + apart[via], out=apart)
    visits = np.append(FINISH, np.flatnonzero(supernetwork.adds))
    at = [supernetwork.arriving, *(supernetwork.place_index[supernetwork.moves[move].place] for move in visits[1:])]
    deadline = tables.deadline[visits] if traveller.reliability > 0 else np.full(len(visits), NEVER, np.int32)
    usable = np.ascontiguousarray(allowed[:, visits])
    windows = _date(
        *(usable, supernetwork.adds[visits], apart[np.ix_(at, at)]),
        traveller.day[0] + apart[place[supernetwork.start], at],
        *(tables.fewest[visits], tables.earliest[visits], deadline),
        traveller.day[0],
    )
    if traveller.reliability < 1:
        windows[:, 1] = NEVER
    allowed = allowed.copy()
    allowed[:, visits] = usable
    allowed[~usable.any(axis=1)] = False
    return allowed, windows


@kernel
def _date(
    usable: Array, adds: Array, apart: Array, first: Array, fewest: Array, earliest: Array, deadline: Array, dawn: int
) -> Array:
    """Clear `usable` (by done set and visit) where the visit cannot come next in time. Visit 0 is `finish`, at home."""
    sets, visits = usable.shape
    arrive = np.full((sets, visits), NEVER + 1)
    windows = np.zeros((sets, 2), np.int64)
    for done in range(sets):
        windows[done, 0] = NEVER if done else dawn
    for visit in range(visits):
        arrive[0, visit] = first[visit]
    for done in range(sets):
        for visit in range(1, visits):
            if usable[done, visit] and arrive[done, visit] <= deadline[visit]:
                beyond, end = done | adds[visit], max(arrive[done, visit] + fewest[visit], earliest[visit])
                windows[beyond, 0] = min(windows[beyond, 0], end)
                for following in range(visits):
                    arrive[beyond, following] = min(arrive[beyond, following], end + apart[visit, following])
    latest = np.full((sets, visits), -1)
    for done in range(sets - 1, -1, -1):
        for visit in range(visits):
            if not usable[done, visit]:
                continue
            end = NEVER if visit == 0 else -1
            for following in range(visits if visit else 0):
                end = max(end, latest[done | adds[visit], following] - apart[visit, following])
            start = min(deadline[visit], end - fewest[visit])
            usable[done, visit] = arrive[done, visit] <= start and earliest[visit] <= end
            if usable[done, visit]:
                latest[done, visit] = start
                windows[done, 1] = max(windows[done, 1], start)
    return windows
