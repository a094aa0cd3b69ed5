"""A day small enough to work out by hand, which each test of a rule changes in one way.

Home is a 10-minute walk from the shop, where the errand takes 20. With the default preferences a
minute costs 0.05, a minute's wait 0.025, a minute late 0.5 and a unit of money 0.1. So the plain
day is worth (10 + 20 + 10) × 0.05 = 2.
"""

import tempfile
from pathlib import Path

import dayweave

WALK = {"id": "path", "from": "home", "to": "shop", "mode": "walk", "minutes": 10}
DRIVE = {"id": "road", "from": "home", "to": "shop", "mode": "car", "minutes": 4}
ERRAND = {"id": "errand", "at": "shop", "minutes": 20}


def network(routes=(WALK,), places=None, **more):
    return {"places": {"home": {}, "shop": {}} | (places or {}), "routes": list(routes), **more}


def traveller(*activities, **more):
    return {"home": "home", "activities": list(activities or [ERRAND]), **more}


def solve(network, traveller, days=((1, {}),), **options):
    """`days` are pairs of a probability and the delays by (component, zone)."""
    rows = ["point,probability,component,zone,minutes"]
    for point, (probability, delays) in enumerate(days):
        cells = [f"{component},{zone},{minutes}" for (component, zone), minutes in delays.items()]
        rows += [f"{point},{probability},{each}" for each in cells or [",,"]]
    with tempfile.TemporaryDirectory() as folder:
        (support := Path(folder, "days.csv")).write_text("\n".join(rows))
        plan = dayweave.solve(network, traveller, support, **options)
    assert plan.optimal
    return plan


def steps(plan, kind):
    """The plan's steps of one kind, as JSON data."""
    return [step for step in plan.to_dict()["steps"] if step["kind"] == kind]
