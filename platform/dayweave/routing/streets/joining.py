"""Where a journey joins the streets, which is not always at the nearest."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from dayweave.city.geometry import Array, in_space
from dayweave.city.streets import AT_GRADE, BRIDGE, CAR, DESTINATION, SEALED, Streets
from dayweave.routing.streets.snapping import Snapper, Snaps, nowhere
from dayweave.routing.streets.turns import Turns


class _Handicap(NamedTuple):
    """A street counts as `factor` times as far away as it is, and so many `metres` more."""

    factor: float
    metres: float


_THROUGH = _Handicap(factor=1, metres=0)
_DESTINATION = _Handicap(factor=1.5, metres=5)
_PRIVATE = _Handicap(factor=4, metres=10)  # it may be somebody else's, or only for deliveries
# These are entered only by somebody who is on them already.
_BRIDGE = _Handicap(factor=10, metres=150)
_BRIDGE_NEAR_ITS_END = _Handicap(factor=3, metres=10)
_UNDER_STOP = _Handicap(factor=2, metres=15)  # a bridge or a tunnel
_AS_NEAR = 0.9  # of a distance


class Joiner:
    """Finds where positions meet the streets that one mode can enter, reach and leave."""

    def __init__(self, streets: Streets, mode: int, turns: Turns) -> None:
        self._streets = streets
        grade = _grades(streets)[streets.way]
        is_connected = turns.connected_streets()
        is_through = (turns.connected & (turns.enclosure[:, 0] == 0)).reshape(-1, 2).any(axis=1)
        is_enclosed = is_connected & ~is_through & (grade == AT_GRADE)
        is_destination = (streets.way_access[streets.way, mode] == DESTINATION).any(axis=1)
        is_bridge = is_connected & (grade == BRIDGE)
        self._kinds = {
            _THROUGH: is_through & (grade == AT_GRADE),
            _DESTINATION: is_enclosed & is_destination,
            _PRIVATE: is_enclosed & ~is_destination,
            _UNDER_STOP: is_connected & (grade != AT_GRADE) & (mode != CAR),
            _BRIDGE_NEAR_ITS_END: is_bridge,
            _BRIDGE: is_bridge,
        }
        ends = np.intersect1d(streets.ends[is_bridge], streets.ends[grade == AT_GRADE])
        self._bridge_ends = cKDTree(in_space(streets.junction_at[ends]))
        self._snappers: dict[tuple[_Handicap, int | None], Snapper] = {}

    def snap(self, positions: Array, islands: Array | None = None) -> Snaps:
        """With `islands`, each position keeps to the streets of its own."""
        snaps = nowhere(positions)
        least = np.full(len(positions), np.inf)
        for island in [None] if islands is None else np.unique(islands).tolist():
            for handicap in self._kinds:
                rows = np.flatnonzero((islands == island) & (least > handicap.metres))
                if not len(rows := self._those_for(handicap, rows, snaps)):
                    continue
                found = self._snapper(handicap, island).snap(positions[rows])
                counted = handicap.factor * found.away + handicap.metres
                is_better = counted < least[rows]
                rows = rows[is_better]
                least[rows] = counted[is_better]
                snaps.street[rows] = found.street[is_better]
                snaps.share[rows] = found.share[is_better]
                snaps.away[rows] = found.away[is_better]
        return snaps

    def _those_for(self, handicap: _Handicap, rows: Array, so_far: Snaps) -> Array:
        """Those of some positions that may join a kind of street."""
        if not len(rows):
            return rows
        at = so_far.at[rows]
        if handicap == _UNDER_STOP:
            return np.asarray(rows[np.isin(at @ (1, 1j), self._streets.door_at @ (1, 1j))])
        if handicap == _BRIDGE_NEAR_ITS_END:  # when no other street is nearer than that end
            to_end = self._bridge_ends.query(in_space(at))[0]
            return np.asarray(rows[so_far.away[rows] >= _AS_NEAR * to_end])
        return rows

    def _snapper(self, handicap: _Handicap, island: int | None) -> Snapper:
        if (handicap, island) not in self._snappers:
            usable = self._kinds[handicap]
            if island is not None:
                usable = usable & (self._streets.street_island == island)
            self._snappers[handicap, island] = Snapper(self._streets, usable)
        return self._snappers[handicap, island]


def _grades(streets: Streets) -> Array:
    """A city that was loaded without them still knows its motorways."""
    if len(streets.way_grade):
        return streets.way_grade
    return np.where(np.isin(streets.way_kind, ("motorway", "motorway_link")), SEALED, AT_GRADE)
