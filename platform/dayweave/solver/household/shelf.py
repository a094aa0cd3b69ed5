"""Keeps tables, so that a member's routes and rides are tabulated once for many roles."""

from dayweave.model.problem import Problem
from dayweave.solver.budget import Budget
from dayweave.solver.context import Context
from dayweave.solver.search import Search
from dayweave.supernetwork.product import Supernetwork

_SHARE_OF_MEMORY = 0.25


class Shelf:
    """For each member and set of vehicles, the largest tables so far, as others fit into them."""

    def __init__(self) -> None:
        self._kept: dict[tuple[str, ...], Context] = {}  # the least recently used first

    def search_of(self, problem: Problem, budget: Budget) -> Search:
        """Of a role. It spends the tables of any earlier search of that member's."""
        key = problem.traveller.id, *problem.traveller.vehicles
        like = self._kept.pop(key, None)
        while sum(map(_bytes, self._kept.values())) > _SHARE_OF_MEMORY * budget.memory:
            del self._kept[next(iter(self._kept))]
        supernetwork = Supernetwork(problem, like.supernetwork if like else None)
        search = Search(supernetwork, budget, spent=like.tables if like else None)
        is_in_place = like and search.context.tables.pieces is like.tables.pieces
        self._kept[key] = like if like and is_in_place else search.context
        return search

    def clear(self, member: str) -> None:
        """For when their problem has changed."""
        self._kept = {key: each for key, each in self._kept.items() if key[0] != member}


def _bytes(context: Context) -> int:
    tables = context.tables
    return tables.pieces.nbytes + tables.tariff.nbytes + tables.least.nbytes
