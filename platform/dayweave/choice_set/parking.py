"""Where the traveller's vehicles can stand while they do things."""

import numpy as np

from dayweave.choice_set.atlas import Atlas, Site, positions
from dayweave.choice_set.car_parks import CarPark, CarParks, car_parks_of
from dayweave.choice_set.routes import Walk
from dayweave.choice_set.sites import Visit
from dayweave.city.geometry import LatLon
from dayweave.model.network import Parking
from dayweave.model.traveller import Traveller

_OWN_METRES = 110  # a free car park this near counts as the place's own
_CONTROLLED_METRES = 300  # a paid car park this near means that the kerb is not free either
_SEARCH_METRES = 900
_KERB_METRES = 200
_LONGEST_WALK = 18  # minutes
_SHARED_WALK = 10  # minutes
# Minutes of walking accepted for using a car park that is in the network already.
_SHARING_BONUS = 3
_PARK_MINUTES = 3
_HOME_PARK_MINUTES = 1


def arrange_parking(
    atlas: Atlas, traveller: Traveller, home: Site, visits: list[Visit]
) -> list[Walk]:
    """Give sites their parking and add car parks. Gives the walks from those."""
    if "bike" in traveller.vehicles:
        for site in (home, *(visit.site for visit in visits)):
            site.parking["bike"] = Parking()
    if "car" not in traveller.vehicles:
        return []
    _at_kerb(atlas, home, _HOME_PARK_MINUTES, 0)
    lots: dict[LatLon, Site] = {}
    walks: list[Walk] = []
    sites: list[Site] = []
    for visit in sorted(visits, key=lambda visit: -visit.minutes):
        if visit.site is home or visit.site in sites:
            continue
        sites.append(visit.site)
        if atlas.city.places is None:
            _at_kerb(atlas, visit.site, _PARK_MINUTES, 0)
            continue
        parks = car_parks_of(atlas.city.places)
        for park, terms in _car_parks_for(atlas, parks, traveller, visit, lots):
            if park.at not in lots:
                lots[park.at] = add_car_park(atlas, park, terms)
            walks.append(Walk(origin=lots[park.at], goal=visit.site))
    for lot in lots.values():
        minutes = atlas.minutes("walk", lot, positions(sites), _SHARED_WALK)
        walks += [
            Walk(origin=lot, goal=site)
            for site, away in zip(sites, minutes, strict=True)
            if np.isfinite(away)
        ]
    return walks


def add_car_park(atlas: Atlas, park: CarPark, terms: Parking, unnamed: str = "") -> Site:
    """A car park as a site."""
    street = atlas.street_near("car", park.at)[0]
    site = atlas.add(
        park.tags.get("name") or unnamed or (f"Car park on {street}" if street else "Car park"),
        park.at,
    )
    site.parking["car"] = terms
    return site


def _car_parks_for(
    atlas: Atlas, parks: CarParks, traveller: Traveller, visit: Visit, chosen: dict[LatLon, Site]
) -> list[tuple[CarPark, Parking]]:
    """The car parks to walk from.

    Where the car can stand at the site itself, that is set instead.
    """
    site = visit.site
    fees = atlas.settings.parking
    at = site.at or (0.0, 0.0)
    centre = parks.in_centre(at)
    nearby = [
        (away, park)
        for away, park in parks.near(at, _SEARCH_METRES)
        if park.longest_stay() >= visit.minutes
    ]
    own = any(
        away <= _OWN_METRES and not park.paid(centre) and (visit.tagged or not park.for_customers)
        for away, park in nearby
    )
    controlled = centre or any(
        away <= _CONTROLLED_METRES and park.tags.get("fee") == "yes" for away, park in nearby
    )
    if own or (not controlled and atlas.street_near("car", at)[1] <= _KERB_METRES):
        _at_kerb(atlas, site, _PARK_MINUTES, 0)
        return []
    public = [park for _, park in nearby if not park.for_customers]
    walk = atlas.minutes(
        "walk", site, np.array([park.at for park in public]).reshape(-1, 2), _LONGEST_WALK
    )
    terms = [park.terms(fees, parks.in_centre(park.at)) for park in public]
    tastes = traveller.preferences
    price = np.array([entry.fee + entry.fee_per_hour * visit.minutes / 60 for entry in terms])
    effort = 2 * (walk - _SHARING_BONUS * np.array([park.at in chosen for park in public]))
    overall = effort + price * tastes.money / max(tastes.time, 1e-6)
    # The best for this traveller, then the nearest, then the cheapest, then the next best.
    ranking = [*overall.argsort(kind="stable")[:1], *effort.argsort(kind="stable")[:1]]
    ranking += [*np.lexsort((effort, price))[:1], *overall.argsort(kind="stable")]
    picks = [number for number in dict.fromkeys(ranking) if np.isfinite(walk[number])]
    picks = picks[: atlas.settings.choices.car_parks if visit.share == 1 else 1]
    if not picks or walk[picks].min() > _SHARED_WALK / 2:
        _at_kerb(
            atlas,
            site,
            2 * _PARK_MINUTES if controlled else _PARK_MINUTES,
            fees.kerb_per_hour if controlled else 0,
        )
    return [(public[number], terms[number]) for number in picks]


def _at_kerb(atlas: Atlas, site: Site, minutes: int, fee_per_hour: float) -> None:
    """Let the car stand on the nearest street, with the walk from there counted in parking and
    picking up.
    """
    metres = atlas.street_near("car", site.at or (0.0, 0.0))[1]
    if np.isfinite(metres):
        walk = round(atlas.walk_minutes(metres))
        site.parking["car"] = atlas.settings.parking.scaled(
            Parking(park=minutes + walk, pick=1 + walk, fee_per_hour=fee_per_hour)
        )
