import pytest

import dayweave
from dayweave_loaders.population import repeats
from people import checked, members

HEADER = "id,home,activity,place,minutes,opens,closes,start,after,choice\n"


def day(folder, rows):
    text = "".join(f"p,h,{row.strip()}\n" for row in rows.split("/"))
    (person,) = members(folder, HEADER + text)
    found = {each.id: (len(each.at), each.after) for each in checked(person).activities}
    return found, list(person.changes)


@pytest.mark.parametrize(
    "rows",
    [
        "escort,school,5,08:35,08:55 / work,office,300,09:00,15:00 / escort,school,5,15:15,15:30",
        "escort,school,5,08:35,08:55 / escort,club,5,15:15,15:30 / work,office,300",
        "escort,school,5,,,08:40 / escort,school,5,,,15:20 / work,office,300",
        "escort,school,5 / work,office,300 / escort,school,5",
        "escort,school,5 / work,office,300 / escort,club,5",
        "escort,school,5,07:00,10:00 / escort,club,5,15:00,18:00 / work,office,300",
        "escort,school,5 / work,office,300 / escort,club,5,,,,work",
        "escort,school,5 / escort,club,5,,,,,no / work,office,300",
    ],
)
def test_a_purpose_that_is_repeated(rows, tmp_path):
    found, _ = day(tmp_path, rows)
    assert {name: options for name, (options, _) in found.items()} == {
        "escort": 1,
        "work": 1,
        "escort-2": 1,
    }


@pytest.mark.parametrize(
    ("rows", "changes"),
    [
        ("shop,market,20 / shop,mall,30", []),
        ("shop,market,20,08:00,13:00 / shop,mall,30,09:00,20:00", []),
        ("shop,mall,20 / shop,mall,45", []),
        ("shop,market,60,,,18:00 / shop,mall,60,,,18:30", []),
        ("shop,mall,20,09:00,12:00 / shop,mall,20,14:00,18:00,,,yes", []),
        ("shop,market,20,07:00,12:00 / shop,mall,20,14:00,20:00", [repeats.CHOSEN]),
        ("shop,market,60,07:00,09:00 / shop,mall,60,18:00,20:00", [repeats.CHOSEN]),
        (
            "shop,market,20,07:00,12:00 / work,office,60,09:00,17:00 / shop,mall,20,14:00,20:00",
            [repeats.CHOSEN],
        ),
        ("shop,market,20 / work,office,60 / shop,mall,20", [repeats.CHOSEN]),
    ],
)
def test_rows_that_are_a_choice(rows, changes, tmp_path):
    found, said = day(tmp_path, rows)
    assert (found["shop"], said) == ((2, []), changes)


@pytest.mark.parametrize(
    "rows",
    [
        "visit,a,20,06:00,09:00 / work,b,400,09:00,17:00 / visit,c,20,17:00,21:00",
        "visit,a,200,09:00,13:00 / work,b,30 / visit,c,200,13:30,17:30",
        "visit,a,60,09:00,10:00 / visit,c,60,14:00,15:00",
    ],
)
def test_a_repeat_at_another_place(rows, tmp_path):
    found, _ = day(tmp_path, rows)
    assert "visit-2" in found


def test_a_zone_or_a_weight_that_varies_among_the_rows(tmp_path):
    text = "id,home,activity,place,minutes,zone,weight\np,h,work,w,60,A,2\np,h,shop,s,9,B,3"
    (person,) = members(tmp_path, text)
    found = checked(person)
    assert [each.attributes for each in found.activities] == [{"zone": "A"}, {"zone": "B"}]
    assert (found.zone, found.weight, len(person.changes)) == (None, 2, 1)


def test_a_mode_in_two_words(tmp_path):
    text = "id,home,activity,place,minutes,mode\np,h,work,w,60,Public transport"
    assert checked(members(tmp_path, text)[0]).activities[0].mode == "transit"


def test_rows_without_times_keep_their_order_up_to_a_repeat(tmp_path):
    found, changes = day(tmp_path, "work,a,200 / lunch,b,30 / work,a,200 / gym,c,60,,,,work")
    assert {name: after for name, (_, after) in found.items()} == {
        "work": [],
        "lunch": ["work"],
        "work-2": ["lunch"],
        "gym": ["work-2"],
    }
    assert changes == [repeats.REPEATED]


def test_columns_for_the_other_keys_and_for_attributes(tmp_path, caplog):
    text = (
        "id,home_lat,home_lon,start_place,end_lat,end_lon,vehicles,hires,passes,longest_walk,"
        "wheelchair,weight,zone,age,code,activity,type,place,minutes,start,end,mode,in_vehicle,"
        "break_for,note,relability\n"
        "p,51.5,−3.0,Inn,51.6,-3.1,car,taxi,Day Rider,15,yes,12.5,Z1,41,007,job,work,Mill,,0.375,"
        "17:00,,,drop,a,\n"
        "p,,,,,,,,,,,,,,,drop,,School,0.003472222,,,car,TRUE,,b,\n"
    )
    found = checked(members(tmp_path, text)[0]).to_dict()
    job, drop = found.pop("activities")
    assert found == {
        "id": "p",
        "home": {"lat": 51.5, "lon": -3.0},
        "start": "Inn",
        "end": {"lat": 51.6, "lon": -3.1},
        "vehicles": ["car"],
        "hires": ["taxi"],
        "passes": ["Day Rider"],
        "longest_walk": 15,
        "wheelchair": True,
        "weight": 12.5,
        "zone": "Z1",
        "attributes": {"age": 41, "code": "007"},
    }
    assert (job["type"], job["break_for"], job["attributes"]) == ("work", ["drop"], {"note": "a"})
    assert job["at"] == [{"place": "Mill", "start": "09:00", "end": "17:00"}]
    assert (drop["minutes"], drop["mode"], drop["in_vehicle"]) == (5, "car", True)
    assert "did you mean 'reliability'?" in caplog.text


def test_a_plain_row_gives_no_new_keys(tmp_path):
    (person,) = members(tmp_path, "id,home,activity,place,minutes,opens\np,h,work,w,8h,8am")
    option = {"place": "w", "minutes": 480, "window": ["08:00", "48:00"]}
    assert checked(person).to_dict() == {
        "id": "p",
        "home": "h",
        "vehicles": [],
        "activities": [{"id": "work", "minutes": 480, "after": [], "at": [option]}],
    }


def test_columns_can_be_named(tmp_path):
    text = "Wer;Zweck;home;place;minutes\np;work;h;w;60"
    named = {"id": "Wer", "activity": "Zweck"}
    assert checked(members(tmp_path, text, columns=named)[0]).activities[0].id == "work"
    with pytest.raises(dayweave.InputError, match=r"no column 'zwek'.*did you mean 'zweck'"):
        members(tmp_path, text, columns=named | {"activity": "Zwek"})
    with pytest.raises(dayweave.InputError, match=r"line 1: no column 'id'.*--column"):
        members(tmp_path, text)


def test_a_mode_shows_a_vehicle_unless_they_are_listed(tmp_path):
    text = "id,home,activity,place,minutes,mode\np,h,work,w,60,Bicycle\np,h,shop,s,9,pt"
    found = checked(members(tmp_path, text)[0])
    assert [found.vehicles, *(each.mode for each in found.activities)] == [
        ["bike"],
        "bike",
        "transit",
    ]
