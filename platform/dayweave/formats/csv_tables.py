"""Tables as spreadsheets and scripts really save them."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from dayweave.errors import InputError
from dayweave.formats.cells import time_of
from dayweave.formats.sheets import sheets_of
from dayweave.model.fields import did_you_mean, with_plain_minus
from dayweave.progress import log

_LINES_ABOVE_HEADER = 30
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True)
class Row:
    """One line of a table, by column name."""

    path: Path
    line: int
    cells: dict[str, str]

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")

    def fault(self, column: str, problem: str) -> InputError:
        """The error for a bad cell."""
        return InputError(f"{self.path}, line {self.line}: {column}: {problem}")

    def number(self, column: str) -> float:
        """A cell as a number, with a decimal point or comma, or as a percentage."""
        text = with_plain_minus(self[column]).removesuffix("%").strip()
        if not _NUMBER.fullmatch(text):
            raise self.fault(
                column, f"'{self[column]}' is not a number; write one such as 12 or 0.25"
            )
        return float(text.replace(",", ".")) / (100 if self[column].endswith("%") else 1)

    def time(self, column: str) -> int:
        """A cell as minutes from midnight."""
        try:
            return time_of(self[column])
        except ValueError as error:
            raise self.fault(column, str(error)) from None


class Table:
    """The rows under the line that has most of the `expected` columns, whatever the separator or
    the sheet, and whatever stands above.
    """

    def __init__(self, path: Path, expected: Collection[str]) -> None:
        self.path = path
        wanted = set(expected)
        sheets = sheets_of(path)
        candidates = [
            (line, sheet, _names(cells))
            for sheet in sheets
            for line, cells in islice(sheet.top(), _LINES_ABOVE_HEADER)
        ]
        if not sheets:
            raise InputError(f"{path}: has no sheet of cells; check the path")
        self.line, self._sheet, self.header = max(
            candidates or [(1, sheets[0], [])],
            key=lambda each: (len(wanted.intersection(each[2])), -each[0] * (not each[1].name)),
        )
        self.separator = self._sheet.separator
        others = {
            sheet.name
            for _, sheet, names in candidates
            if sheet.name != self._sheet.name and len(wanted.intersection(names)) > 1
        }
        if others:
            log.warning(
                "%s: only the sheet '%s' was read; save %s as files of their own to use them",
                path,
                self._sheet.name,
                ", ".join(sorted(f"'{name}'" for name in others)),
            )

    def fault(self, problem: str) -> InputError:
        """The error for a bad header."""
        return InputError(f"{self.path}, line {self.line}: {problem}")

    def require(self, required: Sequence[str], remedy: str = "") -> None:
        """Refuse a header that lacks one of these columns."""
        for column in required:
            if column not in self.header:
                near = did_you_mean(column, [name for name in self.header if name not in required])
                is_near = near.startswith("did")
                hint = f" (is it {near.removeprefix('did you mean ')})" if is_near else ""
                raise self.fault(
                    f"no column '{column}'{hint}; it needs {', '.join(required)}{remedy}"
                )

    def rows(self) -> Iterator[Row]:
        """Blank lines, comments and repeated headers are passed over."""
        header = self.header
        for column, count in Counter(filter(None, header)).items():
            if count > 1:
                raise self.fault(f"the column '{column}' is there twice; keep one")
        for line, raw in self._sheet.below(self.line):
            cells = [_unguarded(cell) if "'" in cell else cell for cell in map(str.strip, raw)]
            if not any(cells) or (cells[0].startswith("#") and not any(cells[1:])):
                continue
            if (
                cells[0].lower() in (header[0], header[0].replace("_", " "))
                and _names(cells) == header
            ):
                continue
            if any(cells[len(header) :]):
                remedy = (
                    "give each column a name"
                    if self._sheet.name
                    else f"put quotes around any that contain '{self.separator}'"
                )
                raise InputError(
                    f"{self.path}, line {line}: has more cells than the header; {remedy}"
                )
            yield Row(path=self.path, line=line, cells=dict(zip(header, cells, strict=False)))


def read_rows(path: Path, required: Sequence[str]) -> Iterator[Row]:
    """The rows of a table that must have these columns."""
    table = Table(path, required)
    table.require(required)
    return table.rows()


def column_name(title: str) -> str:
    """A column's title without its capitals and spaces."""
    return re.sub(r"[\s-]+", "_", title.strip().lower())


def _names(cells: list[str]) -> list[str]:
    return list(map(column_name, cells))


def guarded(cell: object) -> object:
    """A cell that a spreadsheet shows as text even if it starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS) else cell
