"""The household file: people who live together, and the vehicles and activities that they share."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, model_validator

from dayweave.model.fields import (
    FieldError,
    Location,
    Mode,
    Name,
    Record,
    Several,
    Time,
    Values,
    did_you_mean,
    listed,
    require_unique,
)
from dayweave.model.network import VEHICLES
from dayweave.model.traveller import (
    MOST_ACTIVITIES,
    Activity,
    Traveller,
    Where,
    among_themselves,
    check_day,
    check_names,
    check_vehicles,
)
from dayweave.model.uncertainty import Uncertainty

MOST_MEMBERS = 12
MOST_TIMES = 96  # of handovers, and of a joint activity's starts

Names = Annotated[Values[Name], BeforeValidator(listed)]
Vehicles = Annotated[Values[Mode], BeforeValidator(listed)]
Times = Annotated[Values[Time], Field(max_length=MOST_TIMES), BeforeValidator(listed)]


class Member(Traveller):
    """A traveller at the household's home, who may keep the shared vehicles in `uses`."""

    hints: ClassVar[dict[str, str]] = Traveller.hints | dict.fromkeys(
        ("tasks", "together", "handovers"), "write it beside `members`, for the whole household"
    )

    id: Name
    home: Where | None = None  # type: ignore[assignment]
    activities: Several[Activity] = []
    uses: Vehicles | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        """The household checks the rest, as their day may hold its vehicles and activities."""
        check_vehicles(self.vehicles)
        return self


class Task(Activity):
    """An activity that one of the members in `by` does. With `skip`, nobody need do it."""

    hints: ClassVar[dict[str, str]] = Activity.hints | dict.fromkeys(
        ("with", "who", "members"), "write `by: [a, b]` for those who could do it"
    )

    by: Names | None = None


class JointActivity(Activity):
    """One that all the members in `with` begin at one place, at one of its `starts`."""

    hints: ClassVar[dict[str, str]] = {
        **dict.fromkeys(Activity.hints, 'write `starts: ["18:30", "19:00"]`'),
        **dict.fromkeys(("by", "who", "members"), "write `with: [a, b]` for those who take part"),
    }

    participants: Names | None = Field(default=None, alias="with")
    starts: Times = []

    @model_validator(mode="after")
    def _check_joint(self) -> Self:
        if self.skip is not None:
            raise FieldError(("skip",), "a joint activity cannot be skipped; remove this")
        if self.break_for:
            raise FieldError(("break_for",), "a joint activity cannot be broken off; remove this")
        if bool(self.starts) == (self.start is not None):
            problem = 'give either the times at which it may begin, as ["18:30", "19:00"], or a '
            raise FieldError(("starts",), f"{problem}`start`")
        for number, option in enumerate(self.at):
            if option.start is not None:
                problem = "its places share their times; write them under `starts`"
                raise FieldError(("at", number, "start"), problem)
        return self

    def start_minutes(self) -> list[int]:
        """Those at which it may begin, in order."""
        return sorted(set(self.starts)) if self.start is None else [self.start]


class Household(Record):
    """People whose days depend on each other. A shared vehicle may change hands once, at one of the
    `handovers`.
    """

    hints: ClassVar[dict[str, str]] = {
        "activities": "write them under a member, or under `tasks` or `together`",
        **dict.fromkeys(
            ("day", "preferences", "reliability", "objective", "hires", "passes", "weight", "zone"),
            "write it under each member",
        ),
    }

    id: Name = "household"
    home: Where
    vehicles: Vehicles = []
    handovers: Times = []
    members: Several[Member]
    tasks: Several[Task] = []
    together: Several[JointActivity] = []
    uncertainty: Uncertainty | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 1 <= len(self.members) <= MOST_MEMBERS:
            raise FieldError(("members",), f"list 1 to {MOST_MEMBERS} people")
        require_unique(self.member_ids, "members")
        self._check_vehicles()
        self._check_people()
        self._check_ids()
        self._shared_uncertainty()
        for member in self.members:
            self._check_day_of(member)
        return self

    def _check_vehicles(self) -> None:
        for index, vehicle in enumerate(self.vehicles):
            if vehicle in self.vehicles[:index]:
                problem = f"one {vehicle} can be shared; list any other under its member"
                raise FieldError(("vehicles", index), problem)
        check_vehicles(self.vehicles)
        for number, member in enumerate(self.members):
            for index, vehicle in enumerate(member.uses or ()):
                if vehicle not in VEHICLES:
                    problem = f"unknown vehicle; {did_you_mean(vehicle, VEHICLES)}"
                    raise FieldError(("members", number, "uses", index), problem)

    def _check_people(self) -> None:
        named = [(("tasks", n, "by"), each.by) for n, each in enumerate(self.tasks)]
        named += [(("together", n, "with"), e.participants) for n, e in enumerate(self.together)]
        for field, people in named:
            if people == []:
                raise FieldError(field, "name at least one member, or leave this out for all")
            for index, person in enumerate(people or ()):
                if person not in self.member_ids:
                    problem = f"'{person}' is no member; {did_you_mean(person, self.member_ids)}"
                    raise FieldError((*field, index), problem)
        for number, member in enumerate(self.members):
            if member.home not in (None, self.home):
                problem = "members live at the household's `home`; remove this, or write `start`"
                raise FieldError(("members", number, "home"), problem)
        for number, task in enumerate(self.tasks):
            if task.skip is None and not self.doers(task):
                problem = f"nobody who could do it has a '{task.mode}'; give them one, or drop this"
                raise FieldError(("tasks", number, "mode"), problem)

    def _check_ids(self) -> None:
        require_unique([each.id for each in self.tasks], "tasks")
        require_unique([each.id for each in self.together], "together")
        shared = [each.id for each in (*self.tasks, *self.together)]
        for number, joint in enumerate(self.together):
            if shared.count(joint.id) > 1:
                problem = f"'{joint.id}' is also a task; give each its own id"
                raise FieldError(("together", number, "id"), problem)
        for number, member in enumerate(self.members):
            own = [each.id for each in member.activities]
            check_names(member.activities, own + shared, "members", number, "activities")
        everyones = [each.id for member in self.members for each in member.activities]
        check_names(self.tasks, everyones + shared, "tasks")
        check_names(self.together, everyones + shared, "together")

    def _check_day_of(self, member: Member) -> None:
        day = self.open_day(member)
        if len(day.activities) > MOST_ACTIVITIES >= len(member.activities):
            problem = (
                f"with the tasks open to them and their joint activities, {member.id} has over "
                f"{MOST_ACTIVITIES} activities; leave them out of some `by` or `with`"
            )
            raise FieldError(("members", self.members.index(member)), problem)
        try:
            check_day(day)
        except FieldError as error:
            field = self.location_of(member, error.location)
            problem = str(error)
            if field[0] == "tasks" and field[-1] == "break_for":
                problem += f", or leave {member.id} out of its `by`"
            raise FieldError(field, problem) from None

    @property
    def member_ids(self) -> list[str]:
        """In the order of the file."""
        return [member.id for member in self.members]

    def member(self, name: str) -> Member:
        """The one with this id."""
        return self.members[self.member_ids.index(name)]

    def vehicles_of(self, member: Member) -> list[str]:
        """The shared vehicles that a member may keep."""
        open_to_them = self.vehicles if member.uses is None else member.uses
        return [v for v in self.vehicles if v in open_to_them and v not in member.vehicles]

    def tasks_of(self, member: Member) -> list[Task]:
        """Those that a member may do."""
        modes = {*VEHICLES, *(mode for each in self.members for mode in each.hires)}
        lacks = modes.difference(member.vehicles, self.vehicles_of(member), member.hires)
        return [
            task
            for task in self.tasks
            if (task.by is None or member.id in task.by) and task.mode not in lacks
        ]

    def together_of(self, member: Member) -> list[JointActivity]:
        """Those in which a member takes part."""
        return [
            joint
            for joint in self.together
            if joint.participants is None or member.id in joint.participants
        ]

    def doers(self, task: Task) -> list[str]:
        """The members who may do a task."""
        return [member.id for member in self.members if task in self.tasks_of(member)]

    def participants(self, joint: str) -> list[str]:
        """The members who take part in a joint activity."""
        return [m.id for m in self.members if any(e.id == joint for e in self.together_of(m))]

    def skipped(self, doers: Mapping[str, str | None]) -> float:
        """The disutility of the tasks that have no doer."""
        return sum(task.skip or 0.0 for task in self.tasks if doers[task.id] is None)

    def own_day(self, member: Member) -> Traveller:
        """A member as a traveller who has the shared vehicles to themselves, and no part in the
        shared activities.
        """
        given = {name: getattr(member, name) for name in member.model_fields_set - {"uses"}}
        given |= {"home": self.home, "activities": among_themselves(member.activities)}
        if shared := self.vehicles_of(member):
            given["vehicles"] = [*member.vehicles, *shared]
        settings = self._shared_uncertainty()
        for each in (self.uncertainty, member.uncertainty):
            settings |= {"beliefs": each.beliefs} if each and each.beliefs else {}
        if settings:
            given["uncertainty"] = Uncertainty.unchecked(**settings)
        return Traveller.unchecked(**given)

    def open_day(self, member: Member) -> Traveller:
        """Their own day with all that an agreement might add: each task open to them, which they
        may skip, and their joint activities with each option at each start.
        """
        activities = [
            *member.activities,
            *(_as_activity(task, skip=0.0) for task in self.tasks_of(member)),
            *(self._at_any_start(joint) for joint in self.together_of(member)),
        ]
        return self.own_day(member).model_copy(update={"activities": among_themselves(activities)})

    def _at_any_start(self, joint: JointActivity) -> Activity:
        options = [
            option.model_copy(update={"start": start})
            for option in joint.options()
            for start in joint.start_minutes()
        ]
        return _as_activity(joint, at=options, household=self.id)

    def location_of(self, member: Member, in_open_day: Location) -> Location:
        """Where a field of a member's open day stands in the household's file."""
        own = ("members", self.member_ids.index(member.id))
        if in_open_day == ("home",) or (in_open_day[:1] == ("uncertainty",) and self.uncertainty):
            return in_open_day
        if len(in_open_day) < 2 or in_open_day[0] != "activities":
            return (*own, *in_open_day)
        fields: list[Location] = [(*own, "activities", n) for n in range(len(member.activities))]
        fields += [("tasks", self.tasks.index(each)) for each in self.tasks_of(member)]
        fields += [("together", self.together.index(each)) for each in self.together_of(member)]
        field = fields[int(in_open_day[1])]
        rest = in_open_day[2:]
        if field[0] == "together" and rest[:1] == ("at",) and rest[1:]:
            starts = self.together[int(field[1])].start_minutes()
            rest = ("at", int(rest[1]) // len(starts), *rest[2:])
        return (*field, *rest)

    def _shared_uncertainty(self) -> dict[str, Any]:
        """The settings that make the members' days, whoever gives them. `beliefs` are one's own."""
        given: list[tuple[Location, Uncertainty | None]] = [((), self.uncertainty)]
        given += [(("members", n), each.uncertainty) for n, each in enumerate(self.members)]
        shared: dict[str, Any] = {}
        for field, settings in given:
            for name in sorted(settings.model_fields_set - {"beliefs"}) if settings else ():
                if shared.setdefault(name, getattr(settings, name)) != getattr(settings, name):
                    problem = "members meet the same days; give this once, beside `members`"
                    raise FieldError((*field, "uncertainty", name), problem)
        return shared


def _as_activity(shared: Activity, **changes: Any) -> Activity:
    names = shared.model_fields_set & Activity.model_fields.keys()
    return Activity.unchecked(**{name: getattr(shared, name) for name in names} | changes)
