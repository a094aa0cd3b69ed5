"""Time zones, the nights when clocks change, and dates that have only the night before's trips."""

from dataclasses import replace
from datetime import date
from itertools import permutations

import pytest

import dayweave
import sketch
from dayweave.choice_set.personalise import personalise
from dayweave.city.calendar import service_date
from dayweave.city.clocks import timezone_of
from dayweave.model.clock import clock, parse_time
from dayweave.model.settings import Settings
from dayweave.planning.journey import trip

STOPS = {"a": 0, "b": 30_000}
FORWARD = date(2030, 3, 31)  # Berlin's clocks go from 02:00 to 03:00
BACK = date(2030, 10, 27)  # from 03:00 to 02:00
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
SATURDAYS = WEEK + "s,0,0,0,0,0,1,0,20300101,20301231"
SUNDAYS = WEEK + "s,0,0,0,0,0,0,1,20300101,20301231"


def zoned(folder, zone, *trips, places=STOPS, **tables):
    named = {f"t{number}": text for number, text in enumerate(trips)}
    agency = f"agency_name,agency_timezone\nHeron,{zone}"
    return sketch.feed(folder, places, named, agency=agency, **tables)


def stops_in(**zones):
    rows = ("{0},{lat},{lon},{1}".format(s, zones[s], **sketch.at(x)) for s, x in STOPS.items())
    return "\n".join(["stop_id,stop_lat,stop_lon,stop_timezone", *rows])


def ride(town, day, depart):
    found = trip(
        town, ("a", "b"), "transit", service_date(town, day), parse_time(depart), Settings()
    )
    return found["steps"][0]["start"], found["arrive"], found["minutes"]


def planned(town, day):
    """The times of the rides from a to b in a personal network."""
    visit = {"id": "visit", "at": "b", "minutes": 10}
    person = dayweave.Traveller(home="a", day=("00:00", "12:00"), activities=[visit])
    network, _ = personalise(town, person, Settings(), service_date(town, day))
    return [(clock(t[0][1]), clock(t[-1][0])) for line in network.lines for t in line.trips()]


@pytest.mark.parametrize(
    ("calendar", "listed", "day", "depart", "times", "minutes"),
    [
        (SATURDAYS, "a 27:30, b 27:50", FORWARD, "03:10", ("04:30", "04:50"), 100),
        (SATURDAYS, "a 25:50, b 26:10", FORWARD, "01:40", ("01:50", "03:10"), 30),
        # Sunday's times count from 23:00 on Saturday.
        (SUNDAYS, "a 1:30, b 1:50", FORWARD, "00:20", ("00:30", "00:50"), 30),
        (SUNDAYS, "a 8:00, b 8:20", FORWARD, "01:00", ("08:00", "08:20"), 380),
        (SATURDAYS, "a 28:30, b 28:50", BACK, "03:10", ("03:30", "03:50"), 40),
        (SATURDAYS, "a 27:30, b 27:50", BACK, "01:50", ("02:30", "02:50"), 120),
        # Sunday's times count from 01:00.
        (SUNDAYS, "a 0:30, b 0:50", BACK, "01:00", ("01:30", "01:50"), 50),
        (SATURDAYS, "a 24:20, b 24:40", BACK, "00:10", ("00:20", "00:40"), 30),
    ],
)
def test_when_clocks_change(tmp_path, calendar, listed, day, depart, times, minutes):
    town = sketch.city(None, zoned(tmp_path, "Europe/Berlin", listed, calendar=calendar))[0]
    assert ride(town, day, depart) == (*times, minutes)
    assert planned(town, day) == [times]


def test_a_ride_through_the_repeated_hour(tmp_path, caplog):
    feed = zoned(tmp_path, "Europe/Berlin", "a 26:50, b 27:10", calendar=SATURDAYS)
    town = sketch.city(None, feed)[0]
    assert ride(town, BACK, "02:40") == ("02:50", "02:10", 30)
    assert "show 02:40 twice" in caplog.text
    assert planned(town, BACK) == [("02:50", "02:50")]
    assert "from 03:00 to 02:00" in caplog.text


def test_sundays_first_trip_runs_on_saturday_when_clocks_go_forward(tmp_path):
    town = sketch.city(None, zoned(tmp_path, "Europe/Berlin", "a 0:30, b 0:50", calendar=SUNDAYS))[
        0
    ]
    assert ride(town, date(2030, 3, 30), "23:00") == ("23:30", "23:50", 50)


def test_a_date_with_only_the_night_befores_trips(tmp_path, caplog):
    town = sketch.city(None, zoned(tmp_path, "UTC", "a 25:00, b 25:20", calendar=SATURDAYS))[0]
    sunday = date(2030, 6, 9)
    assert ride(town, sunday, "00:50") == ("01:00", "01:20", 30)
    assert planned(town, sunday) == [("01:00", "01:20")]
    assert caplog.text.count("no service of its own") == 1
    with pytest.raises(dayweave.InputError, match="Nothing runs"):
        service_date(town, date(2030, 6, 10))


@pytest.mark.parametrize(
    ("zone", "listed", "day"),
    [
        ("UTC", "a 6:10, b 6:30", date(2030, 6, 9)),
        ("UTC", "a 7:10, b 7:30", date(2030, 1, 13)),
        ("Asia/Kolkata", "a 11:40, b 12:00", date(2030, 6, 9)),
        ("America/Los_Angeles", "a 23:10, b 23:30", date(2030, 6, 10)),  # on Monday here
        ("America/New_York", "a 3:10, b 3:30", date(2030, 3, 17)),  # in summer time before Berlin
    ],
)
def test_each_feed_keeps_its_own_zone(tmp_path, zone, listed, day):
    coach = zoned(tmp_path / "coach", zone, listed, calendar=SUNDAYS)
    local = zoned(tmp_path / "local", "Europe/Berlin", "b 13:00, a 13:20", "b 14:00, a 14:20")
    for feeds in permutations([coach, local]):
        town = sketch.city(None, *feeds)[0]
        assert town.timetable.timezone == "Europe/Berlin"
        assert ride(town, day, "08:00") == ("08:10", "08:30", 30)
        assert planned(town, day) == [("08:10", "08:30")]


def test_stop_timezone_sets_the_clock_of_the_mapped_end(tmp_path):
    stops = stops_in(a="", b="Europe/Helsinki")
    feed = zoned(tmp_path / "feed", "Europe/Stockholm", "a 8:00, b 8:20", stops=stops)
    for x, zone in ((0, "Europe/Stockholm"), (30_000, "Europe/Helsinki")):
        drawn = sketch.Map()
        drawn.street((x - 100, 0), (x + 100, 0))
        assert sketch.city(drawn.write(tmp_path), feed)[0].timetable.timezone == zone


def test_the_land_decides_before_the_amount_of_service(tmp_path):
    paris = "stop_id,stop_lat,stop_lon\na,48.85,2.35\nb,48.86,2.36"
    trips = "a 8:00, b 8:20", "a 9:00, b 9:20"
    coach = zoned(tmp_path / "coach", "Europe/London", *trips, stops=paris)
    local = zoned(tmp_path / "local", "Europe/Brussels", trips[0], stops=paris)
    assert sketch.city(None, coach, local)[0].timetable.timezone == "Europe/Brussels"


@pytest.mark.parametrize(("zone", "words"), [("", "no time zone"), ("Mars/Base", "'Mars/Base'")])
def test_a_zone_that_is_not_known_is_the_citys(tmp_path, caplog, zone, words):
    odd = zoned(tmp_path / "odd", zone, "a 8:10, b 8:30")
    town, dropped = sketch.city(None, odd, zoned(tmp_path / "b", "europe/berlin", "b 9:00, a 9:20"))
    assert dropped == {"agency time zones that are blank or unknown": 1}
    assert words in caplog.text
    assert town.timetable.timezone == "Europe/Berlin"
    assert ride(town, sketch.TUESDAY, "08:00") == ("08:10", "08:30", 30)


def test_a_city_from_an_earlier_release_has_the_zone_of_most_trips(tmp_path):
    coach = zoned(tmp_path / "coach", "UTC", "a 6:10, b 6:30")
    local = zoned(tmp_path / "local", "Europe/Berlin", "b 13:00, a 13:20", "b 14:00, a 14:20")
    timetable = sketch.city(None, coach, local)[0].timetable
    assert timezone_of(replace(timetable, timezone="")).key == "Europe/Berlin"


def test_the_summary_names_the_zone_and_streets_need_no_service(cli, name, tmp_path):
    feed = zoned(tmp_path, "Europe/Berlin", "a 8:00, b 8:20")
    assert "Europe/Berlin" in cli("city", "load", name, "--gtfs", feed)[1]
    for mode in ("walk", "bike", "car"):
        ends = "--from", "a", "--to", "b"
        assert cli("trip", name, *ends, "--mode", mode, "--date", "2040-01-01")[0] == 0
