"""Plans a person's whole day under correlated uncertainty.

The public API is `__all__` and nothing else.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dayweave.errors import DayweaveError, Infeasible, InputError, StoreError

if TYPE_CHECKING:
    from dayweave.api.connection import Connection, connect
    from dayweave.api.files import solve
    from dayweave.api.fitting import fit
    from dayweave.model.household import Household
    from dayweave.model.network import Network
    from dayweave.model.traveller import Traveller
    from dayweave.results.containers import Plans, Summary, Table
    from dayweave.results.household import HouseholdPlan
    from dayweave.results.plan import Plan, Step

__all__ = [
    "Connection",
    "DayweaveError",
    "Household",
    "HouseholdPlan",
    "Infeasible",
    "InputError",
    "Network",
    "Plan",
    "Plans",
    "Step",
    "StoreError",
    "Summary",
    "Table",
    "Traveller",
    "connect",
    "fit",
    "solve",
]

# Imported on first use, so that the command line starts at once.
_MODULES = {
    "Connection": "api.connection",
    "connect": "api.connection",
    "fit": "api.fitting",
    "solve": "api.files",
    "Household": "model.household",
    "HouseholdPlan": "results.household",
    "Network": "model.network",
    "Plan": "results.plan",
    "Step": "results.plan",
    "Traveller": "model.traveller",
    **dict.fromkeys(("Plans", "Summary", "Table"), "results.containers"),
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'dayweave' has no attribute '{name}'")
    return getattr(import_module(f"dayweave.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
