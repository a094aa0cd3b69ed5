"""Riding transit. A ride pools every line of its mode that calls at one stop and later at another.

A trip leaves its first stop on time, meets on each segment the delay of the minute at which it
really leaves, and keeps its lateness. Of the trips that have not left, the traveller takes the one
that a departure display favours: least real departure plus scheduled run, then earliest departure,
then first in the file.

The days may instead give the lateness of each of a line's trips at each stop.
"""

from collections.abc import Mapping
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from dayweave.kernels.arrays import (
    ByCall,
    ByComponent,
    ByDay,
    ByItem,
    ByMinute,
    ByMode,
    ByMove,
    ByPart,
    ByPeriod,
    ByPoint,
    BySlot,
    ByStop,
    ByTrip,
    ByZone,
    Float64,
    Int16,
    Int32,
    Int64,
    Records,
)
from dayweave.kernels.jit import formula, inlined, kernel
from dayweave.model.problem import Problem, segment_component
from dayweave.model.support import CANCELLED
from dayweave.supernetwork.link_cost import Numbers
from dayweave.supernetwork.moves import Hop, Links, Move
from dayweave.supernetwork.spots import Spots, VehicleState
from dayweave.supernetwork.steps.fares import Fares, pay
from dayweave.supernetwork.steps.outcome import STRANDED, Boarded, Days, DaySoFar, Outcome
from dayweave.supernetwork.steps.pieces import HORIZON, Periods, close, make_piece, put, zone_table
from dayweave.supernetwork.steps.rule import NO_DELAY, Delays, Rows, StepRule, Tabulator

_ARRIVAL, _DEPARTURE = range(2)  # the last axis of a timetable
_LAST_STOP = -2  # in place of the component of the segment that leaves a call
_BY_TRIP = -3  # the same, for every call of a trip whose lateness is given
_GONE = 2**62  # the rank of a trip that has left
_LATENESS_AT_ONCE = 20_000  # trips × days


class Calling(NamedTuple):
    """A line that serves a ride, with the positions of the two stops on it and its `Price`."""

    line: int
    board: int
    alight: int
    fare: float
    tariff: int


class _Choice(NamedTuple):
    """The most favoured trip so far on each day."""

    rank: Int64[ByDay]
    calling: Int64[ByDay]
    trip: Int64[ByDay]
    departure: Int64[ByDay]
    arrival: Int64[ByDay]
    behind: Int64[ByDay]


class _Rides(NamedTuple):
    """The calls of all trips, one trip after another, and for each ride the trips that serve it."""

    arrival: Int64[ByCall]
    departure: Int64[ByCall]
    component: Int64[ByCall]  # of the segment that leaves it
    lateness: Int16[ByPoint, ByItem]  # of the calls that are `_BY_TRIP`, in order
    first_slot: Int64[ByMove]
    mode: Int64[ByMove]
    first_trip: Int64[ByMove]  # a ride's trips are sorted by scheduled arrival
    board_call: Int64[ByTrip]
    alight_call: Int64[ByTrip]
    once: Float64[ByTrip]  # the disutility of getting on and off, and of the fare
    per_minute: Float64[ByTrip]  # and of `cost_per_minute`
    tariff: Int64[ByTrip]
    mode_rate: Float64[ByMode, ByPeriod]
    board: int
    alight: int
    wait: float


@formula
def _rank(departure: Numbers, run: Numbers) -> Numbers:
    """Orders trips as a departure display does. A tie goes to the first in the file."""
    return (departure + run) << 24 | departure


class RideRule(StepRule):
    """A ride is open to a traveller on foot, and on lines with `bikes` to one with a bike in use.

    With no trip left, they are stranded.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.fares = Fares(problem)
        self._timetables: list[Int64[ByTrip, ByCall, ByPart]] = []
        self.callings: dict[Move, list[Calling]] = {}
        for number, line in enumerate(self.network.lines):
            self._timetables.append(line.times())
            self._add_callings(number, taking="")
            if line.bikes and "bike" in self.traveller.vehicles:
                self._add_callings(number, taking="bike")
        self.moves = list(self.callings)
        self.tariffs = self.fares.tariffs()
        getting_on_and_off = self.preferences.time * (self.network.board + self.network.alight)
        self._per_ride = self.preferences.boarding + getting_on_and_off
        self._cost_per_minute = np.array([line.cost_per_minute for line in self.network.lines])

    def _add_callings(self, number: int, taking: str) -> None:
        line = self.network.lines[number]
        for board, origin in enumerate(line.stops):
            for alight, to in enumerate(line.stops[board + 1 :], board + 1):
                if origin == to:
                    continue
                move = Move(kind="ride", mode=line.mode, subject=taking, place=origin, to=to)
                fare, tariff = self.fares.price(number, origin, to)
                calling = Calling(line=number, board=board, alight=alight, fare=fare, tariff=tariff)
                self.callings.setdefault(move, []).append(calling)

    def links(self, spots: Spots, numbers: Mapping[Move, int]) -> list[Links]:
        ways: dict[str, list[tuple[str, str, int]]] = {}
        for move in self.moves:
            ways.setdefault(move.subject, []).append((move.place, move.to, numbers[move]))
        return [
            spots.within([VehicleState(taking)] if taking else spots.on_foot, some)
            for taking, some in ways.items()
        ]

    def components(self, move: Move) -> list[str]:
        callings = self.callings[move]
        return [name for each in callings for name in self._segments(each.line, each.alight)]

    def _segments(self, line: int, stop: int) -> list[str]:
        """The components of a line from its first stop to the one at this position."""
        line_id = self.network.lines[line].id
        return [segment_component(line_id, segment) for segment in range(1, stop + 1)]

    def replay(self, move: Move, hop: Hop, so_far: DaySoFar) -> Outcome:
        ready = so_far.minute + self.network.board
        choice = self._choose_trips(move, so_far.days, ready)
        lines = np.array([calling.line for calling in self.callings[move]])
        published = np.array([self._offset(calling) for calling in self.callings[move]])
        boarded = Boarded(
            line=lines[choice.calling],
            trip=choice.trip,
            behind=choice.behind - published[choice.calling],
            calling=choice.calling,
        )
        aboard = choice.arrival - choice.departure
        outcome = Outcome(move, start=so_far.minute)
        outcome.begins = choice.departure
        outcome.end = choice.arrival + self.network.alight
        outcome.boarded = boarded
        outcome.waiting = self.preferences.wait * (choice.departure - ready)
        outcome.travel = self.mode_rate(move.mode, choice.departure) * aboard
        outcome.money = self._cost_per_minute[boarded.line] * aboard
        outcome.other = self._per_ride
        self._pay_fare(outcome, boarded, so_far)
        if (stranded := choice.rank == _GONE).any():
            boarded.line[stranded] = STRANDED
            outcome.other = np.where(stranded, np.inf, self._per_ride)
            outcome.slack = np.where(stranded, -np.inf, np.inf)
        return outcome

    def _offset(self, calling: Calling) -> int:
        lateness = self.network.lines[calling.line].lateness
        return lateness.published()[calling.alight] if lateness else 0

    def _pay_fare(self, outcome: Outcome, boarded: Boarded, so_far: DaySoFar) -> None:
        callings = self.callings[outcome.move]
        outcome.money += np.array([each.fare for each in callings])[boarded.calling]
        if not self.fares.tickets:
            return
        earlier = [step.held for step in so_far.steps if step.held]
        held = earlier[-1] if earlier else self.fares.held_at_first(len(so_far.minute))
        tariff = np.array([each.tariff for each in callings])[boarded.calling]
        paid, outcome.held = pay(self.tariffs, held, tariff, outcome.begins)
        outcome.money += paid

    def _choose_trips(self, move: Move, days: Days, ready: Int64[ByDay]) -> _Choice:
        """The trip that is taken on each day. With none left, the ride ends as it begins."""
        choice = _Choice(
            rank=np.full(len(ready), _GONE),
            calling=np.zeros_like(ready),
            trip=np.zeros_like(ready),
            departure=ready.copy(),
            arrival=ready.copy(),
            behind=np.zeros_like(ready),
        )
        for number, calling in enumerate(self.callings[move]):
            if late_by := days.lateness_range(self.network.lines[calling.line].id):
                self._offer_by_trip(calling, number, late_by, days, ready, choice)
            else:
                self._offer_by_zone(calling, number, days, ready, choice)
        return choice

    def _offer_by_zone(
        self, calling: Calling, number: int, days: Days, ready: Int64[ByDay], choice: _Choice
    ) -> None:
        timetable = self._timetables[calling.line]
        leaves = timetable[:, calling.board, _DEPARTURE]
        due = timetable[:, calling.alight, _ARRIVAL]
        segments = self._segments(calling.line, calling.alight)
        delays = np.array([days.of(segment).T for segment in segments], np.int16)
        most_behind = int(delays[: calling.board].max(axis=(1, 2)).sum())
        # A trip that is scheduled after the last `ready` is caught on every day, so no trip that is
        # due later than that one can be displayed is ever taken.
        last_due = due[leaves >= ready.max()].min(initial=_GONE) + most_behind
        trips = np.flatnonzero((leaves + most_behind >= ready.min()) & (due <= last_due))
        zone_at = zone_table(days.zones)
        _offer_trips(timetable, trips, calling.board, number, delays, zone_at, ready, choice)

    def _offer_by_trip(
        self,
        calling: Calling,
        number: int,
        late_by: tuple[int, int],
        days: Days,
        ready: Int64[ByDay],
        choice: _Choice,
    ) -> None:
        """Fresh days make only the trips that are asked for, so take a few at a time, in order,
        while one of them could be favoured on some day.
        """
        timetable = self._timetables[calling.line]
        leaves = timetable[:, calling.board, _DEPARTURE]
        run = timetable[:, calling.alight, _ARRIVAL] - leaves
        at_best = _rank(np.maximum(leaves + late_by[0], ready.min()), run)
        trips = np.flatnonzero(leaves + late_by[1] >= ready.min())
        trips = trips[np.argsort(at_best[trips], kind="stable")]
        at_once = max(_LATENESS_AT_ONCE // len(ready), 1)
        for first in range(0, len(trips), at_once):
            some = trips[first : first + at_once]
            if at_best[some[0]] > choice.rank.max():
                break
            lateness = days.lateness(self.network.lines[calling.line].id, some)
            _offer_late_trips(timetable, some, calling, number, lateness, ready, choice)

    def most_pieces(self, move: Move, periods: Periods) -> int:
        """One for each trip, and one for being stranded."""
        return sum(len(self._timetables[calling.line]) for calling in self.callings[move]) + 1

    def tabulator(self, first_slot: Int64[ByMove], periods: Periods) -> Tabulator:
        times = np.concatenate([timetable.reshape(-1, 2) for timetable in self._timetables])
        trips = np.array([len(timetable) for timetable in self._timetables])
        stops = np.array([len(line.stops) for line in self.network.lines])
        first_calls = np.cumsum(trips * stops) - trips * stops
        components: list[int] = []
        support = self.problem.support
        lateness = [np.zeros((len(support), 0), np.int16)]
        for number, each in enumerate(self.network.lines):
            if each.id in support.trips:
                lateness.append(support.trips[each.id].reshape(len(support), -1))
                components += [_BY_TRIP] * lateness[-1].shape[1]
            else:
                segments = map(self.component_number, self._segments(number, len(each.stops) - 1))
                components += [*segments, _LAST_STOP] * len(self._timetables[number])

        # From a row for each calling of each ride, to one for each trip of that calling.
        pools = self.callings.values()
        columns = list(map(np.array, zip(*chain.from_iterable(pools), strict=True)))
        trip_counts = trips[columns[0]]
        line, board, alight, fare, tariff = (column.repeat(trip_counts) for column in columns)
        ride = np.arange(len(pools)).repeat(list(map(len, pools))).repeat(trip_counts)
        trip = np.arange(len(line)) - (trip_counts.cumsum() - trip_counts).repeat(trip_counts)
        first_call = first_calls[line] + trip * stops[line]
        order = np.argsort(ride << 32 | times[first_call + alight, _ARRIVAL], kind="stable")

        modes = sorted({move.mode for move in self.moves})
        money = self.preferences.money
        rides = _Rides(
            arrival=times[:, _ARRIVAL].copy(),
            departure=times[:, _DEPARTURE].copy(),
            component=np.array(components, np.int64),
            lateness=np.hstack(lateness),
            first_slot=first_slot,
            mode=np.array([modes.index(move.mode) for move in self.moves]),
            first_trip=np.searchsorted(ride, np.arange(len(self.moves) + 1)),
            board_call=(first_call + board)[order],
            alight_call=(first_call + alight)[order],
            once=self._per_ride + money * fare[order],
            per_minute=money * self._cost_per_minute[line[order]],
            tariff=tariff[order],
            mode_rate=np.array([self.mode_rate(mode, periods.start) for mode in modes]),
            board=self.network.board,
            alight=self.network.alight,
            wait=self.preferences.wait,
        )
        return partial(_tabulate, rides, periods)


@kernel
def _offer_trips(
    timetable: Int64[ByTrip, ByCall, ByPart],
    trips: Int64[ByItem],
    board: int,
    calling: int,
    delays: Int16[ByCall, ByZone, ByDay],
    zone_at: Int64[ByMinute],
    ready: Int64[ByDay],
    choice: _Choice,
) -> None:
    """Change `choice` where one of a line's `trips` is better. `delays` end with the ride."""
    alight = len(delays)
    for trip in trips:
        calls = timetable[trip]
        run = calls[alight, _ARRIVAL] - calls[board, _DEPARTURE]
        on_time = _rank(calls[board, _DEPARTURE], run)
        for day in range(len(ready)):
            if on_time >= choice.rank[day]:
                continue
            behind = 0
            for call in range(board):
                behind += delays[call, zone_at[min(calls[call, _DEPARTURE] + behind, HORIZON)], day]
            departure = calls[board, _DEPARTURE] + behind
            if departure < ready[day] or _rank(departure, run) >= choice.rank[day]:
                continue
            for call in range(board, alight):
                behind += delays[call, zone_at[min(calls[call, _DEPARTURE] + behind, HORIZON)], day]
            choice.rank[day] = _rank(departure, run)
            choice.calling[day] = calling
            choice.trip[day] = trip
            choice.departure[day] = departure
            choice.arrival[day] = calls[alight, _ARRIVAL] + behind
            choice.behind[day] = behind


@kernel
def _offer_late_trips(
    timetable: Int64[ByTrip, ByCall, ByPart],
    trips: Int64[ByItem],
    calling: Calling,
    number: int,
    lateness: Int16[ByItem, ByStop, ByDay],
    ready: Int64[ByDay],
    choice: _Choice,
) -> None:
    """The same for the calling with this `number`, given the lateness of `trips`, in any order."""
    for item, trip in enumerate(trips):
        leaves = timetable[trip, calling.board, _DEPARTURE]
        due = timetable[trip, calling.alight, _ARRIVAL]
        for day in range(len(ready)):
            departure = leaves + lateness[item, calling.board, day]
            rank = _rank(departure, due - leaves)
            if departure < ready[day] or rank > choice.rank[day]:
                continue
            behind = lateness[item, calling.alight, day]
            if max(lateness[item, calling.board, day], behind) >= CANCELLED:
                continue
            is_before = choice.calling[day] == number and trip < choice.trip[day]
            if rank < choice.rank[day] or is_before:
                choice.rank[day] = rank
                choice.calling[day] = number
                choice.trip[day] = trip
                choice.departure[day] = departure
                choice.arrival[day] = max(due + behind, departure)
                choice.behind[day] = behind


@kernel
def _tabulate(rides: _Rides, periods: Periods, rows: Rows, delays: Delays) -> None:
    behind = np.zeros(len(rides.arrival) + 1, np.int64)
    queue = np.empty(len(rides.board_call), np.int64)
    ranks = np.empty(len(rides.board_call), np.int64)
    for point in range(len(delays)):
        _run_trips(rides, periods, delays[point], rides.lateness[rows.first_point + point], behind)
        for ride in range(len(rides.mode)):
            count = _queue_trips(rides, ride, behind, queue, ranks)
            row = rows.pieces[point]
            _put_pieces(rides, periods, ride, behind, queue[:count], row, rows.tariff[point])


@inlined
def _run_trips(
    rides: _Rides,
    periods: Periods,
    delays: Int16[ByComponent, ByZone],
    lateness: Int16[ByItem],
    behind: Int64[ByCall],
) -> None:
    """Write how many minutes each call is `behind` the timetable. Delays leave first stops at 0."""
    given = 0
    for call in range(len(rides.arrival)):
        component = rides.component[call]
        if component == _BY_TRIP:
            behind[call] = lateness[given]
            given += 1
        if component in (_LAST_STOP, _BY_TRIP):
            continue
        behind[call + 1] = behind[call]
        if component != NO_DELAY:
            departure = min(rides.departure[call] + behind[call], HORIZON)
            behind[call + 1] += delays[component, periods.zone_at[departure]]


@inlined
def _queue_trips(
    rides: _Rides, ride: int, behind: Int64[ByCall], queue: Int64[ByTrip], ranks: Int64[ByTrip]
) -> int:
    """Put a ride's trips into `queue`, the most favoured first, and return their number.

    That is nearly the scheduled order, so an insertion sort is quickest.
    """
    count: int = rides.first_trip[ride + 1] - rides.first_trip[ride]
    for position in range(count):
        trip = rides.first_trip[ride] + position
        call = rides.board_call[trip]
        run = rides.arrival[rides.alight_call[trip]] - rides.departure[call]
        rank = _rank(rides.departure[call] + behind[call], run)
        at = position
        while at > 0 and ranks[at - 1] >= rank:
            if ranks[at - 1] == rank and rides.board_call[queue[at - 1]] <= call:
                break
            ranks[at] = ranks[at - 1]
            queue[at] = queue[at - 1]
            at -= 1
        ranks[at] = rank
        queue[at] = trip
    return count


@inlined
def _put_pieces(
    rides: _Rides,
    periods: Periods,
    ride: int,
    behind: Int64[ByCall],
    queue: Int64[ByTrip],
    row: Records[BySlot],
    tariff: Int32[BySlot],
) -> None:
    """A piece is the minutes at which the same trip is the first in the queue that has not left."""
    slot = rides.first_slot[ride]
    start = periods.start[0]
    for trip in queue:
        departure = rides.departure[rides.board_call[trip]] + behind[rides.board_call[trip]]
        arrival = rides.arrival[rides.alight_call[trip]] + behind[rides.alight_call[trip]]
        last_start = departure - rides.board
        if last_start < start or arrival >= HORIZON - 1:
            continue
        aboard = arrival - departure
        base = rides.once[trip] + rides.per_minute[trip] * aboard
        piece = make_piece(
            start=start,
            minutes=arrival + rides.alight - start,
            base=base + rides.wait * (last_start - start),
            base_slope=-rides.wait,
            travel=rides.mode_rate[rides.mode[ride], periods.period_at[departure]] * aboard,
            waits=True,
        )
        put(row, slot, piece)
        if len(tariff):
            tariff[slot] = rides.tariff[trip]
        slot += 1
        start = last_start + 1
    stranded = make_piece(start=start, minutes=HORIZON - start, base=np.inf, waits=True)
    put(row, slot, stranded)
    close(row, slot + 1, rides.first_slot[ride + 1])
