import pytest

import dayweave
from dayweave.formats.encodings import chosen
from dayweave_loaders.gtfs.files import Feed


@pytest.fixture
def feed(tmp_path):
    def feed(**tables):
        for name, data in ({"stop_times": "trip_id"} | tables).items():
            (tmp_path / f"{name}.txt").write_bytes(data.encode() if isinstance(data, str) else data)
        return Feed(tmp_path, "feed")

    return feed


def values(feed, table, *columns):
    return feed.table(f"{table}.txt", columns).rows()


@pytest.mark.parametrize(
    "text",
    [
        'stop_name, stop_lon\n "Alder, North" , -3.5\n',
        'stop_lon,\tstop_name\r\n-3.5,\t"Alder, North"\r\n',
        "stop_name;stop_lon\nAlder, North;-3,5\n",
        'sep=;\nstop_name; stop_lon\n"Alder, North"; "−3,5"\n',
        "stop_name\tstop_lon\nAlder, North\t–3.5",
    ],
)
def test_separators_padding_and_signs(text, feed):
    assert values(feed(stops=text), "stops", "stop_name", "stop_lon") == [("Alder, North", "-3.5")]


def test_quotes_inside_a_name_stay(feed):
    text = 'stop_id,stop_name\na, "School, ""Oak"""\nb,"Hall, "" , "" x"\nc,Stray"\n'
    assert values(feed(stops=text), "stops", "stop_name") == [
        ('School, "Oak"',),
        ('Hall, " , " x',),
        ("Stray",),
    ]


@pytest.mark.parametrize("date", ["45090", "13/06/2023", "6/13/2023", "2023/06/13", "20230613.0"])
def test_dates_from_a_spreadsheet(date, feed, caplog):
    assert values(feed(calendar_dates=f"date\n{date}"), "calendar_dates", "date") == [("20230613",)]
    assert f"'{date}' was read as 20230613" in caplog.text


def test_a_date_that_could_be_either_is_refused(feed):
    with pytest.raises(dayweave.InputError, match=r"calendar_dates.txt: '01/02/2024' could"):
        values(feed(calendar_dates="date\n01/02/2024"), "calendar_dates", "date")


def test_times_from_a_spreadsheet(feed):
    text = "arrival_time\n0.340625\n1.25\n8:10:45 PM\n1900-01-01 01:10:00\n8:10:00\nsoon"
    assert [time for (time,) in values(feed(stop_times=text), "stop_times", "arrival_time")] == [
        "08:10:30",
        "30:00:00",
        "20:10:45",
        "25:10:00",
        "8:10:00",
        "soon",
    ]


def test_one_code_page_serves_a_whole_feed(feed, caplog):
    found = feed(
        routes="route_short_name\n7Б".encode("cp1251"),
        stops="stop_name\n Западная\n Вокзальная площадь".encode("cp1251"),
        agency="agency_name\n Трамвай",
    )
    assert values(found, "routes", "route_short_name") == [("7Б",)]
    assert values(found, "agency", "agency_name") == [("Трамвай",)]
    assert "routes.txt, line 2: not UTF-8, so read as Windows-1251" in caplog.text


def test_a_feed_in_a_named_encoding(feed):
    with chosen("cp1257"):
        found = feed(stops="stop_name\nRīga".encode("cp1257"))
    assert values(found, "stops", "stop_name") == [("Rīga",)]


def test_a_real_western_feed(shared_data):
    found = Feed(shared_data / "gtfs" / "region-nord-v2", "nord")
    raw = (found.path / "stops.txt").read_text("cp1252")
    assert all(name in raw for (name,) in values(found, "stops", "stop_name"))
