"""The whole supernetwork, held as a product: one layer of spots and links for each done set.

A done set is a bit mask over the traveller's activities, and a node is a spot with a done set.
All layers have the same links, so they are held once. An activity's links lead to a later layer.
"""

from typing import NamedTuple

import numpy as np

from dayweave.errors import InputError
from dayweave.kernels.arrays import Bool, ByDoneSet, ByMode, ByMove, Float64, Int32
from dayweave.model.problem import Position, Problem
from dayweave.supernetwork.link_cost import StateRates
from dayweave.supernetwork.moves import FINISH, STAY, Links
from dayweave.supernetwork.spots import Spots
from dayweave.supernetwork.steps.activity import ActivityRule
from dayweave.supernetwork.steps.finish import FinishRule
from dayweave.supernetwork.steps.parking import ParkingRule
from dayweave.supernetwork.steps.ride import RideRule
from dayweave.supernetwork.steps.route import RouteRule
from dayweave.supernetwork.steps.rule import StepRule
from dayweave.supernetwork.steps.stay import StayRule

MOST_NODES = 40_000_000
MOST_LAYER_LINKS = 5_000_000


class State(NamedTuple):
    """A node in words. `vehicle` is the one that is out, and `vehicle_at` where it is parked."""

    place: str
    done: tuple[str, ...]
    vehicle: str | None
    vehicle_at: str | None
    phase: str | None  # arriving, leaving or end, at those three spots


class Supernetwork:
    """The moves of a problem, the links of a layer, and what depends on the done set."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.activities = [activity.id for activity in problem.traveller.activities]
        self.stays = StayRule(problem)
        self.rides = RideRule(problem)
        parking = ParkingRule(problem)
        # This order numbers the moves, and stored supernetworks hold those numbers.
        self.rules: list[StepRule] = [
            self.stays,
            FinishRule(problem),
            RouteRule(problem),
            self.rides,
            parking,
            ActivityRule(problem),
        ]
        self.moves = [move for rule in self.rules for move in rule.moves]
        self.rule_of = [rule for rule in self.rules for _ in rule.moves]
        self.move_number = {move: number for number, move in enumerate(self.moves)}
        self.modes = sorted({move.travel_mode for move in self.moves})
        self.spots = Spots(problem, parking.parked_states())
        self._check_size()

        self.layer = self._layer()
        self.adds: Int32[ByMove] = np.array(
            [self.done_set(m.subject) if m.kind == "activity" else 0 for m in self.moves], np.int32
        )
        self.allowed = self._allowed()
        self.rates = StateRates(
            afterwards=self._afterwards(),
            mode=np.array([self.modes.index(move.travel_mode) for move in self.moves]),
            meter=parking.meter(self.spots),
            is_metered=np.array([parking.is_metered(move) for move in self.moves]),
            skipped=self._skipped(),
            ends_day=np.arange(len(self.moves)) == FINISH,
            money=problem.traveller.preferences.money,
            wait=problem.traveller.preferences.wait,
        )

    def _check_size(self) -> None:
        states = len(self.spots.vehicle_states)
        nodes = self.spots.count << len(self.activities)
        on_foot = sum(move.kind == "ride" or move.mode == "walk" for move in self.moves)
        if nodes > MOST_NODES or on_foot * states > MOST_LAYER_LINKS:
            raise InputError(
                f"{self.problem.traveller.id}: {len(self.activities)} activities, "
                f"{len(self.spots.places)} places and {states} vehicle states make too large a "
                f"supernetwork (the limits are {MOST_NODES:,} nodes, and {MOST_LAYER_LINKS:,} "
                "links for each set of activities done); drop some activities, stops or parking "
                "places"
            )

    def _layer(self) -> Links:
        parts = [part for rule in self.rules for part in rule.links(self.spots, self.move_number)]
        links = Links.joined(parts)
        # Whoever sets out from home does so after the stay.
        sets_out = (links.move != STAY) & (links.move != FINISH)
        links.tail[sets_out & (links.tail == self.spots.arriving)] = self.spots.leaving
        return links

    def _allowed(self) -> Bool[ByDoneSet, ByMove]:
        """An activity is done once and in its order, and the day ends with all that is required."""
        activities = self.problem.traveller.activities
        done = np.arange(1 << len(activities))
        required = self.done_set(*(each.id for each in activities if each.skip is None))
        allowed = np.ones((len(done), len(self.moves)), np.bool_)
        for activity in activities:
            itself = self.done_set(activity.id)
            earlier = self.done_set(*activity.after) & required
            later = self.done_set(*(each.id for each in activities if activity.id in each.after))
            may_be_next = (done & (itself | later) == 0) & (done & earlier == earlier)
            allowed[:, self.adds == itself] = may_be_next[:, None]
        allowed[:, FINISH] = done & required == required
        allowed[-1, STAY] = False  # with everything done, there is nothing to set out for
        return allowed

    def _afterwards(self) -> Float64[ByDoneSet, ByMode]:
        done = np.arange(1 << len(self.activities))
        factor = np.ones((len(done), len(self.modes)))
        for activity in self.problem.traveller.activities:
            is_done = done & self.done_set(activity.id) != 0
            factor[is_done] *= [activity.afterwards.get(mode, 1.0) for mode in self.modes]
        return factor

    def _skipped(self) -> Float64[ByDoneSet]:
        done = np.arange(1 << len(self.activities))
        skipped = np.zeros(len(done))
        for activity in self.problem.traveller.activities:
            skipped[done & self.done_set(activity.id) == 0] += activity.skip or 0.0
        return skipped

    def done_set(self, *activities: str) -> int:
        """The bit mask of some activities."""
        return sum({1 << self.activities.index(activity) for activity in activities})

    def state(self, done: int, spot: int) -> State:
        """A node in words."""
        spots = self.spots
        position = spots.position(spot)
        phases = {spots.arriving: "arriving", spots.leaving: "leaving", spots.end: "end"}
        return State(
            place=position.place,
            done=tuple(each for bit, each in enumerate(self.activities) if done >> bit & 1),
            vehicle=position.vehicle,
            vehicle_at=position.vehicle_at,
            phase=phases.get(spot),
        )

    def spot(self, state: State) -> int:
        """The spot of a node that is given in words."""
        if state.phase == "leaving":
            return self.spots.leaving
        if state.phase == "end":
            return self.spots.end
        position = Position(place=state.place, vehicle=state.vehicle, vehicle_at=state.vehicle_at)
        return self.spots.at(position)
