"""`backtest`."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

import dayweave
from dayweave.cli import console
from dayweave.cli.options import DayFirst, Encoding, Exclude, Json, Scenario, Weekends, split
from dayweave.results.backtest import Backtest, finding, interval_text
from dayweave.results.text import percent

_TRAVELLERS_SHOWN = 10


def backtest(
    scenario: Scenario,
    records: Annotated[
        Path,
        typer.Argument(
            metavar="STOP_VISITS", help="TIDES, a CSV, or a folder of GTFS-Realtime snapshots."
        ),
    ],
    ids: Annotated[
        list[str] | None, typer.Argument(metavar="[ID ...]", help="By default everyone.")
    ] = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="DATE,...", help="The dates to test on.")
    ] = None,
    exclude: Exclude = None,
    weekends: Weekends = True,
    day_first: DayFirst = None,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Replay stored plans on observed days.

    It sets the share of days on which they claim to be on time beside the real one.
    """
    with dayweave.connect() as store:
        found = store.backtest(
            scenario,
            records,
            *ids or (),
            only=split(only),
            exclude=split(exclude),
            weekends=weekends,
            day_first=day_first,
            encoding=encoding,
        )
    console.result(found, as_json, "\n\n".join(_paragraphs(found)))


def _paragraphs(found: Backtest) -> Iterator[str]:
    yield finding(found)
    yield _table(found.by_reliability, "reliability")
    yield _table(found.by_claim, "band")
    yield _table(found.by_day, "date")
    worst = sorted(found.by_traveller, key=lambda row: row["real"] - row["claimed"])
    shown = _table(worst[:_TRAVELLERS_SHOWN], "traveller")
    if len(worst) > _TRAVELLERS_SHOWN:
        shown += f"\nThese fell furthest short of their claims; --json has all {len(worst):,}."
    yield shown
    lines = [f"Read {found.rows:,} rows of {found.records}."]
    if found.rows_left_out:
        lines.append(f"Rows left out: {_reasons(found.rows_left_out, 'for')}.")
    if found.plans_left_out:
        lines.append(f"Travellers left out: {_reasons(found.plans_left_out, 'with')}.")
    yield "\n".join(lines)


def _table(rows: Sequence[Mapping[str, Any]], first: str) -> str:
    shown = []
    for row in rows:
        cells = {name: row[name] for name in (first, "plans", "days") if name in row}
        cells |= {"claimed": percent(row["claimed"]), "real": percent(row["real"])}
        if row.get("interval"):
            cells["95% interval"] = interval_text(row["interval"])
        shown.append(cells)
    return console.table(shown)


def _reasons(counts: Mapping[str, int], preposition: str) -> str:
    return ", ".join(f"{count:,} {preposition} {reason}" for reason, count in counts.items())
