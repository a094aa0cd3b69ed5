"""A household small enough to work out by hand.

The mill and the office are each 10 minutes from home by car and 60 on foot, and the school and the
bistro 5 and 20. A car takes 1 minute to pick up and 3 to park, so a drive there and back takes 28
minutes, or 18 to the nearer two. A minute costs 0.05.
"""

import tiny

MINUTES = {"mill": (10, 60), "office": (10, 60), "school": (5, 20), "bistro": (5, 20)}


def town(walkable=tuple(MINUTES), delay=None):
    roads = [
        {"id": f"{place}-road", "from": "home", "to": place, "mode": "car", "minutes": by_car}
        | ({"delay": delay} if delay else {})
        for place, (by_car, _) in MINUTES.items()
    ]
    paths = [
        {"id": f"{place}-path", "from": "home", "to": place, "mode": "walk", "minutes": on_foot}
        for place, (_, on_foot) in MINUTES.items()
        if place in walkable
    ]
    places = {place: {"parking": {"car": {}}} for place in MINUTES}
    return {"places": {"home": {}} | places, "routes": roads + paths}


def worker(name, place, start, **more):
    """Two hours' work, which cost 6."""
    work = {"id": "work", "at": place, "minutes": 120, "start": start}
    return {"id": name, "day": ["06:00", "22:00"], "activities": [work]} | more


def couple(first="08:00", second="14:00", **more):
    members = [worker("a", "mill", first), worker("b", "office", second)]
    return {"id": "oak", "home": "home", "vehicles": ["car"], "members": members} | more


def solve(household, network=None, **options):
    return tiny.solve(network or town(), household, **options)
