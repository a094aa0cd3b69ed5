"""What `replan` gains over keeping the plan, after a bad drive to work."""

from dataclasses import replace
from typing import Any

import numpy as np

import dayweave
from common import show
from dayweave.model.problem import Seen, route_component
from dayweave.model.request import Request
from dayweave.model.support import zone_of
from dayweave.planning import solving
from dayweave.planning.days import modelled, simulate
from dayweave.planning.replanning import remainder, replan
from dayweave.results.resumption import Resumption
from dayweave.solver.budget import Budget
from dayweave.supernetwork.product import Supernetwork
from dayweave.uncertainty.days import SIMULATION, DayModel
from towns import town

TOWNS = 30
LEVELS = (0.9, 0.95, 0.99)  # how bad the morning is among all mornings
DEPENDENCE = {
    "none": {"spatial": 0, "temporal": 0, "persistence": 0, "memory": 0.01},
    "default": {},
    "strong": {"spatial": 0.7, "temporal": 0.6, "persistence": 0.7},
}


def _mornings(seed: int, dependence: dict[str, float]) -> list[dict[str, Any]]:
    """A driver with errands who should be home by 19:45, and has a slow but steady way back from
    the office.
    """
    city, person = town(3, seed)
    direct = next(route for route in city["routes"] if route["id"] == "car-home-office")
    back_roads = {
        "id": "back-roads",
        "from": "office",
        "to": "home",
        "one_way": True,
        "delay": None,
    }
    city["routes"].append(
        direct | back_roads | {"minutes": round(direct["minutes"] * (1.6 + seed % 5 / 10))}
    )
    person["activities"][0] |= {"window": ["08:45", "19:00"], "start_by": "08:45", "minutes": 500}
    person |= {"day": ["08:00", "19:45"], "vehicles": ["car"], "reliability": 0}
    person["uncertainty"] = {"model": "structured", "seed": seed, "points": 100, **dependence}
    network = dayweave.Network(**city | {"lines": []})
    traveller = dayweave.Traveller(**person)
    model = DayModel(network, traveller)
    problem = modelled(network, traveller, model, Budget())
    plan = solving.solve(Supernetwork(problem), Request(), Budget()).plan
    worked = 1 + next(index for index, step in enumerate(plan.steps) if step.activity == "work")
    drive = max(
        (step for step in plan.steps[:worked] if step.mode == "car"),
        key=lambda step: step.disutility,
    )
    state = Resumption.of(plan)
    for step in plan.steps[:worked]:
        state = state.after(step)
    component = route_component(str(drive.route))
    days = model.days(SIMULATION, np.arange(10_000), [component])
    usual = days.of(component)[:, zone_of(days.zones, np.array(drive.start.median))]
    found = []
    for delay in np.quantile(usual, LEVELS).tolist():
        arrival = plan.steps[worked - 1].start.median + delay - float(np.median(usual))
        late = round(max(arrival - (plan.steps[worked - 1].begins or drive.end).median, 0))
        now = replace(
            state,
            minute=state.minute + late,
            seen=(Seen(component=component, minute=drive.start.median, delay=delay),),
        )
        rest, given = remainder(problem, now, supplied=False)
        new = replan(problem, now, False, Request())[1].plan
        old = replace(plan, steps=plan.steps[worked:])
        kept, changed = (simulate(Supernetwork(rest), each, given, seed=1) for each in (old, new))
        found.append({"kept": kept, "new": changed})
    return found


def run() -> None:
    """Both remainders are replayed on the same fresh days, which are conditioned on the morning."""
    rows = []
    for name, dependence in DEPENDENCE.items():
        cases = [each for seed in range(TOWNS) for each in _mornings(seed, dependence)]
        kept, new = (
            np.array([(c[k]["expected"], c[k]["on_time"]) for c in cases]) for k in ("kept", "new")
        )
        gain = 100 * (1 - new[:, 0] / kept[:, 0])
        rows.append(
            {
                "correlation": name,
                "advice changed": f"{np.mean(gain != 0):.0%}",
                "mean gain %": round(gain.mean(), 1),
            }
            | {"best gain %": round(gain.max(), 1), "on time, kept": round(kept[:, 1].mean(), 3)}
            | {"on time, replanned": round(new[:, 1].mean(), 3)}
        )
    show(
        f"replan: {TOWNS} towns, {len(LEVELS)} bad mornings each; "
        "disutility of the rest of the day",
        rows,
    )
