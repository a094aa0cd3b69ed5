"""The same question put to `trip` and to a planned day, on a sketched map."""

from datetime import date

import dayweave
from dayweave.choice_set.personalise import personalise
from dayweave.model.clock import clock, parse_time
from dayweave.model.settings import Settings
from dayweave.model.shorthand import spelt_out
from dayweave.model.traveller import Point
from dayweave.planning.journey import trip
from sketch import TUESDAY, Map, at

SUNDAY = date(2030, 6, 16)


def block(**tags):
    """A direct street of 1,000 m with these tags, and a way round of 1,600 m."""
    sketch = Map()
    sketch.street((-200, 0), (0, 0), name="West")
    sketch.street((0, 0), (500, 0), (1000, 0), name="Direct", **tags)
    sketch.street((0, 0), (0, 300), (1000, 300), (1000, 0), name="Round")
    sketch.street((1000, 0), (1200, 0), name="East")
    return sketch


def journey(town, mode, origin=(-100, 0), goal=(1100, 0), depart="10:00", day=TUESDAY):
    ends = tuple(end if isinstance(end, str) else Point(**at(*end)) for end in (origin, goal))
    return trip(town, ends, mode, day, parse_time(depart), Settings())


def planned(town, *activities, day=TUESDAY, settings=None, hours=None, **traveller):
    """The best plan on an undisturbed day, within some `hours` of it."""
    given = {"home": at(0), "activities": list(activities), "day": hours} | traveller
    calm = {"delays": {mode: {"mean": 0, "sd": 0} for mode in ("car", "bus")}}
    person = spelt_out(dayweave.Traveller(**given))
    return dayweave.solve(*personalise(town, person, Settings(**calm | (settings or {})), day))


def outing(town, mode, origin=(-100, 0), goal=(1100, 0), depart="10:00", day=TUESDAY, minutes=20):
    """The routes in one mode of a day that leaves at a time, or soon after, for one visit."""
    start = parse_time(depart)
    visit = {"id": "visit", "at": at(*goal), "minutes": minutes, "mode": mode}
    visit["start_by"] = clock(start + (45 if mode == "walk" else 20))
    plan = planned(
        town,
        visit,
        day=day,
        hours=[depart, clock(start + minutes + 150)],
        home=at(*origin),
        vehicles=[] if mode == "walk" else [mode],
    )
    return [step for step in plan.steps if step.kind == "route" and step.mode == mode]


def way(town, mode, *ends, **when):
    """The streets and metres from one point to another, on which `trip` and `plan` must agree."""
    (step,) = journey(town, mode, *ends, **when)["steps"]
    out = outing(town, mode, *ends, **when)[0]
    assert list(out.via or ()) == step["via"]
    return step["via"], out.metres
