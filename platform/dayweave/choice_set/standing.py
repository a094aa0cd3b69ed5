"""Keeps the places where a traveller and their vehicle stand in a choice set that is cut anew."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dayweave.choice_set.atlas import Atlas, Site
from dayweave.choice_set.legs import Leg
from dayweave.choice_set.sites import Whereabouts
from dayweave.choice_set.timing import OVERTIME
from dayweave.model.network import Place
from dayweave.model.traveller import Traveller

_SETTING_OUT = 45  # minutes in which they are likely to move on
_WEIGHT = 3.0  # of a leg from there to a place that the day is sure to hold


class Standing(NamedTuple):
    """Places of an earlier network by their ids: where the traveller is, and then any vehicle."""

    minute: int
    places: dict[str, Place]


def keep(atlas: Atlas, standing: Standing) -> None:
    """Add those of the places that are not sites yet, under their own ids."""
    for name, place in standing.places.items():
        if name not in atlas.sites and place.lat is not None and place.lon is not None:
            at = place.lat, place.lon
            site = Site(id=name, name=place.name or name, at=at, parking=dict(place.parking))
            atlas.sites[name] = site
            atlas.kept.append(site)


def standing_legs(
    atlas: Atlas, standing: Standing, traveller: Traveller, day: Whereabouts, legs: list[Leg]
) -> list[Leg]:
    """Of the sites that were kept: to the vehicle as if it were home, and from the traveller to
    wherever they may go.
    """
    vehicles = [site for site in atlas.kept if site.parking]
    found = [replace(leg, goal=site) for site in vehicles for leg in legs if leg.goal is day.home]
    here = atlas.sites.get(next(iter(standing.places)))
    if here is None or here not in atlas.kept:
        return found
    clock = np.arange(traveller.day[1] + OVERTIME)
    first = min(standing.minute, traveller.day[1])
    leaving = ((clock >= first) & (clock < first + _SETTING_OUT)) / _SETTING_OUT
    shares = {visit.site: visit.share for visit in day.visits}
    shares |= dict.fromkeys([day.home, day.end, *vehicles], 1)
    return found + [
        Leg(
            origin=here,
            goal=goal,
            leaving=_WEIGHT * share * leaving,
            deadline=len(clock) - 1,
            main=share == 1,
        )
        for goal, share in shares.items()
        if goal is not here
    ]
