"""Replays stored plans on observed days, to see whether they are on time as often as they claim."""

import datetime
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from dayweave.backtest import tally
from dayweave.backtest.plans import NO_PLAN, NOT_COVERED, OUT_OF_DATE, tested_plans
from dayweave.backtest.running import Running
from dayweave.city.observed import UNKNOWN, Observed
from dayweave.errors import InputError
from dayweave.formats.reading import read
from dayweave.formats.text import legible
from dayweave.model.clock import parse_date
from dayweave.model.network import Network
from dayweave.model.settings import Settings
from dayweave.planning.planner import planner_of
from dayweave.progress import log
from dayweave.results.backtest import Backtest, fitted_warning
from dayweave.store import backtests, households, travellers
from dayweave.store.database import Database
from dayweave_loaders.observed import read_observed

_ANY_MODE = "transit"  # of lines that the timetable lacks, which no plan rides


def backtest(
    db: Database,
    scenario: str,
    records: Path,
    wanted: Sequence[str],
    *,
    only: Sequence[str | datetime.date],
    exclude: Sequence[str | datetime.date],
    weekends: bool,
    day_first: bool | None,
) -> Backtest:
    """Test the current plans of some travellers, or of all, and keep the result."""
    world = planner_of(db, scenario).world
    ids = travellers.ids(db, scenario, households.travellers_in(db, scenario, wanted))
    city = world.ground
    if isinstance(city, Network) or city.timetable is None:
        raise InputError(
            f"{world.city.name} has no timetable to set records against; load a city with --gtfs"
        )
    observed = read_observed(
        records,
        city.timetable,
        only=_dates(only, "only"),
        exclude=_dates(exclude, "exclude"),
        weekends=weekends,
        day_first=day_first,
        mode=_ANY_MODE,
    )
    running = Running(observed, city.timetable, retimed=dict(city.headways))
    if not len(running.days):
        raise InputError(
            f"{records}: has no trip that {scenario} runs on those days; "
            "check that it is of this city's feed"
        )
    left_out: Counter[str] = Counter()
    tested = list(tested_plans(db, world, ids, running, left_out))
    if not tested:
        raise _nothing_tested(scenario, records, +left_out)
    overall = tally.shares(tested)
    dates = [datetime.date.fromordinal(day).isoformat() for day in running.days.tolist()]
    by_day = tally.by_day(tested, dates)
    settings = read(Settings, world.scenario.settings).model
    fitted = {day.isoformat() for each in settings.lateness.values() for day in each.dates}
    found = Backtest(
        scenario=scenario,
        records=legible(records.resolve().name),
        **overall,
        verdict=tally.verdict(overall),
        fitted_on=[row["date"] for row in by_day if row["date"] in fitted],
        plans_left_out=dict((+left_out).most_common()),
        rows=observed.rows,
        rows_left_out=_rows_left_out(observed),
        by_reliability=tally.by_reliability(tested),
        by_claim=tally.by_claim(tested),
        by_day=by_day,
        by_traveller=tally.by_traveller(tested),
    )
    if found.fitted_on:
        log.warning("%s; test on others, with --exclude or --only.", fitted_warning(found))
    backtests.write(db, world.scenario, found)
    return found


def _dates(given: Sequence[str | datetime.date], option: str) -> set[datetime.date]:
    listed = [given] if isinstance(given, str | datetime.date) else given
    return {parse_date(each, option) for each in listed}


def _rows_left_out(observed: Observed) -> dict[str, int]:
    strangers = int((observed.runs.trip[observed.visits.run] == UNKNOWN).sum())
    return dict(
        (Counter(observed.left_out) + Counter({"an unknown trip": strangers})).most_common()
    )


def _nothing_tested(scenario: str, records: Path, left_out: Counter[str]) -> InputError:
    if not left_out:
        return InputError(f"{scenario} has no travellers; add some with `dayweave traveller add`")
    reasons = ", ".join(f"{count:,} with {reason}" for reason, count in left_out.most_common())
    remedy = "only whole days with a ride on transit can be tested"
    if left_out[NOT_COVERED]:
        remedy = "give records of the lines, hours and days of the week that the plans use"
    elif left_out[NO_PLAN] or left_out[OUT_OF_DATE]:
        remedy = "plan them with `dayweave plan`"
    return InputError(
        f"No plan in {scenario} can be tested on {records} (travellers: {reasons}); {remedy}"
    )
