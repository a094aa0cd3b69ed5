"""Plans as flat rows."""

from typing import Any

from dayweave.model.clock import clock
from dayweave.results.plan import Plan

STEP_COLUMNS: dict[str, Any] = {
    **dict.fromkeys(("scenario", "traveller", "plan"), str),
    "seq": int,
    **dict.fromkeys(
        ("kind", "mode", "vehicle", "activity", "line", "from", "to", "from_name", "to_name"), str
    ),
    **dict.fromkeys(("start", "end"), str),
    **dict.fromkeys(("start_minute", "end_minute", "end_earliest", "end_latest"), int),
    **dict.fromkeys(
        ("metres", "money", "disutility", "from_lat", "from_lon", "to_lat", "to_lon"), float
    ),
}


def step_rows(plan: Plan) -> list[dict[str, Any]]:
    """A row for each step. Times are the median support point's, unless a column says otherwise."""
    rows = []
    for seq, step in enumerate(plan.steps):
        row = vars(step) | {
            "scenario": plan.scenario,
            "traveller": plan.traveller,
            "plan": plan.id,
            "seq": seq,
        }
        row |= {
            "start": clock(step.start.median),
            "end": clock(step.end.median),
            "start_minute": step.start.median,
        }
        row |= {
            "end_minute": step.end.median,
            "end_earliest": step.end.earliest,
            "end_latest": step.end.latest,
        }
        for end, place in (
            ("from", step.origin or step.place),
            ("to", step.destination or step.place),
        ):
            row |= {end: place} | {
                f"{end}_{key}": value for key, value in plan.places.get(str(place), {}).items()
            }
        rows.append({column: row.get(column) for column in STEP_COLUMNS})
    return rows


def plan_row(plan: Plan) -> dict[str, Any]:
    """A plan's headline figures. `on_time` is on fresh days, if the plan has those."""
    return {
        "traveller": plan.traveller,
        "main_mode": plan.main_mode or "none",
        "leaves": None if plan.leaves is None else clock(plan.leaves),
        "returns": clock(plan.returns),
        "value": plan.value,
        "money": plan.money,
        "on_time": plan.simulated["on_time"] if plan.simulated else plan.on_time,
        "optimal": plan.optimal,
    }
