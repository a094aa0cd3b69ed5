"""Park-and-ride and bike-and-ride: where a vehicle can be left for transit."""

from dataclasses import replace
from datetime import date

import numpy as np
from scipy.spatial import cKDTree

from dayweave.choice_set.atlas import Atlas, Site, positions
from dayweave.choice_set.car_parks import car_parks_of
from dayweave.choice_set.choosing import Journey
from dayweave.choice_set.legs import Leg
from dayweave.choice_set.parking import add_car_park
from dayweave.choice_set.parking_limits import limits_for
from dayweave.choice_set.sites import Visit, Whereabouts
from dayweave.choice_set.visiting import LONG_STAY
from dayweave.city.geometry import Array, in_space, metres_between
from dayweave.city.holidays import local_date
from dayweave.model.network import Parking
from dayweave.model.traveller import Traveller
from dayweave.routing.transit.service import Service

_STATION_METRES = 300  # from a car park
_STOP_METRES = 500  # from a car park
# In metres, as the crow flies.
_LEAST_DRIVE = 500
_LEAST_RIDE = 1_000
_LONGEST_CYCLE = 6_000
_APART_METRES = 600
_MOST_ADDED = 3  # of a scenario's own, on top of the map's
_WEIGHT = 0.2  # of a hub's legs against the same legs from home

# Each hub, with the site that it is meant for.
Hubs = dict[Site, Site]


def find_hubs(atlas: Atlas, service: Service, traveller: Traveller, day: Whereabouts) -> Hubs:
    """Add the hubs that lie best on the way to the longest activity away from home."""
    away = [visit for visit in day.visits if visit.site is not day.home]
    if not away:
        return {}
    goal = max(away, key=lambda visit: (visit.share == 1, visit.minutes))
    ends = positions([day.home, goal.site])
    hubs = []
    if "car" in traveller.vehicles:
        hubs += _car_parks(atlas, service, ends, goal)
    if "bike" in traveller.vehicles:
        hubs += _bike_stands(atlas, service, ends)
    return dict.fromkeys(hubs, goal.site)


def _car_parks(atlas: Atlas, service: Service, ends: Array, goal: Visit) -> list[Site]:
    if atlas.city.places is None:
        return []
    timetable = service.timetable
    stops = timetable.stop_at[service.served]
    point_at = timetable.point_at()
    station_doors = point_at[timetable.doors(service.stations)]
    parks = car_parks_of(atlas.city.places)
    signed = np.array([park.park_and_ride for park in parks.all], bool)
    public = np.array([not park.for_customers for park in parks.all], bool)
    usable = public & (_nearest(parks.at, station_doors) <= _STATION_METRES)
    usable[signed] = (
        _nearest(parks.at[signed], point_at[timetable.doors(service.served)]) <= _STOP_METRES
    )
    added = np.array([park.added for park in parks.all], bool)
    day = local_date(atlas.city, atlas.settings, date.fromordinal(service.day))
    limits = {
        n: limits_for(parks.all[n], goal, day) for n in np.flatnonzero(usable | added).tolist()
    }
    usable[[number for number, each in limits.items() if each is None]] = False
    handicap = np.where(signed, 0.7, 1.0)
    most = atlas.settings.choices.park_and_ride
    numbers = _on_the_way(parks.at, ends, usable & ~added, handicap, most)
    numbers += _on_the_way(parks.at, ends, added, 1.0, _MOST_ADDED)

    fees = atlas.settings.parking
    is_commute = goal.minutes >= LONG_STAY and parks.in_centre((ends[1, 0], ends[1, 1]))
    hubs = []
    for number in numbers:
        park = parks.all[number]
        terms = park.price(fees)
        if is_commute and not (park.has_known_fee or park.is_paid()):
            terms = Parking(fee_per_hour=fees.park_and_ride_per_hour)
        if its_limits := limits[number]:
            terms = its_limits.put_on(terms)
        stop = timetable.stops[service.served[metres_between(park.at, stops).argmin()]]
        hubs.append(add_car_park(atlas, park, terms, f"Car park at {stop['name']}"))
    return hubs


def _bike_stands(atlas: Atlas, service: Service, ends: Array) -> list[Site]:
    ways_in = atlas.stations().ways_in
    ways_in = ways_in.only(np.isin(ways_in.goal, service.stations))
    # A station with entrances has its stands at those.
    is_entrance = ways_in.origin != ways_in.goal
    ways_in = ways_in.only(is_entrance | ~np.isin(ways_in.goal, ways_in.goal[is_entrance]))
    stations = atlas.stations().point_at[ways_in.origin]
    usable = metres_between(ends[0], stations) <= min(_LONGEST_CYCLE, metres_between(*ends) / 2)
    hubs = []
    for number in _on_the_way(stations, ends, usable, 1.0, atlas.settings.choices.bike_and_ride):
        name = service.timetable.stops[ways_in.goal[number]]["name"]
        hubs.append(atlas.add(f"Bike stand at {name}", tuple(stations[number])))
        hubs[-1].parking["bike"] = Parking()
    return hubs


def hub_legs(hubs: Hubs, home: Site, legs: list[Leg]) -> list[Leg]:
    """The legs between home and each hub's goal, with the hub in place of home."""
    found = []
    for hub, goal in hubs.items():
        for leg in legs:
            if {leg.origin, leg.goal} == {home, goal}:
                ends = (hub, goal) if leg.origin is home else (goal, hub)
                found.append(
                    replace(
                        leg,
                        origin=ends[0],
                        goal=ends[1],
                        leaving=_WEIGHT * leg.leaving,
                    )
                )
    return found


def useful_hubs(atlas: Atlas, hubs: Hubs, journeys: list[Journey]) -> list[Journey]:
    """Take out the hubs that lack a journey there or back, and their journeys."""
    origins = {journey.leg.origin for journey in journeys}
    goals = {journey.leg.goal for journey in journeys}
    useless = hubs.keys() - (origins & goals)
    for hub in useless:
        del atlas.sites[hub.id]
    return [
        journey
        for journey in journeys
        if useless.isdisjoint((journey.leg.origin, journey.leg.goal))
    ]


def _nearest(points: Array, others: Array) -> Array:
    """The metres from each point to the nearest of the others."""
    if not len(others):
        return np.full(len(points), np.inf)
    return np.asarray(cKDTree(in_space(others)).query(in_space(points))[0])


def _on_the_way(
    points: Array, ends: Array, usable: Array, handicap: Array | float, count: int
) -> list[int]:
    """The points with the least detour between two ends, some way from both and from each other."""
    first, second = metres_between(ends[:, None], points)
    usable = usable & (first >= _LEAST_DRIVE) & (second >= _LEAST_RIDE)
    usable &= first + second <= 1.5 * metres_between(*ends) + 2_000
    chosen: list[int] = []
    for number in np.argsort(handicap * (1.2 * first + second), kind="stable").tolist():
        if (
            len(chosen) < count
            and usable[number]
            and (metres_between(points[number], points[chosen]) > _APART_METRES).all()
        ):
            chosen.append(number)
    return chosen
