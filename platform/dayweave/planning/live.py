"""Live data as an input of journeys and plans."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from dayweave.errors import InputError
from dayweave.formats.text import File
from dayweave.model.clock import clock
from dayweave.model.problem import Problem, components
from dayweave.progress import log
from dayweave.results.figures import StandingFacts
from dayweave.results.plan import Plan
from dayweave.results.resumption import Resumption
from dayweave.store import snapshots
from dayweave.store.cities import CityRecord
from dayweave.store.database import Database


@dataclass(frozen=True)
class Feeds:
    """The files and addresses of some snapshots, with the headers for fetching them."""

    sources: File | Sequence[File] | None = field(default=None, repr=False)
    headers: str | Sequence[str] | Mapping[str, str] | None = field(default=None, repr=False)

    def load(self, city: CityRecord) -> list[bytes]:
        """Their bytes, for a city that must have a timetable if there are any."""
        if not self.sources:
            return []
        if city.kind != "map" or "stops" not in city.summary:
            how = "is a network file" if city.kind != "map" else "has no timetable"
            raise InputError(
                f"realtime: the city '{city.name}' {how}; live data needs one loaded with --gtfs"
            )
        from dayweave.realtime.fetching import load

        return load(self.sources, self.headers)


class LiveInputs(NamedTuple):
    """The digest of stored snapshots; and for the rest of a day, its `StandingFacts` as JSON."""

    snapshots: str
    standing: str | None = None

    @staticmethod
    def of(plan: Plan) -> "LiveInputs | None":
        """Those that a plan was made from."""
        if plan.realtime is None:
            return None
        standing = plan.realtime.get("standing")
        return LiveInputs(plan.realtime["snapshots"], json.dumps(standing) if standing else None)

    def resumed(self, problem: Problem, now: Resumption) -> "LiveInputs":
        """The same snapshots, for a traveller who is under way in a problem's network."""
        names = filter(None, (now.position.place, now.position.vehicle_at))
        places = {name: problem.network.places[name].to_dict() for name in names}
        facts = StandingFacts(time=clock(now.minute), places=places)
        return self._replace(standing=json.dumps(facts))


@contextmanager
def stored(
    db: Database, scenario: str, city: CityRecord, feeds: Feeds
) -> Iterator[LiveInputs | None]:
    """For a block that makes plans: any feeds' snapshots, where all its workers can read them."""
    with snapshots.holding(db, scenario, feeds.load(city)) as digest:
        yield LiveInputs(digest) if digest else None


def carried_over(now: Resumption, problem: Problem) -> Resumption:
    """A state in a network that was cut anew, without the delays and tickets that it lacks."""
    known = components(problem.network, problem.traveller)
    if lost := [each.component for each in now.seen if each.component not in known]:
        log.info("The live network lacks %s, so what was seen there is left out.", ", ".join(lost))
    tickets = problem.network.tickets
    return replace(
        now,
        seen=tuple(each for each in now.seen if each.component in known),
        tickets_used={name: used for name, used in now.tickets_used.items() if name in tickets},
    )


def sets_out_before(plan: Plan, minute: int | None) -> bool:
    """Whether a plan may move before a minute, if there is one."""
    moves = (step for step in plan.steps if step.kind not in ("stay", "activity"))
    return minute is not None and any(step.start.earliest < minute for step in moves)
