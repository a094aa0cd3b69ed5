"""What a label carries in each support point besides its clock, for rules about the day so far.

Each such thing is a column of `Labels.carried`, which starts at zero and is copied from a label to
its children. A problem has only the columns that it needs. Labels are compared for dominance only
if they carry the same, so a new column needs no change there.
"""

from typing import NamedTuple

from dayweave.kernels.arrays import ByColumn, Float32
from dayweave.kernels.jit import inlined
from dayweave.supernetwork.product import Supernetwork

ABSENT = -1


class Columns(NamedTuple):
    """Which column holds each thing, unless it is ABSENT; and any terms that `carry` needs."""

    width: int
    has_been_late: int


class Taken(NamedTuple):
    """A link as it goes in one support point."""

    move: int
    start: int
    end: int
    cost: float
    is_late: bool  # once `carry` has run, the whole day so far counts


def columns_for(supernetwork: Supernetwork) -> Columns:
    """The columns that a problem's labels need."""
    needed = []
    # With a reliability of 1, a label that is late is dropped at once.
    if supernetwork.problem.traveller.reliability < 1:
        needed.append("has_been_late")

    def column(name: str) -> int:
        return needed.index(name) if name in needed else ABSENT

    return Columns(width=len(needed), has_been_late=column("has_been_late"))


@inlined
def carry(columns: Columns, carried: Float32[ByColumn], taken: Taken) -> Taken:
    """Update what one point carries over a link, and give the link as the day so far makes it.

    The bounds see only the tables. So this may add cost and lateness, but never take any away.
    """
    is_late = taken.is_late
    if columns.has_been_late != ABSENT:
        is_late |= carried[columns.has_been_late] > 0
        carried[columns.has_been_late] = is_late
    return Taken(
        move=taken.move, start=taken.start, end=taken.end, cost=taken.cost, is_late=is_late
    )
