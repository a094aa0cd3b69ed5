import gzip

import pytest

import dayweave
from dayweave_loaders.matsim import stream
from dayweave_loaders.matsim.reading import read_matsim
from people import checked, outline

PERSON = """<person id="{}" age="40" employed="yes" car_avail="always"><plan>
<act type="h" x="3" y="55" end_time="08:00"/><leg mode="walk" trav_time="00:10"/>
<act type="{}" x="3.01" y="55" dur="01:00"/><leg mode="walk"/>
<act type="h" x="3" y="55"/></plan></person>"""


def people(folder, data):
    (folder / "plans.xml").write_bytes(data)
    return [checked(each) for each in read_matsim(folder / "plans.xml", "EPSG:4326")]


def test_version_4(tmp_path):
    (found,) = people(tmp_path, f"<plans>{PERSON.format('a', 'homework')}</plans>".encode())
    assert outline(found) == [("homework", "08:10", 60)]
    assert found.attributes == {"age": 40, "employed": True, "carAvail": "always"}
    assert (found.start_type, found.vehicles) == ("h", ["car"])


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [("Shift_JIS", "cp932"), ("UTF-8", "cp932"), ("UTF-8", "utf-8-sig"), ("UTF-16", "utf-16")],
)
def test_encodings_across_the_pieces_of_a_file(declared, encoding, tmp_path, monkeypatch):
    monkeypatch.setattr(stream, "_PIECE", 301)
    persons = "".join(PERSON.format(f"山田{n}", "仕事") for n in range(20))
    text = f'<?xml version="1.0" encoding="{declared}"?><plans>{persons}</plans>'
    found = people(tmp_path, text.encode(encoding))
    assert [(each.id, each.activities[0].id) for each in found] == [
        (f"山田{n}", "仕事") for n in range(20)
    ]


@pytest.mark.parametrize("filler", [b" ", b"<a/>"])
def test_a_person_cannot_unpack_without_end(filler, tmp_path, monkeypatch):
    monkeypatch.setattr(stream, "MOST_PERSON_MEGABYTES", 1)
    with pytest.raises(dayweave.InputError, match="over 1 MB for one person"):
        people(tmp_path, gzip.compress(b"<population><person>" + filler * 2**21))
