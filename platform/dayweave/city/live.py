"""What is known of how transit runs today, set against a timetable."""

from dataclasses import dataclass
from typing import NamedTuple

from dayweave.kernels.arrays import Bool, ByCall, ByItem, ByPart, Int32, Int64

ADDED = -1  # in place of a trip that the timetable lacks
# How a call's times are known: not at all, from an earlier call's delay, or from its own update.
NOT_KNOWN, PROPAGATED, STATED = range(3)


class LiveRun(NamedTuple):
    """One trip on one service day. Its times never run backwards.

    They are seconds of the service day in the route's zone, as the timetable's are.
    """

    trip: int  # of the timetable, or ADDED
    day: int  # `date.toordinal()`
    route: int
    calls: Int32[ByCall, ByPart]  # as in the timetable, but at any stops that were assigned
    scheduled: Int64[ByCall, ByPart]  # arrival and departure
    times: Int64[ByCall, ByPart]  # the same, as predicted or observed
    known: Int64[ByCall]  # NOT_KNOWN, PROPAGATED or STATED
    is_skipped: Bool[ByCall]
    is_cancelled: bool = False
    like: int = ADDED  # the trip that an added one copies or replaces, if any
    name: str = ""  # an added one's trip id


class Selection(NamedTuple):
    """The calls that an alert is about: those that any of some trips make at any of some stops."""

    trips: Int64[ByItem]
    stops: Int64[ByItem] | None  # None for all
    periods: tuple[tuple[float, float], ...]  # POSIX times, from and until
    names_trip: bool = False


@dataclass(frozen=True, eq=False)
class Live:
    """Every run's trip is in the city's timetable, where added ones have no dates of their own."""

    time: int  # POSIX, when it was known
    runs: list[LiveRun]
    closures: list[Selection]
    new_stops: Int64[ByItem]  # where runs call today, but no trip of the feeds ever does
