"""The named queries."""

import re
from typing import Any

import dayweave_cypher
from dayweave.store.names import unknown


def listing() -> list[dict[str, Any]]:
    """Each query's name, what it answers, and its parameters."""
    texts = {
        name: dayweave_cypher.text(f"queries/{name}") for name in dayweave_cypher.names("queries")
    }
    return [
        {
            "name": name,
            "answers": text.partition("\n")[0].removeprefix("// "),
            "parameters": list(
                dict.fromkeys(re.findall(r"\$(\w+)", re.sub(r"(?m)^//.*", "", text)))
            ),
        }
        for name, text in texts.items()
    ]


def is_name(name_or_cypher: str) -> bool:
    """Whether this is one word, which no Cypher query is."""
    return bool(re.fullmatch(r"[\w-]+", name_or_cypher))


def defaults(name_or_cypher: str) -> dict[str, str]:
    """The parameters that a named query can do without: those that its example leaves empty."""
    if not is_name(name_or_cypher):
        return {}
    example = cypher(name_or_cypher).splitlines()[1]
    return dict.fromkeys(re.findall(r"(\w+): ''", example), "")


def cypher(name_or_cypher: str) -> str:
    """The text to run."""
    if not is_name(name_or_cypher):
        return name_or_cypher
    if name_or_cypher not in (names := dayweave_cypher.names("queries")):
        raise unknown("named query", name_or_cypher, names)
    return dayweave_cypher.text(f"queries/{name_or_cypher}")
