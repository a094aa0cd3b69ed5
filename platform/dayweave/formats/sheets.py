"""The cells of a CSV, a workbook or a Parquet file, as text."""

import csv
import datetime
import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from dayweave.errors import InputError
from dayweave.formats.text import as_text, read_bytes

MOST_CSV_MEGABYTES = 512
MOST_CELLS = 200_000_000  # of a workbook's sheet or a Parquet file
_CELLS_AT_ONCE = 500_000
_LONGEST_HEADER = 100_000
_ZIP = b"PK\x03\x04"
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_PARQUET = b"PAR1"
_SAVE_AGAIN = "save it as .xlsx without a password, or as CSV"

Lines = Iterator[tuple[int, list[str]]]


class Sheet(NamedTuple):
    """One way to read a file: a CSV by one separator, or a sheet of a workbook.

    `top` gives its lines each by itself, for finding the header, and `below` those after a line.
    """

    top: Callable[[], Lines]
    below: Callable[[int], Lines]
    separator: str = ","
    name: str | None = None


def sheets_of(path: Path) -> list[Sheet]:
    """What a file holds is told from its first bytes, whatever its name."""
    data = read_bytes(path, MOST_CSV_MEGABYTES)
    if data.startswith(_OLD_WORKBOOK):
        raise InputError(f"{path}: is an old or a locked workbook; {_SAVE_AGAIN}")
    if data.startswith(_ZIP):
        return _workbook(data, path)
    if data.startswith(_PARQUET):
        below = partial(_parquet_lines, data, path)
        return [Sheet(top=partial(below, 0), below=below)]
    text = as_text(data, path)
    return [
        Sheet(
            top=partial(_csv_top, text, separator),
            below=partial(_csv_lines, text, separator, path),
            separator=separator,
        )
        for separator in ",;\t|"
    ]


def _lines(text: str) -> Iterator[str]:
    """One at a time, so that a large file is not held twice."""
    return (line[0] for line in re.finditer(r".*\n|.+", text))


def _csv_top(text: str, separator: str) -> Lines:
    for number, line in enumerate(_lines(text), 1):
        reader = csv.reader([line[:_LONGEST_HEADER]], delimiter=separator, skipinitialspace=True)
        yield number, next(reader, [])


def _csv_lines(text: str, separator: str, path: Path, above: int) -> Lines:
    lines = _lines(text)
    for _ in range(above):
        next(lines, None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield above + reader.line_num, cells
    except csv.Error as error:
        raise InputError(
            f"{path}, line {above + reader.line_num}: not valid CSV ({error}); check its quotes"
        ) from None


_BAD_WORKBOOK = (
    zipfile.BadZipFile,
    zlib.error,
    SyntaxError,  # of XML
    OSError,
    EOFError,
    LookupError,
    RuntimeError,
    TypeError,
    ValueError,
)


def _workbook(data: bytes, path: Path) -> list[Sheet]:
    import openpyxl  # type: ignore[import-untyped]

    try:
        entries = zipfile.ZipFile(io.BytesIO(data)).infolist()
        if sum(entry.file_size for entry in entries) > MOST_CSV_MEGABYTES * 2**20:
            raise InputError(f"{path}: unpacks to over {MOST_CSV_MEGABYTES} MB; split it")
        with warnings.catch_warnings(action="ignore"):  # of styles and other things not read
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except _BAD_WORKBOOK:
        raise InputError(f"{path}: is not a whole .xlsx workbook; {_SAVE_AGAIN}") from None
    return [
        Sheet(
            top=partial(_worksheet_lines, sheet, path, 0),
            below=partial(_worksheet_lines, sheet, path),
            name=sheet.title,
        )
        for sheet in sorted(workbook.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
    ]


def _worksheet_lines(sheet: Any, path: Path, above: int) -> Lines:
    sheet.reset_dimensions()  # which some programs state wrongly
    cells = 0
    try:
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            _check_cells(cells := cells + 1 + len(values), path)
            if number > above:
                yield number, list(map(_text, values))
    except _BAD_WORKBOOK:
        raise InputError(f"{path}: the sheet '{sheet.title}' is damaged; {_SAVE_AGAIN}") from None


def _parquet_lines(data: bytes, path: Path, above: int) -> Lines:
    """The names of the columns count as line 1, as they would in a spreadsheet."""
    import polars as pl

    try:
        frame = pl.scan_parquet(data)
        names = frame.collect_schema().names()
        if not above:
            yield 1, names
            return
        height = frame.select(pl.len()).collect().item()
        _check_cells(height * len(names), path)
        step = _CELLS_AT_ONCE // len(names) + 1
        size = 0.0
        for first in range(0, height, step):
            batch = frame.slice(first, step).collect()
            if (size := size + batch.estimated_size("mb")) > MOST_CSV_MEGABYTES:
                raise InputError(f"{path}: unpacks to over {MOST_CSV_MEGABYTES} MB; split it")
            for number, values in enumerate(batch.iter_rows(), first + 2):
                yield number, list(map(_text, values))
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        problem = str(error).partition("\n")[0]
        raise InputError(f"{path}: is not valid Parquet ({problem}); write it again") from None


def _check_cells(count: int, path: Path) -> None:
    if count > MOST_CELLS:
        raise InputError(f"{path}: has over {MOST_CELLS:,} cells; split it")


def _text(value: object) -> str:
    """A typed cell as a CSV would have it."""
    match value:
        case None:
            return ""
        case str():
            return value.replace("\xa0", " ")
        case bool():
            return str(value).lower()
        case float():
            return "" if value != value else f"{value:.0f}" if value.is_integer() else repr(value)
        case datetime.datetime():
            return f"{value + datetime.timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}"
        case datetime.time():
            since_midnight = datetime.datetime.combine(datetime.date.min, value, None)
            return _text(since_midnight - datetime.datetime.min)
        case datetime.timedelta():
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}"
        case list():
            return ";".join(map(_text, value))
    return str(value)
