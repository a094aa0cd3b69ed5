"""A scenario with its city, travellers and all their plans, as one zip file.

It holds `manifest.json`; `city.json` or `city.npz`; `points.npz` if the scenario has its own; and `travellers.jsonl`,
with a line for each. The same content always gives the same entries.
"""

import io
import json
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

import numpy as np

from dayweave.errors import InputError
from dayweave.formats.text import writing
from dayweave.model.support import SupportPoints
from dayweave.progress import advance
from dayweave.scenarios.setup import load_network
from dayweave.store import cities, dumps, scenarios, schema, travellers
from dayweave.store.database import Database
from dayweave.store.names import check_name
from dayweave.store.networks import city_network
from dayweave.store.scenarios import ScenarioRecord

_MOST_BYTES = 2**31  # of any entry or line that is held whole
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, ValueError, TypeError, AttributeError)


def export_scenario(db: Database, name: str, path: Path) -> None:
    """Write the archive."""
    record = scenarios.find(db, name)
    city, ids = cities.find(db, record.city), travellers.ids(db, name)
    with writing(path) as draft, zipfile.ZipFile(draft, "w") as archive:

        def entry(title: str) -> IO[bytes]:
            info = zipfile.ZipInfo(title)
            info.compress_type = zipfile.ZIP_DEFLATED
            return archive.open(info, "w", force_zip64=True)

        with entry("manifest.json") as file:
            file.write(_line({"format": schema.FORMAT, "scenario": record._asdict(), "city": vars(city)}))
        with entry("city.json" if city.kind == "network" else "city.npz") as file:
            network = city_network(db, city) if city.kind == "network" else None
            file.write(_line(network.to_dict()) if network else cities.pack(db, city))
        if points := scenarios.supplied_points(db, name):
            with entry("points.npz") as file:
                np.savez(buffer := io.BytesIO(), **{field: getattr(points, field) for field in points.__annotations__})
                file.write(buffer.getvalue())
        with entry("travellers.jsonl") as file:
            for count, traveller in enumerate(ids, 1):
                if data := dumps.dump(db, name, traveller):
                    file.write(_line(data))
                advance("Exporting travellers", count, len(ids))


def _line(data: Any) -> bytes:
    return json.dumps(data, separators=(",", ":"), allow_nan=False).encode() + b"\n"


def import_scenario(db: Database, path: Path, name: str | None, city: str | None) -> str:
    """Store what an archive holds, and give the scenario's name. A city that is already there is used as it is."""
    try:
        with zipfile.ZipFile(path) as archive:
            if any(each.file_size > _MOST_BYTES for each in archive.infolist() if each.filename != "travellers.jsonl"):
                raise ValueError("an entry is over 2 GB")
            manifest = json.loads(archive.read("manifest.json"))
            if manifest["format"] > schema.FORMAT:
                raise InputError(f"{path}: has format {manifest['format']}, from a later Dayweave; upgrade this one")
            if damaged := archive.testzip():
                raise ValueError(f"{damaged} fails its checksum")
            record = ScenarioRecord(**manifest["scenario"])
            check_name("scenario", name := name or record.name)
            if scenarios.listing(db, name):
                raise InputError(f"There is already a scenario '{name}'; import this one under another with --name")
            city = _import_city(db, archive, cities.CityRecord(**manifest["city"]), city)
            _import_travellers(db, archive, record._replace(name=name, city=city))
            return name
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    except _DAMAGE as error:
        raise InputError(
            f"{path}: is damaged, or not from `dayweave scenario export` ({error}); export it again"
        ) from None


def _import_city(db: Database, archive: zipfile.ZipFile, city: cities.CityRecord, name: str | None) -> str:
    known = cities.listing(db)
    for each in known:
        if each.version == city.version:
            return each.name
    check_name("city", name := name or city.name)
    if name in (each.name for each in known):
        raise InputError(f"There is already another city '{name}'; import this one under a new name with --city")
    if city.kind == "network":
        load_network(db, name, json.loads(archive.read("city.json")), city.version)
        return name
    from dayweave.city.city import unpack
    from dayweave_loaders.city.graph import write_city

    data = archive.read("city.npz")
    with cities.drafting(db, name, city.kind, city.version) as draft:
        write_city(draft, unpack(name, data), data)
        draft.publish(city.summary)
    return name


def _import_travellers(db: Database, archive: zipfile.ZipFile, record: ScenarioRecord) -> None:
    points = None
    if record.support_points:
        with np.load(io.BytesIO(archive.read("points.npz")), allow_pickle=False) as arrays:
            components, zones = (tuple(arrays[field].tolist()) for field in ("components", "zones"))
            points = SupportPoints(arrays["probabilities"], components, zones, arrays["minutes"])
    with scenarios.drafting(db, record, points) as draft, archive.open("travellers.jsonl") as file:
        for count, line in enumerate(iter(lambda: file.readline(_MOST_BYTES), b""), 1):
            dumps.restore(draft, json.loads(line))
            advance("Importing travellers", count, record.travellers)
