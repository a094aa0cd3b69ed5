"""Runs what the docs show: every `sh` and `python` block, after writing each block that begins with
a file's name.
"""

import re
import shlex
import shutil
from pathlib import Path

import osmium
import pytest

import records
from stored import TOWN

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
RUN = [
    page
    for page in PAGES
    if any(kind in ("sh", "python") for kind, _ in BLOCK.findall(page.read_text("utf-8")))
]


@pytest.fixture
def folder(tmp_path, monkeypatch, store, cli):
    """Where a reader stands: the demo has run, and the files that they bring are the
    demo town's.
    """
    monkeypatch.chdir(tmp_path)
    assert cli("demo")[0] == 0
    with osmium.SimpleWriter("city.osm.pbf") as writer:
        for item in osmium.FileProcessor(TOWN / "town.osm"):
            writer.add(item)
    shutil.make_archive("gtfs", "zip", TOWN / "gtfs")
    records.write(tmp_path / "trips.csv", days=20)
    scenarios, cities = (
        {each["name"] for each in listed} for listed in (store.scenarios(), store.cities())
    )
    yield tmp_path
    for name in {each["name"] for each in store.scenarios()} - scenarios:
        store.remove_scenario(name)
    for name in {each["name"] for each in store.cities()} - cities:
        store.remove_city(name)


@pytest.mark.parametrize("page", RUN, ids=lambda page: page.name)
def test_the_commands_on_a_page_work(page, folder, cli, store):
    for kind, text in BLOCK.findall(page.read_text("utf-8")):
        if named := re.match(r"# ([\w-]+\.(?:yaml|csv))\n", text):
            (folder / named[1]).write_text(text, encoding="utf-8")
        elif kind == "python":
            exec(text, {})
        elif kind == "cypher":
            assert store.query(text), text
        elif kind == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                program, *arguments = shlex.split(line, comments=True)
                code, _, errors = cli(*arguments)
                assert (program, code) == ("dayweave", 0), f"{line}\n{errors}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def test_ci_runs_the_test_command_of_the_readme():
    command = next(
        line for line in PAGES[0].read_text("utf-8").splitlines() if line.endswith("pytest -q")
    )
    assert command in (ROOT / ".ci" / "run").read_text()


def test_every_limit_on_input_is_stated():
    table = (ROOT / "docs" / "files.md").read_text("utf-8").partition("## Limits")[2]
    folders = ("formats", "model", "supernetwork", "uncertainty", "archive")
    files = [file for each in folders for file in (ROOT / "platform/dayweave" / each).glob("*.py")]
    text = "".join(file.read_text("utf-8") for file in files)
    limits = re.findall(r"^(MOST_\w+) = ([\d_]+)\b", text, re.MULTILINE)
    assert len(limits) > 15
    assert [
        name for name, value in limits if not re.search(rf"\b{int(value):,}\b(?!,\d)", table)
    ] == []
