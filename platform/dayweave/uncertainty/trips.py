"""Days for the lines whose trips are late each by itself.

A trip's score has three parts: the day's, which is the one that makes the city's roads slow too; a
spell's, which the line's trips share for about an hour; and its own, which fades along the way.
Random numbers are looked up by line, headsign and the minute of setting out, so all travellers meet
the same trips, and any few trips can be made without the rest.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from dayweave.kernels.arrays import (
    Bool,
    ByDay,
    ByItem,
    ByStop,
    ByTrip,
    Float32,
    Float64,
    Int16,
    Int64,
)
from dayweave.kernels.jit import kernel
from dayweave.model.lateness import Punctuality
from dayweave.model.network import Line, Network
from dayweave.model.problem import Seen, segment_component
from dayweave.model.support import CANCELLED, MOST_DELAY
from dayweave.model.uncertainty import Belief, Uncertainty
from dayweave.uncertainty import noise
from dayweave.uncertainty.noise import Keys, Whole
from dayweave.uncertainty.scores import (
    LARGEST_SCORE,
    SCORES,
    SPELL,
    STEPS_A_SCORE,
    minutes_by_score,
    own_share,
    score_of,
    spell_correlation,
)
from dayweave.uncertainty.structured import CITY

_CANCELLING = noise.keys_of(["cancelled"])[0]
_REPLACED_AFTER = 60  # minutes after a line's last trip, when cancelled ones come in support points
_SEEN_VARIANCE = 0.01  # of a score that is read from whole minutes


class Draw(NamedTuple):
    """Some days of a stream."""

    at: Keys  # a counter for each
    of_day: Float32[ByDay]  # the day's part of every score
    normals: Float32[ByItem]


class _Noise(NamedTuple):
    """What a line's scores are made from. With one stop, a score holds for the whole trip."""

    leaves: Int64[ByTrip]
    direction_key: np.uint64
    group_key: np.uint64
    stop_keys: Keys
    carry: Float64[ByStop]
    day_sd: float
    spell_sd: float
    own_sd: float


class _Scale(NamedTuple):
    """What turns a line's scores into minutes."""

    table: Float64[ByItem]  # by `SCORES`
    trip_shift: Float64[ByTrip]
    stop_shift: Float64[ByStop]
    offset: Float64[ByStop]
    weight: Float64[ByStop]


class _Sighting(NamedTuple):
    """The score that a trip was seen to have at a stop."""

    line: "_LateLine"
    trip: int
    stop: int
    score: float


def draw(seed: int, stream: int, days: Whole) -> Draw:
    """The days with these numbers."""
    at = noise.counters(seed, stream, days, 1)
    return Draw(at=at, of_day=noise.normals([CITY], at)[0], normals=noise.normal_table())


@lru_cache(maxsize=4)
def first_draw(seed: int, stream: int, count: int) -> Draw:
    """A stream's first days, which all travellers use."""
    return draw(seed, stream, np.arange(count))


class _LateLine:
    """One line, as a traveller believes it to run."""

    def __init__(self, line: Line, punctuality: Punctuality, belief: Belief | None) -> None:
        assert line.lateness is not None
        lateness = line.lateness
        self.times = line.times()
        self.punctuality = punctuality
        self.cancelled = 0.0 if lateness.running else punctuality.cancelled
        table = minutes_by_score(punctuality.quantiles())
        if belief:
            mean = np.average(table, weights=np.exp(-(SCORES**2) / 2))
            table = belief.mean * mean + belief.sd * (table - mean)
            self.cancelled = min(belief.mean * self.cancelled, 1.0)
        stops = line.stops if min(lateness.carry) < 1 else line.stops[:1]
        direction = f"{lateness.group} to {line.headsign or line.stops[-1]}"
        keys = noise.keys_of([direction, lateness.group, *stops])
        self.noise = _Noise(
            leaves=self.times[:, 0, 1].copy(),
            direction_key=keys[0],
            group_key=keys[1],
            stop_keys=keys[2:],
            carry=np.array(lateness.carry, np.float64),
            day_sd=math.sqrt(punctuality.day),
            spell_sd=math.sqrt(punctuality.spell),
            own_sd=math.sqrt(own_share(punctuality)),
        )
        self.scale = _Scale(
            table=table,
            trip_shift=np.array(lateness.trips, np.float64),
            stop_shift=np.array(lateness.shift, np.float64),
            offset=np.array(lateness.offset, np.float64),
            weight=np.array(lateness.weight, np.float64),
        )

    @property
    def varies(self) -> bool:
        is_spread = self.scale.table[0] < self.scale.table[-1] and self.scale.weight.any()
        return bool(len(self.times) and (is_spread or self.cancelled))

    def scores(self, days: Draw, trips: Int64[ByItem]) -> Float32[ByItem, ByStop, ByDay]:
        found = np.empty((len(trips), len(self.noise.stop_keys), len(days.at)), np.float32)
        _draw_scores(self.noise, days, trips, found)
        return found

    def chances(self, days: Draw, trips: Int64[ByItem]) -> Float64[ByItem, ByDay]:
        """Uniform numbers, of which the lowest cancel a trip."""
        keys = self.noise.leaves[trips].astype(np.uint64) + (self.noise.direction_key ^ _CANCELLING)
        return noise.uniforms(keys, days.at)

    def sighting(self, stop: int, seen: Seen) -> _Sighting:
        """Of the trip that is due to leave a stop nearest to the minute of what was seen."""
        scale = self.scale
        trip = int(np.abs(self.times[:, stop, 1] + scale.offset[stop] - seen.minute).argmin())
        shifted = float(score_of(scale.table, seen.delay))
        score = shifted - scale.trip_shift[trip] - scale.stop_shift[stop]
        return _Sighting(
            line=self, trip=trip, stop=min(stop, len(self.noise.stop_keys) - 1), score=score
        )

    def covariance(self, trips: Int64[ByItem], seen: _Sighting) -> Float64[ByItem, ByStop]:
        """Of some trips' scores with one that was seen."""
        ours = self.noise
        theirs = seen.line.noise
        found = np.full((len(trips), len(ours.stop_keys)), ours.day_sd * theirs.day_sd)
        if ours.group_key == theirs.group_key:
            together = spell_correlation(ours.leaves[trips], theirs.leaves[[seen.trip]])
            found += ours.spell_sd * theirs.spell_sd * together
        if self is seen.line:
            faded = np.log(ours.carry[: len(ours.stop_keys)].clip(1e-9)).cumsum()
            found[trips == seen.trip] += ours.own_sd**2 * np.exp(-abs(faded - faded[seen.stop]))
        return found


class TripModel:
    """The lines of a network that have `lateness`, given what was seen of them.

    A segment's component there stands for the lateness of a trip as it enters that segment.
    """

    def __init__(self, network: Network, settings: Uncertainty, seen: Sequence[Seen]) -> None:
        self.lines = {
            line.id: _LateLine(line, network.lateness[line.mode], settings.beliefs.get(line.mode))
            for line in network.lines
            if line.lateness and line.trip_count()
        }
        self.varies = any(line.varies for line in self.lines.values())
        self.calls = sum(line.times[..., 0].size for line in self.lines.values())
        self._sightings = self._sighted(seen) if seen else []

    def _sighted(self, seen: Sequence[Seen]) -> list[_Sighting]:
        """The last of what was seen of each trip."""
        segments = {
            segment_component(name, stop + 1): (line, max(stop, int(line.scale.weight.argmax())))
            for name, line in self.lines.items()
            for stop in range(len(line.scale.weight) - 1)
        }
        found = {}
        for each in seen:
            if each.component in segments:
                line, stop = segments[each.component]
                sighting = line.sighting(stop, each)
                found[line, sighting.trip] = sighting
        return list(found.values())

    @cached_property
    def _precision(self) -> Float64[ByItem, ByItem]:
        among = [
            [
                one.line.covariance(np.array([one.trip]), other)[0, one.stop]
                for other in self._sightings
            ]
            for one in self._sightings
        ]
        return np.linalg.inv(among + _SEEN_VARIANCE * np.eye(len(among)))

    def _scores(
        self, line: _LateLine, days: Draw, trips: Int64[ByItem]
    ) -> Float32[ByItem, ByStop, ByDay]:
        """Each day is moved by the regression on what was seen (Matheron's rule)."""
        scores = line.scores(days, trips)
        if self._sightings:
            surprise = [
                each.score - each.line.scores(days, np.array([each.trip]))[0, each.stop]
                for each in self._sightings
            ]
            between = np.stack([line.covariance(trips, each) for each in self._sightings], axis=-1)
            scores += between @ self._precision @ surprise
        return scores

    def lateness_range(self, name: str) -> tuple[int, int] | None:
        """Bounds on the lateness of a line's trips that run, if it is one of these."""
        if name not in self.lines:
            return None
        scale = self.lines[name].scale
        most = math.ceil((scale.offset + scale.weight * scale.table[-1]).max())
        return 0, min(max(most, 0), MOST_DELAY)

    def lateness(self, name: str, days: Draw, trips: Int64[ByItem]) -> Int16[ByItem, ByStop, ByDay]:
        """Of some of a line's trips."""
        line = self.lines[name]
        minutes = _in_minutes(line.scale, trips, self._scores(line, days, trips))
        if line.cancelled:
            lost = line.chances(days, trips) < line.cancelled
            _cancel(line, minutes, lost, np.full(len(trips), CANCELLED))
        return minutes

    def points(self, days: Draw, *, matched: bool) -> Mapping[str, Int16[ByDay, ByTrip, ByStop]]:
        """Of every trip, as support points hold it.

        A cancelled trip comes an hour after its line's last. So it is not taken while others run,
        and one rare day without the last does not rule a plan out.

        If they are `matched`, the draws only rank the days, and each score takes evenly spaced
        quantiles. Each trip is then cancelled on its whole share of the days, rounded down.
        """
        matched = matched and not self._sightings
        count = len(days.at)
        quantiles = ndtri((np.arange(count) + 0.5) / count)
        quantiles = (quantiles / (quantiles.std() or 1)).astype(np.float32)
        found = {}
        for name, line in self.lines.items():
            trips = np.arange(len(line.times))
            scores = self._scores(line, days, trips)
            if matched:
                np.put_along_axis(scores, scores.argsort(axis=-1), quantiles, axis=-1)
            minutes = _in_minutes(line.scale, trips, scores)
            if line.cancelled * (count if matched else math.inf) >= 1:
                chances = line.chances(days, trips)
                if matched:
                    chances = (chances.argsort().argsort() + 1) / count
                replaced = line.noise.leaves.max() + _REPLACED_AFTER - line.noise.leaves
                _cancel(line, minutes, chances <= line.cancelled, replaced.clip(max=MOST_DELAY))
            found[name] = np.ascontiguousarray(minutes.transpose(2, 0, 1))
        return found


def _cancel(
    line: _LateLine,
    minutes: Int16[ByItem, ByStop, ByDay],
    lost: Bool[ByItem, ByDay],
    late: Int64[ByItem],
) -> None:
    trips, days = lost.nonzero()
    minutes[trips, int((line.scale.weight > 0).argmax()) :, days] = late[trips, None]


@kernel
def _draw_scores(
    line: _Noise, days: Draw, trips: Int64[ByItem], scores: Float32[ByItem, ByStop, ByDay]
) -> None:
    own = np.empty(len(days.at), np.float32)
    for item, trip in enumerate(trips):
        spell, into = divmod(line.leaves[trip], SPELL)
        keys = (
            noise.mix(line.group_key + np.uint64(spell)),
            noise.mix(line.group_key + np.uint64(spell + 1)),
            noise.mix(line.direction_key + np.uint64(line.leaves[trip])),
        )
        of_last = line.spell_sd * math.cos(into / SPELL * math.pi / 2)
        of_next = line.spell_sd * math.sin(into / SPELL * math.pi / 2)
        for day, counter in enumerate(days.at):
            own[day] = line.own_sd * noise.normal(keys[2], counter, days.normals)
            scores[item, 0, day] = (
                line.day_sd * days.of_day[day]
                + of_last * noise.normal(keys[0], counter, days.normals)
                + of_next * noise.normal(keys[1], counter, days.normals)
                + own[day]
            )
        for stop in range(1, len(line.stop_keys)):
            key = noise.mix(keys[2] + line.stop_keys[stop])
            lost = 1 - line.carry[stop]
            new_sd = line.own_sd * math.sqrt(1 - line.carry[stop] ** 2)
            for day, counter in enumerate(days.at):
                change = new_sd * noise.normal(key, counter, days.normals) - lost * own[day]
                own[day] += change
                scores[item, stop, day] = scores[item, stop - 1, day] + change


def _in_minutes(
    scale: _Scale, trips: Int64[ByItem], scores: Float32[ByItem, ByStop, ByDay]
) -> Int16[ByItem, ByStop, ByDay]:
    minutes = np.zeros((len(trips), len(scale.weight), scores.shape[2]), np.int16)
    _look_up(scale, trips, scores, minutes)
    return minutes


@kernel
def _look_up(
    scale: _Scale,
    trips: Int64[ByItem],
    scores: Float32[ByItem, ByStop, ByDay],
    minutes: Int16[ByItem, ByStop, ByDay],
) -> None:
    """Fill `minutes`, which are zero. A trip is never less late than at the stop before."""
    last = len(scale.table) - 1
    for item, trip in enumerate(trips):
        for stop in range(len(scale.weight)):
            row = scores[item, min(stop, scores.shape[1] - 1)]
            before = minutes[item, max(stop - 1, 0)]
            shift = scale.trip_shift[trip] + scale.stop_shift[stop] + LARGEST_SCORE
            for day in range(len(row)):
                step = min(max(int((row[day] + shift) * STEPS_A_SCORE + 0.5), 0), last)
                late = int(scale.offset[stop] + scale.weight[stop] * scale.table[step] + 0.5)
                minutes[item, stop, day] = min(max(late, before[day]), MOST_DELAY)
