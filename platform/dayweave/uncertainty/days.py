"""A problem's delay model: as many fresh days as are wanted, given the delays seen so far."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dayweave.errors import InputError
from dayweave.kernels.arrays import ByDay, ByItem, ByStop, ByTrip, ByZone, Int16, Int64
from dayweave.model.network import Network
from dayweave.model.problem import Seen
from dayweave.model.support import SupportPoints, whole_minutes, zone_of
from dayweave.model.traveller import Traveller
from dayweave.model.uncertainty import Uncertainty
from dayweave.uncertainty.components import Floats, moments
from dayweave.uncertainty.noise import Whole
from dayweave.uncertainty.on_demand import LARGEST_DRAW, OnDemand
from dayweave.uncertainty.structured import Structured
from dayweave.uncertainty.trips import Draw, TripModel, draw, first_draw
from dayweave.uncertainty.truncated import Truncated

# Streams of days that have nothing to do with each other. Those of `simulate --seed` come after
# these.
POINTS, REFERENCE, VALIDATION, SIMULATION = range(4)

MOST_FRESH_DELAYS = 1_000_000_000  # days × components × zones
_VALUES_AT_ONCE = 10_000_000


def in_batches(count: int, values_each: int) -> list[Whole]:
    """The numbers below `count`, so many at a time that their values stay within bounds."""
    return np.array_split(np.arange(count), min(count, 1 + count * values_each // _VALUES_AT_ONCE))


def check_days(days: int, components: int, zones: int) -> None:
    """Refuse to make more days than can be held."""
    if days * components * zones > MOST_FRESH_DELAYS:
        raise InputError(
            f"{days:,} days × {components:,} components × {zones:,} zones are over "
            f"{MOST_FRESH_DELAYS:,} delays; ask for fewer days, or use fewer zones"
        )


@dataclass(frozen=True)
class FreshDays:
    """Days to replay on, of which only the trips that a ride asks for are made."""

    delays: SupportPoints | OnDemand
    trips: TripModel
    drawn: Draw

    @property
    def zones(self) -> tuple[int, ...]:
        """The first minute of each."""
        return self.delays.zones

    def __len__(self) -> int:
        return len(self.delays)

    def of(self, component: str) -> Int16[ByDay, ByZone]:
        """One component's delays."""
        return self.delays.of(component)

    def delay(self, component: str, minutes: Int64[ByDay]) -> Int64[ByDay]:
        """A component's delay at one minute of each day."""
        return self.delays.delay(component, minutes)

    def lateness_range(self, line: str) -> tuple[int, int] | None:
        """Bounds on the lateness of a line's trips that run; None if it meets delays instead."""
        return self.trips.lateness_range(line)

    def lateness(self, line: str, trips: Int64[ByItem]) -> Int16[ByTrip, ByStop, ByDay]:
        """Of some of a line's trips."""
        return self.trips.lateness(line, self.drawn, trips)


class DayModel:
    """The traveller's `uncertainty` holds the settings."""

    def __init__(self, network: Network, traveller: Traveller, seen: Sequence[Seen] = ()) -> None:
        self.settings = Uncertainty().overridden_by(traveller.uncertainty)
        self.moments = moments(network, traveller, self.settings.beliefs)
        self.trips = TripModel(network, self.settings, seen)
        self.delays_vary = bool(self.moments.sd.any() or self.moments.own_sd.any())
        self.varies = self.delays_vary or self.trips.varies
        self.source: Structured | Truncated
        if self.settings.model == "structured":
            self.source = Structured(self.moments, network, traveller.id, self.settings)
        else:
            self.source = Truncated(self.moments, traveller.id, self.settings)
        names = self.moments.names
        zones = self.moments.zones
        self.seen = {
            (names.index(each.component), int(zone_of(zones, np.array(each.minute)))): each.delay
            for each in seen
            if each.component in names
        }

    @cached_property
    def _evidence(self) -> tuple[list[int], list[int], Floats, Floats]:
        """The rows and zones that were seen, their latent values, and the inverse of their
        covariance.
        """
        rows, zones = (list(each) for each in zip(*self.seen, strict=True))
        scores, errors = np.array(
            [self.source.score(*where, delay) for where, delay in self.seen.items()]
        ).T
        among = np.array(
            [self.source.covariance(rows, *where)[range(len(rows)), zones] for where in self.seen]
        )
        return rows, zones, scores, np.linalg.inv(among + np.diag(errors))

    def latent(
        self, stream: int, days: Whole, rows: Sequence[int], uniform: Floats | None = None
    ) -> Floats:
        """By day, component and zone.

        Each day is moved by the regression on what was seen (Matheron's rule).
        """
        latent = self.source.latent(stream, days, rows, uniform)
        if not self.seen:
            return latent
        seen_rows, zones, scores, precision = self._evidence
        surprise = (
            scores
            - self.source.latent(stream, days, seen_rows, uniform)[:, range(len(zones)), zones]
        )
        between = np.array([self.source.covariance(rows, *where) for where in self.seen])
        return latent + np.tensordot(surprise @ precision, between, 1)

    def days(
        self, stream: int, days: Whole, components: Collection[str] | None = None
    ) -> SupportPoints:
        """The delays of some components or all, on the days with these numbers in a stream."""
        rows = self._rows(self.moments.names if components is None else components)
        zones = len(self.moments.zones)
        # With the user's own matrix, days can only be made whole and all at once.
        matrix = self.settings.matrix
        check_days(len(days), len(self.moments.names if matrix else rows), zones)
        minutes = np.empty((len(days), len(rows), zones), np.int16)
        for some in in_batches(len(days), 0 if matrix else len(rows) * zones) if rows else ():
            latent = self.latent(stream, days[some], rows)
            minutes[some] = whole_minutes(self.source.delays(latent, rows))
        names = tuple(self.moments.names[row] for row in rows)
        return SupportPoints(
            probabilities=np.full(len(days), 1 / len(days)),
            components=names,
            zones=self.moments.zones,
            minutes=minutes,
        )

    def whole_days(self, stream: int, days: Whole) -> SupportPoints:
        """The same for all components, with the lateness of every trip."""
        trips = self.trips.points(draw(self.settings.seed, stream, days), matched=False)
        return replace(self.days(stream, days), trips=trips)

    def first_days(
        self, stream: int, count: int, components: Collection[str], *, on_demand: bool = True
    ) -> FreshDays:
        """A stream's first days, to replay on. Delays that are made `on_demand` take less time, and
        may be rounded otherwise than those of `days`.
        """
        delays: SupportPoints | OnDemand
        is_small = count * len(self.moments.zones) <= LARGEST_DRAW
        if on_demand and isinstance(self.source, Structured) and is_small and not self.seen:
            delays = OnDemand(self.source, stream, count, self._rows(components))
        else:
            delays = self.days(stream, np.arange(count), components)
        drawn = first_draw(self.settings.seed, stream, count)
        return FreshDays(delays=delays, trips=self.trips, drawn=drawn)

    def _rows(self, components: Collection[str]) -> list[int]:
        wanted = set(components)
        return [row for row, name in enumerate(self.moments.names) if name in wanted]
