"""Parking a vehicle and picking it up, and the meter that runs in between."""

from collections.abc import Mapping

import numpy as np

from dayweave.kernels.arrays import BySpot, Float64
from dayweave.model.network import Parking
from dayweave.model.problem import Problem
from dayweave.supernetwork.moves import Hop, Links, Move
from dayweave.supernetwork.spots import ALL_AT_HOME, Spots, VehicleState
from dayweave.supernetwork.steps.outcome import DaySoFar, Outcome
from dayweave.supernetwork.steps.pieces import Piece, make_piece
from dayweave.supernetwork.steps.rule import SameEveryDay


class ParkingRule(SameEveryDay):
    """A vehicle in use can be parked where there is parking for it, and is picked up there."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._parkings = {
            (vehicle, place): parking
            for vehicle in self.traveller.vehicles
            for place in self.network.places
            if (parking := self._parking_at(vehicle, place))
        }
        self.moves = [
            Move(kind=kind, mode=vehicle, place=place)
            for vehicle, place in self._parkings
            for kind in ("park", "pick")
        ]

    def _parking_at(self, vehicle: str, place: str) -> Parking | None:
        parking = self.network.places[place].parking.get(vehicle)
        if place != self.problem.home:
            return parking
        # Home always has room, and an entry for it only sets the minutes.
        return Parking(park=parking.park, pick=parking.pick) if parking else Parking()

    def parked_states(self) -> list[VehicleState]:
        """Each way for a vehicle to stand away from home."""
        states = (self._parked(vehicle, place) for vehicle, place in self._parkings)
        return [state for state in states if state != ALL_AT_HOME]

    def _parked(self, vehicle: str, place: str) -> VehicleState:
        if place == self.problem.home:
            return ALL_AT_HOME
        return VehicleState(vehicle=vehicle, parked_at=place)

    def links(self, spots: Spots, numbers: Mapping[Move, int]) -> list[Links]:
        rows = []
        for move in self.moves:
            in_use = spots.number(move.place, VehicleState(move.mode))
            parked = spots.number(move.place, self._parked(move.mode, move.place))
            tail, head = (in_use, parked) if move.kind == "park" else (parked, in_use)
            rows.append((tail, head, numbers[move]))
        return [Links.of(rows)]

    def meter(self, spots: Spots) -> Float64[BySpot]:
        """The money that a minute costs at each spot."""
        hourly = [
            self._parkings[vehicle, place].fee_per_hour if vehicle and place else 0.0
            for vehicle, place in spots.vehicle_states
        ]
        by_state: Float64[BySpot] = np.array(hourly, np.float64) / 60
        return by_state[spots.vehicle_state]

    @staticmethod
    def is_metered(move: Move) -> bool:
        """Whether a meter runs on during a move. It stops when the pick-up starts."""
        return move.kind != "pick"

    def _minutes_and_fee(self, move: Move) -> tuple[int, float]:
        parking = self._parkings[move.mode, move.place]
        if move.kind == "park":
            return parking.park_minutes(move.mode), parking.fee
        return parking.pick, 0.0

    def replay(self, move: Move, hop: Hop, so_far: DaySoFar) -> Outcome:
        minutes, fee = self._minutes_and_fee(move)
        outcome = Outcome(move, start=so_far.minute, end=so_far.minute + minutes)
        outcome.other += self.preferences.time * minutes
        outcome.money += fee
        return outcome

    def pieces(self, move: Move, day_start: int) -> list[Piece]:
        minutes, fee = self._minutes_and_fee(move)
        base = self.preferences.money * fee + self.preferences.time * minutes
        return [make_piece(start=day_start, minutes=minutes, base=base)]
