"""Plans, trips and figures in words."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, cast

from dayweave.model.clock import parse_time, wall_clock
from dayweave.model.money import decimals, money_text
from dayweave.results.day import VERBS, day_rows, duration
from dayweave.results.figures import Fitted
from dayweave.results.live import alert_text, lateness_text, plan_lines
from dayweave.results.plan import Plan

# An activity that could start this long before its `start_by`, and does by the other, may have been
# meant to start at that time.
_OPEN_BEFORE = 180
_BEGUN_BEFORE = 60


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


def day_text(plan: Plan, role: Sequence[str] = ()) -> str:
    """One line a step: when it starts over the support points, what to do, and what it costs.

    `role` is what a household asks of its member.
    """
    rows = day_rows(plan)
    width = max(len(when) for when, _ in rows)
    lines = [plan.traveller + (f" in {plan.scenario}" if plan.scenario else "")]
    if now := plan.resumed:
        done = f", with {', '.join(now['done'])} done" if now["done"] else ""
        place = plan.name_of(now["place"])
        lines[0] += f": the rest of the day, from {place} at {time_text(now['time'])}{done}"
    if plan.household:
        lines.append(f"  A member of the household {plan.household}.")
    lines += [f"  {line}" for line in role]
    lines += [f"  {when:<{width}}  {what}" for when, what in rows]
    return "\n".join([*lines, *(f"  {line}" for line in (*summary_lines(plan), *_rivals(plan)))])


def outline(plan: Plan) -> str:
    """A day in one line: its modes, and its activities with their places."""
    words: list[str] = []
    for step in plan.steps:
        place = plan.name_of(step.place)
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
        costs = f"{each}; " if (each := differences(other, plan)) else ""
        yield f"  {costs}{versus['more']:.3f} more disutility" + (f" ({spent})." if spent else ".")
    if "non_dominated" in plan.search:
        yield f"Non-dominated plans: {plan.search['non_dominated']}"
    yield from (f"  {other.value:.3f}  {outline(other)}" for other in plan.non_dominated or ())


def amount_text(amount: float, currency: str | None) -> str:
    """Money within a sentence, where a bare number would not do."""
    return money_text(amount, currency) + ("" if currency else " in money")


def spending(plan: Plan) -> str:
    """What a day costs in minutes and money."""
    money = amount_text(plan.money, plan.currency)
    if plan.minutes is None:
        return money
    travel = duration(plan.minutes["travel"])
    waiting = duration(plan.minutes["waiting"])
    return f"{travel} of travel, {waiting} of waiting and {money}"


def differences(other: Plan, best: Plan) -> str:
    """What an alternative costs more or less, in minutes and money."""
    minutes: dict[str, float] = {}
    if other.minutes and best.minutes:
        minutes = {kind: other.minutes[kind] - best.minutes[kind] for kind in ("travel", "waiting")}
    return more_spent(minutes, other.money - best.money, best.currency)


def more_spent(minutes: Mapping[str, float], money: float, currency: str | None) -> str:
    """Changes in minutes and money, with their signs. Those too small to show are left out."""
    parts = [f"{round(more):+} min of {kind}" for kind, more in minutes.items() if round(more)]
    if money := round(money, decimals(currency)):
        parts.append("+" * (money > 0) + amount_text(money, currency))
    return ", ".join(parts)


def early_starts(plan: Plan) -> Iterator[str]:
    """A hint for each activity whose `start_by` may have been meant as its `start`."""
    for step in plan.steps:
        if step.start_by and step.begins:
            latest = parse_time(step.start_by)
            opens = parse_time(step.window[0]) if step.window else 0
            early = latest - step.begins.latest
            if early >= _BEGUN_BEFORE and latest - opens >= _OPEN_BEFORE:
                yield (
                    f"{step.activity} starts {duration(early)} before its `start_by`. "
                    f'If it is at that time, write `start: "{step.start_by}"`.'
                )


def time_text(time: str) -> str:
    """A time of JSON data, such as 30:55, as people read it."""
    hours, minutes = time.split(":")
    return wall_clock(60 * int(hours) + int(minutes))


def summary_lines(plan: Plan) -> Iterator[str]:
    """A plan's figures in words."""
    if plan.stale:
        yield (
            f"This plan is stale: its {'household' if plan.household else 'traveller'} or city has "
            "changed since. `dayweave plan` makes it afresh."
        )
    if plan.realtime:
        yield from plan_lines(plan.realtime)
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
    yield from (place["note"] for place in plan.places.values() if "note" in place)
    yield from early_starts(plan)
    yield f"The day costs {spending(plan)}."
    yield f"Disutility {plan.value:.3f} ({objective}{timing}), {proof}."
    points = f"{plan.support_points} support point" + "s" * (plan.support_points != 1)
    yield f"On time in {100 * plan.on_time:.3g}% of {points}, over which the times above range."
    if plan.simulated:
        yield from _main_figures(plan.simulated)


def _counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}" + "s" * (count != 1)


def fitted_lines(fitted: Fitted) -> Iterator[str]:
    """What `fit` used."""
    yield f"Fitted {_counted(fitted['trips'], 'trip')} on {_counted(fitted['days'], 'day')}."
    for mode, each in fitted.get("modes", {}).items():
        yield (
            f"{mode.capitalize()}: {_counted(each['visits'], 'call')} on "
            f"{_counted(each['lines'], 'line')}, of which half were within {each['p50']:g} min of "
            f"their time and 95% within {each['p95']:g}. "
            f"{_counted(each['cancelled'], 'trip')} did not run."
        )
    if left_out := fitted.get("left_out"):
        reasons = "; ".join(f"{count:,} for {reason}" for reason, count in left_out.items())
        yield f"Of {fitted['rows']:,} rows, these were left out: {reasons}."


def trip_text(trip: dict[str, Any]) -> str:
    """A single journey, one line a step."""
    lines = [
        f"{trip['minutes']:g} min and {trip['metres'] / 1000:.1f} km, leaving at {trip['depart']} "
        f"on {trip['date']}"
    ]
    if trip.get("fare"):
        assumed = " (assumed)" * trip["fare_assumed"]
        lines[0] += f", for a fare of {money_text(trip['fare'], trip['currency'])}{assumed}"
    for step in trip["steps"]:
        if step["kind"] == "ride":
            every = f" (every {step['every']} min, at no fixed times)" if "every" in step else ""
            what = (
                f"{step['mode'].capitalize()} {step['line']} towards {step['headsign']}{every}, "
                f"from {step['from']}"
            )
        else:
            what = VERBS[step["mode"]] + (
                f" via {', '.join(step['via'])}" if step.get("via") else ""
            )
        when = f"{time_text(step['start'])}–{time_text(step['end'])}"
        hurry = step.get("hurry_seconds")
        facts = f"{step['metres']:,} m" + f"; hurry: at this pace you miss it by {hurry} s" * bool(
            hurry
        )
        facts += f"; {late}" if (late := lateness_text(step)) else ""
        lines.append(f"  {when}  {what} to {step['to']} ({facts})")
    lines += [f"  {alert_text(each)}" for each in trip.get("realtime", {}).get("alerts", ())]
    return "\n".join(lines)


def percent(share: float) -> str:
    """A share that is not rounded to never or to always."""
    return "<0.1%" if 0 < share < 0.0005 else ">99.9%" if 0.9995 <= share < 1 else f"{share:.1%}"


def on_time_text(entry: Mapping[str, Any]) -> str:
    """A share of days on time, with its interval."""
    low, high = entry["interval"]
    return f"{percent(entry['on_time'])} (95% interval {percent(low)} to {percent(high)})"


def grounds(figures: Mapping[str, Any]) -> str:
    """What the figures from fresh days rest on, in a sentence; nothing, if they do not say."""
    by_days: dict[int, list[str]] = {}
    for kind, days in figures.get("recorded_days", {}).items():
        name = "the lengths of activities" if kind == "activity" else f"the {kind}"
        by_days.setdefault(days, []).append(name)
    parts = [
        (f"on {_counted(days, 'day')} of records" if days else "on assumptions")
        + f" for {' and '.join(names)}"
        for days, names in sorted(by_days.items(), reverse=True)
    ]
    return f"That rests {', and '.join(parts)}." if parts else ""


def days_text(figures: Mapping[str, Any]) -> str:
    """How many days were simulated, and of what kind."""
    days = f"days drawn from {figures['drawn_from']}" if "drawn_from" in figures else "fresh days"
    return f"{figures['days']:,} {days}"


def _main_figures(figures: Mapping[str, Any]) -> Iterator[str]:
    yield f"On {days_text(figures)}: on time {on_time_text(figures)}."
    facts = [
        f"{name} late {percent(1 - each['on_time'])}"
        for name, each in figures["activities"].items()
        if each["on_time"] < 1
    ]
    facts += [
        f"{name.replace('_', ' ')} {percent(figures[name])}"
        for name in ("missed_connection", "stranded", "vehicle_late")
        if figures.get(name)
    ]
    if figures["on_time"] < 1 and not facts:
        facts.append(f"the day ends late {percent(1 - figures['on_time'])}")
    if home := figures["home"]:
        between = f"{time_text(home['p5'])} and {time_text(home['p95'])}"
        facts.append(f"the day ends between {between} on nine days in ten")
    yield "Of those days: " + "; ".join(facts) + "."
    if said := grounds(figures):
        yield said


def simulation_lines(figures: Mapping[str, Any]) -> Iterator[str]:
    """The figures from simulated days, the most important first."""
    yield from _main_figures(figures)
    for name, entry in figures["activities"].items():
        yield f"On time for {name}: {on_time_text(entry)}"
    yield (
        f"Missed connection {figures['missed_connection']:.1%}, stranded {figures['stranded']:.1%}"
    )
    for name in ("disutility", "money") if figures["home"] else ():
        spread = (
            "mean {mean:.2f}, sd {sd:.2f}, 5% {p5:.2f}, median {p50:.2f}, 95% {p95:.2f}".format(
                **figures[name]
            )
        )
        yield f"{name.capitalize()}: {spread}"
