"""Compiles kernels once, into the user's cache folder."""

import hashlib
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from dayweave import folders
from dayweave.progress import log

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile a function with numba on first use. It releases the GIL, so threads can share out its work."""
    return _compile(function)


def inlined(function: F) -> F:
    """A helper of kernels that is compiled into its callers. It cannot allocate, and so counts no references."""
    return _compile(function, forceinline=True, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def _compile(function: F, **options: bool) -> F:
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _cache_folder(Path(function.__code__.co_filename).parent)
    try:
        return cast(F, numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function))
    finally:
        numba.config.CACHE_DIR = before


@cache
def _cache_folder(package: Path) -> str:
    # numba notices a change in a kernel's own file but not in the helpers and tuples it uses,
    # so the folder is named after every file of its package, and those that all packages' kernels share.
    digest, here = hashlib.sha256(), Path(__file__)
    for path in (here, here.parent / "heap.py", *sorted(package.glob("*.py"))):
        digest.update(path.read_bytes())
    return str(folders.cache() / "kernels" / digest.hexdigest()[:16])


class _Announcer(event.Listener):  # type: ignore[misc]
    """Says once why the first run is slow, and counts the seconds that it takes."""

    said, depth, began, seconds = False, 0, 0.0, 0.0

    def on_start(self, happening: Any) -> None:
        self.began, self.depth = self.began if self.depth else time.perf_counter(), self.depth + 1
        module = happening.data["dispatcher"].py_func.__module__ or ""
        if not self.said and module.startswith("dayweave"):
            self.said = True
            log.info("Compiling the search for this machine. It takes up to a minute, once.")

    def on_end(self, happening: Any) -> None:
        self.depth -= 1
        if not self.depth:
            self.seconds += time.perf_counter() - self.began


_announcer = _Announcer()
event.register("numba:compile", _announcer)


def working_seconds() -> float:
    """A clock that stands still while kernels are compiled, so that a time limit means the same on the first run."""
    return (_announcer.began if _announcer.depth else time.perf_counter()) - _announcer.seconds
