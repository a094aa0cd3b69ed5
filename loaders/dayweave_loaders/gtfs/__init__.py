"""Reads GTFS feeds."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from dayweave.city.geometry import Box
from dayweave.city.timetable import Timetable
from dayweave.formats.text import legible
from dayweave.progress import advance
from dayweave_loaders.gtfs.builder import Builder
from dayweave_loaders.gtfs.files import Feed


def read_gtfs(paths: Sequence[Path], dropped: Counter[str], box: Box | None) -> Timetable:
    """One timetable from feeds whose ids may clash.

    What cannot be used is counted in `dropped`, by reason.
    """
    builder = Builder(dropped, box)
    unique = list({path.resolve(): path for path in paths}.values())
    stems = [legible(path.resolve().stem) for path in unique]
    for number, (path, stem) in enumerate(zip(unique, stems, strict=True)):
        advance("Reading timetables", number, len(unique))
        builder.add(Feed(path, stem if stems.count(stem) == 1 else f"{stem}-{number + 1}"))
    advance("Reading timetables", len(unique), len(unique))
    return builder.timetable()
