"""Many travellers at once: from a table, from MATSim plans, or invented."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from dayweave.errors import InputError
from dayweave_loaders.population.ties import Ties


class Person(NamedTuple):
    """One member of a population: where they stand in its file, and their traveller file as data or
    its fault. `changes` says what had to be changed or assumed, each in the same words for all.
    """

    id: str
    origin: str
    data: dict[str, Any] | InputError
    changes: Sequence[str] = ()
    ties: Ties = Ties()


@dataclass(frozen=True, kw_only=True)
class Layout:
    """What a user says of a population's files: the arguments of `add_travellers`."""

    crs: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    codes: Mapping[str, Mapping[Any, str]] = field(default_factory=dict)
    times: str | None = None
    zones: Path | None = None
    persons: Path | None = None

    @property
    def is_for_tables(self) -> bool:
        """Whether it says anything that only a table can use."""
        return any((self.columns, *self.codes.values(), self.times, self.zones, self.persons))


def unused_id(wanted: str, taken: set[str]) -> str:
    """`work`, and after that `work-2`. It is added to those `taken`."""
    found = wanted
    number = 1
    while found in taken:
        number += 1
        found = f"{wanted}-{number}"
    taken.add(found)
    return found
