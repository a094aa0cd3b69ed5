"""`simulate`, `replan` and `fit`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import dayweave
from dayweave.cli import console
from dayweave.cli.days import stored_text
from dayweave.cli.options import (
    DayFirst,
    Encoding,
    Exclude,
    Json,
    Realtime,
    RealtimeHeader,
    Scenario,
    TimeLimit,
    Traveller,
    TravellerOrHousehold,
    Weekends,
    pair,
    split,
)
from dayweave.formats import encodings
from dayweave.model.request import DAYS, Request
from dayweave.results.text import fitted_lines, simulation_lines


def simulate(
    scenario: Scenario,
    traveller: TravellerOrHousehold,
    days: Annotated[int, typer.Option(metavar="N", help="How many fresh days.")] = DAYS,
    seed: Annotated[int, typer.Option(metavar="N", help="Another seed gives other days.")] = 0,
    as_json: Json = False,
) -> None:
    """Replay a stored plan on fresh days. It says how often the plan is on time.

    For a household, it says how often everyone is, and how often a handover fails.
    """
    from dayweave.results.household_text import household_simulation_lines

    with dayweave.connect() as store:
        figures = store.simulate(scenario, traveller, days=days, seed=seed)
    lines = household_simulation_lines if "members" in figures else simulation_lines
    console.result(figures, as_json, "\n".join(lines(figures)))


def replan(
    scenario: Scenario,
    traveller: Traveller,
    time: Annotated[str, typer.Option(metavar="HH:MM", help="The time now.")],
    place: Annotated[
        str | None, typer.Option(metavar="ID", help="Where the traveller is, by id or name.")
    ] = None,
    done: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="The activities done; '' for none.")
    ] = None,
    vehicle: Annotated[
        str | None, typer.Option(metavar="car|bike|none", help="The one that is out.")
    ] = None,
    vehicle_at: Annotated[
        str | None, typer.Option(metavar="ID", help="Where it is parked, unless in use.")
    ] = None,
    seen: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=MINUTES",
            help="A delay met today on a mode, route, line or activity; repeatable.",
        ),
    ] = None,
    time_limit: TimeLimit = Request.time_limit,
    realtime: Realtime = None,
    realtime_header: RealtimeHeader = None,
    as_json: Json = False,
) -> None:
    """Plan the rest of a day that is under way.

    What you leave out is taken from the current plan. A member keeps to their household's
    agreement.
    """
    delays = {}
    for name, minutes in (pair("--seen", each) for each in seen or ()):
        try:
            delays[name] = float(minutes.replace(",", "."))
        except ValueError:
            raise dayweave.InputError(
                f"--seen: '{minutes}' is not a number of minutes; write car=20"
            ) from None
    with dayweave.connect() as store, console.explained(as_json):
        found = store.replan(
            scenario,
            traveller,
            time,
            place=place,
            done=None if done is None else split(done),
            vehicle=vehicle,
            vehicle_at=vehicle_at,
            seen=delays,
            time_limit=time_limit,
            realtime=realtime,
            realtime_headers=realtime_header,
        )
        text = stored_text(store, scenario, found)
    console.result(found.to_dict(), as_json, text)


def fit(
    records: Annotated[
        Path,
        typer.Argument(
            metavar="RECORDS",
            help="Transit's stop visits, a folder of GTFS-Realtime snapshots, or a CSV of travel "
            "times (date, time, route or mode, minutes).",
        ),
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="For the settings.")
    ] = None,
    city: Annotated[
        str | None, typer.Option(metavar="NAME", help="The city whose transit was observed.")
    ] = None,
    support_points: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Also write the observed days.")
    ] = None,
    network: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The network that has these routes.")
    ] = None,
    mode: Annotated[
        str | None,
        typer.Option(help="Of routes and lines whose mode is not known; for routes, car."),
    ] = None,
    zones: Annotated[
        list[str] | None, typer.Option(metavar="HH:MM,...", help="By default the hours.")
    ] = None,
    weekends: Weekends = True,
    exclude: Exclude = None,
    day_first: DayFirst = None,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Learn delays from how transit really ran, or from travel times.

    It writes them, with their correlations, as a scenario's settings.
    """
    from dayweave.formats.yaml_writing import to_yaml

    if city and (support_points or network or zones):
        raise dayweave.InputError(
            "--city is for the times of transit at stops, and --support-points, --network and "
            "--zones are for travel times; leave one or the other out"
        )
    days: dict[str, Any] = {"weekends": weekends, "exclude": split(exclude), "day_first": day_first}
    with encodings.chosen(encoding):
        if city:
            with dayweave.connect() as store:
                found = store.fit(records, output, city=city, mode=mode, **days)
        else:
            found = dayweave.fit(
                records,
                output,
                support_points=support_points,
                network=network,
                mode=mode or "car",
                zones=split(zones),
                **days,
            )
    console.say("\n".join(fitted_lines(found)), aside=True)
    written = (
        f"Wrote {output}; use it with `dayweave scenario create NAME --city CITY --settings FILE`."
    )
    console.result(found, as_json, written if output else to_yaml(found["settings"]).rstrip())
