"""MATSim's population files, in and out."""

from pyproj import Transformer
from pyproj.exceptions import ProjError

from dayweave.errors import InputError

DEGREES = "EPSG:4326"


def projection(source: str, target: str) -> Transformer:
    """From one coordinate system to another, both with x (or longitude) first."""
    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        wrong = target if source == DEGREES else source
        raise InputError(
            f"crs: '{wrong}' is not a coordinate system; give a code such as EPSG:27700"
        ) from None
