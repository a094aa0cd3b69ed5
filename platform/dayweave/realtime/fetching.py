"""Gets snapshots' bytes from files and from the web.

An address or a header may hold a key, so no message shows more of either than the host.
"""

import os
import re
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from http import HTTPStatus
from pathlib import Path
from threading import Thread
from urllib.parse import urljoin, urlsplit

import requests
import urllib3

from dayweave.errors import DayweaveError, InputError
from dayweave.formats.text import File, legible, read_bytes
from dayweave.realtime.snapshot import MOST_MEGABYTES, check_size, parse, unzipped

Headers = str | Sequence[str] | Mapping[str, str] | None

_HEADER_VARIABLE = "DAYWEAVE_REALTIME_HEADER"
_TIMEOUT_VARIABLE = "DAYWEAVE_REALTIME_TIMEOUT"
_SECONDS = 15.0
_MOST_SECONDS = 3_600
_MOST_REDIRECTS = 5
_PIECE = 2**14
_PORTS = {"http": 80, "https": 443}
_ADDRESS = re.compile(r"\s*[a-z][a-z0-9+.-]+://", re.IGNORECASE)
_HEADER = re.compile(r"\s*([\w!#$%&'*+.^`|~-]+) *[:=]\s*([!-~][ -~]*?)\s*", re.ASCII)
_USUAL_HEADERS = {"Accept": "application/x-protobuf, */*", "Accept-Encoding": "gzip"}


def load(sources: File | Sequence[File], headers: Headers) -> list[bytes]:
    """The unpacked bytes of some snapshots, each checked and each once."""
    listed = [sources] if isinstance(sources, str | os.PathLike) else list(sources)
    found = []
    for number, source in enumerate(listed, 1):
        origin = f"realtime {number}" if len(listed) > 1 else "realtime"
        if isinstance(source, str) and _ADDRESS.match(source):
            origin += f" from {_server(source.strip(), origin)[1]}" * _has_clear_host(source)
            data = _fetch(source.strip(), _headers(headers), origin)
        else:
            data = _read(Path(source), origin)
            origin = legible(os.fspath(source))
        data = unzipped(data, origin)
        parse(data, origin)
        found.append(data)
    return list(dict.fromkeys(found))


def _has_clear_host(address: str) -> bool:
    """Not if a password with a slash in it may pass for one."""
    return not re.search(r"://[^/?#]*[/?#].*@", address, re.DOTALL)


def _read(path: Path, origin: str) -> bytes:
    if re.search(
        r"[?@]|^https?:|^[\w-]+((\.[\w-]+)+/|[\w.-]*:\d)", str(path)
    ) and not os.path.lexists(path):
        raise InputError(f"{origin}: there is no such file; begin an address with https://")
    return read_bytes(path, MOST_MEGABYTES)


def _server(address: str, origin: str) -> tuple[str, str, int]:
    """The scheme, host and port."""
    try:
        parts = urlsplit(address)
        if parts.scheme in _PORTS and parts.hostname:
            return parts.scheme, parts.hostname, parts.port or _PORTS[parts.scheme]
    except ValueError:
        pass
    raise InputError(
        f"{origin}: that is not an http or https address, or leads to none; give one, "
        "with %-escapes for special characters in a password, or a file"
    )


def _headers(given: Headers) -> dict[str, str]:
    """Those that are given, or else those of the environment."""
    if isinstance(given, Mapping):
        given = [f"{name}: {value}" for name, value in given.items()]
    lines = [given] if isinstance(given, str) and given else given
    origin = "realtime header" if lines else _HEADER_VARIABLE
    found = {}
    for line in lines or os.environ.get(_HEADER_VARIABLE, "").strip().splitlines():
        if not (match := _HEADER.fullmatch(line)):
            raise InputError(f"{origin}: write it as 'Name: value', in ASCII and in quotes")
        found[match[1]] = match[2]
    return found


def _seconds() -> float:
    try:
        seconds = float(os.environ.get(_TIMEOUT_VARIABLE) or _SECONDS)
    except ValueError:
        seconds = 0
    if not 0 < seconds <= _MOST_SECONDS:
        raise InputError(f"{_TIMEOUT_VARIABLE}: give seconds, above 0 and up to {_MOST_SECONDS}")
    return seconds


def _fetch(address: str, headers: dict[str, str], origin: str) -> bytes:
    """In a thread, since a socket's time-out starts again with every byte."""
    seconds = _seconds()
    outcome: Future[bytes | Exception] = Future()

    def work() -> None:
        try:
            outcome.set_result(_get(address, headers, origin, seconds))
        except Exception as error:
            outcome.set_result(error)

    Thread(target=work, daemon=True).start()
    try:
        result = outcome.result(seconds)
    except TimeoutError:
        result = TimeoutError()
    if isinstance(result, bytes):
        return result
    raise _without_secrets(result, origin, seconds)


def _without_secrets(error: Exception, origin: str, seconds: float) -> DayweaveError:
    """A new error, as the library's own and their tracebacks quote addresses and headers."""
    if isinstance(error, DayweaveError):
        return type(error)(str(error))
    if isinstance(error, TimeoutError | requests.Timeout | urllib3.exceptions.TimeoutError):
        return DayweaveError(
            f"{origin}: timed out after {seconds:g} s; try again, or raise {_TIMEOUT_VARIABLE}"
        )
    if isinstance(error, ValueError):
        return InputError(f"{origin}: that is not a valid address; check it")
    if isinstance(error, requests.exceptions.SSLError):
        return DayweaveError(f"{origin}: no secure connection could be made; check the address")
    return DayweaveError(f"{origin}: the connection failed; check the address, or try again")


class _Session(requests.Session):  # type: ignore[misc]
    """Leaves redirects to us: the library passes headers on, and reads bodies of any size."""

    def get_redirect_target(self, response: requests.Response) -> None:
        return None


def _get(address: str, headers: dict[str, str], origin: str, seconds: float) -> bytes:
    deadline = time.monotonic() + seconds
    for _ in range(_MOST_REDIRECTS + 1):
        with (
            _Session() as session,
            session.get(
                address, headers=_USUAL_HEADERS | headers, stream=True, timeout=seconds
            ) as response,
        ):
            if not response.is_redirect:
                _check_status(response.status_code, origin)
                return _body(response, origin, deadline)
            onward = urljoin(address, response.headers["Location"])
        if not _is_same_server(_server(address, origin), _server(onward, origin)):
            headers = {}
        address = onward
    raise DayweaveError(f"{origin}: redirects over {_MOST_REDIRECTS} times; check the address")


def _is_same_server(one: tuple[str, str, int], other: tuple[str, str, int]) -> bool:
    """A host's secure port counts as its plain one's, but not the other way round."""
    host = one[1]
    return one == other or (one, other) == (("http", host, 80), ("https", host, 443))


def _check_status(status: int, origin: str) -> None:
    answer = f"{origin}: the server answers with HTTP {status}"
    if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
        raise InputError(f"{answer}; give its key with --realtime-header or {_HEADER_VARIABLE}")
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status == HTTPStatus.TOO_MANY_REQUESTS:
        raise DayweaveError(f"{answer}; try again later")
    if status >= HTTPStatus.MULTIPLE_CHOICES:
        raise InputError(f"{answer}; check the address")


def _body(response: requests.Response, origin: str, deadline: float) -> bytes:
    if (length := response.headers.get("Content-Length", "")).isdecimal():
        check_size(int(length), origin)
    data = bytearray()
    for piece in response.raw.stream(_PIECE, decode_content=False):
        data += piece
        check_size(len(data), origin)
        if time.monotonic() > deadline:
            raise TimeoutError
    return unzipped(bytes(data), origin)
