"""The quick ways to make days and to sum them up give what the plain ones do."""

import numpy as np
import pytest
from scipy.special import ndtri

import dayweave
from dayweave.model import polyline
from dayweave.model.support import whole_minutes
from dayweave.planning.days import model_of, modelled
from dayweave.solver.budget import Budget
from dayweave.supernetwork.simulation import _spread
from dayweave.uncertainty.corridors import corridors
from dayweave.uncertainty.days import POINTS, SIMULATION, DayModel
from dayweave.uncertainty.noise import keys_of
from dayweave.uncertainty.on_demand import OnDemand
from dayweave.uncertainty.points import make_points

DELAY = {"mean": {"06:00": 2, "07:30": 9}, "sd": {"06:00": 2, "08:00": 5}}


def wandering(seed, start=(51.58, -3.0)):
    """Some positions, of which one is repeated."""
    steps = np.random.default_rng(seed).normal(0, 0.003, (2 + seed % 30, 2))
    steps[-1] *= seed % 3
    return np.round(start + steps.cumsum(axis=0), 5)


def town(*shapes):
    ends = {"from": "home", "to": "work", "mode": "car", "minutes": 10, "delay": DELAY}
    routes = [
        ends | {"id": str(number), "shape": polyline.encode(shape)}
        for number, shape in enumerate(shapes)
    ]
    routes.append(ends | {"id": "unplaced", "delay": DELAY | {"own_sd": {"06:00": 0, "09:00": 3}}})
    return dayweave.Network(places={"home": {}, "work": {}}, routes=routes)


def worker(**uncertainty):
    work = {"id": "work", "at": "work", "minutes": 60, "delay": {"mean": 10, "sd": 8}}
    return dayweave.Traveller(
        home="home", activities=[work], uncertainty={"model": "structured", **uncertainty}
    )


@pytest.mark.parametrize("settings", [{}, {"skew": 0}, {"skew": 10}, {"seed": 3}, {"memory": 9}])
def test_days_made_on_demand_are_those_made_whole(settings):
    model = DayModel(town(wandering(8), wandering(29)), worker(**settings))
    whole = model.days(SIMULATION, np.arange(2_000))
    on_demand = model.first_days(SIMULATION, 2_000, whole.components)
    assert isinstance(on_demand.delays, OnDemand)
    random = np.random.default_rng(0)
    differences = []
    for component in (*whole.components, "route:never-late"):
        differences += [(on_demand.of(component) - whole.of(component)).ravel()]
        for first, last in ((0, 359), (420, 420), (440, 480), (300, 1500)):
            minutes = random.integers(first, last + 1, 2_000)
            differences += [on_demand.delay(component, minutes) - whole.delay(component, minutes)]
    # Of 120,000 delays, rounding may put one on the other side of a half minute.
    assert np.abs(np.concatenate(differences)).sum() <= 2


@pytest.mark.parametrize("start", [(51.58, -3.0), (-33.5, 151.2), (0.0, 0.0)])
def test_a_route_has_the_cells_of_evenly_spaced_marks_along_it(start):
    shapes = [wandering(seed, start) for seed in range(40)]
    found = corridors(town(*shapes), {f"route:{number}" for number in range(40)})
    for number, shape in enumerate(shapes):
        lat, lon = polyline.decode(polyline.encode(shape)).T
        grid = np.stack([lat, lon * np.cos(np.radians(np.round(lat)))]) / 0.004
        along = np.append(0, np.hypot(*np.diff(grid)).cumsum())
        marks = np.linspace(0, along[-1], min(int(2 * along[-1]), 2_000) + 2)
        axes = [np.floor(np.interp(marks, along, axis)).astype(int).tolist() for axis in grid]
        names = [f"road {row} {column}" for row, column in sorted(set(zip(*axes, strict=True)))]
        assert found[f"route:{number}"].tolist() == keys_of(names).tolist()


@pytest.mark.parametrize("has_own_sd", [False, True])
def test_matched_points_give_each_day_the_quantile_of_its_rank(has_own_sd):
    network = town(wandering(8), wandering(29))
    if not has_own_sd:
        network = network.model_copy(update={"routes": network.routes[:-1]})
    # With nothing in common and no memory, scores come from a table, so that many tie.
    plain = {"spatial": 0, "persistence": 0, "memory": 0.01}
    model = DayModel(network, worker(points=500, **plain))
    rows = list(range(len(model.moments.names)))
    latent = model.latent(POINTS, np.arange(500), rows)
    ranks = latent.argsort(axis=0, kind="stable").argsort(axis=0)
    scores = ndtri((np.arange(500) + 0.5) / 500)
    expected = whole_minutes(model.source.delays((scores / scores.std())[ranks], rows))
    assert (make_points(model).minutes == expected).all()


@pytest.mark.parametrize("count", [1, 2, 21, 1_000])
def test_a_spread_has_numpys_percentiles(count):
    values = np.random.default_rng(count).gamma(2, size=count)
    spread = _spread(values)
    found = [spread["p5"], spread["p50"], spread["p95"]]
    assert found == pytest.approx(np.percentile(values, (5, 50, 95)), abs=1e-6)


def test_a_problem_keeps_the_model_that_made_its_points():
    network = town(wandering(8))
    model = DayModel(network, worker())
    assert model_of(modelled(network, worker(), model, Budget())) is model
