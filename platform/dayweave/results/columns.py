"""Text fitted to a terminal, in which some characters take two cells."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

_GAP = "  "
_HANGING = " "  # before the further lines of a cell
_NARROWEST = 8


def wrapped(lines: Iterable[str], width: int) -> Iterator[str]:
    """The lines, of which those that are too long go on further in."""
    for line in lines:
        if cell_len(line) <= width:
            yield line
            continue
        indent = " " * (len(line) - len(line.lstrip()))
        first, *rest = _broken(line, width - len(indent), hanging=2 * _GAP)
        yield from (indent + each for each in (first, *rest))


def side_by_side(headings: Sequence[str], rows: Sequence[Sequence[str]], width: int) -> list[str]:
    """An indented table whose cells wrap."""
    wanted = [max(map(cell_len, column)) for column in zip(headings, *rows, strict=True)]
    widths = _shared_out(wanted, width - len(_GAP) * len(wanted))
    rules = ["-" * each * bool(heading) for heading, each in zip(headings, widths, strict=True)]
    lines = []
    for row in (headings, rules, *rows):
        cells = [_broken(text, each, _HANGING) for text, each in zip(row, widths, strict=True)]
        for parts in zip_longest(*cells, fillvalue=""):
            lines.append((_GAP + _GAP.join(map(set_cell_size, parts, widths))).rstrip())
    return lines


def _shared_out(wanted: list[int], room: int) -> list[int]:
    """The widths of columns: the widest give way until all fit."""
    most = max(wanted)
    while most > _NARROWEST and sum(min(each, most) for each in wanted) > room:
        most -= 1
    return [min(each, most) for each in wanted]


def _broken(text: str, width: int, hanging: str) -> list[str]:
    text = " ".join(text.split())
    if cell_len(text) <= width:
        return [text]
    first, *rest = Text(text).wrap(Console(), width - len(hanging))
    return [first.plain.rstrip(), *(hanging + line.plain.rstrip() for line in rest)]
