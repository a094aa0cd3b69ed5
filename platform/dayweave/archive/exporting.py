"""Writes an archive."""

import io
import json
import zipfile
from pathlib import Path
from typing import IO, Any

import numpy as np

from dayweave.formats.text import writing
from dayweave.model.support import SupportPoints
from dayweave.progress import advance
from dayweave.store import cities, dumps, scenarios, schema, snapshots, travellers
from dayweave.store.database import Database
from dayweave.store.networks import city_network


def export_scenario(db: Database, name: str, path: Path) -> None:
    """Write a scenario to a zip file."""
    record = scenarios.find(db, name)
    city = cities.find(db, record.city)
    ids = travellers.ids(db, name)
    with writing(path) as draft, zipfile.ZipFile(draft, "w") as archive:
        if city.kind == "network":
            with _entry(archive, "city.json") as file:
                file.write(_line(city_network(db, city).to_dict()))
        else:
            with _entry(archive, "city.npz") as file:
                file.write(cities.pack(db, city))
        if points := scenarios.supplied_points(db, name):
            with _entry(archive, "points.npz") as file:
                file.write(_packed(points).getbuffer())
        written = 0
        with _entry(archive, "travellers.jsonl") as file:
            for count, traveller in enumerate(ids, 1):
                if dump := dumps.dump(db, name, traveller):
                    file.write(_line(dump._asdict()))
                    written += 1
                advance("Exporting travellers", count, len(ids))
        for digest in snapshots.digests(db, name):
            if bundle := snapshots.find(db, name, digest):
                with _entry(archive, f"snapshots/{digest}") as file:
                    file.write(bundle)
        # It comes last, so that it counts who was written even if travellers came or went.
        scenario = record._replace(travellers=written)._asdict()
        with _entry(archive, "manifest.json") as file:
            file.write(_line({"format": schema.FORMAT, "scenario": scenario, "city": vars(city)}))


def _entry(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    info = zipfile.ZipInfo(name)
    info.compress_type = zipfile.ZIP_DEFLATED
    return archive.open(info, "w", force_zip64=True)


def _line(data: Any) -> bytes:
    return json.dumps(data, separators=(",", ":"), allow_nan=False).encode() + b"\n"


def _packed(points: SupportPoints) -> io.BytesIO:
    buffer = io.BytesIO()
    np.savez(
        buffer,
        probabilities=points.probabilities,
        components=points.components,
        zones=points.zones,
        minutes=points.minutes,
    )
    return buffer
