"""`new`."""

import json
from pathlib import Path
from typing import Annotated

import typer

import dayweave
from dayweave.cli import console
from dayweave.cli.options import Json

_STARTERS = Path(__file__).parents[1] / "examples" / "starters"


def new(
    kind: Annotated[
        str,
        typer.Argument(metavar="traveller|household|network|settings", help="The kind of file."),
    ],
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="By default named after the kind.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Write a commented starter file. Its JSON Schema goes beside it, for your editor."""
    from dayweave.formats.schemas import KINDS, json_schema
    from dayweave.formats.text import writing
    from dayweave.model.fields import did_you_mean

    if kind not in KINDS:
        raise dayweave.InputError(f"There is no kind of file '{kind}'; {did_you_mean(kind, KINDS)}")
    file = file or Path(f"{kind}.yaml")
    if file.exists():
        raise dayweave.InputError(f"{file}: is there already; name another file")
    schema = file.with_name(f"{kind}.schema.json")
    starter = (_STARTERS / f"{kind}.yaml").read_text(encoding="utf-8")
    texts = {file: f"# yaml-language-server: $schema={schema.name}\n{starter}"}
    for path, text in (texts | {schema: json.dumps(json_schema(kind), indent=1) + "\n"}).items():
        with writing(path) as draft:
            draft.write_text(text, encoding="utf-8")
    console.result({"files": [str(file), str(schema)]}, as_json)
