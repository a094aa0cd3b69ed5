"""The streets to draw behind a plan."""

import numpy as np

from dayweave.city.geometry import Array, Box
from dayweave.city.streets import Streets

_MOST_STREETS = 25_000
_MAIN = ("motorway", "trunk", "primary", "secondary", "tertiary")
_LOCAL = ("residential", "unclassified", "living_street", "road", "pedestrian")


def streets_within(
    streets: Streets, west: float, south: float, east: float, north: float
) -> dict[str, list[Array]]:
    """The lines of `main` roads, `local` streets and `paths` in an area; the lesser kinds only if
    few enough.
    """
    inside = (
        Box(west=west, south=south, east=east, north=north)
        .holds(*streets.junction_at[streets.ends].T)
        .any(axis=0)
    )
    kinds = [kind.removesuffix("_link") for kind in streets.way_kind]
    rank = np.select([np.isin(kinds, _MAIN), np.isin(kinds, _LOCAL)], [0, 1], 2)[streets.way]
    return {
        name: [
            streets.shape[streets.shape_start[n] : streets.shape_start[n + 1]]
            for n in np.flatnonzero(inside & (rank == level))
        ]
        for level, name in enumerate(("main", "local", "paths"))
        if level == 0 or (inside & (rank <= level)).sum() <= _MOST_STREETS
    }
