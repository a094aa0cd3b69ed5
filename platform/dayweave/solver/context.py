"""What all parts of a search share."""

from dataclasses import dataclass

from dayweave.model.traveller import Traveller
from dayweave.solver.budget import Budget
from dayweave.solver.objective import CompiledObjective
from dayweave.solver.tables import Tables
from dayweave.supernetwork.product import Supernetwork


@dataclass(frozen=True)
class Shortcuts:
    """No switch changes a value. They exist so that tests and benchmarks can show that."""

    prune_links: bool = True
    perfect_information: bool = True
    dominance: bool = True
    patience: float = 1.0  # scales the labels that a graph may take before it is pruned or split


ALL_SHORTCUTS = Shortcuts()


@dataclass(frozen=True)
class Context:
    """A problem that has been tabulated, and how it is to be searched."""

    supernetwork: Supernetwork
    tables: Tables
    objective: CompiledObjective
    budget: Budget
    shortcuts: Shortcuts

    @property
    def traveller(self) -> Traveller:
        """Whose day it is."""
        return self.supernetwork.problem.traveller

    @property
    def points(self) -> int:
        """How many support points there are."""
        return len(self.tables.probability)
