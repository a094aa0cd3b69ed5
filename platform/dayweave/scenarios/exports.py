"""A scenario's current plans, as files for other tools."""

import csv
import gzip
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any

from dayweave.errors import InputError
from dayweave.formats.csv_tables import guarded
from dayweave.formats.text import writing
from dayweave.model import polyline
from dayweave.results.plan import Plan
from dayweave.results.rows import STEP_COLUMNS, step_rows

_SUFFIXES = (".csv", ".parquet", ".geojson", ".xml")


def export_plans(plans: Iterable[Plan], path: Path, crs: str | None) -> None:
    """The file's suffix gives its format, and `.gz` may follow that of a text file."""
    zipped = path.suffix.lower() == ".gz"
    suffix = (path.with_suffix("") if zipped else path).suffix.lower()
    if suffix not in _SUFFIXES or (zipped and suffix == ".parquet"):
        raise InputError(
            f"{path}: give the file one of the endings {', '.join(_SUFFIXES)} or .xml.gz"
        )
    if crs and suffix != ".xml":
        raise InputError(
            "--crs is for MATSim's .xml; the other formats have latitude and longitude"
        )
    rows = (row for plan in plans for row in step_rows(plan))
    with writing(path) as draft:
        if suffix == ".parquet":
            import polars

            with draft.open("wb") as binary:
                polars.DataFrame(rows, schema=STEP_COLUMNS).write_parquet(binary)
            return
        with (
            gzip.open(draft, "wt", encoding="utf-8", newline="")
            if zipped
            else draft.open("w", -1, "utf-8", newline="") as file
        ):
            if suffix == ".csv":
                writer = csv.writer(file)
                writer.writerow(STEP_COLUMNS)
                writer.writerows(map(guarded, row.values()) for row in rows)
            elif suffix == ".geojson":
                _write_geojson(plans, file)
            else:
                from dayweave_loaders.matsim.writing import write_matsim

                write_matsim(plans, file, crs)


def _write_geojson(plans: Iterable[Plan], file: IO[str]) -> None:
    file.write('{"type": "FeatureCollection", "features": [')
    for number, feature in enumerate(feature for plan in plans for feature in _features(plan)):
        file.write(("," if number else "") + "\n" + json.dumps(feature, ensure_ascii=False))
    file.write("\n]}\n")


def _features(plan: Plan) -> Iterator[dict[str, Any]]:
    """A line for each trip's step and a point for each other one; no geometry where a place has no
    coordinates.
    """
    for step, row in zip(plan.steps, step_rows(plan), strict=True):
        ends = [[row[f"{end}_lon"], row[f"{end}_lat"]] for end in ("from", "to")]
        geometry: dict[str, Any] | None = None
        if step.shape:
            geometry = {
                "type": "LineString",
                "coordinates": polyline.decode(step.shape)[:, ::-1].tolist(),
            }
        elif None not in (*ends[0], *ends[1]):
            geometry = {
                "type": "LineString" if step.mode else "Point",
                "coordinates": ends if step.mode else ends[0],
            }
        yield {"type": "Feature", "geometry": geometry, "properties": row}
