"""Gathers the tables of one or more feeds into a timetable."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from dayweave.city.fares import Fare, FaresV2
from dayweave.city.geometry import Array, Box, LatLon, offsets
from dayweave.city.timetable import NO_DIRECTION, FeedRoute, Stop, Timetable, Transfer
from dayweave.errors import InputError
from dayweave_loaders.gtfs import values
from dayweave_loaders.gtfs.agencies import read_agencies, stop_timezone
from dayweave_loaders.gtfs.fares_v1 import lowest_fares, read_fares_v1
from dayweave_loaders.gtfs.fares_v2 import Numbers, read_fares_v2
from dayweave_loaders.gtfs.files import Feed
from dayweave_loaders.gtfs.shapes import Courses
from dayweave_loaders.gtfs.stations import Stations
from dayweave_loaders.gtfs.stop_times import read_stop_times

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ENDS = ("from", "to")
_SHORTEST_HEADWAY = 10
_YES, _NO = 1, 2  # of bikes_allowed, wheelchair_accessible and wheelchair_boarding
_DIRECTIONS = {"0": 0, "1": 1}
_Numbers = dict[str, int]


class _Trip(NamedTuple):
    id: str
    block: str
    service: int
    headway: int
    times: Array
    bikes: bool
    inaccessible: bool
    course: int
    sequences: Array
    direction: int


class Builder:
    """Numbers things across feeds, so that each feed's ids stay its own."""

    def __init__(self, dropped: Counter[str], box: Box | None) -> None:
        self._dropped = dropped
        self._box = box
        self._stops: list[Stop] = []
        self._positions: list[LatLon] = []
        self._inaccessible_stops: list[int] = []
        self._stations = Stations(dropped)
        self._courses = Courses(dropped)
        self._routes: list[FeedRoute] = []
        self._services: list[str] = []
        self._weeks: list[tuple[int, int, int]] = []
        self._exceptions: dict[tuple[int, int], bool] = {}
        self._lines: dict[tuple[int, str, bytes], list[_Trip]] = defaultdict(list)
        self._transfers: list[Transfer] = []
        self._fares: list[Fare] = []
        self._fares_v2: list[FaresV2] = []
        self._route_agency: list[str] = []

    def add(self, feed: Feed) -> None:
        """Take in a feed, which must have at least one trip that runs."""
        stops = self._add_stops(feed)
        routes = self._add_routes(feed)
        services = self._add_services(feed)
        for found, name in (
            (stops, "stops.txt"),
            (routes, "routes.txt"),
            (services, "calendar(_dates).txt"),
        ):
            if not found:
                raise InputError(
                    f"{feed.path}: {name} is missing or has no usable row; fetch the whole feed"
                )
        lines = len(self._lines)
        before = self._dropped.copy()
        self._add_trips(feed, stops, routes, services)
        if len(self._lines) == lines:
            faults = ", ".join(
                f"{count} {reason}" for reason, count in (self._dropped - before).items()
            )
            problem = (
                "trips.txt and stop_times.txt give no usable trip "
                f"({faults or 'they are missing or empty'})"
            )
            raise InputError(f"{feed.path}: {problem}; check the feed with a GTFS validator")
        self._add_transfers(feed, stops, routes)
        numbers = Numbers(stops=stops, routes=routes, services=services)
        if fares := read_fares_v2(feed, numbers, self._dropped):
            self._fares_v2.append(fares)

    def _add_stops(self, feed: Feed) -> _Numbers:
        optional = (
            "stop_name",
            "location_type",
            "parent_station",
            "platform_code",
            "zone_id",
            "wheelchair_boarding",
            "stop_timezone",
            "stop_access",
        )
        rows = {
            row["stop_id"]: row
            for row in feed.rows("stops.txt", ("stop_id", "stop_lat", "stop_lon"), optional)
        }
        numbers: _Numbers = {}
        for name, row in rows.items():
            if values.whole(row["location_type"]) > 1:  # entrances and the insides of stations
                continue
            station = rows.get(row["parent_station"], row)
            if not (position := values.position(row) or values.position(station)):
                self._dropped["stops without a position"] += 1
                continue
            numbers[name] = len(self._stops)
            boarding = values.whole(row["wheelchair_boarding"])
            if (boarding or values.whole(station["wheelchair_boarding"])) == _NO:
                self._inaccessible_stops.append(numbers[name])
            title = row["stop_name"] or station["stop_name"] or name
            platform = row["platform_code"]
            self._stops.append(
                Stop(
                    feed=feed.name,
                    id=name,
                    name=title,
                    platform=platform,
                    zone=row["zone_id"],
                    station=-1,
                )
            )
            if zone := stop_timezone(row, station, self._dropped):
                self._stops[-1]["timezone"] = zone
            self._positions.append(position)
        for name, number in numbers.items():
            self._stops[number]["station"] = numbers.get(rows[name]["parent_station"], -1)
        self._stations.add(feed, rows, numbers)
        return numbers

    def _add_routes(self, feed: Feed) -> _Numbers:
        listed = read_agencies(feed, self._dropped)
        agencies = {row["agency_id"]: row for row in listed}
        optional = ("route_type", "route_short_name", "route_long_name", "agency_id")
        rows = feed.rows("routes.txt", ("route_id",), optional)
        agency_ids = {row["route_id"]: row["agency_id"] for row in rows}
        fares = read_fares_v1(feed, agency_ids, self._dropped)
        self._fares += fares
        lowest = lowest_fares(fares, agency_ids)
        numbers: _Numbers = {}
        for row in rows:
            self._route_agency.append(row["agency_id"])
            agency = agencies.get(row["agency_id"], listed[0] if listed else {})
            kind = values.whole(row["route_type"], 3)
            numbers[row["route_id"]] = len(self._routes)
            self._routes.append(
                FeedRoute(
                    feed=feed.name,
                    id=row["route_id"],
                    name=row["route_short_name"] or row["route_long_name"] or row["route_id"],
                    long_name=row["route_long_name"],
                    agency=agency.get("agency_name", ""),
                    timezone=agency.get("agency_timezone", ""),
                    type=kind,
                    mode=values.mode_of(kind),
                    fare=lowest[row["route_id"]],
                    agency_id=agency.get("agency_id", ""),
                )
            )
        return numbers

    def _add_services(self, feed: Feed) -> _Numbers:
        numbers: _Numbers = {}

        def service(name: str) -> int:
            if name not in numbers:
                numbers[name] = len(self._services)
                self._services.append(name)
                self._weeks.append((0, 0, 0))
            return numbers[name]

        for row in feed.rows("calendar.txt", ("service_id", "start_date", "end_date", *_WEEKDAYS)):
            first = values.day(row["start_date"])
            last = values.day(row["end_date"])
            if first and last and first <= last:
                weekdays = sum(
                    1 << bit for bit, name in enumerate(_WEEKDAYS) if values.whole(row[name]) == 1
                )
                self._weeks[service(row["service_id"])] = (first, last, weekdays)
            else:
                self._dropped["calendar rows that cannot be read"] += 1
        for row in feed.rows("calendar_dates.txt", ("service_id", "date", "exception_type")):
            if (day := values.day(row["date"])) and (
                kind := values.whole(row["exception_type"])
            ) in (1, 2):
                self._exceptions[service(row["service_id"]), day] = kind == 1
            else:
                self._dropped["calendar rows that cannot be read"] += 1
        return numbers

    def _add_trips(self, feed: Feed, stops: _Numbers, routes: _Numbers, services: _Numbers) -> None:
        optional = (
            "trip_headsign",
            "block_id",
            "bikes_allowed",
            "wheelchair_accessible",
            "shape_id",
            "direction_id",
        )
        rows = feed.rows("trips.txt", ("trip_id", "route_id", "service_id"), optional)
        trips = {row["trip_id"]: row for row in rows}
        runs = self._frequencies(feed)
        stop_at = np.array(self._positions)
        inside = self._box.holds(*stop_at.T) if self._box else np.ones(len(stop_at), bool)
        self._courses.begin(feed)
        for trip in read_stop_times(feed, stops, stop_at, self._dropped):
            name, calls, times, *_ = trip
            row = trips.get(name)
            if row is None or row["route_id"] not in routes:
                self._dropped["trips missing from trips.txt or with an unknown route"] += 1
            elif row["service_id"] not in services:
                self._dropped["trips whose service has no dates"] += 1
            elif not inside[calls[:, 0]].any():
                self._dropped["trips that stay outside --bbox"] += 1
            else:
                headsign = row["trip_headsign"] or self._stops[calls[-1, 0]]["name"]
                line = self._lines[routes[row["route_id"]], headsign, calls.tobytes()]
                course = self._courses.of(row["shape_id"], trip, stop_at)
                for start, headway in runs.get(name, {times[0, 1]: 0}).items():
                    shifted = times + (start - times[0, 1])
                    line.append(
                        _Trip(
                            id=name,
                            block=row["block_id"],
                            service=services[row["service_id"]],
                            headway=headway,
                            times=shifted,
                            bikes=values.whole(row["bikes_allowed"]) == _YES,
                            inaccessible=values.whole(row["wheelchair_accessible"]) == _NO,
                            course=course,
                            sequences=trip.sequences,
                            direction=_DIRECTIONS.get(row["direction_id"], NO_DIRECTION),
                        )
                    )

    def _frequencies(self, feed: Feed) -> dict[str, dict[int, int]]:
        """For each repeated trip, its starts, each with the headway if the start is not exact."""
        runs: dict[str, dict[int, int]] = defaultdict(dict)
        for row in feed.rows(
            "frequencies.txt",
            ("trip_id", "start_time", "end_time", "headway_secs"),
            ("exact_times",),
        ):
            start = values.seconds(row["start_time"])
            end = values.seconds(row["end_time"])
            every = values.whole(row["headway_secs"])
            if start is None or end is None or end < start or every < _SHORTEST_HEADWAY:
                self._dropped["frequencies that cannot be read"] += 1
            else:
                headway = 0 if row["exact_times"] == "1" else every
                runs[row["trip_id"]] |= dict.fromkeys(
                    range(start, max(end, start + 1), every), headway
                )
        return runs

    def _add_transfers(self, feed: Feed, stops: _Numbers, routes: _Numbers) -> None:
        columns = tuple(f"{end}_{what}_id" for end in _ENDS for what in ("stop", "route", "trip"))
        for row in feed.rows("transfers.txt", (), (*columns, "transfer_type", "min_transfer_time")):
            try:
                transfer = Transfer(
                    stops=[stops[name] if (name := row[f"{end}_stop_id"]) else -1 for end in _ENDS],
                    routes=[
                        routes[name] if (name := row[f"{end}_route_id"]) else -1 for end in _ENDS
                    ],
                    trips=[row[f"{end}_trip_id"] for end in _ENDS],
                    type=values.whole(row["transfer_type"]),
                    seconds=values.whole(row["min_transfer_time"]),
                )
            except KeyError:
                self._dropped["transfers with an unknown stop or route"] += 1
            else:
                self._transfers.append(transfer)

    def timetable(self) -> Timetable:
        """Everything added so far."""
        calls = [np.frombuffer(packed, np.int32).reshape(-1, 3) for _, _, packed in self._lines]
        lines = [
            sorted(line, key=lambda trip: (trip.times[0, 1], trip.id))
            for line in self._lines.values()
        ]
        trips = [trip for line in lines for trip in line]
        exceptions = [(*when, runs) for when, runs in self._exceptions.items()]
        return Timetable(
            stops=self._stops,
            stop_at=np.array(self._positions),
            routes=self._routes,
            line_route=np.array([route for route, _, _ in self._lines], np.int32),
            line_headsign=[headsign for _, headsign, _ in self._lines],
            line_calls=offsets([len(line) for line in calls]),
            calls=np.concatenate(calls),
            line_trips=offsets([len(line) for line in lines]),
            line_times=offsets([len(line) * len(line[0].times) for line in lines]),
            times=np.concatenate([trip.times for trip in trips]).astype(np.int32),
            trip_id=[trip.id for trip in trips],
            trip_block=[trip.block for trip in trips],
            trip_service=np.array([trip.service for trip in trips], np.int32),
            trip_headway=np.array([trip.headway for trip in trips], np.int32),
            service_id=self._services,
            service_weeks=np.array(self._weeks, np.int64),
            service_exceptions=np.array(exceptions, np.int64).reshape(-1, 3),
            transfers=self._transfers,
            fares=self._fares,
            fares_v2=self._fares_v2,
            route_agency=self._route_agency,
            bike_trips=np.flatnonzero([trip.bikes for trip in trips]).astype(np.int32),
            inaccessible_trips=np.flatnonzero([trip.inaccessible for trip in trips]).astype(
                np.int32
            ),
            inaccessible_stops=np.array(self._inaccessible_stops, np.int32),
            trip_course=np.array([trip.course for trip in trips], np.int32),
            sequences=np.concatenate([trip.sequences for trip in trips]),
            trip_direction=np.array([trip.direction for trip in trips], np.int32),
            **self._courses.fields(),
            **self._stations.fields(len(self._stops)),
        )
