"""The short walks between stops, on which people change lines."""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from dayweave.city.geometry import Array, in_space, metres_between
from dayweave.city.streets import NO, WALK, Streets
from dayweave.city.timetable import Footpaths, Timetable
from dayweave.model.settings import Speeds
from dayweave.progress import advance
from dayweave.routing.streets.router import DETOUR, walker_for

ON_MAP_METRES = 200  # a door further than this from any street is off the map
_LONGEST_METRES = 600


def find_footpaths(streets: Streets | None, timetable: Timetable) -> Footpaths:
    """Along the streets between doors on the map, and by straight line off it or between the
    platforms of a station.
    """
    doors = timetable.doors(np.unique(timetable.calls[:, 0]))
    point_at = timetable.point_at()
    tree = cKDTree(in_space(point_at[doors]))
    pairs = doors[tree.query_pairs(_LONGEST_METRES / DETOUR, output_type="ndarray")]
    pairs = np.unique(np.vstack([pairs, pairs[:, ::-1]]), axis=0)
    metres = DETOUR * metres_between(*point_at[pairs.T])
    if streets is not None:
        speeds = Speeds()
        walker = walker_for(_always_open(streets), speeds)
        pace = 3.6 / speeds.walk
        snaps = walker.snap(point_at)
        stations = [stop["station"] for stop in timetable.stops]
        station = np.array(stations + [-1] * len(timetable.entrance_at))[pairs]
        inside = (station[:, 0] >= 0) & (station[:, 0] == station[:, 1])
        mapped = np.flatnonzero((snaps.away[pairs] <= ON_MAP_METRES).all(axis=1) & ~inside)
        groups = (
            np.split(mapped, np.flatnonzero(np.diff(pairs[mapped, 0])) + 1) if len(mapped) else []
        )
        for done, group in enumerate(groups, 1):
            origin = snaps.take([pairs[group[0], 0]])
            goals = snaps.take(pairs[group, 1])
            metres[group] = walker.reach(origin, goals, _LONGEST_METRES * pace) / pace
            if done % 500 == 0 or done == len(groups):
                advance("Finding walks between stops", done, len(groups))
    kept = np.isfinite(metres)
    return Footpaths(stops=pairs[kept].astype(np.int32), metres=metres[kept].astype(np.float32))


def with_stops(footpaths: Footpaths, timetable: Timetable, stops: Array) -> Footpaths:
    """With straight ones to and from some stops that had no service when these were found."""
    if not len(stops):
        return footpaths
    doors = timetable.doors(np.union1d(timetable.calls[:, 0], stops))
    new = np.intersect1d(doors, stops)
    point_at = timetable.point_at()
    away = DETOUR * metres_between(point_at[new, None], point_at[doors])
    one, other = np.nonzero((away <= _LONGEST_METRES) & (new[:, None] != doors))
    pairs = np.stack([new[one], doors[other]], axis=1)
    pairs = np.vstack([footpaths.stops, pairs, pairs[:, ::-1]])
    metres = np.concatenate([footpaths.metres, away[one, other], away[one, other]])
    pairs, firsts = np.unique(pairs, axis=0, return_index=True)
    return Footpaths(stops=pairs.astype(np.int32), metres=metres[firsts].astype(np.float32))


def _always_open(streets: Streets) -> Streets:
    """Without what is ever shut to walkers, as footpaths hold at all times."""
    if not streets.changes_with_time:
        return streets
    access = streets.way_access.copy()
    for way in streets.timed_ways:
        is_ever_shut = (np.array(way["outcomes"])[:, WALK] == NO).any(axis=0)
        access[way["subject"], WALK, is_ever_shut] = NO
    closed = streets.junction_closed.copy()
    for barrier in streets.timed_barriers:
        closed[barrier["subject"]] = np.bitwise_or.reduce([shut for shut, _ in barrier["outcomes"]])
    return replace(streets, way_access=access, junction_closed=closed)
