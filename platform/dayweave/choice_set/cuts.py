"""A line of the day's service, cut down to a few of its calls."""

from functools import lru_cache
from itertools import pairwise, product
from typing import NamedTuple

from dayweave.choice_set.fares import fares_by_trip
from dayweave.choice_set.timing import OVERTIME
from dayweave.choice_set.unpriced import Predicted, RideFare
from dayweave.city.hours import Window
from dayweave.model.clock import LAST_MINUTE
from dayweave.routing.transit.courses import ride_shape
from dayweave.routing.transit.service import Service, carries_bikes

_EARLY = 20  # minutes before the day starts in which a trip may be due, yet be caught if late
# How many are remembered, as travellers share their stops.
_MOST_LINES = 2_048
_MOST_CUTS = 8_192
_MOST_SHAPES = 16_384

Trip = tuple[tuple[int, int], ...]  # the arrival and the departure at each call


class Cut(NamedTuple):
    """Trips that are alike in all but their times.

    If it `has_upstream`, its trips and shapes begin with the line's real origin.
    """

    has_upstream: bool
    bikes: bool
    fares: tuple[RideFare, ...]  # between each two of the calls
    shapes: tuple[str, ...]
    trips: dict[Trip, tuple[int, int]]  # with the timetable's trips that each is made of
    predicted: Predicted | None


class _Trips(NamedTuple):
    course: list[tuple[int, ...]]
    carries_bikes: list[bool]
    feed_trips: list[tuple[int, int]]


@lru_cache(maxsize=_MOST_CUTS)
def cuts_of(service: Service, line: int, calls: tuple[int, ...], day: Window) -> list[Cut]:
    """For a day's trips, at some calls that are counted from the line's first."""
    headway = service.sign(line).headway
    has_upstream = calls[0] > 0 or headway > 0
    kept = (0, *calls) if has_upstream else calls
    times = service.patterns[line].times.take(kept, axis=1)
    is_in_day = times[:, -2, 1] >= day[0] - _EARLY
    is_in_day &= times[:, int(has_upstream), 1] <= day[1] + OVERTIME
    today = is_in_day.nonzero()[0].tolist()
    times -= headway // 2
    times[:, 0] = times[:, 0].clip(max=times[:, 1, :1])
    trips = [tuple(map(tuple, trip)) for trip in times.clip(0, LAST_MINUTE).tolist()]
    by_fare = list(fares_by_trip(service, line, today, calls))
    _, with_bikes, feed_trips = _trips_of(service, line)
    cuts = []
    for course in _by_course(service, line, today):
        rides = list(pairwise(calls))
        if has_upstream:  # Nobody rides from the real origin, so that segment is only its end.
            rides.insert(0, (calls[0], calls[0]))
        shapes = tuple(_shape(service, line, min(course), *ride) for ride in rides)
        for (fares, some), bikes in product(by_fare, (False, True)):
            own = {trips[n]: feed_trips[n] for n in some if n in course and with_bikes[n] == bikes}
            if own:
                cut = Cut(
                    has_upstream=has_upstream,
                    bikes=bikes,
                    fares=fares,
                    shapes=shapes,
                    trips=own,
                    predicted=_predicted(service, line, kept),
                )
                cuts.append(cut)
    return cuts


def _predicted(service: Service, line: int, calls: tuple[int, ...]) -> Predicted | None:
    pattern = service.patterns[line]
    if pattern.scheduled is None or service.now is None:
        return None
    late = (pattern.times - pattern.scheduled)[0, list(calls), 1]
    return Predicted(at=service.now, late=tuple(late.tolist()))


@lru_cache(maxsize=_MOST_LINES)
def _trips_of(service: Service, line: int) -> _Trips:
    pattern = service.patterns[line]
    return _Trips(
        course=list(map(tuple, service.timetable.courses_of(pattern.trips).tolist())),
        carries_bikes=carries_bikes(service.timetable, pattern).tolist(),
        feed_trips=[(boarded, left) for boarded, left in pattern.trips.tolist()],
    )


def _by_course(service: Service, line: int, trips: list[int]) -> list[set[int]]:
    """Some trips in groups that take the same way, the largest first."""
    course = _trips_of(service, line).course
    groups: dict[tuple[int, ...], set[int]] = {}
    for trip in trips:
        groups.setdefault(course[trip], set()).add(trip)
    return sorted(groups.values(), key=len, reverse=True)


@lru_cache(maxsize=_MOST_SHAPES)
def _shape(service: Service, line: int, trip: int, board: int, alight: int) -> str:
    return ride_shape(service.timetable, service.patterns[line], trip, board, alight)
