"""The same facts in every form give the same lateness."""

import datetime
import gzip
import zipfile
from zoneinfo import ZoneInfo

import polars as pl
import pytest

from dayweave.errors import InputError
from dayweave_loaders.observed import is_observed_running, read_observed, tables
from shuttle import MONDAY, STOPS, WEEK, railway, seen, timetable_of, visits, written

LEAVES = {"early": 360, "night": 1425, "owl": 1500}  # the second runs through midnight
DAYS = [MONDAY, WEEK[3]]
BERLIN = ZoneInfo("Europe/Berlin")


def late(day, trip, stop):
    return day.weekday() + 2.5 * "abcd".index(stop) - 1


TRUTH = {(d, t, s): late(d, t, s) for d in DAYS for t in LEAVES for s in STOPS}
ROWS = visits(late, DAYS, LEAVES)


@pytest.fixture(scope="module")
def timetable(tmp_path_factory):
    return timetable_of(railway(tmp_path_factory.mktemp("feed"), LEAVES))


def past_24(day, moment):
    hours = moment.hour + 24 * (moment.date() - day).days
    return f"{hours}:{moment:%M:%S}"


def utc(moment):
    return moment.replace(tzinfo=BERLIN).astimezone(datetime.UTC)


# Each takes the day, the trip, the stop, its number from 1, and the scheduled and actual moments.
FORMS = {
    "old TIDES": lambda d, t, s, n, due, real: {
        "date": d, "trip_id_performed": t, "stop_sequence": n - 1, "stop_id": s,
        "schedule_arrival_time": due, "actual_arrival_time": real,
        "actual_departure_time": real,
    },
    "Z and an offset": lambda d, t, s, n, due, real: {
        "Trip ID": t, "Stop": s, "Planned Departure": due.replace(tzinfo=BERLIN).isoformat(),
        "Actual Departure": f"{utc(real):%Y-%m-%dT%H:%M:%S.000Z}",
    },
    "Unix times": lambda d, t, s, n, due, real: {
        "tripId": t, "stopId": s, "actualTime": int(utc(real).timestamp()),
    },
    "past 24:00": lambda d, t, s, n, due, real: {
        "date": f"{d:%Y%m%d}", "trip": t, "stop": s, "scheduled": past_24(d, due),
        "actual": past_24(d, real),
    },
    "wrapping": lambda d, t, s, n, due, real: {
        "date": f"{d:%d/%m/%Y}", "trip": t, "stop": s, "scheduled": f"{due:%H:%M}",
        "actual": f"{real:%I:%M:%S %p}",
    },
    "no scheduled times": lambda d, t, s, n, due, real: {
        "service_date": d, "trip_id": t, "stop_id": s, "departure_time": f"{real:%H:%M:%S}",
    },
    "seconds of delay": lambda d, t, s, n, due, real: {
        "date": d, "trip_id": t, "stop_id": s, "delay": (real - due).total_seconds(),
    },
    "minutes of delay": lambda d, t, s, n, due, real: {
        "stop_id": s, "departure_time": due, "delay (min)": (real - due).total_seconds() / 60,
    },
    "no trip": lambda d, t, s, n, due, real: {
        "line": "r", "station": s.upper(), "scheduled": f"{due:%m/%d/%Y %H:%M}", "actual": real,
    },
    "other trip ids": lambda d, t, s, n, due, real: {
        "date": d, "trip_id": f"x-{t}", "stop_id": s, "scheduled": due, "actual": real,
    },
    "a vehicle's name for all its trips": lambda d, t, s, n, due, real: {
        "date": d, "train": "unit 7", "stop_id": s, "scheduled": due, "actual": real,
    },
    "the feed's numbers for stops": lambda d, t, s, n, due, real: {
        "service_date": d, "trip_id": t, "scheduled_stop_sequence": n - 1, "actual": real,
    },
    "stops counted from 1": lambda d, t, s, n, due, real: {
        "service_date": d, "trip_id": t, "trip_stop_sequence": n, "actual": real,
    },
    "a spreadsheet's numbers": lambda d, t, s, n, due, real: {
        "trip": t, "stop": s,
        "actual": f"{(real - datetime.datetime(1899, 12, 30)).total_seconds() / 86400:.8f}",
    },
}  # fmt: skip


@pytest.mark.parametrize("form", FORMS)
def test_columns_and_times(form, timetable, tmp_path):
    rows = []
    for row in ROWS:
        day, trip, number, stop, *times = row.values()
        rows.append(
            FORMS[form](day, trip, stop, number, *map(datetime.datetime.fromisoformat, times))
        )
    path = written(tmp_path / "records.csv", rows)
    observed = read_observed(path, timetable)
    assert is_observed_running(path)
    assert seen(observed, timetable) == TRUTH
    assert (observed.rows, observed.left_out) == (len(ROWS), {})
    assert observed.visits.due[-4:].tolist() == [1500, 1510, 1520, 1530]


SAVED = {
    "gzip": lambda text: gzip.compress(text.encode()),
    "UTF-16": lambda text: text.encode("utf-16"),
    "semicolons under a title": lambda text: f"Zürich\n\n{text.replace(',', ';')}".encode("cp1252"),
    "old line ends": lambda text: text.replace("\n", "\r").encode("utf-8-sig"),
    "padded quotes": lambda text: text.replace(",b,", ', "b" ,').encode(),
    "a stray quote": lambda text: text.replace(",b,", ',b",', 1).encode(),
    "the header twice": lambda text: (text + "\n" + text.partition("\n")[0]).encode(),
}


@pytest.mark.parametrize("how", SAVED)
def test_ways_of_saving_in_many_pieces(how, timetable, tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "_PIECE_BYTES", 700)
    path = written(tmp_path / "records.csv", ROWS)
    path.write_bytes(SAVED[how](path.read_text()))
    observed = read_observed(path, timetable)
    assert (seen(observed, timetable), observed.left_out) == (TRUTH, {})


def test_a_zip_a_folder_and_parquet(timetable, tmp_path):
    (folder := tmp_path / "days").mkdir()
    with zipfile.ZipFile(tmp_path / "days.zip", "w") as archive:
        for day in DAYS:
            rows = [row for row in ROWS if row["service_date"] == day]
            archive.write(written(folder / f"{day}.csv", rows), f"days/{day}.csv")
    (folder / "README.txt").write_text("Two days.")
    frame = pl.read_csv(written(tmp_path / "all.csv", ROWS), try_parse_dates=True)
    frame.write_parquet(tmp_path / "all.parquet")
    for name in ("days", "days.zip", "all.parquet"):
        assert is_observed_running(tmp_path / name)
        assert seen(read_observed(tmp_path / name, timetable), timetable) == TRUTH


def test_a_change_of_the_clocks_is_no_delay(timetable, tmp_path):
    row = {"line": "R", "scheduled": "2030-10-27T02:58+02:00", "actual": "2030-10-27T02:03+01:00"}
    observed = read_observed(written(tmp_path / "records.csv", [row]), timetable)
    assert observed.visits.late.tolist() == [5]


def test_travel_times_and_what_cannot_be_read_are_not_running(tmp_path):
    (tmp_path / "trips.csv").write_text("date,time,route,minutes,delay\n2030-01-01,08:00,x,20,2")
    (tmp_path / "cut.gz").write_bytes(b"\x1f\x8b\x08")
    (tmp_path / "empty").write_bytes(b"")
    for name in ("trips.csv", "cut.gz", "empty", "absent"):
        assert not is_observed_running(tmp_path / name)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,trip,stop\n2030-06-10,early,a", "line 1: no column of actual times"),
        ("stop,actual\na,2030-06-10 06:00", "line 1: no column of scheduled times"),
        ("trip,stop,actual\n", "has no rows"),
        ("trip,stop,actual\nearly,a,06:00", "1 for no date that can be read"),
        ("date,trip,stop,actual\n10/06/2030,early,a,6:00", "line 2: '10/06/2030' .* --day-first"),
        ("date,trip,stop,delay\n2030-06-10,early,a,30", "delay: could be seconds or minutes"),
        ("trip,stop,actual\nx,y,2030-06-10 06:00", "1 for an unknown stop.*this city's feed"),
    ],
)
def test_errors_say_what_to_do(text, message, timetable, tmp_path):
    (path := tmp_path / "records.csv").write_text(text)
    with pytest.raises(InputError, match=f"records.csv.*{message}"):
        read_observed(path, timetable)


def test_a_cell_that_cannot_be_read_is_named_and_counted(timetable, tmp_path, caplog):
    rows = [ROWS[0], ROWS[1] | {"actual_departure_time": "soon"}, *ROWS[2:]]
    observed = read_observed(written(tmp_path / "records.csv", rows), timetable)
    assert observed.left_out == {"no actual time": 1}
    assert "line 3: actual_departure_time: 'soon' is not a time" in caplog.text
