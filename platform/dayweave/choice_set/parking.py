"""Where the traveller's vehicles can stand while they do things."""

import numpy as np

from dayweave.choice_set.atlas import Atlas, Spot, positions
from dayweave.choice_set.car_parks import CarPark, CarParks, car_parks_of
from dayweave.choice_set.routes import Walk
from dayweave.choice_set.sites import Visit
from dayweave.city.geometry import Position
from dayweave.model.network import Parking
from dayweave.model.traveller import Traveller

_OWN_METRES = 110  # a free car park this near counts as the place's own
_CONTROLLED_METRES = 300  # a paid car park this near means that the kerb is not free either
_SEARCH_METRES = 900
_KERB_METRES = 200
_LONGEST_WALK, _SHARED_WALK = 18, 10  # minutes
_SHARING_BONUS = 3  # minutes of walking accepted for using a car park that is in the network already
_PARK_MINUTES, _HOME_PARK_MINUTES = 3, 1


def arrange_parking(atlas: Atlas, traveller: Traveller, home: Spot, visits: list[Visit]) -> list[Walk]:
    """Give spots their parking and add car parks. Gives the walks from those."""
    if "bike" in traveller.vehicles:
        for spot in (home, *(visit.spot for visit in visits)):
            spot.parking["bike"] = Parking()
    if "car" not in traveller.vehicles:
        return []
    _at_kerb(atlas, home, _HOME_PARK_MINUTES, 0)
    lots: dict[Position, Spot] = {}
    walks: list[Walk] = []
    sites: list[Spot] = []
    for visit in sorted(visits, key=lambda visit: -visit.minutes):
        if visit.spot is home or visit.spot in sites:
            continue
        sites.append(visit.spot)
        if atlas.city.places is None:
            _at_kerb(atlas, visit.spot, _PARK_MINUTES, 0)
            continue
        parks = car_parks_of(atlas.city.places)
        for park, terms in _car_parks_for(atlas, parks, traveller, visit, lots):
            if park.at not in lots:
                lots[park.at] = add_car_park(atlas, park, terms)
            walks.append(Walk(lots[park.at], visit.spot))
    for lot in lots.values():
        minutes = atlas.minutes("walk", lot, positions(sites), _SHARED_WALK)
        walks += [Walk(lot, site) for site, away in zip(sites, minutes, strict=True) if np.isfinite(away)]
    return walks


def add_car_park(atlas: Atlas, park: CarPark, terms: Parking, unnamed: str = "") -> Spot:
    """A car park as a spot."""
    street = atlas.street_near("car", park.at)[0]
    spot = atlas.add(park.tags.get("name") or unnamed or (f"Car park on {street}" if street else "Car park"), park.at)
    spot.parking["car"] = terms
    return spot


def _car_parks_for(
    atlas: Atlas, parks: CarParks, traveller: Traveller, visit: Visit, chosen: dict[Position, Spot]
) -> list[tuple[CarPark, Parking]]:
    """The car parks to walk from. Where the car can stand at the spot itself, that is set instead."""
    spot, fees = visit.spot, atlas.settings.parking
    at = spot.at or (0.0, 0.0)
    centre = parks.in_centre(at)
    nearby = [(away, park) for away, park in parks.near(at, _SEARCH_METRES) if park.longest_stay() >= visit.minutes]
    own = any(
        away <= _OWN_METRES and not park.paid(centre) and (visit.tagged or not park.for_customers)
        for away, park in nearby
    )
    controlled = centre or any(away <= _CONTROLLED_METRES and park.tags.get("fee") == "yes" for away, park in nearby)
    if own or (not controlled and atlas.street_near("car", at)[1] <= _KERB_METRES):
        _at_kerb(atlas, spot, _PARK_MINUTES, 0)
        return []
    public = [park for _, park in nearby if not park.for_customers]
    walk = atlas.minutes("walk", spot, np.array([park.at for park in public]).reshape(-1, 2), _LONGEST_WALK)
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
            atlas, spot, 2 * _PARK_MINUTES if controlled else _PARK_MINUTES, fees.kerb_per_hour if controlled else 0
        )
    return [(public[number], terms[number]) for number in picks]


def _at_kerb(atlas: Atlas, spot: Spot, minutes: int, fee_per_hour: float) -> None:
    """Let the car stand on the nearest street, with the walk from there counted in parking and picking up."""
    metres = atlas.street_near("car", spot.at or (0.0, 0.0))[1]
    if np.isfinite(metres):
        walk = round(atlas.walk_minutes(metres))
        spot.parking["car"] = atlas.settings.parking.scaled(
            Parking(park=minutes + walk, pick=1 + walk, fee_per_hour=fee_per_hour)
        )
