"""`db`."""

import os

from dayweave.cli import console
from dayweave.cli.options import Json, group

app = group("The private Neo4j. Other commands start it when they need it.")


@app.command()
def start(as_json: Json = False) -> None:
    """Start it, fetching it first if need be."""
    from dayweave.store import server

    if not os.environ.get("NEO4J_URI"):
        server.start()
    status(as_json)


@app.command()
def stop(as_json: Json = False) -> None:
    """Stop it. What it holds stays on disk."""
    from dayweave.store import server

    stopped = server.stop()
    console.result(
        {"stopped": stopped},
        as_json,
        "Stopped." if stopped else "The private Neo4j was not running.",
    )


@app.command()
def status(as_json: Json = False) -> None:
    """Say whether it is running, and how to connect."""
    from dayweave.store import server
    from dayweave.store.database import Database

    if os.environ.get("NEO4J_URI"):
        with Database.open() as db:
            text = f"Using your own server at {db.uri} (NEO4J_URI), which answers."
            console.result({"running": True, "private": False, "uri": db.uri}, as_json, text)
        return
    facts = server.status()
    text = "The private Neo4j in {home} is not running."
    if facts["running"]:
        text = (
            "Neo4j Community {version} is running for {home} (process {pid}).\n"
            "Connect Neo4j Desktop or any Bolt client to {uri} as {username}; "
            "the password is in {password_file}."
        )
    console.result(facts | {"private": True}, as_json, text.format(**facts))
