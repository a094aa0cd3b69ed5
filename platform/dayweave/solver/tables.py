"""Tabulates every move of a problem once, for all states to share, and notes its extremes."""

import math
from typing import NamedTuple

import numpy as np

from dayweave.errors import InputError
from dayweave.kernels.arrays import (
    ByMinute,
    ByMove,
    ByPart,
    ByPeriod,
    ByPoint,
    BySlot,
    Float32,
    Float64,
    Int32,
    Int64,
    Records,
)
from dayweave.kernels.jit import inlined, kernel
from dayweave.solver.budget import Budget
from dayweave.solver.threads import share_out
from dayweave.supernetwork.link_cost import BASE, MINUTES, PARTS, TRAVEL
from dayweave.supernetwork.product import Supernetwork
from dayweave.supernetwork.steps.fares import NO_TARIFF
from dayweave.supernetwork.steps.pieces import (
    HORIZON,
    PIECE,
    Periods,
    Piece,
    piece_end,
    piece_in,
    zone_table,
)
from dayweave.supernetwork.steps.rule import Rows, Tabulator

# Where points may be late, the least costs count only this share of the charge for lateness. The
# rest is kept for `TimedGraph.overdue_rate`, so that the two can be added.
LATENESS_IN_LEAST = 0.5
_MOST_BYTES_A_TASK = 8_000_000


class Tables(NamedTuple):
    """What each move takes and costs, at every minute of every support point."""

    pieces: Records[ByPoint, BySlot]
    tariff: Int32[ByPoint, BySlot]  # it has no slots unless tickets matter
    first_slot: Int64[ByMove]
    probability: Float64[ByPoint]
    period_at: Int64[ByMinute]
    # The least of each part of `link_cost` when the move is begun in a period. Each part takes its
    # own best minute, so together they cost no more than any one minute does.
    least: Float32[ByMove, ByPeriod, ByPart, ByPoint]
    # These three hold in every point.
    fewest_minutes: Int32[ByMove]
    earliest_end: Int32[ByMove]
    deadline: Int32[ByMove]  # beginning later strands, or is late by at least the difference


class _Extremes(NamedTuple):
    """The same in each point by itself."""

    least: Float32[ByMove, ByPeriod, ByPart, ByPoint]
    fewest_minutes: Int32[ByPoint, ByMove]
    earliest_end: Int32[ByPoint, ByMove]
    last_start: Int32[ByPoint, ByMove]  # that does not strand


def tabulate(supernetwork: Supernetwork, budget: Budget, spent: Tables | None = None) -> Tables:
    """The tables of a problem.

    Those of a supernetwork that this one is like may be `spent` on them. Their moves up to the
    parking are then kept, and the rest are overwritten.
    """
    problem = supernetwork.problem
    periods = _periods(supernetwork)
    moves = len(supernetwork.moves)
    of_role = len(supernetwork.parking.moves) + len(supernetwork.activities.moves)
    kept = moves - of_role if spent else 0
    others = list(zip(supernetwork.rule_of[kept:], supernetwork.moves[kept:], strict=True))
    slots = [rule.most_pieces(move, periods) + 1 for rule, move in others]
    kept_slots = np.diff(spent.first_slot[: kept + 1]).tolist() if spent else []
    first_slot = np.cumsum([0, *kept_slots, *slots])
    if spent and (first_slot[-1] > spent.pieces.shape[1] or moves > len(spent.least)):
        return tabulate(supernetwork, budget)
    tables = spent or _blank(supernetwork, periods, first_slot, budget)

    points = len(problem.support)
    extremes = _Extremes(
        least=tables.least[kept:moves],
        fewest_minutes=np.empty((points, len(others)), np.int32),
        earliest_end=np.empty((points, len(others)), np.int32),
        last_start=np.empty((points, len(others)), np.int32),
    )
    tabulators = _tabulators(supernetwork, first_slot, periods, kept)
    delays = np.require(problem.support.minutes, requirements=("C", "W"))
    may_be_late = problem.traveller.reliability < 1
    left_out = (1 - LATENESS_IN_LEAST) * problem.traveller.preferences.late
    row_bytes = sum(slots) * PIECE.itemsize
    points_a_task = min(
        math.ceil(points / budget.threads), 1 + _MOST_BYTES_A_TASK // (row_bytes + 1)
    )

    def fill(first: int) -> None:
        some = slice(first, first + points_a_task)
        rows = Rows(pieces=tables.pieces[some], tariff=tables.tariff[some], first_point=first)
        for tabulator in tabulators:
            tabulator(rows, delays[some])
        own_slots = first_slot[kept:]
        _find_extremes(rows.pieces, first, own_slots, periods, may_be_late, left_out, extremes)

    size = points * row_bytes + extremes.least.nbytes
    share_out(fill, range(0, points, points_a_task), threads=budget.threads, size=size)
    fewest_minutes = extremes.fewest_minutes.min(axis=0)
    deadline = extremes.last_start.max(axis=0)
    for number, (rule, move) in enumerate(others):
        if (stated := rule.deadline(move, fewest_minutes[number])) is not None:
            deadline[number] = stated
    return tables._replace(
        first_slot=first_slot,
        least=tables.least[:moves],
        fewest_minutes=np.append(tables.fewest_minutes[:kept], fewest_minutes),
        earliest_end=np.append(tables.earliest_end[:kept], extremes.earliest_end.min(axis=0)),
        deadline=np.append(tables.deadline[:kept], deadline),
    )


def _blank(
    supernetwork: Supernetwork, periods: Periods, first_slot: Int64[ByMove], budget: Budget
) -> Tables:
    """Room for all moves, of which none is tabulated."""
    problem = supernetwork.problem
    points = len(problem.support)
    slots = int(first_slot[-1])
    least_shape = len(supernetwork.moves), len(periods.zone), PARTS, points
    tariff_slots = slots if supernetwork.rides.fares.tickets else 0
    row_bytes = slots * PIECE.itemsize + tariff_slots * np.dtype(np.int32).itemsize
    size = points * row_bytes + math.prod(least_shape) * np.dtype(np.float32).itemsize
    if not budget.holds(size):
        raise InputError(
            f"{problem.traveller.id}: {points:,} support points on this network need "
            f"{size / 2**30:.1f} GB of tables, which is over the memory limit; use fewer points or "
            "raise --memory-limit"
        )
    none_yet = np.empty(0, np.int32)
    return Tables(
        pieces=np.empty((points, slots), PIECE),
        tariff=np.full((points, tariff_slots), NO_TARIFF, np.int32),
        first_slot=first_slot,
        probability=problem.support.probabilities,
        period_at=periods.period_at,
        least=np.empty(least_shape, np.float32),
        fewest_minutes=none_yet,
        earliest_end=none_yet,
        deadline=none_yet,
    )


def _periods(supernetwork: Supernetwork) -> Periods:
    traveller = supernetwork.problem.traveller
    zones = supernetwork.problem.support.zones
    day_start = traveller.day[0]
    profiles = [traveller.preferences.modes.get(mode) for mode in supernetwork.modes]
    changes = {day_start, *zones}.union(*(each for each in profiles if isinstance(each, dict)))
    starts = sorted(minute for minute in changes if minute >= day_start)
    return Periods(
        start=np.array([*starts, HORIZON]),
        zone=zone_table(zones).take(starts, mode="clip"),
        zone_at=zone_table(zones),
        period_at=zone_table(tuple(starts)),
    )


def _tabulators(
    supernetwork: Supernetwork, first_slot: Int64[ByMove], periods: Periods, kept: int
) -> list[Tabulator]:
    tabulators = []
    for rule in supernetwork.rules:
        if rule.moves and (first := supernetwork.move_number[rule.moves[0]]) >= kept:
            their_slots = first_slot[first : first + len(rule.moves) + 1]
            tabulators.append(rule.tabulator(their_slots, periods))
    return tabulators


@kernel
def _find_extremes(
    rows: Records[ByPoint, BySlot],
    first_point: int,
    first_slot: Int64[ByMove],
    periods: Periods,
    may_be_late: bool,
    left_out: float,
    extremes: _Extremes,
) -> None:
    """Fill `extremes` for some points. `least` omits `left_out` for each minute of lateness."""
    least = np.empty((len(periods.zone), PARTS))
    for move in range(len(first_slot) - 1):
        fewest_minutes = HORIZON
        earliest_end = HORIZON
        last = -1
        for number in range(len(rows)):
            row = rows[number]
            slot = first_slot[move]
            if not (number and are_alike(rows[number - 1], row, slot)):
                for period in range(len(least)):
                    for part in range(PARTS):
                        least[period, part] = np.inf
                fewest_minutes = HORIZON
                earliest_end = HORIZON
                last = -1
                while row[slot].start < HORIZON and row[slot].base < np.inf:
                    piece = piece_in(row, slot)
                    slot += 1
                    last = row[slot].start - 1
                    fewest_minutes = min(fewest_minutes, piece_end(piece, last) - last)
                    earliest_end = min(earliest_end, piece_end(piece, piece.start))
                    if may_be_late or piece.lateness == 0:
                        _lower_least(least, piece, last, periods, left_out)
            point = first_point + number
            for period in range(len(least)):
                for part in range(PARTS):
                    extremes.least[move, period, part, point] = least[period, part]
            extremes.fewest_minutes[point, move] = fewest_minutes
            extremes.earliest_end[point, move] = earliest_end
            extremes.last_start[point, move] = last


@inlined
def are_alike(row: Records[BySlot], other: Records[BySlot], slot: int) -> bool:
    """Whether two points have the same pieces from a slot on, to the end of its move's."""
    while piece_in(row, slot) == piece_in(other, slot):
        if row[slot].start == HORIZON:
            return True
        slot += 1
    return False


@inlined
def _lower_least(
    least: Float64[ByPeriod, ByPart],
    piece: Piece,
    last: int,
    periods: Periods,
    left_out: float,
) -> None:
    """Take in a piece that holds up to the minute `last`. It is linear, so an end is cheapest."""
    base = piece.base - left_out * piece.lateness
    slope = piece.base_slope - left_out * piece.lateness_slope
    for period in range(periods.period_at[piece.start], periods.period_at[last] + 1):
        earliest = max(piece.start, periods.start[period])
        latest = min(last, periods.start[period + 1] - 1)
        cheapest = base + slope * ((latest if slope < 0 else earliest) - piece.start)
        least[period, BASE] = min(least[period, BASE], max(cheapest, 0.0))
        least[period, TRAVEL] = min(least[period, TRAVEL], piece.travel)
        least[period, MINUTES] = min(least[period, MINUTES], piece_end(piece, latest) - latest)
