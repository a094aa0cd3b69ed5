"""A traveller from a table with a row for each activity."""

from dataclasses import dataclass, replace
from itertools import pairwise, takewhile
from typing import Any

from dayweave.formats.csv_tables import Row
from dayweave.model.clock import clock
from dayweave.model.traveller import DEFAULT_DAY, MOST_ACTIVITIES
from dayweave_loaders.population import modes, person, repeats, unused_id
from dayweave_loaders.population.household_columns import marks_of
from dayweave_loaders.population.members import Cells, Member
from dayweave_loaders.population.places import Places
from dayweave_loaders.population.recorded import is_home, written
from dayweave_loaders.population.ties import Mark

OF_HOME = ("home", "home_lat", "home_lon", "home_x", "home_y")
_ROWS_COMPARED = 20
_OTHER_NAMES = ("pt", "public transport", "public transit", "car driver", "on foot")


@dataclass(kw_only=True, eq=False)
class _Activity:
    id: str
    name: str
    rows: list[Row]
    attributes: Cells


def traveller_of_activities(
    member: Member, places: Places, changes: list[str], marks: list[Mark]
) -> dict[str, Any]:
    """Their traveller file. What had to be assumed is added to `changes`, and what they may share
    to `marks`.
    """
    member = _with_zones_of_activities(member)
    row = person.own_row(member, OF_HOME)
    if (home := places.given(row, "home")) is None:
        raise row.fault("home", "this is missing; give `home`, or `home_lat` and `home_lon`")
    activities = _gathered(member, changes)
    marks += [mark for each in activities for mark in marks_of(each.id, each.rows)]
    after = _order(activities)
    own = person.own_keys(member, changes)
    data = {
        "home": written(home),
        "day": person.own_day(member, list(map(clock, DEFAULT_DAY))),
        **own,
    }
    for end in ("start", "end"):
        row = person.own_row(member, (f"{end}_place", f"{end}_lat", f"{end}_lon"))
        place = places.given(row, end) or row[f"{end}_place"]
        data[end] = written(place) if place else None
    data["activities"] = [
        _activity(each, activities, after[each], data["home"]) for each in activities
    ]
    used = [each["mode"] for each in data["activities"]]
    if "vehicles" not in own:
        data["vehicles"] = [each for each in (modes.CAR, modes.BIKE) if each in used]
    if "hires" not in own and modes.TAXI in used:
        data["hires"] = [modes.TAXI]
    return data


def _gathered(member: Member, changes: list[str]) -> list[_Activity]:
    activities: list[_Activity] = []
    latest: dict[str, _Activity] = {}
    taken = {row["activity"] for row in member.rows}
    above: list[Row] = []
    for row, attributes in zip(member.rows, member.of_rows, strict=True):
        if not (row["activity"] or row["minutes"] or row["place"] or row["find"]):
            continue
        name = row["activity"]
        activity = latest.get(name)
        if activity and repeats.is_option(
            row, activity.rows[-_ROWS_COMPARED:], _since(name, above), changes
        ):
            activity.rows.append(row)
            activity.attributes = attributes | activity.attributes
        elif len(activities) == MOST_ACTIVITIES:
            raise row.fault(
                "activity", f"a day holds at most {MOST_ACTIVITIES}; merge or drop some"
            )
        else:
            unique = unused_id(name, taken) if activity else name
            activity = _Activity(id=unique, name=name, rows=[row], attributes=attributes)
            latest[name] = activity
            activities.append(activity)
        above.append(row)
    return activities


def _since(name: str, rows: list[Row]) -> list[Row]:
    """The rows below the last of an activity."""
    return list(takewhile(lambda row: row["activity"] != name, reversed(rows)))[::-1]


def _with_zones_of_activities(member: Member) -> Member:
    """A zone that varies among a person's rows is not that of their home."""
    if len({row["zone"].lower() for row in member.rows if row["zone"]}) < 2:
        return member
    rows = []
    of_rows = []
    for row, attributes in zip(member.rows, member.of_rows, strict=True):
        rows.append(replace(row, cells={n: cell for n, cell in row.cells.items() if n != "zone"}))
        of_rows.append(attributes | {"zone": row["zone"]} if row["zone"] else attributes)
    return member._replace(rows=rows, of_rows=of_rows)


def _order(activities: list[_Activity]) -> dict[_Activity, list[str]]:
    """What each comes after.

    A name means the nearest activity above that has it. Rows from one activity to its repeat keep
    their order, unless their times settle it.
    """
    after: dict[_Activity, list[str]] = {}
    for index, activity in enumerate(activities):
        above = {each.name: each.id for each in activities[:index]}
        names = [name for row in activity.rows for name in person.items(row["after"])]
        after[activity] = [above.get(name, name) for name in names]
        same = [n for n, each in enumerate(activities[:index]) if each.name == activity.name]
        if same:
            run = activities[same[-1] : index + 1]
            is_timed = [repeats.is_timed(each.rows[0]) for each in run]
            for before, each in pairwise(run) if not all(is_timed) else ():
                if each.id not in after[before]:
                    after[each].append(before.id)
    return {activity: list(dict.fromkeys(names)) for activity, names in after.items()}


def _activity(
    activity: _Activity, every: list[_Activity], after: list[str], home: Any
) -> dict[str, Any]:
    def first(column: str) -> Row:
        return next((row for row in activity.rows if row[column]), activity.rows[0])

    options = [_option(row) for row in activity.rows]
    for option in options:
        if is_home(activity.name) and not option.keys() & {"place", "find"}:
            option["place"] = home
    breaks = person.items(first("break_for")["break_for"])
    has_own_minutes = all(row["minutes"] or row["end"] for row in activity.rows)
    is_shared = not (has_own_minutes and any(row["end"] for row in activity.rows))
    return {
        "id": activity.id,
        "type": first("type")["type"] or (activity.name if activity.name != activity.id else None),
        "at": options,
        "after": after,
        "minutes": person.duration(first("minutes"), "minutes") if is_shared else None,
        "skip": row.number("skip") if (row := first("skip"))["skip"] else None,
        "mode": _mode(first("mode")["mode"].lower()),
        "in_vehicle": person.truth(first("in_vehicle"), "in_vehicle"),
        "break_for": [*breaks, *(e.id for e in every if e.name in breaks and e.id != e.name)]
        or None,
        "attributes": person.typed(activity.attributes) or None,
    }


def _mode(cell: str) -> str | None:
    """Other tools' words for a mode, such as `pt`, become ours. A line's mode stays as it is."""
    kind = modes.kind_of(cell)
    is_own = kind in (modes.WALK, modes.BIKE, modes.CAR) and cell.isalpha()
    return kind if is_own or cell.replace("_", " ") in _OTHER_NAMES else cell or None


def _option(row: Row) -> dict[str, Any]:
    option: dict[str, Any] = {
        "place": row["place"],
        "minutes": person.duration(row, "minutes"),
        **{column: person.time(row, column) for column in ("start", "end", "start_by")},
    }
    option = {key: value for key, value in option.items() if value}
    if row["lat"] or row["lon"]:
        option["place"] = {
            "lat": row.number("lat"),
            "lon": row.number("lon"),
            "name": row["place"] or None,
        }
    if row["find"]:
        tags = [tag.split("=", 1) for tag in person.items(row["find"], ";,")]
        if any(len(tag) != 2 for tag in tags):
            raise row.fault(
                "find", f"'{row['find']}' will not do; write tags such as shop=supermarket"
            )
        option["find"] = {key.strip(): value.strip() for key, value in tags}
        option["count"] = row.number("count") if row["count"] else None
    if row["opens"] or row["closes"]:
        opens = person.time(row, "opens") or "00:00"
        option["window"] = [opens, person.time(row, "closes") or "48:00"]
    if delay := {
        part: row.number(f"delay_{part}") for part in ("mean", "sd") if row[f"delay_{part}"]
    }:
        option["delay"] = delay
    return option
