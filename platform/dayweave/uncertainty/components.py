"""The uncertain components of a problem, as arrays."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dayweave.kernels.arrays import ByComponent, ByZone, Float64
from dayweave.model.fields import value_at
from dayweave.model.network import Network
from dayweave.model.problem import activity_component, components, zones_in_force
from dayweave.model.traveller import Traveller
from dayweave.model.uncertainty import Belief

Floats = NDArray[np.float64]


class Moments(NamedTuple):
    """The three parts of Eqs. 3 and 4 beyond the free-flow minutes."""

    names: tuple[str, ...]
    zones: tuple[int, ...]
    mean: Float64[ByComponent, ByZone]
    sd: Float64[ByComponent, ByZone]
    own_sd: Float64[ByComponent, ByZone]
    together: Mapping[str, str] = {}  # what a household calls the components that it shares

    def key(self, name: str, traveller: str) -> str:
        """What a component's random numbers are looked up by.

        Activities are a traveller's own, so two people's `work` do not run over together.
        """
        if not name.startswith("activity:"):
            return name
        return self.together.get(name) or f"{traveller} {name}"


def moments(network: Network, traveller: Traveller, beliefs: Mapping[str, Belief]) -> Moments:
    """The components that have a delay, as the traveller believes them to be."""
    zones = zones_in_force(network, traveller)
    delayed = {
        name: (each.kind, each.delay)
        for name, each in components(network, traveller).items()
        if each.delay
    }
    values = chain.from_iterable(
        _by_zone(profile, zones)
        for _, delay in delayed.values()
        for profile in (delay.mean, delay.sd, delay.own_sd)
    )
    parts = np.fromiter(values, np.float64).reshape(-1, 3, len(zones))
    for kind, belief in beliefs.items():
        is_of_kind = np.array([each == kind for each, _ in delayed.values()], np.bool_)
        parts[is_of_kind] *= [[belief.mean], [belief.sd], [belief.sd]]
    mean, sd, own_sd = parts.transpose(1, 0, 2)
    together = {
        activity_component(activity.id, option.place): f"{activity.household} {activity.id}"
        for activity in traveller.activities
        if activity.household
        for option in activity.at
    }
    return Moments(
        names=tuple(delayed), zones=zones, mean=mean, sd=sd, own_sd=own_sd, together=together
    )


def _by_zone(profile: float | dict[int, float], zones: tuple[int, ...]) -> Iterable[float]:
    if isinstance(profile, dict):
        return map(profile.__getitem__, _times_in_force(tuple(profile), zones))
    return (profile,) * len(zones)


@lru_cache(maxsize=256)
def _times_in_force(times: tuple[int, ...], zones: tuple[int, ...]) -> list[int]:
    """Which of a profile's times gives each zone its value. Most profiles share their times."""
    own_time: dict[int, float] = {time: time for time in times}
    return [int(value_at(own_time, zone)) for zone in zones]
