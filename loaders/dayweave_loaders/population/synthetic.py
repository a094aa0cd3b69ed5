"""Invented travellers for any city. Their habits are plausible guesses, not a survey's."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dayweave.choice_set.atlas import Atlas
from dayweave.choice_set.finding import with_tags
from dayweave.city.city import City
from dayweave.city.geometry import Array, metres_between
from dayweave.model.clock import clock
from dayweave.model.network import Network
from dayweave.model.settings import Settings

_ERRANDS = {
    "groceries": ({"shop": "supermarket"}, 25),
    "milk": ({"shop": "convenience"}, 6),
    "prescription": ({"amenity": "pharmacy"}, 8),
    "parcel": ({"amenity": "post_office"}, 10),
    "coffee": ({"amenity": "cafe"}, 25),
    "gym": ({"leisure": "fitness_centre"}, 60),
    "meal": ({"amenity": "restaurant"}, 60),
}
_VISITS = {"visit": 45, "collection": 10, "appointment": 20}  # where the map has too few shops
_CAR_SHARE = 0.55
_BIKE_SHARE = 0.3
_WORKING_SHARE = 0.75
_WORK_METRES = 3_000  # over which a place's pull falls by e
_VISIT_METRES = 1_000
_SAMPLE = 4_000


def travellers(
    city: City | Network,
    count: int,
    seed: int,
    activities: tuple[int, int],
    price_level: float = 1.0,
) -> Iterator[dict[str, Any]]:
    """Traveller files as data.

    Each depends on the seed and their number alone, so a larger population extends it.
    """
    places = _OnNetwork(city) if isinstance(city, Network) else OnMap(city)
    for number in range(1, count + 1):
        random = np.random.default_rng([seed, number])
        home = places.home(random)
        wanted = int(random.integers(activities[0], activities[1] + 1))
        todo: list[dict[str, Any]] = []
        if random.random() < _WORKING_SHARE:
            start = 15 * int(random.integers(32, 39))
            minutes = int(random.choice([240, 360, 420, 450]))
            times = {
                "minutes": minutes,
                "window": [clock(start), clock(start + minutes + 120)],
                "start_by": clock(start),
            }
            todo.append(
                {
                    "id": "work",
                    "at": places.work(random, home),
                    **times,
                    "delay": {"mean": 10, "sd": 8},
                }
            )
        kinds = [
            *random.permutation(list(places.errands)).tolist(),
            *_VISITS,
            *(f"errand-{n}" for n in range(wanted)),
        ]
        for kind in kinds[: wanted - len(todo)]:
            tags, minutes = places.errands.get(kind, (None, _VISITS.get(kind, 10)))
            where = (
                {"at": {"find": tags, "count": 2}} if tags else {"at": places.visit(random, home)}
            )
            delay = {"mean": round(0.15 * minutes, 1), "sd": round(0.15 * minutes, 1)}
            terms = {
                "minutes": minutes,
                "window": ["08:00", "21:00"],
                "delay": delay,
                "skip": 6 + minutes / 20,
            }
            todo.append({"id": kind, **where, **terms})
        if "start_by" not in todo[0]:
            todo[0]["prefer_start"] = {
                "at": clock(30 * int(random.integers(19, 31))),
                "early": 0.01,
                "late": 0.01,
            }
        vehicles = [
            name
            for name, share in (("car", _CAR_SHARE), ("bike", _BIKE_SHARE))
            if random.random() < share
        ]
        modes = {
            "walk": round(random.uniform(0.06, 0.1), 3),
            "bike": round(random.uniform(0.06, 0.14), 3),
        }
        yield {
            "id": f"synthetic-{seed}-{number:04}",
            "home": home,
            "day": ["06:00", "22:00"],
            "vehicles": vehicles,
            "activities": todo,
            "preferences": {
                "boarding": 0.15,
                "money": round(random.uniform(0.1, 0.35), 2) / price_level,
                "modes": modes,
            },
        }


class _OnNetwork:
    def __init__(self, network: Network) -> None:
        self._places = list(network.places)
        self.errands: dict[str, tuple[dict[str, str], int]] = {}

    def home(self, random: np.random.Generator) -> Any:
        return self._places[random.integers(len(self._places))]

    def work(self, random: np.random.Generator, home: Any) -> Any:
        others = [place for place in self._places if place != home] or [home]
        return others[random.integers(len(others))]

    visit = work


class OnMap:
    """Homes lie along residential streets, and jobs where the map has shops and offices; without a
    map, by stops.
    """

    def __init__(self, city: City) -> None:
        atlas = Atlas(city, Settings())
        random = np.random.default_rng(0)
        self.errands = {
            name: errand for name, errand in _ERRANDS.items() if with_tags(atlas, errand[0])
        }
        if (walker := atlas.router("walk")) and city.places:
            streets = walker.streets
            usable = walker.turns.connected_streets()
            lived = (
                usable & np.isin(streets.way_kind, ("residential", "living_street"))[streets.way]
            )
            weight = streets.metres * (lived if lived.any() else usable if usable.any() else 1)
            self._homes = streets.junction_at[
                streets.ends[random.choice(len(weight), _SAMPLE, p=weight / weight.sum()), 0]
            ]
            jobs = city.places.at[
                [
                    not {"shop", "office", "craft", "healthcare"}.isdisjoint(t)
                    for t in city.places.tags
                ]
            ]
            jobs = jobs[walker.snap(jobs).away < 200] if len(jobs) else jobs
            self._jobs = np.vstack([jobs, self._homes[: max(len(jobs) // 4, 20)]])
        else:
            assert city.timetable is not None
            self._homes = self._jobs = city.timetable.stop_at[np.unique(city.timetable.calls[:, 0])]

    def home(self, random: np.random.Generator) -> Any:
        return _point(self._homes[random.integers(len(self._homes))])

    def work(self, random: np.random.Generator, home: Any) -> Any:
        return _near(random, self._jobs, home, _WORK_METRES)

    def visit(self, random: np.random.Generator, home: Any) -> Any:
        return _near(random, self._homes, home, _VISIT_METRES)


def _near(
    random: np.random.Generator, points: Array, home: dict[str, float], metres: float
) -> dict[str, float]:
    away = metres_between((home["lat"], home["lon"]), points)
    score = -away / metres - 1e6 * (away < 100) + random.gumbel(size=len(points))
    return _point(points[score.argmax()])


def _point(position: Array) -> dict[str, float]:
    return {"lat": round(float(position[0]), 5), "lon": round(float(position[1]), 5)}
