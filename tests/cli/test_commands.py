import json
import re
import subprocess
import sys

import pytest

import dayweave
import known


def test_a_network_from_load_to_removal(cli, name, tmp_path):
    def answer(*arguments):
        code, out, err = cli(*arguments, "--json")
        assert code == 0, err
        return json.loads(out)

    assert answer("city", "load", name, "--network", known.RIVERSIDE)["places"] == 6
    assert answer("scenario", "create", name, "--city", name)["travellers"] == 0
    assert answer("traveller", "add", name, known.COMMUTER) == {"added": ["commuter"]}
    (plan,) = answer("plan", name)
    assert answer("show", name, "commuter") == plan
    assert plan["steps"][0]["kind"] == "stay" and set(plan["steps"][1]["start"]) == {
        "earliest",
        "median",
        "latest",
    }
    assert {"seconds", "nodes", "links", "labels"} <= set(plan["search"])
    network, traveller, support = answer("traveller", "export", name, "commuter", tmp_path)["files"]
    assert answer("solve", network, traveller, "--support-points", support)[
        "value"
    ] == pytest.approx(plan["value"])
    assert answer("query", "RETURN $n + 1 AS n, $s AS s", "--param", "n=1", "--param", "s=a=b") == [
        {"n": 2, "s": "a=b"}
    ]
    assert answer("db", "status")["running"]
    for listing in (
        ["city", "list"],
        ["scenario", "list"],
        ["city", "show", name],
        ["scenario", "show", name],
    ):
        assert name in cli(*listing)[1]
    text = cli("show", name, "commuter")[1]
    assert all(
        words in text
        for words in (
            "Leave home",
            "at Riverside Station by lane, and park",
            "Red towards Central",
        )
    )
    answer("traveller", "remove", name, "commuter", "--yes")
    assert answer("traveller", "list", name) == []
    answer("scenario", "remove", name, "--yes")
    answer("city", "remove", name, "-y")
    assert name not in cli("city", "list")[1]


def test_exit_codes_and_streams(cli, tmp_path):
    rush = tmp_path / "rush.yaml"
    rush.write_text(known.COMMUTER.read_text().replace('"20:00"', '"12:00"'))
    code, out, err = cli("solve", known.RIVERSIDE, rush, "--json")
    assert (code, json.loads(out)["feasible"]) == (3, False) and "home by 12:00" in err
    for arguments in (
        ["solve", known.RIVERSIDE, tmp_path / "absent.yaml"],
        ["query", "RETRUN 1"],
        ["show", "no", "one"],
        ["solve"],
    ):
        code, out, err = cli(*arguments)
        assert (code, out) == (2, "") and err and "Traceback" not in err
    with pytest.raises(dayweave.InputError):
        cli("solve", known.RIVERSIDE, tmp_path / "absent.yaml", "--debug")


def test_the_demo_plans_contrasting_days_and_can_be_run_again(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code, out, err = cli("demo")
    assert code == 0, err
    assert "MATCH" in out and "Try next" in out and (tmp_path / "dayweave-demo.html").exists()
    assert "handover to lifeguard" in out
    plans = json.loads(cli("demo", "--json")[1])["plans"]
    assert len(plans) >= 3 and all(plan["optimal"] for plan in plans)
    assert {step.get("mode") for plan in plans for step in plan["steps"]} >= {
        "walk",
        "bike",
        "car",
        "bus",
    }


def test_the_papers_tests_give_tables_and_figures(cli, tmp_path):
    code, out, err = cli("paper", "--seeds", "1", "-o", tmp_path, "--json")
    assert code == 0, err
    assert [
        len(rows) for title, rows in json.loads(out)["tables"].items() if title.startswith("Test")
    ] == [3, 3, 6, 6]
    assert [path.read_bytes()[:4] for path in tmp_path.iterdir()] == [b"\x89PNG"] * 3


def test_help_imports_nothing_heavy():
    script = (
        "import sys, dayweave.cli.main; "
        "print({'numpy', 'neo4j', 'pydantic', 'numba'} & set(sys.modules))"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
        == "set()\n"
    )


def test_everything_public_can_be_imported():
    assert [getattr(dayweave, name).__name__ for name in dayweave.__all__] == dayweave.__all__


def test_solve_takes_an_encoding(cli, tmp_path):
    text = known.COMMUTER.read_text(encoding="utf-8")
    named = re.sub(r"(?m)^id: .*$", "id: Šiaulių", text)
    (tmp_path / "me.yaml").write_bytes(named.encode("cp1257"))
    _, out, _ = cli(
        "solve", known.RIVERSIDE, tmp_path / "me.yaml", "--encoding", "cp1257", "--json"
    )
    assert json.loads(out)["traveller"] == "Šiaulių"
