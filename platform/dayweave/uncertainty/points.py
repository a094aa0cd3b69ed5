"""Makes support points from a delay model, by the method that its settings name."""

import warnings
from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from dayweave.kernels.arrays import ByDay, ByItem, Int64
from dayweave.model.fields import FieldError
from dayweave.model.support import SupportPoints, size_fault, whole_minutes
from dayweave.uncertainty.components import Floats
from dayweave.uncertainty.days import POINTS, REFERENCE, DayModel, in_batches
from dayweave.uncertainty.trips import first_draw
from dayweave.uncertainty.truncated import Truncated

_VALUES_A_BATCH = 1_000_000
_REFERENCE_DAYS = 1_500
_SOBOL_DIMENSIONS = 21_201


def make_points(model: DayModel) -> SupportPoints:
    """Seeded and repeatable."""
    parts = model.moments
    settings = model.settings
    count = settings.points if model.varies else 1
    if fault := size_fault(count, len(parts.names), len(parts.zones), model.trips.calls):
        raise FieldError(("uncertainty", "points"), fault)
    shares = np.full(count, 1 / count)
    if not model.delays_vary:
        minutes = whole_minutes(parts.mean[None]).repeat(count, axis=0)
    elif settings.method == "kmeans":
        from dayweave.uncertainty.clusters import cluster

        if settings.samples < count:
            raise FieldError(
                ("uncertainty", "samples"), f"{count} points need at least as many samples"
            )
        centroids, shares = cluster(lambda: sample(model, settings.samples), count, settings.seed)
        minutes = whole_minutes(centroids)
    elif settings.method == "matched":
        minutes = np.concatenate(list(map(whole_minutes, _matched(model))), axis=1)
    else:
        batches = sample(model, count) if settings.method == "draws" else _quasi_random(model)
        minutes = np.concatenate(list(map(whole_minutes, batches)))
    drawn = first_draw(settings.seed, POINTS, len(shares))
    return SupportPoints(
        probabilities=shares,
        components=parts.names,
        zones=parts.zones,
        minutes=np.ascontiguousarray(minutes),
        trips=model.trips.points(drawn, matched=settings.method != "draws"),
    )


def sample(model: DayModel, count: int) -> Iterator[Floats]:
    """Plain draws, in batches of bounded size."""
    rows = list(range(len(model.moments.names)))
    batches = np.array_split(
        np.arange(count), min(count, 1 + count * model.moments.mean.size // _VALUES_A_BATCH)
    )
    if isinstance(model.source, Truncated) and model.settings.matrix and not model.seen:
        return model.source.chain(POINTS, list(map(len, batches)))
    return (model.source.delays(model.latent(POINTS, days, rows), rows) for days in batches)


def _matched(model: DayModel) -> Iterator[Floats]:
    """All days, for a few components at a time."""
    days = max(_REFERENCE_DAYS, model.settings.points)
    for rows in in_batches(len(model.moments.names), days * len(model.moments.zones)):
        yield _matched_rows(model, rows.tolist())


def _matched_rows(model: DayModel, rows: list[int]) -> Floats:
    """Plain draws rank the days for each delay, whose values are then its evenly spaced quantiles.

    So every delay has the right mean and spread, where a search would otherwise find flukes.
    """
    count = model.settings.points
    order = _in_order(model.latent(POINTS, np.arange(count), rows))
    levels = (np.arange(count) + 0.5) / count
    if model.settings.model == "structured" and not model.seen:
        scores = ndtri(levels)
        quantiles = (scores / (scores.std() or 1))[:, None, None]
        return _dealt(model.source.delays(quantiles, rows), order)
    reference = np.sort(
        model.latent(REFERENCE, np.arange(max(_REFERENCE_DAYS, count)), rows), axis=0
    )
    quantiles = reference[(levels * len(reference)).astype(int)]
    quantiles += reference.mean(axis=0) - quantiles.mean(axis=0)
    return _dealt(model.source.delays(quantiles, rows), order)


def _in_order(latent: Floats) -> Int64[ByItem, ByDay]:
    """For each component and zone, the days from the lowest value up. A tie goes to the first."""
    columns = np.ascontiguousarray(latent.reshape(len(latent), -1).T)
    if columns.dtype != np.float32:
        return columns.argsort(kind="stable")
    # Sorting whole numbers that hold both the value and the day is several times as quick.
    bits = columns.view(np.int32)
    rising = np.where(bits < 0, -(bits & 0x7FFFFFFF), bits).astype(np.int64)
    return np.sort(rising << 32 | np.arange(len(latent))) & 0xFFFFFFFF


def _dealt(quantiles: Floats, order: Int64[ByItem, ByDay]) -> Floats:
    """Give each delay's quantiles to its days, in order."""
    columns = quantiles.reshape(len(quantiles), -1)
    dealt = np.empty_like(columns)
    dealt[order.T, np.arange(len(order))] = columns
    return dealt.reshape(quantiles.shape)


def _quasi_random(model: DayModel) -> Iterator[Floats]:
    from scipy.stats import qmc

    if not 0 < model.source.dimensions <= _SOBOL_DIMENSIONS:
        problem = (
            f"qmc works neither with a matrix of your own nor above {_SOBOL_DIMENSIONS:,} "
            "dimensions; use matched"
        )
        raise FieldError(("uncertainty", "method"), problem)
    rows = list(range(len(model.moments.names)))
    sobol = qmc.Sobol(model.source.dimensions, rng=model.settings.seed)
    for days in in_batches(model.settings.points, model.moments.mean.size):
        with warnings.catch_warnings():
            # It is best at a power of two, but sound at any count.
            warnings.filterwarnings("ignore", "The balance properties")
            uniform = sobol.random(len(days)).clip(1e-9, 1 - 1e-9)
        yield model.source.delays(model.latent(POINTS, days, rows, uniform), rows)
