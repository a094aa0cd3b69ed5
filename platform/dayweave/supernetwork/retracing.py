"""From a plan back to its path."""

from collections.abc import Iterable

from dayweave.errors import InputError
from dayweave.results.plan import Plan, Step
from dayweave.supernetwork.moves import FINISH, STAY, Hop, Hops, Move
from dayweave.supernetwork.product import Supernetwork


def path_of(supernetwork: Supernetwork, plan: Plan) -> Hops:
    """A plan's steps as a path. A hindsight plan sets out from home at its median minutes."""
    has_nothing_to_do = [step.kind for step in plan.steps] == ["stay"]
    steps = () if has_nothing_to_do else plan.steps
    path = path_along(supernetwork, ((_move_of(step), step.until or 0) for step in steps))
    if path is None:
        raise out_of_date(plan)
    return path


def path_along(supernetwork: Supernetwork, steps: Iterable[tuple[Move, int]]) -> Hops | None:
    """The path that makes some moves, each with the minute at which a stay ends, if one does."""
    spots = supernetwork.spots
    layer = supernetwork.layer
    hops = []
    done = 0
    spot = spots.start
    for step, until in steps:
        move = supernetwork.move_number.get(step, -1)
        if move != STAY:  # the plan may have left out a stay of no time
            spot = spots.stays.get(spot, spot)
        heads = layer.head[(layer.tail == spot) & (layer.move == move)].tolist()
        if not heads:
            return None
        hops.append(Hop(done=done, spot=spot, move=move, to=heads[0], until=until))
        done |= int(supernetwork.adds[move])
        spot = heads[0]
    return (*hops, Hop(done=done, spot=spot, move=FINISH, to=spots.end))


def out_of_date(plan: Plan) -> InputError:
    """The error for a plan that cannot be followed on its traveller's network as that now is."""
    return InputError(
        f"The inputs of {plan.traveller}'s plan have changed since; plan again with `dayweave plan`"
    )


def _move_of(step: Step) -> Move:
    if step.kind == "stay":
        return Move(kind="stay")
    return Move(
        kind=step.kind,
        mode=step.mode or step.vehicle or "",
        subject=step.route or step.activity or (step.kind == "ride" and step.vehicle) or "",
        place="" if step.kind == "route" else str(step.origin or step.place),
        to=str(step.destination) if step.kind == "ride" else "",
        option=-1 if step.option is None else step.option,
        part=step.part or 0,
        break_after=step.break_after or 0,
    )
