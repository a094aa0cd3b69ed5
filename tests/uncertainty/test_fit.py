import json

import numpy as np
import pytest

import dayweave
import known
import records
from dayweave.formats.support_csv import read_support


def test_fit_recovers_the_parameters_of_synthetic_records(tmp_path):
    settings = dayweave.fit(records.write(tmp_path / "trips.csv", days=600))["settings"]
    found = settings["uncertainty"]
    for name, tolerance in {
        "spatial": 0.04,
        "temporal": 0.05,
        "persistence": 0.08,
        "memory": 0.5,
        "skew": 0.2,
    }.items():
        assert found[name] == pytest.approx(records.TRUTH[name], abs=tolerance), name
    delay = settings["route_delays"]["r3"]
    assert list(delay["mean"].values()) == pytest.approx(records.MEAN, rel=0.08)
    assert list(delay["sd"].values()) == pytest.approx(records.SD, rel=0.2)
    assert list(settings["delays"]["car"]["mean"].values()) == pytest.approx(
        records.MEAN / records.FREE, rel=0.05
    )


def test_shrinkage_beats_each_cells_own_spread_on_few_days(tmp_path):
    path = records.write(tmp_path / "trips.csv", days=6, routes=20, gaps=0)
    fitted = [
        list(delay["sd"].values())
        for delay in dayweave.fit(path)["settings"]["route_delays"].values()
    ]
    own = (
        np.loadtxt(path, delimiter=",", skiprows=1, usecols=3)
        .reshape(6, 20, -1)
        .std(axis=0, ddof=1)
    )
    assert np.abs(fitted - records.SD).mean() < 0.8 * np.abs(own - records.SD).mean()


def table(tmp_path, *rows, header="date,time,route,minutes"):
    (tmp_path / "trips.csv").write_text("\n".join([header, *rows]))
    return tmp_path / "trips.csv"


def test_observed_days_become_support_points_less_weekends_and_listed_dates(tmp_path, cli):
    minutes = {3: 30, 4: 34, 5: 41, 6: 90, 8: 23, 9: 22}  # 8 June 2030 is a Saturday
    rows = [f"2030-06-0{day},07:20,ring-road,{each}" for day, each in minutes.items()]
    path = table(tmp_path, *rows, "2030-06-03,07:40,ring-road,32", "2030-06-04,07:50,ring-road,")
    points, settings = tmp_path / "days.csv", tmp_path / "settings.yaml"
    options = (
        "--no-weekends",
        "--exclude",
        "2030-06-06",
        "--network",
        known.RIVERSIDE,
        "--support-points",
        points,
    )
    code, out, _ = cli("fit", path, *options, "-o", settings, "--json")
    assert (code, json.loads(out)["days"], json.loads(out)["trips"]) == (0, 3, 4)
    days = read_support(points, None, None)
    # The route takes 22.
    assert days.of("route:ring-road")[:, days.zones.index(420)].tolist() == [
        9,
        12,
        19,
    ]
    assert dayweave.solve(known.RIVERSIDE, known.COMMUTER, points).support_points == 3


def test_fitted_settings_make_a_scenario(tmp_path, store, riverside):
    rows = [
        f"2030-06-{day:02},{hour}:10,train,{14 + day % 5},14"
        for day in range(1, 20)
        for hour in (8, 17)
    ]
    dayweave.fit(
        table(tmp_path, *rows, header="date,time,mode,minutes,free minutes"),
        tmp_path / "settings.yaml",
    )
    store.create_scenario(f"{riverside}-fitted", riverside, settings=tmp_path / "settings.yaml")
    store.add_travellers(f"{riverside}-fitted", known.COMMUTER)
    network = store.export_traveller(f"{riverside}-fitted", "commuter", tmp_path)[0].read_text()
    assert '"08:00": 2.11' in network  # the mean of day % 5


def test_dates_that_could_be_read_two_ways_are_refused(tmp_path):
    path = table(tmp_path, *(f"0{day}/06/2030,8am,a,2{day}" for day in range(3, 9)))
    with pytest.raises(dayweave.InputError, match=r"line 2: date: .* --day-first"):
        dayweave.fit(path)
    assert dayweave.fit(path, day_first=True, weekends=False)["days"] == 5
    assert (
        dayweave.fit(
            table(tmp_path, *(f"6/{day}/30,8am,a,20" for day in (3, 4, 13))), weekends=False
        )["days"]
        == 3
    )
