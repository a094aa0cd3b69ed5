"""The store's format version, constraint and indexes.

A server may be shared with other people's `City` or `Place` nodes, so all of ours also have the
label `Dayweave`, and those that we look up have a `key`, which is unique under that label.
"""

from collections.abc import Callable

import neo4j

import dayweave_cypher
from dayweave.errors import StoreError

FORMAT = 1
_OLDEST_SERVER = (5, 26)


def ensure(connect: Callable[[], neo4j.Session]) -> None:
    """Bring the store up to this format, by running the statements in `schema/N` for each later
    format N.
    """
    with connect() as session:
        result = session.run(dayweave_cypher.text("schema/format"))
        found = max((record["format"] for record in result), default=0)
        agent = result.consume().server.agent
        if found > FORMAT:
            raise StoreError(
                f"This store has format {found}, and this Dayweave knows up to {FORMAT}; "
                "upgrade it."
            )
        version = tuple(
            int(part) for part in agent.partition("/")[2].split(".")[:2] if part.isdigit()
        )
        if len(version) == 2 and version < _OLDEST_SERVER:
            raise StoreError(f"The server is {agent}; Dayweave needs Neo4j 5.26 or later.")
        for number in range(found + 1, FORMAT + 1):
            for name in dayweave_cypher.names(f"schema/{number}"):
                _apply(session, f"schema/{number}/{name}")
            _apply(session, "schema/record_format", format=number)


def _apply(session: neo4j.Session, name: str, **parameters: int) -> None:
    try:
        session.execute_write(
            lambda transaction: transaction.run(dayweave_cypher.text(name), parameters).consume()
        )
    except neo4j.exceptions.ClientError as error:
        if "AlreadyExists" not in (error.code or ""):  # another process got there first
            raise
