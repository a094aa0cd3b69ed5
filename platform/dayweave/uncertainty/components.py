"""The uncertain components of a problem, as arrays."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dayweave.kernels.arrays import ByComponent, ByZone, Float64
from dayweave.model.fields import value_at
from dayweave.model.network import Network
from dayweave.model.problem import components, zones_in_force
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


def moments(network: Network, traveller: Traveller, beliefs: Mapping[str, Belief]) -> Moments:
    """The components that have a delay, as the traveller believes them to be."""
    zones = zones_in_force(network, traveller)
    delayed = {
        name: (each.kind, each.delay)
        for name, each in components(network, traveller).items()
        if each.delay
    }
    parts = [
        [
            [value_at(profile, zone) for zone in zones]
            for profile in (delay.mean, delay.sd, delay.own_sd)
        ]
        for _, delay in delayed.values()
    ]
    held = [beliefs.get(kind) for kind, _ in delayed.values()]
    factors = np.array(
        [(each.mean, each.sd, each.sd) if each else (1, 1, 1) for each in held]
    ).reshape(-1, 3, 1)
    mean, sd, own_sd = (np.array(parts, np.float64).reshape(-1, 3, len(zones)) * factors).transpose(
        1, 0, 2
    )
    return Moments(names=tuple(delayed), zones=zones, mean=mean, sd=sd, own_sd=own_sd)
