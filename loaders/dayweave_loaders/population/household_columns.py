"""The columns that speak of a household. Other tables use their names for other things, so a cell
that means nothing here is no fault.
"""

from collections.abc import Iterator, Sequence

from dayweave.formats.cells import time_of
from dayweave.formats.csv_tables import Row
from dayweave.model.clock import clock
from dayweave.model.network import VEHICLES
from dayweave_loaders.population.columns import MISSING, Columns
from dayweave_loaders.population.person import items
from dayweave_loaders.population.ties import Listed, Mark, Means, Ties, count_in


def first_cell(rows: Sequence[Row], column: str) -> str:
    """The first that is filled."""
    return next((row.cells[column] for row in rows if column in row.cells), "")


def ties_of(rows: Sequence[Row], marks: Sequence[Mark], *, is_recorded: bool) -> Ties:
    """Those of the person who has these rows."""
    household = first_cell(rows, "household")
    if not household or household in MISSING:
        return Ties()
    return Ties(
        household=household,
        name=first_cell(rows, "id").removeprefix(f"{household}-"),
        day=first_cell(rows, "day"),
        is_recorded=is_recorded,
        names_vehicles=bool(first_cell(rows, "vehicles")),
        means=_means(rows),
        marks=marks,
    )


def marks_of(activity: str, rows: Sequence[Row]) -> list[Mark]:
    """What an activity's rows say of who shares it."""
    starts = _times(first_cell(rows, "starts"))
    return [
        Mark(activity=activity, column=column, people=cell, starts=starts)
        for column in ("with", "by")
        if (cell := first_cell(rows, column))
    ]


def listed_in(columns: Columns) -> Iterator[Listed]:
    """The households of a table that has a row for each."""
    for row, _ in columns.rows():
        if row["household"]:
            yield Listed(id=row["household"], members=(), means=_means([row]))


def _means(rows: Sequence[Row]) -> Means:
    cell = first_cell(rows, "household_vehicles").lower()
    words = set(items(cell, ";,|+ "))
    return Means(
        cars=count_in(cell),
        vehicles=[each for each in VEHICLES if each in words] if words <= set(VEHICLES) else [],
        handovers=_times(first_cell(rows, "handovers")),
    )


def _times(cell: str) -> list[str]:
    """One that is no time is left for the household's check to report."""
    times = []
    for item in items(cell):
        try:
            times.append(clock(time_of(item)))
        except ValueError:
            times += item.split()
    return times
