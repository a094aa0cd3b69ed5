import json
import re
import shutil
import subprocess

import pytest

import known
from stored import TOWN

NASTY = '</script><img src=x onerror=alert(1)><a href="x">{{7*7}}'
BAKER = f"baker{NASTY}"


@pytest.fixture(scope="module")
def pages(store, town, tmp_path_factory):
    """One page of each kind, by name."""
    folder, other, plain = tmp_path_factory.mktemp("pages"), f"{town}{NASTY}", f"{town}-plain"
    store.copy_scenario(town, other, {"closed_lines": "Coast Line"})
    person = known.loaded(TOWN / "travellers" / "driver.yaml")
    work = person["activities"][0] | {"id": NASTY, "at": {"lat": 55.01, "lon": 3.05, "name": NASTY}}
    store.add_travellers(other, person | {"id": NASTY, "activities": [work]})
    household = json.dumps(known.loaded(TOWN / "household.yaml"))
    store.add_travellers(other, json.loads(household.replace('"baker"', json.dumps(BAKER))))
    store.load_city(plain, network=known.RIVERSIDE)
    store.create_scenario(plain, plain)
    store.add_travellers(plain, known.COMMUTER, {"id": "idle", "home": "home", "activities": []})
    for scenario in (town, other, plain):
        store.plan(scenario, paths_only=scenario == plain)
    store.replan(plain, "commuter", "12:00")
    wanted = {
        "day": (town, "driver"),
        "nasty": (other, NASTY),
        "rest": (plain, "commuter"),
        "idle": (plain, "idle"),
        "household": (other, "ridge-road"),
        "member": (other, "lifeguard"),
    }
    found = {
        name: store.report(*each, output=folder / f"{name}.html") for name, each in wanted.items()
    }
    found["scenario"] = store.report(town, output=folder / "scenario.html")
    return found | {"compared": store.report(other, against=town, output=folder / "compared.html")}


def own(path):
    """A page without Plotly, and its figures."""
    before, _, rest = path.read_text(encoding="utf-8").partition("<script>")
    script = rest.partition("</script>")[2]
    return before + script, json.loads(re.search(r"Object\.entries\((.*)\)\) \{", script)[1])


def test_a_day_has_its_map_timeline_alternatives_and_path(pages, store, town):
    (text, figures), plan = own(pages["day"]), store.show(town, "driver")
    assert "OpenStreetMap contributors" in text and text.count("Differs in") == 3
    assert {trace.get("name") for trace in figures["map"]["data"]} >= {"car", "train", "walk"}
    # The town's streets.
    assert sum(trace["x"].count(None) for trace in figures["map"]["data"][:3]) > 100
    assert "<b>P car</b>" in [note["text"] for note in figures["map"]["layout"]["annotations"]]
    windows = next(trace for trace in figures["timeline"]["data"] if trace.get("name") == "open")
    assert windows["x"][:2] == [8 * 60 + 30, 18 * 60]
    assert len(figures["grid"]["data"][-1]["x"]) == len(plan.steps) + 1


def test_a_household_has_its_days_on_one_clock_and_one_map(pages, store, town):
    text, figures = own(pages["household"])
    household = store.show(f"{town}{NASTY}", "ridge-road")
    handover = household.agreement["vehicles"]["car"]["handover"]
    layout = figures["timeline"]["layout"]
    assert layout["yaxis"]["ticktext"][1:] == ["lifeguard ", "the car "]
    assert [note["text"] for note in layout["annotations"]] == [f"<b>handover {handover}</b>"]
    dinners = [bars for bars in figures["timeline"]["data"] if bars.get("text") == ["dinner"]]
    assert [(bars["y"], bars["x"]) for bars in dinners] == [([0], [45]), ([1], [45])]
    drives = [each for each in figures["map"]["data"] if each.get("name", "").endswith(": car")]
    assert len({each["line"]["color"] for each in drives}) == 2
    assert "handover to lifeguard" in text and "A second car" in text
    assert all(f"{other['more']:+.2f}" in text for other in household.alternatives)


def test_a_members_page_names_their_household_and_role(pages):
    text, _ = own(pages["member"])
    assert "Of the household ridge-road" in text and "The car is yours from" in text


def test_a_comparison_names_who_loses(pages):
    text, figures = own(pages["compared"])
    assert re.search(r"Lose most.*<td>driver</td>\s*<td>train → ", text, re.DOTALL)
    assert [sum(trace["x"]) for trace in figures["modes"]["data"]] == [1, 1]


def test_names_stay_text_and_nothing_is_fetched(pages):
    for path in pages.values():
        text, figures = own(path)
        assert "<img" not in text and "<img" not in json.dumps(figures) and "<link" not in text
    assert "&lt;/script&gt;&lt;img" in own(pages["nasty"])[0]


def test_results_become_frames_and_show_in_a_notebook(pages, store, town):
    plans = store.plan(f"{town}{NASTY}")
    assert plans.to_frame()["value"].to_list() == [plan.value for plan in plans]
    assert plans[0].to_frame()["kind"].to_list() == [step.kind for step in plans[0].steps]
    results = (
        plans,
        plans[0],
        store.show(plans[0].scenario, "ridge-road"),
        store.travellers(plans[0].scenario),
        store.compare(town, plans[0].scenario),
    )
    for result in (*results, store.simulate(plans[0].scenario, NASTY)):
        assert "<table>" in result._repr_html_() and "<img" not in result._repr_html_()
        assert len(result.to_frame())


@pytest.mark.browser
@pytest.mark.parametrize(
    "name", ["day", "nasty", "rest", "idle", "household", "scenario", "compared"]
)
def test_chromium_draws_every_figure_and_a_phone_needs_no_sideways_scroll(pages, name, tmp_path):
    shutil.copy(pages[name], tmp_path / "page.html")
    (tmp_path / "phone.html").write_text(
        """<iframe src="page.html" width="375" height="5000" onload="setTimeout(() => {
             const page = this.contentDocument,
               count = (what) => page.querySelectorAll(what).length;
             document.title = JSON.stringify([count('.js-plotly-plot .trace') > 0,
               count('.js-plotly-plot'),
               count('img, svg a'), page.documentElement.scrollWidth <= 375]);
           }, 500)"></iframe>"""
    )
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or "google-chrome"
    options = (
        "--headless --no-sandbox --allow-file-access-from-files --enable-logging=stderr "
        "--virtual-time-budget=5000"
    )
    command = [
        browser,
        *options.split(),
        f"--user-data-dir={tmp_path}",
        "--dump-dom",
        (tmp_path / "phone.html").as_uri(),
    ]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    assert "CONSOLE" not in done.stderr
    assert json.loads(re.search("<title>(.*)</title>", done.stdout)[1]) == [
        True,
        len(own(pages[name])[1]),
        0,
        True,
    ]
