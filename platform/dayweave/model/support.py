"""Support points: possible days, each with a delay for every uncertain component in every time zone."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

MOST_DELAY = 1440


@dataclass(frozen=True, eq=False)
class SupportPoints:
    """`minutes` is indexed by point, component and zone. A component that is not listed is never delayed."""

    probabilities: NDArray[np.float64]
    components: tuple[str, ...]
    zones: tuple[int, ...]
    minutes: NDArray[np.int16]

    def __len__(self) -> int:
        return len(self.probabilities)

    @cached_property
    def index(self) -> dict[str, int]:
        """Each component's position."""
        return {name: position for position, name in enumerate(self.components)}

    def of(self, component: str) -> NDArray[np.int16]:
        """One component's delays, by point and zone."""
        if component in self.index:
            return self.minutes[:, self.index[component]]
        return np.zeros((len(self), len(self.zones)), np.int16)

    def fitted(self, components: Collection[str], zones: Sequence[int]) -> "SupportPoints":
        """The same days for only these components, on zones that include the present ones; the rest are zero."""
        kept = [position for position, name in enumerate(self.components) if name in components]
        minutes = np.zeros((len(self), len(kept), len(zones)), np.int16)
        minutes[:, :, [zones.index(zone) for zone in self.zones]] = self.minutes[:, kept]
        return SupportPoints(self.probabilities, tuple(self.components[at] for at in kept), tuple(zones), minutes)


def zone_of(zones: Sequence[int], minutes: NDArray[np.integer]) -> NDArray[np.intp]:
    """The zone that holds each minute. The first reaches back and the last goes on."""
    return np.maximum(np.searchsorted(zones, minutes, side="right") - 1, 0)


def whole_minutes(delays: NDArray[np.floating]) -> NDArray[np.int16]:
    """Delays rounded half up."""
    return np.asarray(np.floor(np.clip(delays, 0, MOST_DELAY) + 0.5), np.int16)
