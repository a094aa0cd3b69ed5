"""The commands that work on files, with no database."""

from dayweave.formats.reading import Source
from dayweave.formats.text import File
from dayweave.model.request import Request
from dayweave.planning import solving
from dayweave.planning.days import with_figures
from dayweave.planning.problem_files import read_with_model
from dayweave.results.plan import Plan
from dayweave.solver.budget import Budget
from dayweave.supernetwork.product import Supernetwork


def solve(
    network: Source,
    traveller: Source,
    support_points: File | None = None,
    timing: str = "committed",
    *,
    alternatives: int = 0,
    bounds: bool = True,
    non_dominated: bool = False,
    time_limit: float = Request.time_limit,
    memory_limit: float = Request.memory_limit,
) -> Plan:
    """The best plan for a traveller on a network, each given as a path, a dict or a model.

    `support_points` is a CSV of your own days, which replace every `delay`. `alternatives` asks for
    the next best plans. Without `bounds` the search is a slow baseline; with hindsight timing it is
    the paper's as published, which can also list the `non_dominated` plans. The limits are in
    seconds and gigabytes. Raises `InputError` for bad input, and `Infeasible` if no plan is
    feasible.
    """
    request = Request(
        timing=timing,
        alternatives=alternatives,
        bounds=bounds,
        non_dominated=non_dominated,
        time_limit=time_limit,
        memory_limit=memory_limit,
    )
    budget = Budget.of(request)
    problem, model = read_with_model(network, traveller, support_points, budget)
    supernetwork = Supernetwork(problem)
    return with_figures(supernetwork, solving.solve(supernetwork, request, budget), model).plan
