"""Which column of a table of stop visits holds which fact."""

import re
from collections.abc import Sequence
from itertools import product

EVENTS = ("arrival", "departure")
DUE = ("due_arrival", "due_departure")
DELAYS = ("arrival_delay", "departure_delay")

_SCHEDULED = ("schedule", "scheduled", "sched", "sch", "planned", "plan", "aimed", "timetabled")
_ACTUAL = ("actual", "observed", "act", "obs", "real", "realtime", "recorded")
_ARRIVAL = ("arrival", "arr", "arrive")
_DEPARTURE = ("departure", "dep", "depart", "")  # a time that does not say which is taken so
_TIME = ("time", "", "datetime", "timestamp", "at", "ts")
_DELAY = ("delay", "lateness", "late", "deviation")
_MINUTES = ("minutes", "mins", "min")
_SECONDS = ("seconds", "secs", "sec", "s")


def _times(kinds: Sequence[str], events: Sequence[str]) -> list[str]:
    return [
        name
        for event, kind, time in product(events, kinds, _TIME)
        for name in (kind + event + time, event + kind + time, event + time + kind)
    ]


def _delays(events: Sequence[str]) -> list[str]:
    return [
        name
        for event, delay, unit in product(events, _DELAY, (*_SECONDS, *_MINUTES, ""))
        for name in (event + delay + unit, delay + event + unit, event + unit + delay)
    ]


# Each fact's names, the likeliest first, without capitals or anything between their words.
_NAMES = {
    "date": ["servicedate", "serviceday", "operatingdate", "operatingday", "startdate", "date"],
    "run": ["tripidperformed", "performedtripid"],
    "trip": [
        *("tripidscheduled", "scheduledtripid", "gtfstripid", "tripid", "trip"),
        *("journeyid", "journey", "trainid", "traincode", "trainnumber", "train"),
    ],
    "route": [
        *("routeid", "route", "routeshortname", "routename"),
        *("lineid", "line", "linename", "linenumber"),
    ],
    "stop": ["stopid", "stop", "stationid", "stationcode", "station", "stopname", "stationname"],
    "sequence": ["scheduledstopsequence", "stopsequence", "sequence", "seq"],  # the feed's numbers
    "ordinal": ["tripstopsequence"],  # counted from 1
    "status": ["schedulerelationship", "status"],
    "cancelled": ["cancelled", "canceled", "iscancelled", "iscanceled"],
    "due_arrival": _times(_SCHEDULED, _ARRIVAL),
    "due_departure": _times(_SCHEDULED, _DEPARTURE),
    "arrival": [*_times(_ACTUAL, _ARRIVAL), "dooropen"],
    "departure": [*_times(_ACTUAL, _DEPARTURE), "doorclose"],
    "arrival_delay": _delays(_ARRIVAL),
    "departure_delay": _delays(_DEPARTURE),
}
# These are the actual times or the scheduled ones, whichever the other columns do not give.
_PLAIN = {"arrival": _times([""], _ARRIVAL), "departure": _times([""], _DEPARTURE[:-1])}


def facts_in(header: Sequence[str]) -> dict[str, int]:
    """The number of the column that holds each fact."""
    names = [_bare(title) for title in header]
    found = _columns(names, _NAMES)
    plain = _columns(names, _PLAIN)
    has_actual = any(event in found for event in EVENTS)
    has_delay = any(delay in found for delay in DELAYS)
    has_trip = "trip" in found or "run" in found
    if has_actual or (has_delay and not has_trip):
        return {f"due_{event}": column for event, column in plain.items()} | found
    return plain | found if "date" in found or any(due in found for due in DUE) else found


def tells_running(header: Sequence[str]) -> bool:
    """Whether a header has actual times or delays, and is not that of travel times."""
    is_travel_times = {"date", "time", "minutes"} <= set(map(_bare, header))
    return not is_travel_times and not facts_in(header).keys().isdisjoint((*EVENTS, *DELAYS))


def minutes_in_unit(title: str) -> float | None:
    """What a column of delays counts in, if its title says."""
    unit = re.sub("|".join((*_DELAY, *_ARRIVAL, *_DEPARTURE[:-1])), "", _bare(title))
    return 1 if unit in _MINUTES else 1 / 60 if unit in _SECONDS else None


def _columns(names: list[str], wanted: dict[str, list[str]]) -> dict[str, int]:
    columns = {name: number for number, name in reversed(list(enumerate(names)))}
    found = {
        fact: next((columns[name] for name in known if name in columns), None)
        for fact, known in wanted.items()
    }
    return {fact: column for fact, column in found.items() if column is not None}


def _bare(title: str) -> str:
    return re.sub(r"[\W_]+", "", title.lower())
