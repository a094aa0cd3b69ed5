"""Chooses the city's time zone among those that its feeds name."""

from collections import Counter
from datetime import date, datetime
from zoneinfo import ZoneInfo

import numpy as np
from scipy.spatial import cKDTree

from dayweave.city.clocks import zone_named
from dayweave.city.geometry import Array, Box, in_space, metres_between
from dayweave.city.streets import Streets
from dayweave.city.timetable import Timetable

_AROUND_METRES = 25_000
_ON_MAP_METRES = 1_000  # from a bend or an end of a street
_NOWHERE = ("Etc/", "UTC", "UCT", "GMT", "Universal", "Zulu", "Greenwich")


def choose_timezone(timetable: Timetable, streets: Streets | None, box: Box | None) -> str:
    """The zone of the stops in the city, or none if no feed names one.

    Where they disagree, each of these narrows the choice: the zones of feeds that give
    `stop_timezone`; those of a place, as UTC is not; those that keep the time of the land there;
    and the one with the most calls, a feed's counting by the share of them that are in the city.
    """
    stops = timetable.stops
    calls = np.zeros(len(stops))
    zones = [""] * len(stops)
    for line, route in enumerate(timetable.line_route):
        trips = timetable.trips_of(line)
        for stop in timetable.calls_of(line)[:, 0].tolist():
            calls[stop] += trips.stop - trips.start
            zones[stop] = stops[stop].get("timezone") or timetable.routes[route]["timezone"]
    if len(named := set(zones) - {""}) <= 1:
        return min(named, default="")
    local = _in_city(timetable.stop_at, calls, streets, box)
    feeds = np.array([stop["feed"] for stop in stops])
    share = {feed: np.average(local, weights=calls * (feeds == feed)) for feed in set(feeds)}
    votes: Counter[str] = Counter()
    for stop in np.flatnonzero(local):
        votes[zones[stop]] += calls[stop] * share[feeds[stop]]
    precise = {stop["feed"] for stop in stops if "timezone" in stop}
    land = _zone_at(timetable.stop_at[np.argmax(calls * local)])
    left = (votes.keys() & named) or named
    for preferred in (
        {zones[stop] for stop in np.flatnonzero(local) if feeds[stop] in precise},
        {zone for zone in named if not zone.startswith(_NOWHERE)},
        {zone for zone in named if land and _keep_same_time(land, ZoneInfo(zone))},
    ):
        left = (left & preferred) or left
    return max(sorted(left), key=votes.__getitem__)


def _in_city(stop_at: Array, calls: Array, streets: Streets | None, box: Box | None) -> Array:
    """Whether each stop is served and on the map; or in the box; or around the busiest one."""
    served = calls > 0
    if streets is not None:
        away = cKDTree(in_space(streets.shape)).query(in_space(stop_at))[0]
        if (on_map := served & (away <= _ON_MAP_METRES)).any():
            return np.asarray(on_map)
    if box and (inside := served & box.holds(*stop_at.T)).any():
        return np.asarray(inside)
    busiest = np.lexsort((*stop_at.T, calls))[-1]
    return np.asarray(served & (metres_between(stop_at[busiest], stop_at) <= _AROUND_METRES))


def _zone_at(position: Array) -> ZoneInfo | None:
    """None at sea."""
    import tzfpy

    name = tzfpy.get_tz(position[1], position[0])
    return None if name.startswith(_NOWHERE) else zone_named(name)


def _keep_same_time(one: ZoneInfo, other: ZoneInfo) -> bool:
    seasons = (datetime(date.today().year, month, 15) for month in (1, 7))
    return all(one.utcoffset(moment) == other.utcoffset(moment) for moment in seasons)
