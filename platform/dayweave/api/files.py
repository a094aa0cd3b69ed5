"""The commands that work on files, with no database."""

from typing import overload

from dayweave.formats.reading import Source, is_household, read, read_people
from dayweave.formats.text import File
from dayweave.model.household import Household
from dayweave.model.network import Network
from dayweave.model.request import Request
from dayweave.planning import solving
from dayweave.planning.days import with_figures
from dayweave.planning.households.from_files import household_on
from dayweave.planning.households.solving import solve_household
from dayweave.planning.problem_files import traveller_on
from dayweave.results.household import HouseholdPlan
from dayweave.results.plan import Plan
from dayweave.solver.budget import Budget
from dayweave.supernetwork.product import Supernetwork


@overload
def solve(  # type: ignore[overload-overlap]
    network: Source,
    traveller: Household,
    support_points: File | None = ...,
    timing: str = ...,
    *,
    alternatives: int = ...,
    time_limit: float = ...,
    memory_limit: float = ...,
) -> HouseholdPlan: ...


@overload
def solve(
    network: Source,
    traveller: Source,
    support_points: File | None = ...,
    timing: str = ...,
    *,
    alternatives: int = ...,
    bounds: bool = ...,
    non_dominated: bool = ...,
    time_limit: float = ...,
    memory_limit: float = ...,
) -> Plan: ...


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
) -> Plan | HouseholdPlan:
    """The best plan for a traveller on a network, each given as a path, a dict or a model. For a
    household in the traveller's place, it is a `HouseholdPlan`.

    `support_points` is a CSV of your own days, which replace every `delay`. `alternatives` asks for
    the next best plans or agreements. Without `bounds` the search is a slow baseline; with
    hindsight timing it is the paper's as published, which can also list the `non_dominated` plans.
    The limits are in seconds and gigabytes. Raises `InputError` for bad input, and `Infeasible` if
    no plan is feasible.
    """
    request = Request(
        timing=timing,
        alternatives=alternatives,
        bounds=bounds,
        non_dominated=non_dominated,
        time_limit=time_limit,
        memory_limit=memory_limit,
    )
    city = read(Network, network).model
    people = read_people(traveller)
    if is_household(people):
        household, fresh = household_on(city, people, support_points)
        return solve_household(household, fresh, request, Budget.of(request))[0]
    budget = Budget.of(request)
    problem, model = traveller_on(city, people, support_points, budget)
    supernetwork = Supernetwork(problem)
    return with_figures(supernetwork, solving.solve(supernetwork, request, budget), model).plan
