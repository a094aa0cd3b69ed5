import tracemalloc

import numpy as np
import pytest
from scipy import stats

import dayweave
from dayweave.model.uncertainty import Uncertainty
from dayweave.uncertainty.components import Moments, moments
from dayweave.uncertainty.days import DayModel
from dayweave.uncertainty.points import make_points
from dayweave.uncertainty.truncated import Truncated

# Two components in two zones, with means near zero so that the truncation matters.
SMALL = Moments(
    ("route:a", "route:b"),
    (360, 420),
    np.array([[1.0, 4], [0, 2]]),
    np.array([[3.0, 2], [1, 4]]),
    np.array([[0.0, 1], [2, 0]]),
)
NETWORK = {
    "places": {"home": {}, "shop": {}},
    "routes": [
        {
            "id": mode,
            "from": "home",
            "to": "shop",
            "mode": mode,
            "minutes": 9,
            "delay": {"mean": 20, "sd": 3},
        }
        for mode in ("car", "walk")
    ],
}
TRAVELLER = {"home": "home", "activities": [{"id": "shop", "at": "shop", "minutes": 5}]}


def drawn(parts, count, **settings):
    return (
        Truncated(parts, "", Uncertainty(**settings))
        .latent(0, np.arange(count), range(len(parts.names)))
        .reshape(count, -1)
    )


def points(**settings):
    return make_points(
        DayModel(dayweave.Network(**NETWORK), dayweave.Traveller(**TRAVELLER, uncertainty=settings))
    )


def assert_like_rejection(days, matrix):
    sd = SMALL.sd.ravel()
    covariance = np.outer(sd, sd) * matrix + np.diag(SMALL.own_sd.ravel() ** 2)
    proposed = np.random.default_rng(1).multivariate_normal(SMALL.mean.ravel(), covariance, 600_000)
    accepted = proposed[(proposed >= 0).all(axis=1)]
    assert days.min() >= 0
    assert np.corrcoef(days.T) == pytest.approx(np.corrcoef(accepted.T), abs=0.025)
    for ours, theirs in zip(
        [*days.T, days.sum(axis=1)], [*accepted.T, accepted.sum(axis=1)], strict=True
    ):
        assert stats.ks_2samp(ours, theirs).statistic < 0.012


def blocks(s, t):
    return np.array([[1, t, s, t], [t, 1, t, s], [s, t, 1, t], [t, s, t, 1]])


@pytest.mark.parametrize(
    ("spatial", "temporal"), [(0.5, 0.2), (0.8, 0.8), (0, 0), (0.9, 0), (1, 0.5), (1, 1)]
)
def test_the_block_sampler_agrees_with_rejection(spatial, temporal):
    assert_like_rejection(
        drawn(SMALL, 60_000, spatial=spatial, temporal=temporal), blocks(spatial, temporal)
    )


def test_a_matrix_of_ones_own_agrees_with_rejection():
    matrix = np.array([[1, 0.7, -0.3, 0], [0.7, 1, 0, 0.1], [-0.3, 0, 1, 0.6], [0, 0.1, 0.6, 1]])
    rows = [f"route:{route} {zone}" for route in "ab" for zone in ("06:00", "07:00")]
    assert_like_rejection(
        drawn(SMALL, 400_000, matrix={"rows": rows, "values": matrix.tolist()}), matrix
    )


def test_rows_without_a_zone_set_the_correlation_within_each_zone():
    own = {"rows": ["route:b", "route:a"], "values": [[1, -0.4], [-0.4, 1]]}
    assert_like_rejection(drawn(SMALL, 400_000, temporal=0.1, matrix=own), blocks(-0.4, 0.1))


def test_both_samplers_agree_in_hundreds_of_dimensions():
    shape = (40, 7)
    large = Moments(
        tuple(f"route:{n}" for n in range(40)),
        tuple(range(7)),
        np.full(shape, 3.0),
        np.full(shape, 3.0),
        np.zeros(shape),
    )
    exact = drawn(large, 4_000)
    chain = drawn(large, 4_000, matrix={"rows": ["route:0"], "values": [[1]]})
    assert exact.min() >= 0
    assert chain.mean() == pytest.approx(exact.mean(), rel=0.02)
    assert chain.std() == pytest.approx(exact.std(), rel=0.03)


def test_kmeans_is_repeatable_and_its_shares_keep_the_mean():
    first, again, other = (points(method="kmeans", points=6, seed=seed) for seed in (3, 3, 4))
    assert np.array_equal(first.minutes, again.minutes)
    assert not np.array_equal(first.minutes, other.minutes)
    assert len(first) == 6 and np.ptp(first.probabilities) > 0.01
    assert first.probabilities.sum() == pytest.approx(1)
    assert first.probabilities @ first.minutes.mean(axis=(1, 2)) == pytest.approx(20, abs=0.2)


def test_a_million_samples_are_clustered_without_being_held():
    network = dayweave.Network(**NETWORK, zones=list(range(300, 1200, 30)))
    tracemalloc.start()
    settings = {"method": "kmeans", "points": 5, "samples": 10**6}
    made = make_points(DayModel(network, dayweave.Traveller(**TRAVELLER, uncertainty=settings)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * made.minutes[0].size * 10**6 / 2
    assert made.probabilities @ made.minutes.mean(axis=(1, 2)) == pytest.approx(20, abs=0.2)


def test_beliefs_scale_one_modes_delays():
    beliefs = Uncertainty(beliefs={"Car": {"sd": 2, "mean": 1.5}}).beliefs
    parts = moments(dayweave.Network(**NETWORK), dayweave.Traveller(**TRAVELLER), beliefs)
    assert (parts.mean[:, 0].tolist(), parts.sd[:, 0].tolist()) == ([30, 20], [6, 3])


@pytest.mark.parametrize(
    ("uncertainty", "words"),
    [
        ({"spatial": 0.2, "temporal": 0.5}, "positive semi-definite"),
        ({"temporal": 0.7}, "positive semi-definite"),
        ({"matrix": {"rows": ["route:cra"], "values": [[1]]}}, "did you mean 'route:car'"),
        (
            {"matrix": {"rows": ["route:car", "route:walk"], "values": [[1, -1], [-1, 1]]}},
            "eigenvalue",
        ),
        (
            {"matrix": {"rows": ["route:car", "route:walk"], "values": [[1, 0.1], [0.2, 1]]}},
            "symmetric",
        ),
    ],
)
def test_impossible_correlations_are_refused_with_the_reason(uncertainty, words):
    with pytest.raises(dayweave.InputError, match=words):
        dayweave.solve(NETWORK, TRAVELLER | {"uncertainty": uncertainty})
