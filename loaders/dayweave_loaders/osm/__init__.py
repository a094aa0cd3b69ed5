"""Reads OpenStreetMap files."""

from collections import Counter
from pathlib import Path

from dayweave.city.geometry import Box
from dayweave.city.streets import Places, Streets
from dayweave.errors import InputError
from dayweave_loaders.osm.build import build_streets
from dayweave_loaders.osm.extract import read_extract
from dayweave_loaders.osm.places import build_places


def read_osm(path: Path, dropped: Counter[str], box: Box | None) -> tuple[Streets, Places]:
    """The streets and places of a PBF or XML file.

    What cannot be used is counted in `dropped`, by reason.
    """
    extract = read_extract(path, box)
    dropped["objects that an editor has marked as deleted"] += len(extract.deleted)
    streets = build_streets(extract, dropped)
    if box and not len(streets.way):
        raise InputError(
            f"{path}: has no streets inside --bbox; "
            "give it as west,south,east,north, longitude first"
        )
    if not len(streets.way):
        raise InputError(
            f"{path}: holds no streets; "
            "use an extract with the ways tagged `highway` and their nodes"
        )
    return streets, build_places(extract, streets, dropped)
