"""Support points as nodes, below a scenario, a traveller's supernetwork or a replan."""

from collections.abc import Iterator

import numpy as np

from dayweave.model.support import SupportPoints
from dayweave.store.bulk import Write, point_size, points_a_batch
from dayweave.store.database import Run, batches

_PACKED = "<i2"


def point_writes(support: SupportPoints) -> Iterator[Write]:
    """The batches that write some points."""
    delays = support.minutes[0].size
    probabilities = support.probabilities.tolist()
    axes = {"components": list(support.components), "zones": list(support.zones)}
    for numbers in batches(range(len(support)), points_a_batch(delays)):
        points = [
            {
                "seq": number,
                "probability": probabilities[number],
                "minutes": support.minutes[number].astype(_PACKED).tobytes(),
            }
            for number in numbers
        ]
        parameters = {"axes": axes if numbers[0] == 0 else {}, "points": points}
        size = len(points) * point_size(delays)
        yield Write(statement="support/write", parameters=parameters, size=size)


def read_points(run: Run, root: str) -> SupportPoints | None:
    """The points below the node with the key `root`, if it has any."""
    for axes in run("support/axes", root=root):
        probabilities = np.empty(axes["points"])
        minutes = np.empty((axes["points"], len(axes["components"]), len(axes["zones"])), np.int16)
        step = points_a_batch(len(axes["components"]) * len(axes["zones"]))
        for first in range(0, len(minutes), step):
            (columns,) = run("support/read", root=root, first=first, stop=first + step)
            some = minutes[first : first + step]
            some[:] = np.frombuffer(b"".join(columns["minutes"]), _PACKED).reshape(some.shape)
            probabilities[first : first + step] = columns["probabilities"]
        return SupportPoints(
            probabilities=probabilities,
            components=tuple(axes["components"]),
            zones=tuple(axes["zones"]),
            minutes=minutes,
        )
    return None
