"""Puts a scenario's lateness, and what live data says of today, on the lines of a choice set."""

from collections.abc import Iterator
from datetime import date
from functools import cached_property, partial

from dayweave.choice_set.unpriced import UPSTREAM, UnpricedLine
from dayweave.city.city import City
from dayweave.model.late_lines import Published, running_late, running_live
from dayweave.model.network import Line
from dayweave.model.settings import Settings
from dayweave.routing.transit.service import service_on
from dayweave.uncertainty.today import Today, UnderWay

_OF_LATE = 30  # minutes for which a trip that is over still says something of today


class LateRunning:
    """For one city, date and settings."""

    def __init__(self, city: City, settings: Settings, day: date) -> None:
        self._city = city
        self._day = day
        self.lateness = settings.lateness_in_force()

    def holds_for(self, line: UnpricedLine) -> bool:
        """Trips without fixed times cannot be late."""
        return line.mode in self.lateness and not line.headway

    def applied(self, line: Line, unpriced: UnpricedLine) -> Line:
        """A line with each of its trips late by itself."""
        assert self._city.timetable is not None
        stops = self._city.timetable.stops
        ids = [None if stop == UPSTREAM else stops[stop]["id"] for stop in unpriced.feed_stops]
        published = Published(name=unpriced.route_name, stop_ids=ids)
        lateness = self.lateness[line.mode]
        if predicted := unpriced.predicted:
            return running_live(line, lateness, published, predicted.at, predicted.late)
        if self._city.live is None:
            return running_late(line, lateness, published)
        today = partial(self._today.shifts, line.mode, published.name)
        return running_late(line, lateness, published, today)

    @cached_property
    def _today(self) -> Today:
        return Today(self.lateness, self._under_way())

    def _under_way(self) -> Iterator[UnderWay]:
        """Each trip with live data, at the last stop that it has left."""
        service = service_on(self._city, self._day, until=0)
        if service is None or service.now is None:
            return
        for pattern in service.patterns:
            leaving = pattern.times[0, :, 1]
            is_of_late = leaving[0] <= service.now <= leaving[-1] + _OF_LATE
            if pattern.scheduled is not None and pattern.onward < 0 and is_of_late:
                call = int(leaving.searchsorted(service.now, side="right")) - 1
                due = pattern.scheduled[0, :, 1].tolist()
                route = service.timetable.routes[service.timetable.line_route[pattern.line]]
                yield UnderWay(
                    mode=route["mode"],
                    line=route["name"].strip(),
                    leaves=due[0],
                    running=due[call] - due[0],
                    late=int(leaving[call]) - due[call],
                )
