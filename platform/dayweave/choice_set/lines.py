"""Turns chosen journeys into stops, walks and lines cut down to those stops."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import combinations, pairwise, product
from typing import NamedTuple

import numpy as np

from dayweave.choice_set.atlas import Atlas, Site, unused_id
from dayweave.choice_set.choosing import Journey, Ride
from dayweave.choice_set.fares import LineFares, fares_by_trip
from dayweave.choice_set.routes import Walk
from dayweave.choice_set.tickets import ticketed
from dayweave.choice_set.timing import OVERTIME
from dayweave.city.clocks import clock_on
from dayweave.city.geometry import Array
from dayweave.model.clock import LAST_MINUTE, wall_clock
from dayweave.model.fields import Delay
from dayweave.model.network import Line, Ticket
from dayweave.progress import log
from dayweave.routing.transit.courses import alike, ride_shape, trips_by_course
from dayweave.routing.transit.service import Service, Sign, carries_bikes
from dayweave.routing.transit.transfers import rules_of

_EARLY = 20  # minutes before the day starts in which a trip may be due, yet be caught if late
# Minutes of running whose lateness a vehicle brings along; the rest it makes up.
_LONGEST_UPSTREAM = 20


@dataclass(frozen=True)
class Transit:
    """The transit part of a personal network."""

    lines: list[Line]
    walks: list[Walk]
    tickets: dict[str, Ticket] = field(default_factory=dict)
    fares: dict[str, LineFares] = field(default_factory=dict)  # the feeds' own, by line


class _Cut(NamedTuple):
    """What trips must share to be one line. `None` for a stop is the line's real origin."""

    sign: Sign
    stops: tuple[Site | None, ...]
    bikes: bool
    fares: LineFares
    shapes: tuple[str, ...]


def lay_out_transit(
    atlas: Atlas, service: Service, journeys: list[Journey], day: tuple[int, int]
) -> Transit:
    """Add the journeys' stops to the atlas, and keep every line that serves one of their rides.

    A stop with a rule on changing gets a second site, for boarding, and a change there takes a walk
    between the two.
    """
    _warn_of_clock_change(service, day)
    ruled = _ruled_stops(atlas, service, journeys)
    sites: dict[tuple[int, bool], Site] = {}

    def site_of(stop: int, *, boarding: bool) -> Site:
        key = stop, boarding and stop in ruled
        if key not in sites:
            details = service.timetable.stops[stop]
            platform = details["platform"]
            name = details["name"] + (
                f" ({platform})" if platform and platform not in details["name"].split() else ""
            )
            wanted_id = f"{name[:27]} {'out' if key[1] else 'stop'}"
            sites[key] = atlas.add_stop(name, stop, wanted_id)
        return sites[key]

    walks = []
    rides: dict[Ride, tuple[Site, Site]] = {}
    for journey in journeys:
        leg = journey.leg
        ends = [
            (site_of(ride.origin, boarding=True), site_of(ride.goal, boarding=False))
            for ride in journey.rides
        ]
        mode = journey.access
        walks.append(Walk(origin=leg.origin, goal=ends[0][0], mode=mode))
        if mode == "walk":  # which goes both ways, and is found with the others from that site
            walks.append(Walk(origin=leg.goal, goal=ends[-1][1]))
        else:
            walks.append(Walk(origin=ends[-1][1], goal=leg.goal, mode=mode))
        for (one, other), minutes in zip(pairwise(ends), journey.changes, strict=True):
            if one[1] is not other[0]:
                walks.append(Walk(origin=one[1], goal=other[0], minutes=max(minutes, 1), mode=mode))
        rides |= zip(journey.rides, ends, strict=True)

    cuts: dict[_Cut, list[Array]] = defaultdict(list)
    for cut, times in _cuts(service, rides, day, ruled):
        cuts[next((known for known in cuts if _can_stand_for(known, cut)), cut)].append(times)
    upstream = (
        atlas.add("Start of the line", None, "upstream")
        if any(None in cut.stops for cut in cuts)
        else None
    )
    lines: dict[str, Line] = {}
    fares: dict[str, LineFares] = {}
    for cut, parts in sorted(cuts.items(), key=lambda entry: (entry[0].sign.routes, entry[0].sign)):
        route = service.timetable.routes[cut.sign.routes[0]]
        name = unused_id(f"{route['mode']} {route['name']} to {cut.sign.headsign}", lines)
        times = np.unique(np.concatenate(parts), axis=0)
        lines[name] = _line(atlas, service, name, cut, times, upstream)
        fares[name] = cut.fares
    priced, tickets = ticketed(zip(lines.values(), fares.values(), strict=True), atlas.settings)
    return Transit(lines=priced, walks=walks, tickets=tickets, fares=fares)


def _warn_of_clock_change(service: Service, day: tuple[int, int]) -> None:
    for before, after in clock_on(service.timetable, service.day).changes():
        if day[0] < before and min(before, after) < day[1]:
            log.warning(
                "Clocks go from %s to %s within this day. The plan's times are by the clock, so "
                "check any step or change that spans that moment.",
                wall_clock(before),
                wall_clock(after),
            )


def _can_stand_for(one: _Cut, other: _Cut) -> bool:
    same_but_shapes = one == other._replace(shapes=one.shapes)
    return same_but_shapes and all(map(alike, one.shapes, other.shapes))


def _cuts(
    service: Service, rides: dict[Ride, tuple[Site, Site]], day: tuple[int, int], ruled: set[int]
) -> list[tuple[_Cut, Array]]:
    """The lines that serve these rides, each with its [trip, call, 2] times."""
    runs = service.runs
    served: dict[int, list[dict[int, Site]]] = defaultdict(list)
    for ride, ends in rides.items():
        for line, board, alight in service.lines_between(*ride):
            served[line].append({board: ends[0], alight: ends[1]})
    cuts = []
    for line, pairs in sorted(served.items()):
        calls = dict(
            sorted(
                ((call, site) for pair in pairs for call, site in pair.items()),
                key=lambda each: each[0],
            )
        )
        # A ride may join any two stops of a line, so where the feed bars one, each ride gets a line
        # of its own.
        whole = all(
            runs.call_boards[one] and runs.call_alights[other]
            for one, other in combinations(calls, 2)
        )
        sign = service.sign(line)
        pattern = service.patterns[line]
        for part in (
            [calls] if whole and ruled.isdisjoint(runs.call_stop[list(calls)].tolist()) else pairs
        ):
            kept = np.array(list(part)) - runs.line_calls[line]
            leaves = pattern.times[:, kept, 1]
            today = pattern.only(
                (leaves[:, -2] >= day[0] - _EARLY) & (leaves[:, 0] <= day[1] + OVERTIME)
            )
            by_fare = list(
                fares_by_trip(service, today, dict(zip(kept.tolist(), part.values(), strict=True)))
            )
            stops: list[Site | None] = list(part.values())
            if kept[0] > 0 or sign.headway:
                kept = np.concatenate([[0], kept])
                stops = [None, *stops]
            times = today.times[:, kept] - sign.headway // 2
            times[:, 0] = np.minimum(times[:, 0], times[:, 1, :1])
            times = np.clip(times, 0, LAST_MINUTE)
            with_bikes = carries_bikes(service.timetable, today)
            for course in trips_by_course(service.timetable, today):
                # Nobody rides from the line's real origin, so that segment is only its end.
                shapes = tuple(
                    ride_shape(service.timetable, today, course[0], a if stop else b, b)
                    for stop, (a, b) in zip(stops, pairwise(kept), strict=False)
                )
                for (fares, trips), bikes in product(by_fare, (False, True)):
                    if len(rows := np.intersect1d(course, trips[with_bikes[trips] == bikes])):
                        cut = _Cut(
                            sign=sign, stops=tuple(stops), bikes=bikes, fares=fares, shapes=shapes
                        )
                        cuts.append((cut, times[rows]))
    return cuts


def _line(
    atlas: Atlas, service: Service, name: str, cut: _Cut, times: Array, upstream: Site | None
) -> Line:
    mode = service.timetable.routes[cut.sign.routes[0]]["mode"]
    minutes = np.median(times[:, 1:, 0] - times[:, :-1, 1], axis=0)
    if cut.stops[0] is None:
        minutes[0] = min(minutes[0], _LONGEST_UPSTREAM)
    delays = [atlas.delay(mode, run) for run in minutes.tolist()]
    if headway := cut.sign.headway:
        # Only the interval is promised, so the vehicles come anywhere within half of it either side
        # of their times.
        delays[0] = Delay(mean=headway // 2, own_sd=round(headway / 12**0.5, 2))
    return Line(
        id=name,
        mode=mode,
        name=cut.sign.name,
        headsign=cut.sign.headsign,
        stops=[site.id for stop in cut.stops if (site := stop or upstream)],
        timetable=[
            [start if start == end else (start, end) for start, end in trip]
            for trip in times.tolist()
        ],
        bikes=cut.bikes,
        delay=delays if any(delays) else None,
        shapes=list(cut.shapes),
    )


def _ruled_stops(atlas: Atlas, service: Service, journeys: list[Journey]) -> set[int]:
    """The stops, both left and boarded, at which the feed bars a change or makes it slower than
    stepping off and on.
    """
    arriving = defaultdict(set)
    leaving = defaultdict(set)
    rules = rules_of(service.timetable)
    for ride in {ride for journey in journeys for ride in journey.rides} if rules.at else ():
        for line, _, _ in service.lines_between(*ride):
            leaving[ride.origin].add(service.sign(line).routes[0])
            arriving[ride.goal].add(service.sign(line).routes[-1])
    steps = 60 * (atlas.settings.board + atlas.settings.alight)
    both = arriving.keys() & leaving.keys()
    return {
        stop
        for stop in both
        if rules.least_seconds((stop, stop), arriving[stop], leaving[stop]) > steps
    }
