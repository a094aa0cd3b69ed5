"""`report`."""

from pathlib import Path
from typing import Annotated

import typer

import dayweave
from dayweave.cli import console
from dayweave.cli.options import Json, Scenario


def report(
    scenario: Scenario,
    traveller: Annotated[
        str | None,
        typer.Argument(metavar="[ID]", help="A traveller or a household; by default everyone."),
    ] = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The page.")
    ] = Path("report.html"),
    against: Annotated[
        str | None, typer.Option(metavar="SCENARIO", help="A baseline to compare with.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Draw a day, a household or a scenario as an HTML page.

    It works offline, and can compare two scenarios.
    """
    with dayweave.connect() as store:
        console.result(
            {"file": str(store.report(scenario, traveller, output=output, against=against))},
            as_json,
        )
