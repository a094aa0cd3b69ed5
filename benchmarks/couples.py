"""Newport couples with one car, two jobs, a school run, groceries and a dinner out."""

import logging
import math
import os
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

import cities
import dayweave
from common import DATA, own_store, show
from dayweave.model.clock import clock
from dayweave_loaders.population import synthetic

COUPLES = 20
HANDOVERS = ["09:00", "12:30", "14:00", "15:00", "16:00", "17:30"]
STARTS = ["18:30", "19:00", "19:30", "20:00"]


def couples(count: int, reliability: float) -> Iterator[dict[str, Any]]:
    """One works all day and the other five hours, each where the map has jobs."""
    places = synthetic.OnMap(cities.city("newport"))
    school = {"at": {"find": {"amenity": "school"}, "count": 1}, "minutes": 5, "in_vehicle": True}
    for number in range(count):
        random = np.random.default_rng(number)
        home = places.home(random)
        jobs = {"a": (480, int(random.choice([510, 540]))), "b": (300, 570)}
        members = [
            {
                "id": f"{name}{number}",
                "day": ["06:00", "22:30"],
                "reliability": reliability,
                "activities": [
                    {
                        "id": "work",
                        "at": places.work(random, home),
                        "minutes": minutes,
                        "window": [clock(start - 30), clock(start + minutes + 90)],
                        "start_by": clock(start),
                        "delay": {"mean": 5, "sd": 8},
                    }
                ],
            }
            for name, (minutes, start) in jobs.items()
        ]
        yield {
            "id": f"couple-{number}",
            "home": home,
            "vehicles": ["car"],
            "handovers": HANDOVERS,
            "members": members,
            "tasks": [
                {"id": "drop-off", "window": ["08:30", "08:55"], **school},
                {"id": "pick-up", "window": ["15:15", "15:35"], **school},
                {"id": "groceries", "at": {"find": {"shop": "supermarket"}}, "minutes": 30},
            ],
            "together": [
                {
                    "id": "dinner",
                    "at": {"find": {"amenity": "restaurant"}, "count": 2},
                    "minutes": 75,
                    "starts": STARTS,
                }
            ],
        }


def run() -> None:
    """Each is planned alone in a warm process, through the store. SHOW=1 prints their times."""
    logging.getLogger("dayweave").setLevel(logging.ERROR)
    rows = []
    with own_store(), dayweave.connect() as store:
        folder = DATA / "newport"
        store.load_city("newport", osm=folder / "newport.osm.pbf", gtfs=folder / "gtfs.zip")
        for reliability in (1.0, 0.9):
            name = f"couples at {reliability}"
            store.create_scenario(name, "newport", date=cities.CITIES["newport"][0])
            *timed, first = couples(COUPLES + 1, reliability)
            store.add_travellers(name, first, *timed)
            list(store.plan_each(name, first["id"]))
            rows.append(_row(store, name, [each["id"] for each in timed]))
    show(f"{COUPLES} couples in Newport", rows)


def _row(store: dayweave.Connection, scenario: str, ids: list[str]) -> dict[str, Any]:
    plans = []
    whole = []
    for each in ids:
        began = time.perf_counter()
        outcomes = [outcome for _, outcome in store.plan_each(scenario, each)]
        seconds = time.perf_counter() - began
        if isinstance(outcomes[0], dayweave.Plan):
            plans.append(store.show(scenario, each))
            whole.append(seconds)
        if os.environ.get("SHOW"):
            print(
                each,
                f"{seconds:.1f} s",
                plans[-1].search if whole[-1:] == [seconds] else outcomes[0],
            )
    proofs = [each.search["seconds"] for each in plans]
    return {
        "scenario": scenario,
        "feasible": len(plans),
        "proved": sum(each.optimal for each in plans),
        "agreements": math.floor(np.median([each.search["agreements"] for each in plans])),
        "searches": math.floor(np.median([each.search["searches"] for each in plans])),
        "proof s, median": round(float(np.median(proofs)), 1),
        "longest": round(max(proofs), 1),
        "whole job s, median": round(float(np.median(whole)), 1),
        "longest job": round(max(whole), 1),
        "jobs within 5 s": sum(each <= 5 for each in whole),
    }
