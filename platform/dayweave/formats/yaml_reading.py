"""Builds plain data from a YAML parser's events, and stops as soon as a limit is passed.

Values follow YAML 1.2, except that dates and numbers with leading zeros stay as they were typed:
they are ids more often than not.
"""

import math
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from dayweave.model.fields import with_plain_minus

MOST_DEPTH = 32
MOST_VALUES = 2_000_000
MOST_ITEMS = 400_000  # of one list or mapping
MOST_REPEATED_CHARACTERS = 50_000_000  # that aliases stand for

_WORDS: dict[str, Any] = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
    **dict.fromkeys((".nan", ".NaN", ".NAN"), math.nan),
    **{sign + word: math.inf for word in (".inf", ".Inf", ".INF") for sign in ("", "+")},
    **{"-" + word: -math.inf for word in (".inf", ".Inf", ".INF")},
}
_NUMBER = re.compile(
    r"(?P<whole>0|[1-9][0-9_]*|[-+][0-9][0-9_]*)"
    r"|[-+]?[0-9][0-9_]*(\.[0-9_]*([eE][-+]?[0-9]+)?|[eE][-+]?[0-9]+)"
    r"|[-+]?\.[0-9][0-9_]*([eE][-+][0-9]+)?"
)
_TAG = "tag:yaml.org,2002:"
_TEXT_TAGS = ("!", f"{_TAG}str", f"{_TAG}timestamp")
_OTHER_TAGS = tuple(_TAG + name for name in ("int", "float", "bool", "null", "map", "seq", "omap"))

Lines = dict[int, Any]  # by the `id` of a list or dict: one of its shape, with each entry's line


class Refusal(Exception):
    """The text is well formed so far, but will not do."""

    def __init__(self, problem: str, event: Any = None) -> None:
        super().__init__(problem)
        self.line: int | None = event and event.start_mark.line + 1


def too_deep(event: Any = None) -> Refusal:
    """For nesting beyond the limit."""
    return Refusal(f"is nested more than {MOST_DEPTH} deep; check its brackets and aliases", event)


def too_many_values(event: Any = None) -> Refusal:
    """For values beyond the limit."""
    problem = f"holds more than {MOST_VALUES:,} values once aliases are expanded; use fewer"
    return Refusal(problem, event)


def too_many_items(event: Any = None) -> Refusal:
    """For a list or a mapping beyond the limit."""
    return Refusal(f"has a list or mapping of more than {MOST_ITEMS:,} items; use fewer", event)


def _invalid(problem: str, remedy: str, event: Any) -> Refusal:
    return Refusal(f"not valid YAML or JSON ({problem}); {remedy}", event)


class _Anchored(NamedTuple):
    data: Any
    values: int  # within it, with aliases expanded
    height: int
    characters: int


class YamlBuilder:
    """Reads one document from the events of PyYAML's or of ruamel.yaml's parser."""

    def __init__(self, events: Iterator[Any]) -> None:
        self._next = events.__next__
        self.lines: Lines = {}
        self._anchors: dict[str, _Anchored] = {}
        self._values = 0
        self._repeated = 0
        self._deepest = 0
        self._readers: dict[str, Callable[[Any, int], Any]] = {
            "ScalarEvent": _scalar,
            "SequenceStartEvent": self._sequence,
            "MappingStartEvent": self._mapping,
        }

    def document(self) -> Any:
        """The data of the only document, or None if there is none."""
        self._next()
        if type(self._next()).__name__ == "StreamEndEvent":
            return None
        data = self._node(self._next(), 0)
        self._next()
        if type(event := self._next()).__name__ != "StreamEndEvent":
            raise _invalid("a second document", "keep one in each file", event)
        return data

    def _node(self, event: Any, depth: int) -> Any:
        kind = type(event).__name__
        if kind == "ScalarEvent" and event.tag is None and event.anchor is None:  # nearly all
            return event.value if event.style else _unquoted(event.value)
        if kind == "AliasEvent":
            return self._alias(event, depth)
        reader = self._readers[kind]
        if event.tag is not None and str(event.tag) not in (*_TEXT_TAGS, *_OTHER_TAGS):
            raise _invalid(f"the tag {event.tag} is unknown", "remove it", event)
        if event.anchor is None:
            return reader(event, depth)
        values_before = self._values
        deepest_before = self._deepest
        self._deepest = depth
        data = reader(event, depth)
        values = self._values - values_before
        height = self._deepest - depth
        self._anchors[event.anchor] = _Anchored(
            data=data, values=values, height=height, characters=_characters(data)
        )
        self._deepest = max(self._deepest, deepest_before)
        return data

    def _alias(self, event: Any, depth: int) -> Any:
        """It shares its anchor's data, but counts as a copy, which is what checking it
        will cost.
        """
        if event.anchor not in self._anchors:
            raise _invalid(f"nothing above is called &{event.anchor}", "check the name", event)
        anchored = self._anchors[event.anchor]
        self._reach(depth + anchored.height, event)
        self._count(anchored.values, event)
        self._repeated += anchored.characters
        if self._repeated > MOST_REPEATED_CHARACTERS:
            problem = f"repeats more than {MOST_REPEATED_CHARACTERS:,} characters through aliases"
            raise Refusal(f"{problem}; use fewer", event)
        return anchored.data

    def _reach(self, depth: int, event: Any) -> None:
        if depth > self._deepest:
            self._deepest = depth
            if depth > MOST_DEPTH:
                raise too_deep(event)

    def _count(self, values: int, event: Any) -> None:
        self._values += values
        if self._values > MOST_VALUES:
            raise too_many_values(event)

    def _sequence(self, start: Any, depth: int) -> Any:
        self._reach(depth + 1, start)
        items: list[Any] = []
        lines: list[int] = []
        self.lines[id(items)] = lines
        while type(event := self._next()).__name__ != "SequenceEndEvent":
            if len(items) == MOST_ITEMS:
                raise too_many_items(start)
            lines.append(event.start_mark.line + 1)
            items.append(self._node(event, depth + 1))
        self._count(len(items), start)
        if str(start.tag) == f"{_TAG}omap":
            merged = _merged(items[::-1], start)
            self.lines[id(merged)] = {}
            return merged
        return items

    def _mapping(self, start: Any, depth: int) -> dict[Any, Any]:
        self._reach(depth + 1, start)
        data: dict[Any, Any] = {}
        lines: dict[Any, int] = {}
        self.lines[id(data)] = lines
        inherited = None
        while type(event := self._next()).__name__ != "MappingEndEvent":
            if len(data) == MOST_ITEMS:
                raise too_many_items(start)
            key = self._node(event, depth + 1)
            if isinstance(key, list | dict):
                raise _invalid("a key is a list or a mapping", "check the brackets there", event)
            is_merge = key == "<<" and not getattr(event, "style", None)
            if key in data or (is_merge and inherited is not None):
                raise _invalid(f'found duplicate key "{key}"', "keep one of the two", event)
            value = self._node(self._next(), depth + 1)
            if is_merge:
                inherited = _merged(value if isinstance(value, list) else [value], event)
                continue
            data[key] = value
            lines[key] = event.start_mark.line + 1
        self._count(len(data), start)
        if inherited:  # its keys come first, and this mapping's own values win
            inherited |= data
            data.clear()
            data |= inherited
        return data


def _characters(data: Any) -> int:
    if isinstance(data, dict):
        return sum(map(_characters, data)) + sum(map(_characters, data.values()))
    if isinstance(data, list):
        return sum(map(_characters, data))
    return len(data) if isinstance(data, str) else 0


def _merged(mappings: list[Any], event: Any) -> dict[Any, Any]:
    """Some mappings as one, in which the first that has a key gives its value."""
    merged: dict[Any, Any] = {}
    for mapping in reversed(mappings):
        if not isinstance(mapping, dict):
            raise _invalid("only mappings can be merged", "check what follows there", event)
        merged |= mapping
    return merged


def _scalar(event: Any, depth: int) -> Any:
    is_text = event.style if event.tag is None else str(event.tag) in _TEXT_TAGS
    return event.value if is_text else _unquoted(event.value)


@lru_cache(maxsize=4096)
def _unquoted(text: str) -> Any:
    if number := _NUMBER.fullmatch(with_plain_minus(text)):
        digits = number[0].replace("_", "")
        return int(digits) if number.lastgroup == "whole" else float(digits)
    return _WORDS.get(text, text)
