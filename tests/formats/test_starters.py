import json
from pathlib import Path

import jsonschema
import pytest

import dayweave
import known
from dayweave.formats.reading import read
from dayweave.formats.schemas import KINDS, json_schema
from dayweave.model.settings import Settings
from stored import TOWN

ROOT = Path(__file__).parents[2]


def test_starter_files_work_together_and_are_not_overwritten(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for kind in KINDS:
        assert cli("new", kind)[0] == 0
        jsonschema.validate(
            known.loaded(tmp_path / f"{kind}.yaml"),
            json.loads(Path(f"{kind}.schema.json").read_text()),
        )
    assert dayweave.solve("network.yaml", "traveller.yaml").simulated["on_time"] >= 0.94
    assert read(Settings, "settings.yaml").model.model_dump() == Settings().model_dump()
    Path("network.yaml").write_text("mine")
    assert (cli("new", "network")[0], Path("network.yaml").read_text()) == (2, "mine")


@pytest.mark.parametrize("kind", KINDS)
def test_the_shipped_schema_is_current(kind):
    """`dayweave new KIND` writes it afresh."""
    assert json.loads((ROOT / "schemas" / f"{kind}.schema.json").read_text()) == json_schema(kind)


def test_the_schemas_take_real_files_and_refuse_misspelt_keys():
    checks = {kind: jsonschema.Draft202012Validator(json_schema(kind)) for kind in KINDS}
    for case in known.SMALL[::4]:
        for kind in ("network", "traveller"):
            checks[kind].validate(known.loaded(case / f"{kind}.yaml"))
    for path in (Path(dayweave.__file__).parent / "examples" / "town" / "travellers").iterdir():
        checks["traveller"].validate(known.loaded(path))
    for case in known.HOUSEHOLDS:
        checks["household"].validate(known.loaded(case / "household.yaml"))
    checks["household"].validate(known.loaded(TOWN / "household.yaml"))
    assert not checks["household"].is_valid({"home": "a", "members": [{"id": "x", "use": []}]})
    assert not checks["traveller"].is_valid(
        {"home": "a", "activities": [{"id": "x", "at": "b", "minuets": 5}]}
    )
