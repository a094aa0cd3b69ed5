"""Support points: possible days, each with a delay for every uncertain component in every time
zone, and a lateness for every trip that is late by itself.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dayweave.kernels.arrays import (
    ByComponent,
    ByItem,
    ByMinute,
    ByPoint,
    ByStop,
    ByTrip,
    ByZone,
    Float64,
    Int16,
    Int64,
)
from dayweave.model.uncertainty import MOST_POINTS

MOST_DELAY = 1440
# In place of a trip's lateness at a stop that it does not serve. Days to replay on may have it, but
# in the points of a search such a trip is very late instead, which a file of delays can say.
CANCELLED = 10_000
MOST_DELAYS = 200_000_000  # points × components × zones
MOST_DELAYS_A_POINT = 5_000_000


@dataclass(frozen=True, eq=False)
class SupportPoints:
    """A component that is not listed is never delayed.

    The lines in `trips` meet no delays. It gives the minutes by which each of their trips is behind
    the timetable at each stop.
    """

    probabilities: Float64[ByPoint]
    components: tuple[str, ...]
    zones: tuple[int, ...]
    minutes: Int16[ByPoint, ByComponent, ByZone]
    trips: Mapping[str, Int16[ByPoint, ByTrip, ByStop]] = field(default_factory=dict)

    @staticmethod
    def undisturbed(zones: tuple[int, ...]) -> "SupportPoints":
        """One day, with no delay."""
        return SupportPoints(
            probabilities=np.ones(1),
            components=(),
            zones=zones,
            minutes=np.zeros((1, 0, len(zones)), np.int16),
        )

    def __len__(self) -> int:
        return len(self.probabilities)

    @cached_property
    def index(self) -> dict[str, int]:
        """Each component's position."""
        return {name: position for position, name in enumerate(self.components)}

    def of(self, component: str) -> Int16[ByPoint, ByZone]:
        """One component's delays."""
        if component in self.index:
            return self.minutes[:, self.index[component]]
        return np.zeros((len(self), len(self.zones)), np.int16)

    @cached_property
    def _zone_at(self) -> Int64[ByMinute]:
        return zone_of(self.zones, np.arange(self.zones[-1] + 1))

    def delay(self, component: str, minutes: NDArray[np.int64]) -> NDArray[np.int64]:
        """A component's delays at some minutes, whose first axis is the points."""
        if component not in self.index:
            return np.zeros_like(minutes)
        points = np.arange(len(self)).reshape(-1, *[1] * (minutes.ndim - 1))
        zones = self._zone_at.take(minutes, mode="clip")
        return np.asarray(self.of(component)[points, zones], np.int64)

    def lateness_range(self, line: str) -> tuple[int, int] | None:
        """The least and the most lateness of a line's trips that run, if it is among `trips`."""
        if line not in self.trips:
            return None
        minutes = self.trips[line]
        return int(minutes.min(initial=0)), int(minutes.max(initial=0, where=minutes < CANCELLED))

    def lateness(self, line: str, trips: Int64[ByItem]) -> Int16[ByTrip, ByStop, ByPoint]:
        """Of some of a line's trips."""
        return np.ascontiguousarray(self.trips[line][:, trips].transpose(1, 2, 0), np.int16)

    @property
    def calls(self) -> int:
        """How many values of lateness a point has."""
        return sum(minutes[0].size for minutes in self.trips.values())

    @property
    def values_a_point(self) -> int:
        """Those and its delays."""
        return self.calls + len(self.components) * len(self.zones)

    def joined(self, other: "SupportPoints", probabilities: Float64[ByPoint]) -> "SupportPoints":
        """These points and then some more of the same shape."""
        return SupportPoints(
            probabilities=probabilities,
            components=self.components,
            zones=self.zones,
            minutes=np.concatenate([self.minutes, other.minutes]),
            trips={line: np.vstack([own, other.trips[line]]) for line, own in self.trips.items()},
        )

    def fitted(self, components: Collection[str], zones: Sequence[int]) -> "SupportPoints":
        """The same days for only these components, on zones that include the present ones; the rest
        are zero.
        """
        kept = [position for position, name in enumerate(self.components) if name in components]
        minutes = np.zeros((len(self), len(kept), len(zones)), np.int16)
        minutes[:, :, [zones.index(zone) for zone in self.zones]] = self.minutes[:, kept]
        return SupportPoints(
            probabilities=self.probabilities,
            components=tuple(self.components[at] for at in kept),
            zones=tuple(zones),
            minutes=minutes,
            trips=self.trips,
        )


def size_fault(points: int, components: int, zones: int, calls: int = 0) -> str | None:
    """What is wrong with support points of this size, if anything, with the remedy."""
    if points > MOST_POINTS:
        return f"there are over {MOST_POINTS:,} support points; use fewer"
    sizes = f"{components:,} components × {zones:,} zones"
    if components * zones > MOST_DELAYS_A_POINT:
        return f"{sizes} are over {MOST_DELAYS_A_POINT:,} delays a point; use fewer of either"
    if calls:
        sizes = f"({sizes} + {calls:,} calls of trips)"
    if points * (components * zones + calls) > MOST_DELAYS:
        return f"{points:,} points × {sizes} are over {MOST_DELAYS:,} delays; use fewer"
    return None


def zone_of(zones: Sequence[int], minutes: NDArray[np.integer]) -> NDArray[np.intp]:
    """The zone that holds each minute. The first reaches back and the last goes on."""
    return np.maximum(np.searchsorted(zones, minutes, side="right") - 1, 0)


def whole_minutes(delays: NDArray[np.floating]) -> NDArray[np.int16]:
    """Delays rounded half up."""
    return np.asarray(np.floor(np.clip(delays, 0, MOST_DELAY) + 0.5), np.int16)
