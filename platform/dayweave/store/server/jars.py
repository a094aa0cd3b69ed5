"""Fetches Neo4j's jars into the cache folder and verifies each against the list shipped here."""

import csv
import hashlib
import os
import re
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from http import HTTPStatus
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock

from dayweave import folders
from dayweave.errors import StoreError
from dayweave.progress import advance, log

VERSION = "5.26.30"
LIST = Path(__file__).with_name("jars.tsv")
_ATTEMPTS = 4
_REFUSALS = (
    HTTPStatus.UNAUTHORIZED,
    HTTPStatus.FORBIDDEN,
    HTTPStatus.PROXY_AUTHENTICATION_REQUIRED,
)


class Jar(NamedTuple):
    """Maven coordinates and a checksum."""

    group: str
    artifact: str
    version: str
    classifier: str
    sha256: str

    @property
    def file(self) -> str:
        """Its name in the library folder."""
        return "-".join(filter(None, self[:4])) + ".jar"

    def matches(self, path: Path) -> bool:
        """Whether a file is this jar, whole."""
        return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == self.sha256


def listed() -> list[Jar]:
    """Neo4j Community and what it needs to run."""
    with LIST.open(encoding="utf-8") as file:
        return [Jar(**row) for row in csv.DictReader(file, delimiter="\t")]


def library() -> Path:
    """The folder of verified jars. Any that is missing or damaged is fetched first."""
    folder = folders.cache() / f"neo4j-{VERSION}"
    fetch(listed(), folder)
    return folder


def fetch(jars: list[Jar], folder: Path) -> None:
    """Make a folder hold these jars.

    Each is moved in only once verified, so an interrupted run loses little.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / ".lock"):
        if not (missing := [jar for jar in jars if not jar.matches(folder / jar.file)]):
            return
        log.info(
            "Fetching Neo4j Community %s (GPLv3, about 120 MB) into %s, once.", VERSION, folder
        )
        staging = folder / ".staging"
        pool = ThreadPoolExecutor(4)
        try:
            for count, _ in enumerate(
                pool.map(lambda jar: _fetch_one(jar, staging / jar.file, folder), missing), 1
            ):
                advance("Fetching Neo4j", count, len(missing))
        finally:
            pool.shutdown(cancel_futures=True)
            shutil.rmtree(staging, ignore_errors=True)


def _fetch_one(jar: Jar, staging: Path, folder: Path) -> None:
    """The libraries' own messages quote the mirror's address with its password, so none
    is shown.
    """
    from jgo.maven import MavenContext

    mirror = os.environ.get("DAYWEAVE_MAVEN_MIRROR", "").strip().rstrip("/")
    context = MavenContext(repo_cache=staging, remote_repos={"mirror": mirror} if mirror else None)
    component = context.project(jar.group, jar.artifact).at_version(jar.version)
    artifact = component.artifact(classifier=jar.classifier)
    address = next(iter(context.remote_repos.values()))
    remedy = "Check the connection and run the command again, which goes on from here"
    for attempt in range(_ATTEMPTS):
        time.sleep(0.5 * attempt)
        shutil.rmtree(staging, ignore_errors=True)
        try:
            path = Path(artifact.resolve())
        except (OSError, ValueError) as error:
            problem = _in_words(error)
            continue
        except RuntimeError:  # jgo calls every answer but 200 "not found"
            status = _status(address, artifact)
            problem = f"it answers with HTTP {status}" if status else "it does not answer"
            if status == HTTPStatus.NOT_FOUND:
                problem = "it was not found there: HTTP 404"
            if status in _REFUSALS:
                problem = f"the login was refused: HTTP {status}"
                remedy = "Check the user name and password, whose special characters need %-escapes"
                break  # trying again could lock the account
            continue
        if jar.matches(path):
            path.replace(folder / jar.file)
            return
        problem = "its checksum is wrong"
    raise StoreError(
        f"Could not fetch {jar.file} from {_without_login(address)} ({problem}). {remedy}; or set "
        "DAYWEAVE_MAVEN_MIRROR to another Maven mirror, or NEO4J_URI to a server of your own."
    )


def _status(address: str, artifact: Any) -> int | None:
    import requests

    url = f"{address}/{artifact.component.path_prefix.as_posix()}/{artifact.filename}"
    try:
        with requests.get(url, stream=True, timeout=10) as response:
            return int(response.status_code)
    except OSError:
        return None


def _in_words(error: Exception) -> str:
    import requests

    if isinstance(error, ValueError):
        return "that is not an address; special characters in a password need %-escapes"
    if isinstance(error, requests.exceptions.SSLError):
        return "no secure connection could be made"
    if isinstance(error, requests.RequestException):
        return "it does not answer"
    return f"it cannot be saved: {getattr(error, 'strerror', None) or type(error).__name__}"


def _without_login(address: str) -> str:
    """All before the last @ goes, as a password may hold anything; and so does a query."""
    return re.sub(r"^(\w+://)?.*@", r"\1", address, flags=re.DOTALL).partition("?")[0]
