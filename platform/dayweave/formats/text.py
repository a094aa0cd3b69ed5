"""The one place where people's files become text, and where files are written for them."""

import codecs
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from dayweave.errors import InputError
from dayweave.progress import log

File = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, most_megabytes: int) -> str:
    """A file's text with plain line ends and spaces, whichever way an editor or a spreadsheet saved
    it.
    """
    limit = most_megabytes * 2**20
    try:
        with path.open("rb") as file:
            raw = b"" if (large := path.stat().st_size > limit) else file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    if large or len(raw) > limit:
        raise InputError(
            f"{path}: is over the limit of {most_megabytes} MB for this kind of file; "
            "check the path"
        )
    try:
        text = _decode(raw, path)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"{path}: is not a text file; save it as UTF-8 text")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").rstrip("\x1a")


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


def _decode(raw: bytes, path: Path) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding)
    if raw[:200].count(0) * 3 > len(raw[:200]):
        return raw.decode("utf-16-be" if raw[0] == 0 else "utf-16-le")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError as error:
        text = raw.decode("cp1252")
        line = raw.count(b"\n", 0, error.start) + 1
        log.warning(
            "%s, line %d: not UTF-8, so read as Windows-1252; if names look wrong, save as UTF-8",
            path,
            line,
        )
        return text
