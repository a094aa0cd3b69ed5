"""Why a day is infeasible, and what would help."""
