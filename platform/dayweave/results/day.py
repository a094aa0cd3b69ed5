"""A plan's steps as the rows of a day that a person could follow."""

from collections.abc import Iterator, Sequence
from itertools import takewhile

from dayweave.model.clock import DAY, clock, parse_time, wall_clock
from dayweave.model.money import decimals, money_text
from dayweave.results.plan import Plan, Step, Times

VERBS = {"walk": "Walk", "bike": "Cycle", "car": "Drive"}
_MOST_STREETS = 5
_MOST_SIGNS = 2
_NEAR_MINUTES = 30


def day_rows(plan: Plan) -> list[tuple[str, str]]:
    """When, and what to do."""
    return list(_rows(plan))


def span(times: Times) -> str:
    """From the earliest to the latest. A time on a later day says so."""
    if times.earliest == times.latest:
        return wall_clock(times.median)
    is_one_day = times.earliest // DAY == times.latest // DAY
    first = clock(times.earliest % DAY) if is_one_day else wall_clock(times.earliest)
    return f"{first}–{wall_clock(times.latest)}"


def duration(minutes: float) -> str:
    """Such as `45 min` or `2 h 5 min`."""
    hours, rest = divmod(round(minutes), 60)
    return f"{hours} h" + f" {rest} min" * bool(rest) if hours else f"{rest} min"


def _rows(plan: Plan) -> Iterator[tuple[str, str]]:
    last = plan.steps[-1]
    if last.kind == "stay":
        yield "all day", f"Stay {_at(plan, last.place)}"
        return
    done = 0
    for steps in _grouped(plan.steps):
        done += len(steps)
        first = steps[0]
        later = plan.steps[done:]
        if first.kind != "stay":
            what = _instruction(plan, steps, later) + _price(plan, steps, later)
            yield span(first.begins or first.start), what
            continue
        if first is not plan.steps[0] or (plan.resumed and first.end != first.start):
            yield span(first.start), f"Stay {_at(plan, first.place)}"
        if later[0].kind != "activity":
            yield span(first.end), f"Leave {place_name(plan, first.place)}"
    is_home = plan.end_place == plan.home_place
    yield (
        span(last.end),
        "Home for the day" if is_home else f"End the day {_at(plan, plan.end_place)}",
    )


def place_name(plan: Plan, place: str | None) -> str:
    """What a place is called, or `home`."""
    return "home" if place == plan.home_place else plan.name_of(place)


def _at(plan: Plan, place: str | None) -> str:
    return f"at {place_name(plan, place)}"


def _grouped(steps: Sequence[Step]) -> list[list[Step]]:
    """Taking a vehicle, going on in one mode without a halt, and parking read as one."""
    groups = [[steps[0]]]
    for step in steps[1:]:
        before = groups[-1][-1]
        goes_on = step.kind == "route" and step.mode in VERBS
        if before.kind == "pick":
            is_joined = goes_on
        else:
            is_same_mode = before.kind == "route" and before.mode == (step.mode or step.vehicle)
            is_joined = is_same_mode and (goes_on or step.kind == "park")
        if is_joined:
            groups[-1].append(step)
        else:
            groups.append([step])
    return groups


def _instruction(plan: Plan, steps: list[Step], later: Sequence[Step]) -> str:
    step = steps[0]
    if step.kind == "activity":
        return _activity(plan, step)
    if step.kind == "ride":
        return _ride(plan, step)
    if any(each.kind == "route" for each in steps):
        return _way(plan, steps, later)
    if step.kind == "pick":
        return f"Take the {step.vehicle} from {place_name(plan, step.place)}"
    return f"Park the {step.vehicle} {_at(plan, step.place)}"


def _activity(plan: Plan, step: Step) -> str:
    what = str(step.activity)
    what = f"Back to {what}" if step.part == 2 else what[0].upper() + what[1:]
    where = "" if plan.name_of(step.place) == step.activity else f" {_at(plan, step.place)}"
    early = step.begins.median - step.start.median if step.begins else 0
    waiting = f" (you are there about {duration(early)} before)" if early else ""
    until = "breaking off at" if step.part == 1 else "until"
    assumed = " (opening hours assumed)" * bool(step.hours_assumed)
    return f"{what}{where}{assumed}, {until} {span(step.end)}{waiting}"


def _ride(plan: Plan, step: Step) -> str:
    signs = list(step.services or ())
    if len(signs) > _MOST_SIGNS:
        signs = list(dict.fromkeys(sign.partition(" towards ")[0] for sign in signs))
    taking = f", with the {step.vehicle}" if step.vehicle else ""
    where = f"from {plan.name_of(step.origin)} to {plan.name_of(step.destination)}"
    service = f"{str(step.mode).capitalize()} {' or '.join(signs)}"
    return f"{service}{taking}, {where}, off at {span(step.end)}"


def _way(plan: Plan, steps: list[Step], later: Sequence[Step]) -> str:
    routes = [step for step in steps if step.kind == "route"]
    goal = routes[-1].destination
    towards = "home" if goal == plan.home_place else f"to {plan.name_of(goal)}"
    if later and later[0].kind == "ride":
        towards = f"to the {later[0].mode} at {plan.name_of(goal)}"
    elif later and later[0].kind == "pick" and goal != plan.home_place:
        towards = f"to the {later[0].vehicle} at {plan.name_of(goal)}"
    facts = [f"{steps[-1].end.median - (steps[0].begins or steps[0].start).median} min"]
    if metres := sum(step.metres or 0 for step in routes):
        in_km = f"{metres / 1000:.1f} km"
        facts.append(in_km if metres >= 950 else f"{max(round(metres, -1), 10):.0f} m")
    facts += [fact for step in routes for fact in _hours_of_way(step)]
    parks = steps[-1].kind == "park" and goal != plan.home_place
    if parks and steps[-1].max_stay is not None:
        facts.append(f"stay at most {duration(steps[-1].max_stay)}")
    if parks and steps[-1].window and parse_time(steps[-1].window[1]) < plan.returns + 120:
        facts.append(f"it closes at {wall_clock(parse_time(steps[-1].window[1]))}")
    verb = VERBS.get(str(routes[0].mode), str(routes[0].mode).capitalize())
    return f"{verb} {towards}{_via(routes)}{', and park' * parks} ({', '.join(facts)})"


def _hours_of_way(step: Step) -> Iterator[str]:
    """Those that somebody who is a little early or late would need to know."""
    if step.window:
        opens, closes = map(parse_time, step.window)
        if opens and step.start.earliest < opens + _NEAR_MINUTES:
            yield f"shut if you set out before {wall_clock(opens)}"
        if closes < step.start.latest + _NEAR_MINUTES:
            yield f"shut if you set out after {wall_clock(closes)}"


def _via(routes: list[Step]) -> str:
    streets: list[str] = []
    for street in (street for step in routes for street in step.via or ()):
        if street not in streets[-1:]:
            streets.append(street)
    if len(streets) > _MOST_STREETS:
        streets[_MOST_STREETS - 2 : -1] = ["..."]
    if streets:
        return f" via {', '.join(streets)}"
    named = [str(step.route) for step in routes if step.metres is None]
    return f" by {', '.join(named)}" if named else ""


def _price(plan: Plan, steps: list[Step], later: Sequence[Step]) -> str:
    """What a meter runs up is shown where the vehicle is parked."""
    parking = 0.0
    if steps[-1].kind == "park":
        meanwhile = takewhile(lambda step: step.kind != "pick", later)
        parking = steps[-1].money + sum(step.meter or 0 for step in meanwhile)
    rest = sum(step.money - (step.meter or 0) for step in steps if step.kind != "park")
    prices = [
        f"{what}{money_text(amount, plan.currency)}"
        for what, amount in (("pay ", rest), ("parking ", parking))
        if round(amount, decimals(plan.currency))
    ]
    return f"  [{'; '.join(prices)}]" if prices else ""
