import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil

import dayweave
from dayweave.store import server
from dayweave.store.server import jars


def command(*arguments):
    return subprocess.Popen(
        [sys.executable, "-m", "dayweave", *arguments], stdout=subprocess.PIPE, text=True
    )


def test_one_server_starts_for_two_commands_and_comes_back_from_a_kill(tmp_path, monkeypatch):
    monkeypatch.setenv("DAYWEAVE_HOME", str(tmp_path / "a home with spaces and é"))
    try:
        both = [
            command("query", "CREATE (:Mark) RETURN 1 AS one", "--write", "--json")
            for _ in range(2)
        ]
        assert [json.loads(each.communicate()[0]) for each in both] == [[{"one": 1}]] * 2
        first = server.status()
        assert (
            sum(
                str(tmp_path) in " ".join(p.info["cmdline"] or ())
                for p in psutil.process_iter(["cmdline"])
            )
            == 1
        )

        psutil.Process(first["pid"]).kill()
        while server.status()["running"]:
            time.sleep(0.05)
        time.sleep(1)
        port = int(first["uri"].rpartition(":")[2])
        # A reused pid.
        (Path(first["password_file"]).parent / "server.json").write_text(
            json.dumps([os.getpid(), port])
        )
        with socket.create_server(("127.0.0.1", port)), dayweave.connect() as store:
            assert store.query("MATCH (mark:Mark) RETURN count(mark) AS marks") == [{"marks": 2}]
            assert server.status()["uri"] != first["uri"]
    finally:
        stopped = server.stop()
    assert stopped and not server.status()["running"] and not server.stop()


def test_the_server_is_private(store):
    facts = server.status()
    process, password = psutil.Process(facts["pid"]), Path(facts["password_file"])
    listening = [each.laddr.ip for each in process.net_connections() if each.status == "LISTEN"]
    assert listening and all(address.endswith("127.0.0.1") for address in listening)
    assert password.stat().st_mode & 0o077 == 0
    assert password.read_text() not in " ".join(process.cmdline()) + json.dumps(facts)
    settings = (
        "SHOW SETTINGS 'dbms.usage_report.enabled', 'client.allow_telemetry' YIELD "
        "value RETURN value"
    )
    assert store.query(settings) == [{"value": "false"}] * 2


def test_compose_names_the_same_version_and_says_what_a_password_may_not_hold():
    text = (Path(__file__).parents[2] / "docker-compose.yml").read_text()
    assert f"neo4j:{jars.VERSION}-community" in text
    assert "no / in it" in next(line for line in text.splitlines() if "NEO4J_PASSWORD:?" in line)
