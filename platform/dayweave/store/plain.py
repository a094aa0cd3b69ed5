"""Cypher's values as JSON data."""

import math
from typing import Any

from neo4j.exceptions import BrokenRecordError
from neo4j.graph import Node, Path, Relationship
from neo4j.spatial import Point, WGS84Point


def plain(value: Any) -> Any:
    """A node or relationship becomes its properties, with `_labels` or `_type`; a path becomes a
    list of both.
    """
    # The driver raises only if it is not nested.
    if type(value).__name__ == "BrokenHydrationObject":
        raise BrokenRecordError("a value could not be read") from value.error
    if isinstance(value, Node):
        return {"_labels": sorted(value.labels), **plain(dict(value))}
    if isinstance(value, Relationship):
        return {"_type": value.type, **plain(dict(value))}
    if isinstance(value, Path):
        rest = [
            part for pair in zip(value.relationships, value.nodes[1:], strict=True) for part in pair
        ]
        return plain([value.start_node, *rest])
    if isinstance(value, Point):
        return dict(
            zip(
                ("lon", "lat", "height") if isinstance(value, WGS84Point) else "xyz",
                value,
                strict=False,
            )
        )
    if hasattr(value, "iso_format"):
        return value.iso_format()
    if hasattr(value, "to_native"):  # a vector
        return plain(value.to_native())
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [plain(item) for item in value]
    if isinstance(value, bytes | bytearray):
        return value.hex()
    return None if isinstance(value, float) and not math.isfinite(value) else value
