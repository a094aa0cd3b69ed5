"""One GTFS-Realtime message, from its bytes."""

import gzip
import io
import re
import zlib
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from google.protobuf.message import DecodeError
from google.protobuf.unknown_fields import UnknownFieldSet
from google.transit.gtfs_realtime_pb2 import FeedMessage

from dayweave.errors import InputError
from dayweave.formats.text import legible, read_bytes

Message = Any  # of the bindings, whose fields depend on their version

MOST_MEGABYTES = 64
LAST_TIME = 2**37  # POSIX, some thousands of years from now
# A trip's relationships to the timetable, by number, since older bindings lack some names.
SCHEDULED, EXTRA, UNSCHEDULED, CANCELED = range(4)  # EXTRA is the specification's ADDED
REPLACEMENT, DUPLICATED, DELETED, NEW = range(5, 9)

_RELATIONSHIP_FIELD = 4
_GZIP = b"\x1f\x8b"
_TIME = re.compile(r"\s*(\d{1,3}):([0-5]\d)(?::([0-5]\d))?\s*", re.ASCII)


class Snapshot(NamedTuple):
    """`time` is POSIX: the header's, else that of the latest trip update, else None."""

    message: Message
    time: int | None

    def entities(self, kind: str) -> Iterator[Message]:
        """Those that hold a `trip_update`, or an `alert`."""
        return (entity for entity in self.message.entity if entity.HasField(kind))


def read_snapshot(path: Path) -> Snapshot:
    """From a file, which may be gzipped."""
    return parse(read_bytes(path, MOST_MEGABYTES), legible(str(path)))


def parse(data: bytes, origin: str) -> Snapshot:
    """From bytes, which may be gzipped. Errors name their `origin`."""
    data = unzipped(data, origin)
    message = FeedMessage()
    try:
        message.ParseFromString(data)
    except (DecodeError, UnicodeDecodeError):
        message.Clear()
    if not message.header.HasField("gtfs_realtime_version"):
        raise InputError(
            f"{origin}: is not GTFS-Realtime ({_instead(data)}); "
            "give the feed's trip updates or alerts as protocol buffers"
        )
    time = message.header.timestamp or max(
        (entity.trip_update.timestamp for entity in message.entity), default=0
    )
    if time > LAST_TIME:
        raise InputError(
            f"{origin}: timestamp: {time} is not in seconds since 1970; tell the feed's publisher"
        )
    return Snapshot(message=message, time=time or None)


def unzipped(data: bytes, origin: str) -> bytes:
    """The bytes themselves, or what they unpack to, within the limit on size."""
    if data.startswith(_GZIP):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_MEGABYTES * 2**20 + 1)
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise InputError(f"{origin}: cannot be unpacked; fetch it again") from None
    check_size(len(data), origin)
    return data


def check_size(size: int, origin: str) -> None:
    """Refuse a snapshot of so many bytes, if that is too many."""
    if size > MOST_MEGABYTES * 2**20:
        raise InputError(
            f"{origin}: is over the limit of {MOST_MEGABYTES} MB for a snapshot; "
            "check that it is the live feed"
        )


def _instead(data: bytes) -> str:
    beginning = data[:100].lstrip(b"\xef\xbb\xbf \t\r\n")
    looks = {b"<": "a web page or XML", b"{": "JSON", b"PK": "a zip file", b"header": "text"}
    like = next((name for start, name in looks.items() if beginning.startswith(start)), None)
    return f"it looks like {like}" if like else "it is damaged" if data else "it is empty"


def relationship_of(descriptor: Message) -> int:
    """A trip's. Bindings that lack its name keep it among the unknown fields."""
    if not descriptor.HasField("schedule_relationship"):
        for field in UnknownFieldSet(descriptor):
            if field.field_number == _RELATIONSHIP_FIELD and isinstance(field.data, int):
                return field.data
    return int(descriptor.schedule_relationship)


def day_of(text: str) -> int | None:
    """A `start_date` as its ordinal, if it can be read."""
    try:
        day = date.fromisoformat(text.strip())
    except (TypeError, ValueError):
        return None
    return day.toordinal() if 1970 <= day.year < 9999 else None


def seconds_of(text: str) -> int | None:
    """A `start_time` as seconds of the service day, if it can be read."""
    match = _TIME.fullmatch(text_of(text))
    return 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0) if match else None


def text_of(value: str | bytes) -> str:
    """A string field, which the bindings give as bytes if it is not UTF-8."""
    return value if isinstance(value, str) else value.decode("cp1252", errors="replace")
