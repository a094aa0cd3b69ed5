"""What there is to say of a population that is added: who is changed, unreadable, off the map or
apart from their household.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from dayweave.choice_set.atlas import Atlas
from dayweave.choice_set.on_map import check_on_map
from dayweave.city.city import City
from dayweave.errors import InputError
from dayweave.formats.text import legible
from dayweave.model.coordinates import is_on_globe, parse_position
from dayweave.model.fields import FieldError, Location
from dayweave.model.household import Household
from dayweave.model.settings import Settings
from dayweave.model.traveller import Point, Traveller
from dayweave.progress import log
from dayweave.store.travellers import Entry

MOST_SHOWN = 10
_EXAMPLES = 3
_PLAINLY_ON_MAP_METRES = 200


class _Reasons:
    """How many people each reason holds for, and the first few."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self._examples: dict[str, list[str]] = defaultdict(list)

    def add(self, reason: str, person: str) -> None:
        self.counts[reason] += 1
        if self.counts[reason] <= _EXAMPLES:
            self._examples[reason].append(person)

    def __str__(self) -> str:
        return "\n".join(
            f"{count:>7,}  {reason} ({', '.join(self._examples[reason])}"
            f"{', ...' * (count > _EXAMPLES)})"
            for reason, count in self.counts.most_common()
        )


class Tally:
    """Counts people by what happened to them, and remembers the first few."""

    def __init__(self) -> None:
        self._read = 0
        self._changed = 0
        self._changes = _Reasons()
        self._households: Counter[str] = Counter()
        self._apart = _Reasons()
        self._refusals: list[str] = []
        self._unreadable = 0
        self._faults: list[str] = []
        self._off_map = 0
        self._places_off_map: list[str] = []

    def count(self, entry: Entry) -> None:
        """Take note of one person."""
        if entry.fault:
            self._unreadable += 1
            self._faults += [entry.fault][: MOST_SHOWN - len(self._faults)]
            return
        self._read += 1
        self._changed += bool(entry.changes)
        for change in entry.changes:
            self._changes.add(change, entry.id)

    def count_household(self, household: Household) -> None:
        """Take note of one that a population's ids gave."""
        self._households.update(
            {
                "households": 1,
                "members": len(household.members),
                "shared vehicles": len(household.vehicles),
                "tasks": len(household.tasks),
                "joint activities": len(household.together),
            }
        )

    def note(self, reason: str, people: Iterable[str]) -> None:
        """Take note of why some people's household is not as their files have it."""
        for person in people:
            self._apart.add(reason, person)

    def refuse(self, error: InputError) -> None:
        """Take note of why a household could not be formed."""
        self._refusals += [str(error)][: MOST_SHOWN - len(self._refusals)]

    def check_places(self, city: City, entries: list[Entry]) -> None:
        """Take note of those who have a point off the map."""
        points = [
            (entry, field, point)
            for entry in entries
            if entry.traveller
            for field, point in _points(entry.traveller)
        ]
        atlas = Atlas(city, Settings())
        if points and (router := atlas.router("walk")):
            away = router.snap(np.array([(point.lat, point.lon) for _, _, point in points])).away
            points = [points[n] for n in np.flatnonzero(away > _PLAINLY_ON_MAP_METRES)]
        last = None
        for entry, field, point in points:
            try:
                if entry is not last:
                    check_on_map(atlas, point, field)
            except FieldError as error:
                last = entry
                self._off_map += 1
                if self._off_map <= _EXAMPLES:
                    self._places_off_map.append(f"{entry.origin}: {field[-1]}: {error}")

    def report(self) -> None:
        """Warn of all that was noted."""
        if self._households:
            counts = (f"{name}: {count:,}" for name, count in (+self._households).items())
            log.info("Formed from household ids; %s.", ", ".join(counts))
        if self._apart.counts:
            lines = "\n".join([str(self._apart), *self._refusals])
            log.warning("Not every household id gave one whole household:\n%s", legible(lines))
        if self._changed:
            log.warning(
                "%s of %s days were read with changes or assumptions, which each Traveller "
                "node keeps in `changes`:\n%s",
                f"{self._changed:,}",
                f"{self._read:,}",
                str(self._changes),
            )
        if self._off_map:
            log.warning(
                "%s of %s travellers have a place off the map, and may get no plan:\n%s",
                f"{self._off_map:,}",
                f"{self._read:,}",
                legible("\n".join(self._places_off_map)),
            )
        if self._unreadable:
            log.warning(
                "%d could not be read, and `dayweave traveller list` keeps the reasons:\n%s",
                self._unreadable,
                legible("\n".join(self._faults)),
            )


def _points(traveller: Traveller) -> Iterator[tuple[Location, Point]]:
    places = [("home", traveller.home), ("start", traveller.start), ("end", traveller.end)]
    places += [(each.id, option.place) for each in traveller.activities for option in each.at]
    for name, place in places:
        if isinstance(place, Point):
            yield (name,), place
        elif place and "." in place and (at := parse_position(place)) and is_on_globe(*at):
            yield (name,), Point(lat=at[0], lon=at[1])
