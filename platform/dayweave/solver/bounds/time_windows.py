"""The time-window bound: when each node of a graph can be reached, and left in time.

Every link is taken at its quickest in any support point. So no point is at a node before
`earliest`, and one that is there after `deadline` is stranded, or is late by at least the
difference.
"""

from typing import NamedTuple

import numpy as np

from dayweave.kernels.arrays import Bool, ByLink, ByNode, Int32
from dayweave.solver.bounds import sweeps
from dayweave.solver.bounds.sweeps import Sweep
from dayweave.solver.context import Context
from dayweave.supernetwork.graph import Graph
from dayweave.supernetwork.steps.pieces import HORIZON


class Passes(NamedTuple):
    """A graph's two sweeps, each with the nodes that it sets out from, in its own numbering."""

    forward: Sweep
    starts: Bool[ByNode]
    backward: Sweep
    ends: Bool[ByNode]


class TimeWindows(NamedTuple):
    """`timely` is false for the links that no feasible plan can take."""

    earliest: Int32[ByNode]
    deadline: Int32[ByNode]
    timely: Bool[ByLink]


def passes_over(context: Context, graph: Graph) -> Passes:
    """Prepare to sweep a graph both ways."""
    spots = context.supernetwork.spots
    return Passes(
        forward=sweeps.forward(graph),
        starts=graph.is_start(spots.start)[::-1].copy(),
        backward=sweeps.backward(graph),
        ends=graph.spot == spots.end,
    )


def time_windows(context: Context, graph: Graph, passes: Passes) -> TimeWindows:
    """The windows of a graph's nodes."""
    day_start, day_end = context.traveller.day
    minutes = context.tables.fewest_minutes[graph.move]
    earliest_end = context.tables.earliest_end[graph.move]
    start_by = context.tables.deadline[graph.move]
    # A link that is late in every point is in no plan, unless the traveller asks for no
    # reliability.
    deadlines_bind = context.traveller.reliability > 0
    no_limit = np.full(len(graph.move), HORIZON, np.int32)

    limit = start_by if deadlines_bind else no_limit
    earliest = sweeps.soonest(
        passes.forward, passes.starts, day_start, minutes, earliest_end, limit
    )[::-1]
    # The same sweep finds the latest minutes if time runs backward, and ends and starts swap roles.
    limit = -earliest_end if deadlines_bind else no_limit
    deadline = -sweeps.soonest(passes.backward, passes.ends, -day_end, minutes, -start_by, limit)

    start = earliest[graph.tail]
    timely = start < HORIZON
    if deadlines_bind:
        timely &= start <= start_by
        timely &= np.maximum(start + minutes, earliest_end) <= deadline[graph.head]
    return TimeWindows(earliest=earliest, deadline=deadline, timely=timely)
