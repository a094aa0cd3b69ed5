"""Many travellers at once: from a table, from MATSim plans, or invented."""

from typing import Any, NamedTuple

from dayweave.errors import InputError


class Person(NamedTuple):
    """One member of a population: where they stand in its file, and their traveller file as data or
    its fault.
    """

    id: str
    origin: str
    data: dict[str, Any] | InputError
