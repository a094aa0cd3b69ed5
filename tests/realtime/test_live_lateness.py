"""What live data leaves uncertain, and what it says of the trips that it does not name."""

import numpy as np
import pytest

import sketch
from dayweave.model.clock import clock
from dayweave.realtime.situation import Situation
from dayweave.realtime.snapshot import parse
from dayweave.uncertainty.days import DayModel
from snapshots import packed, stop, update

STOPS = {"a": 100, "b": 6000, "c": 12_000}
# One line, every quarter of an hour, which takes 20 minutes from stop to stop.
TRIPS = {
    clock(leaves): f"a {clock(leaves)}, b {clock(leaves + 20)}, c {clock(leaves + 40)}"
    for leaves in range(420, 900, 15)
}
ERRANDS = [{"id": name, "at": sketch.at(STOPS[name]), "minutes": 5} for name in "bc"]


@pytest.fixture
def leaving(tmp_path):
    """Gives each trip's real minutes, by stop and day, under its usual minute at `a`."""
    trips = "trip_id,route_id,service_id\n" + "\n".join(f"{trip},r,s" for trip in TRIPS)
    routes = "route_id,route_short_name,route_type\nr,r,3"
    town = sketch.city(None, sketch.feed(tmp_path, STOPS, TRIPS, trips=trips, routes=routes))[0]

    def calls(*updates):
        snapshots = [parse(packed(*updates, time="8:05"), "test")]
        city = Situation(town.timetable, snapshots, sketch.TUESDAY).on(town) if updates else town
        network, person = sketch.personal(city, *ERRANDS, end=sketch.at(12_000))
        days = DayModel(network, person).first_days(0, 4_000, [])
        found = {}
        for line in network.lines:
            times = line.times()[:, -3:, 1, None]
            real = times + days.lateness(line.id, np.arange(len(times)))[:, -3:]
            found |= {int(np.median(each[0])) // 15 * 15: each for each in real}
        return found

    return calls


def test_a_call_that_is_past_is_known_and_later_ones_less_and_less(leaving):
    at_a, at_b, at_c = leaving(update("08:00", stop("a", late=4)))[480]
    assert set(at_a) == {484}
    assert np.median(at_b) == pytest.approx(504, abs=1)
    assert 0 < at_b.std() < at_c.std()
    assert at_b.min() < 504  # it may make up some of its lateness


def test_a_trip_is_as_uncertain_as_ever_where_its_data_ends(leaving):
    no_data = stop("b", schedule_relationship="NO_DATA")
    usual = leaving()[480][1]
    ended = leaving(update("08:00", stop("a", late=0), no_data))[480][1]
    predicted = leaving(update("08:00", stop("a", late=0)))[480][1]
    assert predicted.mean() < ended.mean() == pytest.approx(usual.mean(), abs=0.3)


def test_late_trips_make_the_next_ones_later_and_the_rest_of_the_day_a_little(leaving):
    usual = leaving()
    today = leaving(*(update(trip, stop("a", late=14)) for trip in ("07:15", "07:30", "07:45")))
    soon, hours_on = (today[trip][2].mean() - usual[trip][2].mean() for trip in (495, 780))
    assert soon > hours_on > 0.2
