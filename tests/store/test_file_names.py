"""Files whose names are not UTF-8, as old zip files and Windows shares give them."""

import os
import shutil

import pytest

import dayweave
import known
from dayweave.formats.reading import read
from stored import TOWN

CAFE = os.fsdecode("café".encode("cp1252"))


def test_in_a_folder_of_travellers(store, riverside, tmp_path):
    (folder := tmp_path / CAFE).mkdir()
    for stem, text in {CAFE: "home: home\nactivities: []", f"bad-{CAFE}": "home: ["}.items():
        (folder / f"{stem}.yaml").write_text(text)
    shutil.copy(known.COMMUTER, folder)
    assert store.add_travellers(riverside, folder) == ["café", "commuter"]
    failures = {row["id"]: row["failure"] for row in store.travellers(riverside)}
    assert "café/bad-café.yaml" in failures["bad-café"]
    assert store.plan(riverside, "café")[0].value == 0
    for suffix in ("csv", "parquet", "geojson", "xml.gz"):
        store.export_plans(riverside, path := folder / f"{CAFE}.{suffix}")
        assert path.stat().st_size


def test_a_map_and_a_feed(store, name, tmp_path):
    osm = shutil.copy(TOWN / "town.osm", tmp_path / f"{CAFE}.osm")
    gtfs = shutil.copytree(TOWN / "gtfs", tmp_path / CAFE)
    city = store.load_city(name, osm=osm, gtfs=gtfs)
    assert city["sources"] == ["café.osm", "café"] and city["streets"] and city["trips"]


def test_in_a_warning(tmp_path, caplog):
    (path := tmp_path / f"{CAFE}.yaml").write_bytes("home: café\nactivities: []".encode("cp1252"))
    read(dayweave.Traveller, path)
    assert b"Windows-1252" in caplog.text.encode()


def test_such_bytes_in_a_name_are_bad_input(store):
    with pytest.raises(dayweave.InputError, match="UTF-8"):
        store.scenario(CAFE)
