"""A clock for time limits that does not depend on the machine."""

import itertools
from contextlib import contextmanager

import pytest

from dayweave.solver import budget


@contextmanager
def ticking():
    """Make every look at the search's clock take a second, and allow no grace beyond the limit."""
    ticks = itertools.count()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DAYWEAVE_THREADS", "1")
        patch.setattr(budget, "working_seconds", lambda: next(ticks))
        patch.setattr(budget, "_GRACE_SECONDS", 0)
        yield
