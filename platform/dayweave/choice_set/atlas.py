"""The places of a personal network as it grows, and the ways between them."""

import math
import re
from collections.abc import Container, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import compress

import numpy as np

from dayweave.choice_set.doors import Door, between_platforms, doors_of, through_doors
from dayweave.choice_set.street_hours import StreetHours, street_hours
from dayweave.choice_set.unpriced import HourlyFee, UnpricedPlace
from dayweave.city.city import City
from dayweave.city.geometry import Array, LatLon, metres_between
from dayweave.city.holidays import LocalDate
from dayweave.city.hours import Window
from dayweave.city.streets import MODES, Streets
from dayweave.model.clock import DAY, LAST_MINUTE
from dayweave.model.network import Parking
from dayweave.model.settings import Settings, Speeds
from dayweave.progress import log
from dayweave.routing.streets.footpaths import ON_MAP_METRES
from dayweave.routing.streets.router import DETOUR, Router, router_for, straight
from dayweave.routing.streets.snapping import Snaps
from dayweave.routing.streets.tracing import Path
from dayweave.routing.streets.wheelchair import by_wheelchair
from dayweave.routing.transit.stations import Stations, stations_of

_LONGEST_ID = 32
_UNMAPPED_CAR_KMH = 30


@dataclass(eq=False)
class Site:
    """A place of the personal network."""

    id: str
    name: str
    at: LatLon | None
    parking: dict[str, Parking] = field(default_factory=dict)
    hourly_fee: HourlyFee | None = None  # the setting that a car pays there
    platform: int | None = None  # the timetable's stop, if it has ways through a station
    note: str = ""
    hours_assumed: bool = False
    no_through: bool = False


class Atlas:
    """Gives sites their ids and finds paths, by straight line if the city has no map.

    On a `day`, the streets are as open as they ever are then, and `at` gives those of one minute.
    """

    def __init__(
        self,
        city: City,
        settings: Settings,
        *,
        wheelchair: bool = False,
        day: LocalDate | None = None,
        during: Window = (0, DAY - 1),
    ) -> None:
        self.city = city
        self.settings = settings
        self.wheelchair = wheelchair
        self.day = day
        self.sites: dict[str, Site] = {}
        self.kept: list[Site] = []  # from an earlier network
        self.warnings: list[str] = []
        self._routers: dict[tuple[Streets, str], Router] = {}
        self._snaps: dict[tuple[Router, bytes], Snaps] = {}
        self.during = min(during[0], LAST_MINUTE - 1), min(during[1], LAST_MINUTE - 1)
        self.hours: StreetHours | None = None
        if day and city.streets and city.streets.changes_with_time:
            self.hours = street_hours(city.streets, day, self.during[1] // DAY + 1)
        self._minute: int | None = None

    def at(self, minute: int | None) -> "Atlas":
        """The same atlas, with the streets as they are at a minute."""
        other = copy(self)
        other._minute = minute
        return other

    def add(self, name: str, at: LatLon | None, wanted_id: str = "") -> Site:
        """A new site, with an id made from its name."""
        site = Site(
            id=unused_id(wanted_id or name, self.sites.keys()),
            name=name,
            at=at and (float(at[0]), float(at[1])),
        )
        self.sites[site.id] = site
        return site

    def add_stop(
        self, name: str, stop: int, wanted_id: str = "", taken: Container[Site] = ()
    ) -> Site:
        """A site at a stop of the timetable: one that was kept and is not `taken`, or a new one."""
        stations = self.stations()
        at = tuple(stations.point_at[stop])
        same = (
            site
            for site in self.kept
            if site.name == name.strip() and site not in taken
            if metres_between(positions([site])[0], at) < 1
        )
        site = next(same, None) or self.add(name, at, wanted_id)
        site.platform = stop if stations.has_passages[stop] else None
        return site

    def stations(self) -> Stations:
        """The ways through stations, for this traveller."""
        assert self.city.timetable
        kmh = self.settings.speeds.walk
        return stations_of(self.city.timetable, kmh, wheelchair=self.wheelchair)

    def places(self) -> list[UnpricedPlace]:
        """The sites as a choice set holds them."""
        return [
            UnpricedPlace(
                id=site.id,
                name=site.name,
                at=site.at,
                parking=site.parking,
                hourly_fee=site.hourly_fee,
                note=site.note,
                hours_assumed=site.hours_assumed,
                no_through=site.no_through,
            )
            for site in self.sites.values()
        ]

    def warn(self, text: str) -> None:
        """Say something now, and keep it for whenever the choice set is used again."""
        log.warning("%s", text)
        self.warnings.append(text)

    def router(self, mode: str) -> Router | None:
        """The router of a street mode, if there is a map."""
        streets = (
            self.hours.at(MODES.index(mode), self._minute) if self.hours else self.city.streets
        )
        return self._router_on(streets, mode) if streets else None

    def _router_on(self, streets: Streets, mode: str) -> Router:
        """This traveller's router on some state of the city's streets."""
        if (streets, mode) not in self._routers:
            self._routers[streets, mode] = self._shared_router(streets, mode)
        return self._routers[streets, mode]

    def _shared_router(self, streets: Streets, mode: str) -> Router:
        if mode == "walk" and self.wheelchair:
            streets = by_wheelchair(streets)
        speeds = self.settings.speeds
        if mode == "car":  # so that travellers with speeds of their own share it
            speeds = Speeds.unchecked(car_share=speeds.car_share)
        return router_for(streets, MODES.index(mode), speeds)

    def snap(self, router: Router, at: Array) -> Snaps:
        """Where some positions join a router's streets."""
        if (key := (router, at.tobytes())) not in self._snaps:
            self._snaps[key] = self._snap_anew(router, at)
        return self._snaps[key]

    def _snap_anew(self, router: Router, at: Array) -> Snaps:
        """A place belongs to the same street at all times, and so may be cut off at some."""
        ever_open = self._ever_open(MODES[router.mode])
        if ever_open is router:
            return router.snap(at)
        return router.snap_again(self.snap(ever_open, at))

    def _ever_open(self, mode: str) -> Router:
        streets = self.hours.ever_open[MODES.index(mode)] if self.hours else self.city.streets
        assert streets
        return self._router_on(streets, mode)

    def is_ever_joined(self, mode: str, origin: Site, goal: Site) -> bool:
        """Whether there is a path between two sites when every street that shuts is open."""
        if self.hours is None:
            return False
        router = self._ever_open(mode)
        start, end = (self.snap(router, positions([site])) for site in (origin, goal))
        return bool(np.isfinite(router.reach(start, end)[0]))

    def metres_off_streets(self, at: LatLon) -> float:
        """How far a position is from any that can ever be walked."""
        return float(self.snap(self._ever_open("walk"), np.array([at])).away[0])

    def paths(self, mode: str, origin: Site, goals: Sequence[Site]) -> list[Path | None]:
        """The best path to each goal, by the best doors of any station at either end."""
        if origin.platform is None and all(goal.platform is None for goal in goals):
            return self._by_street(mode, positions([origin]), positions(goals))
        found: list[list[Path]] = [[] for _ in goals]
        entries = [
            (number, door)
            for number, goal in enumerate(goals)
            for door in self._doors(mode, goal, leaving=False)
        ]
        for out in self._doors(mode, origin, leaving=True) if entries else ():
            paths = self._by_street(mode, out.at[None], np.array([door.at for _, door in entries]))
            for (number, into), path in zip(entries, paths, strict=True):
                if path:
                    ends = positions([origin, goals[number]])
                    found[number].append(through_doors(path, ends, out, into))
        for goal, ways in zip(goals, found, strict=True):
            if origin.platform is not None and goal.platform is not None:
                ways[:] = between_platforms(self.stations(), origin.platform, goal.platform, ways)
        return [min(ways, key=lambda path: path.seconds, default=None) for ways in found]

    def _doors(self, mode: str, site: Site, *, leaving: bool) -> list[Door]:
        if site.platform is None:
            return [Door(at=positions([site])[0])]
        doors = doors_of(self.stations(), site.platform, leaving=leaving)
        return [
            door for door in doors if self.street_near(mode, tuple(door.at))[1] <= ON_MAP_METRES
        ]

    def _by_street(self, mode: str, start: Array, ends: Array) -> list[Path | None]:
        if (router := self.router(mode)) is None:
            return [straight(start[0], end, self.kmh(mode)) for end in ends]
        paths = router.paths(self.snap(router, start), self.snap(router, ends))
        if mode != "car" or self._minute is None:
            return paths
        # The usual walk between a car and a door is part of parking, but not any more than that.
        further = self._further(router, start) + self._further(router, ends)
        return [
            path and path._replace(seconds=path.seconds + 60 * self.walk_minutes(metres))
            for path, metres in zip(paths, further.tolist(), strict=True)
        ]

    def _further(self, router: Router, at: Array) -> Array:
        most_open = self.at(None).router(MODES[router.mode]) or router
        now = self.snap(router, at).away
        usual = self.snap(most_open, at).away
        return np.subtract(now, usual, out=np.zeros(len(at)), where=np.isfinite(now + usual))

    def minutes(
        self, mode: str, origin: Site, goals: Array | Snaps, limit: float = np.inf
    ) -> Array:
        """Roughly how long it takes to each position (exactly, on foot); infinite
        beyond `limit`.
        """
        start = positions([origin])
        if (router := self.router(mode)) is None:
            minutes = 0.06 * DETOUR * metres_between(start, np.asarray(goals)) / self.kmh(mode)
            return np.where(minutes <= limit, minutes, np.inf)
        snaps = goals if isinstance(goals, Snaps) else self.snap(router, goals)
        return router.reach(self.snap(router, start), snaps, 60 * limit) / 60

    def street_near(self, mode: str, at: LatLon) -> tuple[str, float]:
        """The name of the nearest street that a mode can use, and the metres to it."""
        if (router := self.router(mode)) is None:
            return "", 0.0
        snap = self.snap(router, np.array([at]))
        return router.streets.way_name[router.streets.way[snap.street[0]]], float(snap.away[0])

    def enclosed(self, mode: str, sites: list[Site]) -> list[Site]:
        """Those on streets that a mode may use only to come and go there."""
        if not sites or (router := self.router(mode)) is None:
            return []
        streets = self.snap(router, positions(sites)).street
        outer = router.turns.enclosure[:, 0]
        return list(compress(sites, (outer[2 * streets] | outer[2 * streets + 1]).tolist()))

    def walk_minutes(self, metres: float) -> float:
        """How long a distance takes on foot."""
        return 0.06 * metres / self.settings.speeds.walk

    def kmh(self, mode: str) -> float:
        """The speed on foot or by bike; and by car, where there is no map."""
        return {"walk": self.settings.speeds.walk, "bike": self.settings.speeds.bike}.get(
            mode, _UNMAPPED_CAR_KMH
        )


def positions(sites: Sequence[Site]) -> Array:
    """Where sites are, as [site, 2]."""
    return np.array([site.at for site in sites], dtype=float).reshape(-1, 2)


def whole_minutes(minutes: float) -> int:
    """Rounded up, so that a chain of routes never undercuts the direct one."""
    return max(1, math.ceil(minutes - 1e-6))


def unused_id(name: str, taken: Container[str]) -> str:
    """A readable id of letters, digits and hyphens."""
    stem = _stem(name)
    found = stem
    number = 1
    while found in taken:
        number += 1
        found = f"{stem}-{number}"
    return found


@lru_cache(maxsize=8_192)
def _stem(name: str) -> str:
    words = re.findall(r"[^\W_]+", re.sub(r"['\u2019]", "", name.lower()))
    return "-".join(words)[:_LONGEST_ID].rstrip("-") or "place"
