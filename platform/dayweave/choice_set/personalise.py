"""Cuts a traveller's personal network from a real city."""

from datetime import date

from dayweave.choice_set.atlas import Atlas
from dayweave.choice_set.choosing import choose_journeys
from dayweave.choice_set.hubs import find_hubs, hub_legs, useful_hubs
from dayweave.choice_set.legs import find_legs
from dayweave.choice_set.lines import Transit, lay_out_transit
from dayweave.choice_set.parking import arrange_parking
from dayweave.choice_set.routes import vehicle_routes, walking_routes
from dayweave.choice_set.sites import place_traveller
from dayweave.choice_set.timing import OVERTIME
from dayweave.city.city import City
from dayweave.model.network import Network
from dayweave.model.settings import Settings
from dayweave.model.traveller import Traveller
from dayweave.routing.transit.service import service_on


def personalise(
    city: City, traveller: Traveller, settings: Settings, day: date
) -> tuple[Network, Traveller]:
    """A small network of what this traveller might use on this date, and the traveller with its ids
    for places.

    A place that cannot be found raises a `FieldError` at its field, and an activity whose places
    are all closed raises `Infeasible`.
    """
    atlas = Atlas(city, settings)
    placed, home, visits = place_traveller(atlas, traveller, day)
    legs = find_legs(traveller, home, visits)
    short_walks = arrange_parking(atlas, traveller, home, visits)
    transit = Transit(lines=[], walks=[])
    if service := service_on(city, day, traveller.day[1] + OVERTIME):
        hubs = find_hubs(atlas, service, traveller, home, visits)
        journeys = choose_journeys(atlas, service, [*legs, *hub_legs(hubs, home, legs)])
        journeys = useful_hubs(atlas, hubs, journeys)
        transit = lay_out_transit(atlas, service, journeys, traveller.day)
    routes = walking_routes(atlas, traveller, legs, [*short_walks, *transit.walks])
    for vehicle in traveller.vehicles:
        routes += vehicle_routes(atlas, vehicle)
    delayed = settings.delay_rates().values()
    network = Network(
        name=city.name,
        zones=sorted(set(settings.zones).union(*(delay.times() for delay in delayed))),
        board=settings.board,
        alight=settings.alight,
        places=atlas.places(),
        routes=routes,
        lines=transit.lines,
    )
    return network, placed
