"""The columns of people's tables, and the names that other tools give them."""

import re
from collections.abc import Iterator, Mapping, Sequence

from dayweave.errors import InputError
from dayweave.formats.csv_tables import Row, Table, column_name
from dayweave.model.fields import did_you_mean

KEYS = ("id", "household", "day")
OF_PERSON = (
    *("home", "home_lat", "home_lon", "home_x", "home_y", "zone", "weight", "vehicles", "hires"),
    *("passes", "longest_walk", "wheelchair", "day_start", "day_end", "reliability"),
)
OF_ACTIVITY = (
    *("activity", "type", "choice", "place", "lat", "lon", "find", "count", "minutes", "opens"),
    *("closes", "start", "end", "start_by", "after", "skip", "mode", "in_vehicle", "break_for"),
    *("delay_mean", "delay_sd"),
)
# These are also kept as attributes, since they may mean something else in somebody's table.
OF_HOUSEHOLD = ("household_vehicles", "handovers")
OF_SHARED_ACTIVITY = ("by", "with", "starts")
OF_DAY = ("start_place", "start_lat", "start_lon", "end_place", "end_lat", "end_lon")
OF_TRIP = (
    *("seq", "purpose", "mode", "driver", "depart", "arrive"),
    *(
        end + part
        for end in ("origin", "destination")
        for part in ("", "_purpose", "_zone", "_lat", "_lon", "_x", "_y")
    ),
)

# PAM's come first, and then DaySim's.
_OF_PERSON_ELSEWHERE = {
    "id": ("pid", "pno", "person_id", "personid", "person"),
    "household": ("hid", "hhno", "household_id", "hh_id", "hhid"),
    "household_vehicles": (
        *("household_cars", "hh_vehicles", "hh_cars", "hhvehs", "hhveh", "hhvehcnt"),
        *("num_vehicles", "num_cars", "vehicle_count", "auto_ownership"),
    ),
    "zone": ("hzone", "hhtaz", "home_zone"),
    "weight": ("freq", "psexpfac", "person_weight", "trexpfac", "trip_weight"),
}
_OF_TRIP_ELSEWHERE = {
    "day": ("day_id", "daynum", "day_num", "date", "travel_date"),
    "seq": ("trip_num", "tripnum", "trip_seq", "trip_number"),
    "purpose": ("purp", "trip_purpose", "activity"),
    "origin_purpose": ("oact", "opurp", "o_purpose"),
    "destination_purpose": ("dact", "dpurp", "d_purpose", "dest_purpose"),
    "mode": ("main_mode", "trip_mode"),
    "driver": ("dorp",),
    "depart": (
        "tst",
        "deptm",
        "departure",
        "departure_time",
        "depart_time",
        "dep_time",
        "start_time",
        "start",
    ),
    "arrive": (
        "tet",
        "arrtm",
        "arrival",
        "arrival_time",
        "arrive_time",
        "arr_time",
        "end_time",
        "end",
    ),
    "origin": ("start_loc", "from"),
    "destination": ("end_loc", "to"),
    "origin_zone": ("ozone", "otaz", "o_zone"),
    "destination_zone": ("dzone", "dtaz", "d_zone", "dest_zone"),
    **{
        f"{end}_{axis}": tuple(prefix + each for prefix in prefixes for each in spellings)
        for end, prefixes in (
            ("origin", ("origin_", "o", "o_", "orig_", "from_", "start_")),
            ("destination", ("destination_", "d", "d_", "dest_", "to_", "end_")),
        )
        for axis, spellings in (
            ("lat", ("lat", "latitude")),
            ("lon", ("lon", "lng", "longitude")),
            ("x", ("x",)),
            ("y", ("y",)),
        )
    },
}
_OF_ROWS = (*OF_ACTIVITY, *OF_SHARED_ACTIVITY, *OF_DAY, *OF_TRIP)
_ALL = tuple(dict.fromkeys((*KEYS, *OF_PERSON, *OF_HOUSEHOLD, *_OF_ROWS)))
_NAMES = ("id", "household", "activity", "home", "place", "origin", "destination")
MISSING = frozenset(("NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null"))
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_NAME_IT = "; if it has another name, add --column {}=NAME"


def expected_titles(named: Mapping[str, str]) -> set[str]:
    """All that a header might hold."""
    others = (*_OF_PERSON_ELSEWHERE.values(), *_OF_TRIP_ELSEWHERE.values())
    theirs = (column_name(part) for each in named.values() for part in (each, *each.split("+")))
    return {*_ALL, *(title for titles in others for title in titles), *theirs}


def _is_of_trips(header: set[str]) -> bool:
    """A diary too may have a column `activity`, for what a trip leads to."""

    def has(*columns: str) -> bool:
        titles = (title for ours in columns for title in (ours, *_OF_TRIP_ELSEWHERE[ours]))
        return not header.isdisjoint(titles)

    if "activity" not in header or "minutes" in header:
        return "activity" not in header
    if not header.isdisjoint(("depart", "tst")):
        return True
    is_of_activities = not header.isdisjoint(("place", "lat", "find"))
    has_destination = has("destination", "destination_lat", "destination_x", "destination_zone")
    return has("depart") and has_destination and not is_of_activities


class Columns:
    """Which of a table's columns are which of ours. `named` are those that the user gave, and
    `others` the rest.
    """

    def __init__(self, table: Table, named: Mapping[str, str], *, is_main: bool = True) -> None:
        self.table = table
        self.titles: dict[str, list[str]] = {}
        for ours, theirs in named.items():
            self._name(column_name(ours), theirs, is_main)
        self.named = set(self.titles)
        header = {*table.header, *self.titles}
        self.is_diary = is_main and _is_of_trips(header)
        if self.is_diary:
            self.known: Sequence[str] = (*KEYS, *OF_PERSON, *OF_TRIP)
        else:
            self.known = ("id", "household", *OF_PERSON, *OF_DAY, *(OF_ACTIVITY * is_main))
        elsewhere = _OF_PERSON_ELSEWHERE | _OF_TRIP_ELSEWHERE
        taken = {title for titles in self.titles.values() for title in titles}
        if "id" not in self.titles and {"hhno", "pno"} <= header:
            self.titles["id"] = ["hhno", "pno"]
        elif self.is_diary and "id" not in self.titles and "id" in header:  # perhaps the trip's
            self._find("id", _OF_PERSON_ELSEWHERE["id"], taken)
        of_activities = OF_SHARED_ACTIVITY * (is_main and not self.is_diary)
        for ours in (*self.known, *OF_HOUSEHOLD, *of_activities):
            self._find(ours, (ours, *elsewhere.get(ours, ())), taken)
        used = {title for ours in self.known for title in self.titles.get(ours, ())}
        self.others = [title for title in table.header if title and title not in used]

    @property
    def is_of_households(self) -> bool:
        """Whether it speaks of households, and of no people."""
        has_means = not self.titles.keys().isdisjoint(OF_HOUSEHOLD)
        of_days = ("activity", "purpose", "depart", *_OF_TRIP_ELSEWHERE["depart"])
        has_people = "id" in self.titles or not set(of_days).isdisjoint(self.table.header)
        return "household" in self.titles and has_means and not has_people

    def _name(self, ours: str, theirs: str, is_main: bool) -> None:
        if ours not in _ALL:
            raise InputError(f"--column: '{ours}' is not a column; {did_you_mean(ours, _ALL)}")
        header = self.table.header
        parts = [theirs] if column_name(theirs) in header else theirs.split("+")
        titles = list(map(column_name, parts))
        missing = [title for title in titles if title not in header]
        if missing and is_main and ours not in (*OF_PERSON, *OF_HOUSEHOLD):
            remedy = did_you_mean(missing[0], header)
            raise self.table.fault(f"no column '{missing[0]}' for --column {ours}; {remedy}")
        if not missing:
            self.titles[ours] = titles

    def _find(self, ours: str, titles: Sequence[str], taken: set[str]) -> None:
        for title in titles:
            if ours not in self.titles and title in self.table.header and title not in taken:
                self.titles[ours] = [title]

    def require(self, *any_of: str) -> None:
        """Refuse a table that has none of these."""
        if self.titles.keys().isdisjoint(any_of):
            raise self.table.fault(f"no column '{any_of[0]}'{_NAME_IT.format(any_of[0])}")

    def rows(self) -> Iterator[tuple[Row, dict[str, str]]]:
        """Each row's filled cells: under our names, and the others under theirs."""
        single = [(ours, titles[0]) for ours, titles in self.titles.items() if len(titles) == 1]
        joined = [(ours, titles) for ours, titles in self.titles.items() if len(titles) > 1]
        for row in self.table.rows():
            get = row.cells.get
            cells = {ours: cell for ours, title in single if (cell := get(title))}
            if not MISSING.isdisjoint(cells.values()):
                cells = {n: cell for n, cell in cells.items() if n in _NAMES or cell not in MISSING}
            if self.table.separator == "," and _THOUSANDS.fullmatch(cells.get("weight", "")):
                problem = "could have a decimal comma or be in thousands; write 1200 or 1.2"
                raise row.fault("weight", f"'{cells['weight']}' {problem}")
            for ours, titles in joined:
                if all(map(get, titles)):
                    cells[ours] = "-".join(row[title] for title in titles)
            others = {title: cell for title in self.others if (cell := get(title))}
            yield Row(path=row.path, line=row.line, cells=cells), others
