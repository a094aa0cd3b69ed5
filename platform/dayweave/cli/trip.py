"""`trip`."""

from typing import Annotated

import typer

import dayweave
from dayweave.cli import console
from dayweave.cli.options import Json, Realtime, RealtimeHeader
from dayweave.results.text import trip_text


def trip(
    city: Annotated[str, typer.Argument(metavar="CITY", help="The city's name.")],
    origin: Annotated[
        str, typer.Option("--from", metavar="LAT,LON", help="Or the name of a place or stop.")
    ],
    destination: Annotated[str, typer.Option("--to", metavar="LAT,LON", help="The same.")],
    mode: Annotated[
        str, typer.Option(metavar="walk|bike|car|transit", help="How to go.")
    ] = "transit",
    date: Annotated[
        str | None,
        typer.Option(
            metavar="YYYY-MM-DD", help="By default that of --realtime, or a typical weekday."
        ),
    ] = None,
    depart: Annotated[str, typer.Option(metavar="HH:MM", help="When to set out.")] = "08:00",
    walk_speed: Annotated[float | None, typer.Option(metavar="KMH", help="By default 4.8.")] = None,
    realtime: Realtime = None,
    realtime_header: RealtimeHeader = None,
    as_json: Json = False,
) -> None:
    """Find one journey by the map and the timetable. Use it to check them against what you know."""
    with dayweave.connect() as store, console.explained(as_json):
        found = store.trip(
            city,
            origin,
            destination,
            mode,
            date=date,
            depart=depart,
            walk_speed=walk_speed,
            realtime=realtime,
            realtime_headers=realtime_header,
        )
    console.result(found, as_json, trip_text(found))
