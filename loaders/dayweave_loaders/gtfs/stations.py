"""Stations' entrances, and the passages between them and the platforms."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from dayweave.city.geometry import LatLon, metres_between
from dayweave.routing.streets.router import DETOUR
from dayweave_loaders.gtfs import values
from dayweave_loaders.gtfs.files import Feed, Row
from dayweave_loaders.gtfs.pathways import Cost, Pathways

_PLATFORM, _STATION, _ENTRANCE, _NODE, _BOARDING_AREA = range(5)  # location_type
_BY_ENTRANCE, _FROM_STREET = "0", "1"  # stop_access
_INACCESSIBLE = 2


class _Passage(NamedTuple):
    origin: str
    goal: str
    wheelchair: bool
    cost: Cost


class _Layout:
    """One feed's locations, by id."""

    def __init__(self, feed: Feed, rows: dict[str, Row], dropped: Counter[str]) -> None:
        self._rows = rows
        self.at = {name: self._position(name) for name in rows}
        self._kind = {name: values.whole(row["location_type"]) for name, row in rows.items()}
        self.platforms = [name for name in self._of_kind(_PLATFORM) if self.at[name]]
        self.entrances = [name for name in self._of_kind(_ENTRANCE) if self.at[name]]
        dropped["entrances without a position"] += len(self._of_kind(_ENTRANCE)) - len(
            self.entrances
        )
        self._barred = {name for name in rows if self._bars_wheelchairs(name)}
        inside = {name: at for name, at in self.at.items() if self._kind[name] != _STATION}
        self.pathways = Pathways(feed, inside, self._barred, dropped)
        # The places that stand for each platform and entrance.
        self._parts = {name: [name] for name in (*self.platforms, *self.entrances)}
        for area in self._of_kind(_BOARDING_AREA):
            if area in self.pathways.ends and (platform := self.parent(area)) in self._parts:
                self._parts[platform].append(area)
                self.pathways.add_boarding_area(area, platform)

    def _of_kind(self, kind: int) -> list[str]:
        return [name for name, own in self._kind.items() if own == kind]

    def parent(self, name: str) -> str:
        """Empty if it has none."""
        return parent if (parent := self._rows[name]["parent_station"]) in self._rows else ""

    def _position(self, name: str) -> LatLon | None:
        parent = self._rows[self.parent(name) or name]
        return values.position(self._rows[name]) or values.position(parent)

    def _bars_wheelchairs(self, name: str) -> bool:
        said = values.whole(self._rows[name]["wheelchair_boarding"])
        if not said and self._kind[name] == _ENTRANCE and (station := self.parent(name)):
            said = values.whole(self._rows[station]["wheelchair_boarding"])
        # One can pass along a platform at which one cannot board.
        return said == _INACCESSIBLE and self._kind[name] != _PLATFORM

    def by_pathways(self) -> Iterator[_Passage]:
        """The quickest ways to and from the platforms."""
        whole = {part: name for name, parts in self._parts.items() for part in parts}
        for origin, parts in self._parts.items():
            for wheelchair in (False, True) if origin in self.pathways.ends else ():
                seen = {origin}
                for part, cost in self.pathways.ways_from(parts, wheelchair=wheelchair).items():
                    goal = whole.get(part, origin)
                    if goal not in seen and _PLATFORM in (self._kind[origin], self._kind[goal]):
                        seen.add(goal)
                        yield _Passage(origin=origin, goal=goal, wheelchair=wheelchair, cost=cost)

    def guessed(self, platform: str, entrance: str) -> Iterator[_Passage]:
        """The ways in and out, where no pathway shows them."""
        metres = DETOUR * float(metres_between(*np.array([self.at[platform], self.at[entrance]])))
        cost = Cost(paced=metres, metres=metres)
        for wheelchair in (False,) if entrance in self._barred else (False, True):
            yield _Passage(origin=entrance, goal=platform, wheelchair=wheelchair, cost=cost)
            yield _Passage(origin=platform, goal=entrance, wheelchair=wheelchair, cost=cost)


class Stations:
    """Gathers the entrances and passages of one or more feeds."""

    def __init__(self, dropped: Counter[str]) -> None:
        self._dropped = dropped
        self._names: list[str] = []
        self._positions: list[LatLon | None] = []
        # Until the stops are all counted, entrance `n` is numbered `-1 - n`.
        self._passages: list[tuple[int, int, bool]] = []
        self._costs: list[Cost] = []
        self._enclosed: list[int] = []

    def add(self, feed: Feed, rows: dict[str, Row], stops: dict[str, int]) -> None:
        """Take in a feed, given the rows of its stops.txt and the numbers of its stops."""
        layout = _Layout(feed, rows, self._dropped)
        numbers = dict(stops)
        entrances = defaultdict(list)
        for name in layout.entrances:
            numbers[name] = -1 - len(self._names)
            self._names.append(rows[name]["stop_name"] or name)
            self._positions.append(layout.at[name])
            entrances[layout.parent(name)].append(name)
        passages = list(layout.by_pathways())
        with_way_out = {
            end
            for passage in passages
            if min(numbers[passage.origin], numbers[passage.goal]) < 0
            for end in (passage.origin, passage.goal)
        }
        with_pathways = {layout.parent(name) for name in layout.pathways.ends}
        for platform in layout.platforms:
            station = layout.parent(platform)
            access = rows[platform]["stop_access"]
            if not station or access == _FROM_STREET:
                continue
            if platform in with_way_out or (entrances[station] and access == _BY_ENTRANCE):
                self._enclosed.append(numbers[platform])
            if platform not in with_way_out:
                reason = "platforms that their station's pathways join to no entrance"
                self._dropped[reason] += station in with_pathways
                for entrance in entrances[station]:
                    passages += layout.guessed(platform, entrance)
        for passage in passages:
            ends = numbers[passage.origin], numbers[passage.goal]
            self._passages.append((*ends, passage.wheelchair))
            self._costs.append(passage.cost)

    def fields(self, stop_count: int) -> dict[str, Any]:
        """The timetable's fields on stations."""
        passages = np.array(self._passages, np.int32).reshape(-1, 3)
        return {
            "entrance_name": self._names,
            "entrance_at": np.array(self._positions, float).reshape(-1, 2),
            "passages": np.where(passages < 0, stop_count - 1 - passages, passages),
            "passage_costs": np.array(self._costs, np.float32).reshape(-1, 3),
            "enclosed_stops": np.array(self._enclosed, np.int32),
        }
