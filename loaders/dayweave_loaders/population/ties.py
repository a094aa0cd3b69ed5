"""What a population's files say of households."""

import re
from collections.abc import Sequence
from typing import NamedTuple


def count_in(text: str) -> int | None:
    """Surveys write `2`, `3+` and `10 or more vehicles`."""
    count = re.match(r"\d{1,3}(?!\d)", text)
    return int(count[0]) if count else None


class Means(NamedTuple):
    """How many `cars` a household has, if that is known; the `vehicles` that are open to all its
    members; and the times at which they may change hands.
    """

    cars: int | None = None
    vehicles: Sequence[str] = ()
    handovers: Sequence[str] = ()

    def completed_by(self, other: "Means") -> "Means":
        """These, with another's for what they do not say."""
        return Means(
            cars=other.cars if self.cars is None else self.cars,
            vehicles=self.vehicles or other.vehicles,
            handovers=self.handovers or other.handovers,
        )


class Mark(NamedTuple):
    """Says that one of a person's activities is shared: the `column` is `by` or `with`."""

    activity: str
    column: str
    people: str
    starts: Sequence[str]


class Ties(NamedTuple):
    """A person's part in a household, whose rows call them by their `name`.

    `car` is `always` or `sometimes` if they have a licence and MATSim says so. A day `is_recorded`
    if it comes from a diary or a MATSim plan. Unless a row `names_vehicles`, theirs follow from
    their modes.
    """

    household: str = ""
    name: str = ""
    day: str = ""
    car: str = ""
    is_recorded: bool = False
    names_vehicles: bool = False
    means: Means = Means()
    marks: Sequence[Mark] = ()


class Listed(NamedTuple):
    """A household in a file of households, with the ids of any members that it names."""

    id: str
    members: Sequence[str]
    means: Means
