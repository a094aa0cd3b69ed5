import json

import numpy as np
import pytest
from scipy import stats

import dayweave
import known
from dayweave.model import polyline
from dayweave.model.problem import Problem
from dayweave.model.request import Request
from dayweave.planning import solving
from dayweave.planning.days import simulate, tuned
from dayweave.solver.budget import Budget
from dayweave.supernetwork.product import Supernetwork
from dayweave.uncertainty.days import SIMULATION, DayModel, Seen
from dayweave.uncertainty.points import make_points

DELAY = {"mean": 30, "sd": 8}


def road(name, *points):
    shape = {"shape": polyline.encode(np.array(points))} if points else {}
    return {
        "id": name,
        "from": "home",
        "to": "work",
        "mode": "car",
        "minutes": 10,
        "delay": DELAY,
        **shape,
    }


def days_of(*routes, seen=(), **uncertainty):
    zones = [f"{hour:02}:00" for hour in range(6, 12)]
    network = dayweave.Network(zones=zones, places={"home": {}, "work": {}}, routes=routes)
    traveller = dayweave.Traveller(
        home="home", activities=[], uncertainty={"model": "structured", **uncertainty}
    )
    return DayModel(network, traveller, seen)


def fresh(days, count=40_000):
    return days.days(SIMULATION, np.arange(count))


def test_the_structured_model_has_its_moments_and_correlations():
    days = fresh(
        days_of(
            road("a"), road("b"), spatial=0.4, temporal=0.1, persistence=0.3, memory=2, skew=1.0
        )
    )
    a, b = days.of("route:a"), days.of("route:b")
    assert (a.mean(), a.std(), stats.skew(a.ravel())) == pytest.approx((30, 8, 1.0), abs=0.1)
    fading = np.exp(-1 / 2)
    between = 0.1 + 0.3 * fading
    found = [np.corrcoef(a[:, 0], other)[0, 1] for other in (b[:, 0], b[:, 1], a[:, 1])]
    assert found == pytest.approx([0.4, between, between + 0.6 * (0.3 + 0.7 * fading)], abs=0.025)


def test_routes_that_share_streets_move_together():
    days = fresh(
        days_of(
            road("a", (55, 3), (55.1, 3)),
            road("half", (55, 3), (55.05, 3)),
            road("far", (56, 3), (56.1, 3)),
        )
    )
    half, far = (
        np.corrcoef(days.of("route:a")[:, 0], days.of(f"route:{name}")[:, 0])[0, 1]
        for name in ("half", "far")
    )
    assert (half, far) == pytest.approx((0.5 + 0.5 * 0.5**0.5, 0.5), abs=0.03)


def test_travellers_with_other_networks_share_the_days_of_a_common_route():
    one, other = (
        fresh(days_of(road("a"), road("b")), 50),
        fresh(days_of(road("c"), road("d"), road("a")), 50),
    )
    assert (one.of("route:a") == other.of("route:a")).all()


@pytest.mark.parametrize("kind", ["structured", "blocks"])
def test_conditioning_agrees_with_picking_the_days_that_match(kind):
    routes = road("a"), road("b")
    every = fresh(days_of(*routes, model=kind), 300_000)
    matching = every.of("route:b")[every.of("route:a")[:, 1] == 44]
    given = fresh(days_of(*routes, model=kind, seen=[Seen("route:a", 430, 44)])).of("route:b")
    assert given.mean(axis=0) == pytest.approx(matching.mean(axis=0), abs=0.5)
    assert given.std(axis=0) == pytest.approx(matching.std(axis=0), abs=0.5)


@pytest.mark.parametrize("method", ["matched", "draws", "qmc"])
def test_points_keep_the_spread_that_k_means_loses(method):
    routes = [road(f"r{number}") for number in range(20)]
    kept, lost = (
        make_points(days_of(*routes, method=each, points=64, samples=2000))
        for each in (method, "kmeans")
    )
    assert kept.minutes.std(axis=0).mean() == pytest.approx(8, rel=0.1)
    assert np.average((lost.minutes - 30.0) ** 2, 0, lost.probabilities).mean() < 0.75 * 8**2


def commute(reliability, **work):
    places = {"home": {}, "work": {"parking": {"car": {}}}}
    network = {"places": places, "routes": [road("a")]}
    activity = {
        "id": "work",
        "at": "work",
        "minutes": 60,
        "window": ["09:00", "18:00"],
        "start_by": "09:00",
    } | work
    person = {
        "home": "home",
        "vehicles": ["car"],
        "activities": [activity],
        "reliability": reliability,
    }
    return network, person | {"uncertainty": {"spatial": 0, "temporal": 0}}


@pytest.mark.parametrize("reliability", [0.8, 0.95, 0.99])
def test_reliability_holds_on_fresh_days_without_leaving_needlessly_early(reliability):
    network, traveller = commute(reliability)
    plan = dayweave.solve(network, traveller | {"preferences": {"late": 0}})
    # Picking up, driving and parking take 14 minutes, and the delay is normal and rounded.
    true_share = stats.norm(30, 8).cdf(9 * 60 - plan.steps[0].until - 14 + np.array([0.5, -1.5]))
    assert true_share[0] >= reliability - 0.003 > true_share[1] - 0.003
    assert plan.simulated["on_time"] == pytest.approx(true_share[0], abs=0.012)


def test_a_reliability_out_of_reach_is_answered_with_the_one_within_reach():
    with pytest.raises(dayweave.Infeasible, match="ask for a reliability of") as caught:
        network, traveller = commute(0.95, window=["06:00", "18:00"], start_by="06:48")
        dayweave.solve(network, traveller | {"day": ["06:00", "20:00"]})
    assert caught.value.to_dict()["most_reliable"] == pytest.approx(
        stats.norm(30, 8).cdf(34.5), abs=0.012
    )


def test_simulate_repeats_the_stored_figures_and_takes_other_days(store, riverside, cli):
    (plan,) = store.plan(riverside)
    assert (
        store.simulate(riverside, "commuter")
        == plan.simulated
        == store.show(riverside, "commuter").simulated
    )
    code, out, _ = cli("simulate", riverside, "commuter", "--days", 4000, "--seed", 5, "--json")
    other = json.loads(out)
    assert (code, other["days"]) == (0, 4000)
    assert (
        other["expected"]
        != plan.simulated["expected"]
        == pytest.approx(other["expected"], rel=0.005)
    )
    assert other["interval"][0] <= other["on_time"] <= other["interval"][1]
    assert cli("simulate", riverside, "commuter", "--days", 0)[0] == 2


def test_missed_connections_and_stranding_are_counted():
    def line(name, stops, departures, **more):
        return {
            "id": name,
            "mode": "bus",
            "stops": stops,
            "minutes": [10],
            "departures": departures,
            **more,
        }

    lines = [
        line("feeder", ["home", "hub"], ["08:00"], delay={"mean": 30, "sd": 8}),
        line("trunk", ["hub", "work"], ["08:45", "08:55"]),
    ]
    walk = {
        "id": "back",
        "from": "work",
        "to": "home",
        "mode": "walk",
        "minutes": 5,
        "one_way": True,
    }
    network = {"places": {"home": {}, "hub": {}, "work": {}}, "lines": lines, "routes": [walk]}
    activities = [{"id": "work", "at": "work", "minutes": 60}]
    uncertainty = {"method": "kmeans", "points": 1, "spatial": 0}
    figures = dayweave.solve(
        network, {"home": "home", "activities": activities, "uncertainty": uncertainty}
    ).simulated
    # The feeder is due at 08:10, and alighting and boarding take two minutes.
    found = figures["missed_connection"], figures["stranded"]
    assert found == pytest.approx(stats.norm(30, 8).sf([33.5, 43.5]), abs=0.012)
    assert figures["on_time"] == pytest.approx(1 - figures["stranded"])


def test_an_export_holds_the_calibrated_points(store, riverside, tmp_path):
    traveller = known.loaded(known.COMMUTER) | {"reliability": 0.97}
    store.add_travellers(riverside, traveller)
    (plan,) = store.plan(riverside)
    again = dayweave.solve(*store.export_traveller(riverside, "commuter", tmp_path))
    assert (again.value, again.support_points) == (pytest.approx(plan.value), plan.support_points)
    assert plan.simulated["on_time"] >= 0.96


def test_points_from_the_usual_prices_are_tuned_again_only_for_a_plan_that_needs_it():
    """A toll sends the traveller from a steady taxi to one in traffic, at a hair's more cost."""

    def town(toll):
        way = {"from": "home", "to": "office", "mode": "taxi"}
        routes = [
            way | {"id": "steady", "minutes": 30, "cost": toll, "delay": {"mean": 1, "sd": 1}},
            way | {"id": "jammed", "minutes": 10, "delay": {"mean": 20, "sd": 10}},
        ]
        return dayweave.Network(places={"home": {}, "office": {}}, routes=routes)

    work = {"id": "work", "at": "office", "minutes": 60, "window": [540, 700], "start_by": 540}
    retuned = 0
    for seed in range(6):
        person = dayweave.Traveller(
            home="home",
            hires=["taxi"],
            activities=[work],
            preferences={"late": 0, "wait": 0.001},
            reliability=0.95,
            uncertainty={"method": "draws", "points": 8, "seed": seed},
        )
        values, weights = [], set()
        for toll in (0, 1, 5):
            model = DayModel(town(toll), person)
            problem = Problem.whole_day(town(toll), person, make_points(model))
            problem = tuned(problem, model, Budget(), town(0) if toll else None)
            supernetwork = Supernetwork(problem)
            plan = solving.solve(supernetwork, Request(), Budget()).plan
            assert simulate(supernetwork, plan, model)["on_time"] >= 0.945
            values.append(plan.value)
            weights.add(tuple(problem.support.probabilities))
        assert min(values[1:]) >= values[0] - 1e-6
        retuned += len(weights) > 1
    assert retuned
