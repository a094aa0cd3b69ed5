"""Adds travellers: from their own files, or as a population from a folder, a table, MATSim plans or
a generator.
"""

import json
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

from dayweave.errors import Infeasible, InputError
from dayweave.formats.reading import Read, Source, is_household, read, read_people
from dayweave.formats.text import legible
from dayweave.model.household import Household
from dayweave.model.network import Network
from dayweave.model.traveller import MOST_ACTIVITIES, Traveller
from dayweave.planning.households.placing import placed_members
from dayweave.planning.planner import planner_of
from dayweave.planning.reuse import KnownChoiceSets
from dayweave.planning.world import World
from dayweave.progress import advance, log
from dayweave.scenarios.membership import Newcomers
from dayweave.scenarios.tally import MOST_SHOWN, Tally
from dayweave.store import adding
from dayweave.store.adding import HouseholdEntry
from dayweave.store.database import Database, batches
from dayweave.store.travellers import Entry
from dayweave_loaders.population import Layout, Person

Named = TypeVar("Named", Traveller, Household)

_SUFFIXES = (".yaml", ".yml", ".json")
_TABLES = (".csv", ".tsv", ".txt", ".dat", ".parquet", ".pq", ".xlsx", ".xlsm", ".xls", ".ods")
_AT_ONCE = 2_000
_BATCHES_BETWEEN_REPORTS = 5
_MOST_GENERATED = 1_000_000


def add(db: Database, scenario: str, sources: Sequence[Source], layout: Layout) -> list[str]:
    """The ids added.

    Nothing is stored until all is read; a population's bad members are stored with their faults.
    """
    world = planner_of(db, scenario).world
    paths = [Path(source) for source in sources if isinstance(source, str | os.PathLike)]
    if layout.is_for_tables and not any(_suffix(path) in _TABLES for path in paths):
        raise InputError(
            "Columns, codes, times, zones and persons are for tables; leave them out, "
            "or give a .csv, .xlsx or .parquet file"
        )
    tally = Tally()
    newcomers = Newcomers(db, scenario)
    added = []
    with tempfile.TemporaryFile("w+", encoding="utf-8") as waiting:
        total = 0
        for count, source in enumerate(sources, 1):
            for entry in _entries(world, source, layout, tally):
                admitted = newcomers.admit(entry)
                for member in _members(admitted or entry):
                    tally.count(member)
                    added += [member.id] if member.traveller else []
                if admitted:
                    print(json.dumps(adding.row_of(scenario, admitted)), file=waiting)
                    total += 1
            advance("Checking travellers", count, len(sources))
        changed = [adding.row_of(scenario, each) for each in newcomers.changed()]
        waiting.seek(0)
        rows = chain(_shown(map(json.loads, waiting), total), changed)
        adding.add_rows(db, scenario, rows)
    tally.report()
    return added


def _members(entry: Entry | HouseholdEntry) -> list[Entry]:
    return entry.members() if isinstance(entry, HouseholdEntry) else [entry]


def _shown(rows: Iterator[dict[str, Any]], total: int) -> Iterator[dict[str, Any]]:
    for count, row in enumerate(rows, 1):
        yield row
        if total > _AT_ONCE and (count % _AT_ONCE == 0 or count == total):
            advance("Storing travellers", count, total)


def _entries(
    world: World, source: Source, layout: Layout, tally: Tally
) -> Iterator[Entry | HouseholdEntry]:
    """Those of one source, of which at least one must be readable."""
    members = _population(source, layout)
    if members is None:
        yield _checked(world, read_people(source))
        return
    faults: list[str] = []
    has_traveller = False
    for count, batch in enumerate(batches(members, _AT_ONCE)):
        if count and count % _BATCHES_BETWEEN_REPORTS == 0:
            log.info("%s: %s people read so far", source, f"{count * _AT_ONCE:,}")
        people = [member for entry in batch for member in _members(entry)]
        if not isinstance(world.ground, Network):
            tally.check_places(world.ground, people)
        has_traveller |= any(entry.traveller for entry in people)
        faults += [entry.fault for entry in people if entry.fault][: MOST_SHOWN - len(faults)]
        yield from batch
    if not has_traveller:
        raise InputError("\n".join(faults) or f"{source}: holds no travellers; check the path")


def generate(
    db: Database, scenario: str, count: int, seed: int, activities: tuple[int, int]
) -> list[str]:
    """Add invented travellers."""
    from dayweave_loaders.population import synthetic

    if not (
        1 <= count <= _MOST_GENERATED
        and seed >= 0
        and 1 <= activities[0] <= activities[1] <= MOST_ACTIVITIES
    ):
        raise InputError(
            f"Ask for 1 to {_MOST_GENERATED:,} travellers, 1 to {MOST_ACTIVITIES} activities and a "
            "seed of 0 or more"
        )
    ids = []

    newcomers = Newcomers(db, scenario)

    def entries() -> Iterator[Entry | HouseholdEntry]:
        world = planner_of(db, scenario).world
        for data in synthetic.travellers(world.ground, count, seed, activities, world.price_level):
            ids.append(data["id"])
            advance("Inventing travellers", len(ids), count)
            entry = _member(Person(id=data["id"], origin=data["id"], data=data))
            if admitted := newcomers.admit(entry):
                yield admitted
        yield from newcomers.changed()

    adding.add(db, scenario, entries())
    return ids


def _named(people: Read[Named]) -> Named:
    """Without an id, they take their file's name."""
    if "id" in people.model.model_fields_set or not people.document:
        return people.model
    return people.model.model_copy(update={"id": legible(Path(people.origin).stem)})


def _entry(people: Read[Traveller] | Read[Household]) -> Entry | HouseholdEntry:
    if is_household(people):
        return HouseholdEntry(household=_named(people), origin=people.origin)
    traveller = _named(people)
    return Entry(id=traveller.id, origin=people.origin, traveller=traveller)


def _checked(world: World, people: Read[Traveller] | Read[Household]) -> Entry | HouseholdEntry:
    def place(day: Read[Traveller]) -> tuple[Network, Traveller]:
        return world.personalise(day, KnownChoiceSets())

    with suppress(Infeasible):  # that is no fault of the file, and `plan` explains it
        if is_household(people):
            placed_members(people, place)
        else:
            place(people)
    return _entry(people)


def _population(source: Source, layout: Layout) -> Iterator[Entry | HouseholdEntry] | None:
    if not isinstance(source, str | os.PathLike):
        return None
    path = Path(source)
    if path.is_dir():
        files = (
            file
            for file in path.iterdir()
            if file.suffix.lower() in _SUFFIXES and file.name[0] != "."
        )
        return map(
            _from_file, sorted(file for file in files if not file.name.endswith(".schema.json"))
        )
    suffix = _suffix(path)
    if suffix in _TABLES:
        from dayweave_loaders.population.table import read_table

        return map(_member, read_table(path, layout))
    if suffix == ".xml" or (path.suffix.lower() == ".gz" and suffix not in _SUFFIXES):
        from dayweave_loaders.matsim.reading import read_matsim

        return map(_member, read_matsim(path, layout.crs))
    return None


def _suffix(path: Path) -> str:
    """The one before `.gz`."""
    return (path.with_suffix("") if path.suffix.lower() == ".gz" else path).suffix.lower()


def _from_file(path: Path) -> Entry | HouseholdEntry:
    try:
        return _entry(read_people(path))
    except InputError as error:
        return Entry(id=legible(path.stem), origin=str(path), traveller=None, fault=str(error))


def _member(person: Person) -> Entry:
    try:
        if isinstance(person.data, InputError):
            raise person.data
        traveller = read(Traveller, person.data | {"id": person.id}, person.origin).model
        return Entry(
            id=traveller.id, origin=person.origin, traveller=traveller, changes=person.changes
        )
    except InputError as error:
        return Entry(
            id=legible(person.id[:300]), origin=person.origin, traveller=None, fault=str(error)
        )
