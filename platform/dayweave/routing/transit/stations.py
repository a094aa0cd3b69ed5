"""How stops are reached from the street, at one walker's pace.

A stop's *doors* are where it meets the street: its station's entrances, and unless it is enclosed
its own position. They are numbered as the timetable's points.
"""

from functools import lru_cache

import numpy as np

from dayweave.city.geometry import Array
from dayweave.city.timetable import Timetable
from dayweave.routing.transit.links import Links, on_foot, quickest, standing


class Stations:
    """The ways in from doors, out to doors, and inside from stop to stop."""

    def __init__(self, timetable: Timetable, kmh: float, *, wheelchair: bool) -> None:
        count = len(timetable.stops)
        self.point_at = timetable.point_at()
        seconds, paced, metres = timetable.passage_costs.astype(float).T
        every = on_foot(timetable.passages[:, :2], paced, kmh)
        every = every._replace(minutes=every.minutes + seconds / 60, metres=metres)
        usable = every.only(timetable.passages[:, 2] == wheelchair)
        self.enclosed = np.isin(np.arange(count), timetable.enclosed_stops)
        self.has_passages = np.isin(np.arange(count), timetable.passages[:, :2])
        on_street = standing(np.flatnonzero(~self.enclosed))
        self.ways_in = quickest(on_street, usable.only(usable.origin >= count))
        self.ways_out = quickest(on_street, usable.only(usable.goal >= count))
        self.inside = usable.only((usable.origin < count) & (usable.goal < count))
        linked = every.only((every.origin < count) & (every.goal < count))
        linked = quickest(linked, linked.backwards())
        # Stops that pathways join, though no entrance shows where they meet the street.
        self.pathways_only = linked.only(
            ~self.enclosed[linked.origin] & ~self.enclosed[linked.goal]
        )

    def by_street(self, between_doors: Links) -> Links:
        """The walks from stop to stop that these make, but for any that would skip a pathway."""
        walks = quickest(self.ways_out.then(between_doors)).then(self.ways_in)
        return walks.only(~walks.among(self.pathways_only))

    def uses_pathways(self, walks: Links) -> Array:
        """For each walk from stop to stop, whether it must keep to a station's own ways."""
        enclosed = self.enclosed[walks.origin] | self.enclosed[walks.goal]
        return np.asarray(enclosed | walks.among(self.pathways_only))

    def minutes_in(self, to_doors: Array) -> Array:
        """The minutes to each stop, given those to each point."""
        return self._through(self.ways_in, to_doors)

    def minutes_out(self, from_doors: Array) -> Array:
        """The minutes from each stop, given those from each point."""
        return self._through(self.ways_out.backwards(), from_doors)

    def _through(self, ways: Links, by_point: Array) -> Array:
        minutes = np.full(len(self.enclosed), np.inf)
        np.minimum.at(minutes, ways.goal, by_point[ways.origin] + ways.minutes)
        return minutes


@lru_cache(maxsize=8)
def stations_of(timetable: Timetable, kmh: float, *, wheelchair: bool = False) -> Stations:
    """A timetable's stations, worked out once."""
    return Stations(timetable, kmh, wheelchair=wheelchair)
