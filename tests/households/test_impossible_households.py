"""What a household with no agreement is told, and what one with a bad file is."""

import pytest

import dayweave
from families import couple, solve, town, worker

FAR = town(walkable=("school", "bistro"))
RUN = {"id": "run", "at": "school", "minutes": 5, "window": ["08:30", "08:50"]}
LUNCH = {"id": "lunch", "at": "bistro", "minutes": 60, "starts": ["09:00", "15:00"]}


def why(household, network=FAR):
    with pytest.raises(dayweave.Infeasible) as raised:
        solve(household, network)
    return raised.value.to_dict()


def test_both_need_the_car():
    # b sets out 14 minutes before 08:44. The errand has no part in it.
    said = why(couple("08:00", "08:44", tasks=[RUN | {"window": None}], handovers=["12:00"]))
    assert "a and b both need the car at 08:30" in said["reason"]
    assert said["conflict"] == {
        "tasks": [],
        "together": [],
        "vehicles": ["car"],
        "members": ["a", "b"],
        "at": "08:30",
    }
    assert [each["limit"] for each in said["remedies"]] == ["vehicles"]


def test_only_those_who_cannot_do_without_it_are_named():
    members = [worker("c", "school", "08:00"), *couple("08:00", "08:44")["members"]]
    assert why(couple(members=members))["conflict"]["members"] == ["a", "b"]


def test_the_handover_that_is_offered_works():
    # b's errand can be at any time, so there is no minute at which both need the car.
    errand = {"id": "b", "activities": [{"id": "call", "at": "office", "minutes": 120}]}
    household = couple(members=[worker("a", "mill", "08:00"), errand])
    said = why(household)
    assert "at" not in said["conflict"] and "changes hands at most once" in said["reason"]
    assert solve(household | {"handovers": [said["remedies"][0]["time"]]}, FAR).optimal


def test_a_task_that_nobody_can_do():
    reason = why(couple("08:00", "08:00", tasks=[RUN]), town())["reason"]
    assert "Nobody can do run" in reason and "For a: work and run" in reason and "For b" in reason


def test_two_tasks_at_once():
    said = why(couple(tasks=[RUN, RUN | {"id": "vet", "at": "bistro"}]), town())
    assert said["conflict"]["tasks"] == ["run", "vet"]
    assert [each["activity"] for each in said["remedies"]] == ["run", "vet"]


def test_no_time_suits_everyone():
    reason = why(couple(together=[LUNCH]), town())["reason"]
    assert "a can only be at bistro at 15:00" in reason
    assert "b can only be at bistro at 09:00" in reason


def test_one_member_has_no_day_whatever_is_agreed():
    said = why(couple("06:05", tasks=[RUN]), town())
    assert said["traveller"] == "a" and "you cannot be there before 06:14" in said["reason"]


def test_a_reliability_that_no_agreement_has():
    household = couple("06:20", members=[worker("a", "mill", "06:20", reliability=0.99)])
    with pytest.raises(dayweave.Infeasible, match=r"^oak: no agreement"):
        dayweave.solve(town(walkable=(), delay={"mean": 3, "sd": 3}), household)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"members": []}, "members: list 1 to 12 people"),
        ({"members": [{"id": "a"}, {"id": "a"}]}, r"members\[1\].id: 'a' is used twice"),
        ({"members": [{"id": "a", "home": "mill"}]}, r"members\[0\].home: members live at"),
        ({"members": [{"id": "a", "uses": ["cra"]}]}, r"uses\[0\]: .*did you mean 'car'"),
        ({"members": [{"id": "a"}, worker("b", "mil", "08:00")]}, r"members\[1\].activities\[0\]"),
        ({"vehicles": ["car", "car"]}, "one car can be shared"),
        ({"tasks": [RUN | {"by": ["c"]}]}, r"tasks\[0\].by\[0\]: 'c' is no member"),
        ({"tasks": [RUN | {"at": "shool"}]}, r"tasks\[0\].at\[0\]: .*did you mean 'school'"),
        ({"tasks": [RUN | {"id": "work"}]}, r"tasks\[0\].id: 'work' is used twice"),
        ({"tasks": [RUN | {"after": "wrok"}]}, r"tasks\[0\].after: .*did you mean 'work'"),
        ({"tasks": [RUN | {"mode": "bike"}]}, r"tasks\[0\].mode: nobody who could do it"),
        ({"tasks": [RUN | {"id": f"t{n}"} for n in range(12)]}, r"members\[0\]: .* over 12"),
        ({"together": [LUNCH | {"starts": []}]}, r"together\[0\].starts: give either"),
        ({"together": [LUNCH | {"skip": 1}]}, r"together\[0\].skip: .* cannot be skipped"),
        ({"together": [LUNCH | {"by": ["a"]}]}, r"together\[0\].by: .*write `with"),
        (
            {"uncertainty": {"seed": 1}, "members": [{"id": "a", "uncertainty": {"seed": 2}}]},
            r"members\[0\].uncertainty.seed: members meet the same days",
        ),
    ],
)
def test_a_fault_is_named_where_it_stands(change, said):
    with pytest.raises(dayweave.InputError, match=said):
        dayweave.solve(town(), couple(**change))
