"""Trips that are late each by itself: their days, the search over them, and their export."""

import itertools
import json
import math
import random

import numpy as np
import pytest
from scipy.stats import spearmanr

import brute
import dayweave
import sketch
import tiny
from checks import check_committed
from dayweave.model.clock import clock
from dayweave.model.network import Network
from dayweave.model.policies import changed_network
from dayweave.model.problem import Seen
from dayweave.model.settings import Settings, merged
from dayweave.model.shorthand import spelt_out
from dayweave.model.support import CANCELLED
from dayweave.planning.problem_files import read_problem, write_problem
from dayweave.results.text import day_text
from dayweave.uncertainty.days import DayModel
from dayweave.uncertainty.points import make_points

MINUTES = {0.02: -2, 0.1: 0, 0.5: 2, 0.9: 8, 0.99: 20}
BUS = {
    "id": "bus",
    "mode": "bus",
    "stops": ["home", "halt", "shop"],
    "minutes": [20, 20],
    "departures": [{"from": "07:00", "to": "12:00", "every": 10}],
}
DAYS = 20_000


def late(network, **lateness):
    settings = Settings(lateness={"bus": {"minutes": MINUTES} | lateness})
    return changed_network(Network(**network), settings)


def town(line=BUS, **lateness):
    return late(tiny.network(routes=[], places={"halt": {}}, lines=[line]), **lateness)


def visitor(**more):
    return tiny.traveller(tiny.ERRAND | {"start": "10:00"}, end="shop", **more)


def model(network, seen=(), **uncertainty):
    person = dayweave.Traveller(**visitor(uncertainty=uncertainty))
    return DayModel(network, spelt_out(person), seen)


def behind_published(network, **how):
    """By trip, stop and day."""
    (line,) = network.lines
    days = model(network, **how).first_days(0, DAYS, [])
    lateness = days.lateness("bus", np.arange(line.trip_count()))
    return lateness - np.array(line.lateness.published())[:, None]


def test_lateness_has_the_quantiles_that_were_given():
    first_stop = behind_published(town())[:, 0]
    assert np.quantile(first_stop, list(MINUTES)) == pytest.approx(list(MINUTES.values()), abs=1)


def test_trips_go_together_by_the_day_and_by_the_spell_but_no_more():
    lateness = behind_published(town(day=0.2, spell=0.3))[:, 0]
    neighbours = spearmanr(lateness[0], lateness[1]).statistic
    hours_apart = spearmanr(lateness[0], lateness[-1]).statistic
    assert neighbours == pytest.approx(0.2 + 0.3 * math.cos(math.pi / 12), abs=0.04)
    assert hours_apart == pytest.approx(0.2, abs=0.04)


def test_a_trip_makes_up_time_only_as_far_as_its_recovery():
    change = np.diff(behind_published(town(recovery=0.2, memory=30)), axis=1)
    assert change.min() == -4  # a fifth of 20 minutes
    assert 0.2 < (change < 0).mean() < 0.5
    assert np.diff(behind_published(town()), axis=1).min() == 0


def test_shifts_go_to_their_own_hour_stop_and_trip():
    own = {"towards": {"": {"stops": {"shop": 1.28}, "trips": {"07:10": 1.28}}}}
    network = town(hours={"07:00": 0, "11:00": 1.28}, lines={"bus": own})
    medians = np.median(behind_published(network), axis=2)
    # A shift of 1.28 makes the median what the 90th percentile was.
    assert medians[0].tolist() == [2, 2, 8]
    assert medians[[1, 2, -1], 0].tolist() == [8, 2, 8]


def test_a_cancelled_trip_strands_fresh_days_and_is_an_hour_late_in_points():
    network = town(BUS | {"departures": ["08:00"]}, cancelled=0.1)
    assert (behind_published(network) > CANCELLED / 2).mean() == pytest.approx(0.1, abs=0.01)
    lateness = make_points(model(network)).trips["bus"]
    assert (lateness == 60).all(axis=2).sum() == 5  # of 50
    plan = dayweave.solve(network, visitor(reliability=0.8))
    assert plan.simulated["stranded"] == pytest.approx(0.1, abs=0.01)


def test_matched_points_give_every_trip_the_same_quantiles():
    lateness = np.sort(make_points(model(town())).trips["bus"][:, :, 0], axis=0)
    assert (lateness == lateness[:, :1]).all()


def test_a_day_that_joins_the_points_is_the_one_that_was_replayed():
    made = model(town(recovery=0.2))
    replayed = made.first_days(2, 100, []).lateness("bus", np.array([3, 7]))
    whole = made.whole_days(2, np.array([41, 5])).lateness("bus", np.array([3, 7]))
    assert (whole == replayed[:, :, [41, 5]]).all()


def test_beliefs_scale_lateness():
    usual = behind_published(town(minutes={0.01: 2, 0.5: 4, 0.99: 12}))
    feared = behind_published(
        town(minutes={0.01: 2, 0.5: 4, 0.99: 12}), beliefs={"bus": {"mean": 2}}
    )
    assert feared.mean() == pytest.approx(2 * usual.mean(), rel=0.03)
    assert feared.std() == pytest.approx(usual.std(), rel=0.03)


def test_a_trip_that_was_seen_is_known_and_says_most_of_its_neighbours():
    seen = [Seen(component="line:bus:1", minute=480, delay=15)]
    lateness = behind_published(town(day=0.1, spell=0.4), seen=seen)[:, 0]
    usual = behind_published(town(day=0.1, spell=0.4))[:, 0].mean()
    assert lateness[6].mean() == pytest.approx(15, abs=0.5)
    assert lateness[6].std() < 1
    assert lateness[6].mean() > lateness[7].mean() + 3 > lateness[-1].mean() + 5 > usual + 5


def test_the_promise_allows_for_the_one_bus_being_late():
    # Nine days in ten the 09:10 is at most 8 minutes late, and so at the shop by 09:59. It may also
    # be 2 minutes early, but only on one day in 15, so the 09:10 will do for 0.8 and not for 0.95.
    person = visitor(preferences={"late": 0})
    relaxed = dayweave.solve(town(), person | {"reliability": 0.8})
    careful = dayweave.solve(town(), person | {"reliability": 0.95})
    assert "09:05" <= clock(relaxed.leaves) <= "09:10"
    assert careful.leaves < relaxed.leaves
    assert relaxed.simulated["on_time"] >= 0.79
    assert careful.simulated["on_time"] >= 0.945


def test_a_plan_says_what_its_figure_rests_on():
    assumed = dayweave.solve(town(), visitor())
    assert assumed.simulated["rests_on"] == "assumptions"
    recorded = town(dates=["2030-01-07", "2030-01-08"])
    assert dayweave.solve(recorded, visitor()).simulated["rests_on"] == "records"
    overrunning = tiny.ERRAND | {"delay": {"mean": 3, "sd": 2}}
    both = dayweave.solve(recorded, tiny.traveller(overrunning, end="shop"))
    assert both.simulated["recorded_days"] == {"bus": 2, "activity": 0}
    said = "on 2 days of records for the bus, and on assumptions for the lengths of activities."
    assert said in day_text(both)


@pytest.mark.parametrize("seed", range(8))
def test_the_search_is_exact_and_an_export_has_the_same_value(seed, tmp_path):
    """Enumeration knows only delays by zone, which is all that an export's points hold."""
    rng = random.Random(seed)
    for draw in itertools.count(1000 * seed):
        files = brute.random_problem(draw, tmp_path)
        network, person = (json.loads(path.read_text()) for path in files[:2])
        network = late(
            network | {"routes": network["routes"][1:]},
            minutes={0.1: -1, 0.5: 1, 0.9: 7},
            recovery=rng.choice([0, 0.4]),
            cancelled=rng.choice([0, 0.2]),
        )
        person |= {"reliability": 1, "uncertainty": {"points": 3, "method": "draws", "seed": draw}}
        try:
            plan = dayweave.solve(network, person)
        except dayweave.Infeasible:
            continue
        if any(step.kind == "ride" for step in plan.steps):
            break
    (folder := tmp_path / "export").mkdir()
    exported = write_problem(read_problem(network, person), folder)
    assert check_committed(exported) == pytest.approx(plan.value, abs=1e-5)


def test_new_delays_or_a_new_fit_replace_what_records_said():
    fitted = {"lateness": {"bus": {"minutes": {"0.5": 1}, "hours": {"07:00": 1}}}}
    assert merged(fitted, {"delays": {"bus": {"mean": 0.1}}})["lateness"] == {}
    again = {"lateness": {"bus": {"minutes": {"0.9": 4}}}}
    assert merged(fitted, again) == again
    strike = merged(fitted, {"lateness": {"bus": {"cancelled": 0.5}}})
    assert strike["lateness"]["bus"] == fitted["lateness"]["bus"] | {"cancelled": 0.5}


def test_lateness_without_minutes_changes_the_default():
    usual = Settings().lateness_in_force()["bus"]
    changed = Settings(lateness={"bus": {"cancelled": 0.1}}).lateness_in_force()["bus"]
    assert changed == usual.model_copy(update={"cancelled": 0.1})
    assert "bus" not in Settings(delays={"bus": {"mean": 0.1}}).lateness_in_force()


@pytest.mark.parametrize(
    ("lateness", "said"),
    [
        ({"bus": {"minutes": {0.5: 3, 0.9: 2}}}, "2 at 0.9 is below the 3 before it"),
        ({"bus": {"day": 0.6, "spell": 0.6}}, "keep their sum within 1"),
        ({"ferry": {"cancelled": 0.1}}, "'ferry' has no default lateness"),
        ({"car": {"minutes": {0.5: 3}}}, "give 'car' under `delays`"),
    ],
)
def test_bad_lateness_is_refused(lateness, said):
    with pytest.raises(ValueError, match=said):
        Settings(lateness=lateness).check_whole()


def test_two_directions_with_no_headsign_are_not_late_alike():
    back = BUS | {"id": "back", "stops": BUS["stops"][::-1]}
    lines = [each | {"name": "7"} for each in (BUS, back)]
    days = model(late(tiny.network(routes=[], places={"halt": {}}, lines=lines))).first_days(
        0, 999, []
    )
    there, home = (days.lateness(line, np.array([0]))[0, 0] for line in ("bus", "back"))
    assert spearmanr(there, home).statistic < 0.4


def test_new_settings_start_from_the_published_times():
    once = town(recovery=0.2)
    twice = changed_network(once, Settings(lateness={"bus": {"minutes": MINUTES, "recovery": 0.2}}))
    assert twice.lines[0].trips() == once.lines[0].trips()
    by_zone = changed_network(once, Settings(delays={"bus": {"mean": 0.1}}))
    assert by_zone.lines[0].trips() == town(minutes={0.5: 0}).lines[0].trips()


def test_a_line_that_a_matrix_names_keeps_its_delays(tmp_path):
    trips = {"out": "a 8:00, b 8:30", "back": "b 12:00, a 12:30"}
    city = sketch.city(None, sketch.feed(tmp_path, {"a": 0, "b": 9000}, trips))[0]
    matrix = {"rows": ["line:bus-out-to-b:1"], "values": [[1]]}
    errand = tiny.ERRAND | {"at": sketch.at(9000)}
    network, person = sketch.personal(city, errand, uncertainty={"matrix": matrix})
    assert {line.name: bool(line.delay) for line in network.lines} == {"out": True, "back": False}
    assert dayweave.solve(network, person).optimal


@pytest.mark.parametrize("departures", [["08:00"], ["08:00", "09:00"]])
def test_supplied_points_are_on_the_published_times_or_on_an_exports(
    departures, store, name, tmp_path
):
    line = BUS | {"departures": departures}
    store.load_city(name, network=tiny.network(routes=[], places={"halt": {}}, lines=[line]))
    settings = {"lateness": {"bus": {"minutes": MINUTES, "recovery": 0.3}}}

    def planned(scenario, points=None):
        store.create_scenario(scenario, name, settings=settings, support_points=points)
        store.add_travellers(scenario, visitor(id="ana", reliability=0))
        return store.plan(scenario, paths_only=True)[0]

    value = planned(name).value
    points = store.export_traveller(name, "ana", tmp_path)[2]
    assert planned(f"{name}-export", points).value == pytest.approx(value)
    points.write_text("point,probability,component,zone,minutes\n1,1,,,")
    ride = next(step for step in planned(f"{name}-calm", points).steps if step.kind == "ride")
    assert clock(ride.begins.median) == departures[-1]
    assert ride.end.median - ride.begins.median == 41


def test_a_copy_can_change_part_of_a_lateness_that_has_no_default(store, riverside):
    store.copy_scenario(riverside, f"{riverside}-a", {"lateness": {"tram": {"minutes": MINUTES}}})
    strike = {"lateness": {"tram": {"cancelled": 0.5}}}
    copied = store.copy_scenario(f"{riverside}-a", f"{riverside}-b", strike)
    assert copied.settings["lateness"]["tram"].keys() == {"minutes", "cancelled"}
    with pytest.raises(dayweave.InputError, match="'tram' has no default lateness"):
        store.copy_scenario(riverside, f"{riverside}-c", strike)
