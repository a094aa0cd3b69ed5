"""Where Dayweave keeps things on disk."""

import os
from pathlib import Path

import platformdirs


def home() -> Path:
    """The folder of the private database."""
    return (
        Path(os.environ.get("DAYWEAVE_HOME") or platformdirs.user_data_dir("dayweave"))
        .expanduser()
        .resolve()
    )


def cache() -> Path:
    """The folder of downloads and compiled kernels, shared between homes."""
    return Path(platformdirs.user_cache_dir("dayweave"))
