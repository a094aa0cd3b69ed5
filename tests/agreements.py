"""Random households, and every agreement of one, as the model's words give them.

Each member is then an ordinary traveller, whose search other tests hold to enumeration.
"""

import itertools
import json
import math
import random

import brute
import dayweave
from brute import DAWN, clock
from evaluator import minute

LATEST = "48:00"


def random_household(seed, folder):
    """The files of a network, a household and its support points."""
    rng = random.Random(seed)
    draws = brute.draws(seed, folder)
    while not (like := json.loads((files := next(draws))[1].read_text()))["vehicles"]:
        pass
    network = json.loads(files[0].read_text())
    places = list(network["places"])
    names = ["p", "q", "r"][: rng.choice([2, 2, 2, 3])]
    tasks = [_task(rng, f"task{n}", places, names) for n in range(rng.choice([0, 1, 1, 2]))]
    household = {
        "id": "house",
        "home": "home",
        "vehicles": like["vehicles"][: 1 if len(names) > 2 else 2],
        "handovers": [clock(DAWN + each) for each in rng.sample(range(15, 65), rng.randint(0, 3))],
        "members": [_member(rng, name, places, like, tasks) for name in names],
        "tasks": tasks,
        "together": [_joint(rng, places, names)] * (rng.random() < 0.5),
    }
    files[1].write_text(json.dumps(household))
    activities = [*tasks, *household["together"]]
    activities += [each for member in household["members"] for each in member["activities"]]
    visits = sorted({f"activity:{a['id']}@{o['place']}" for a in activities for o in a["at"]})
    rows = [row for row in files[2].read_text().splitlines() if ",activity:" not in row]
    for point in sorted({",".join(row.split(",")[:2]) for row in rows[1:]}):
        rows += [f"{point},{visit},{clock(DAWN + 27)},{rng.choice([0, 0, 3])}" for visit in visits]
    files[2].write_text("\n".join(rows))
    return files


def _activity(rng, name, places):
    opening = DAWN + rng.randint(0, 50)
    extras = {
        "window": [clock(opening), clock(opening + rng.randint(25, 45))],
        "prefer_start": {"at": clock(opening + 10), "early": 0.05, "late": 0.03},
        "afterwards": {"walk": rng.choice([0.5, 3])},
        "in_vehicle": True,
    }
    at = [{"place": place} for place in rng.sample(places, rng.choice([1, 1, 2]))]
    chosen = {key: value for key, value in extras.items() if rng.random() < 0.5}
    return {"id": name, "at": at, "minutes": rng.randint(2, 8)} | chosen


def _task(rng, name, places, names):
    extras = {"by": rng.sample(names, len(names) - 1), "skip": rng.choice([0.4, 1.2])}
    chosen = {key: value for key, value in extras.items() if rng.random() < 0.3}
    return _activity(rng, name, places) | chosen


def _joint(rng, places, names):
    joint = _activity(rng, "meal", places)
    joint.pop("window", None)
    joint["starts"] = [clock(DAWN + each) for each in rng.sample(range(15, 70), rng.randint(1, 3))]
    return joint | ({"with": rng.sample(names, 2)} if rng.random() < 0.5 else {})


def _member(rng, name, places, like, tasks):
    activities = [_activity(rng, f"own{n}", places[1:]) for n in range(rng.choice([0, 1, 1, 2]))]
    if activities and tasks and rng.random() < 0.3:
        activities[0]["after"] = [tasks[0]["id"]]
    tastes = {"stay": rng.choice([0, 0, 0.01, 0.2]), "modes": {"walk": rng.choice([0.1, 0.4])}}
    member = {
        "id": name,
        "day": [clock(DAWN), clock(DAWN + 110)],
        "activities": activities,
        "preferences": like["preferences"] | tastes,
        "objective": rng.choice(["expected", "expected", "worst", {"cvar": 0.6}]),
        "reliability": rng.choice([1, 1, 0.6, 0.3]),
    }
    extras = {"uses": [], "vehicles": like["vehicles"][-1:], "end": rng.choice(places)}
    return member | {key: value for key, value in extras.items() if rng.random() < 0.12}


def keepers_of(household, vehicle):
    return [
        member["id"]
        for member in household["members"]
        if vehicle in member.get("uses", [vehicle]) and vehicle not in member.get("vehicles", [])
    ]


def every_agreement(household):
    """Each as the JSON of a plan gives it, but for the names of places."""
    names = [member["id"] for member in household["members"]]
    choices = {}
    for task in household.get("tasks", []):
        choices["tasks", task["id"]] = task.get("by", names) + [None] * ("skip" in task)
    for joint in household.get("together", []):
        choices["together", joint["id"]] = [
            {"option": option, "start": start}
            for option in range(len(joint["at"]))
            for start in joint["starts"]
        ]
    for vehicle in household.get("vehicles", []):
        keepers = keepers_of(household, vehicle)
        choices["vehicles", vehicle] = [
            *({"keepers": [each], "handover": None} for each in keepers),
            *(
                {"keepers": list(pair), "handover": handover}
                for pair in itertools.permutations(keepers, 2)
                for handover in household.get("handovers", [])
            ),
        ] or [{"keepers": [], "handover": None}]
    for chosen in itertools.product(*choices.values()):
        agreement = {"tasks": {}, "together": {}, "vehicles": {}}
        for (field, subject), choice in zip(choices, chosen, strict=True):
            agreement[field][subject] = choice
        yield agreement


def as_traveller(household, member, agreement):
    """A member's traveller file under an agreement."""
    name = member["id"]
    activities = list(member.get("activities", []))
    for task in household.get("tasks", []):
        if agreement["tasks"][task["id"]] == name:
            activities.append(_without(task, "by", "skip"))
    for joint in household.get("together", []):
        if name in joint.get("with", [name]):
            meeting = agreement["together"][joint["id"]]
            opening, closing = joint.get("window", ["00:00", LATEST])
            terms = {
                "at": [joint["at"][meeting["option"]]],
                "window": [max(opening, meeting["start"], key=minute), closing],
                "start_by": meeting["start"],
            }
            activities.append(_without(joint, "with", "starts") | terms)
    ids = [each["id"] for each in activities]
    traveller = _without(member, "uses") | {
        "home": household["home"],
        "vehicles": list(member.get("vehicles", [])),
        "available": {},
        "activities": [
            each | {"after": [other for other in each.get("after", []) if other in ids]}
            for each in activities
        ],
    }
    for vehicle, keeping in agreement["vehicles"].items():
        if name in keeping["keepers"]:
            traveller["vehicles"].append(vehicle)
        if name in keeping["keepers"] and (handover := keeping["handover"]):
            is_first = keeping["keepers"][0] == name
            traveller["available"][vehicle] = (
                ["00:00", handover] if is_first else [handover, LATEST]
            )
    return traveller


def _without(data, *keys):
    return {key: value for key, value in data.items() if key not in keys}


class Enumeration:
    """The values of a household's agreements."""

    def __init__(self, files, scratch):
        self._files = files
        self._scratch = scratch
        self._network = dayweave.Network(**json.loads(files[0].read_text()))
        self._known = {}

    def files_of(self, traveller):
        """A traveller's problem, without the delays of others' activities."""
        own = {f"activity:{a['id']}@{o['place']}" for a in traveller["activities"] for o in a["at"]}
        rows = [
            row
            for row in self._files[2].read_text().splitlines()
            if ",activity:" not in row or row.split(",")[2] in own
        ]
        person = self._scratch / "member.json"
        support = self._scratch / "member.csv"
        person.write_text(json.dumps(traveller))
        support.write_text("\n".join(rows))
        return self._files[0], person, support

    def of_traveller(self, traveller):
        if (key := json.dumps(traveller)) not in self._known:
            try:
                plan = dayweave.solve(self._network, traveller, self.files_of(traveller)[2])
                assert plan.optimal
                self._known[key] = plan.value
            except dayweave.Infeasible:
                self._known[key] = math.inf
        return self._known[key]

    def value(self, household, agreement):
        tasks = household.get("tasks", [])
        value = sum(each["skip"] for each in tasks if agreement["tasks"][each["id"]] is None)
        for member in household["members"]:
            value += self.of_traveller(as_traveller(household, member, agreement))
        return value

    def ranked(self, household):
        """Pairs of a value and an agreement, the best first."""
        pairs = [(self.value(household, each), each) for each in every_agreement(household)]
        return sorted(pairs, key=lambda pair: pair[0])
