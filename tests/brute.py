"""Random small problems, and their optima by enumeration. It imports nothing from Dayweave."""

import itertools
import json
import math
import random

from evaluator import World

DAWN = 420


def clock(t):
    return f"{t // 60:02d}:{t % 60:02d}"


def random_problem(seed, folder, plain=False):
    """Write a problem's three files. A `plain` one has the expected objective and reliability 1."""
    rng = random.Random(seed)
    places = ["home", "a", "b", "c"][: rng.choice([3, 3, 4])]
    zones = [DAWN + 9 * zone for zone in range(4)]
    vehicles = rng.choice([[], ["car"], ["bike"], ["car", "bike"] if len(places) == 3 else []])
    network = {
        "zones": [clock(zone) for zone in zones],
        "board": rng.choice([0, 1]),
        "places": {place: {"parking": _parking(rng)} for place in places},
        "routes": [
            _route(rng, mode, *rng.sample(pair, 2))
            for pair in itertools.combinations(places, 2)
            for mode in ["walk", *vehicles]
            if rng.random() < (0.95 if mode == "walk" and "home" in pair else 0.7)
        ],
        "lines": [_line(rng, f"l{index}", places) for index in range(rng.choice([0, 1, 2]))],
    }
    activities = [_activity(rng, index, places) for index in range(rng.choice([1, 2, 2, 3]))]
    two_tours = len(activities) > 1 and rng.random() < 0.4
    if two_tours:
        activities[0]["window"] = [clock(DAWN), clock(DAWN + 20)]
        activities[1]["window"] = [clock(DAWN + 34), clock(DAWN + 50)]
        for each in activities[1:]:
            each.pop("start_by", None)
    traveller = {
        "home": "home",
        "day": [
            clock(DAWN),
            clock(DAWN + (58 if two_tours else rng.choice([24, 34]) + 5 * len(activities))),
        ],
        "vehicles": vehicles,
        "activities": activities,
        "preferences": {
            "wait": rng.choice([0.025, 0.2]),  # at 0.2 waiting is dearer than travel
            "stay": rng.choice([0, 0, 0.01, 0.3]),
            "late": rng.choice([0.5, 0.5, 0.02, 0]),
            "boarding": rng.choice([0, 0.1]),
            "modes": {
                "walk": {clock(DAWN): 0.07, clock(DAWN + 13): 0.04},
                "bus": {clock(DAWN + 5): 0.02, "07:20": 0.06},
            },
        },
        "objective": "expected"
        if plain
        else rng.choice(["expected", "worst", {"cvar": 0.6}, {"quantile": 0.55}]),
        "reliability": 1 if plain else rng.choice([1, 1, 0.6, 0.3]),
    }
    components = [f"route:{route['id']}" for route in network["routes"]]
    components += [
        f"line:{line['id']}:{k}" for line in network["lines"] for k in range(1, len(line["stops"]))
    ]
    components += sorted(
        {f"activity:{each['id']}@{option['place']}" for each in activities for option in each["at"]}
    )
    weights = [rng.randint(1, 4) for _ in range(rng.choice([1, 2, 3, 3]))]
    rows = ["point,probability,component,zone,minutes"]
    for point, weight in enumerate(weights):
        # Delays that swing by more than a zone's length make travel non-FIFO and let vehicles
        # overtake.
        delays = [
            (name, clock(zone), rng.choice([0, 0, 0, 1, 2, 4, 11]))
            for name in components
            for zone in zones
        ]
        rows += [
            f"{point},{weight / sum(weights)},{name},{zone},{minutes}"
            for name, zone, minutes in delays
        ]
    files = [folder / name for name in ("network.json", "traveller.json", "support.csv")]
    for path, text in zip(
        files, [json.dumps(network), json.dumps(traveller), "\n".join(rows)], strict=True
    ):
        path.write_text(text)
    return files


def draws(seed, folder, plain=False):
    """One problem after another, for a test to go on until it has compared a feasible one."""
    return (random_problem(seed + 10_000 * attempt, folder, plain) for attempt in itertools.count())


def _parking(rng):
    terms = {
        "park": rng.randint(1, 2),
        "fee": rng.choice([0, 1]),
        "fee_per_hour": rng.choice([0, 0, 60]),
    }
    return {vehicle: terms for vehicle in ("car", "bike") if rng.random() < 0.7}


def _route(rng, mode, origin, destination):
    route = {
        "id": f"{mode}-{origin}-{destination}",
        "from": origin,
        "to": destination,
        "mode": mode,
    }
    money = (
        {"cost": rng.choice([0, 0.5]), "cost_per_minute": rng.choice([0, 0.1])}
        if mode == "car"
        else {}
    )
    return (
        route
        | money
        | {
            "minutes": rng.randint(3, 8) if mode == "walk" else rng.randint(1, 3),
            "one_way": rng.random() < 0.1,
        }
    )


def _line(rng, name, places):
    stops = rng.sample(places, rng.choice([2, 3]))
    stops += stops[:1] if rng.random() < 0.3 else []
    timetable = []
    for _ in range(6):
        times = itertools.accumulate(
            [DAWN + rng.randint(-3, 45), *(rng.choice([0, 1, 1, 4]) for _ in stops * 2)]
        )
        timetable.append([[clock(next(times)), clock(next(times))] for _ in stops])
    return {
        "id": name,
        "mode": "bus",
        "stops": stops,
        "timetable": timetable,
        "fare": rng.choice([0, 1]),
        "cost_per_minute": 0.05,
    }


def _activity(rng, index, places):
    opening = DAWN + rng.randint(0, 14)
    extras = {
        "window": [clock(opening), clock(opening + rng.randint(16, 34))],
        "start_by": clock(opening + rng.randint(12, 24)),
        "prefer_start": {"at": clock(DAWN + rng.randint(5, 30)), "early": 0.1, "late": 0.03},
        "afterwards": {rng.choice(["walk", "bus", "bike"]): rng.choice([0.5, 2])},
        "skip": rng.choice([0.3, 1.5]),
        "after": [f"do{index - 1}"] * (index > 0),
        "rate": 0.02,
        "cost_per_minute": 0.2,
    }
    at = [
        {"place": rng.choice(places[1:] if rng.random() < 0.9 else places)}
        for _ in range(rng.choice([1, 2]))
    ]
    at[-1] |= {"minutes": rng.randint(1, 4), "penalty": 0.1} if len(at) > 1 else {}
    return {"id": f"do{index}", "at": at, "minutes": rng.randint(2, 5)} | {
        k: v for k, v in extras.items() if rng.random() < 0.3
    }


def _ways_on(world, node, visited):
    """Each step that is allowed and makes no cycle, with the node that it leads to."""
    here, others = node.place, [place for place in world.network["places"] if place != node.place]
    steps = [
        {"kind": kind, "vehicle": each, "place": here}
        for kind in ("pick", "park")
        for each in ("car", "bike")
    ]
    steps += [
        {"kind": "route", "route": name, "mode": route["mode"], "from": here, "to": to}
        for name, route in world.routes.items()
        for to in {route["from"], route["to"]} - {here}
    ]
    steps += [
        {"kind": "ride", "mode": "bus", "from": here, "to": to} for to in others if world.lines
    ]
    steps += [
        {"kind": "activity", "activity": name, "option": option, "place": here}
        for name in world.activities
        for option in range(len(world.options(name)))
    ]
    return [
        (step, after)
        for step in steps
        if (after := world.after(node, step)) and after not in visited
    ]


def _remembering(world):
    """The world, made to look up steps that it has taken before."""
    known, take = {}, world.take

    def remembered(node, step, t, point):
        key = (node, *step.values(), t, point)
        if key not in known:
            known[key] = take(node, step, t, point)
        return known[key]

    world.take = remembered
    return world


def committed(files, kind_of=lambda steps: None):
    """The least value of each kind of plan.

    A path is cut short only once it is too late or already too dear.
    """
    world, best = _remembering(World(*files)), {}
    shares = list(world.points.values())

    def go(node, days, visited, steps):
        on_time = sum(
            share
            for (t, _, late), share in zip(days, shares, strict=True)
            if not late and t <= world.dusk
        )
        if on_time < world.traveller["reliability"] - 1e-9 or min(
            day[1] for day in days
        ) >= best.get(None, math.inf):
            return
        if world.at_home(node) and not (steps and steps[-1]["kind"] == "stay"):
            if (value := world.value(node, days)) < best.get(kind_of(steps), math.inf):
                best[kind_of(steps)] = value
            last = world.dusk + (0 if world.traveller["reliability"] else 10)
            for until in range(
                min(day[0] for day in days) + 1,
                last if len(node.done) < len(world.activities) else 0,
            ):
                stay = {"kind": "stay", "place": node.place, "until": clock(until)}
                go(node, world.advance(node, stay, days), visited, [*steps, stay])
        for step, after in _ways_on(world, node, visited):
            if later := world.advance(node, step, days):
                go(after, later, visited | {after}, [*steps, step])

    go(world.start, [(world.dawn, 0, 0)] * len(shares), {world.start}, [])
    return best


def hindsight(files):
    """The least value, trying every path with every timing in each point."""
    world, best = _remembering(World(*files)), math.inf

    def waited(label, rate):
        filled = {}
        for t in range(world.dawn, world.dusk + 1):
            filled[t] = min(label.get(t, math.inf), filled.get(t - 1, math.inf) + rate)
        return filled

    def extended(node, step, label, point):
        ends = {}
        for t, cost in label.items():
            if (
                cost < math.inf
                and (taken := world.take(node, step, t, point))
                and not taken[2]
                and taken[0] <= world.dusk
            ):
                ends[taken[0]] = min(ends.get(taken[0], math.inf), cost + taken[1])
        return ends

    def go(node, labels, visited):
        nonlocal best
        if (
            not all(labels.values())
            or sum(world.points[p] * min(each.values()) for p, each in labels.items()) >= best
        ):
            return
        ending = {point: waited(label, world.prefer["wait"]) for point, label in labels.items()}
        for t in range(world.dawn, world.dusk + 1):
            best = min(
                best,
                world.skipped(node)
                + sum(share * ending[point][t] for point, share in world.points.items()),
            )
        staying = world.prefer["stay"] if node.done else 0
        rate = staying if world.at_home(node) else world.prefer["wait"] + world.meter(node)
        ready = {point: waited(label, rate) for point, label in labels.items()}
        for step, after in _ways_on(world, node, visited):
            go(
                after,
                {point: extended(node, step, label, point) for point, label in ready.items()},
                visited | {after},
            )

    go(world.start, {point: {world.dawn: 0} for point in world.points}, {world.start})
    return best
