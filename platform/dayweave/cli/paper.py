"""`paper`."""

from pathlib import Path
from typing import Annotated

import typer

import dayweave
from dayweave.cli import console
from dayweave.cli.options import Json


def paper(
    seeds: Annotated[
        int,
        typer.Option(min=1, max=100, help="How many sets of support points for each setting."),
    ] = 3,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FOLDER", help="For the figures.")
    ] = Path("figures"),
    as_json: Json = False,
) -> None:
    """Run the paper's four tests on a reconstruction of its example."""
    from dayweave import paper as example
    from dayweave.formats.reading import read
    from dayweave.report.spacetime import draw

    try:
        output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise dayweave.InputError(
            f"{output}: cannot be made ({error.strerror}); choose another folder"
        ) from None
    plans = example.run(seeds)
    network = read(dayweave.Network, example.FOLDER / "network.yaml").model
    places = {key: place.name or key for key, place in network.places.items()}
    figures = []
    for number, (title, experiments) in enumerate(list(example.TESTS.items())[:3], 1):
        rows = {}
        for each in experiments:
            plan = plans[each][0]
            correlations = f"spatial {each.spatial}, temporal {each.temporal}"
            rows[f"{correlations}: expected disutility {plan.value:.2f}"] = plan
        figures.append(str(output / f"test-{number}.png"))
        draw(f"{title} (reconstruction, seed 0)", rows, places, Path(figures[-1]))
    tables = example.tables(plans)
    parts = [
        "A reconstruction: what the paper's text does not give is ours. "
        f"Its files are in {example.FOLDER}.",
        *(f"{title}\n{console.table(rows)}" for title, rows in tables.items()),
        f"Figures: {', '.join(figures)}",
    ]
    console.result(
        {"seeds": seeds, "tables": tables, "figures": figures}, as_json, "\n\n".join(parts)
    )
