"""A scenario's current plans, as files for other tools."""

import csv
import gzip
import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO, Any
from urllib.parse import quote

from dayweave.errors import InputError
from dayweave.formats.csv_tables import guarded
from dayweave.formats.reading import read
from dayweave.formats.text import writing
from dayweave.model import polyline
from dayweave.model.household import Household
from dayweave.model.traveller import Traveller
from dayweave.progress import log
from dayweave.results.plan import Plan
from dayweave.scenarios.step_table import StepTable
from dayweave.store import households, plans, travellers
from dayweave.store.database import Database, batches
from dayweave.store.travellers import TravellerRecord

_SUFFIXES = (".csv", ".parquet", ".geojson", ".xml")
_AT_ONCE = 500


def export_plans(db: Database, scenario: str, path: Path, crs: str | None) -> None:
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
    ids = travellers.ids(db, scenario)
    days = _days(db, scenario, ids, for_matsim=suffix == ".xml")
    table = StepTable(() if suffix == ".xml" else travellers.records(db, scenario, ids))
    rows = (row for plan, traveller in days for row in table.rows(plan, traveller))
    with writing(path) as draft:
        if suffix == ".parquet":
            import polars

            with draft.open("wb") as binary:
                polars.DataFrame(rows, schema=table.columns).write_parquet(binary)
            return
        with (
            gzip.open(draft, "wt", encoding="utf-8", newline="")
            if zipped
            else draft.open("w", -1, "utf-8", newline="") as file
        ):
            if suffix == ".csv":
                writer = csv.writer(file)
                writer.writerow(map(guarded, table.columns))
                writer.writerows(map(guarded, row.values()) for row in rows)
            elif suffix == ".geojson":
                _write_geojson(days, table, file)
            else:
                from dayweave_loaders.matsim.writing import write_matsim

                write_matsim(days, file, crs)


def _days(
    db: Database, scenario: str, ids: list[str], *, for_matsim: bool
) -> Iterator[tuple[Plan, Traveller]]:
    missing = dict.fromkeys(ids)
    for some in batches(plans.each_current(db, scenario, ids), _AT_ONCE):
        records = travellers.records(db, scenario, [plan.traveller for plan in some])
        by_id = {record.id: record for record in records if record.definition}
        for plan in some:
            if record := by_id.get(plan.traveller):  # unless they were removed meanwhile
                yield replace(plan, household=record.household), _traveller(record, for_matsim)
                del missing[plan.traveller]
    if missing:
        log.warning(
            "%s of %s travellers have no plan and are left out (%s); "
            "`dayweave traveller list` says why.",
            f"{len(missing):,}",
            f"{len(ids):,}",
            ", ".join([*missing][:3]) + ", ..." * (len(missing) > 3),
        )


def _traveller(record: TravellerRecord, for_matsim: bool) -> Traveller:
    """A member comes with the tasks and joint activities that their plan may hold."""
    if record.household_definition is None:
        return read(Traveller, record.data() | {"id": "traveller"}).model
    household = read(Household, json.loads(record.household_definition)).model
    member = household.member(record.id)
    day = household.open_day(member)
    if not for_matsim:
        return day
    from dayweave_loaders.matsim.households import attributes_of

    return day.model_copy(update={"attributes": attributes_of(household, member)})


def _write_geojson(days: Iterable[tuple[Plan, Traveller]], table: StepTable, file: IO[str]) -> None:
    features = (each for plan, who in days for each in _features(plan, table.rows(plan, who)))
    file.write('{"type": "FeatureCollection", "features": [')
    for number, feature in enumerate(features):
        file.write(("," if number else "") + "\n" + json.dumps(feature, ensure_ascii=False))
    file.write("\n]}\n")


def _features(plan: Plan, rows: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """A line for each trip's step and a point for each other one; no geometry where a place has no
    coordinates.
    """
    for step, row in zip(plan.steps, rows, strict=True):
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


def export_problems(db: Database, scenario: str, name: str, folder: Path) -> list[Path]:
    """Write a traveller's problem as files; or that of each member of a household, in a folder."""
    from dayweave.planning.planner import planner_of
    from dayweave.planning.problem_files import write_problem

    planner = planner_of(db, scenario)
    if (household := households.find(db, scenario, name)) is None:
        return write_problem(planner.problem(travellers.find(db, scenario, name)), folder)
    written = []
    for record in travellers.records(db, scenario, household.members):
        own_folder = folder / quote(record.id, safe=" ").replace(".", "%2E")
        written += write_problem(planner.problem(record), own_folder)
    return written
