"""The files of an archive of records, whether it is one file, a folder or a zip file."""

import gzip
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple, cast

from dayweave.errors import InputError
from dayweave.formats.text import reading

_GZIP = b"\x1f\x8b"
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)


class Member(NamedTuple):
    """A file that opens unpacked. Within a zip file, its `path` only names it."""

    path: Path
    open: Callable[[], AbstractContextManager[IO[bytes] | gzip.GzipFile]]

    def is_named(self, table: str) -> bool:
        """Whether it, or the folder that it is in, has the name of a table of TIDES."""
        names = (self.path.name, self.path.parent.name)
        return any(table in name.lower().replace("-", "_") for name in names)


def file_at(path: Path) -> Member:
    """A file on the disk."""
    return Member(path=path, open=partial(reading, path))


@contextmanager
def members_of(path: Path) -> Iterator[list[Member]]:
    """In order of name, without hidden files. A workbook is one file."""
    if path.is_dir():
        files = sorted(file for file in path.rglob("*") if file.is_file())
        yield [file_at(file) for file in files if not _is_hidden(file.relative_to(path).parts)]
    elif zipfile.is_zipfile(path):
        with _unzipping(path):
            archive = zipfile.ZipFile(path)
        with archive:
            yield _zipped(archive, path)
    else:
        yield [file_at(path)]


def _zipped(archive: zipfile.ZipFile, path: Path) -> list[Member]:
    names = sorted(archive.namelist())
    if "[Content_Types].xml" in names:
        return [file_at(path)]
    return [
        Member(path=path / name.lstrip("/"), open=partial(_entry, archive, name, path))
        for name in names
        if not name.endswith("/") and not _is_hidden(PurePosixPath(name).parts)
    ]


@contextmanager
def _entry(archive: zipfile.ZipFile, name: str, path: Path) -> Iterator[IO[bytes] | gzip.GzipFile]:
    with _unzipping(path), archive.open(name) as file:
        is_gzipped = cast(zipfile.ZipExtFile, file).peek(2).startswith(_GZIP)
        yield gzip.GzipFile(fileobj=file) if is_gzipped else file


@contextmanager
def _unzipping(path: Path) -> Iterator[None]:
    try:
        yield
    except _DAMAGED as error:
        raise InputError(f"{path}: cannot be unpacked ({error}); copy or pack it again") from None


def _is_hidden(parts: tuple[str, ...]) -> bool:
    return any(part.startswith(".") or part == "__MACOSX" for part in parts)
