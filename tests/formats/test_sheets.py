import datetime
import zipfile

import openpyxl
import polars
import pytest

import dayweave
from dayweave.formats import sheets
from dayweave.formats.cells import date_of, time_of
from dayweave.formats.csv_tables import read_rows


@pytest.mark.parametrize(
    ("text", "minute"),
    [
        ("0.354166667", 510),
        ("0,25", 360),
        ("0.25", 360),
        ("0.35", 35),
        ("8.30", 510),
        ("1.0625", 1530),
        ("45090.35417", 510),
        ("2023-06-13T08:30:00+01:00", 510),
        ("6/13/2023 8:30 AM", 510),
        ("1900-01-01 01:30:00", 1530),
    ],
)
def test_times_that_spreadsheets_leave(text, minute):
    assert time_of(text) == minute


@pytest.mark.parametrize("text", ["45090", "45090.0", "20230613", "20230613.0", "13.06.2023"])
def test_dates_that_spreadsheets_leave(text):
    assert date_of(text, day_first=True) == datetime.date(2023, 6, 13)


@pytest.fixture
def workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the survey"])
    sheet = book.create_sheet("People")
    times = [
        datetime.time(8, 30),
        datetime.datetime(2023, 6, 13, 8, 30),
        510 / 1440,
        datetime.timedelta(minutes=1530),
    ]
    for row in (["A title"], [], ["ID", "Start by"], *([7.0, time] for time in times)):
        sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


def test_the_sheet_with_the_columns_is_read(workbook):
    rows = read_rows(workbook, ("id", "start_by"))
    assert [(row.line, row["id"], row.time("start_by")) for row in rows] == [
        (4, "7", 510),
        (5, "7", 510),
        (6, "7", 510),
        (7, "7", 1530),
    ]


def test_parquet_cells_are_text(tmp_path):
    frame = polars.DataFrame({"id": [1.0, 2.5], "at": [datetime.time(8, 30), None]})
    frame.write_parquet(tmp_path / "t.parquet")
    assert [row.cells for row in read_rows(tmp_path / "t.parquet", ("id",))] == [
        {"id": "1", "at": "08:30:00"},
        {"id": "2.5", "at": ""},
    ]


def test_limits_on_packed_tables(workbook, tmp_path, monkeypatch):
    polars.DataFrame({"id": ["x" * 1000] * 5000}).write_parquet(tmp_path / "t.parquet")
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2**21)
    monkeypatch.setattr(sheets, "MOST_CSV_MEGABYTES", 1)
    for name in ("t.parquet", "big.xlsx"):
        with pytest.raises(dayweave.InputError, match="unpacks to over 1 MB"):
            list(read_rows(tmp_path / name, ("id",)))
    monkeypatch.setattr(sheets, "MOST_CELLS", 5)
    for path in (workbook, tmp_path / "t.parquet"):
        with pytest.raises(dayweave.InputError, match="over 5 cells"):
            list(read_rows(path, ("id",)))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\xd0\xcf\x11\xe0....", "save it as .xlsx"),
        (b"PK\x03\x04....", "not a whole .xlsx"),
        (b"PAR1....", "not valid Parquet"),
        (b"\x89PNG\r\n\0\0 and so on", "not a text file"),
    ],
)
def test_files_that_are_no_tables(data, message, tmp_path):
    (tmp_path / "t").write_bytes(data)
    with pytest.raises(dayweave.InputError, match=message):
        list(read_rows(tmp_path / "t", ("id",)))
