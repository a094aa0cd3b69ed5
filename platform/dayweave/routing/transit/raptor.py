"""Range RAPTOR (Delling, Pajor and Werneck) over one day's service, in whole minutes."""

from typing import NamedTuple

import numpy as np

from dayweave.city.geometry import Array
from dayweave.kernels.arrays import (
    Bool,
    ByCall,
    ByColumn,
    ByGoal,
    ByItem,
    ByLine,
    ByLink,
    ByMinute,
    ByPart,
    ByStop,
    Int32,
    Int64,
)
from dayweave.kernels.jit import inlined, kernel

NEVER = 1_000_000


class Runs(NamedTuple):
    """The lines that run on a day. No trip of a line overtakes another."""

    line_calls: Int64[ByLine]  # into the calls
    line_trips: Int64[ByLine]  # how many
    line_mode: Int64[ByLine]  # a number
    call_line: Int64[ByCall]
    call_stop: Int64[ByCall]
    call_boards: Bool[ByCall]
    call_alights: Bool[ByCall]
    call_times: Int64[ByCall]  # where its trips begin in `arrival` and `departure`
    arrival: Int32[ByItem]
    departure: Int32[ByItem]
    stop_start: Int64[ByStop]  # into `stop_calls`
    stop_calls: Int64[ByItem]


class Changes(NamedTuple):
    """Where one can board after alighting at a stop, that stop itself included, and the minutes in
    between.
    """

    start: Int64[ByStop]  # into the others
    stop: Int64[ByLink]
    minutes: Int64[ByLink]


@kernel
def journeys(
    runs: Runs,
    changes: Changes,
    allowed: Bool[ByStop],
    access: Int64[ByStop],
    egress: Int64[ByGoal, ByStop],
    longest: Int64[ByGoal],
    leaving: Int64[ByMinute],
    rounds: int,
    slack: int,
) -> Int64[ByItem, ByPart]:
    """The journeys that are best for some minute of `leaving` (which falls) and number of rides,
    using `allowed` stops.

    `access` is the minutes to each stop and `egress` the minutes from it, NEVER if too far; a
    journey to a goal is of no use beyond its `longest` minutes. A row of the result is the goal,
    then the calls of boarding and alighting for each ride, padded with -1.
    """
    stops = len(allowed)
    goals = len(egress)
    ready = np.full((rounds + 1, stops), NEVER)  # to board, after at most so many rides
    arrived = np.full((rounds + 1, stops), NEVER)
    walked = np.zeros((rounds + 1, stops), np.int64)
    came_from = np.zeros((rounds + 1, stops), np.int64)
    ride = np.zeros((rounds + 1, stops, 2), np.int64)
    best = np.full((rounds + 1, goals), NEVER)
    marked = np.zeros(stops, np.bool_)
    reached = np.zeros(stops, np.bool_)
    first_call = np.empty(len(runs.line_trips), np.int64)
    found = np.full((len(leaving) * rounds * goals, 1 + 2 * rounds), -1)
    near: Array = np.flatnonzero(allowed & (access < NEVER))
    count = 0
    for minute in leaving:
        marked[:] = False
        for stop in near:
            marked[stop] = True
            walked[0, stop] = access[stop]
            _lower(ready, 0, stop, minute + access[stop])
        for k in range(1, rounds + 1):
            bound = 0
            for goal in range(goals):
                bound = max(bound, min(best[k, goal], minute + longest[goal]))
            first_call[:] = len(runs.call_stop)
            for at in np.flatnonzero(marked):
                for position in range(runs.stop_start[at], runs.stop_start[at + 1]):
                    call = runs.stop_calls[position]
                    first_call[runs.call_line[call]] = min(first_call[runs.call_line[call]], call)
            reached[:] = False
            for line in range(len(first_call)):
                trip = runs.line_trips[line]
                boarded = -1
                for call in range(first_call[line], runs.line_calls[line + 1]):
                    stop = runs.call_stop[call]
                    times = runs.call_times[call]
                    if not allowed[stop]:
                        continue
                    if boarded >= 0 and runs.call_alights[call]:
                        arrival = runs.arrival[times + trip]
                        if arrival < min(arrived[k, stop], bound):
                            _lower(arrived, k, stop, arrival)
                            ride[k, stop, 0] = boarded
                            ride[k, stop, 1] = call
                            reached[stop] = True
                    if marked[stop] and runs.call_boards[call]:
                        time = ready[k - 1, stop]
                        held = trip
                        step = 1
                        # Back to the first trip that can be caught, in strides that double and
                        # then halve.
                        while step:
                            caught = trip >= step and runs.departure[times + trip - step] >= time
                            trip, step = (trip - step, 2 * step) if caught else (trip, step // 2)
                        if trip < held or (
                            boarded >= 0
                            and runs.departure[times + trip] >= time
                            and walked[k - 1, stop] < walked[k - 1, runs.call_stop[boarded]]
                        ):
                            boarded = call
            marked[:] = False
            improved: Array = np.flatnonzero(reached)
            if not len(improved):
                break
            for stop in improved:
                for change in range(changes.start[stop], changes.start[stop + 1]):
                    other = changes.stop[change]
                    time = arrived[k, stop] + changes.minutes[change] + slack
                    if time < min(ready[k, other], bound):
                        _lower(ready, k, other, time)
                        before = walked[k - 1, runs.call_stop[ride[k, stop, 0]]]
                        came_from[k, other] = stop
                        walked[k, other] = before + changes.minutes[change]
                        marked[other] = True
            for goal in range(goals):
                last = -1
                for stop in improved:
                    if arrived[k, stop] + egress[goal, stop] < best[k, goal]:
                        _lower(best, k, goal, arrived[k, stop] + egress[goal, stop])
                        last = stop
                if last >= 0:
                    found[count, 0] = goal
                    for back in range(k, 0, -1):
                        found[count, 2 * back - 1] = ride[back, last, 0]
                        found[count, 2 * back] = ride[back, last, 1]
                        last = came_from[back - 1, runs.call_stop[ride[back, last, 0]]]
                    count += 1
    return found[:count]


@inlined
def _lower(table: Int64[ByItem, ByColumn], first: int, column: int, value: int) -> None:
    """What can be done with `first` rides can be done with more."""
    for row in range(first, len(table)):
        table[row, column] = min(table[row, column], value)


@kernel
def ride_arrivals(runs: Runs, mode: int, origin: int, goal: int, minutes: int) -> Int64[ByMinute]:
    """For each minute of being ready at one stop, the first arrival at another on any line of a
    mode.
    """
    arrivals = np.full(minutes + 1, NEVER)
    for board in runs.stop_calls[runs.stop_start[origin] : runs.stop_start[origin + 1]]:
        line = runs.call_line[board]
        if runs.line_mode[line] != mode or not runs.call_boards[board]:
            continue
        for alight in range(board + 1, runs.line_calls[line + 1]):
            if runs.call_stop[alight] == goal and runs.call_alights[alight]:
                for trip in range(runs.line_trips[line]):
                    departure = runs.departure[runs.call_times[board] + trip]
                    if 0 <= departure < minutes:
                        arrivals[departure] = min(
                            arrivals[departure], runs.arrival[runs.call_times[alight] + trip]
                        )
                break
    for minute in range(minutes - 1, -1, -1):
        arrivals[minute] = min(arrivals[minute], arrivals[minute + 1])
    return arrivals
