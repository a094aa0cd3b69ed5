"""Problems with known optima: `small`, `lived` and `households` by enumeration, `towns` by an
independent exact search.
"""

import gzip
import json
import shutil
from pathlib import Path

from ruamel.yaml import YAML

CASES = Path(__file__).parent / "cases"
SMALL = sorted((CASES / "small").iterdir())
LIVED = sorted((CASES / "lived").iterdir())
TOWNS = sorted((CASES / "towns").iterdir())
HOUSEHOLDS = sorted((CASES / "households").iterdir())
RIVERSIDE = Path(__file__).parents[1] / "examples" / "riverside" / "network.yaml"
COMMUTER = RIVERSIDE.with_name("commuter.yaml")


def expected(case):
    return json.loads((case / "expected.json").read_text())


def files(case, scratch):
    """A case's network, traveller and support points.

    Those of the towns are unpacked into a scratch folder.
    """
    support = case / "support.csv"
    if not support.exists():
        support = scratch / f"{case.name}.csv"
        with gzip.open(case / "support.csv.gz") as packed, support.open("wb") as plain:
            shutil.copyfileobj(packed, plain)
    return case / "network.yaml", case / "traveller.yaml", support


def loaded(path):
    return YAML(typ="safe").load(path)
