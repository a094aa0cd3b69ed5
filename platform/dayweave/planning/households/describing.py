"""What a search for an agreement found, in a plan's words."""

from dataclasses import replace
from typing import NamedTuple

from dayweave.model.agreement import HouseholdProblem
from dayweave.planning.solving import Solution, solution_of
from dayweave.results.household import (
    AgreementFacts,
)
from dayweave.solver.household.decisions import permits_of
from dayweave.solver.household.search import Agreed, AgreementSearch
from dayweave.solver.result import TOLERANCE, Result
from dayweave.supernetwork.product import Supernetwork


class MemberSolution(NamedTuple):
    """A member's plan, in the supernetwork that the agreement gives them."""

    supernetwork: Supernetwork
    solution: Solution


def member_solution(
    search: AgreementSearch, agreed: Agreed, member: str, gap: float = 0.0
) -> MemberSolution:
    """No member's plan is further from their best than the household's `gap`."""
    supernetwork, path = search.path(agreed, member)
    values = search.members[member]
    known = values.known(permits_of(member, agreed.menu))
    value = agreed.days[member].value
    is_proved = value <= known.lower_bound + TOLERANCE
    lower_bound = value if is_proved else max(known.lower_bound, value - gap)
    result = Result(value=value, path=path, lower_bound=lower_bound)
    solution = solution_of(supernetwork, result)
    household = search.decisions.problem.household.id
    plan = replace(solution.plan, search=values.figures.copy(), household=household)
    return MemberSolution(supernetwork=supernetwork, solution=solution._replace(plan=plan))


def agreement_facts(problem: HouseholdProblem, agreed: Agreed) -> AgreementFacts:
    """With the names of its meetings' places."""
    data = agreed.agreement.to_dict()
    for joint, meeting in agreed.agreement.together.items():
        member = problem.household.participants(joint)[0]
        day = problem.days[member]
        place = problem.place_of(member, joint, meeting)
        name = "home" if place == day.home else day.network.places[place].name or place
        data["together"][joint]["place"] = name
    return AgreementFacts(tasks=data["tasks"], together=data["together"], vehicles=data["vehicles"])
