"""Kernels that tabulate moves. On one day, a move's end and disutility are linear in its start, piece by piece.

Each kernel fills the row of one support point. A move owns a fixed run of slots, sorted by `start`; those it does not
need start at `NEVER`, and at least one such follows the last piece.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dayweave.kernels.jit import inlined, kernel

NEVER = 16_000
PIECE = np.dtype(
    [
        ("start", np.int16),  # the first minute of the piece, which lasts until the next one starts
        ("end", np.int16),  # the minute the step ends if it `waits`; otherwise how long it takes
        ("lateness", np.int16),  # minutes late when begun at `start`; a piece is late throughout or not at all
        ("growth", np.uint8),  # more lateness for each later minute
        ("waits", np.bool_),
        ("fixed", np.float64),  # disutility at `start`, less `moving` and the meter; infinite if stranded
        ("slope", np.float64),  # more disutility for each later minute
        ("moving", np.float64),  # the part that `afterwards` multiplies
    ]
)

Array = NDArray[Any]


class Prices(NamedTuple):
    """The day's periods, in each of which zone and mode rates are constant, and the traveller's preferences."""

    periods: Array  # the first minute of each, then NEVER
    zone: Array  # by period
    zone_at: Array  # by minute, up to NEVER
    period_at: Array  # by minute, up to NEVER
    rate: Array  # by mode and period
    wait: float
    late: float


class Simple(NamedTuple):
    """Moves that take `minutes` plus a delay and cost `fixed` plus `per_minute`: all but rides and activities."""

    slot: Array
    minutes: Array
    component: Array  # -1 for none
    mode: Array  # -1 for none
    fixed: Array
    per_minute: Array


class Visits(NamedTuple):
    """Activity options, and `finish` as a visit of no minutes that must start by the end of the day."""

    slot: Array
    minutes: Array
    component: Array
    opening: Array
    closing: Array
    start_by: Array
    wish: Array
    fixed: Array
    per_minute: Array
    too_early: Array
    too_late: Array


class Rides(NamedTuple):
    """Calls of all trips, one trip after another, and for each ride the vehicles that serve it."""

    arrival: Array  # by call
    departure: Array  # by call
    component: Array  # by call: of the segment that leaves it; -1 for none, -2 at a trip's last stop
    slot: Array  # by ride
    mode: Array  # by ride
    first: Array  # by ride: its first vehicle; they are sorted by scheduled arrival
    board: Array  # by vehicle: a call
    alight: Array  # by vehicle: a call
    fixed: Array  # by vehicle
    per_minute: Array  # by vehicle
    boarding: int
    alighting: int


@inlined
def _put(piece: Any, start: int | np.int64, end: int, waits: bool, fixed: float, slope: float, moving: float) -> None:
    piece.start, piece.end, piece.waits = start, min(end, NEVER), waits
    piece.fixed, piece.slope, piece.moving = fixed, slope, moving
    piece.lateness, piece.growth = 0, 0


@inlined
def _close(row: Array, first: int, last: int) -> None:
    for slot in range(first, last):
        _put(row[slot], NEVER, 0, False, np.inf, 0.0, 0.0)


@kernel
def tabulate_simple(row: Array, delays: Array, moves: Simple, prices: Prices) -> None:
    """`delays` is by component and zone."""
    for move in range(len(moves.minutes)):
        slot = moves.slot[move, 0]
        component, mode = moves.component[move], moves.mode[move]
        before = (-1, 0.0)
        for period in range(len(prices.zone)):
            minutes = moves.minutes[move] + (delays[component, prices.zone[period]] if component >= 0 else 0)
            moving = prices.rate[mode, period] * minutes if mode >= 0 else 0.0
            if minutes != before[0] or moving != before[1]:
                fixed = moves.fixed[move] + moves.per_minute[move] * minutes
                _put(row[slot], prices.periods[period], minutes, False, fixed, 0.0, moving)
                before = (minutes, moving)
                slot += 1
        _close(row, slot, moves.slot[move, 1])


@kernel
def tabulate_visits(row: Array, delays: Array, moves: Visits, prices: Prices) -> None:
    """A piece ends at the opening, at a zone, at the preferred start, and where a kind of lateness sets in."""
    for move in range(len(moves.minutes)):
        slot, start = moves.slot[move, 0], np.int64(prices.periods[0])
        component, wish, start_by = moves.component[move], moves.wish[move], moves.start_by[move]
        while start < NEVER:
            begun = max(start, moves.opening[move])
            minutes = moves.minutes[move] + (delays[component, prices.zone_at[begun]] if component >= 0 else 0)
            last_start = moves.closing[move] - minutes
            lateness = max(0, begun - start_by) + max(0, begun - last_start)
            fixed = moves.fixed[move] + moves.per_minute[move] * minutes + prices.late * lateness
            fixed += max(moves.too_early[move] * (wish - begun), moves.too_late[move] * (begun - wish))
            if start < begun:
                _put(row[slot], start, begun + minutes, True, fixed + prices.wait * (begun - start), -prices.wait, 0.0)
                stop = begun
            else:
                growth = (begun > start_by) + (begun > last_start)
                slope = prices.late * growth + (moves.too_late[move] if begun >= wish else -moves.too_early[move])
                _put(row[slot], start, minutes, False, fixed, slope, 0.0)
                row[slot].growth = growth
                stop = prices.periods[prices.period_at[start] + 1] if component >= 0 else NEVER
                for change in (wish, start_by + 1, last_start + 1):
                    if start < change < stop:
                        stop = change
            row[slot].lateness = lateness
            slot, start = slot + 1, stop
        _close(row, slot, moves.slot[move, 1])


@kernel
def tabulate_rides(row: Array, delays: Array, rides: Rides, prices: Prices) -> None:
    """A piece is the minutes at which the same vehicle is taken."""
    behind = np.zeros(len(rides.arrival) + 1, np.int64)
    for call in range(len(rides.arrival)):
        component = rides.component[call]
        if component != -2:
            zone = prices.zone_at[min(rides.departure[call] + behind[call], NEVER)]
            behind[call + 1] = behind[call] + (delays[component, zone] if component >= 0 else 0)
    queue = np.empty(len(rides.board), np.int64)
    for ride in range(len(rides.mode)):
        count = _favoured(queue, rides, ride, behind)
        slot, start = rides.slot[ride, 0], np.int64(prices.periods[0])
        for vehicle in queue[:count]:
            board, alight = rides.board[vehicle], rides.alight[vehicle]
            departure, arrival = rides.departure[board] + behind[board], rides.arrival[alight] + behind[alight]
            if start <= departure - rides.boarding and arrival < NEVER - 1:
                aboard = arrival - departure
                fixed = rides.fixed[vehicle] + rides.per_minute[vehicle] * aboard
                fixed += prices.wait * (departure - rides.boarding - start)
                moving = prices.rate[rides.mode[ride], prices.period_at[departure]] * aboard
                _put(row[slot], start, arrival + rides.alighting, True, fixed, -prices.wait, moving)
                slot, start = slot + 1, departure - rides.boarding + 1
        _put(row[slot], start, NEVER, True, np.inf, 0.0, 0.0)
        _close(row, slot + 1, rides.slot[ride, 1])


@kernel
def _favoured(queue: Array, rides: Rides, ride: int, behind: Array) -> int:
    """Put a ride's vehicles into `queue` in the order that a departure display favours, and return their number.

    The traveller takes the first in this order that has not left. It is nearly the scheduled order, hence the sort.
    """
    count = rides.first[ride + 1] - rides.first[ride]
    rank = np.empty(count, np.int64)
    for position in range(count):
        vehicle = rides.first[ride] + position
        board = rides.board[vehicle]
        displayed = min(rides.arrival[rides.alight[vehicle]] + behind[board], 32_767)
        key = displayed << 47 | min(rides.departure[board] + behind[board], 32_767) << 32 | board
        at = position
        while at > 0 and rank[at - 1] > key:
            rank[at], queue[at] = rank[at - 1], queue[at - 1]
            at -= 1
        rank[at], queue[at] = key, vehicle
    return int(count)


@kernel
def summarise(row: Array, first: Array, prices: Prices, hard: bool, least: Array, limits: Array) -> None:
    """Write each move's extremes on one day.

    `least` is by move, period and part: the least `fixed`, `moving` and minutes. Late pieces are left out if `hard`;
    otherwise half their charge is, which leaves the other half for `Stage.overtime`.
    `limits` is by move: the fewest minutes, the earliest end, and the last start that does not strand.
    """
    for move in range(len(first) - 1):
        least[move] = np.inf
        fewest, earliest, last = NEVER, NEVER, -1
        slot = first[move]
        while row[slot].start < NEVER and row[slot].fixed < np.inf:
            piece, last = row[slot], row[slot + 1].start - 1
            slot += 1
            fewest = min(fewest, piece.end - last if piece.waits else piece.end)
            earliest = min(earliest, piece.end if piece.waits else piece.start + piece.end)
            if hard and piece.lateness > 0:
                continue
            fixed = piece.fixed - 0.5 * prices.late * piece.lateness
            slope = piece.slope - 0.5 * prices.late * piece.growth
            for period in range(prices.period_at[piece.start], prices.period_at[last] + 1):
                begin, stop = max(piece.start, prices.periods[period]), min(last, prices.periods[period + 1] - 1)
                cheapest = fixed + slope * ((stop if slope < 0 else begin) - piece.start)
                least[move, period, 0] = min(least[move, period, 0], max(cheapest, 0.0))
                least[move, period, 1] = min(least[move, period, 1], piece.moving)
                least[move, period, 2] = min(least[move, period, 2], piece.end - stop if piece.waits else piece.end)
        limits[move, 0], limits[move, 1], limits[move, 2] = fewest, earliest, last


@inlined
def piece_at(row: Array, first: int, last: int, minute: int) -> int:
    """The slot from `first` up to `last` whose piece holds a minute."""
    while last - first > 1:
        middle = (first + last) >> 1
        if row[middle].start <= minute:
            first = middle
        else:
            last = middle
    return first
