"""What the commands print and draw for a household."""

import json
import re
from pathlib import Path

import pytest
from rich.cells import cell_len

import dayweave
import known
from dayweave.results.agreement_text import lift_lines
from dayweave.results.household_text import household_text

# No delays, and a minute each to take and to park the car, so every time can be worked out.
CAR_PARK = {"parking": {"car": {"park": 1}}}
NETWORK = {
    "currency": "EUR",
    "places": {"home": CAR_PARK, "office": CAR_PARK, "bistro": CAR_PARK, "shop": {}},
    "routes": [
        {"id": "road", "from": "home", "to": "office", "mode": "car", "minutes": 10},
        {"id": "path", "from": "home", "to": "office", "mode": "walk", "minutes": 52},
        {"id": "street", "from": "home", "to": "bistro", "mode": "car", "minutes": 4},
        {"id": "alley", "from": "home", "to": "bistro", "mode": "walk", "minutes": 16},
        {"id": "lane", "from": "home", "to": "shop", "mode": "walk", "minutes": 5},
    ],
}


def member(name, start, **more):
    work = {"id": "work", "at": "office", "start": start, "minutes": 120}
    return {"id": name, "day": ["06:00", "22:00"], "activities": [work | more]}


def couple(**changes):
    return {
        "id": "oak",
        "home": "home",
        "vehicles": ["car"],
        "handovers": ["12:30"],
        "members": [member("ana", "08:00"), member("ben", "14:00")],
        "tasks": [
            {"id": "milk", "at": "shop", "minutes": 10, "start": "07:00", "by": ["ben"]},
        ],
        "together": [{"id": "dinner", "at": "bistro", "minutes": 60, "starts": ["19:00"]}],
    } | changes


CLASHING = couple(members=[member(name, "08:00", mode="car") for name in ("ana", "ben")])


def words(text):
    """Text without its wrapping."""
    return " ".join(text.split())


def row(text, time):
    """The cells of the table at a time, by their column's heading."""
    lines = text.splitlines()
    rules = next(number for number, line in enumerate(lines) if "---" in line)
    found = next(line for line in lines if line.startswith(f"  {time}"))
    spans = [slice(*each.span()) for each in re.finditer("-+", lines[rules])]
    return {lines[rules - 1][at].strip(): found[at].strip() for at in spans if found[at].strip()}


@pytest.fixture
def solve(cli, tmp_path):
    def run(household, *options):
        files = [tmp_path / "network.json", tmp_path / "household.json"]
        for file, data in zip(files, (NETWORK, household), strict=True):
            file.write_text(json.dumps(data))
        return cli("solve", *files, *options)

    return run


@pytest.fixture
def oak(store, name):
    """A scenario with the couple, planned."""
    store.load_city(name, network=NETWORK)
    store.create_scenario(name, name)
    store.add_travellers(name, couple())
    store.plan(name)
    return name


def test_solve_prints_the_agreement_and_the_days_on_one_clock(solve):
    code, out, _ = solve(couple())
    assert code == 0
    assert out.splitlines()[1:4] == [
        "  ben does milk.",
        "  ana and ben meet for dinner at bistro at 19:00.",
        "  ana has the car until 12:30, and ben from then on.",
    ]
    assert row(out, "07:48") == {"ana": "To office by car (12 min)", "the car": "with ana"}
    assert row(out, "08:00") == {"ana": "Work, until 10:00", "the car": "parked at office"}
    assert row(out, "10:12") == {"ana": "At home", "the car": "at home"}
    assert row(out, "12:30") == {"the car": "handover to ben"}
    assert row(out, "19:00")["ana"] == row(out, "19:00")["ben"] == "Dinner together, until 20:00"


def test_other_agreements_and_a_second_car_say_who_gains_or_loses(solve):
    out = words(solve(couple())[1])
    # Without the car, ana walks to work and back: 2 × (52 - 12) minutes at 0.05.
    assert "disutility: ben has the car all day. ana loses 4.00: +80 min of travel." in out
    # With another, she drives to dinner and back: 2 × (16 - 6) minutes at 0.05, over 0.1 a euro.
    assert "would be worth 10.00 EUR a day, before the cost of owning it." in out
    assert "ana gains 1.00: -20 min of travel." in out


def test_directions_say_what_binds_each_member(solve):
    _, ana, ben = re.split(r"\n(?:ana|ben)\n", solve(couple(), "--directions")[1])
    assert "The car must be home by 12:30, for ben." in ana and "Drive to office by road" in ana
    assert "The car is yours from 12:30" in ben and "You do milk for the household." in ben


def test_a_lift_is_offered_only_where_somebody_drives():
    assert lift_lines(dayweave.solve(NETWORK, couple())) == [
        "ana could ride along with ben to and home from dinner, which the figures do not count."
    ]
    assert lift_lines(dayweave.solve(NETWORK, couple(vehicles=[]))) == []


def test_one_who_comes_from_elsewhere_is_offered_a_lift_only_home():
    short_cut = {"id": "cut", "from": "office", "to": "bistro", "mode": "walk", "minutes": 5}
    network = NETWORK | {"routes": [*NETWORK["routes"], short_cut]}
    members = [member("ana", "16:50") | {"uses": []}, {"id": "ben"}]
    (line,) = lift_lines(dayweave.solve(network, couple(members=members)))
    assert line.startswith("ana could ride along with ben home from dinner")


def test_six_members_with_wide_names_keep_their_columns():
    names = ["太郎", "花子" * 12, "[red]x", "<b>", "e", "f"]
    members = [member(name, "08:00") | {"uses": ["car"] * (name == "e")} for name in names]
    household = dayweave.solve(NETWORK, couple(members=members, tasks=[], together=[]))
    lines = household_text(household).splitlines()
    assert max(map(cell_len, lines)) <= 100
    headings = next(line for line in lines if "[red]x  " in line)
    rules = next(line for line in lines if "---" in line)
    assert cell_len(headings.partition("[red]x")[0]) == list(re.finditer("-+", rules))[2].start()
    assert "&lt;b&gt;" in household._repr_html_() and "<td" in household._repr_html_()


@pytest.mark.parametrize("case", known.HOUSEHOLDS[::6], ids=lambda case: case.name)
def test_households_on_supplied_days_are_printed(case, cli):
    files = (case / "network.yaml", case / "household.yaml")
    code, out, err = cli("solve", *files, "--support-points", case / "support.csv")
    if (value := known.expected(case)["committed"]) is None:
        assert code == 3 and "no agreement is feasible" in err
    else:
        assert f"The household's disutility is {value:.3f}, proved best" in out


def test_an_impossible_households_reason_is_its_json(solve):
    code, out, _ = solve(CLASHING, "--json")
    assert code == 3 and "both need the car" in json.loads(out)["reason"]


def test_plan_prints_a_household_once_and_its_error_once(oak, cli, store):
    code, out, _ = cli("plan", oak, "ben")
    assert (code, out.count("the household of ana and ben")) == (0, 1)
    assert out == cli("show", oak, "oak")[1]
    store.add_travellers(oak, CLASHING | {"id": "elm"})
    code, out, err = cli("plan", oak, "--json")
    assert [plan["traveller"] for plan in json.loads(out)] == ["ana", "ben"]
    assert (code, err.count("no agreement is feasible")) == (3, 1)


def test_plan_counts_members_where_it_prints_only_a_summary(oak, cli):
    assert "2 of 2 have a plan" in cli("plan", oak, *["oak"] * 21)[1]


def test_a_member_and_a_simulation_speak_of_the_household(oak, cli):
    out = cli("show", oak, "ana")[1]
    assert "A member of the household oak." in out and "must be home by 12:30" in out
    out = cli("simulate", oak, "oak", "--days", 200)[1]
    assert "On 200 fresh days: everyone on time 100.0%" in out
    assert "The handover of the car at 12:30 fails on none of them." in out


def test_a_household_says_who_was_replanned_and_when_it_is_stale(oak, cli, tmp_path):
    assert "must be home by 12:30" in cli("replan", oak, "ana", "--time", "11:00")[1]
    out = cli("show", oak, "oak")[1]
    assert "ana was replanned at 11:00" in out and "stale" not in out
    assert cli("traveller", "remove", oak, "ana", "--yes")[0] == 0
    assert "This agreement is stale" in cli("show", oak, "oak")[1]
    assert cli("report", oak, "oak", "-o", tmp_path / "oak.html")[0] == 0
    assert "This agreement is stale" in (tmp_path / "oak.html").read_text(encoding="utf-8")


def test_removing_a_household_asks_about_its_members(oak, cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", None)
    assert "the household oak, with ana and ben" in cli("traveller", "remove", oak, "oak")[2]
    assert "and from the household oak?" in cli("traveller", "remove", oak, "ana")[2]


def test_the_starter_shows_a_task_a_joint_activity_and_a_handover(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for kind in ("network", "household"):
        cli("new", kind)
    agreement = dayweave.solve(Path("network.yaml"), Path("household.yaml")).agreement
    assert all(agreement["tasks"].values()) and agreement["tasks"] and agreement["together"]
    assert agreement["vehicles"]["car"]["handover"]
