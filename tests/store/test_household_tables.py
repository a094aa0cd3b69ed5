"""Households from the ids in tables and in MATSim's files."""

import gzip
import json
import logging
import uuid

import pytest

import known
from dayweave import InputError
from dayweave.scenarios import gathering

DEFINITIONS = "MATCH (h:Household {scenario: $scenario}) RETURN h.id AS id, h.definition AS text"
DIARY = "id,household,hh_cars,origin,destination,purpose,mode,depart,arrive\n"
TABLE = "id,household,home,vehicles,activity,place,minutes\n"


@pytest.fixture(scope="module")
def city(store):
    name = f"homes-{uuid.uuid4().hex[:8]}"
    store.load_city(name, network=known.RIVERSIDE)
    return name


@pytest.fixture
def add(store, city, name, tmp_path, caplog):
    """Add some files' texts to one scenario, and give the ids and all its households' files."""
    store.create_scenario(name, city)
    caplog.set_level(logging.INFO, "dayweave")

    def add(*texts, **options):
        paths = []
        for number, text in enumerate(texts):
            is_xml = text.startswith("<")
            paths.append(tmp_path / f"{number}.{'xml' if is_xml else 'csv'}.gz")
            paths[-1].write_bytes(gzip.compress(text.encode()))
        ids = store.add_travellers(name, *paths, **options)
        rows = store.query(DEFINITIONS, {"scenario": name})
        return ids, {row["id"]: json.loads(row["text"]) for row in rows}

    return add


def members(households):
    return {name: [each["id"] for each in data["members"]] for name, data in households.items()}


def cars(household):
    """Who owns one, and who may keep the shared one."""
    owners = [each["id"] for each in household["members"] if "car" in each["vehicles"]]
    sharers = [each["id"] for each in household["members"] if each.get("uses") != []]
    return owners, sharers if household.get("vehicles") else []


def tour(person, household, count, mode="car", hour=8):
    start = f"{person},{household},{count}"
    return (
        f"{start},home,office,work,{mode},{hour}:00,{hour}:30\n"
        f"{start},office,home,home,{mode},{hour + 2}:00,{hour + 2}:30\n"
    )


def shopping(*people):
    return TABLE + "".join(f"{each},bike,shop,market,10\n" for each in people)


@pytest.mark.parametrize(
    ("count", "owners", "sharers"),
    [("", "abc", ""), ("-9", "abc", ""), ("3+", "abc", ""), (2, "a", "bc"), (1, "", "abc")],
)
def test_a_car_is_shared_only_if_there_are_too_few(add, count, owners, sharers):
    rows = [tour(each, "h", count) for each in "abc"] + [tour("d", "h", count, "walk")]
    _, households = add(DIARY + "".join(rows))
    assert cars(households["h"]) == (list(owners), list(sharers))


def test_drivers_at_other_hours_hand_the_car_over(add, store, name):
    ids, households = add(DIARY + tour("a", 7, 1) + tour("x", 8, 1) + tour("b", 7, 1, hour=14))
    assert (ids, members(households)) == (["a", "x", "b"], {"7": ["a", "b"]})
    assert households["7"]["members"][0]["attributes"] == {"household": "7", "hh_cars": 1}
    store.plan(name, "7", paths_only=True)
    keeping = store.show(name, "7").agreement["vehicles"]["car"]
    assert keeping == {"keepers": ["a", "b"], "handover": "14:00"}


def test_tasks_joint_activities_and_handovers(add):
    _, households = add(
        "id,household,home,household_vehicles,handovers,activity,place,minutes,after,by,with,starts\n"
        "1,oak,home,car,12:30 5:30,shop,market,10,,,,\n"
        "1,oak,,,,dinner,home,60,,,2,18:30;19:00\n"
        "2,oak,,,,shop,mall,30,,any,,\n"
        "2,oak,,,,gym,mall,30,shop,,friends,\n"
        "2,oak,,,,dinner,home,60,gym,,1,18:30;19:00\n"
        "3,oak,,,,post,market,5,,1 3,,\n"
        "1,elm,home,,,shop,market,10,,,,\n"
    )
    oak = households["oak"]
    assert (oak["vehicles"], oak["handovers"]) == (["car"], ["12:30", "05:30"])
    assert [(each["id"], each.get("by")) for each in oak["tasks"]] == [
        ("shop-2", None),
        ("post", ["oak-1", "oak-3"]),
    ]
    (dinner,) = oak["together"]
    assert (dinner["with"], dinner["after"]) == (["oak-1", "oak-2"], ["gym"])
    assert dinner["starts"] == ["18:30", "19:00"]
    own = [[(a["id"], a["after"]) for a in each["activities"]] for each in oak["members"]]
    assert own == [[("shop", [])], [("gym", ["shop-2"])], []]


def test_a_car_by_name_is_the_one_that_they_drive(add, store, name):
    _, households = add(
        DIARY + tour("a", "h", "car") + tour("b", "h", "car") + tour("c", "k", "car", "walk")
    )
    assert cars(households["h"]) == ([], ["a", "b"])
    assert store.travellers(name)[2]["vehicles"] == ["car"]


def test_who_cannot_be_in_a_household_is_counted(add, caplog):
    crowd = [f"c{number},crowd,home" for number in range(13)]
    text = shopping("a,1,home", "far,1,mall", "b,1,home", "1,2,home", *crowd)
    ids, households = add(text + "bad,1,home,boat,shop,market,10\n")
    assert len(ids) == 17 and members(households) == {"household-1": ["a", "b"]}
    for count, reason in (
        (13, gathering.TOO_MANY),
        (3, gathering.ELSEWHERE),
        (3, gathering.UNREADABLE),
        (1, gathering.ONLY_ONE),
    ):
        assert f" {count}  {reason}" in caplog.text


def test_a_household_with_a_fault_leaves_its_people_alone(add, caplog):
    ids, households = add(
        "id,household,home,activity,place,minutes,with\n"
        "a,h,home,dinner,home,60,all\nb,h,home,shop,market,5,\n"
    )
    assert (ids, households) == (["a", "b"], {})
    assert "line 2, household h: together" in caplog.text


def test_each_day_of_a_diary_has_its_household(add):
    days = [(day, tour(each, "h", "")) for day in ("mon", "tue") for each in "ab"]
    rows = (f"{day},{row}\n" for day, text in days for row in text.splitlines())
    _, households = add(f"day,{DIARY}" + "".join(rows))
    assert members(households) == {"h-mon": ["a-mon", "b-mon"], "h-tue": ["a-tue", "b-tue"]}


def test_a_table_of_households_gives_their_cars(add):
    counts = "hhno,vehicle_count\nh,1 (one vehicle)\n"
    _, households = add(counts, DIARY + tour("a", "h", "") + tour("b", "h", ""))
    assert cars(households["h"]) == ([], ["a", "b"])
    with pytest.raises(InputError, match="in one command"):
        add(counts)


def test_later_files_remove_nobody(add, store, name):
    first = shopping("a,1,home", "b,1,home", "c,1,home")
    assert add(first) == add(first)
    _, households = add(shopping("a,1,home").replace(",10", ",25"))
    assert members(households) == {"1": ["a", "b", "c"]}
    assert households["1"]["members"][0]["activities"][0]["minutes"] == 25
    _, households = add(shopping("d,1,mall", "e,1,mall"))
    assert members(households) == {"1": ["a", "b", "c"], "household-1": ["d", "e"]}
    _, households = add(shopping("1,,mall"))
    assert members(households) == {"household-1-2": ["a", "b", "c"], "household-1": ["d", "e"]}
    _, households = add(shopping("a,9,home", "d,9,home"))
    assert members(households) == {"9": ["a", "d"]}
    assert add(shopping("a,,mall")) == (["a"], {})
    assert [each["id"] for each in store.travellers(name)] == ["1", "a", "b", "c", "d", "e"]


def population(**people):
    def person(name, attributes):
        east = len(attributes) / 10**5  # a few metres
        home = f'<activity type="home" x="{3 + east}" y="55"'
        given = "".join(f'<attribute name="{k}">{v}</attribute>' for k, v in attributes.items())
        return (
            f'<person id="{name}"><attributes>{given}</attributes><plan>'
            f'{home} end_time="08:00:00"/><leg mode="car"/>'
            '<activity type="work" x="3.1" y="55" end_time="12:00:00"/><leg mode="car"/>'
            f"{home}/></plan></person>"
        )

    return f"<population>{''.join(person(*each) for each in people.items())}</population>"


@pytest.mark.parametrize("key", ["householdId", "household_id", "hhid"])
def test_matsim_attributes(add, key):
    sometimes = {key: 4, "carAvail": "sometimes"}
    text = population(a=sometimes, b={key: 4, "carAvail": "always"}, c=sometimes, d={key: 4})
    _, households = add(text, crs="EPSG:4326")
    assert cars(households["4"]) == (["b", "d"], ["a", "c"])


def test_matsims_file_of_households(add):
    listed = """<households xmlns="http://www.matsim.org/files/dtd">
        <household id="one"><members><personId refId="a"/><personId refId="c"/></members>
        <vehicles><vehicleDefinitionId refId="v"/></vehicles></household>
        <household id="two"><members><personId refId="b"/><personId refId="d"/>
        <personId refId="not-sampled"/></members></household></households>"""
    ids, households = add(population(a={}, b={}, c={}, d={}, e={}), listed, crs="EPSG:4326")
    assert ids == list("abcde")
    assert (cars(households["one"]), cars(households["two"])) == (
        ([], ["a", "c"]),
        (["b", "d"], []),
    )


def test_the_same_people_without_their_household_id_travel_alone(add):
    tours = tour("a", 1, 1) + tour("b", 1, 1, hour=14)
    assert cars(add(DIARY + tours)[1]["1"]) == ([], ["a", "b"])
    assert add(DIARY + tours.replace(",1,1,", ",,,")) == (["a", "b"], {})
