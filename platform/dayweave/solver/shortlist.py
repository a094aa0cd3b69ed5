"""Chooses the part of a supernetwork that is worth storing."""

import math

from dayweave.solver.budget import Budget, Exhausted
from dayweave.solver.search import ALL_NODES, Search
from dayweave.solver.timed_graph import prune
from dayweave.supernetwork.graph import Graph
from dayweave.supernetwork.product import Supernetwork

_FEWEST_NODES = 400
_MOST_NODES = 12_000
_SECONDS_TO_CUT = 5.0


def shortlist(supernetwork: Supernetwork, budget: Budget) -> Graph:
    """The links that bounds cannot rule out, given a first plan from the most promising ones.

    A small graph is filled up with the next best nodes, so that queries see the rivals too, and a
    huge one is cut off.
    """
    search = Search(supernetwork, budget)
    budget.reached = set()  # the search can go beyond any shortlist, so no answer depends on these
    whole = search.whole()
    first = search.best(whole, any_plan=True)
    fewest = whole.cut(_FEWEST_NODES, math.inf)
    if first.path is None or first.value < fewest.complete_below:
        return fewest
    budget.grace = _SECONDS_TO_CUT
    try:
        needed, _ = prune(search.context, whole.cut(ALL_NODES, first.value), first.value * 1.0001)
    except Exhausted:
        return fewest
    return needed.cut(_MOST_NODES, math.inf)
