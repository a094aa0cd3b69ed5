"""Whether rows of one name are a choice of ways to do one activity, or that activity again."""

import re
from contextlib import suppress
from itertools import pairwise

from dayweave.formats.csv_tables import Row
from dayweave.model.clock import DAY, parse_minutes
from dayweave_loaders.population.person import duration, items, truth

REPEATED = "does an activity again, as `work-2` after `work`; for a choice, set `choice` to yes"
CHOSEN = "has rows of one name that were taken as a choice; to do both, set `choice` to no"

_PLACE = ("place", "lat", "lon", "find")
_TIMES = ("opens", "closes", "start", "start_by")
# Minutes to spare, beyond which a window is more like opening hours. Neighbouring rows are the
# usual way to write a choice, so it takes more to part them.
_SLACK = 120
_SLACK_OF_NEIGHBOURS = 15
_FOR_ANOTHER = re.compile(r"escort.*|school[ _-]?run", re.IGNORECASE)  # who is where they are


def is_timed(row: Row) -> bool:
    """Whether a row says when."""
    return any(row[column] for column in _TIMES)


def is_option(row: Row, earlier: list[Row], between: list[Row], changes: list[str]) -> bool:
    """Whether a row is one more option of the activity that has the `earlier` rows.

    `between` are the rows of other activities since the last of those.
    """
    if (said := truth(row, "choice")) is not None:
        return said
    is_apart = all(_at_other_times(row, other) for other in earlier)
    is_same_place = any(_place(row) == _place(other) for other in earlier)
    after = {name for other in earlier for name in items(other["after"])}
    is_escort = bool(_FOR_ANOTHER.fullmatch(row["activity"]))
    slack = _SLACK if between else _SLACK_OF_NEIGHBOURS
    is_fixed = is_escort or any(_is_appointment(each, slack) for each in (row, *earlier))
    if row["activity"] in items(row["after"]):
        is_again = True
    elif not between:
        is_again = is_apart and (is_fixed or is_same_place)
    elif is_same_place or not after.issuperset(items(row["after"])):
        is_again = True
    elif is_apart:
        is_again = is_fixed or _is_in_turn([earlier[-1], *between, row])
    else:
        is_again = is_escort and not (is_timed(row) and is_timed(earlier[-1]))
    if is_again:
        changes.append(REPEATED)
    elif is_apart or between or (is_same_place and _minutes(row) == _minutes(earlier[-1])):
        changes.append(CHOSEN)
    return not is_again


def _place(row: Row) -> list[str]:
    return [row[column].casefold() for column in _PLACE]


def _minutes(row: Row) -> int:
    with suppress(ValueError):  # which is reported when the traveller is checked
        return parse_minutes(duration(row, "minutes"))
    return 0


def _span(row: Row) -> tuple[int, int]:
    """The part of the day that a row speaks of."""
    times = {column: row.time(column) for column in (*_TIMES, "end") if row[column]}
    first = times.get("start", times.get("opens", times.get("start_by", 0)))
    latest_start = times.get("start", times.get("start_by"))
    if "end" in times or latest_start is None:
        last = times.get("end", times.get("closes", 2 * DAY))
    else:
        last = latest_start + _minutes(row)
    return first, last + DAY * (last < first)


def _at_other_times(row: Row, other: Row) -> bool:
    if not (is_timed(row) and is_timed(other)):
        return False
    first, second = sorted((_span(row), _span(other)))
    return first[1] <= second[0] and first != second


def _is_in_turn(rows: list[Row]) -> bool:
    """Whether each row is over before the next begins, as in a diary."""
    spans = map(_span, rows)
    return all(map(is_timed, rows)) and all(one[1] <= other[0] for one, other in pairwise(spans))


def _is_appointment(row: Row, slack: int) -> bool:
    first, last = _span(row)
    return bool(row["start"]) or last - first - _minutes(row) <= slack
