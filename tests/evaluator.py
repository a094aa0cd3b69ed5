"""The model's rules, written plainly for one day at a time. It imports nothing from Dayweave."""

import csv
import math
from collections import namedtuple

from ruamel.yaml import YAML

Node = namedtuple("Node", "place vehicle parked_at done")
PREFERENCES = {
    "time": 0.05,
    "wait": 0.025,
    "money": 0.1,
    "stay": 0,
    "late": 0.5,
    "boarding": 0,
    "modes": {},
}
ZONES = ["06:00", "07:00", "08:00", "09:00", "17:00", "18:00", "19:00"]


def minute(text):
    hours, minutes = text.split(":")
    return int(hours) * 60 + int(minutes)


def at(profile, t):
    if not isinstance(profile, dict):
        return profile
    steps = sorted((minute(time), value) for time, value in profile.items())
    return ([steps[0][1]] + [value for start, value in steps if start <= t])[-1]


def delay_times(data, inside=False):
    if isinstance(data, list):
        return {time for item in data for time in delay_times(item, inside)}
    if not isinstance(data, dict):
        return set()
    found = {minute(key) for key in data if inside and ":" in key}
    return found.union(
        *(delay_times(value, inside or key == "delay") for key, value in data.items())
    )


def trips(line):
    if "timetable" in line:
        return [
            [[minute(t) for t in ([c, c] if isinstance(c, str) else c)] for c in trip]
            for trip in line["timetable"]
        ]
    found = []
    for entry in line["departures"]:
        once = isinstance(entry, str)
        for start in (
            [minute(entry)]
            if once
            else range(minute(entry["from"]), minute(entry["to"]), entry["every"])
        ):
            found.append([[start, start]])
            for run in line["minutes"]:
                arrival = found[-1][-1][1] + run
                found[-1].append([arrival, arrival + line.get("dwell", 0)])
    return found


class World:
    def __init__(self, network_file, traveller_file, support_file):
        self.network, self.traveller = (
            YAML(typ="safe").load(path) for path in (network_file, traveller_file)
        )
        self.prefer = PREFERENCES | self.traveller.get("preferences", {})
        self.dawn, self.dusk = map(minute, self.traveller.get("day", ["06:00", "20:00"]))
        self.home = self.traveller["home"]
        self.start = Node(self.home, None, None, frozenset())
        self.routes = {route["id"]: route for route in self.network.get("routes", [])}
        self.lines = [(line, trips(line)) for line in self.network.get("lines", [])]
        self.activities = {activity["id"]: activity for activity in self.traveller["activities"]}
        listed = set(map(minute, self.network.get("zones", ZONES)))
        self.zones = sorted(listed | delay_times([self.network, self.traveller]))
        shares, self.delays = {}, {}
        with support_file.open(encoding="utf-8") as file:
            for row in csv.DictReader(file):
                shares[row["point"]] = float(row["probability"])
                if row["component"]:
                    self.delays[row["point"], row["component"], minute(row["zone"])] = int(
                        float(row["minutes"]) + 0.5
                    )
        self.points = {point: share / sum(shares.values()) for point, share in shares.items()}

    def delay(self, point, component, t):
        zone = max([self.zones[0]] + [start for start in self.zones if start <= t])
        return self.delays.get((point, component, zone), 0)

    def options(self, name):
        activity = self.activities[name]
        entries = activity["at"] if isinstance(activity["at"], list) else [activity["at"]]
        return [
            activity | (entry if isinstance(entry, dict) else {"place": entry}) for entry in entries
        ]

    def parking(self, vehicle, place):
        listed = (self.network["places"][place] or {}).get("parking", {})
        if vehicle not in listed and place != self.home:
            return None
        terms = {
            "park": 3 if vehicle == "car" else 1,
            "pick": 1,
            "fee": 0,
            "fee_per_hour": 0,
        } | listed.get(vehicle, {})
        return terms | {"fee": 0, "fee_per_hour": 0} if place == self.home else terms

    def at_home(self, node):
        return node.place == self.home and node.vehicle is None

    def meter(self, node):
        return (
            self.prefer["money"] * self.parking(node.vehicle, node.parked_at)["fee_per_hour"] / 60
            if node.parked_at
            else 0
        )

    def skipped(self, node):
        """The price of ending the day here; infinite if that is not allowed."""
        left = [
            activity.get("skip", math.inf)
            for name, activity in self.activities.items()
            if name not in node.done
        ]
        return sum(left) if self.at_home(node) else math.inf

    def after(self, node, step):
        """The node that a step leads to, or None if it is not allowed."""
        kind, in_use = step["kind"], node.vehicle if not node.parked_at else None
        if step.get("place", step.get("from")) != node.place:
            return None
        if kind == "stay":
            return node if self.at_home(node) else None
        if kind == "pick":
            at_hand = self.at_home(node) or (node.vehicle, node.parked_at) == (
                step["vehicle"],
                node.place,
            )
            owned = step["vehicle"] in self.traveller.get("vehicles", [])
            return (
                node._replace(vehicle=step["vehicle"], parked_at=None)
                if at_hand and owned
                else None
            )
        if kind == "park":
            if in_use != step["vehicle"] or not self.parking(in_use, node.place):
                return None
            return (
                node._replace(vehicle=None)
                if node.place == self.home
                else node._replace(parked_at=node.place)
            )
        if kind == "route":
            route = self.routes[step["route"]]
            ways = [(route["from"], route["to"])] + [(route["to"], route["from"])] * (
                not route.get("one_way")
            )
            fits = (step["from"], step["to"]) in ways and route["mode"] == step["mode"] == (
                in_use or "walk"
            )
            return node._replace(place=step["to"]) if fits else None
        if in_use:
            return None
        if kind == "ride":
            return node._replace(place=step["to"])
        name, activities = step["activity"], self.activities
        ready = all(
            each in node.done or "skip" in activities[each]
            for each in activities[name].get("after", [])
        )
        too_late = name in node.done or any(
            name in activities[each].get("after", []) for each in node.done
        )
        here = self.options(name)[step["option"]]["place"] == node.place
        return node._replace(done=node.done | {name}) if ready and here and not too_late else None

    def rate(self, node, mode, t):
        factors = [self.activities[name].get("afterwards", {}).get(mode, 1) for name in node.done]
        return at(self.prefer["modes"].get(mode, self.prefer["time"]), t) * math.prod(factors)

    def take(self, node, step, t, point):
        """The end, disutility and lateness of a step begun at minute t; None if it strands the
        traveller.
        """
        prefer, kind, late = self.prefer, step["kind"], 0
        if kind == "stay":
            end = max(t, minute(step["until"]))
            cost = prefer["stay"] * (end - t) if node.done else 0
        elif kind in ("park", "pick"):
            parking = self.parking(step["vehicle"], node.place)
            end = t + parking[kind]
            cost = prefer["time"] * parking[kind] + (
                prefer["money"] * parking["fee"] if kind == "park" else 0
            )
        elif kind == "route":
            route = self.routes[step["route"]]
            n = route["minutes"] + self.delay(point, f"route:{route['id']}", t)
            end, cost = t + n, self.rate(node, route["mode"], t) * n + self.paid(route, "cost", n)
        elif kind == "ride":
            board, alight = self.network.get("board", 1), self.network.get("alight", 1)
            caught = [vehicle for vehicle in self.vehicles(step, point) if vehicle[1] >= t + board]
            if not caught:
                return None
            _, leaves, arrives, line = min(caught, key=lambda vehicle: vehicle[:2])
            end, aboard = arrives + alight, arrives - leaves
            cost = (
                prefer["boarding"]
                + prefer["time"] * (board + alight)
                + prefer["wait"] * (leaves - t - board)
            )
            cost += self.rate(node, step["mode"], leaves) * aboard + self.paid(line, "fare", aboard)
        else:
            option = self.options(step["activity"])[step["option"]]
            opening, closing = (
                map(minute, option["window"]) if "window" in option else (0, math.inf)
            )
            s = max(t, opening)
            n = option["minutes"] + self.delay(
                point, f"activity:{step['activity']}@{node.place}", s
            )
            end = s + n
            late = max(0, end - closing) + (
                max(0, s - minute(option["start_by"])) if "start_by" in option else 0
            )
            cost = (
                prefer["wait"] * (s - t)
                + option.get("rate", prefer["time"]) * n
                + option.get("penalty", 0)
            )
            cost += self.paid(option, "cost", n) + prefer["late"] * late
            if wish := option.get("prefer_start"):
                off = s - minute(wish["at"])
                cost += wish.get("late", 0) * max(off, 0) + wish.get("early", 0) * max(-off, 0)
        return end, cost + (self.meter(node) * (end - t) if kind != "pick" else 0), late

    def paid(self, item, flat, minutes):
        return self.prefer["money"] * (item.get(flat, 0) + item.get("cost_per_minute", 0) * minutes)

    def vehicles(self, step, point):
        for line, timetable in self.lines:
            stops = line["stops"]
            pairs = [
                (i, j)
                for j in range(len(stops))
                for i in range(j)
                if (stops[i], stops[j]) == (step["from"], step["to"])
            ]
            for trip in timetable if pairs and line["mode"] == step["mode"] else []:
                behind = [0]
                for k in range(1, len(stops)):
                    behind.append(
                        behind[-1]
                        + self.delay(point, f"line:{line['id']}:{k}", trip[k - 1][1] + behind[-1])
                    )
                for i, j in sorted(pairs):
                    yield (
                        trip[j][0] + behind[i],
                        trip[i][1] + behind[i],
                        trip[j][0] + behind[j],
                        line,
                    )

    def value(self, node, days):
        """The objective of a finished day, from each point's (minute, disutility, lateness);
        infinite if infeasible.
        """
        outcomes, on_time = [], 0
        for (t, cost, late), share in zip(days, self.points.values(), strict=True):
            outcomes.append(
                (cost + self.prefer["late"] * max(0, t - self.dusk) + self.skipped(node), share)
            )
            on_time += share * (late == 0 and t <= self.dusk)
        if on_time < self.traveller.get("reliability", 1) - 1e-9:
            return math.inf
        objective = self.traveller.get("objective", "expected")
        if objective == "expected":
            return sum(cost * share for cost, share in outcomes)
        if objective == "worst":
            return max(outcomes)[0]
        if "quantile" in objective:
            return min(
                c
                for c, _ in outcomes
                if sum(s for d, s in outcomes if d <= c) >= objective["quantile"] - 1e-9
            )
        left, total = 1 - objective["cvar"], 0
        for cost, share in sorted(outcomes, reverse=True):
            total, left = total + cost * min(share, left), left - min(share, left)
        return total / (1 - objective["cvar"])

    def advance(self, node, step, days):
        """Each point's (minute, disutility, lateness) after a step; None if it strands the
        traveller in any.
        """
        taken = [
            self.take(node, step, t, point)
            for (t, _, _), point in zip(days, self.points, strict=True)
        ]
        if None in taken:
            return None
        return [
            (end, cost + day[1], late + day[2])
            for (end, cost, late), day in zip(taken, days, strict=True)
        ]

    def nodes(self, steps):
        """The nodes along a plan, which must keep every rule on paths."""
        nodes = [self.start]
        for step in steps:
            following = self.after(nodes[-1], step)
            assert following, f"{step} is not allowed at {nodes[-1]}"
            assert step["kind"] == "stay" or following not in nodes, f"{following} is visited twice"
            nodes.append(following)
        assert self.skipped(nodes[-1]) < math.inf
        return nodes

    def replay(self, steps):
        """The value of a committed plan."""
        nodes, days = self.nodes(steps), [(self.dawn, 0, 0)] * len(self.points)
        for node, step in zip(nodes, steps, strict=False):
            days = self.advance(node, step, days)
            assert days, f"{step} strands the traveller"
        return self.value(nodes[-1], days)
