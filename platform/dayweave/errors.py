"""The one tree of errors that Dayweave raises on purpose."""

from typing import Any


class DayweaveError(Exception):
    """A failure whose message tells the user what happened and what to do."""


class InputError(DayweaveError):
    """A file, argument or name is wrong. The message gives the file, the field and the remedy."""


class Infeasible(DayweaveError):
    """No plan meets the traveller's limits.

    `to_dict()` says which limits conflict and what would help.
    """

    def __init__(self, message: str, details: dict[str, Any] | None = None) -> None:
        super().__init__(message)
        self._details = details or {}

    def to_dict(self) -> dict[str, Any]:
        """The explanation as JSON data."""
        return {"feasible": False, "reason": str(self), **self._details}


class StoreError(DayweaveError):
    """Neo4j cannot be fetched, started, reached or used."""
