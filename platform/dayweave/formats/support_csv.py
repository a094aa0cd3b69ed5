"""Support points of the user's own, as a CSV."""

import csv
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np

from dayweave.errors import InputError
from dayweave.formats.csv_tables import Row, read_rows
from dayweave.model.clock import clock, parse_time
from dayweave.model.fields import did_you_mean
from dayweave.model.support import MOST_DELAY, SupportPoints, whole_minutes
from dayweave.model.uncertainty import MOST_POINTS

COLUMNS = ("point", "probability", "component", "zone", "minutes")
_MOST_VALUES = 200_000_000


def read_support(path: Path, zones: Sequence[int] | None, known: Collection[str] | None) -> SupportPoints:
    """Read a user's own points. Their zones, routes and lines must be among `zones` and `known`, if those are given."""
    probabilities: dict[str, float] = {}
    components: dict[str, int] = {}
    starts: dict[str, int] = {}
    delays: dict[tuple[str, int, int], float] = {}
    for row in read_rows(path, COLUMNS):
        point, component = row["point"], row["component"]
        _note_probability(row, probabilities)
        if not (component or row["zone"] or row["minutes"]):
            continue
        if component not in components:
            _check_component(row, known)
            components[component] = len(components)
        if row["zone"] not in starts:
            starts[row["zone"]] = _zone(row, zones)
        if not 0 <= (minutes := row.number("minutes")) <= MOST_DELAY:
            raise row.fault("minutes", f"{row['minutes']} is out of range; a delay is from 0 to {MOST_DELAY} minutes")
        if delays.setdefault((point, components[component], starts[row["zone"]]), minutes) != minutes:
            raise row.fault("minutes", f"point {point} already has another delay for {component} then; keep one")
    total = sum(probabilities.values())
    if abs(total - 1) > min(0.05, max(0.011, 0.005 * len(probabilities))):
        raise InputError(f"{path}: probability: the points sum to {total:.6g}; make them sum to 1")
    zones = sorted(set(starts.values())) if zones is None else zones
    likely = {point: index for index, point in enumerate(p for p, share in probabilities.items() if share > 0)}
    if len(likely) * len(components) * len(zones) > _MOST_VALUES:
        raise InputError(f"{path}: points × components × zones is over {_MOST_VALUES:,}; use fewer")
    values = np.zeros((len(likely), len(components), len(zones)))
    for (point, position, zone), minutes in delays.items():
        if point in likely:
            values[likely[point], position, zones.index(zone)] = minutes
    shares = np.array([probabilities[point] for point in likely]) / total
    return SupportPoints(shares, tuple(components), tuple(zones), whole_minutes(values))


def _note_probability(row: Row, probabilities: dict[str, float]) -> None:
    point = row["point"]
    if not point:
        raise row.fault("point", "this is empty; name the point on every row")
    if point in probabilities and not row["probability"]:
        return
    if not 0 <= (probability := row.number("probability")) <= 1:
        raise row.fault("probability", f"{row['probability']} is out of range; write a number from 0 to 1")
    if abs(probabilities.setdefault(point, probability) - probability) > 1e-9:
        raise row.fault("probability", f"point {point} had {probabilities[point]:g} above; give it one probability")
    if len(probabilities) > MOST_POINTS:
        raise row.fault("point", f"there are more than {MOST_POINTS:,} points; use fewer")


def _check_component(row: Row, known: Collection[str] | None) -> None:
    name = row["component"]
    if not name.startswith(("route:", "line:", "activity:")):
        raise row.fault("component", f"'{name}' is not a component; write route:ID, line:ID:K or activity:ID@PLACE")
    if known is not None and name not in known and not name.startswith("activity:"):
        raise row.fault("component", f"'{name}' is not in the network; {did_you_mean(name, known)}")


def _zone(row: Row, zones: Sequence[int] | None) -> int:
    try:
        minute = parse_time(row["zone"])
    except ValueError as error:
        raise row.fault("zone", str(error)) from None
    if zones is not None and minute not in zones:
        starts = ", ".join(map(clock, zones))
        raise row.fault("zone", f"no zone starts at {clock(minute)}; use one of {starts}, or add it to `zones`")
    return minute


def write_support(support: SupportPoints, path: Path) -> None:
    """Write the form that `read_support` reads."""
    zones = [clock(zone) for zone in support.zones]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(COLUMNS)
        for point, (probability, day) in enumerate(
            zip(support.probabilities.tolist(), support.minutes, strict=True), 1
        ):
            rows = [(support.components[c], zones[z], str(day[c, z])) for c, z in np.argwhere(day).tolist()]
            writer.writerows((point, probability, *row) for row in rows or [("", "", "")])
