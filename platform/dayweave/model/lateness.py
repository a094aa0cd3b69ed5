"""How late the trips of a mode run, each by itself, as settings and networks say it.

A trip has a standard normal *score* at each stop. Its lateness is the quantile of `minutes` at that
score plus its *shifts*, which say that some hours, lines, stops and trips are worse than others.
"""

import datetime
from itertools import pairwise
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from dayweave.model.fields import (
    Amount,
    FieldError,
    Keyed,
    Name,
    Number,
    Record,
    Share,
    Text,
    Time,
    Values,
    listed,
)

LARGEST_SHIFT = 8
MOST_QUANTILES = 100
# Minutes
MOST_EARLY = 10
MOST_LATE = 600

Shift = Annotated[Number, Field(ge=-LARGEST_SHIFT, le=LARGEST_SHIFT)]
_Level = Annotated[Number, Field(ge=0.0001, le=0.9999)]
_Minutes = Annotated[Number, Field(ge=-MOST_EARLY, le=MOST_LATE)]
Quantiles = Annotated[dict[_Level, _Minutes], Field(min_length=1, max_length=MOST_QUANTILES)]


class Punctuality(Record):
    """What all trips of a mode have in common.

    `minutes` gives, for some shares of days, the lateness that is not exceeded. Of a score's
    variance, `day` is the whole city's, and `spell` is common to a line's trips for about an hour.
    """

    minutes: Quantiles | None = None
    cancelled: Share = 0.0
    day: Share = 0.06
    spell: Share = 0.15

    @model_validator(mode="after")
    def _check(self) -> Self:
        for (_, less), (level, more) in pairwise(self.quantiles()):
            if more < less:
                fault = f"{more:g} at {level:g} is below the {less:g} before it; let them rise"
                raise FieldError(("minutes",), fault)
        if self.minutes and self.day + self.spell > 1:
            raise FieldError(("spell",), "`day` and `spell` are shares; keep their sum within 1")
        return self

    def quantiles(self) -> tuple[tuple[float, float], ...]:
        """Each share with its minutes, in rising order."""
        return tuple(sorted((self.minutes or {0.5: 0.0}).items()))


class DirectionShifts(Record):
    """Of a line's trips with one headsign: by stop id, and by the time at which a trip sets out."""

    stops: Keyed[Name, Shift] = {}
    trips: Keyed[Time, Shift] = {}


class LineShifts(Record):
    """Of all a line's trips, and of those `towards` each headsign."""

    shift: Shift = 0.0
    towards: Keyed[Text, DirectionShifts] = {}


class Lateness(Punctuality):
    """A mode's lateness in a scenario's settings, with the `dates` of the records that gave it.

    A trip makes up at most `recovery` of its scheduled running, and its own part of the score
    fades over `memory` minutes of that. The shift is `first_stop` there, and gains `growth` in each
    hour of running. `hours` go by the time at which a trip sets out.
    """

    recovery: Annotated[Share, Field(le=0.5)] = 0.0
    memory: Annotated[Amount, Field(ge=1)] = 45.0
    first_stop: Shift = 0.0
    growth: Shift = 0.0
    hours: Keyed[Time, Shift] = {}
    lines: Keyed[Name, LineShifts] = {}
    dates: Annotated[Values[datetime.date], BeforeValidator(listed)] = []


class LineLateness(Record):
    """A mode's lateness, worked out for one line of a network. All but `trips` are by stop.

    A trip is `offset + weight × minutes` behind the timetable, but never less than at the stop
    before. Its own part of the score correlates with that at the stop before by `carry`. Lines of
    one `group` have their spells together. The trips of one that is `running` are not cancelled.
    """

    group: Name
    offset: Values[Annotated[Number, Field(ge=-1440, le=1440)]]
    weight: Values[Share]
    shift: Values[Shift]
    carry: Values[Share]
    trips: Values[Shift]
    running: bool = False

    def published(self) -> list[int]:
        """By stop, how far behind the timetable a trip is that runs as the public is told."""
        return [max(round(minutes), 0) for minutes in self.offset]
