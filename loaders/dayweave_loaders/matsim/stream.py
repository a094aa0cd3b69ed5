"""A MATSim file's persons or households, one at a time, so that a file of any size can be read."""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from dayweave.errors import InputError
from dayweave.formats.code_pages import is_encoding
from dayweave.formats.encodings import Decoder, wide_encoding
from dayweave.formats.text import reading

MOST_PERSON_MEGABYTES = 64
MOST_PLANS_GIGABYTES = 100
_PIECE = 2**18
_RECORDS = {"population": "person", "plans": "person", "households": "household"}
_DECLARED = re.compile(rb"""<\?xml[^>]*encoding=["']([\w.-]+)""")


def records(path: Path) -> Iterator[tuple[Element, Element]]:
    """Each person or household, with the file's own element."""
    parser: XMLPullParser[Element] = XMLPullParser(("start", "end"))
    root = None
    total = 0
    since_person = 0
    try:
        for piece in _pieces(path):
            total += len(piece)
            since_person += len(piece)
            if since_person > MOST_PERSON_MEGABYTES * 2**20:
                raise _too_large(path)
            if total > MOST_PLANS_GIGABYTES * 2**30:
                raise InputError(f"{path}: unpacks to over {MOST_PLANS_GIGABYTES} GB; split it")
            parser.feed(piece)
            for event, element in parser.read_events():  # type: ignore[misc]
                assert isinstance(element, Element)
                if root is None:
                    root = _checked_root(element, path)
                elif event == "end" and _name(element) == _RECORDS[_name(root)]:
                    yield element, root
                    since_person = 0
                    if element in root:
                        root.remove(element)
        parser.close()
    except ParseError as error:
        raise InputError(
            f"{path}, line {error.position[0]}: not valid XML ({error}); export it again"
        ) from None


def _name(element: Element) -> str:
    """A file of households has a namespace."""
    return element.tag.rpartition("}")[2]


def _checked_root(root: Element, path: Path) -> Element:
    if root.tag not in _RECORDS and _name(root) != "households":
        raise InputError(
            f"{path}: holds <{root.tag}>, not a MATSim <population>; give a plans file"
        )
    return root


def _too_large(path: Path) -> InputError:
    problem = f"has over {MOST_PERSON_MEGABYTES} MB for one person"
    return InputError(f"{path}: {problem}; write the selected plans only")


def _pieces(path: Path) -> Iterator[str | bytes]:
    """The parser reads UTF-16 itself, but no code page of several bytes."""
    with reading(path) as file:
        data = file.read(_PIECE)
        if wide_encoding(data):
            yield data
            yield from iter(lambda: file.read(_PIECE), b"")
            return
        data = data.lstrip()
        match = _DECLARED.search(data[:200])
        declared = match[1].decode() if match else "utf-8"
        is_code_page = is_encoding(declared) and not declared.lower().startswith(("utf", "us-"))
        decoder = Decoder(lambda: [data], declared if is_code_page else None)
        line = 1
        while data:
            more = file.read(_PIECE)
            whole = data.rfind(b">") + 1 if more else len(data)  # no character holds that byte
            if len(data) > MOST_PERSON_MEGABYTES * 2**20:
                raise _too_large(path)
            yield decoder.text(data[:whole], str(path), line)
            line += data.count(b"\n", 0, whole)
            data = data[whole:] + more
