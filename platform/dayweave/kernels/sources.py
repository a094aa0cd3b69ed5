"""The source files that a kernel is compiled from.

numba notices a change in a kernel's own file, but not in the helpers, records and constants that
it takes from others. Those can only come from modules that it imports, wherever they lie.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

# Read from the text, as parsing every module would slow each start. Relative imports are banned.
_FROM_IMPORT = re.compile(r"^\s*from ([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
_IMPORT = re.compile(r"^\s*import ([\w.]+)", re.MULTILINE)


@cache
def fingerprint(module: str, file: Path) -> str:
    """Changes with a module, and with each module of its package that it imports, at any remove."""
    root = file.parents[module.count(".") + (file.name == "__init__.py")]
    package = module.partition(".")[0]
    found = {file}
    unread = [file]
    while unread:
        new = _imported(unread.pop(), root, package) - found
        found |= new
        unread += new
    return hashlib.sha256(b"".join(map(_content, sorted(found)))).hexdigest()[:16]


@cache
def _content(file: Path) -> bytes:
    return file.read_bytes()


@cache
def _imported(file: Path, root: Path, package: str) -> frozenset[Path]:
    text = _content(file).decode()
    modules = _IMPORT.findall(text)
    for module, names in _FROM_IMPORT.findall(text):
        modules += [module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))]
    # A package's front door imports everything, and holds nothing that a kernel could use.
    inner = [module for module in modules if module.startswith(f"{package}.")]
    return frozenset(filter(None, (_file_of(module, root) for module in inner)))


@cache
def _file_of(module: str, root: Path) -> Path | None:
    path = root.joinpath(*module.split("."))
    files = (path.with_suffix(".py"), path / "__init__.py")
    return next((file for file in files if file.is_file()), None)
