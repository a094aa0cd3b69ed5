"""A plan as a day that a person could follow."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

from dayweave.model.clock import clock
from dayweave.results.plan import Plan, Step, Times

_VERBS = {"walk": "Walk", "bike": "Cycle", "car": "Drive"}
_MOST_STREETS = 5
_MOST_SIGNS = 2


def cell(value: Any) -> str:
    """Any value, as a table shows it."""
    if isinstance(value, list) and not any(isinstance(item, dict | list) for item in value):
        return ", ".join(map(cell, value))
    if isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return (
        ""
        if value is None
        else str(round(value, 4) if isinstance(value, float) else value).replace("\n", " ")
    )


def day_text(plan: Plan) -> str:
    """One line a step: when it starts over the support points, what to do, and what it costs."""
    rows = day_rows(plan)
    width = max(len(when) for when, _ in rows)
    lines = [plan.traveller + (f" in {plan.scenario}" if plan.scenario else "")]
    if now := plan.resumed:
        done = f", with {', '.join(now['done'])} done" if now["done"] else ""
        lines[0] += (
            f": the rest of the day, from {_name(plan, now['place'])} at {now['time']}{done}"
        )
    lines += [f"  {when:<{width}}  {what}" for when, what in rows]
    return "\n".join([*lines, *(f"  {line}" for line in (*summary_lines(plan), *_rivals(plan)))])


def outline(plan: Plan) -> str:
    """A day in one line: its modes, and its activities with their places."""
    words: list[str] = []
    for step in plan.steps:
        place = _name(plan, step.place)
        word = step.mode or (
            step.activity and step.activity + f" at {place}" * (place != step.activity)
        )
        if step.kind == "stay" and words:
            word = "home"
        if word and word not in words[-1:]:
            words.append(word)
    return " > ".join(words) or "at home"


def _rivals(plan: Plan) -> Iterator[str]:
    for number, other in enumerate(plan.alternatives or (), 1):
        assert other.versus_best is not None
        versus = other.versus_best
        more_on = cast(Mapping[str, float], versus["more_on"])
        parts = sorted(more_on.items(), key=lambda part: -part[1])
        spent = ", ".join(f"{part} {amount:+.2f}" for part, amount in parts if abs(amount) >= 0.005)
        yield f"Alternative {number} differs in {' and '.join(versus['differs'])}: {outline(other)}"
        yield f"  It costs {versus['more']:.3f} more" + (
            f" (on average: {spent})." if spent else "."
        )
    if "non_dominated" in plan.search:
        yield f"Non-dominated plans: {plan.search['non_dominated']}"
    yield from (f"  {other.value:.3f}  {outline(other)}" for other in plan.non_dominated or ())


def _span(times: Times) -> str:
    return (
        clock(times.median)
        if times.earliest == times.latest
        else f"{clock(times.earliest)}–{clock(times.latest)}"
    )


def _name(plan: Plan, place: str | None) -> str:
    return str(plan.places.get(place or "", {}).get("name", place))


def _home(plan: Plan) -> str | None:
    return plan.steps[-1].destination or plan.steps[-1].place


def day_rows(plan: Plan) -> list[tuple[str, str]]:
    """When, and what to do."""
    return list(_rows(plan))


def _rows(plan: Plan) -> Iterator[tuple[str, str]]:
    last = plan.steps[-1]
    if last.kind == "stay":
        yield "all day", "Stay at home"
        return
    steps = _joined(plan.steps)
    for step, following in zip(steps, [*steps[1:], last], strict=True):
        if step.kind != "stay":
            yield (
                _span(step.begins or step.start),
                _instruction(plan, step, following) + _price(step),
            )
            continue
        if step is not plan.steps[0] or (plan.resumed and step.end != step.start):
            yield _span(step.start), "Stay at home"
        if following.kind != "activity":
            yield _span(step.end), "Leave home"
    yield _span(last.end), "Home for the day"


def _joined(steps: Sequence[Step]) -> list[Step]:
    """Routes along named streets that follow each other without a halt read as one."""
    joined = [steps[0]]
    for step in steps[1:]:
        if (before := joined[-1]).via and step.via:
            via = before.via + step.via[before.via[-1] == step.via[0] :]
            sums = {
                name: (getattr(before, name) or 0) + (getattr(step, name) or 0)
                for name in ("metres", "money")
            }
            joined[-1] = replace(
                step, start=before.start, via=via, metres=sums["metres"], money=sums["money"]
            )
        else:
            joined.append(step)
    return joined


def _instruction(plan: Plan, step: Step, following: Step) -> str:
    place = _name(plan, step.place)
    destination = _name(plan, step.destination)
    if step.kind == "activity":
        early = step.begins.median - step.start.median if step.begins else 0
        waiting = f" (you are there about {early} min before)" if early else ""
        where = "" if place == step.activity else f" at {place}"
        return (
            f"{str(step.activity)[0].upper()}{str(step.activity)[1:]}{where}, until "
            f"{_span(step.end)}{waiting}"
        )
    if step.kind == "pick":
        return f"Take the {step.vehicle}" + ("" if step.place == _home(plan) else f" from {place}")
    if step.kind == "park":
        return f"Park the {step.vehicle} at {place}"
    if step.kind == "ride":
        signs = list(step.services or ())
        if len(signs) > _MOST_SIGNS:
            signs = list(dict.fromkeys(sign.partition(" towards ")[0] for sign in signs))
        service = " or ".join(signs)
        where = f"from {_name(plan, step.origin)} to {destination}"
        return f"{str(step.mode).capitalize()} {service}, {where}, off at {_span(step.end)}"
    if following.kind == "ride":
        destination = f"the {following.mode} at {destination}"
    streets = list(step.via or ())
    if len(streets) > _MOST_STREETS:
        streets[_MOST_STREETS - 2 : -1] = ["..."]
    facts = [f"{step.end.median - step.start.median} min"]
    if step.metres:
        facts.append(
            f"{step.metres / 1000:.1f} km"
            if step.metres >= 950
            else f"{max(round(step.metres, -1), 10):.0f} m"
        )
    via = (
        f" via {', '.join(streets)}"
        if streets
        else ""
        if step.metres is not None
        else f" by {step.route}"
    )
    towards = "home" if destination == "home" else f"to {destination}"
    return f"{_VERBS[str(step.mode)]} {towards}{via} ({', '.join(facts)})"


def _price(step: Step) -> str:
    return f"  [pay {step.money:.2f}]" if step.money >= 0.005 else ""


def summary_lines(plan: Plan) -> Iterator[str]:
    """A plan's figures in words."""
    if plan.stale:
        yield (
            "This plan is stale: its traveller or city has changed since. "
            "`dayweave plan` makes it afresh."
        )
    if plan.skipped:
        yield f"Left out: {', '.join(plan.skipped)}."
    objective = (
        plan.objective
        if isinstance(plan.objective, str)
        else "{} {:g}".format(*next(iter(plan.objective.items())))
    )
    proof = (
        "proved best"
        if plan.optimal
        else f"not proved best: another plan may be up to {plan.gap:.3f} better"
    )
    timing = ", timed with hindsight" if plan.timing == "hindsight" else ""
    yield f"Money {plan.money:.2f}. Disutility {plan.value:.3f} ({objective}{timing}), {proof}."
    points = f"{plan.support_points} support point" + "s" * (plan.support_points != 1)
    yield f"On time in {100 * plan.on_time:.3g}% of {points}, over which the times above range."
    if plan.simulated:
        yield from list(simulation_lines(plan.simulated))[:2]


def trip_text(trip: dict[str, Any]) -> str:
    """A single journey, one line a step."""
    lines = [
        f"{trip['minutes']:g} min and {trip['metres'] / 1000:.1f} km, leaving at {trip['depart']} "
        f"on {trip['date']}"
    ]
    for step in trip["steps"]:
        if step["kind"] == "ride":
            every = f" (every {step['every']} min, at no fixed times)" if "every" in step else ""
            what = (
                f"{step['mode'].capitalize()} {step['line']} towards {step['headsign']}{every}, "
                f"from {step['from']}"
            )
        else:
            what = _VERBS[step["mode"]] + (
                f" via {', '.join(step['via'])}" if step.get("via") else ""
            )
        lines.append(
            f"  {step['start']}–{step['end']}  {what} to {step['to']} ({step['metres']:,} m)"
        )
    return "\n".join(lines)


def percent(share: float) -> str:
    """A share that is not rounded to never or to always."""
    return "<0.1%" if 0 < share < 0.0005 else ">99.9%" if 0.9995 <= share < 1 else f"{share:.1%}"


def simulation_lines(figures: Mapping[str, Any]) -> Iterator[str]:
    """The figures from simulated days, the most important first."""

    def share(entry: Mapping[str, Any]) -> str:
        low, high = entry["interval"]
        return f"{percent(entry['on_time'])} (95% interval {percent(low)} to {percent(high)})"

    days = f"days drawn from {figures['drawn_from']}" if "drawn_from" in figures else "fresh days"
    yield f"On {figures['days']:,} {days}: on time {share(figures)}."
    facts = [
        f"{name} late {percent(1 - each['on_time'])}"
        for name, each in figures["activities"].items()
        if each["on_time"] < 1
    ]
    facts += [
        f"{name.replace('_', ' ')} {percent(figures[name])}"
        for name in ("missed_connection", "stranded")
        if figures[name]
    ]
    if figures["on_time"] < 1 and not facts:
        facts.append(f"home late {percent(1 - figures['on_time'])}")
    if home := figures["home"]:
        facts.append(f"home between {home['p5']} and {home['p95']} on nine days in ten")
    yield "Of those days: " + "; ".join(facts) + "."
    for name, entry in figures["activities"].items():
        yield f"On time for {name}: {share(entry)}"
    yield (
        f"Missed connection {figures['missed_connection']:.1%}, stranded {figures['stranded']:.1%}"
    )
    for name in ("disutility", "money") if home else ():
        spread = (
            "mean {mean:.2f}, sd {sd:.2f}, 5% {p5:.2f}, median {p50:.2f}, 95% {p95:.2f}".format(
                **figures[name]
            )
        )
        yield f"{name.capitalize()}: {spread}"
