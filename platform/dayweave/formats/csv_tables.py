"""CSV files as spreadsheets and scripts really save them."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from dayweave.errors import InputError
from dayweave.formats.text import read_text
from dayweave.model.fields import did_you_mean

MOST_CSV_MEGABYTES = 512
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
        text = self[column].removesuffix("%").strip()
        if not _NUMBER.fullmatch(text):
            raise self.fault(
                column, f"'{self[column]}' is not a number; write one such as 12 or 0.25"
            )
        return float(text.replace(",", ".")) / (100 if self[column].endswith("%") else 1)


def read_rows(path: Path, required: Sequence[str]) -> Iterator[Row]:
    """The rows under the header that has the required columns, whatever the separator and whatever
    stands above.
    """
    text = read_text(path, MOST_CSV_MEGABYTES)
    above, separator, header = _find_header(
        list(islice(_lines(text), _LINES_ABOVE_HEADER)) or [""], required, path
    )
    reader = csv.reader(
        islice(_lines(text), above, None), delimiter=separator, skipinitialspace=True
    )
    try:
        for raw in reader:
            cells = [_unguarded(cell.strip()) for cell in raw]
            if not any(cells) or (cells[0].startswith("#") and not any(cells[1:])):
                continue
            if (
                cells[0].lower() in (header[0], header[0].replace("_", " "))
                and _names(cells) == header
            ):
                continue
            if any(cells[len(header) :]):
                problem = (
                    "has more cells than the header; "
                    f"put quotes around any that contain '{separator}'"
                )
                raise InputError(f"{path}, line {above + reader.line_num}: {problem}")
            yield Row(
                path=path,
                line=above + reader.line_num,
                cells=dict(zip(header, cells, strict=False)),
            )
    except csv.Error as error:
        raise InputError(
            f"{path}, line {above + reader.line_num}: not valid CSV ({error}); check its quotes"
        ) from None


def _lines(text: str) -> Iterator[str]:
    """One at a time, so that a large file is not held twice."""
    return (line[0] for line in re.finditer(r".*\n|.+", text))


def _names(cells: list[str]) -> list[str]:
    return [re.sub(r"[\s-]+", "_", cell.strip().lower()) for cell in cells]


def _find_header(
    lines: list[str], required: Sequence[str], path: Path
) -> tuple[int, str, list[str]]:
    candidates = [
        (
            index,
            separator,
            _names(
                next(csv.reader([line[:10_000]], delimiter=separator, skipinitialspace=True), [])
            ),
        )
        for index, line in enumerate(lines)
        for separator in ",;\t|"
    ]
    index, separator, header = max(
        candidates, key=lambda candidate: len(set(required) & set(candidate[2]))
    )
    for column in required:
        if column not in header:
            near = did_you_mean(column, [name for name in header if name not in required])
            hint = (
                f" (is it {near.removeprefix('did you mean ')})" if near.startswith("did") else ""
            )
            raise InputError(
                f"{path}, line {index + 1}: no column '{column}'{hint}; "
                f"it needs {', '.join(required)}"
            )
    for column in filter(None, header):
        if header.count(column) > 1:
            raise InputError(
                f"{path}, line {index + 1}: the column '{column}' is there twice; keep one"
            )
    return index, separator, header


def guarded(cell: object) -> object:
    """A cell that a spreadsheet shows as text even if it starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS) else cell
