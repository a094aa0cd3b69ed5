"""The objects that an editor's file still lists but marks as deleted, which osmium does not see."""

import bz2
import gzip
from pathlib import Path
from typing import IO, Any
from xml.parsers import expat

_OPENERS: dict[str, Any] = {"osm": open, "osm.gz": gzip.open, "osm.bz2": bz2.open}
_MARKS = (b'"delete"', b"'delete'")
_CHUNK_BYTES = 2**20


def deleted_objects(path: Path, kind: str) -> set[tuple[str, int]]:
    """The type, by its first letter, and the id of each. Only XML has any."""
    deleted: set[tuple[str, int]] = set()

    def note(name: str, attributes: dict[str, str]) -> None:
        if attributes.get("action") == "delete" and "id" in attributes:
            deleted.add((name[0], int(attributes["id"])))

    if kind in _OPENERS:
        with _OPENERS[kind](path, "rb") as file:
            if _has_mark(file):
                file.seek(0)
                parser = expat.ParserCreate()
                parser.StartElementHandler = note
                parser.ParseFile(file)
    return deleted


def _has_mark(file: IO[bytes]) -> bool:
    """Far quicker than parsing, and most files have none."""
    text = b""
    while chunk := file.read(_CHUNK_BYTES):
        text = text[-len(_MARKS[0]) :] + chunk
        if any(mark in text for mark in _MARKS):
            return True
    return False
