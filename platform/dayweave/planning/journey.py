"""One journey by the map, the timetable and any live data, with no delays of our own."""

import math
from datetime import date
from typing import Any

from dayweave.choice_set.atlas import Atlas, Site, positions
from dayweave.choice_set.lookup import locate
from dayweave.city.city import City
from dayweave.city.clocks import DayClock, clock_on
from dayweave.city.currency import in_local_prices
from dayweave.city.geometry import metres_between
from dayweave.city.holidays import local_date
from dayweave.errors import Infeasible
from dayweave.model import polyline
from dayweave.model.clock import clock
from dayweave.model.settings import Settings
from dayweave.model.traveller import Point
from dayweave.planning.by_street import Ways
from dayweave.planning.by_transit import Rides, first_rides, is_far
from dayweave.progress import log
from dayweave.realtime.situation import Ridden, Situation
from dayweave.results.containers import Table
from dayweave.results.live import alert_text
from dayweave.results.summaries import Trip
from dayweave.routing.fares.tariff import tariff_of
from dayweave.routing.transit.courses import ride_shape
from dayweave.routing.transit.earliest import Stage
from dayweave.routing.transit.service import Service, service_on

StepRow = dict[str, Any]

_LONGEST_WALK_ALONE = 120  # minutes, where there is no map or nothing runs
_LOOK_AHEAD = 12 * 60


def trip(
    city: City,
    ends: tuple[str | Point, str | Point],
    mode: str,
    day: date,
    depart: int,
    settings: Settings,
    today: Situation | None = None,
) -> Trip:
    """The journey that arrives first.

    With `transit` that may be a walk, where a map shows the way.
    """
    city = today.on(city) if today else city
    during = depart, depart + _LOOK_AHEAD
    local = local_date(city, settings, day)
    atlas = Atlas(city, in_local_prices(city, settings), day=local, during=during)
    start = locate(atlas, ends[0], None, ("from",))
    end = locate(atlas, ends[1], start.at, ("to",))
    for note in filter(None, (start.note, end.note)):
        log.warning("%s", note)
    origin = atlas.add(start.name or "the start", start.at)
    goal = atlas.add(end.name or "the end", end.at)
    clocks = clock_on(city.timetable, day.toordinal())
    depart = _setting_out(clocks, depart)

    def shown(minute: float) -> str:
        return clock(int(clocks.shown(math.floor(minute + 0.5))))

    ways = Ways(atlas)
    fare: dict[str, Any] = {}
    live: dict[str, Any] = {}
    alerts = []
    if mode == "transit":
        service = service_on(city, day, depart + _LOOK_AHEAD, exact=True)
        steps, stages = _by_transit(ways, service, (origin, goal), depart)
        fare = _fare(service, stages, atlas.settings)
        if today:
            rides = _tell_lateness(today, service, stages, steps) if service else []
            until = steps[-1]["end"] if steps else depart + _LOOK_AHEAD
            alerts = today.alerts_for(rides, [start.at, end.at], (depart, until))
    else:
        steps = _street(ways, mode, origin, goal, depart)
    if today:
        live["realtime"] = today.figures(alerts)
    if not steps:
        how = f"by transit after {shown(depart)} on {day}" if mode == "transit" else f"by {mode}"
        why = ""
        if mode == "transit" and not city.timetable:
            why = f" {city.name} was loaded without --gtfs."
        elif mode != "transit" and atlas.is_ever_joined(mode, origin, goal):
            why = f" A street or a gate on the way is shut after {shown(depart)} on {day}."
        why += "".join(f"\n{alert_text(alert)}" for alert in alerts)
        raise Infeasible(f"Nothing gets from {origin.name} to {goal.name} {how}.{why}", live)
    written = [step | {name: shown(step[name]) for name in ("start", "end")} for step in steps]
    return Trip(
        mode=mode,
        date=day.isoformat(),
        depart=shown(depart),
        arrive=shown(steps[-1]["end"]),
        minutes=round(steps[-1]["end"] - depart, 1),
        metres=sum(step["metres"] for step in steps),
        steps=Table(written),
        **fare,
        **live,
    )


def _by_transit(
    ways: Ways, service: Service | None, ends: tuple[Site, Site], depart: int
) -> tuple[list[StepRow], list[Stage]]:
    """The steps, if there are any, and the stages of those that are rides."""
    atlas = ways.atlas
    rides = None
    walk: list[StepRow] = []
    # Finding the way on foot across a large city is slow, and needless if rides beat a crow.
    least = atlas.walk_minutes(float(metres_between(*positions(ends))))
    if service and is_far(atlas, least):
        rides = first_rides(ways, service, ends, depart, least)
    if rides is None:
        walk = _street(ways, "walk", *ends, depart)
        on_foot = walk[0]["end"] - depart if walk else math.inf
        rides = first_rides(ways, service, ends, depart, on_foot) if service else None
        if on_foot > _LONGEST_WALK_ALONE and not (service and atlas.city.streets):
            walk = []
    if not (service and rides):
        return walk, []
    return _ridden(ways, service, rides, ends, depart), rides.stages


def _tell_lateness(
    today: Situation, service: Service, stages: list[Stage], steps: list[StepRow]
) -> list[Ridden]:
    """Add what is known today to the steps that are rides, and give those as alerts need them."""
    rides = []
    for stage, step in zip(stages, (each for each in steps if each["kind"] == "ride"), strict=True):
        pattern = service.patterns[stage.line]
        trips = pattern.trips[stage.trip]
        late = (pattern.times - pattern.due)[stage.trip]
        if today.is_added(trips[0]):
            step["added"] = True
        for key, call, part in (("delay", stage.board, 1), ("arrival_delay", stage.alight, 0)):
            if call in pattern.predicted and "added" not in step:
                step[key] = round(float(late[call, part]), 1)
        stops = pattern.calls[[stage.board, stage.alight], 0].tolist()
        rides.append(Ridden(trips=trips, stops=stops, start=step["start"], end=step["end"]))
    return rides


def _setting_out(clocks: DayClock, depart: int) -> int:
    """The elapsed minute of a time that clocks may skip or show twice."""
    elapsed = clocks.elapsed(depart)
    for before, after in clocks.changes():
        if before <= depart < after:
            instead = clock(int(clocks.shown(elapsed)))
            log.warning("Clocks skip %s that night, so this leaves at %s.", clock(depart), instead)
        elif after <= depart < before:
            log.warning("Clocks show %s twice that night; this leaves at the first.", clock(depart))
    return elapsed


def _fare(service: Service | None, stages: list[Stage], settings: Settings) -> dict[str, Any]:
    """The least that the feeds' rules ask, plus the default fare for each ride that they miss."""
    fare = {"fare": 0.0, "currency": settings.currency, "fare_assumed": False}
    if not (service and stages):
        return fare
    tariff = tariff_of(service.timetable)
    legs = []
    for stage in stages:
        pattern = service.patterns[stage.line]
        legs += tariff.legs(pattern, service.day, stage.trip, stage.board, stage.alight)
    total = tariff.total(legs)
    modes = [service.timetable.routes[leg.route]["mode"] for leg in total.unpriced]
    assumed = sum(settings.fare_of(mode, None) for mode in modes)
    return fare | {"fare": round(total.price + assumed, 6), "fare_assumed": bool(modes)}


def _step(
    kind: str, mode: str, ends: tuple[str, str], start: float, minutes: float, metres: float
) -> StepRow:
    times = {
        "start": start,
        "end": start + minutes,
        "minutes": round(minutes, 1),
        "metres": round(metres),
    }
    return {"kind": kind, "mode": mode, "from": ends[0], "to": ends[1], **times}


def _street(ways: Ways, mode: str, origin: Site, goal: Site, start: float) -> list[StepRow]:
    """A car is walked to and from, where a door is off its streets."""
    if (way := ways.first(mode, origin, goal, start)) is None:
        return []
    atlas = ways.atlas
    path = way.path
    start += way.wait
    doors = sum(
        atlas.street_near(mode, site.at)[1] for site in (origin, goal) if site.at and mode == "car"
    )
    minutes = path.seconds / 60 + atlas.walk_minutes(doors)
    return [
        _step("route", mode, (origin.name, goal.name), start, minutes, path.metres + doors)
        | {"via": path.via}
    ]


def _ridden(
    ways: Ways, service: Service, rides: Rides, ends: tuple[Site, Site], depart: int
) -> list[StepRow]:
    steps: list[StepRow] = []
    here = ends[0]
    now: float = depart
    walked = 0.0
    for stage in rides.stages:
        ride = _ride(service, stage)
        board, alight = service.patterns[stage.line].calls[[stage.board, stage.alight], 0].tolist()
        # A rule may allow a change in less time than its walk.
        minutes = min(stage.walked - walked, ride["start"] - now) if steps else rides.first_walk
        steps += _walk(ways, here, ways.atlas.add_stop(ride["from"], board), now, minutes)
        if (hurry := round(60 * (now + minutes - ride["start"]))) > 0:
            spare = round(ride["start"] - steps[-1]["start"], 1)
            steps[-1] |= {"end": ride["start"], "minutes": spare, "hurry_seconds": hurry}
        steps.append(ride)
        here = ways.atlas.add_stop(ride["to"], alight)
        now = stage.arrival
        walked = stage.walked
    return steps + _walk(ways, here, ends[1], now, rides.last_walk)


def _walk(ways: Ways, origin: Site, goal: Site, start: float, minutes: float) -> list[StepRow]:
    if not minutes:
        return []
    ends = origin.name, goal.name
    way = ways.first("walk", origin, goal, start)
    if way and 60 * abs(way.minutes - minutes) <= 1:
        return [_step("route", "walk", ends, start + way.wait, minutes - way.wait, way.path.metres)]
    return [_step("route", "walk", ends, start, minutes, minutes / ways.atlas.walk_minutes(1))]


def _ride(service: Service, stage: Stage) -> StepRow:
    timetable = service.timetable
    pattern = service.patterns[stage.line]
    sign = service.sign(stage.line)
    stops = pattern.calls[stage.board : stage.alight + 1, 0]
    metres = polyline.metres(ride_shape(timetable, pattern, stage.trip, stage.board, stage.alight))
    start = float(pattern.times[stage.trip, stage.board, 1])
    ends = timetable.stops[stops[0]]["name"], timetable.stops[stops[-1]]["name"]
    row = _step(
        "ride", timetable.routes[sign.routes[0]]["mode"], ends, start, stage.arrival - start, metres
    )
    return (
        row
        | {"line": sign.name, "headsign": sign.headsign}
        | ({"every": sign.headway} if sign.headway else {})
    )
