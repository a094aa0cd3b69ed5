"""`demo`."""

from pathlib import Path
from typing import Annotated

import typer

import dayweave
from dayweave.cli import console
from dayweave.cli.options import Json
from dayweave.cli.rehearsal import TOWN, TOWN_DATE
from dayweave.cli.warm_up import warming_up
from dayweave.results.text import day_text
from dayweave.store import queries

_CITY = "demo-town"
_SCENARIO = "demo"
_HOUSEHOLD = "ridge-road"


def demo(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="For the report.")
    ] = Path("dayweave-demo.html"),
    as_json: Json = False,
) -> None:
    """Plan a few travellers' days and a household's in a bundled town, with no set-up."""
    from dayweave.results.household_text import household_text

    with warming_up(plans=True), dayweave.connect() as store:
        scenarios = {scenario["name"]: scenario["city"] for scenario in store.scenarios()}
        name = _SCENARIO
        number = 1
        # The user's own scenario of that name is left alone.
        while scenarios.get(name, _CITY) != _CITY:
            name = f"{_SCENARIO}-{(number := number + 1)}"
        if _CITY not in (city["name"] for city in store.cities()):
            store.load_city(_CITY, osm=TOWN / "town.osm", gtfs=TOWN / "gtfs")
        if name not in scenarios:
            store.create_scenario(name, _CITY, date=TOWN_DATE)
        travellers = store.add_travellers(name, TOWN / "travellers", TOWN / "household.yaml")
        plans = store.plan(name, *travellers)
        household = store.show(name, _HOUSEHOLD)
        assert isinstance(household, dayweave.HouseholdPlan)
        rows = store.query("parked", {"scenario": name})
        try:
            drawn = (
                f"The driver's day is drawn in {store.report(name, 'driver', output=output)}; "
                "open it in a browser."
            )
        except dayweave.InputError as error:
            drawn = f"No report was written. {error}"
    parts = [
        "An invented town. Its delays, fares and parking fees are assumptions.",
        *(day_text(plan) for plan in plans if not plan.household),
        household_text(household),
        f"Plans are paths in Neo4j. This query, with $scenario = '{name}':",
        queries.cypher("parked").strip(),
        console.table(rows),
        drawn,
        "Try next:\n"
        f"  dayweave show {name} {travellers[0]} --json\n"
        f"  dayweave simulate {name} {travellers[0]}\n"
        f"  dayweave replan {name} driver --time 12:00 --seen train=15\n"
        f"  dayweave report {name} {_HOUSEHOLD} -o household.html\n"
        f"  dayweave query mode-shares --param scenario={name}\n"
        f"  dayweave traveller export {name} {travellers[0]} my-day    # then edit the files, and\n"
        "  dayweave solve my-day/network.yaml my-day/traveller.yaml\n"
        "  dayweave city load NAME --osm FILE --gtfs FILE    # a city of your own\n"
        "  dayweave db stop    # Neo4j stays up until then",
    ]
    console.result(
        {
            "scenario": name,
            "plans": [plan.to_dict() for plan in plans],
            "household": household.to_dict(),
            "rows": rows,
            "report": str(output) if output.exists() else None,
        },
        as_json,
        "\n\n".join(parts),
    )
