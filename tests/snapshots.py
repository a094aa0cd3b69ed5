"""GTFS-Realtime snapshots for tests, written as dicts. Times are on `sketch.TUESDAY`, in UTC."""

from datetime import UTC, datetime, timedelta

from google.protobuf.json_format import ParseDict
from google.transit.gtfs_realtime_pb2 import FeedMessage


def moment(time, days=0):
    """The POSIX time of `H:MM`."""
    hours, minutes = map(int, time.split(":"))
    later = timedelta(days=days, hours=hours, minutes=minutes)
    return int((datetime(2030, 6, 11, tzinfo=UTC) + later).timestamp())


def stop(name=None, late=None, at=None, **more):
    """A stop time update, so many minutes `late` or `at` a time. `name` may be a stop_sequence."""
    event = {} if late is None else {"delay": 60 * late}
    event |= {} if at is None else {"time": moment(at)}
    where = {"stop_id" if isinstance(name, str) else "stop_sequence": name}
    return where | ({"arrival": event, "departure": event} if event else {}) | more


def skipped(name):
    return stop(name, schedule_relationship="SKIPPED")


def update(trip, *stops, kind="SCHEDULED", **more):
    """A trip update. `trip` is an id or a descriptor."""
    descriptor = {"trip_id": trip} if isinstance(trip, str) else trip
    descriptor = descriptor | {"schedule_relationship": kind}
    return {"trip_update": {"trip": descriptor, "stop_time_update": list(stops), **more}}


def alert(*selectors, effect="NO_SERVICE", during=None, text="Works"):
    """`during` is two times."""
    periods = [{"start": moment(during[0]), "end": moment(during[1])}] if during else []
    facts = {"informed_entity": list(selectors), "effect": effect, "active_period": periods}
    return {"alert": facts | {"header_text": {"translation": [{"text": text}]}}}


def message(*entities, time="7:00", days=0, **header):
    header |= {"gtfs_realtime_version": "2.0", "timestamp": moment(time, days) if time else 0}
    numbered = [{"id": str(number)} | each for number, each in enumerate(entities)]
    return ParseDict({"header": header, "entity": numbered}, FeedMessage())


def packed(*entities, **header):
    return message(*entities, **header).SerializeToString()
