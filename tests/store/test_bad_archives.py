"""An archive that is damaged, or made to hurt, is refused with its remedy and leaves nothing."""

import io
import json
import struct
import tracemalloc
import zipfile

import numpy as np
import pytest

import dayweave
import known
from dayweave.archive import unzipping
from stored import TOWN, content, size


def exported(store, name, path):
    """An archive's entries, once its scenario and city are gone from the store."""
    store.export_scenario(name, path)
    store.remove_scenario(name)
    store.remove_city(name)
    return content(path)


@pytest.fixture(scope="module")
def good(store, tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    (folder / "d.csv").write_text(
        "point,probability,component,zone,minutes\n1,1,route:lane,07:00,3"
    )
    store.load_city("archived", network=known.RIVERSIDE)
    store.create_scenario("archived", "archived", support_points=folder / "d.csv")
    store.add_travellers("archived", known.COMMUTER, known.loaded(known.COMMUTER) | {"id": "twin"})
    store.plan("archived")
    return exported(store, "archived", folder / "good.zip")


@pytest.fixture(scope="module")
def good_map(store, tmp_path_factory):
    store.load_city("archived-map", osm=TOWN / "town.osm")
    store.create_scenario("archived-map", "archived-map")
    return exported(store, "archived-map", tmp_path_factory.mktemp("archive") / "map.zip")


def zipped(entries, method=zipfile.ZIP_DEFLATED):
    """Each entry is bytes, or a list of pieces."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, data in entries.items():
            with archive.open(name, "w") as file:
                file.writelines([data] if isinstance(data, bytes) else data)
    return buffer.getvalue()


@pytest.fixture
def refused(store, tmp_path):
    def check(data, message):
        (path := tmp_path / "bad.zip").write_bytes(
            data if isinstance(data, bytes) else zipped(data)
        )
        before = size(store)
        tracemalloc.start()
        try:
            with pytest.raises(dayweave.InputError, match=rf"(?s)bad\.zip: .*{message}"):
                store.import_scenario(path)
            assert tracemalloc.get_traced_memory()[1] < 150 * 2**20
        finally:
            tracemalloc.stop()
        assert size(store) == before

    return check


def with_manifest(entries, part, **changes):
    manifest = json.loads(entries["manifest.json"])
    (manifest[part] if part else manifest).update(changes)
    return entries | {"manifest.json": json.dumps(manifest).encode()}


def npz(**arrays):
    np.savez(buffer := io.BytesIO(), **arrays)
    return buffer.getvalue()


def zeros(megabytes, declared=None):
    """The pieces of a file of one array."""
    header = {"descr": "|u1", "fortran_order": False, "shape": (declared or megabytes << 20,)}
    np.lib.format.write_array_header_1_0(buffer := io.BytesIO(), header)
    return [buffer.getvalue(), *[bytes(2**20)] * megabytes]


def test_the_good_ones_are_good(store, good, good_map, tmp_path):
    for entries in (good, good_map):
        (tmp_path / "good.zip").write_bytes(zipped(entries, zipfile.ZIP_STORED))
        name = store.import_scenario(tmp_path / "good.zip")["name"]
        assert exported(store, name, tmp_path / "again.zip") == entries


def test_a_file_that_is_cut_short_or_garbled(good, refused):
    refused(zipped(good)[:-40], "damaged")
    refused(zipped(good, zipfile.ZIP_STORED).replace(b'"Parked"', b'"Barked"'), "damaged.*CRC")


@pytest.mark.parametrize("entry", ["manifest.json", "city.json", "points.npz", "travellers.jsonl"])
def test_a_missing_entry(good, refused, entry):
    refused({name: data for name, data in good.items() if name != entry}, f"it has no {entry}")


def test_missing_and_repeated_travellers(good, refused):
    first, _ = good["travellers.jsonl"].splitlines(keepends=True)
    refused(good | {"travellers.jsonl": first}, "holds 1 of the 2 travellers")
    refused(good | {"travellers.jsonl": b""}, "holds 0 of the 2 travellers")
    refused(good | {"travellers.jsonl": first * 2}, "commuter twice")


@pytest.mark.parametrize(
    ("part", "changes", "message"),
    [
        (None, {"format": 99}, "upgrade"),
        (None, {"format": "one"}, "damaged"),
        ("scenario", {"settings": {"fare_factor": -1}}, "fare_factor"),
        ("scenario", {"settings": {"fair": 1}}, "fair: unknown key"),
        ("scenario", {"settings": []}, "settings"),
        ("scenario", {"date": "soon"}, "not a date"),
        ("scenario", {"support_points": 2}, "another shape"),
        ("scenario", {"support_points": 0}, "lists no support points"),
        ("city", {"kind": "village"}, "kind"),
    ],
    ids=str,
)
def test_a_manifest_that_is_wrong(good, refused, part, changes, message):
    refused(with_manifest(good, part, **changes), message)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'["Traveller"]', b'["Traveller","City"]', "holds a"),
        (b'"key":"plan:', b'"key":"city:', "a key is amiss"),
        (b'\\"minutes\\": 20', b'\\"minutes\\": -20', "minutes"),
        (b'"STEP"', b'"STOP"', "lacks steps"),
        (b'"links":[[0,', b'"links":[[99999,', "leads nowhere"),
        (b'"links":[[0,1,"HAS"', b'"links":[[0,1,"HAD"', "belongs to nobody"),
        (b'"vehicles":["car"', b'"vehicles":[["car"]', "mixed list"),
        (b'"timing":', b'"tuning":', "timing"),
        (b'{"bytes":"', b'{"bites":"', "bites"),
        (b'{"bytes":"', b'{"bytes":"AAAA', "a point is amiss"),
        (b'"origin":', b'"failure_details":"{","origin":', "damaged"),
    ],
)
def test_a_traveller_who_is_wrong(good, refused, old, new, message):
    first, second = good["travellers.jsonl"].splitlines(keepends=True)
    assert old in second
    refused(good | {"travellers.jsonl": first + second.replace(old, new)}, message)


@pytest.mark.parametrize(
    "change",
    [{"probabilities": np.array([0.5])}, {"minutes": np.full((1, 1, 1), -1, np.int16)}],
    ids=str,
)
def test_support_points_that_are_wrong(good, refused, change):
    arrays = dict(np.load(io.BytesIO(good["points.npz"])))
    refused(good | {"points.npz": npz(**arrays | change)}, "damaged")


@pytest.mark.parametrize("entry", ["manifest.json", "city.json", "travellers.jsonl"])
def test_deep_nesting(good, refused, entry):
    refused(good | {entry: b"[" * 100_000}, "nested too deep")


def test_deep_nesting_in_a_map(good_map, refused):
    refused(
        good_map | {"city.npz": npz(json=np.frombuffer(b"[" * 100_000, np.uint8))},
        "nested too deep",
    )


@pytest.mark.parametrize(
    ("offset", "value", "message"), [(8, 1, "no password"), (10, 9, "plain Deflate")]
)
def test_encryption_and_deflate64(good, refused, offset, value, message):
    data = bytearray(zipped(good))
    struct.pack_into("<H", data, data.rindex(b"PK\x01\x02") + offset, value)  # its flags or method
    refused(bytes(data), message)


@pytest.mark.parametrize("entry", ["manifest.json", "city.json", "travellers.jsonl"])
def test_text_that_unpacks_to_far_too_much(good, refused, entry):
    refused(good | {entry: [b" " * 2**20] * 200}, "unpacks to over 200 times")


def test_arrays_that_unpack_to_far_too_much(good, good_map, refused):
    bomb = zipped({"json.npy": zeros(450)})
    refused(good_map | {"city.npz": bomb}, "unpacks to over 200 times")
    refused(good | {"points.npz": bomb}, "unpacks to over 200 times")
    refused(good_map | {"city.npz": zipped({"json.npy": zeros(0, declared=2**40)})}, "cut short")


def test_headways_that_would_explode(good, refused):
    city = json.loads(good["city.json"])
    line = {"id": "1", "mode": "bus", "stops": ["home", "office"] * 300, "minutes": [1] * 599}
    city["lines"] = [line | {"departures": {"from": "0:00", "to": "70:00", "every": 1}}]
    refused(good | {"city.json": json.dumps(city).encode()}, "2,000,000 calls")


def test_what_is_odd_but_can_really_be_stored_is_imported(store, name, tmp_path, caplog):
    """An id from a file's name, and a closure that the city's last load has made senseless."""
    store.load_city(name, network=known.RIVERSIDE)
    store.create_scenario(name, name, settings={"closed_lines": "Red"})
    (tmp_path / "spaced .yaml").write_text("home: home\nactivities: []")
    store.add_travellers(name, tmp_path)
    store.load_city(name, network=known.loaded(known.RIVERSIDE) | {"lines": []})
    exported(store, name, tmp_path / "odd.zip")
    assert store.import_scenario(tmp_path / "odd.zip")["travellers"] == 1
    assert "does not suit its city" in caplog.text and "Red" in caplog.text


def test_a_city_that_was_there_stays(store, riverside, tmp_path):
    store.export_scenario(riverside, path := tmp_path / "backup.zip")
    store.remove_scenario(riverside)
    path.write_bytes(zipped(content(path) | {"travellers.jsonl": b"{}\n"}))
    with pytest.raises(dayweave.InputError, match="damaged"):
        store.import_scenario(path)
    assert store.city(riverside)["places"] == 6


@pytest.mark.parametrize("chunk", [1, 7, 4096])
def test_a_line_reads_the_same_in_pieces_of_any_size(monkeypatch, chunk):
    monkeypatch.setattr(unzipping, "_CHUNK", chunk)
    lines = [
        {"a": {"bytes": "QUJD"}, "b": '{"bytes":"x"}', "c": [{"bytes": ""}, {"bytes": "RA=="}]}
    ] * 2
    text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines).encode()
    with zipfile.ZipFile(io.BytesIO(zipped({"lines": text}))) as archive:
        read = unzipping.Unzipper(archive, 0).lines("lines")
        found = [json.dumps(line, default=lambda spooled: bytes(spooled).decode()) for line in read]
    assert list(map(json.loads, found)) == lines
