"""A table of any length, a piece at a time, however it was saved."""

import csv
import io
from collections.abc import Iterator
from itertools import chain, islice

import polars as pl

from dayweave.errors import InputError
from dayweave.formats.encodings import Decoder, wide_encoding
from dayweave.formats.sheets import Lines, sheets_of
from dayweave_loaders.observed.columns import facts_in
from dayweave_loaders.observed.files import Member

_PIECE_BYTES = 2**24
_PIECE_ROWS = 200_000
_TOP_BYTES = 2**16
_LINES_ABOVE_HEADER = 30
_LINES_IN_A_CELL = 100
_PARQUET = b"PAR1"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_GAPS = [
    form(gap)
    for gap in ("", "NA", "N/A", "#N/A", "NaN", "NaT", "Null", "None", "-", "\\N")
    for form in (str, str.lower, str.upper)
]


class LongTable:
    """The rows under the line that names most facts. `facts` gives the column of each."""

    def __init__(self, member: Member) -> None:
        self.path = member.path
        self._member = member
        with member.open() as file:
            self._top = file.read(_TOP_BYTES)
        self._sheets = sheets_of(self.path) if self._top.startswith(_WORKBOOKS) else []
        self.line, self._layout, self.header = max(
            self._headers(), key=lambda each: len(facts_in(each[2])), default=(1, 0, [])
        )
        self.facts = facts_in(self.header)

    def title(self, fact: str) -> str:
        """The name of a fact's column, as the file has it."""
        return self.header[self.facts[fact]].strip()

    def pieces(self) -> Iterator[pl.DataFrame]:
        """Trimmed text under the facts' names, null for a gap, and the number of each `line`."""
        if self._sheets:
            frames = self._framed(self._sheets[self._layout].below(self.line))
        else:
            frames = self._parquet() if self._top.startswith(_PARQUET) else self._csv()
        cells = pl.col(*self.facts)
        first = next(iter(self.facts))
        for frame in frames:
            trimmed = frame.with_columns(cells.str.strip_chars(" \t\r\xa0\x1a\"'\ufeff"))
            filled = trimmed.with_columns(pl.when(~cells.is_in(_GAPS)).then(cells))
            is_header = pl.col(first).eq_missing(self.title(first))
            yield filled.filter(pl.any_horizontal(cells.is_not_null()) & ~is_header)

    def _headers(self) -> Iterator[tuple[int, int, list[str]]]:
        """Each line that might be the header, with its sheet or the code of its separator."""
        if self._sheets:
            for number, sheet in enumerate(self._sheets):
                for line, cells in islice(sheet.top(), _LINES_ABOVE_HEADER):
                    yield line, number, cells
        elif self._top.startswith(_PARQUET):
            yield 1, 0, self._scan().collect_schema().names()
        else:
            text = self._top.decode(wide_encoding(self._top) or "utf-8-sig", "replace")
            for line, row in enumerate(islice(io.StringIO(text, None), _LINES_ABOVE_HEADER), 1):
                for separator in ",;\t|":
                    yield line, ord(separator), _cells(row, separator)

    def _framed(self, lines: Lines) -> Iterator[pl.DataFrame]:
        schema = {"line": pl.UInt32} | dict.fromkeys(self.facts, pl.String)
        while rows := [
            (line, *(cells[at] if at < len(cells) else None for at in self.facts.values()))
            for line, cells in islice(lines, _PIECE_ROWS)
        ]:
            yield pl.DataFrame(rows, schema=schema, orient="row")

    def _scan(self) -> pl.LazyFrame:
        with self._member.open() as file:
            frame = pl.scan_parquet(file.read())
        try:
            frame.collect_schema()
        except pl.exceptions.PolarsError:
            raise InputError(f"{self.path}: is not valid Parquet; write it again") from None
        return frame

    def _parquet(self) -> Iterator[pl.DataFrame]:
        frame = self._scan().select(pl.nth(at).alias(fact) for fact, at in self.facts.items())
        try:
            for first in range(0, frame.select(pl.len()).collect().item(), _PIECE_ROWS):
                piece = frame.slice(first, _PIECE_ROWS).collect()
                yield piece.cast(pl.String).with_row_index("line", first + 2)
        except pl.exceptions.PolarsError:
            raise InputError(f"{self.path}: is not valid Parquet; write it again") from None

    def _csv(self) -> Iterator[pl.DataFrame]:
        separator = chr(self._layout)
        line = self.line + 1
        for data in self._lines_below_header():
            frame = self._parsed(data, separator)
            if frame is not None:
                yield frame.with_row_index("line", line)
            else:  # each line by itself, so that a stray quote cannot swallow the rest
                rows = (_cells(row, separator) for row in io.StringIO(data.decode()))
                yield from self._framed(enumerate(rows, line))
            line += data.count(b"\n")

    def _parsed(self, data: bytes, separator: str) -> pl.DataFrame | None:
        """None if the quotes are not as they should be."""
        if f'{separator} "'.encode() in data or data.count(b'"') % 2:
            return None
        numbers = separator.join(map(str, range(len(self.header))))
        try:
            frame = pl.read_csv(
                f"{numbers}\n".encode() + data,
                separator=separator,
                columns=sorted(self.facts.values()),
                infer_schema=False,
                truncate_ragged_lines=True,
            )
        except pl.exceptions.PolarsError:
            return None
        return frame.select(pl.col(str(at)).alias(fact) for fact, at in self.facts.items())

    def _lines_below_header(self) -> Iterator[bytes]:
        """Whole lines, in UTF-8."""
        wide = wide_encoding(self._top)
        data = b""
        decoder = Decoder(lambda: [data])
        line = self.line + 1
        with self._member.open() as file:
            # Latin-1 leaves the bytes as they are, while the ends of the lines are made plain.
            text = io.TextIOWrapper(file, wide or "latin-1", errors="replace")
            for _ in range(self.line):
                text.readline()
            while piece := text.read(_PIECE_BYTES):
                data = _to_end_of_row(piece, text).encode("utf-8" if wide else "latin-1")
                is_utf8 = wide or data.isascii()
                yield data if is_utf8 else decoder.text(data, str(self.path), line).encode()
                line += data.count(b"\n")


def _to_end_of_row(piece: str, rest: io.TextIOBase) -> str:
    quotes = 0
    lines = []
    for line in islice(chain([piece + rest.readline(_PIECE_BYTES)], rest), _LINES_IN_A_CELL):
        lines.append(line)
        quotes += line.count('"')
        if quotes % 2 == 0:
            break
    return "".join(lines)


def _cells(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line.rstrip("\n")], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
