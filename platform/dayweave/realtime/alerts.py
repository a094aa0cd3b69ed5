"""Matches a snapshot's alerts to the trips and stops of a timetable."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dayweave.city.geometry import Array, offsets
from dayweave.city.live import Selection
from dayweave.city.timetable import Timetable
from dayweave.realtime.descriptors import named_trips
from dayweave.realtime.index import Index, index_of
from dayweave.realtime.snapshot import Message, Snapshot, day_of, seconds_of, text_of
from dayweave.results.figures import AlertFacts

Period = tuple[float, float]  # POSIX times, from and until

ALWAYS = (-math.inf, math.inf)

_NO_SERVICE = 1
_RUN_MARGIN = 3 * 3_600  # seconds by which a run may be off its times and still be that day's
_SELECTOR_FIELDS = {"agency_id", "route_id", "route_type", "direction_id", "trip", "stop_id"}

# Control characters but those of layout, and the marks that turn text around.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class Alert(NamedTuple):
    """It has no `selections` if it names nothing in the timetable.

    Its `closures` are those that take service away.
    """

    entity: str
    facts: AlertFacts
    periods: tuple[Period, ...]
    selections: list[Selection]
    closures: list[Selection]
    is_in_doubt: bool  # it would close something, but in which of several feeds is unclear


def overlap(periods: Iterable[Period], start: float, end: float) -> bool:
    """Whether any of some periods holds a time from `start` to `end`."""
    return any(first <= end and start < until for first, until in periods)


def match_alerts(
    timetable: Timetable, snapshot: Snapshot, day: int, votes: Counter[str]
) -> list[Alert]:
    """Where ids clash, a selector goes to the feed that runs that day and that most of the snapshot
    fits. `votes` counts its trip updates by feed.
    """
    index = index_of(timetable)
    entities = [entity for entity in snapshot.entities("alert") if not entity.is_deleted]
    options = [
        [_by_feed(index, selector) for selector in entity.alert.informed_entity]
        for entity in entities
    ]
    votes = votes + Counter(feed for each in options for by_feed in each for feed in by_feed)
    in_service = np.unique(index.trip_route[index.running(day)[timetable.trip_service]])
    running = {timetable.routes[route]["feed"] for route in in_service}
    rank = {feed: (feed in running, votes[feed]) for feed in index.feeds}
    return [_alert(entity, each, rank) for entity, each in zip(entities, options, strict=True)]


def _alert(
    entity: Message, options: list[dict[str, Selection]], rank: dict[str, tuple[bool, int]]
) -> Alert:
    alert = entity.alert
    periods = _periods(getattr(alert, "impact_period", ()) or alert.active_period)
    announced = _periods(getattr(alert, "communication_period", ()))
    periods = periods or announced or (ALWAYS,)
    selections = []
    certain = []
    for by_feed in options:
        best = max((rank[feed] for feed in by_feed), default=None)
        chosen = [each for feed, each in by_feed.items() if rank[feed] == best]
        selections += [_within(each, (*periods, *announced)) for each in chosen]
        if len(chosen) == 1:
            certain.append(_within(chosen[0], periods))
    closes = alert.effect == _NO_SERVICE
    return Alert(
        entity=entity.id,
        facts=_facts(entity),
        periods=(*periods, *announced),
        selections=selections,
        closures=certain if closes else [],
        is_in_doubt=closes and len(certain) < len(selections),
    )


def _periods(ranges: Iterable[Message]) -> tuple[Period, ...]:
    return tuple((each.start or -math.inf, each.end or math.inf) for each in ranges)


def _within(selection: Selection, periods: Iterable[Period]) -> Selection:
    ((first, last),) = selection.periods
    cut = ((max(start, first), min(end, last)) for start, end in periods)
    return selection._replace(periods=tuple(each for each in cut if each[0] < each[1]))


def _facts(entity: Message) -> AlertFacts:
    alert = entity.alert
    return AlertFacts(
        id=text_of(entity.id),
        effect=alert.Effect.Name(alert.effect),
        cause=alert.Cause.Name(alert.cause),
        header=_text(alert.header_text),
        description=_text(alert.description_text),
        url=_text(alert.url),
    )


def _text(translated: Message) -> str:
    """In English, else in no named language, else in the first."""

    def rank(translation: Message) -> tuple[bool, bool]:
        language = text_of(translation.language).lower()
        return language.partition("-")[0] != "en", bool(language)

    best = min(translated.translation, key=rank, default=None)
    return _UNPRINTABLE.sub("", text_of(best.text)).strip() if best else ""


def _by_feed(index: Index, selector: Message) -> dict[str, Selection]:
    """What a selector means in each feed that has all that it names."""
    given = {field.name for field, value in selector.ListFields() if value != ""}
    if not given & _SELECTOR_FIELDS:
        return {}
    found = {feed: _selection(index, selector, feed) for feed in index.feeds}
    return {feed: each for feed, each in found.items() if len(each.trips)}


def _selection(index: Index, selector: Message, feed: str) -> Selection:
    timetable = index.timetable
    is_line = np.isin(timetable.line_route, _routes(index, selector, feed))
    stops = None
    if selector.stop_id:
        stop = index.stops.get((feed, selector.stop_id))
        stops = np.array([] if stop is None else [stop, *index.platforms.get(stop, ())], np.int64)
        calls_there = offsets(np.isin(timetable.calls[:, 0], stops))
        is_line &= np.diff(calls_there[timetable.line_calls]) > 0
    descriptor = selector.trip
    names_trip = bool(descriptor.trip_id or descriptor.start_time)
    trips = np.flatnonzero(is_line[index.trip_line])
    if names_trip:
        trips = _starting(index, np.intersect1d(trips, named_trips(index, descriptor)), descriptor)
    for each in (selector,) if names_trip else (selector, descriptor):
        if each.HasField("direction_id"):
            trips = trips[index.goes(trips, each.direction_id)]
    period = ALWAYS
    if len(trips) and (day := day_of(descriptor.start_date)):
        origin = index.origin(index.trip_route[trips[0]], day)
        start = origin + int(index.trip_leaves[trips].min()) - _RUN_MARGIN
        period = start, origin + int(index.trip_arrives[trips].max()) + _RUN_MARGIN
    return Selection(trips=trips, stops=stops, periods=(period,), names_trip=names_trip)


def _starting(index: Index, trips: Array, descriptor: Message) -> Array:
    """Of a trip's repeats, the one that has a descriptor's start time, or all if it has none."""
    trips = trips.astype(np.int64)
    if len(trips) < 2 or (start := seconds_of(descriptor.start_time)) is None:
        return trips
    apart = np.abs(index.trip_leaves[trips] - start)
    return np.asarray(
        trips[(apart == apart.min()) & (apart <= index.timetable.trip_headway[trips])]
    )


def _routes(index: Index, selector: Message, feed: str) -> list[int]:
    """A route whose agency has no id may be any agency's."""
    timetable = index.timetable
    if name := selector.route_id or (not selector.trip.trip_id and selector.trip.route_id):
        routes = [index.routes[feed, name]] if (feed, name) in index.routes else []
    else:
        routes = [number for number, each in enumerate(timetable.routes) if each["feed"] == feed]
    if selector.HasField("route_type"):
        routes = [each for each in routes if timetable.routes[each]["type"] == selector.route_type]
    if selector.agency_id:
        routes = [each for each in routes if _agency(timetable, each) in ("", selector.agency_id)]
    return routes


def _agency(timetable: Timetable, route: int) -> str:
    in_routes = timetable.route_agency[route] if timetable.route_agency else ""
    return in_routes or timetable.routes[route].get("agency_id", "")
