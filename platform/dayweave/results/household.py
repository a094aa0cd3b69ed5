"""A household's plans as users get them.

This module is light to import, so that showing a stored household is quick.
"""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, NotRequired, TypedDict

from dayweave.results.figures import Simulated
from dayweave.results.plan import Plan

if TYPE_CHECKING:
    from polars import DataFrame


class MeetingFacts(TypedDict):
    """Where and when a joint activity is. `place` is what the place is called."""

    option: int
    start: str
    place: str


class KeepingFacts(TypedDict):
    """A shared vehicle's keepers: none if nobody may use it, one, or two with a `handover`."""

    keepers: list[str]
    handover: str | None


class AgreementFacts(TypedDict):
    """Who does each task, if anybody, and the same for joint activities and shared vehicles."""

    tasks: dict[str, str | None]
    together: dict[str, MeetingFacts]
    vehicles: dict[str, KeepingFacts]


class MemberChange(TypedDict):
    """How much `more` disutility a member has than under the best agreement; below 0 they gain.

    `travel`, `waiting` and `activities` are minutes more, and `day` is their day in one line.
    """

    more: float
    travel: float
    waiting: float
    activities: float
    money: float
    day: str
    only_on_time: NotRequired[float]  # on so few fresh days, if that is less than they ask


class OtherAgreement(TypedDict):
    """One of the next best agreements. Unless it is `optimal`, a better one may be missing."""

    agreement: AgreementFacts
    value: float
    more: float
    optimal: bool
    members: dict[str, MemberChange]


class SecondCar(OtherAgreement):
    """The best agreement if the `owner` had a car to themselves.

    `worth` is the day's gain in money, unless money is nothing to one who gains or loses.
    """

    owner: str
    worth: float | None


HandoverFigures = TypedDict(
    "HandoverFigures",
    {
        "vehicle": str,
        "from": str,
        "to": str,
        "at": str,
        "failed": float,  # the share of days on which it is not home by then
        "kept_waiting": float,  # and on which it is not home when the second keeper comes for it
    },
)


class SimulatedTogether(TypedDict):
    """How a household does when its members meet the same days. `on_time` is for all at once."""

    days: int
    on_time: float
    interval: list[float]
    expected: float | None
    handovers: list[HandoverFigures]
    drawn_from: NotRequired[str]
    members: NotRequired[dict[str, Simulated]]  # where their plans do not stand beside it


class AgreementSearchFigures(TypedDict):
    """What the search took: of how many `agreements`, and how many `searches` of a member's day."""

    seconds: float
    agreements: int
    searches: int
    stopped_by: NotRequired[str]


@dataclass(frozen=True)
class HouseholdPlan:
    """A household's agreement, with a plan for each member.

    `value` is the sum of theirs and of the `skip` of each task that nobody does. If `optimal` is
    false, a limit stopped the search, and the best agreement is at most `gap` better. Only a stored
    one has `scenario`; it is `stale` once any member has changed or its city has been loaded again.
    """

    household: str
    value: float
    optimal: bool
    gap: float
    agreement: AgreementFacts
    plans: tuple[Plan, ...]
    simulated: SimulatedTogether
    search: AgreementSearchFigures
    alternatives: tuple[OtherAgreement, ...] = ()
    second_car: SecondCar | None = None
    scenario: str | None = None
    stale: bool | None = None

    def to_frame(self) -> "DataFrame":
        """The members' steps as a polars data frame."""
        from dayweave.results.containers import Table
        from dayweave.results.rows import step_rows

        return Table(row for plan in self.plans for row in step_rows(plan)).to_frame()

    def _repr_html_(self) -> str:
        from dayweave.results.containers import household_html

        return household_html(self)

    def to_dict(self) -> dict[str, Any]:
        """The household as JSON data."""
        data = {each.name: getattr(self, each.name) for each in fields(self)}
        data["plans"] = [plan.to_dict() for plan in self.plans]
        data["alternatives"] = list(self.alternatives)
        return {name: value for name, value in data.items() if value is not None}
