"""An archive of GTFS-Realtime snapshots as observed running."""

import gzip
from zoneinfo import ZoneInfo

import pytest
from google.transit.gtfs_realtime_pb2 import FeedMessage, TripDescriptor

from dayweave.errors import InputError
from dayweave_loaders.observed import read_observed
from shuttle import MONDAY, cancelled, railway, seen, stamp, timetable_of


@pytest.fixture(scope="module")
def timetable(tmp_path_factory):
    return timetable_of(railway(tmp_path_factory.mktemp("feed")))


def snapshot(minute, **trips):
    """A trip is its minutes late by stop, with None for a skipped one; or None, if cancelled."""
    message = FeedMessage()
    message.header.gtfs_realtime_version = "2.0"
    moment = stamp(MONDAY, minute).replace(tzinfo=ZoneInfo("Europe/Berlin"))
    message.header.timestamp = int(moment.timestamp())
    for trip, stops in trips.items():
        update = message.entity.add(id=trip).trip_update
        update.trip.trip_id = trip
        if stops is None:
            update.trip.schedule_relationship = TripDescriptor.CANCELED
        for stop, late in (stops or {}).items():
            call = update.stop_time_update.add(stop_id=stop)
            if late is None:
                call.schedule_relationship = call.SKIPPED
            else:
                call.departure.delay = 60 * late
    return message.SerializeToString()


def test_the_last_report_counts_unless_it_looks_far_ahead(timetable, tmp_path, caplog):
    # t0 is due at 360, 370, 380 and 390, t1 a quarter of an hour later, and so on.
    files = {
        "z/first.pb": snapshot(359, t0={"a": 1}, t1=None, t2=None),
        "a/b/second.pb.gz": gzip.compress(snapshot(371, t0={"b": 3}, t1={"a": 0, "b": None})),
        "third": snapshot(385, t0={"c": 6}, t1={"b": None, "c": 1}, ghost={"a": 1}),
        "a/again.pb": snapshot(386, t0={"c": 7}),
        "a/last.pb": snapshot(391, t2=None, t19=None),
        "a/cut.pb": snapshot(391, t0={"c": 50})[:-3],
        "notes.txt": b"Kept every few minutes.",
    }
    for name, data in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(data)
    observed = read_observed(tmp_path, timetable)
    assert {call[1:]: late for call, late in seen(observed, timetable).items()} == {
        ("t0", "a"): 1,
        ("t0", "b"): 3,
        ("t0", "c"): 7,
        ("t1", "a"): 0,
        ("t1", "b"): None,
    }
    # t1 ran after all, and the archive ends long before t19.
    assert cancelled(observed, timetable) == {(MONDAY, "t2")}
    assert observed.left_out == {"no more than a prediction": 3, "an update of an unknown trip": 1}
    assert "Passed over 2 of 7 files" in caplog.text


def test_a_folder_of_other_things_or_no_timetable_is_an_error(timetable, tmp_path):
    (tmp_path / "photo.jpg").write_bytes(b"\xff\xd8\xff")
    with pytest.raises(InputError, match="neither a table of stop visits nor a GTFS-Realtime"):
        read_observed(tmp_path, timetable)
    with pytest.raises(InputError, match="name a city"):
        read_observed(tmp_path, None)
