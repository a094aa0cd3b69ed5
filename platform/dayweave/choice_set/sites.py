"""Gives every option of a traveller a place and a window, choosing the places for `find`."""

from dataclasses import dataclass
from functools import cached_property
from itertools import compress, pairwise

import numpy as np
from scipy.spatial.distance import cdist

from dayweave.choice_set import finding
from dayweave.choice_set.atlas import Atlas, Site, positions
from dayweave.choice_set.gazetteer import Found
from dayweave.choice_set.lookup import locate
from dayweave.choice_set.timing import Timing
from dayweave.choice_set.unpriced import PlacedOption, Placing
from dayweave.choice_set.visiting import Choice, VisitingTimes
from dayweave.city.geometry import Array, LatLon, in_space, metres_apart
from dayweave.city.holidays import LocalDate
from dayweave.errors import Infeasible
from dayweave.model.fields import FieldError, Location
from dayweave.model.traveller import Activity, Option, Traveller, Where, among_themselves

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

    @cached_property
    def start_minutes(self) -> list[int]:
        """Those of `starts`."""
        return list(self.starts.nonzero()[0].tolist())

    @cached_property
    def next_start(self) -> Array:
        """For each minute, the first start from then on; or infinity."""
        starts = np.where(self.starts, np.arange(len(self.starts)), np.inf)
        return np.minimum.accumulate(starts[::-1])[::-1]

    @cached_property
    def may_end(self) -> Array:
        """A mask of the minutes at which it could end."""
        overrun = _OVERRUN + _LONGEST_BREAK * bool(self.activity.break_for)
        clock = np.arange(len(self.starts))
        latest_start = np.maximum.accumulate(np.where(self.starts, clock, -overrun))
        ends = clock - latest_start < overrun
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
) -> tuple[Placing, Whereabouts]:
    """The places of a day, by their ids and as sites."""
    placer = _Placer(atlas, traveller, day)
    options = []
    visits = []
    for index, activity in enumerate(traveller.activities):
        own_options, own_visits = placer.place(index, activity)
        options.append(own_options)
        visits += own_visits
    placing = Placing(
        home=placer.home.id, start=placer.start.id, end=placer.end.id, options=options
    )
    whereabouts = Whereabouts(home=placer.home, start=placer.start, end=placer.end, visits=visits)
    return placing, whereabouts


def _is_same_place(one: Found, other: Found) -> bool:
    return one.name == other.name and metres_apart(one.at, other.at) < _SAME_PLACE_METRES


class _Placer:
    def __init__(self, atlas: Atlas, traveller: Traveller, day: LocalDate) -> None:
        self._atlas = atlas
        self._traveller = traveller
        self._timing = Timing(traveller)
        self._day = day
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
            self._atlas.warn(f"{self._traveller.id}: the map has no wheelchair access at {place}.")
        return found

    def _noted(self, found: Found) -> Found:
        if found.note and found.note not in self._said:
            self._said.add(found.note)
            self._atlas.warn(f"{self._traveller.id}: {found.note}")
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
                self._atlas.warn(f"{self._traveller.id}: the only way to {name} is shut that day.")
        return self._spots[found.at]

    def place(self, index: int, activity: Activity) -> tuple[list[PlacedOption], list[Visit]]:
        """An activity's options, each at one site and in one window, and its visits."""
        options: list[PlacedOption] = []
        starts: dict[Site, list[tuple[int, Array, bool]]] = {}
        faults: list[tuple[Location, str, bool]] = []
        for number, option in enumerate(activity.options()):
            field = ("activities", index, "at", number)
            if option.find:
                matches = finding.with_tags(self._atlas, option.find)
                choices = self._best(activity, option, option.find)
            else:
                matches = [self._given[index, number]]
                choices = self._times_for(activity).at_named(activity, option, matches[0])
            if not choices and matches:
                faults.append((field, self._times.why_shut(option, matches), True))
            elif not choices:
                faults.append((field, finding.why_none(self._atlas, option.find or {}), False))
            for found, windows, is_assumed in choices:
                site = self._spot(found, activity.id)
                site.hours_assumed |= is_assumed
                for window in windows:
                    other = None if window == option.window else window
                    options.append(PlacedOption(number=number, place=site.id, window=other))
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

    def _times_for(self, activity: Activity) -> VisitingTimes:
        """All who do an activity together get its same places, whatever else their days hold."""
        if not activity.household:
            return self._times
        changes = {"activities": among_themselves([activity]), "day": (0, self._traveller.day[1])}
        alone = self._traveller.model_copy(update=changes)
        return VisitingTimes(alone, Timing(alone), self._day, self._atlas.settings)

    def _report(
        self, activity: Activity, faults: list[tuple[Location, str, bool]], fatal: bool
    ) -> None:
        for field, fault, exists in sorted(faults, key=lambda entry: entry[2]):
            if not fatal:
                self._atlas.warn(f"{self._traveller.id}, {activity.id}: {fault}")
            elif exists:
                remedy = "widen its window, choose another date, or let it be skipped with `skip`"
                raise Infeasible(
                    f"{self._traveller.id} cannot do '{activity.id}': {fault}; {remedy}."
                )
            else:
                raise FieldError(field, fault)

    def _best(self, activity: Activity, option: Option, wanted: dict[str, str]) -> list[Choice]:
        """The open places that take the traveller least out of their way.

        The second is the nearest to home, which serves a tour of its own.
        """
        if not (matches := finding.with_tags(self._atlas, wanted)):
            return []
        anchors = positions(self._anchors)
        where = finding.spots_of(self._atlas, wanted)
        if activity.household:
            return self._nearest_to_home(activity, option, matches, where)
        spots = in_space(anchors)
        crow = cdist(spots, np.vstack([spots, where]))
        nearest = np.argsort(self._detours(crow), kind="stable")
        shortlist = self._open(activity, option, matches, nearest, option.count + _SHORTLIST)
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
            from_home = cdist(in_space(positions([self.home])), where)[0]
            local = self._open(activity, option, matches, from_home.argsort(), 1)[0]
            is_cut_off = local in shortlist and local not in best
            if not (is_cut_off or _is_same_place(local.found, best[0].found)):
                others = [each for each in best[1:] if not _is_same_place(local.found, each.found)]
                best = [best[0], local, *others]
        return best[: option.count]

    def _nearest_to_home(
        self, activity: Activity, option: Option, matches: list[Found], where: Array
    ) -> list[Choice]:
        """The open places within reach, in an order that is the same for all who live there."""
        order = cdist(in_space(positions([self.home])), where)[0].argsort(kind="stable")
        if not (nearest := self._open(activity, option, matches, order, option.count + _SHORTLIST)):
            return []
        minutes = self._atlas.minutes("walk", self.home, np.array([e.found.at for e in nearest]))
        return list(compress(nearest, np.isfinite(minutes)))[: option.count]

    def _open(
        self, activity: Activity, option: Option, matches: list[Found], order: Array, most: int
    ) -> list[Choice]:
        """The first places in an order that are open; or if none is, those that may be."""
        choices: list[Choice] = []
        times = self._times_for(activity)
        for stretch in (False, True):
            for found in map(matches.__getitem__, order):
                if any(_is_same_place(found, each.found) for each in choices):
                    continue
                choices += times.at(activity, option, found, stretch=stretch)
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
