"""YAML and JSON as plain data, within limits, and the lines on which fields stand."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from dayweave.errors import InputError
from dayweave.formats.yaml_reading import (
    MOST_DEPTH,
    MOST_ITEMS,
    MOST_VALUES,
    Lines,
    Refusal,
    YamlBuilder,
    too_deep,
    too_many_items,
    too_many_values,
)
from dayweave.model.fields import Location

MOST_MEGABYTES = 16
_MOST_FOR_THE_SLOW_PARSER = 100_000  # characters, which it reads in about a second
_SYNTAX_ERRORS = (yaml.YAMLError, YAMLError, AssertionError, OverflowError, ValueError)


class Document(NamedTuple):
    """A file's data, and where its parts stand. The reader of JSON gives no `lines`."""

    data: Any
    text: str
    lines: Lines | None = None

    def lines_of(self, locations: Sequence[Location]) -> list[int | None]:
        """The line of each field, or of the nearest thing around it that the text has."""
        document = self
        if self.lines is None:
            with suppress(Refusal, *_SYNTAX_ERRORS):
                document = _yaml(self.text)
        return [_line_of(document, location) for location in locations]


def _line_of(document: Document, location: Location) -> int | None:
    line = None
    data = document.data
    for part in location if document.lines else ():
        lines = (document.lines or {}).get(id(data))
        if isinstance(data, list) and isinstance(part, int) and lines and part < len(lines):
            line = lines[part]
            data = data[part]
        elif isinstance(data, dict) and lines:
            keys = (key for key in lines if key in data and str(key).lower() == str(part).lower())
            for key in islice(keys, 1):
                line = lines[key]
                data = data[key]
    return line


def parse(text: str, path: Path) -> Document:
    """What a YAML or JSON text holds."""
    try:
        _check_punctuation(text)
        with suppress(ValueError):
            return Document(data=_checked_json(text), text=text)
        return _yaml(text)
    except Refusal as refusal:
        raise InputError(f"{_place(path, refusal.line)}: {refusal}") from None
    except _SYNTAX_ERRORS as error:
        raise InputError(_syntax_message(error, text, path)) from None


def _place(path: Path, line: int | None) -> str:
    return f"{path}, line {line}" if line else str(path)


def _check_punctuation(text: str) -> None:
    """Refuse at a glance what plainly has too many values: each of these marks stands for one."""
    before_a_comma = text.count(",")
    last_in_brackets = text.count("[") + text.count("{") - text.count("[]") - text.count("{}")
    after_a_dash = text.count("- ") + text.count("-\n")
    after_a_key = text.count(": ") + text.count(":\n")
    if max(before_a_comma + last_in_brackets + after_a_dash, after_a_key) > MOST_VALUES:
        raise too_many_values()


def _checked_json(text: str) -> Any:
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
    except RecursionError:
        raise too_deep() from None
    groups = [data] if isinstance(data, dict | list) else []
    values = 0
    for _ in range(MOST_DEPTH):
        values += sum(map(len, groups))
        if values > MOST_VALUES:
            raise too_many_values()
        if max(map(len, groups), default=0) > MOST_ITEMS:
            raise too_many_items()
        members = (group.values() if isinstance(group, dict) else group for group in groups)
        groups = [item for some in members for item in some if isinstance(item, dict | list)]
        if not groups:
            return data
    raise too_deep()


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(data := dict(pairs)) < len(pairs):
        raise ValueError("a repeated key, whose line the YAML reader can name")
    return data


def _yaml(text: str) -> Document:
    """libyaml is quick, but lacks a few forms of YAML 1.2, such as accents in an anchor's name."""
    if yaml.__with_libyaml__:
        try:
            return _built(text, iter(yaml.CSafeLoader(text).get_event, None))
        except yaml.YAMLError:
            if len(text) > _MOST_FOR_THE_SLOW_PARSER:
                raise
    return _built(text, iter(YAML(typ="safe", pure=True).parse(text)))


def _built(text: str, events: Iterator[Any]) -> Document:
    builder = YamlBuilder(events)
    return Document(data=builder.document(), text=text, lines=builder.lines)


def _syntax_message(error: Exception, text: str, path: Path) -> str:
    mark = getattr(error, "problem_mark", None)
    problem = str(getattr(error, "problem", None) or error).partition("\n")[0]
    remedy = "check the indentation, brackets and quotes there"
    if mark and "\t" in "".join(text.split("\n")[mark.line : mark.line + 1]):
        remedy = "use spaces, not tabs"
    return f"{_place(path, mark and mark.line + 1)}: not valid YAML or JSON ({problem}); {remedy}"
