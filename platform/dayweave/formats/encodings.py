"""Bytes as text: in the encoding that is marked, else UTF-8, else the one named, else a guess."""

import codecs
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from dayweave.errors import InputError
from dayweave.formats.code_pages import codec_of, guess_code_page, is_encoding
from dayweave.progress import log

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LINES_SAMPLED = 5_000
_BYTES_SAMPLED_OF_A_LINE = 2_000
_STRAY = re.compile("[\udc80-\udcff]")
_WIDE = re.compile("[^\x00-\x7f\udc80-\udcff]")
_NOT_ASCII = re.compile("[^\x00-\x7f]+")
_LETTER_AND_STRAY = re.compile("[À-ž][\udc80-\udcff]|[\udc80-\udcff][À-ž]")
_OF_ONE_SCRIPT = re.compile(
    "[\xa0-\u017f]+|[\u0386-\u03ce]+|[\u0400-\u045f]+|[\u05d0-\u06ff]+|[^\x00-\u07ff]+"
)


class _Choice(NamedTuple):
    is_offered: bool
    encoding: str | None


_NO_CHOICE = _Choice(is_offered=False, encoding=None)
_choice = ContextVar("choice", default=_NO_CHOICE)


@contextmanager
def chosen(encoding: str | None) -> Iterator[None]:
    """For the length of a command that takes `--encoding`: what was given, if anything."""
    if encoding is not None and not is_encoding(encoding):
        raise InputError(
            f"encoding: '{encoding}' is not an encoding; give one such as windows-1250, "
            "windows-1251, shift-jis, gbk or cp949"
        )
    token = _choice.set(_Choice(is_offered=True, encoding=encoding))
    try:
        yield
    finally:
        _choice.reset(token)


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if the data begins like one of those."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data[:200].count(0) * 3 > len(data[:200]):
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return None


class Decoder:
    """Reads the files of one source, such as a feed, with one code page for all that is not UTF-8.

    `samples` gives the files from which to guess it, unless the source `declares` it.
    """

    def __init__(self, samples: Callable[[], Iterable[bytes]], declares: str | None = None) -> None:
        self._samples = samples
        self._named = _choice.get().encoding or declares
        self._reported: set[str] = set()

    @cached_property
    def code_page(self) -> str:
        """The name of the encoding of whatever is not UTF-8."""
        lines = (line for data in self._samples() for line in _lines_not_in_utf8(data))
        return self._named or guess_code_page(b"\n".join(lines))

    def text(self, data: bytes, name: str, first_line: int = 1) -> str:
        """The text of a file, or of a part of it. What had to be assumed is said once a file."""
        if wide := wide_encoding(data):
            return data.decode(wide, "replace")
        data = data.removeprefix(codecs.BOM_UTF8)
        try:
            return data.decode()
        except UnicodeDecodeError as error:
            first = error.start
        place = f"{name}, line {first_line + data.count(10, 0, first)}"
        codec = codec_of(self.code_page)
        if is_mostly_utf8 := _is_mostly_utf8(b"\n".join(_sampled_lines(data))):
            text = "".join(_line_among_utf8(line, codec) for line in io.BytesIO(data))
        elif codec.startswith("cp125"):  # in which no real word passes for UTF-8
            text = "".join(_line_among_code_page(line, codec) for line in io.BytesIO(data))
        else:
            text = data.decode(codec, "replace")
        is_lossy = text.count("\ufffd") > data.count("\ufffd".encode())
        if is_lossy and self._named and not is_mostly_utf8:
            line = first_line + text.count("\n", 0, text.index("\ufffd"))
            raise InputError(
                f"{name}, line {line}: is not in {self._named}; name another encoding with "
                "--encoding, or save it as UTF-8"
            )
        if name not in self._reported and (is_lossy or not self._named) and "\0" not in text:
            self._reported.add(name)
            self._report(place, _word_at(data, first, codec), is_mostly_utf8)
        return text

    def _report(self, place: str, word: str, is_mostly_utf8: bool) -> None:
        what = "UTF-8 but for some bytes, which were" if is_mostly_utf8 else "not UTF-8, so"
        remedy = "add --encoding NAME, or save" if _choice.get().is_offered else "save"
        log.warning(
            "%s: %s read as %s, giving '%s'; if that is wrong, %s it as UTF-8",
            place,
            what,
            self.code_page.upper().replace("WINDOWS", "Windows"),
            word,
            remedy,
        )


def _sampled_lines(data: bytes) -> Iterator[bytes]:
    return islice((line for line in io.BytesIO(data) if not line.isascii()), _LINES_SAMPLED)


def _lines_not_in_utf8(data: bytes) -> Iterator[bytes]:
    if wide_encoding(data):
        return
    lines = (line for line in io.BytesIO(data) if not line.isascii())
    for line in islice((line for line in lines if not _is_mostly_utf8(line)), _LINES_SAMPLED):
        yield line if len(line) < _BYTES_SAMPLED_OF_A_LINE else _cells_not_in_ascii(line)


def _cells_not_in_ascii(line: bytes) -> bytes:
    cells = (cell[0] for cell in re.finditer(rb"[^,;\t\r<>]+", line) if not cell[0].isascii())
    return b",".join(islice(cells, _LINES_SAMPLED))


def _is_mostly_utf8(data: bytes) -> bool:
    """Text in a code page has far more bytes that break UTF-8 than characters that fit it.

    Those that fit by chance, as many in GBK do, stand next to ones that do not.
    """
    text = data.decode(errors="surrogateescape")
    return sum(map(_surely_utf8, _NOT_ASCII.findall(text))) >= len(_STRAY.findall(text))


def _surely_utf8(run: str) -> int:
    """How many of some characters in a row are unlikely to fit UTF-8 by chance."""
    wide = _STRAY.sub("", run)
    if wide == run or _LETTER_AND_STRAY.fullmatch(run):
        return len(wide)
    is_word = _OF_ONE_SCRIPT.fullmatch(wide) and len(wide) >= 2 * (len(run) - len(wide))
    return len(wide) if is_word else 0


def _line_among_utf8(line: bytes, codec: str) -> str:
    text = line.decode(errors="surrogateescape")
    if not _STRAY.search(text):
        return text
    if not _is_mostly_utf8(line):
        return line.decode(codec, "replace")
    return _STRAY.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode(codec, "replace"), text)


def _line_among_code_page(line: bytes, codec: str) -> str:
    try:
        text = line.decode()
        text.encode(codec)
    except UnicodeDecodeError:
        return "".join(_run_among_code_page(run, codec) for run in re.split(rb"([\0-~]+)", line))
    except UnicodeEncodeError:
        return text if len(_WIDE.findall(text)) > 1 else line.decode(codec, "replace")
    return text


def _run_among_code_page(run: bytes, codec: str) -> str:
    """One line may have a name in UTF-8 beside quotes that a word processor curled."""
    text = run.decode(errors="replace")
    is_utf8 = re.fullmatch("[À-ž]+", text) and text.encode(codec, "ignore").decode(codec) == text
    return text if is_utf8 else run.decode(codec, "replace")


def _word_at(data: bytes, position: int, codec: str) -> str:
    """The cell that holds a byte, as it was read."""
    before = re.split(rb'[,;\t\r\n"<>]', data[max(position - 200, 0) : position])[-1]
    after = re.split(rb'[,;\t\r\n"<>]', data[position : position + 40])[0]
    return _line_among_utf8(before + after, codec).strip()[-40:]
