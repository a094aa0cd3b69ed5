"""The traveller file: one person's activities, vehicles, preferences and objective."""

from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Discriminator,
    Field,
    PlainSerializer,
    PlainValidator,
    Tag,
    WithJsonSchema,
    model_validator,
)

from dayweave.model.fields import (
    Amount,
    Delay,
    FieldError,
    Keyed,
    KeyedNotEmpty,
    Latitude,
    Longitude,
    Mode,
    Name,
    Profile,
    Record,
    Several,
    Share,
    Span,
    StepMinutes,
    Text,
    Time,
    Values,
    did_you_mean,
    listed,
    require_unique,
)
from dayweave.model.network import VEHICLES
from dayweave.model.objective import Objective
from dayweave.model.uncertainty import Uncertainty

MOST_ACTIVITIES = 12


class Point(Record):
    """A place in a real city, by its coordinates."""

    lat: Latitude
    lon: Longitude
    name: Text | None = None


Where = Annotated[
    Annotated[Name, Tag("<name>")] | Annotated[Point, Tag("<point>")],
    Discriminator(lambda value: "<point>" if isinstance(value, dict | Point) else "<name>"),
]


class PreferredStart(Record):
    """The disutility of each minute of starting before or after `at`."""

    at: Time
    early: Amount = 0.0
    late: Amount = 0.0


class Terms(Record):
    """The fields that an option inherits from its activity."""

    minutes: StepMinutes | None = None
    delay: Delay | None = None
    window: Span | None = None
    start_by: Time | None = None
    rate: Amount | None = None
    penalty: Amount = 0.0
    cost: Amount = 0.0
    cost_per_minute: Amount = 0.0
    prefer_start: PreferredStart | None = None


def _tag_value(value: object) -> object:
    return {True: "yes", False: "no"}[value] if isinstance(value, bool) else value


class Option(Terms):
    """One way to do an activity: at a `place`, or at the best `count` places that have the tags in
    `find`.
    """

    place: Where | None = None
    find: KeyedNotEmpty[Name, Annotated[Name, BeforeValidator(_tag_value)]] | None = None
    count: int = Field(default=3, ge=1, le=20)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.place is None) == (self.find is None):
            raise ValueError("give either a `place` or tags to `find`")
        return self


def as_option(value: Any) -> Any:
    """Let a place alone, or coordinates beside other fields, stand for an option."""
    if isinstance(value, dict) and ("lat" in value or "lon" in value):
        point = {key: value[key] for key in Point.model_fields if key in value}
        return {"place": point, **{key: value[key] for key in value if key not in point}}
    return value if isinstance(value, dict | Option) else {"place": value}


class Activity(Terms):
    """Something to do once, in one of the ways listed in `at`."""

    id: Name
    at: Annotated[Several[Annotated[Option, BeforeValidator(as_option)]], BeforeValidator(listed)]
    after: Annotated[Values[Name], BeforeValidator(listed)] = []
    skip: Amount | None = None
    afterwards: Keyed[Mode, Amount] = {}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.at and self.skip is None:
            raise FieldError(("at",), "name at least one place")
        if self.minutes is None and any(option.minutes is None for option in self.at):
            raise FieldError(("minutes",), "this is missing; say how long the activity takes")
        return self

    def options(self) -> list[Option]:
        """The entries of `at`, each with the fields that it inherits filled in."""
        shared = self.model_fields_set & Terms.model_fields.keys()
        return [
            option.model_copy(
                update={name: getattr(self, name) for name in shared - option.model_fields_set}
            )
            for option in self.at
        ]


class Preferences(Record):
    """Disutility for a minute of each kind, a unit of money and a boarding."""

    time: Amount = 0.05
    wait: Amount = 0.025
    money: Amount = 0.1
    stay: Amount = 0.0
    late: Amount = 0.5
    boarding: Amount = 0.0
    modes: Keyed[Mode, Profile] = {}


class Traveller(Record):
    """One person's day."""

    id: Name = "traveller"
    home: Where
    day: Span = (360, 1200)
    vehicles: Annotated[Values[Mode], BeforeValidator(listed)] = []
    activities: Several[Activity]
    preferences: Preferences = Field(default_factory=Preferences)
    objective: Annotated[
        Objective,
        PlainValidator(Objective.parse),
        PlainSerializer(Objective.written),
        WithJsonSchema(
            {"type": ["string", "object"], "examples": ["expected", "worst", {"cvar": 0.9}]}
        ),
    ] = Objective()
    reliability: Share = 1.0
    uncertainty: Uncertainty | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        for index, vehicle in enumerate(self.vehicles):
            if vehicle not in VEHICLES:
                raise FieldError(
                    ("vehicles", index), f"unknown vehicle; {did_you_mean(vehicle, VEHICLES)}"
                )
            if vehicle in self.vehicles[:index]:
                raise FieldError(("vehicles", index), f"'{vehicle}' is listed twice; keep one")
        if len(self.activities) > MOST_ACTIVITIES:
            raise FieldError(
                ("activities",), f"a day holds at most {MOST_ACTIVITIES}; merge or drop some"
            )
        names = [activity.id for activity in self.activities]
        require_unique(names, "activities")
        for index, activity in enumerate(self.activities):
            for earlier in activity.after:
                if earlier not in names:
                    problem = f"'{earlier}' is not an activity; {did_you_mean(earlier, names)}"
                    raise FieldError(("activities", index, "after"), problem)
        try:
            TopologicalSorter(
                {activity.id: activity.after for activity in self.activities}
            ).prepare()
        except CycleError as error:
            circle = error.args[1]
            problem = f"the order runs in a circle ({' before '.join(circle)}); remove one `after`"
            raise FieldError(("activities", names.index(circle[0]), "after"), problem) from None
        return self
