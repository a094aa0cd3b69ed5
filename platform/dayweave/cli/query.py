"""`query`."""

import json
from typing import Annotated, Any

import typer

import dayweave
from dayweave.cli import console
from dayweave.cli.options import Json, pair
from dayweave.store import queries


def query(
    name_or_cypher: Annotated[
        str | None, typer.Argument(metavar="NAME_OR_CYPHER", help="See --list for names.")
    ] = None,
    param: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUE",
            help="A parameter. For your own Cypher, a value that is JSON is read as such.",
        ),
    ] = None,
    write: Annotated[bool, typer.Option("--write", help="Let the query change the store.")] = False,
    list_names: Annotated[bool, typer.Option("--list", help="List the named queries.")] = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the rows as CSV.")] = False,
    as_json: Json = False,
) -> None:
    """Run Cypher or a named query; read-only unless --write is given."""
    if list_names:
        console.result(queries.listing(), as_json)
        return
    if not name_or_cypher:
        raise dayweave.InputError("Give some Cypher, or a name from `dayweave query --list`")
    parameters = dict(
        _parameter(each, as_text=queries.is_name(name_or_cypher)) for each in param or ()
    )
    with dayweave.connect() as store:
        rows = store.query(name_or_cypher, parameters, write=write)
    if as_csv and not as_json:
        console.csv_rows(rows)
    else:
        console.result(rows, as_json)


def _parameter(text: str, as_text: bool) -> tuple[str, Any]:
    key, value = pair("--param", text)
    try:
        return key, value if as_text else json.loads(value)
    except ValueError:
        return key, value
