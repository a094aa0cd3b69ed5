import zipfile
from datetime import date

import pytest

import dayweave
from dayweave.city.calendar import service_date
from dayweave.routing.transit.service import service_on
from sketch import TUESDAY, city, feed

STOPS = {"a": 0, "b": 3000, "c": 9000}
TRIP = {"t": "a 8:00, b 8:10, c 8:30"}


def minutes(*folders):
    """The departures of every trip that runs on the day."""
    service = service_on(city(None, *folders)[0], TUESDAY, 1200)
    return sorted(trip for line in service.patterns for trip in line.times[:, :, 1].tolist())


def test_a_zip_with_a_folder_and_mac_litter(tmp_path):
    with zipfile.ZipFile(tmp_path / "feed.zip", "w") as archive:
        for file in feed(tmp_path / "feed", STOPS, TRIP).iterdir():
            archive.write(file, f"export/{file.name}")
            archive.writestr(f"__MACOSX/export/{file.name}", b"\0\5")
    assert minutes(tmp_path / "feed.zip") == [[480, 490, 510]]


def test_untidy_tables(tmp_path):
    folder = feed(tmp_path, STOPS, TRIP, frequencies="trip_id,start_time,end_time,headway_secs")
    header, *rows = (folder / "stop_times.txt").read_text().splitlines()
    (folder / "stop_times.txt").write_text(
        "\r\n".join([header.replace(",", ", "), *rows[::-1], rows[0]]), "utf-8-sig"
    )
    (folder / "stops.txt").write_text(
        (folder / "stops.txt").read_text().replace("a,a,", "a,Tromsø,"), "cp1252"
    )
    assert minutes(folder) == [[480, 490, 510]]
    assert city(None, folder)[0].timetable.stops[0]["name"] == "Tromsø"


def test_feeds_with_clashing_ids_stay_apart(tmp_path):
    feeds = (
        feed(tmp_path / "one", STOPS, TRIP),
        feed(tmp_path / "two", {"a": 50, "b": 70}, {"t": "b 9:00, a 9:05"}),
    )
    assert minutes(*feeds) == [[480, 490, 510], [540, 545]]
    assert len(city(None, *feeds)[0].timetable.stops) == 5


def test_blank_times_are_filled_by_distance(tmp_path):
    assert minutes(feed(tmp_path, STOPS, {"t": "a 8:00, b, c 8:30"})) == [[480, 490, 510]]


def test_yesterdays_trip_runs_after_midnight(tmp_path):
    dates = "service_id,date,exception_type\ns,20300610,1"
    assert minutes(
        feed(tmp_path, STOPS, {"t": "a 24:10, c 25:00"}, calendar=None, calendar_dates=dates)
    ) == [[10, 60]]


@pytest.mark.parametrize("exact", ["0", "1"])
def test_frequencies(exact, tmp_path):
    table = f"trip_id,start_time,end_time,headway_secs,exact_times\nt,6:00:00,7:00:00,1200,{exact}"
    assert [trip[0] for trip in minutes(feed(tmp_path, STOPS, TRIP, frequencies=table))] == [
        360,
        380,
        400,
    ]


def test_a_broken_trip_is_dropped_and_counted(tmp_path):
    town, dropped = city(
        None,
        feed(tmp_path, STOPS, TRIP | {"back": "a 9:00, b 8:50", "short": "a 9:00, nowhere 9:10"}),
    )
    assert town.timetable.trip_id == ["t"]
    assert (
        dropped["trips that run backwards in time"]
        == dropped["trips with fewer than two stops"]
        == 1
    )


def test_route_types_and_fares(tmp_path):
    tables = {
        "routes": "route_id,route_type\nt,109\nu,700",
        "fare_attributes": "fare_id,price\nrail,3.5\nany,1.2",
        "fare_rules": "fare_id,route_id\nrail,t",
    }
    routes = city(None, feed(tmp_path, STOPS, TRIP | {"u": "a 9:00, b 9:10"}, **tables))[
        0
    ].timetable.routes
    assert [(route["mode"], route["fare"]) for route in routes] == [("train", 3.5), ("bus", 1.2)]


def test_dates(tmp_path):
    town = city(
        None,
        feed(tmp_path, STOPS, TRIP, calendar_dates="service_id,date,exception_type\ns,20300611,2"),
    )[0]
    assert service_date(town, None).weekday() in (1, 2, 3)
    for day in (TUESDAY, date(2031, 1, 1)):
        with pytest.raises(dayweave.InputError, match="2030-01-01 to 2030-12-31"):
            service_date(town, day)


@pytest.mark.parametrize(
    ("tables", "words"),
    [({"stop_times": None}, "no stop_times"), ({"stops": "id,name\n1,x"}, "no column stop_id")],
)
def test_a_feed_that_cannot_be_used(tables, words, tmp_path):
    with pytest.raises(dayweave.InputError, match=words):
        city(None, feed(tmp_path, STOPS, TRIP, **tables))
