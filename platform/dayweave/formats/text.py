"""The one place where people's files become text, and where files are written for them."""

import gzip
import io
import os
import re
import stat
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from dayweave.errors import InputError
from dayweave.formats.encodings import Decoder, wide_encoding

File = str | os.PathLike[str]

_GZIP = b"\x1f\x8b"
_PIECE = 2**24


@contextmanager
def reading(path: Path) -> Iterator[IO[bytes] | gzip.GzipFile]:
    """A file to read bytes from, unpacked if it is gzipped."""
    try:
        with path.open("rb") as file:
            yield gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP) else file
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: cannot be unpacked ({error}); copy or pack it again") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None


def read_bytes(path: Path, most_megabytes: int) -> bytes:
    """What a file holds, which may be so large once it is unpacked."""
    limit = most_megabytes * 2**20
    data = io.BytesIO()
    with reading(path) as file:
        is_large = path.stat().st_size > limit
        while not is_large and (piece := file.read(_PIECE)):
            data.write(piece)
            is_large = data.tell() > limit
    if is_large:
        raise InputError(
            f"{path}: is over the limit of {most_megabytes} MB for this kind of file; "
            "check the path"
        )
    return data.getvalue()


def read_text(path: Path, most_megabytes: int) -> str:
    """A file's text with plain line ends and spaces, whichever way an editor or a spreadsheet saved
    it.
    """
    return as_text(read_bytes(path, most_megabytes), path)


def as_text(data: bytes, path: Path) -> str:
    """The same, of a file that has been read."""
    is_binary = b"\0" in data and not wide_encoding(data)
    text = "\0" if is_binary else Decoder(lambda: [data]).text(data, str(path))
    if "\0" in text or (wide_encoding(data) and "\ufffd" in text):
        raise InputError(f"{path}: is not a text file; save it as UTF-8 text")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").rstrip("\x1a")


def keep_apart(source: File, *outputs: File | None) -> None:
    """Refuse to write a result over what it is made from."""
    for output in outputs:
        if (
            output
            and Path(output).exists()
            and Path(source).exists()
            and Path(output).samefile(source)
        ):
            raise InputError(f"{output}: is the input, which would be lost; name another file")


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """A draft that takes the place of `path` once it is whole, so that a failure leaves an earlier
    file as it was.

    The draft of a file that exists is private, and takes that file's permissions at the end.
    """
    target = Path(os.path.realpath(path))
    special = path.exists() and not path.is_file()
    draft = path if special else target.with_name(f".{os.getpid()}.{target.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        earlier = target.stat() if target.is_file() else None
        if earlier:
            draft.unlink(missing_ok=True)
            draft.touch(mode=0o600, exist_ok=False)
        yield draft
        if earlier:
            _pass_on_permissions(earlier, draft)
        if not special:
            draft.replace(target)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror or error}); choose another place"
        ) from None
    finally:
        if not special and os.path.lexists(draft):
            draft.unlink()


def _pass_on_permissions(earlier: os.stat_result, draft: Path) -> None:
    mode = stat.S_IMODE(earlier.st_mode)
    if hasattr(os, "chown"):
        with suppress(PermissionError):  # only the superuser can give a file away
            os.chown(draft, earlier.st_uid, -1)
        try:
            os.chown(draft, -1, earlier.st_gid)
        except PermissionError:
            mode &= ~stat.S_IRWXG  # what one group was allowed is not for another
    draft.chmod(mode)


def legible(text: str) -> str:
    """Text that may hold file names, with their bytes that are not UTF-8 read as Windows-1252.

    Python keeps such bytes as lone surrogates, which can be neither stored nor written.
    """

    def character(match: re.Match[str]) -> str:
        byte = ord(match[0]) - 0xDC00
        if not 0x80 <= byte <= 0xFF:
            return "\N{REPLACEMENT CHARACTER}"
        return bytes([byte]).decode("cp1252", errors="backslashreplace")

    return re.sub("[\ud800-\udfff]", character, text)
