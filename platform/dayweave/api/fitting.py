"""`fit`, on files alone."""

import datetime
from collections.abc import Sequence
from pathlib import Path

from dayweave.errors import InputError
from dayweave.formats.reading import Source
from dayweave.formats.text import File
from dayweave.results.figures import Fitted
from dayweave.scenarios.observed_running import fit_running
from dayweave.uncertainty.learning import fit_travel_times
from dayweave_loaders.observed import is_observed_running


def fit(
    records: File,
    output: File | None = None,
    *,
    support_points: File | None = None,
    network: Source | None = None,
    mode: str = "car",
    zones: Sequence[str] = (),
    weekends: bool = True,
    exclude: Sequence[str | datetime.date] = (),
    day_first: bool | None = None,
) -> Fitted:
    """Learn a scenario's settings from a CSV of observed travel times, and write them to `output`
    if that is given.

    `support_points` names a CSV for the observed days themselves. `network` gives the routes'
    undisturbed minutes, their modes and the zones; without it, those are a route's fastest trips,
    `mode`, and the hours. Gives the `settings`, the `free_minutes` that delays are counted from,
    and the numbers of `days` and `trips`.

    It also takes the scheduled and actual times of one `mode` of transit. `Connection.fit` learns
    more from those, as it has the timetable.
    """
    if not is_observed_running(Path(records)):
        return fit_travel_times(
            records,
            output,
            support_points=support_points,
            network=network,
            mode=mode,
            zones=zones,
            weekends=weekends,
            exclude=exclude,
            day_first=day_first,
        )
    if support_points is not None or network is not None or zones:
        raise InputError(
            f"{records}: holds the times of transit at stops, and --support-points, --network and "
            "--zones are for travel times; leave them out"
        )
    of_transit = None if mode == "car" else mode
    return fit_running(
        records,
        None,
        output,
        mode=of_transit,
        weekends=weekends,
        exclude=exclude,
        day_first=day_first,
    )
