"""Seeded invented towns like those in tests/cases/towns, of any size."""

import itertools
import math
import random
from typing import Any

ERRANDS = [
    ("shop", 25, ["08:00", "20:00"]),
    ("gym", 45, ["06:30", "22:00"]),
    ("post", 8, ["08:30", "18:00"]),
    ("pharmacy", 6, ["08:00", "19:00"]),
    ("library", 15, ["10:00", "20:00"]),
    ("bakery", 5, ["06:30", "19:00"]),
    ("visit", 30, ["09:00", "22:00"]),
    ("cleaner", 5, ["07:30", "20:00"]),
    ("florist", 6, ["08:00", "21:00"]),
    ("hardware", 10, ["07:00", "21:00"]),
    ("bottles", 4, ["06:00", "22:00"]),
]
HEADWAYS = [("06", "07", 15), ("07", "09", 7), ("09", "17", 15), ("17", "19", 7), ("19", "23", 15)]


def _delay(minutes: float, quiet: tuple[float, float], peak: tuple[float, float]) -> dict[str, Any]:
    zones = {"06:00": quiet, "07:00": peak, "09:00": quiet, "17:00": peak, "19:00": quiet}
    return {
        part: {zone: round(minutes * shares[index], 1) for zone, shares in zones.items()}
        for index, part in enumerate(("mean", "sd"))
    }


def town(activities: int, seed: int, places: int = 3) -> tuple[dict[str, Any], dict[str, Any]]:
    """A network and a commuter with a car and a bike, who has work and errands with several places
    each.
    """
    rng = random.Random(seed)
    errands = ERRANDS[: activities - 1]
    at = {"home": (0.0, 0.0), "office": (9.0, 1.0), "west": (1.5, 1.5), "central": (8.8, 1.2)}
    at |= {
        f"{name}{n}": (rng.uniform(-1, 10), rng.uniform(-2, 4))
        for name, _, _ in errands
        for n in range(places)
    }
    routes = []
    for one, other in itertools.combinations(at, 2):
        km = 1.2 * math.dist(at[one], at[other])
        drive = max(2, round(2 + 1.7 * km))
        ways: dict[str, dict[str, Any]] = {
            "car": {
                "minutes": drive,
                "cost": round(0.18 * km, 2),
                "delay": _delay(drive, (0.15, 0.12), (0.55, 0.3)),
            }
        }
        ways |= {"bike": {"minutes": max(1, round(4.5 * km))}} if km < 6 else {}
        ways |= {"walk": {"minutes": max(1, round(13 * km))}} if km < 2 else {}
        routes += [
            {"id": f"{mode}-{one}-{other}", "from": one, "to": other, "mode": mode, **way}
            for mode, way in ways.items()
        ]
    others = [place for place in at if place not in ("home", "west", "central")]
    services = [("train", ["west", "central"], 1.2, (0.03, 0.03), (0.08, 0.05))]
    for ends in (["home"], ["home", "office"], ["west"]):
        stops = sorted(
            {*ends, *rng.sample(others, min(3, len(others)))}, key=lambda place: at[place]
        )
        services.append(("bus", stops, 3.0, (0.1, 0.1), (0.3, 0.21)))
    lines = []
    for number, (mode, stops, pace, quiet, peak) in enumerate(services):
        for way, calls in (("out", stops), ("back", stops[::-1])):
            minutes = [
                round(2 + pace * math.dist(at[a], at[b])) for a, b in itertools.pairwise(calls)
            ]
            past = rng.randint(0, 6)
            lines.append(
                {
                    "id": f"{mode}{number}-{way}",
                    "mode": mode,
                    "stops": calls,
                    "minutes": minutes,
                    "fare": 1.8,
                }
                | {
                    "departures": [
                        {"from": f"{a}:0{past}", "to": f"{b}:00", "every": every}
                        for a, b, every in HEADWAYS
                    ]
                }
                | {"delay": [_delay(run, quiet, peak) for run in minutes]}
            )
    parking = {
        place: {"parking": {"car": {"fee_per_hour": 0.8 * (x > 6)}, "bike": {}}}
        for place, (x, _) in at.items()
    }
    work = {
        "id": "work",
        "at": "office",
        "minutes": 450,
        "window": ["08:00", "18:00"],
        "start_by": "09:30",
    }
    traveller = {
        "id": "commuter",
        "home": "home",
        "day": ["06:00", "23:00"],
        "vehicles": ["car", "bike"],
        "activities": [work | {"delay": {"mean": 10, "sd": 8}}]
        + [
            {
                "id": name,
                "minutes": minutes,
                "window": window,
                "delay": _delay(minutes, (0.1, 0.1), (0.25, 0.2)),
            }
            | {
                "at": [
                    {"place": f"{name}{n}", "penalty": round(rng.uniform(0, 0.25), 2)}
                    for n in range(places)
                ]
            }
            for name, minutes, window in errands
        ],
        "preferences": {"modes": {"bike": 0.06, "walk": 0.06, "bus": 0.055}},
    }
    return {"name": f"town-{seed}", "places": parking, "routes": routes, "lines": lines}, traveller
