"""Writes YAML that readers of version 1.1 and of version 1.2 take alike."""

import io
import re
import sys
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.representer import SafeRepresenter

# The versions differ on numbers, times, truth values, and on `:` and `?` in unquoted text. So only
# words that begin with a letter, with the punctuation of names between them, go unquoted.
_PLAIN = re.compile(r"[^\W\d_][\w./@'()+-]*( [\w./@'()&+-]+)*")
_KEYWORDS = ("y", "n", "yes", "no", "on", "off", "true", "false", "null")


class _Representer(SafeRepresenter):
    def text(self, value: str) -> Any:
        is_plain = _PLAIN.fullmatch(value) and value.lower() not in _KEYWORDS
        return self.represent_scalar("tag:yaml.org,2002:str", value, None if is_plain else '"')

    def number(self, value: float) -> Any:
        with_a_point = re.sub(r"^(-?\d+)e", r"\1.0e", repr(value))  # to 1.1, `1e-07` is text
        return self.represent_scalar("tag:yaml.org,2002:float", with_a_point)

    def ignore_aliases(self, data: Any) -> bool:
        return True


_Representer.add_representer(str, _Representer.text)
_Representer.add_representer(float, _Representer.number)


def to_yaml(data: Any) -> str:
    """The text of a file that holds this data."""
    yaml = YAML(typ="safe", pure=True)
    yaml.Representer = _Representer
    yaml.default_flow_style = None
    yaml.width = sys.maxsize
    yaml.representer.sort_base_mapping_type_on_output = False
    stream = io.StringIO()
    yaml.dump(data, stream)
    # A raw no-break space would be read as one pasted from a page, and turned into a plain one.
    return stream.getvalue().replace("\xa0", "\\_")
