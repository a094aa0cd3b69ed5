"""The quickest ways through a station, over the pathways of pathways.txt."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from dayweave.city.geometry import LatLon, metres_between
from dayweave.model.settings import Speeds
from dayweave_loaders.gtfs import values
from dayweave_loaders.gtfs.files import Feed, Row

_STAIRS, _ESCALATOR, _LIFT, _EXIT_GATE = 2, 4, 5, 7
_STAIR_METRES = 0.8  # on the level, that take as long as one step
_USUAL_STAIRS = 25
_LIFT_SECONDS = 60
_STEEPEST = 0.1  # for a wheelchair, as on the streets
_USUAL_PACE = 3.6 / Speeds().walk  # seconds a metre


class Cost(NamedTuple):
    """A way takes its `seconds` plus the time to walk its `paced` metres, and is `metres` long."""

    seconds: float = 0.0
    paced: float = 0.0
    metres: float = 0.0

    def plus(self, other: "Cost") -> "Cost":
        """One way and then another."""
        return Cost(
            seconds=self.seconds + other.seconds,
            paced=self.paced + other.paced,
            metres=self.metres + other.metres,
        )


class _Pathway(NamedTuple):
    goal: str
    cost: Cost
    step_free: bool


class Pathways:
    """A graph over the ids of stops.txt. `barred` are those that no wheelchair passes."""

    def __init__(
        self, feed: Feed, at: Mapping[str, LatLon | None], barred: set[str], dropped: Counter[str]
    ) -> None:
        self._at = at
        self._barred = barred
        self._leaving: dict[str, list[_Pathway]] = defaultdict(list)
        self.ends: set[str] = set()
        optional = (
            "from_stop_id",
            "to_stop_id",
            "pathway_mode",
            "is_bidirectional",
            "traversal_time",
            "length",
            "stair_count",
            "max_slope",
        )
        for row in feed.rows("pathways.txt", (), optional):
            if row["from_stop_id"] in at and row["to_stop_id"] in at:
                self._add(row)
            else:
                dropped["pathways with an unknown end"] += 1

    def _add(self, row: Row) -> None:
        origin = row["from_stop_id"]
        goal = row["to_stop_id"]
        mode = values.whole(row["pathway_mode"])
        stairs = abs(values.whole(row["stair_count"]))
        length = max(values.number(row["length"]) or 0, 0)
        metres = length or self._apart(origin, goal)
        if (seconds := values.number(row["traversal_time"]) or 0) > 0:
            cost = Cost(seconds=seconds, metres=metres)
        else:
            climbed = stairs or _USUAL_STAIRS * (mode in (_STAIRS, _ESCALATOR) and not length)
            cost = Cost(
                seconds=_LIFT_SECONDS * (mode == _LIFT),
                paced=max(metres, _STAIR_METRES * climbed),
                metres=metres,
            )
        steep = abs(values.number(row["max_slope"]) or 0) > _STEEPEST
        step_free = mode == _LIFT or not (mode in (_STAIRS, _ESCALATOR) or stairs or steep)
        self._join(origin, goal, cost, step_free=step_free)
        if values.whole(row["is_bidirectional"], int(mode != _EXIT_GATE)):
            self._join(goal, origin, cost, step_free=step_free)

    def _join(self, origin: str, goal: str, cost: Cost, *, step_free: bool) -> None:
        self._leaving[origin].append(_Pathway(goal=goal, cost=cost, step_free=step_free))
        self.ends |= {origin, goal}

    def _apart(self, origin: str, goal: str) -> float:
        one = self._at[origin]
        other = self._at[goal]
        return float(metres_between(one, other)) if one and other else 0.0

    def add_boarding_area(self, area: str, platform: str) -> None:
        """Let people walk along a platform between its boarding areas."""
        metres = self._apart(area, platform)
        self._join(area, platform, Cost(paced=metres, metres=metres), step_free=True)
        self._join(platform, area, Cost(paced=metres, metres=metres), step_free=True)

    def ways_from(self, origins: Iterable[str], *, wheelchair: bool) -> dict[str, Cost]:
        """The quickest way from any of some places to each other, nearest first."""
        found: dict[str, Cost] = {}
        queue = sorted((0.0, origin, Cost()) for origin in origins)
        while queue:
            _, here, cost = heapq.heappop(queue)
            if here in found or (wheelchair and here in self._barred):
                continue
            found[here] = cost
            for pathway in self._leaving.get(here, ()):
                if pathway.goal not in found and (pathway.step_free or not wheelchair):
                    total = cost.plus(pathway.cost)
                    usual = total.seconds + _USUAL_PACE * total.paced
                    heapq.heappush(queue, (usual, pathway.goal, total))
        return found
