"""A day that is under way: where the traveller stands, what they have seen and what is left."""

from dataclasses import dataclass

from dayweave.model.clock import clock, parse_time
from dayweave.model.problem import (
    Position,
    Seen,
)
from dayweave.model.traveller import Traveller
from dayweave.results.figures import Resumed, SeenDelay
from dayweave.results.plan import Plan, Step


@dataclass(frozen=True)
class Resumption:
    """Everything that is known at `minute`."""

    minute: int
    position: Position
    done: tuple[str, ...] = ()
    seen: tuple[Seen, ...] = ()

    def to_dict(self) -> Resumed:
        """As a plan's `resumed`."""
        return Resumed(
            time=clock(self.minute),
            place=self.position.place,
            vehicle=self.position.vehicle,
            vehicle_at=self.position.vehicle_at,
            done=list(self.done),
            seen=[
                SeenDelay(component=each.component, time=clock(each.minute), minutes=each.delay)
                for each in self.seen
            ],
        )

    @staticmethod
    def of(plan: Plan) -> "Resumption":
        """The state in which a plan begins."""
        if (data := plan.resumed) is None:
            return Resumption(
                minute=plan.steps[0].start.median, position=Position(str(plan.steps[0].place))
            )
        seen = tuple(
            Seen(
                component=each["component"], minute=parse_time(each["time"]), delay=each["minutes"]
            )
            for each in data["seen"]
        )
        position = Position(
            place=data["place"], vehicle=data["vehicle"], vehicle_at=data["vehicle_at"]
        )
        return Resumption(
            minute=parse_time(data["time"]), position=position, done=tuple(data["done"]), seen=seen
        )

    def after(self, step: Step) -> "Resumption":
        """The state once a step has gone as on its median day."""
        place = step.destination or str(step.place)
        vehicle = self.position.vehicle
        parked = self.position.vehicle_at
        if step.vehicle:
            vehicle = step.vehicle
            parked = place if step.kind == "park" else None
        done = (*self.done, step.activity) if step.activity else self.done
        return Resumption(
            minute=step.end.median,
            position=Position(place=place, vehicle=vehicle, vehicle_at=parked),
            done=done,
            seen=self.seen,
        )

    def remaining(self, traveller: Traveller) -> Traveller:
        """The traveller with what is left to do, and with the rates that what is done has left
        them.
        """
        finished = [activity for activity in traveller.activities if activity.id in self.done]
        modes = dict(traveller.preferences.modes)
        for mode, factor in (pair for activity in finished for pair in activity.afterwards.items()):
            rate = modes.get(mode, traveller.preferences.time)
            modes[mode] = (
                {at: value * factor for at, value in rate.items()}
                if isinstance(rate, dict)
                else rate * factor
            )
        passed = {earlier for activity in finished for earlier in activity.after}
        activities = [
            activity.model_copy(
                update={
                    "after": [earlier for earlier in activity.after if earlier not in self.done]
                }
                | ({"at": []} if activity.id in passed and activity.skip is not None else {})
            )
            for activity in traveller.activities
            if activity.id not in self.done
        ]
        return traveller.model_copy(
            update={
                "day": (self.minute, max(self.minute, traveller.day[1])),
                "activities": activities,
                "preferences": traveller.preferences.model_copy(update={"modes": modes}),
            }
        )
