"""From records of travel times to settings and support points."""

import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from dayweave.errors import InputError
from dayweave.formats.reading import Source, read
from dayweave.formats.support_csv import write_support
from dayweave.formats.text import File, keep_apart, writing
from dayweave.formats.travel_times import Observation, read_records
from dayweave.formats.yaml_writing import to_yaml
from dayweave.model.clock import clock, parse_date, parse_time
from dayweave.model.fields import did_you_mean
from dayweave.model.network import Network
from dayweave.model.problem import route_component, zones_in_force
from dayweave.model.support import SupportPoints, whole_minutes, zone_of
from dayweave.progress import log
from dayweave.results.figures import Fitted
from dayweave.uncertainty import fitting
from dayweave.uncertainty.components import Floats

_FEWEST_DAYS = 3
_FREE_PERCENTILE = 1
_MOST_CELLS = 50_000_000


def fit_travel_times(
    records: File,
    output: File | None,
    *,
    support_points: File | None,
    network: Source | None,
    mode: str,
    zones: Sequence[str],
    weekends: bool,
    exclude: Sequence[str | datetime.date],
    day_first: bool | None,
) -> Fitted:
    """What `dayweave.fit` does with a CSV of travel times."""
    path = Path(records)
    keep_apart(path, output, support_points)
    trips = read_records(
        path, weekends, {parse_date(each, "exclude") for each in exclude}, day_first
    )
    dates, day = np.unique([trip.date.toordinal() for trip in trips], return_inverse=True)
    if len(dates) < _FEWEST_DAYS:
        raise InputError(
            f"{path}: has trips on {len(dates)} of the days wanted; "
            f"a fit needs at least {_FEWEST_DAYS}"
        )
    city = read(Network, network).model if network is not None else None
    starts = _zones(zones, city, trips)
    series: dict[tuple[str, str], int] = {}
    keys = _series(trips, city, mode.lower(), path)
    number = np.array([series.setdefault(key, len(series)) for key in keys])
    if len(dates) * len(series) * len(starts) > _MOST_CELLS:
        raise InputError(
            f"{path}: days × routes × zones is over {_MOST_CELLS:,}; "
            "keep fewer routes, or give --zones"
        )
    minutes = np.array([trip.minutes for trip in trips])
    free, usual = _free_minutes(trips, minutes, number, list(series), city)
    found = fitting.fit(
        day,
        number,
        zone_of(starts, np.array([t.minute for t in trips])),
        minutes / free - 1,
        starts,
    )

    def delay(rows: list[int], times: float, digits: int) -> dict[str, Any]:
        parts = {"mean": found.mean[rows].mean(axis=0)}
        parts |= {
            name: np.sqrt((getattr(found, name)[rows] ** 2).mean(axis=0))
            for name in ("sd", "own_sd")
        }
        rounded = {
            name: np.round(times * values, digits).tolist() for name, values in parts.items()
        }
        return {
            name: dict(zip(map(clock, starts), row, strict=True))
            for name, row in rounded.items()
            if any(row)
        }

    routes = {route: row for (route, _), row in series.items() if route}
    modes = sorted({kind for _, kind in series} - {"walk"})
    settings = {
        "zones": [clock(start) for start in starts],
        "uncertainty": {"model": "structured"}
        | {k: round(float(v), 3) for k, v in found.dependence.items()},
        "delays": {
            kind: delay([row for key, row in series.items() if key[1] == kind], 1, 4)
            for kind in modes
        },
        "recorded_days": dict.fromkeys(modes, len(dates)),
        "route_delays": {route: delay([row], usual[row], 2) for route, row in routes.items()},
    }
    if support_points is not None:
        if not routes:
            raise InputError(
                f"{path}: support points are for routes; name each trip's in a column `route`"
            )
        days = whole_minutes((found.days * usual[:, None])[:, list(routes.values())])
        shares = np.full(len(dates), 1 / len(dates))
        with writing(Path(support_points)) as file:
            write_support(
                SupportPoints(
                    probabilities=shares,
                    components=tuple(map(route_component, routes)),
                    zones=starts,
                    minutes=days,
                ),
                file,
            )
    if output is not None:
        with writing(Path(output)) as file:
            file.write_text(to_yaml(settings), encoding="utf-8")
    counted_from = {
        route or kind: round(float(usual[row]), 2) for (route, kind), row in series.items()
    }
    return Fitted(days=len(dates), trips=len(trips), free_minutes=counted_from, settings=settings)


def _zones(given: Sequence[str], city: Network | None, trips: list[Observation]) -> tuple[int, ...]:
    try:
        starts = {parse_time(zone) for zone in given}
    except ValueError as error:
        raise InputError(f"zones: {error}") from None
    return tuple(
        sorted(
            starts or (zones_in_force(city) if city else {trip.minute // 60 * 60 for trip in trips})
        )
    )


def _series(
    trips: list[Observation], city: Network | None, mode: str, path: Path
) -> list[tuple[str, str]]:
    """Each trip's route and mode.

    A route has one mode: the network's, or else the first that is given for it.
    """
    modes = {trip.route: trip.mode for trip in reversed(trips) if trip.mode}
    if city:
        known = {route.id: route.mode for route in city.routes}
        for route in sorted({trip.route for trip in trips} - {*known, ""}):
            log.warning(
                "%s: '%s' is not a route of %s; %s",
                path,
                route,
                city.name,
                did_you_mean(route, known),
            )
        modes |= known
    return [
        (trip.route, modes.get(trip.route, mode) if trip.route else trip.mode) for trip in trips
    ]


def _free_minutes(
    trips: list[Observation],
    minutes: Floats,
    number: Any,
    series: list[tuple[str, str]],
    city: Network | None,
) -> tuple[Floats, Floats]:
    """The undisturbed minutes of each trip, and of each series."""
    known = {route.id: route.minutes for route in city.routes} if city else {}
    free = np.array([trip.free_minutes or np.nan for trip in trips])
    usual = np.empty(len(series))
    order = np.argsort(number, kind="stable")
    for row, members in enumerate(np.split(order, np.cumsum(np.bincount(number))[:-1])):
        given = free[members][np.isfinite(free[members])]
        guess = (
            np.median(given) if len(given) else np.percentile(minutes[members], _FREE_PERCENTILE)
        )
        usual[row] = known.get(series[row][0], guess)
    on_network = np.array([route in known for route, _ in series])[number]
    return np.where(np.isfinite(free) & ~on_network, free, usual[number]), usual
