"""Gives every option of a traveller a place and a window, choosing the places for `find`."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from dayweave.choice_set import finding
from dayweave.choice_set.atlas import Atlas, Site, positions
from dayweave.choice_set.gazetteer import Found
from dayweave.choice_set.lookup import locate
from dayweave.choice_set.timing import Timing
from dayweave.choice_set.visiting import Choice, VisitingTimes
from dayweave.city.geometry import Array, LatLon, metres_between
from dayweave.city.holidays import LocalDate
from dayweave.errors import Infeasible
from dayweave.model.fields import FieldError, Location
from dayweave.model.traveller import Activity, Option, Terms, Traveller, Where
from dayweave.progress import log

_SHORTLIST = 12  # places more than are wanted, which go on from straight lines to street distances
_SAME_PLACE_METRES = 120
_OVERRUN = 25  # minutes by which an activity may end later than planned
_LONGEST_BREAK = 180  # and more, if it is broken off


@dataclass(frozen=True, eq=False)
class Visit:
    """An activity at a site.

    `share` is its part among the activity's sites, and `starts` a mask of minutes.
    """

    activity: Activity
    site: Site
    minutes: int
    starts: Array
    share: float
    tagged: bool

    @property
    def may_end(self) -> Array:
        """A mask of the minutes at which it could end."""
        overrun = _OVERRUN + _LONGEST_BREAK * bool(self.activity.break_for)
        ends = np.convolve(self.starts, np.ones(overrun)) > 0
        return np.concatenate([np.zeros(self.minutes, bool), ends])[: len(self.starts)]


@dataclass(frozen=True)
class Whereabouts:
    """Where a day starts and ends, and everything that it might hold."""

    home: Site
    start: Site
    end: Site
    visits: list[Visit]

    @property
    def sites(self) -> list[Site]:
        """Each of them once, home first."""
        visited = (visit.site for visit in self.visits)
        return list(dict.fromkeys([self.home, self.start, self.end, *visited]))


def place_traveller(
    atlas: Atlas, traveller: Traveller, day: LocalDate
) -> tuple[Traveller, Whereabouts]:
    """The traveller with ids for places, and those places."""
    placer = _Placer(atlas, traveller, day)
    activities = []
    visits = []
    for index, activity in enumerate(traveller.activities):
        options, own = placer.place(index, activity)
        activities.append(activity.model_copy(update={"at": options}))
        visits += own
    changes: dict[str, Any] = {"home": placer.home.id, "activities": activities}
    if traveller.start is not None:
        changes["start"] = placer.start.id
    if traveller.end is not None:
        changes["end"] = placer.end.id
    whereabouts = Whereabouts(home=placer.home, start=placer.start, end=placer.end, visits=visits)
    return traveller.model_copy(update=changes), whereabouts


def _is_same_place(one: Found, other: Found) -> bool:
    return one.name == other.name and bool(metres_between(one.at, other.at) < _SAME_PLACE_METRES)


class _Placer:
    def __init__(self, atlas: Atlas, traveller: Traveller, day: LocalDate) -> None:
        self._atlas = atlas
        self._traveller = traveller
        self._timing = Timing(traveller)
        self._times = VisitingTimes(traveller, self._timing, day, atlas.settings)
        self._spots: dict[LatLon, Site] = {}
        self._said: set[str] = set()
        self.home = self._spot(self._noted(locate(atlas, traveller.home, None, ("home",))), "home")
        self.start = self._spot(self._locate(traveller.start or "home", ("start",)), "the start")
        self.end = self._spot(self._locate(traveller.end or "home", ("end",)), "the end")
        self._given: dict[tuple[int, int], Found] = {}
        anchors = []
        for index, activity in enumerate(traveller.activities):
            for number, option in enumerate(activity.options()):
                if option.place is not None:
                    found = self._given[index, number] = self._locate(
                        option.place, ("activities", index, "at", number)
                    )
                    if number == 0:
                        start = int(
                            self._timing.starts_anyway(activity, option, option.window).argmax()
                        )
                        anchors.append((start, index, Site(id="", name="", at=found.at)))
        self._anchors = [self.start, *(site for _, _, site in sorted(anchors))]
        if self.end is not self.start:
            self._anchors.append(self.end)

    def _locate(self, place: Where, field: Location) -> Found:
        if place == "home" and self.home.at:
            return Found(name="", at=self.home.at, tags={})
        found = self._noted(locate(self._atlas, place, self.home.at, field))
        if self._traveller.wheelchair and found.bars_wheelchairs:
            log.warning("%s: the map has no wheelchair access at %s.", self._traveller.id, place)
        return found

    def _noted(self, found: Found) -> Found:
        if found.note and found.note not in self._said:
            self._said.add(found.note)
            log.warning("%s: %s", self._traveller.id, found.note)
        return found

    def _spot(self, found: Found, purpose: str) -> Site:
        if found.at not in self._spots:
            name = found.name or purpose
            if found.tags and any(name == site.name for site in self._spots.values()):
                street = (
                    found.tags.get("addr:street") or self._atlas.street_near("walk", found.at)[0]
                )
                name += f", {street}" if street else ""
            self._spots[found.at] = self._atlas.add(
                name, found.at, "home" if purpose == "home" else ""
            )
            self._spots[found.at].note = found.note
            if np.isinf(self._atlas.street_near("walk", found.at)[1]):
                log.warning("%s: the only way to %s is shut that day.", self._traveller.id, name)
        return self._spots[found.at]

    def place(self, index: int, activity: Activity) -> tuple[list[Option], list[Visit]]:
        """An activity's options, each at one site and in one window, and its visits."""
        options: list[Option] = []
        starts: dict[Site, list[tuple[int, Array, bool]]] = {}
        faults: list[tuple[Location, str, bool]] = []
        for number, (written, option) in enumerate(
            zip(activity.at, activity.options(), strict=True)
        ):
            field = ("activities", index, "at", number)
            if option.find:
                matches = finding.with_tags(self._atlas, option.find)
                choices = self._best(activity, option, matches)
            else:
                matches = [self._given[index, number]]
                choices = self._times.at_named(activity, option, matches[0])
            if not choices and matches:
                faults.append((field, self._times.why_shut(option, matches), True))
            elif not choices:
                faults.append((field, finding.why_none(self._atlas, option.find or {}), False))
            terms: dict[str, Any] = {name: getattr(written, name) for name in Terms.model_fields}
            terms = {
                name: value for name, value in terms.items() if name in written.model_fields_set
            }
            for found, windows, is_assumed in choices:
                site = self._spot(found, activity.id)
                site.hours_assumed |= is_assumed
                for window in windows:
                    options.append(
                        Option(
                            place=site.id,
                            **terms | ({"window": window} if window != option.window else {}),
                        )
                    )
                    mask = self._timing.starts_anyway(activity, option, window)
                    starts.setdefault(site, []).append(
                        (option.minutes or 0, mask, bool(found.tags))
                    )
        self._report(activity, faults, fatal=not options and activity.skip is None)
        visits = []
        for site, ways in starts.items():
            minutes, masks, tagged = zip(*ways, strict=True)
            visits.append(
                Visit(
                    activity=activity,
                    site=site,
                    minutes=min(minutes),
                    starts=np.any(masks, axis=0),
                    share=1 / len(starts),
                    tagged=any(tagged),
                )
            )
        return options, visits

    def _report(
        self, activity: Activity, faults: list[tuple[Location, str, bool]], fatal: bool
    ) -> None:
        for field, fault, exists in sorted(faults, key=lambda entry: entry[2]):
            if not fatal:
                log.warning("%s, %s: %s", self._traveller.id, activity.id, fault)
            elif exists:
                remedy = "widen its window, choose another date, or let it be skipped with `skip`"
                raise Infeasible(
                    f"{self._traveller.id} cannot do '{activity.id}': {fault}; {remedy}."
                )
            else:
                raise FieldError(field, fault)

    def _best(self, activity: Activity, option: Option, matches: list[Found]) -> list[Choice]:
        """The open places that take the traveller least out of their way.

        The second is the nearest to home, which serves a tour of its own.
        """
        if not matches:
            return []
        anchors = positions(self._anchors)
        where = np.array([found.at for found in matches])
        crow = metres_between(anchors[:, None], np.vstack([anchors, where]))
        nearest = [matches[number] for number in np.argsort(self._detours(crow), kind="stable")]
        shortlist = self._open(activity, option, nearest, option.count + _SHORTLIST)
        if not shortlist:
            return []
        goals = np.vstack([anchors, [each.found.at for each in shortlist]])
        # A bike goes nearly wherever a car does.
        mode = "bike" if self._traveller.vehicles else "walk"
        minutes = np.array([self._atlas.minutes(mode, anchor, goals) for anchor in self._anchors])
        reached = np.isfinite(minutes[:, len(anchors) :]).any(axis=0)
        order = np.argsort(self._detours(np.minimum(minutes, 1e4)), kind="stable")
        best = [shortlist[number] for number in order if reached[number]]
        if option.count > 1 and best:
            from_home = metres_between(positions([self.home]), where)
            local = self._open(activity, option, [matches[n] for n in from_home.argsort()], 1)[0]
            is_cut_off = local in shortlist and local not in best
            if not (is_cut_off or _is_same_place(local.found, best[0].found)):
                others = [each for each in best[1:] if not _is_same_place(local.found, each.found)]
                best = [best[0], local, *others]
        return best[: option.count]

    def _open(
        self, activity: Activity, option: Option, nearest: list[Found], most: int
    ) -> list[Choice]:
        """The first places that are open; or if none is, those that may be."""
        choices: list[Choice] = []
        for stretch in (False, True):
            for found in nearest:
                if any(_is_same_place(found, each.found) for each in choices):
                    continue
                choices += self._times.at(activity, option, found, stretch=stretch)
                if len(choices) == most:
                    break
            if choices:
                break
        return choices

    def _detours(self, distance: Array) -> Array:
        """From [anchor, anchors then places]: the least detour through each place, and a part for
        its remoteness.

        Without a vehicle, a place along the way still means another wait, so those near an anchor
        gain more.
        """
        count = len(self._anchors)
        away = distance[:, count:]
        detours = [
            away[one] + away[other] - distance[one, other]
            for one, other in pairwise([*range(count), 0])
        ]
        return np.asarray(
            np.min(detours, axis=0) + (0.2 if self._traveller.vehicles else 1.0) * away.min(axis=0)
        )
