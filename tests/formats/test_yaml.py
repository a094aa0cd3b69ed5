"""Reading YAML within its limits, and writing YAML that every reader takes alike."""

import json
import random
import tracemalloc

import pytest
import yaml
from ruamel.yaml import YAML

import dayweave
import known
from dayweave.formats import yaml_reading
from dayweave.formats.documents import parse
from dayweave.formats.reading import read
from dayweave.formats.text import read_text
from dayweave.formats.yaml_writing import to_yaml


def chain(first, each):
    """Twelve anchors, each of which uses the one before nine times."""
    lines = [f"a{n + 1}: &a{n + 1} " + each.format(", ".join([f"*a{n}"] * 9)) for n in range(12)]
    return "\n".join([f"a0: &a0 {first}", *lines])


EXPLOSIVE = {
    "aliases": (chain("[x, x]", "[{}]"), "2,000,000 values"),
    "merge keys": (chain("{x: 1}", "{{<<: [{}]}}"), "2,000,000 values"),
    "a list that holds itself": ("a: &a [*a]", "nothing above is called &a"),
    "brackets": ("a: " + "[" * 40 + "]" * 40, "nested more than 32"),
    "open brackets": ("a: " + "[" * 5000, "nested|nesting"),
    "nested aliases": (
        "\n".join(["- &a0 x", *(f"- &a{n + 1} [*a{n}]" for n in range(40))]),
        "nested",
    ),
    "a flat list": ("a: [" + "1," * 2_100_000 + "]", "2,000,000 values"),
    "a block list": ("a:\n" + "- 1\n" * 1_000_000, "line 2: .*400,000 items"),
    "lists of lists": ("a: [" + "[[1]]," * 700_000 + "]", "2,000,000 values"),
    "bare dashes": ("a:\n" + "-\n" * 2_100_000, "2,000,000 values"),
    "a long text, often": (f"- &a {'x' * 10**6}\n" + "- *a\n" * 1000, "50,000,000 characters"),
    "a flat list in JSON": (json.dumps({"a": [0] * 500_000}), "400,000 items"),
    "lists in JSON": (json.dumps({"a": [[[]]] * 1_100_000}), "2,000,000 values"),
    "nested JSON": ("[" * 40 + "]" * 40, "nested more than 32"),
}


@pytest.mark.parametrize("name", EXPLOSIVE)
def test_a_file_beyond_a_limit_is_refused_before_it_is_built(name, tmp_path, monkeypatch):
    text, message = EXPLOSIVE[name]
    (tmp_path / "t.yaml").write_text(text)
    built = 0
    node = yaml_reading.YamlBuilder._node

    def counted(*arguments):
        nonlocal built
        built += 1
        return node(*arguments)

    monkeypatch.setattr(yaml_reading.YamlBuilder, "_node", counted)
    with pytest.raises(dayweave.InputError, match=rf"t\.yaml.*({message})"):
        read(dayweave.Traveller, tmp_path / "t.yaml")
    assert built < yaml_reading.MOST_ITEMS + 10


@pytest.mark.parametrize("key", ["routes", "zones"])
def test_a_file_of_nothing_but_faults_costs_only_its_first_few(key, tmp_path):
    (tmp_path / "n.json").write_text(json.dumps({"places": {"a": {}}, key: ["x"] * 100_000}))
    tracemalloc.start()
    try:
        with pytest.raises(dayweave.InputError, match=rf"line 1: {key}\[0\]"):
            read(dayweave.Network, tmp_path / "n.json")
        assert tracemalloc.get_traced_memory()[1] < 40 * 2**20
    finally:
        tracemalloc.stop()


def test_faults_far_down_a_long_file_have_their_lines(tmp_path):
    routes = [
        f"- {{id: r{n}, from: a, to: b, mode: walk, minutes: {n % 450 - 1}}}" for n in range(2, 500)
    ]
    (tmp_path / "n.yaml").write_text("\n".join(["places: {a: , b: }", "routes:", *routes]))
    with pytest.raises(
        dayweave.InputError, match=r"(?s)line 451: routes\[448\].*line 452: routes\[449\]"
    ):
        read(dayweave.Network, tmp_path / "n.yaml")


@pytest.mark.parametrize(
    ("text", "data"),
    [
        (
            "[yes, no, on, 8:30, 007, 2024-01-02, 0x1F]",
            ["yes", "no", "on", "8:30", "007", "2024-01-02", "0x1F"],
        ),
        (
            "[0, -3, 1_000, 1e3, .5, 2., True, ~, '1', ]",
            [0, -3, 1000, 1e3, 0.5, 2.0, True, None, "1"],
        ),
        ("[!!str 1, !!int '2', a?b]", ["1", 2, "a?b"]),
        ("- &a {x: 1, y: 2}\n- {y: 3, <<: *a}", [{"x": 1, "y": 2}, {"x": 1, "y": 3}]),
        ("{<<: [{x: 1}, {x: 2, y: 2}], '<<': 3}", {"x": 1, "y": 2, "<<": 3}),
        ("[&café 1, *café]", [1, 1]),
        ("# nothing", None),
    ],
)
def test_what_values_mean(text, data):
    assert repr(parse(text, "t.yaml").data) == repr(data)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\n---\nb: 2", "line 2: .*second document"),
        ("a: !!python/name:os.system x", "line 1: .*tag"),
        ("a:\n  <<: 1", "line 2: .*only mappings"),
        ('a: "\\U99999999"', "not valid YAML"),
        ("%YAML 1.3\n---\na: 1", "not valid YAML"),
        ("a: 1\n[b]: 2", "line 2: .*a key is a list"),
    ],
)
def test_what_is_refused(text, message):
    with pytest.raises(dayweave.InputError, match=message):
        parse(text, "t.yaml")


def test_files_read_as_they_do_in_a_full_reader_of_version_1_2():
    for path in [*(known.CASES / "small" / "01").glob("*.yaml"), *known.TOWNS[0].glob("*.yaml")]:
        assert parse(path.read_text(), path).data == known.loaded(path)


def test_what_is_written_reads_back_alike_in_versions_1_1_and_1_2(tmp_path):
    rng = random.Random(0)
    characters = "aeNoyé_019 :?#,[]{}&*!|>'\"%@`\\~=<.-+\t\n\xa0\x85\u2028\ufeff\x7f😀"
    texts = [
        "08:00",
        "No",
        "ON",
        "007",
        "1e3",
        "null",
        "a: b",
        "ab?c",
        "<<",
        "=",
        "",
        "a b " * 5000,
    ]
    texts += ["".join(rng.choices(characters, k=rng.randint(1, 5))) for _ in range(1500)]
    data = {"list": [*texts, 1e-7, 1e22, 3, True], "rows": [{text: text} for text in texts[:300]]}
    data["keys"] = {text: [{}] for text in texts[:300]}
    (path := tmp_path / "out.yaml").write_text(to_yaml(data), encoding="utf-8")
    text = path.read_text(encoding="utf-8")
    assert yaml.load(text, yaml.SafeLoader) == data
    assert YAML(typ="safe", pure=True).load(text) == data
    assert parse(read_text(path, 1), path).data == data
