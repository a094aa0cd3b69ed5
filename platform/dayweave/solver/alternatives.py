"""The next best plans that differ in the order of activities, their places, or the main mode.

Lawler's method: once the best plan of a set is known, the rest of the set splits into smaller sets, each of which is
again a supernetwork with some moves barred.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dayweave.results.plan import mode_rank
from dayweave.solver.pieces import Array
from dayweave.solver.result import Result
from dayweave.solver.search import Links, Search
from dayweave.supernetwork.graph import Graph, Path
from dayweave.supernetwork.product import FINISH, Supernetwork

Visit = tuple[str, str]
_HOME: Visit = ("", "")


class _Set(NamedTuple):
    """The plans that begin with `visits`, go on with none of `barred`, and have the main `mode` if one is given."""

    visits: tuple[Visit, ...] = ()
    barred: frozenset[Visit] = frozenset()
    mode: str | None = None


def visits_of(supernetwork: Supernetwork, path: Path) -> tuple[Visit, ...]:
    """A path's activities in order, each with its place."""
    moves = (supernetwork.moves[hop.move] for hop in path)
    return tuple((move.subject, move.place) for move in moves if move.kind == "activity")


def main_mode(supernetwork: Supernetwork, path: Path) -> str:
    """The highest-ranking mode that a path uses."""
    return max({supernetwork.modes[supernetwork.mode[hop.move]] or "walk" for hop in path}, key=mode_rank)


def next_best(search: Search, best: Path, count: int) -> list[Result]:
    """Up to `count` plans after the best one, in order. A limit that is hit ends the list with unproved ones."""
    found: list[Result] = []
    waiting: list[tuple[Result, _Set]] = []
    path, within, stopped = best, _Set(), None
    while len(found) < count:
        for part in _split(search.supernetwork, within, path) if not stopped else ():
            wanted = count - len(found)
            ceiling = waiting[wanted - 1][0].value if len(waiting) >= wanted else math.inf
            result = search.best(_links(search, part), Result(value=ceiling))
            if result.path:
                waiting = sorted([*waiting, (result, part)], key=lambda each: each[0].value)
            if stopped := result.stopped:
                break
        if not waiting:
            break
        result, within = waiting.pop(0)
        if stopped:
            result.floor, result.stopped = 0.0, stopped
        found.append(result)
        path = result.path or ()
    return found


def _split(supernetwork: Supernetwork, within: _Set, path: Path) -> Iterator[_Set]:
    if within.mode is not None:
        return
    visits = (*visits_of(supernetwork, path), _HOME)
    for length in reversed(range(len(within.visits), len(visits))):
        barred = within.barred if length == len(within.visits) else frozenset()
        yield _Set(visits[:length], barred | {visits[length]})
    if len(visits) > 1:
        modes = {mode or "walk" for mode in supernetwork.modes} - {main_mode(supernetwork, path)}
        yield from (_Set(visits, mode=mode) for mode in sorted(modes))


def _links(search: Search, part: _Set) -> Links:
    supernetwork = search.supernetwork
    allowed, done = supernetwork.allowed.copy(), 0
    columns = np.append(FINISH, np.flatnonzero(supernetwork.adds))
    visits = [(supernetwork.moves[move].subject, supernetwork.moves[move].place) for move in columns]
    for visit in part.visits:
        allowed[done, columns] &= [each == visit for each in visits]
        done |= 0 if visit == _HOME else supernetwork.done_set([visit[0]])
    allowed[done, columns] &= [each not in part.barred for each in visits]
    if part.mode is None:
        return search.survey(allowed)
    allowed &= np.array([mode_rank(mode or "walk") <= mode_rank(part.mode) for mode in supernetwork.modes])[
        supernetwork.mode
    ]
    if part.mode == "walk":
        return search.survey(allowed)
    return _Using(supernetwork, search.survey(allowed), supernetwork.mode == supernetwork.modes.index(part.mode))


@dataclass(frozen=True)
class _Using:
    """The plans that make at least one of some `moves`: each node has one copy for before that, and one for after."""

    supernetwork: Supernetwork
    links: Links
    moves: Array
    reach = math.inf

    def cut(self, nodes: int, ceiling: float) -> Graph:
        graph = self.links.cut(nodes, ceiling)
        after = np.int32(len(graph.done))
        from_start = (graph.done[graph.tail] == 0) & (graph.spot[graph.tail] == self.supernetwork.start)
        copied = np.flatnonzero(~from_start)
        tail = np.concatenate([graph.tail, graph.tail[copied] + after])
        head = np.concatenate([graph.head + after * self.moves[graph.move], graph.head[copied] + after])
        # The day may not end in the first copy: those links become loops, which are then dropped.
        head[: len(graph.move)] = np.where(graph.move == FINISH, graph.tail, head[: len(graph.move)])
        doubled = graph.with_copies(np.arange(after), copied, tail, head)
        return doubled.only(doubled.tail != doubled.head)
