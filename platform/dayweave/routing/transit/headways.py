"""A day's trips with a scenario's closures and headways."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from dayweave.city.geometry import Array, in_space
from dayweave.city.timetable import Timetable
from dayweave.model.policies import spaced
from dayweave.routing.transit.through import Pattern

_LONGEST_BREAK = 240  # minutes without a trip, which stay without


def respaced(
    timetable: Timetable, patterns: list[Pattern], headways: dict[int, int]
) -> list[Pattern]:
    """Each direction of a route with a headway runs evenly over the hours that it ran, on its own
    mix of branches.
    """
    kept = []
    directions = defaultdict(list)
    axes: dict[int, Array] = {}
    for pattern in patterns:
        if (route := int(timetable.line_route[pattern.line])) not in headways:
            kept.append(pattern)
        elif headways[route]:
            start, end = in_space(timetable.stop_at[pattern.calls[[0, -1], 0]])
            directions[route, (end - start) @ axes.setdefault(route, end - start) >= 0].append(
                pattern
            )
    return kept + [
        new for (route, _), group in directions.items() for new in _even(group, headways[route])
    ]


def _even(group: list[Pattern], headway: int) -> Iterator[Pattern]:
    runs = np.array(
        sorted(
            (s, n, row)
            for n, each in enumerate(group)
            for row, s in enumerate(each.times[:, 0, 1].tolist())
        )
    )
    chosen = defaultdict(list)
    for spell in np.split(runs, np.flatnonzero(np.diff(runs[:, 0]) > _LONGEST_BREAK) + 1):
        for model, shift in spaced(spell[:, 0].tolist(), headway):
            chosen[spell[model, 1]].append((spell[model, 2], shift))
    for number, trips in chosen.items():
        pattern = group[number]
        (rows, shifts) = np.array(trips).T
        yield pattern._replace(
            times=pattern.times[rows] + shifts[:, None, None], trips=pattern.trips[rows]
        )
