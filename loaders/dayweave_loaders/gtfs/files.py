"""The tables of a feed, however it was zipped and encoded."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath

import polars as pl

from dayweave.errors import InputError
from dayweave.formats.cells import UnclearDate
from dayweave.formats.encodings import Decoder
from dayweave.progress import log
from dayweave_loaders.gtfs.cells import as_specified

Row = dict[str, str]

MOST_TABLE_BYTES = 4 * 2**30
_REMEDY = (
    "give a GTFS feed: a zip file or a folder with stops.txt, routes.txt, trips.txt and "
    "stop_times.txt"
)
_WITH_NAMES = ("stops.txt", "routes.txt", "agency.txt", "trips.txt")
_SEPARATORS = (b",", b";", b"\t", b"|")
_UNREADABLE = (OSError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError)


class Feed:
    """A zip file or a folder.

    The tables may lie in a folder, or in one more zip file, inside it.
    """

    def __init__(self, path: Path, name: str) -> None:
        self.path = path
        self.name = name
        try:
            if path.is_dir():
                found = [
                    file
                    for pattern in ("*", "*/*", "*/*/*")
                    for file in path.glob(pattern)
                    if file.is_file()
                ]
                files: dict[str, Callable[[], bytes]] = {
                    file.as_posix(): file.read_bytes for file in found
                }
            else:
                files = self._unzipped(path.read_bytes())
            inner = [
                name for name in files if name.lower().endswith(".zip") and "__MACOSX" not in name
            ]
            if len(inner) == 1 and not _homes(files):
                files = self._unzipped(files[inner[0]]())
        except zipfile.BadZipFile:
            raise InputError(f"{path}: is not a zip file, or is cut short; {_REMEDY}") from None
        except _UNREADABLE as error:
            raise InputError(
                f"{path}: cannot be read ({getattr(error, 'strerror', error)}); check the path"
            ) from None
        homes = _homes(files)
        if len(homes) > 1 or (not homes and len(inner) > 1):
            raise InputError(
                f"{path}: holds several feeds; unpack it and pass each with its own --gtfs"
            )
        if not homes:
            raise InputError(f"{path}: has no stop_times.txt; {_REMEDY}")
        paths = {PurePosixPath(name): read for name, read in files.items()}
        self._files = {
            file.name.lower(): read for file, read in paths.items() if file.parent == homes[0]
        }
        self._decoder = Decoder(self._samples)
        self._being_read = b""

    def _samples(self) -> Iterator[bytes]:
        yield self._being_read
        yield from (self._files[name]() for name in _WITH_NAMES if name in self._files)

    def _unzipped(self, data: bytes) -> dict[str, Callable[[], bytes]]:
        archive = zipfile.ZipFile(io.BytesIO(data))
        for entry in archive.infolist():
            if entry.file_size > MOST_TABLE_BYTES:
                problem = f"{entry.filename} unpacks to over {MOST_TABLE_BYTES >> 30} GB"
                raise InputError(f"{self.path}: {problem}; cut the feed down to your region")
        return {name.replace("\\", "/"): partial(archive.read, name) for name in archive.namelist()}

    def table(
        self, name: str, needed: tuple[str, ...], optional: tuple[str, ...] = ()
    ) -> pl.DataFrame:
        """These columns of a table, as trimmed text.

        A blank or absent value is empty, and so is an absent table.
        """
        columns = (*needed, *optional)
        frame = self._parse(name) if name in self._files else pl.DataFrame()
        if frame.is_empty():
            return pl.DataFrame(schema=dict.fromkeys(columns, pl.String))
        headers = {_column(header): header for header in frame.columns}
        if missing := [column for column in needed if column not in headers]:
            problem = f"has no column {missing[0]}; the first line must name the columns"
            raise InputError(f"{self.path}: {name}, line 1: {problem}")
        frame = frame.select(
            _trimmed(pl.col(headers[column]).fill_null(""), column)
            for column in columns
            if column in headers
        )
        frame = frame.filter(pl.any_horizontal(pl.all() != ""))
        try:
            frame, example = as_specified(frame)
        except UnclearDate as unclear:
            raise InputError(f"{self.path}: {name}: {unclear}; write dates as YYYYMMDD") from None
        if example:
            log.warning(
                "%s: %s has dates or times in a spreadsheet's form; '%s' was read as %s",
                self.path,
                name,
                *example,
            )
        return frame.with_columns(
            pl.lit("").alias(column) for column in columns if column not in headers
        )

    def rows(self, name: str, needed: tuple[str, ...], optional: tuple[str, ...] = ()) -> list[Row]:
        """The distinct rows of a table."""
        return self.table(name, needed, optional).unique(maintain_order=True).to_dicts()

    def has_column(self, name: str, column: str) -> bool:
        """Whether a table has a column, even one that is all blank."""
        return name in self._files and column in map(_column, self._parse(name).columns)

    def _as_utf8(self, name: str) -> bytes:
        data = self._files[name]()
        if data.isascii() and b"\0" not in data[:200]:
            return data
        self._being_read = data
        text = self._decoder.text(data, f"{self.path}: {name}")
        self._being_read = b""
        return text.encode()

    def _parse(self, name: str) -> pl.DataFrame:
        try:
            data = self._as_utf8(name).lstrip()
        except _UNREADABLE as error:
            raise InputError(
                f"{self.path}: {name} cannot be read ({error}); fetch the feed again"
            ) from None
        if b"\n" not in data:
            data = data.replace(b"\r", b"\n")
        data = _from_header(data)
        separator = max(_SEPARATORS, key=data[: data.find(b"\n") % (len(data) + 1)].count)
        data = _without_padding(data, separator)
        try:
            return pl.read_csv(
                data,
                separator=separator.decode(),
                infer_schema=False,
                truncate_ragged_lines=True,
                raise_if_empty=False,
            )
        except pl.exceptions.PolarsError:
            pass
        try:  # stray quotes: read each line by itself, so that one cannot swallow the rest
            header, *rows = (
                next(csv.reader([line], delimiter=separator.decode(), skipinitialspace=True))
                for line in data.decode().splitlines()
            )
        except csv.Error as error:
            raise InputError(
                f"{self.path}: {name} is not a CSV file ({error}); fetch the feed again"
            ) from None
        columns = {
            title: [row[i] if i < len(row) else "" for row in rows]
            for i, title in enumerate(header)
        }
        return pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String))


def _from_header(data: bytes) -> bytes:
    """Without the line by which a spreadsheet names its separator."""
    hint = re.match(rb'"?sep=.?"?\s*\n', data)
    return data[hint.end() :] if hint else data


def _without_padding(data: bytes, separator: bytes) -> bytes:
    """A quote that follows a space would be taken as text, and its field cut at a separator."""
    if b' "' not in data and b'" ' not in data and (separator == b"\t" or b'\t"' not in data):
        return data
    space = b" " if separator == b"\t" else rb"[ \t]"
    field = rb'(?<![^%b\n])%b*+("(?:[^"\n]|"")*+")%b*+(?![^%b\r\n])'
    return re.sub(field % (separator, space, space, separator), rb"\1", data)


def _trimmed(cell: pl.Expr, column: str) -> pl.Expr:
    """Without padding and stray quotes. A name may end in a word in quotes."""
    if not column.endswith(("_name", "_headsign")):
        return cell.str.strip_chars(' \t\r\xa0"').alias(column)
    name = cell.str.replace_all("\xa0", " ", literal=True).str.strip_chars(" \t\r")
    bare = name.str.strip_chars(' \t\r"')
    is_paired = name.str.count_matches('"', literal=True) % 2 == 0
    has_inner_quote = bare.str.contains('"', literal=True)
    return pl.when(is_paired & has_inner_quote).then(name).otherwise(bare).alias(column)


def _column(header: str) -> str:
    return header.strip(' \t"\ufeff').lower()


def _homes(files: dict[str, Callable[[], bytes]]) -> list[PurePosixPath]:
    """The outermost folders that hold a feed."""
    paths = [PurePosixPath(name) for name in files if "__MACOSX" not in name]
    homes = [path.parent for path in paths if path.name.lower() == "stop_times.txt"]
    return [home for home in homes if not any(other in home.parents for other in homes)]
