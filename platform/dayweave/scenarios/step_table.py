"""The steps of plans as rows, beside what is known of each traveller and activity."""

import json
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from dayweave.model.traveller import Traveller, plain_values
from dayweave.results.plan import Plan
from dayweave.results.rows import STEP_COLUMNS, step_rows
from dayweave.store.travellers import TravellerRecord

_OWN_COLUMNS = {"activity_type": str, "weight": float, "zone": str, "household": str}
_FIXED: dict[str, Any] = STEP_COLUMNS | _OWN_COLUMNS


class StepTable:
    """Has a column for each attribute of any of the travellers, and `activity_NAME` for each of
    their activities'. One whose name is taken gets `attribute_` before it.

    The attribute `household` fills that column for those who are no members. It has one of its own
    only if some member's is not their household's id.
    """

    def __init__(self, records: Iterable[TravellerRecord]) -> None:
        kinds: dict[tuple[str, str], set[type]] = defaultdict(set)
        is_household_told = True
        for record in records:
            data = record.data()
            shared = json.loads(record.household_definition or "{}")
            activities = data.get("activities", []) + shared.get("tasks", [])
            activities += shared.get("together", [])
            if record.household and (told := data.get("attributes", {}).get("household")):
                is_household_told &= str(told) == record.household
            owners = [("", data), *(("activity_", each) for each in activities)]
            for prefix, owner in owners:
                for name, value in owner.get("attributes", {}).items():
                    kinds[prefix, name].add(type(value["value"] if type(value) is dict else value))
        if is_household_told:
            kinds.pop(("", "household"), None)
        self.columns = dict(_FIXED)
        self._titles: dict[tuple[str, str], str] = {}
        for (prefix, name), found in sorted(kinds.items(), key=lambda item: item[0]):
            title = prefix + name
            while title in self.columns:
                title = f"attribute_{title}"
            self._titles[prefix, name] = title
            is_mixed = len(found) > 1
            self.columns[title] = (
                float if found == {int, float} else str if is_mixed else found.pop()
            )

    def rows(self, plan: Plan, traveller: Traveller) -> list[dict[str, Any]]:
        """A row for each step, with every column in order."""
        attributes = plain_values(traveller.attributes)
        own = {
            "weight": 1.0 if traveller.weight is None else traveller.weight,
            "zone": traveller.zone,
            "household": plan.household or str(attributes.get("household", "")) or None,
            **self._cells("", attributes),
        }
        of_activities = {
            each.id: {"activity_type": each.type or each.id}
            | self._cells("activity_", plain_values(each.attributes))
            for each in traveller.activities
        }
        empty = dict.fromkeys(self.columns)
        return [
            empty
            | row
            | {"activity_type": row["activity"]}
            | own
            | of_activities.get(row["activity"], {})
            for row in step_rows(plan)
        ]

    def _cells(self, prefix: str, attributes: dict[str, Any]) -> dict[str, Any]:
        return {
            title: self.columns[title](value)
            for name, value in attributes.items()
            if (title := self._titles.get((prefix, name)))
        }
