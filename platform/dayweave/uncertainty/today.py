"""What the trips that are under way say of those that are still to come."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from dayweave.kernels.arrays import ByItem, ByTrip, Float64, Int64
from dayweave.model.late_lines import usual_shifts
from dayweave.model.lateness import Lateness
from dayweave.uncertainty.scores import minutes_by_score, own_share, score_of, spell_correlation

_LEAST_OWN_SHARE = 0.05  # so that two trips can always differ


class UnderWay(NamedTuple):
    """A trip that was due to set out at `leaves`, and is `late` after so much `running`."""

    mode: str
    line: str
    leaves: int
    running: int
    late: int


class _Seen(NamedTuple):
    """A line's trips. The last two are solved against the covariance of all but the day's part."""

    leaves: Int64[ByItem]
    day_sd: float
    scores: Float64[ByItem]
    ones: Float64[ByItem]


class Today:
    """The expected scores of the day and of each line's spell, by Gaussian regression."""

    def __init__(self, lateness: Mapping[str, Lateness], trips: Iterable[UnderWay]) -> None:
        self._lateness = lateness
        by_line = defaultdict(list)
        for trip in trips:
            if trip.mode in lateness:
                by_line[trip.mode, trip.line].append(trip)
        self._seen = {key: _seen(lateness[key[0]], some) for key, some in by_line.items()}
        pull = sum(each.day_sd * each.scores.sum() for each in self._seen.values())
        precision = 1 + sum(each.day_sd**2 * each.ones.sum() for each in self._seen.values())
        self._day = pull / precision

    def shifts(self, mode: str, line: str, leaves: Int64[ByTrip]) -> Float64[ByTrip]:
        """What today adds to the scores of a line's trips that set out at some minutes."""
        lateness = self._lateness[mode]
        found = np.full(len(leaves), lateness.day**0.5 * self._day)
        if seen := self._seen.get((mode, line)):
            unexplained = seen.scores - seen.day_sd * self._day * seen.ones
            found += lateness.spell * spell_correlation(leaves, seen.leaves) @ unexplained
        return found


def _seen(lateness: Lateness, trips: list[UnderWay]) -> _Seen:
    leaves = np.array([trip.leaves for trip in trips]).clip(0)
    scores = score_of(minutes_by_score(lateness.quantiles()), [trip.late for trip in trips])
    scores -= usual_shifts(lateness, trips[0].line, leaves, [trip.running for trip in trips])
    among = lateness.spell * spell_correlation(leaves, leaves)
    among += max(own_share(lateness), _LEAST_OWN_SHARE) * np.eye(len(trips))
    return _Seen(
        leaves=leaves,
        day_sd=lateness.day**0.5,
        scores=np.asarray(np.linalg.solve(among, scores)),
        ones=np.asarray(np.linalg.solve(among, np.ones(len(trips)))),
    )
