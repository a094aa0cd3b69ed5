"""What a household agrees on, and the role that this gives each member."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from dayweave.model.clock import DAY, LAST_MINUTE, clock, parse_time
from dayweave.model.household import Household
from dayweave.model.problem import Problem, components
from dayweave.model.traveller import Activity, among_themselves

Hours = tuple[int, int]
ALL_DAY = (0, LAST_MINUTE)


class Meeting(NamedTuple):
    """Where and when a joint activity is."""

    option: int
    start: int


class Keeping(NamedTuple):
    """Who has a shared vehicle: one keeper for the day, or two with a `handover` between them.

    More without a handover stand for a vehicle each.
    """

    keepers: tuple[str, ...]
    handover: int | None = None

    def hours_of(self, member: str) -> Hours | None:
        """When it is theirs, if ever."""
        if member not in self.keepers:
            return None
        if self.handover is None:
            return ALL_DAY
        return (0, self.handover) if member == self.keepers[0] else (self.handover, LAST_MINUTE)


class Role(NamedTuple):
    """What is asked of a member, and the hours of the shared vehicles that they have.

    An agreement leaves them no choice. A search for one may: of several meetings, and of leaving
    out a task at the price in `may_skip`.
    """

    tasks: frozenset[str]
    may_skip: Mapping[str, float]
    meetings: Mapping[str, list[Meeting]]
    vehicles: Mapping[str, Hours]


class Agreement(NamedTuple):
    """Each task's doer or None, each joint activity's meeting, and each vehicle's keepers."""

    tasks: Mapping[str, str | None]
    together: Mapping[str, Meeting]
    vehicles: Mapping[str, Keeping]

    def role_of(self, member: str) -> Role:
        """Of its meetings, they attend those that are in their open day."""
        hours = {vehicle: each.hours_of(member) for vehicle, each in self.vehicles.items()}
        return Role(
            tasks=frozenset(task for task, doer in self.tasks.items() if doer == member),
            may_skip={},
            meetings={joint: [meeting] for joint, meeting in self.together.items()},
            vehicles={vehicle: span for vehicle, span in hours.items() if span},
        )

    def to_dict(self) -> dict[str, Any]:
        """As JSON data."""
        return {
            "tasks": dict(self.tasks),
            "together": {
                joint: {"option": meeting.option, "start": clock(meeting.start)}
                for joint, meeting in self.together.items()
            },
            "vehicles": {
                vehicle: {
                    "keepers": list(keepers),
                    "handover": None if handover is None else clock(handover),
                }
                for vehicle, (keepers, handover) in self.vehicles.items()
            },
        }

    @staticmethod
    def from_dict(data: Mapping[str, Any]) -> "Agreement":
        """What `to_dict` was given."""
        return Agreement(
            tasks=data["tasks"],
            together={
                joint: Meeting(option=each["option"], start=parse_time(each["start"]))
                for joint, each in data["together"].items()
            },
            vehicles={
                vehicle: Keeping(
                    keepers=tuple(each["keepers"]),
                    handover=parse_time(each["handover"]) if each["handover"] else None,
                )
                for vehicle, each in data["vehicles"].items()
            },
        )


@dataclass(frozen=True)
class HouseholdProblem:
    """A household, and by each member's id their open day as a problem.

    A joint activity has an option for each of its `meetings`, in order, for all who take part.
    """

    household: Household
    days: Mapping[str, Problem]
    meetings: Mapping[str, list[Meeting]]

    def activity(self, member: str, name: str) -> Activity:
        """One in a member's open day."""
        return next(each for each in self.days[member].traveller.activities if each.id == name)

    def place_of(self, member: str, joint: str, meeting: Meeting) -> str:
        """The id of a meeting's place in a member's network."""
        return str(self.activity(member, joint).at[self.meetings[joint].index(meeting)].place)

    def handovers(self) -> list[int]:
        """In order. One before everybody's day means the next morning, if a day runs on to then."""
        first = min(day.traveller.day[0] for day in self.days.values())
        last = max(day.traveller.day[1] for day in self.days.values())
        written = self.household.handovers
        return sorted({each + DAY * (each < first and each + DAY <= last) for each in written})

    def in_role(self, member: str, role: Role) -> Problem:
        """A member as an ordinary traveller, on the support points of their open day."""
        day = self.days[member]
        written = self.household.member(member)
        own = len(written.activities)
        activities = day.traveller.activities[:own]
        for activity in day.traveller.activities[own:]:
            if activity.id in role.tasks:
                skip = role.may_skip.get(activity.id)
                activities.append(activity.model_copy(update={"skip": skip}))
            elif meetings := role.meetings.get(activity.id):
                at = [activity.at[self.meetings[activity.id].index(each)] for each in meetings]
                activities.append(activity.model_copy(update={"at": at}))
        vehicles = list(written.vehicles)
        available = dict(day.traveller.available)
        for vehicle in self.household.vehicles_of(written):
            own_hours = available.pop(vehicle, None)
            if hours := _in_common(role.vehicles.get(vehicle), own_hours or ALL_DAY):
                vehicles.append(vehicle)
                available |= {vehicle: hours} if own_hours or hours != ALL_DAY else {}
        changes = {
            "activities": among_themselves(activities),
            "vehicles": vehicles,
            "available": available,
        }
        return replace(day, traveller=day.traveller.model_copy(update=changes))

    def as_traveller(self, member: str, role: Role) -> Problem:
        """The same, with nothing in its support points that the role does not meet."""
        problem = self.in_role(member, role)
        theirs = components(problem.network, problem.traveller)
        return replace(problem, support=problem.support.fitted(theirs, problem.support.zones))


def _in_common(hours: Hours | None, others: Hours) -> Hours | None:
    if hours is None:
        return None
    first = max(hours[0], others[0])
    last = min(hours[1], others[1])
    return (first, last) if first <= last else None
