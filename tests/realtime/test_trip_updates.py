"""Trip updates, matched to a timetable."""

import gzip
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import sketch
from dayweave import InputError
from dayweave.city.live import ADDED, NOT_KNOWN, PROPAGATED, STATED
from dayweave.realtime.matching import live_runs, match_updates
from dayweave.realtime.snapshot import parse, read_snapshot
from dayweave_loaders.gtfs import read_gtfs
from snapshots import message, moment, packed, skipped, stop, update

STOPS = {"a": 0, "b": 2000, "c": 4000, "d": 6000, "e": 8000}
TRIPS = {
    "day": "a 8:00, b 8:10, c 8:20, d 8:30, e 8:40",
    "loop": "a 9:00, b 9:10, c 9:20, a 9:30",
    "night": "a 23:50, b 24:10, c 24:40",
    "exact": "a 6:00, b 6:10",
    "often": "c 6:00, d 6:10",
}
FREQUENCIES = (
    "trip_id,start_time,end_time,headway_secs,exact_times\n"
    "exact,06:00:00,10:00:00,1800,1\noften,06:00:00,10:00:00,600,0"
)
TUESDAY = sketch.TUESDAY.toordinal()


def timetable_of(*feeds):
    return read_gtfs(feeds, Counter(), None)


@pytest.fixture(scope="module")
def timetable(tmp_path_factory):
    folder = tmp_path_factory.mktemp("feed")
    return timetable_of(sketch.feed(folder, STOPS, TRIPS, frequencies=FREQUENCIES))


def runs(timetable, *entities, **header):
    return live_runs(timetable, parse(packed(*entities, **header), "test"))


def fates(timetable, *entities, **header):
    snapshot = parse(packed(*entities, **header), "test")
    return [match.fate for match in match_updates(timetable, snapshot)]


def late(run, part=1):
    """The minutes at each call."""
    return ((run.times - run.scheduled)[:, part] / 60).tolist()


NO_DATA = {"schedule_relationship": "NO_DATA"}


@pytest.mark.parametrize(
    ("entity", "minutes"),
    [
        (update("day", stop("b", 5)), [0, 5, 5, 5, 5]),
        (update("day", stop("b", 5), stop("d", 1)), [0, 5, 5, 1, 1]),
        (update("day", stop("b", 5, at="8:12")), [0, 2, 2, 2, 2]),
        (update("day", stop("b", 5), stop("d", **NO_DATA)), [0, 5, 5, 0, 0]),
        (update("day", stop("b", 5), skipped("c")), [0, 5, 5, 5, 5]),
        (update("day", stop("d", 1), delay=240), [4, 4, 4, 1, 1]),
        (update("day", stop(2, -2)), [0, 0, -2, -2, -2]),
        (update("day", stop("c", 3, stop_sequence=0)), [0, 0, 3, 3, 3]),
        (update("day", stop("d", 1), stop("b", 5)), [0, 5, 5, 1, 1]),
        # A time that is stated holds back those before it that are not, and those after it.
        (update("day", stop("a", 25), stop("d", 0)), [25, 15, 5, 0, 0]),
        (update("day", stop("a", 15), stop("b", 0)), [15, 5, 0, 0, 0]),
        # A time in milliseconds gives way to the delay.
        (update("day", stop("d", departure={"time": 2**41, "delay": 60})), [0, 0, 0, 1, 1]),
        (update("loop", stop("a", 2)), [2, 2, 2, 2]),
        (update("loop", stop("a", 2, stop_sequence=3)), [0, 0, 0, 2]),
        (update("loop", stop("c", 1), stop("a", 2)), [0, 0, 1, 2]),
        (update("loop", stop("a", at="9:33")), [0, 0, 0, 3]),
        (update("loop", stop("a", at="9:20"), stop("b", at="9:31")), [20, 21, 21, 21]),
    ],
)
def test_delays_along_a_trip(timetable, entity, minutes):
    (run,) = runs(timetable, entity)
    assert late(run) == minutes


def test_how_each_call_is_known(timetable):
    (run,) = runs(timetable, update("day", stop("b", 5), skipped("c"), stop("e", **NO_DATA)))
    assert run.known.tolist() == [NOT_KNOWN, STATED, PROPAGATED, PROPAGATED, NOT_KNOWN]
    assert run.is_skipped.tolist() == [False, False, True, False, False]


def test_an_arrival_or_a_departure_alone(timetable):
    stops = stop("b", arrival={"delay": 120}), stop("d", departure={"delay": 300})
    (run,) = runs(timetable, update("day", *stops))
    assert (late(run, 0), late(run, 1)) == ([0, 2, 2, 2, 5], [0, 2, 2, 5, 5])


def test_sequences_are_the_feeds_own(tmp_path):
    rows = [f"t,{10 * n},{name},8:0{n}:00,8:0{n}:00" for n, name in enumerate("abc", 1)]
    stop_times = "\n".join(["trip_id,stop_sequence,stop_id,arrival_time,departure_time", *rows])
    own = timetable_of(sketch.feed(tmp_path, STOPS, {"t": "a 8:01"}, stop_times=stop_times))
    assert late(runs(own, update("t", stop(20, 4)))[0]) == [0, 4, 4]
    assert fates(own, update("t", stop(2, 4))) == ["unmatched"]
    older = replace(own, sequences=np.empty(0, np.int32))
    assert late(runs(older, update("t", stop(2, 4)))[0]) == [0, 4, 4]
    assert late(runs(older, update("t", stop(0, 1), stop(2, 4)))[0]) == [1, 1, 4]


@pytest.mark.parametrize(
    ("entity", "time", "days_later"),
    [
        (update("night", stop("c", 3)), "0:20", -1),
        (update("night", stop("c", 3)), "23:00", 0),
        (update("night", kind="CANCELED"), "6:00", 0),
        (update("day", kind="CANCELED"), "23:00", 1),
        (update({"trip_id": "night", "start_date": "20300611"}, stop("c", 3)), "0:20", 0),
        (update({"trip_id": "night", "start_date": "20300611"}, stop("c", at="0:43")), "0:20", -1),
    ],
)
def test_the_service_day(timetable, entity, time, days_later):
    (run,) = runs(timetable, entity, time=time)
    assert run.day == TUESDAY + days_later


def test_times_count_from_noon_in_the_feeds_zone(tmp_path):
    agency = "agency_name,agency_timezone\nA,Europe/Paris"
    paris = timetable_of(sketch.feed(tmp_path, STOPS, TRIPS, agency=agency))
    assert late(runs(paris, update("day", stop("a", at="6:03")))[0])[0] == 3
    # Clocks go back on 27 October, so 08:00 is an hour later in UTC.
    entity = update("day", stop("a", departure={"time": moment("7:03", days=138)}))
    assert late(runs(paris, entity, days=138)[0])[0] == 3


def test_trips_that_repeat(timetable):
    def leaves(*entities):
        return [run.times[0, 1] / 60 for run in runs(timetable, *entities)]

    def at(trip, start, *stops, **more):
        return update({"trip_id": trip, "start_time": start}, *stops, **more)

    assert leaves(at("exact", "07:30:00", stop("a", 2))) == [452]
    assert leaves(update("exact", stop("b", at="7:44"))) == [450]
    assert fates(timetable, at("exact", "07:31:00"), update("exact", delay=60)) == ["unmatched"] * 2
    both = [at("often", start, delay=60, kind="UNSCHEDULED") for start in ("7:08:00", "7:13:00")]
    assert (leaves(*both), fates(timetable, *both)) == ([429, 434], ["applied", "added"])


def test_by_route_direction_and_start(tmp_path):
    trips = "trip_id,route_id,service_id,direction_id\nup,up,s,0\ndown,up,s,1"
    times = {"up": "a 8:00, b 8:10", "down": "b 8:00, a 8:10"}
    own = timetable_of(sketch.feed(tmp_path, STOPS, times, trips=trips))
    descriptor = {"route_id": "up", "start_time": "08:00:00"}
    (run,) = runs(own, update(descriptor | {"direction_id": 1}, delay=60))
    assert own.trip_id[run.trip] == "down"
    assert fates(own, update(descriptor, delay=60)) == ["unmatched"]


def test_what_comes_of_each_update(timetable):
    long_ago = moment("6:00")
    expected = [
        ("ignored", update("day", delay=60)),
        ("applied", update("day", delay=120, timestamp=moment("6:58"))),
        ("stale", update("loop", delay=60, timestamp=long_ago)),
        ("cancelled", update("night", kind="CANCELED", timestamp=long_ago)),
        ("ignored", update("loop", kind="CANCELED") | {"is_deleted": True}),
        ("unmatched", update("other", delay=60)),
        ("unmatched", update("loop", stop("e", 3))),
        ("unmatched", update({"trip_id": "loop", "start_date": "20310101"}, delay=60)),
        ("unmatched", update("new", stop("nowhere", at="8:00"), kind="ADDED")),
    ]
    assert fates(timetable, *(entity for _, entity in expected)) == [fate for fate, _ in expected]


@pytest.mark.parametrize(("number", "fate"), [(7, "cancelled"), (8, "added"), (40, "unmatched")])
def test_relationships_that_the_bindings_may_not_name(timetable, number, fate):
    feed = message(update("day", stop("a", at="8:05"), stop("b", at="8:15")))
    descriptor = feed.entity[0].trip_update.trip
    descriptor.ClearField("schedule_relationship")
    descriptor.MergeFromString(bytes([4 << 3, number]))
    (match,) = match_updates(timetable, parse(feed.SerializeToString(), "test"))
    assert match.fate == fate


def test_added_copied_and_replaced_trips(timetable):
    calls = stop("b", at="9:00"), skipped("c"), stop("e", at="9:20")
    (run,) = runs(timetable, update("new", *calls, kind="ADDED"))
    assert (run.trip, timetable.routes[run.route]["id"]) == (ADDED, "day")
    assert (run.calls[:, 0].tolist(), (run.times[:, 1] / 60).tolist()) == ([1, 4], [540, 560])

    later = {"trip_id": "again", "start_date": "20300611", "start_time": "10:00:00"}
    copy = update("day", stop("d", 2), kind="DUPLICATED", trip_properties=later)
    (run,) = runs(timetable, update("again", *calls, kind="ADDED"), copy)
    assert (run.trip, (run.times[:, 1] / 60).tolist()) == (ADDED, [600, 610, 620, 632, 642])

    gone, instead = runs(timetable, update("day", *calls, kind="REPLACEMENT"))
    assert (gone.is_cancelled, instead.like, len(instead.calls)) == (True, gone.trip, 2)


def test_another_platform(tmp_path):
    stops = "stop_id,stop_lat,stop_lon,parent_station\n" + "\n".join(
        ["a,55,3,", "one,55,3.1,hall", "two,55,3.1,hall", "hall,55,3.1,"]
    )
    own = timetable_of(sketch.feed(tmp_path, {}, {"t": "a 8:00, one 8:10"}, stops=stops))
    assigned = stop(1, 2, stop_time_properties={"assigned_stop_id": "two"})
    for each, name in ((assigned, "two"), (stop("two", 2), "two"), (stop("hall", 2), "one")):
        (run,) = runs(own, update("t", each))
        assert (own.stops[run.calls[1, 0]]["id"], late(run)) == (name, [0, 2])


def test_feeds_whose_ids_clash(tmp_path):
    bus = sketch.feed(tmp_path / "bus", STOPS, dict.fromkeys("123", "a 8:00, b 8:10"))
    rail = sketch.feed(tmp_path / "rail", STOPS, dict.fromkeys("12", "c 8:00, d 8:10"))
    both = timetable_of(bus, rail)
    cancelled = [update(trip, kind="CANCELED") for trip in "23"]
    found = runs(both, update("1", stop("c", 2)), cancelled[0])
    assert [both.routes[run.route]["feed"] for run in found] == ["rail", "rail"]
    assert fates(both, cancelled[0]) == ["unmatched"]
    # The railway has a trip 3 that its timetable lacks.
    of_rail = [update(trip, stop("c", 2)) for trip in "12"]
    assert fates(both, *of_rail, cancelled[1]) == ["applied", "applied", "unmatched"]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "it is empty"),
        (b"<html>Log in</html>", "a web page"),
        (b'{"header": {}}', "JSON"),
        (packed(update("day", delay=60))[:-3], "damaged"),
        (gzip.compress(packed())[:-9], "cannot be unpacked"),
        (packed(days=2_000_000), "not in seconds"),
    ],
    ids=range(6),
)
def test_what_is_no_snapshot(data, words):
    with pytest.raises(InputError, match=f"^feed.pb: .*{words}"):
        parse(data, "feed.pb")


@pytest.mark.parametrize(
    ("agency", "counts"),
    [("caltrain", {"applied": 19}), ("bart", {"applied": 65, "added": 8, "unmatched": 18})],
)
def test_real_snapshots(shared_data, agency, counts):
    folder = shared_data / "realtime" / agency
    own = timetable_of(folder / "gtfs.zip")
    matches = match_updates(own, read_snapshot(folder / "trip-updates.pb"))
    assert Counter(match.fate for match in matches) == counts
    assert all((np.diff(run.times.ravel()) >= 0).all() for each in matches for run in each.runs)
