"""How transit really ran on some days, set against a timetable."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dayweave.kernels.arrays import Bool, ByItem, ByTrip, Float32, Int32

UNKNOWN = -1  # in place of a trip, a call or a stop that the records and the timetable do not give


class Runs(NamedTuple):
    """A run is one trip on one service day. Those that were neither seen nor missed are left out.

    A run that no trip of the timetable matches may still have a route.
    """

    day: Int32[ByTrip]  # `date.toordinal()`
    trip: Int32[ByTrip]  # of the timetable
    route: Int32[ByTrip]  # into `Observed.routes`
    leaves: Float32[ByTrip]  # when it is due to leave its first stop, or else its first visit
    # The records say so, or it is missing while the trips around it are there.
    is_cancelled: Bool[ByTrip]


class Visits(NamedTuple):
    """The calls that were seen, in order of run and then of call.

    Times are minutes of the service day on the city's clocks, with their fractions.
    """

    run: Int32[ByItem]
    call: Int32[ByItem]  # counted from the trip's first
    stop: Int32[ByItem]  # of the timetable
    due: Float32[ByItem]
    late: Float32[ByItem]  # on leaving; on arriving at a last stop, or if no more is known
    is_skipped: Bool[ByItem]  # the vehicle did not stop, and `late` is NaN


class ObservedRoute(NamedTuple):
    """`name` is the public one."""

    mode: str
    name: str


@dataclass(frozen=True, eq=False)
class Observed:
    """`left_out` counts the `rows` that were not used, by the reason in a few words."""

    routes: list[ObservedRoute]
    runs: Runs
    visits: Visits
    rows: int
    left_out: dict[str, int]

    def runs_of(self, mode: str) -> Bool[ByTrip]:
        """Which runs are of a mode."""
        return np.array([route.mode == mode for route in self.routes], np.bool_)[self.runs.route]

    def timed_visits_of(self, mode: str) -> Bool[ByItem]:
        """Which visits are, and have a lateness."""
        return np.asarray(self.runs_of(mode)[self.visits.run] & np.isfinite(self.visits.late))
