"""Starts, finds and stops the private server."""

import contextlib
import json
import socket
import subprocess
import threading
import time
from typing import Any, NamedTuple

import psutil

from dayweave import folders
from dayweave.errors import StoreError
from dayweave.progress import log
from dayweave.store.server.home import ENTRY_POINT, Home, write_privately

_USERNAME = "neo4j"
_START_SECONDS = 300
_STOP_SECONDS = 60
_PORT_ATTEMPTS = 3


class Address(NamedTuple):
    """How to reach a server."""

    uri: str
    username: str
    password: str


class _Record(NamedTuple):
    """The last server that was seen to be ready."""

    pid: int = 0
    port: int = 0


def start() -> Address:
    """The address of the private server, which is started if it is not running."""
    home = Home(folders.home())
    record = _running(home)
    if record is None:
        home.create()
        with _lock(home):
            record = _running(home) or _launch(home)
    try:
        return Address(
            uri=_uri(record),
            username=_USERNAME,
            password=home.password_file.read_text(encoding="utf-8").strip(),
        )
    except OSError as error:
        raise StoreError(
            f"{home.password_file} cannot be read ({error.strerror}); restore it."
        ) from None


def stop() -> bool:
    """Stop the private server, and say whether one was running."""
    home = Home(folders.home())
    if not home.folder.exists():
        return False
    with _lock(home):
        return _stop_all(home)


def status() -> dict[str, Any]:
    """Whether the private server runs, and how to connect. The password stays in its file."""
    from dayweave.store.server.jars import VERSION

    home = Home(folders.home())
    record = _running(home)
    return {
        "running": record is not None,
        "uri": record and _uri(record),
        "username": _USERNAME,
        "password_file": str(home.password_file),
        "home": str(home.folder.parent),
        "version": VERSION,
        "pid": record and record.pid,
        "log": str(home.log_file),
    }


def _lock(home: Home) -> contextlib.AbstractContextManager[Any]:
    from filelock import FileLock

    return FileLock(home.lock_file)


def _uri(record: _Record) -> str:
    return f"bolt://127.0.0.1:{record.port}"


def _recorded(home: Home) -> _Record:
    try:
        return _Record(*map(int, json.loads(home.record_file.read_text(encoding="utf-8"))))
    except (OSError, ValueError, TypeError):
        return _Record()


def _serves(pid: int, home: Home) -> bool:
    """Whether a process is this home's server.

    A recorded pid may since have gone to something else.
    """
    try:
        return {ENTRY_POINT, home.argument} <= set(psutil.Process(pid).cmdline())
    except (psutil.Error, ValueError):
        return False


def _running(home: Home) -> _Record | None:
    record = _recorded(home)
    return record if record.pid and _serves(record.pid, home) else None


def _stop_all(home: Home) -> bool:
    servers = [process for process in psutil.process_iter() if _serves(process.pid, home)]
    if servers:
        write_privately(home.record_file, json.dumps(_Record(pid=0, port=_recorded(home).port)))
    for server in servers:
        with contextlib.suppress(psutil.NoSuchProcess):
            server.terminate()
            deadline = time.monotonic() + _STOP_SECONDS
            # The last thread lets go of the store's lock a moment after the process has begun to
            # look dead.
            while server.status() != psutil.STATUS_ZOMBIE or server.num_threads() > 1:
                if time.monotonic() > deadline:
                    server.kill()
                time.sleep(0.05)
    return bool(servers)


def _launch(home: Home) -> _Record:
    from dayweave.store.server import jars, java

    with_jars = [str(java.runtime()), "-cp", str(jars.library() / "*")]
    _stop_all(home)  # one whose starter was killed before it could record it
    log.info(
        "Starting the private Neo4j in %s. It stays up for later commands; "
        "`dayweave db stop` ends it.",
        home.folder,
    )
    port = _recorded(home).port
    for _ in range(_PORT_ATTEMPTS):
        port = _free_port(port)
        home.configure(port)
        home.ensure_password(with_jars)
        with home.log_file.open("wb") as output:
            server = subprocess.Popen(
                home.command(with_jars),
                cwd=home.folder,
                env=home.environment(),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
                creationflags=getattr(subprocess, "DETACHED_PROCESS", 0),
            )
        threading.Thread(target=server.wait, daemon=True).start()
        said = _await_start(server, home)
        if server.returncode is None:
            write_privately(
                home.record_file, json.dumps(record := _Record(pid=server.pid, port=port))
            )
            return record
        if "Address already in use" not in said:
            break
    causes = [line for line in said.splitlines() if "ERROR" in line or "Caused by" in line] or [
        said.strip()[-400:]
    ]
    raise StoreError(f"Neo4j did not start: {causes[-1][:400]}\nThe rest is in {home.log_file}.")


def _await_start(server: subprocess.Popen[bytes], home: Home) -> str:
    """Wait until the server is ready or has ended, and return its log."""
    deadline = time.monotonic() + _START_SECONDS
    while True:
        ended = server.returncode is not None
        said = home.log_file.read_text(encoding="utf-8", errors="replace")
        if ended or " Started." in said:
            return said
        if time.monotonic() > deadline:
            server.kill()
        time.sleep(0.1)


def _free_port(wanted: int) -> int:
    """The port used last time, so that saved connections keep working, or else any free one."""
    with socket.socket() as probe:
        probe.setsockopt(
            socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR), 1
        )
        try:
            probe.bind(("127.0.0.1", wanted))
        except (OSError, OverflowError):
            probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])
