"""YAML and JSON as plain data, and the line on which a field stands."""

import io
import json
import re
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.constructor import SafeConstructor
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import MappingNode, ScalarNode, SequenceNode
from ruamel.yaml.representer import SafeRepresenter

from dayweave.errors import InputError
from dayweave.model.fields import Location

MOST_MEGABYTES = 16
MOST_DEPTH = 32
MOST_VALUES = 2_000_000


class _Constructor(SafeConstructor):
    """Keeps dates and numbers with leading zeros as they were typed: they are ids more often than not."""

    def integer(self, node: Any) -> Any:
        text = node.value
        return self.construct_yaml_int(node) if text == "0" or not text.startswith("0") else text


_Constructor.add_constructor("tag:yaml.org,2002:int", _Constructor.integer)
_Constructor.add_constructor("tag:yaml.org,2002:timestamp", _Constructor.construct_yaml_str)


def _yaml() -> YAML:
    yaml = YAML(typ="safe", pure=True)
    yaml.Constructor = _Constructor
    yaml.max_depth = MOST_DEPTH
    return yaml


def parse(text: str, path: Path) -> Any:
    """The data in a YAML or JSON text, within the limits on nesting and on what aliases expand to."""
    try:
        try:
            data = json.loads(text, object_pairs_hook=_without_repeats)
        except ValueError:
            data = _yaml().load(text)
    except RecursionError:
        raise InputError(f"{path}: is nested more than {MOST_DEPTH} deep; check its brackets") from None
    except (YAMLError, ValueError, TypeError) as error:
        raise InputError(_syntax_message(error, text, path)) from None
    _check_size(data, path)
    return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(data := dict(pairs)) < len(pairs):
        raise ValueError("a repeated key, whose line the YAML reader can name")
    return data


def _syntax_message(error: Exception, text: str, path: Path) -> str:
    mark = getattr(error, "problem_mark", None)
    problem = str(getattr(error, "problem", None) or error).splitlines()[0].split(" with value")[0]
    remedy = "check the indentation, brackets and quotes there"
    if "duplicate key" in problem:
        remedy = "keep one of the two"
    elif "depth" in problem:
        problem = f"nested more than {MOST_DEPTH} deep"
    elif mark and "\t" in "".join(text.split("\n")[mark.line : mark.line + 1]):
        remedy = "use spaces, not tabs"
    return f"{path}{f', line {mark.line + 1}' if mark else ''}: not valid YAML or JSON ({problem}); {remedy}"


def _check_size(data: Any, path: Path) -> None:
    level, count = [data], 0
    for _ in range(MOST_DEPTH):
        groups = [item.values() if isinstance(item, dict) else item for item in level if isinstance(item, dict | list)]
        count += sum(map(len, groups))
        if count > MOST_VALUES:
            raise InputError(f"{path}: holds more than {MOST_VALUES:,} values once aliases are expanded; use fewer")
        if not (level := [item for group in groups for item in group]):
            return
    raise InputError(f"{path}: is nested more than {MOST_DEPTH} deep; check its brackets and aliases")


def line_of(text: str, location: Location) -> int | None:
    """The line of a field, or of the nearest thing around it that the text has."""
    try:
        node = _yaml().compose(text)
    except YAMLError:
        return None
    line = None
    for part in location:
        if isinstance(node, SequenceNode) and isinstance(part, int) and part < len(node.value):
            node = node.value[part]
            line = node.start_mark.line + 1
        elif isinstance(node, MappingNode):
            for key, value in node.value:
                if isinstance(key, ScalarNode) and key.value.lower() == str(part).lower():
                    node, line = value, key.start_mark.line + 1
                    break
    return line


class _Representer(SafeRepresenter):
    """Quotes what a reader of YAML 1.1 or 1.2 might take for a number, a time or a truth value."""

    def text(self, value: str) -> Any:
        doubtful = not value[:1].isalpha() or value.lower() in ("y", "n", "yes", "no", "on", "off")
        return self.represent_scalar("tag:yaml.org,2002:str", value, style='"' if doubtful else None)

    def number(self, value: float) -> Any:
        return self.represent_scalar("tag:yaml.org,2002:float", re.sub(r"^(-?\d+)e", r"\1.0e", repr(value)))

    def ignore_aliases(self, data: Any) -> bool:
        return True


_Representer.add_representer(str, _Representer.text)
_Representer.add_representer(float, _Representer.number)


def to_yaml(data: Any) -> str:
    """The text of a file that holds this data."""
    yaml = YAML(typ="safe", pure=True)
    yaml.Representer = _Representer
    yaml.default_flow_style = None
    yaml.width = 10_000
    yaml.representer.sort_base_mapping_type_on_output = False
    stream = io.StringIO()
    yaml.dump(data, stream)
    return stream.getvalue()
