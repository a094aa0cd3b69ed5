import json

import pytest

import dayweave
from dayweave_loaders.population import Layout, diary, recorded, trip_times
from dayweave_loaders.population.table import read_table
from people import checked, members, outline

HEADER = "id,origin,destination,purpose,mode,depart,arrive\n"


def one(folder, rows, **layout):
    text = "".join(f"p,{row.strip()}\n" for row in rows.split(" / "))
    (person,) = members(folder, HEADER + text, **layout)
    return checked(person), list(person.changes)


@pytest.fixture
def zones(tmp_path):
    points = (f"{zone},51.{zone}{n},-3\n" for zone in (1, 2, 3) for n in range(4))
    (tmp_path / "zones.csv").write_text("zone,lat,lon\n" + "".join(points))
    return tmp_path / "zones.csv"


@pytest.mark.parametrize("back", [("home", "home"), ("work", "gym")], ids=["by trip", "by tour"])
def test_two_tours(back, tmp_path):
    traveller, changes = one(
        tmp_path,
        f"h,w,work,car,08:00,08:20 / w,h,{back[0]},car,16:30,16:50 / "
        f"h,g,gym,walk,19:00,19:10 / g,h,{back[1]},walk,20:10,20:20",
    )
    assert outline(traveller) == [("work", "08:20", 490), ("home", None, 30), ("gym", "19:10", 60)]
    assert (traveller.home, traveller.vehicles, changes) == ("h", ["car"], [])


@pytest.mark.parametrize("order", ["seq", "note"])
def test_a_night_shift_of_over_twelve_hours(order, tmp_path):
    text = f"{order},{HEADER}1,p,h,w,work,,18:30,18:50\n2,p,w,h,home,,07:00,07:20"
    (person,) = members(tmp_path, text)
    assert (outline(checked(person)), person.changes) == ([("work", "18:50", 730)], [])


def test_a_long_day_whose_last_trip_is_listed_first(tmp_path):
    traveller, changes = one(tmp_path, "w,h,home,,20:30,20:50 / h,w,work,,07:00,07:20")
    assert (outline(traveller), changes) == ([("work", "07:20", 790)], [trip_times.REORDERED])


@pytest.mark.parametrize("times", ["departure_time,arrival_time", "start,end"])
def test_a_diary_whose_purposes_are_called_activities(times, tmp_path):
    text = f"id,from,to,activity,{times}\np,h,w,work,8:00,8:20\np,w,h,home,17:00,17:20"
    assert outline(checked(members(tmp_path, text)[0])) == [("work", "08:20", 520)]


def test_a_tour_from_work_returns_to_work(tmp_path):
    traveller, _ = one(
        tmp_path,
        "h,w,work,,8:00,8:20 / w,c,eat,,12:00,12:05 / c,w,eat,,12:45,12:50 / w,h,work,,17:00,17:20",
    )
    assert [(each.id, each.type) for each in traveller.activities] == [
        ("work", None),
        ("eat", None),
        ("work-2", "work"),
    ]


@pytest.mark.parametrize(
    ("times", "unit"),
    [
        ("1290,1310 / 360,380", None),
        ("1290,1310 / 1800,1820", "minutes"),
        ("2130,2150 / 0600,0620", None),
        ("77400,78600 / 108000,109200", None),
        ("21.5,21.8333 / 6,6.3333", None),
        ("21.30,21.50 / 6.00,6.20", None),
        ("0.895833,0.909722 / 0.25,0.263889", None),
        ("45090.895833,45090.909722 / 45091.25,45091.263889", None),
        ("9:30 PM,9:50 PM / 6:00 AM,6:20 AM", None),
        ("2023-06-13 21:30:00,2023-06-13 21:50:00 / 2023-06-14 06:00:00,2023-06-14 06:20:00", None),
        ("1900-01-01 21:30:00,1900-01-01 21:50:00 / 1900-01-02 06:00:00,1900-01-02 06:20:00", None),
        ("01/02/2024 21:30,01/02/2024 21:50 / 02/02/2024 06:00,02/02/2024 06:20", None),
    ],
)
def test_a_night_shift_in_every_form_of_time(times, unit, tmp_path):
    out, back = times.split(" / ")
    traveller, _ = one(tmp_path, f"h,w,work,,{out} / w,h,home,,{back}", times=unit)
    assert outline(traveller) == [("work", "21:50", 490)]


def test_times_that_could_be_either_are_asked_about(tmp_path):
    with pytest.raises(dayweave.InputError, match="add --times"):
        one(tmp_path, "h,w,work,,730,750 / w,h,home,,1200,1230")


@pytest.mark.parametrize(
    ("rows", "change"),
    [
        ("w,h,home,,16:00,16:20 / h,w,work,,08:00,08:20", trip_times.REORDERED),
        ("h,w,work,,08:00,08:20 / x,h,home,,16:00,16:20", diary.GAP),
        ("h,w,work,,08:00,08:20 / w,h,home,,08:10,08:40", recorded.OVERLAP),
        ("h,w,work,Pkw,08:00,08:20 / w,h,home,,16:00,16:20", recorded.UNKNOWN_MODE),
        ("h,w,work,car passenger,08:00,08:20 / w,h,home,,16:00,16:20", recorded.PASSENGER),
        ("h,h,walk,,7:00,7:10 / h,w,work,,8:00,8:20 / w,h,home,,9:00,9:20", recorded.NO_DISTANCE),
        ("h,s,change mode,,7:00,7:10 / s,w,work,,7:15,8:20 / w,h,home,,9:00,9:20", diary.STAGES),
    ],
)
def test_what_must_change_is_said(rows, change, tmp_path):
    traveller, changes = one(tmp_path, rows)
    assert (traveller.activities[-1].id, changes) == ("work", [change])


def test_a_day_of_too_many_activities(tmp_path):
    rows = [f"s{n},s{n + 1},shop,,{7 + n}:00,{7 + n}:{10 + n}" for n in range(13)]
    traveller, changes = one(tmp_path, " / ".join([*rows, "s13,s0,home,,20:00,20:10"]))
    assert [each.minutes for each in traveller.activities] == list(range(50, 38, -1))
    assert changes == [recorded.ACTIVITIES_DROPPED]


def test_pam_with_a_tour_inside_the_home_zone(zones, tmp_path):
    text = """pid,hid,seq,hzone,ozone,dzone,purp,mode,tst,tet,freq
    a,h,1,1,1,1,work,pt,917,920,1000
    a,h,0,1,1,1,work,pt,422,425,1000
    b,h,0,1,2,1,work,pt,360,380,5
    b,h,1,1,1,2,work,pt,1290,1310,5"""
    local, night = map(checked, members(tmp_path, text, zones=zones))
    assert (outline(local), local.weight, local.zone) == ([("work", "07:05", 492)], 1000, "1")
    assert local.activities[0].at[0].place != local.home == night.home
    assert outline(night) == [("work", "00:00", 360), ("home", None, 30), ("work-2", "21:50", 130)]
    assert night.start == night.end and (night.start.lat, night.end_type) > (51.2, "")
    with pytest.raises(dayweave.InputError, match="add --zones"):
        members(tmp_path, text)


def test_daysim_with_a_table_of_persons(zones, tmp_path):
    (tmp_path / "persons.csv").write_text("hhno,pno,psexpfac,age\n7,1,24.5,40\n7,2,30,9\n8,1,1,5")
    text = """hhno,pno,mode,opurp,dpurp,deptm,arrtm,otaz,dtaz,trexpfac,dist
    7,1,3,0,5,695,720,1,2,10,1.5
    7,1,3,5,0,755,780,2,1,20,2.5"""
    driver, child, unknown = members(tmp_path, text, zones=zones, persons=tmp_path / "persons.csv")
    driver, child = checked(driver), checked(child)
    assert (driver.id, driver.weight, driver.vehicles) == ("7-1", 24.5, ["car"])
    assert driver.attributes == {"household": "7", "age": 40}
    assert (outline(driver), driver.activities[0].attributes) == (
        [("shop", "12:00", 35)],
        {"dist": 1.5},
    )
    assert (child.home, child.activities) == (driver.home, [])
    assert "persons.csv, line 4: home: no trip shows" in str(unknown.data)


def test_a_survey_with_its_own_columns_and_codes(tmp_path):
    text = """HH,Nr,Tag,Ab,Zweck,VM,X,Y,home_x,home_y
    1,1,1,08:00,01,4,330930,187340,327480,186980
    2,1,1,09:00,01,4,330930,187340,327480,186980
    1,1,1,16:00,08,4,327480,186980,,
    1,1,2,10:00,01,4,330930,187340,327480,186980"""
    ours = "household id day depart purpose mode destination_x destination_y"
    columns = dict(zip(ours.split(), text.split("\n")[0].split(","), strict=False))
    layout = {"columns": columns, "crs": "EPSG:27700"}
    assert "'01' is a code" in str(members(tmp_path, text, **layout)[0].data)
    codes = {"purpose": {1: "work", 8: "home"}, "mode": {4: "bike"}}
    found = list(map(checked, members(tmp_path, text, codes=codes, **layout)))
    assert [(each.id, each.end_type) for each in found] == [
        ("1-1-1", None),
        ("2-1-1", "work"),
        ("1-1-2", "work"),
    ]
    assert (found[0].home.lat, found[0].vehicles) == (pytest.approx(51.577, abs=1e-3), ["bike"])


def test_zones_as_polygons(tmp_path):
    def square(name, lat):
        ring = [[0, lat], [1, lat], [1, lat + 1], [0, lat + 1], [0, lat]]
        return {
            "properties": {"code": name},
            "geometry": {"type": "Polygon", "coordinates": [ring]},
        }

    zones = tmp_path / "zones.geojson"
    zones.write_text(json.dumps({"features": [square("A", 50), square("B", 52)]}))
    text = "pid,ozone,dzone,purp,tst\np,A,B,work,480\np,B,A,home,990\nq,A,C,work,480"
    found, lost = members(tmp_path, text, zones=zones)
    traveller = checked(found)
    assert 50 < traveller.home.lat < 51 and 52 < traveller.activities[0].at[0].place.lat < 53
    assert "line 4: destination_zone: 'C' is not in" in str(lost.data)


def test_every_day_of_a_real_survey_is_read(shared_data, tmp_path):
    points = (f"{zone},{zone / 100},{n / 100}\n" for zone in range(3701) for n in range(6))
    (tmp_path / "zones.csv").write_text("zone,lat,lon\n" + "".join(points))
    trips = shared_data / "puget-sound" / "trips.csv"
    found = list(map(checked, read_table(trips, Layout(zones=tmp_path / "zones.csv"))))
    assert len(found) == 1341
    assert sum(each.start is not None for each in found) >= 20


def test_gaps_as_r_writes_them_and_a_weight_that_is_unclear(tmp_path):
    header = "id,home,destination,purpose,mode,depart,arrive,weight\n"
    (person,) = members(tmp_path, header + "NA,h,w,work,NA,08:00,NA,NA")
    assert (person.id, checked(person).weight, person.changes) == ("NA", None, [])
    with pytest.raises(dayweave.InputError, match="line 2: weight: '1,200' could"):
        members(tmp_path, header + 'p,h,w,work,,08:00,,"1,200"')


def test_only_the_first_activity_of_a_tour_pays_for_being_early(tmp_path):
    rows = "h,w,work,,8:00,8:20 / w,s,shop,,17:00,17:10 / s,h,home,,17:30,17:40"
    assert [each.prefer_start.early for each in one(tmp_path, rows)[0].activities] == [0.02, 0]


def test_a_column_of_dates_tells_a_persons_days_apart(tmp_path):
    day = "{0},p,h,w,work,car,08:00,08:20\n{0},p,w,h,home,car,16:00,16:20\n"
    text = f"date,{HEADER}" + day.format("2023-06-13") + day.format("2023-06-14")
    assert {each.id: outline(checked(each)) for each in members(tmp_path, text)} == {
        f"p-2023-06-{day}": [("work", "08:20", 460)] for day in (13, 14)
    }
