"""Support points of the user's own, as a CSV."""

import csv
from array import array
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np

from dayweave.errors import InputError
from dayweave.formats.csv_tables import Row, read_rows
from dayweave.model.clock import clock
from dayweave.model.fields import did_you_mean
from dayweave.model.support import MOST_DELAY, SupportPoints, size_fault, whole_minutes
from dayweave.model.uncertainty import MOST_POINTS

COLUMNS = ("point", "probability", "component", "zone", "minutes")


class _Cells:
    """A file's delays, as compact columns."""

    def __init__(self) -> None:
        self.line = array("i")
        self.point = array("i")
        self.component = array("i")
        self.zone = array("i")  # the minute at which it starts
        self.minutes = array("d")


def read_support(
    path: Path, zones: Sequence[int] | None, known: Collection[str] | None
) -> SupportPoints:
    """A user's own points, whose zones and components must be among any that are given here."""
    probabilities: dict[str, float] = {}
    points: dict[str, int] = {}
    components: dict[str, int] = {}
    starts: dict[str, int] = {}
    cells = _Cells()
    for row in read_rows(path, COLUMNS):
        component = row["component"]
        _note_probability(row, probabilities)
        point = points.setdefault(row["point"], len(points))
        if not (component or row["zone"] or row["minutes"]):
            continue
        if component not in components:
            _check_component(row, known)
            components[component] = len(components)
        if row["zone"] not in starts:
            starts[row["zone"]] = _zone(row, zones)
        if not 0 <= (minutes := row.number("minutes")) <= MOST_DELAY:
            raise row.fault(
                "minutes",
                f"{row['minutes']} is out of range; a delay is from 0 to {MOST_DELAY} minutes",
            )
        cells.line.append(row.line)
        cells.point.append(point)
        cells.component.append(components[component])
        cells.zone.append(starts[row["zone"]])
        cells.minutes.append(minutes)
    if (repeat := _first_contradiction(cells)) is not None:
        point_name = list(points)[cells.point[repeat]]
        component = list(components)[cells.component[repeat]]
        problem = f"point {point_name} already has another delay for {component} then; keep one"
        raise InputError(f"{path}, line {cells.line[repeat]}: minutes: {problem}")
    total = sum(probabilities.values())
    if abs(total - 1) > min(0.05, max(0.011, 0.005 * len(probabilities))):
        raise InputError(f"{path}: probability: the points sum to {total:.6g}; make them sum to 1")
    zones = sorted(set(starts.values())) if zones is None else zones
    shares = np.array(list(probabilities.values())) / total
    is_likely = shares > 0
    shape = int(is_likely.sum()), len(components), len(zones)
    if fault := size_fault(*shape):
        raise InputError(f"{path}: {fault}")
    delays = np.zeros(shape, np.int16)
    kept = is_likely[cells.point]
    where = (
        (np.cumsum(is_likely) - 1)[cells.point],
        cells.component,
        np.searchsorted(zones, cells.zone),
    )
    delays[tuple(np.asarray(axis)[kept] for axis in where)] = whole_minutes(
        np.asarray(cells.minutes)[kept]
    )
    return SupportPoints(
        probabilities=shares[is_likely],
        components=tuple(components),
        zones=tuple(zones),
        minutes=delays,
    )


def _first_contradiction(cells: _Cells) -> int | None:
    """The first cell that gives a delay again, and differently."""
    keys = [np.asarray(column) for column in (cells.zone, cells.component, cells.point)]
    order = np.lexsort(keys)
    is_repeat = np.all([np.diff(key[order]) == 0 for key in keys], axis=0)
    contradictions = order[1:][is_repeat & (np.diff(np.asarray(cells.minutes)[order]) != 0)]
    return int(contradictions.min()) if len(contradictions) else None


def _note_probability(row: Row, probabilities: dict[str, float]) -> None:
    point = row["point"]
    if not point:
        raise row.fault("point", "this is empty; name the point on every row")
    if point in probabilities and not row["probability"]:
        return
    if not 0 <= (probability := row.number("probability")) <= 1:
        raise row.fault(
            "probability", f"{row['probability']} is out of range; write a number from 0 to 1"
        )
    if abs(probabilities.setdefault(point, probability) - probability) > 1e-9:
        raise row.fault(
            "probability",
            f"point {point} had {probabilities[point]:g} above; give it one probability",
        )
    if len(probabilities) > MOST_POINTS:
        raise row.fault("point", f"there are more than {MOST_POINTS:,} points; use fewer")


def _check_component(row: Row, known: Collection[str] | None) -> None:
    name = row["component"]
    if not name.startswith(("route:", "line:", "activity:")):
        raise row.fault(
            "component",
            f"'{name}' is not a component; write route:ID, line:ID:K or activity:ID@PLACE",
        )
    if known is not None and name not in known and not name.startswith("activity:"):
        raise row.fault("component", f"'{name}' is not in the network; {did_you_mean(name, known)}")


def _zone(row: Row, zones: Sequence[int] | None) -> int:
    minute = row.time("zone")
    if zones is not None and minute not in zones:
        starts = ", ".join(map(clock, zones))
        raise row.fault(
            "zone", f"no zone starts at {clock(minute)}; use one of {starts}, or add it to `zones`"
        )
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
            rows = [
                (support.components[c], zones[z], str(day[c, z]))
                for c, z in np.argwhere(day).tolist()
            ]
            writer.writerows((point, probability, *row) for row in rows or [("", "", "")])
