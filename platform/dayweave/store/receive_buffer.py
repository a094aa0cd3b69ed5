"""Keeps the driver's stream whole while something holds on to the frames of a socket read.

The driver reads into a view of one bytearray, which it grows in place. A profiler, such as the one
in every Dask worker, or a debugger keeps frames alive, and that view with them. Growing then raises
`BufferError`, which the driver does not take for a broken connection: it goes on reading from the
middle of a chunk. No setting prevents this, so the one function that grows the buffer is wrapped.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any

# Where the drivers of series 6 keep `receive_into_buffer`.
_MODULES = ("neo4j._sync.io._bolt._common", "neo4j._sync.io._common")

Receive = Callable[[Any, Any, int], None]


@cache
def protect() -> None:
    """Wrap the driver's function, once."""
    for name in _MODULES:
        with suppress(ImportError, AttributeError):
            module: Any = import_module(name)
            module.receive_into_buffer = _growing_a_copy(module.receive_into_buffer)


def _growing_a_copy(receive: Receive) -> Receive:
    def receive_into_buffer(socket: Any, buffer: Any, count: int) -> None:
        try:
            receive(socket, buffer, count)
        except BufferError:
            # It grows before it reads, so nothing is lost; and nobody has a view of a copy.
            buffer.data = bytearray(buffer.data)
            receive(socket, buffer, count)

    return receive_into_buffer
