"""Turns chosen journeys into stops, walks and lines cut down to those stops."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, pairwise
from statistics import median
from typing import NamedTuple

from dayweave.choice_set.atlas import Atlas, Site, unused_id
from dayweave.choice_set.choosing import Journey, Ride
from dayweave.choice_set.cuts import Cut, Trip, cuts_of
from dayweave.choice_set.routes import Walk
from dayweave.choice_set.unpriced import UPSTREAM, Predicted, RideFare, UnpricedLine
from dayweave.city.clocks import clock_on
from dayweave.city.timetable import FeedRoute
from dayweave.model.clock import wall_clock
from dayweave.routing.transit.courses import alike
from dayweave.routing.transit.service import Service, Sign
from dayweave.routing.transit.transfers import rules_of

# Minutes of running whose lateness a vehicle brings along; the rest it makes up.
_LONGEST_UPSTREAM = 20


class Transit(NamedTuple):
    """The transit part of a choice set."""

    lines: list[UnpricedLine]
    walks: list[Walk]


class _Kind(NamedTuple):
    """What trips must share to be one line, besides a shape that is much the same."""

    sign: Sign
    stops: tuple[Site, ...]
    has_upstream: bool
    bikes: bool
    fares: tuple[RideFare, ...]
    live_trip: Trip | None  # which is a line by itself


class _Gathered(NamedTuple):
    """The trips of one line, so far."""

    kind: _Kind
    shapes: tuple[str, ...]
    feed_stops: list[int]
    predicted: Predicted | None
    trips: dict[Trip, tuple[int, int]]


def lay_out_transit(
    atlas: Atlas, service: Service, journeys: list[Journey], day: tuple[int, int]
) -> Transit:
    """Add the journeys' stops to the atlas, and keep every line that serves one of their rides.

    A stop with a rule on changing gets a second site, for boarding, and a change there takes a walk
    between the two.
    """
    _warn_of_clock_change(atlas, service, day)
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
            sites[key] = atlas.add_stop(name, stop, wanted_id, taken=sites.values())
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

    gathered = _gathered(service, rides, day, ruled)
    upstream = []
    if any(each.kind.has_upstream for each in gathered):
        upstream = [atlas.add("Start of the line", None, "upstream").id]
    lines: dict[str, UnpricedLine] = {}
    for each in sorted(gathered, key=lambda each: (each.kind.sign.routes, each.kind.sign)):
        sign = each.kind.sign
        route = service.timetable.routes[sign.routes[0]]
        name = unused_id(f"{route['mode']} {route['name']} to {sign.headsign}", lines)
        lines[name] = _line(name, route, each, upstream)
    walks = [walk for walk in walks if walk.origin is not walk.goal]  # a kept site may be a stop
    return Transit(lines=list(lines.values()), walks=walks)


def _warn_of_clock_change(atlas: Atlas, service: Service, day: tuple[int, int]) -> None:
    for before, after in clock_on(service.timetable, service.day).changes():
        if day[0] < before and min(before, after) < day[1]:
            atlas.warn(
                f"Clocks go from {wall_clock(before)} to {wall_clock(after)} within this day. The "
                "plan's times are by the clock, so check any step or change that spans that moment."
            )


def _gathered(
    service: Service, rides: dict[Ride, tuple[Site, Site]], day: tuple[int, int], ruled: set[int]
) -> list[_Gathered]:
    """The lines that serve some rides."""
    found = []
    by_kind: dict[_Kind, list[_Gathered]] = defaultdict(list)
    for line, calls in _served_calls(service, rides, ruled):
        first = int(service.runs.line_calls[line])
        for cut in cuts_of(service, line, tuple(call - first for call in calls), day):
            kind = _kind(service.sign(line), tuple(calls.values()), cut)
            known = by_kind[kind]
            same = next((each for each in known if all(map(alike, each.shapes, cut.shapes))), None)
            if same is None:
                stops = service.runs.call_stop[list(calls)].tolist()
                same = _Gathered(
                    kind=kind,
                    shapes=cut.shapes,
                    feed_stops=stops,
                    predicted=cut.predicted,
                    trips={},
                )
                known.append(same)
                found.append(same)
            same.trips.update(cut.trips)
    return found


def _kind(sign: Sign, stops: tuple[Site, ...], cut: Cut) -> _Kind:
    return _Kind(
        sign=sign,
        stops=stops,
        has_upstream=cut.has_upstream,
        bikes=cut.bikes,
        fares=cut.fares,
        live_trip=next(iter(cut.trips)) if cut.predicted else None,
    )


def _served_calls(
    service: Service, rides: dict[Ride, tuple[Site, Site]], ruled: set[int]
) -> Iterator[tuple[int, dict[int, Site]]]:
    """Each line that serves one of the rides, with the calls to keep, in order, and their sites."""
    runs = service.runs
    served: dict[int, list[dict[int, Site]]] = defaultdict(list)
    for ride, ends in rides.items():
        for line, board, alight in service.lines_between(*ride):
            served[line].append({board: ends[0], alight: ends[1]})
    for line, pairs in sorted(served.items()):
        sites = {call: site for pair in pairs for call, site in pair.items()}
        calls = sorted(sites)
        # A ride may join any two stops of a line, so where the feed bars one, each ride gets a line
        # of its own.
        is_whole = len(pairs) == 1 or (
            all(runs.call_boards[call] for call in calls[:-1])
            and all(runs.call_alights[call] for call in calls[1:])
            and not any(runs.call_stop[call] in ruled for call in calls)
        )
        if is_whole:
            yield line, {call: sites[call] for call in calls}
        else:
            yield from ((line, pair) for pair in pairs)


def _line(name: str, route: FeedRoute, gathered: _Gathered, upstream: list[str]) -> UnpricedLine:
    kind = gathered.kind
    stops = [site.id for site in kind.stops]
    trips = sorted(gathered.trips)
    running: list[float] = [
        median([reached[0] - left[1] for left, reached in zip(*calls, strict=True)])
        for calls in pairwise(zip(*trips, strict=True))
    ]
    if kind.has_upstream:
        running[0] = min(running[0], _LONGEST_UPSTREAM)
    if gathered.predicted:  # what has been run is known
        to_come = (max(arrival - gathered.predicted.at, 0) for arrival, _ in trips[0][1:])
        running = list(map(min, running, to_come))
    return UnpricedLine(
        id=name,
        mode=route["mode"],
        name=kind.sign.name,
        headsign=kind.sign.headsign,
        stops=upstream + stops if kind.has_upstream else stops,
        timetable=[[call[0] if call[0] == call[1] else call for call in trip] for trip in trips],
        running=running,
        headway=kind.sign.headway,
        bikes=kind.bikes,
        fares=tuple(zip(combinations(stops, 2), kind.fares, strict=True)),
        shapes=list(gathered.shapes),
        route_name=route["name"].strip(),
        feed_stops=[UPSTREAM] * kind.has_upstream + gathered.feed_stops,
        feed_trips=[gathered.trips[trip] for trip in trips],
        predicted=gathered.predicted,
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
