"""Why a traveller has no plan: noted on their node, and given again for the same task."""

import json
from collections.abc import Collection

from dayweave.errors import DayweaveError, Infeasible, InputError
from dayweave.store.database import Database, Run
from dayweave.store.names import traveller_key
from dayweave.store.travellers import TravellerRecord


def record(
    db: Database, scenario: str, traveller: TravellerRecord, task: str, error: DayweaveError
) -> None:
    """Note a failure, unless the traveller has changed meanwhile.

    Their plans stop being current.
    """
    owner = traveller_key(scenario, traveller.id)
    explanation = error.to_dict() if isinstance(error, Infeasible) else {}
    details = json.dumps({"task": task, "explanation": explanation})
    kind = type(error).__name__

    def work(run: Run) -> None:
        held = run("traveller/lock", key=owner)
        if [row["definition"] for row in held] == [traveller.definition]:
            run("plan/fail", owner=owner, reason=str(error), kind=kind, task=task, details=details)

    db.transaction(work)


def remembered(traveller: TravellerRecord, tasks: Collection[str]) -> DayweaveError | None:
    """The error that one of these tasks ended in; or the reason that the traveller was not read.

    A failure that was noted without its details may have been due to a limit, so it does not count.
    """
    message = str(traveller.failure)
    if traveller.definition is None:
        return InputError(message)
    details = json.loads(traveller.failure_details or "{}")
    if traveller.failed not in tasks or details.get("task") != traveller.failed:
        return None
    if traveller.failure_kind == Infeasible.__name__:
        return Infeasible(message, details["explanation"])
    if traveller.failure_kind == InputError.__name__:
        return InputError(message)
    return DayweaveError(message)
