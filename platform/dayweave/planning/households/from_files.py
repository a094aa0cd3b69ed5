"""A household's problem on a network file."""

from pathlib import Path

from dayweave.formats.reading import Read
from dayweave.formats.support_csv import read_support
from dayweave.formats.text import File
from dayweave.model.agreement import HouseholdProblem
from dayweave.model.household import Household
from dayweave.model.network import Network
from dayweave.model.problem import Component, Problem, check_fit, components, zones_in_force
from dayweave.model.traveller import Traveller
from dayweave.planning.households.agreeing import Fresh
from dayweave.planning.households.placing import placed_members
from dayweave.uncertainty.days import DayModel
from dayweave.uncertainty.points import make_points


def household_on(
    network: Network, household: Read[Household], points: File | None
) -> tuple[HouseholdProblem, dict[str, Fresh]]:
    """With support points that are read, or else made from each member's source of fresh days."""

    def place(day: Read[Traveller]) -> tuple[Network, Traveller]:
        with day.blame():
            check_fit(network, day.model)
        return network, day.model

    placed, meetings = placed_members(household, place)
    fresh = {}
    supports = {}
    if points is None:
        for member, (own_network, day) in placed.items():
            with day.blame():
                fresh[member] = Fresh(model=DayModel(own_network, day.model))
                supports[member] = make_points(fresh[member].model)
    else:
        everyones: dict[str, Component] = {}
        for own_network, day in placed.values():
            everyones |= components(own_network, day.model)
        zones = zones_in_force(own_network)
        supports = dict.fromkeys(placed, read_support(Path(points), zones, everyones))
    days = {
        member: Problem.whole_day(own_network, day.model, supports[member])
        for member, (own_network, day) in placed.items()
    }
    return HouseholdProblem(household=household.model, days=days, meetings=meetings), fresh
