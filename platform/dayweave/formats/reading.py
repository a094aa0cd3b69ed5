"""Turns files, dicts and models into checked models, with errors that name file, line, field and
remedy.
"""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from pydantic import ValidationError
from typing_extensions import TypeIs

from dayweave.errors import InputError
from dayweave.formats import documents
from dayweave.formats.text import read_text
from dayweave.model.fields import FieldError, Location, Record
from dayweave.model.household import Household
from dayweave.model.traveller import Traveller

R = TypeVar("R", bound=Record)
Source = str | os.PathLike[str] | Mapping[str, Any] | Record

_MOST_FAULTS = 8
_LONGEST_PROBLEM = 600
_PLAIN_WORDS = {
    "missing": "this is missing; add it",
    "model_type": "this must be keys with values, such as {key: value}",
    "dict_type": "this must be keys with values, such as {key: value}",
    "list_type": "this must be a list, such as [a, b]",
    "string_type": "this must be a name",
}


class _Fault(NamedTuple):
    location: Location
    problem: str


@dataclass(frozen=True)
class Read(Generic[R]):
    """A model, with where it came from."""

    model: R
    origin: str
    document: documents.Document | None = None  # if it is from a file
    # If the model was made from a part of its source: where each of its fields stands there.
    in_source: Callable[[Location], Location] = lambda location: location

    @contextmanager
    def blame(self) -> Iterator[None]:
        """Report a `FieldError` raised inside as a fault of this source."""
        try:
            yield
        except FieldError as error:
            faults = [_Fault(location=self.in_source(error.location), problem=str(error))]
            raise InputError(_messages(self.origin, self.document, faults)[0]) from None


def read(kind: type[R], source: Source, origin: str = "") -> Read[R]:
    """Check a file, a dict or a model of this kind. `origin` says where a dict came from."""
    if isinstance(source, kind):
        return Read(model=source, origin=origin or kind.__name__.lower())
    return _checked(kind, *_data(kind, source, origin))


def read_people(source: Source, origin: str = "") -> Read[Traveller] | Read[Household]:
    """Check a household if the source has `members`, and otherwise a traveller."""
    if isinstance(source, Household):
        return read(Household, source, origin)
    if isinstance(source, Traveller):
        return read(Traveller, source, origin)
    data, label, document = _data(Traveller, source, origin)
    if "members" in data:
        return _checked(Household, data, label if document or origin else "household", document)
    return _checked(Traveller, data, label, document)


def is_household(people: Read[Traveller] | Read[Household]) -> TypeIs[Read[Household]]:
    """Which of the two `read_people` gave."""
    return isinstance(people.model, Household)


def _data(
    kind: type[Record], source: Source, origin: str
) -> tuple[dict[str, Any], str, documents.Document | None]:
    """What a source holds, what to call it, and its document if it is a file."""
    label = origin or kind.__name__.lower()
    if isinstance(source, Mapping):
        return dict(source), label, None
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"{label}: give a path, a dict or a {kind.__name__}, not a {type(source).__name__}"
        )
    path = Path(source)
    text = read_text(path, documents.MOST_MEGABYTES)
    document = documents.parse(text, path)
    data = document.data
    if isinstance(data, dict):
        data.pop("$schema", None)
    elif data is not None:
        raise InputError(
            f"{path}: is not a {label} file; it must hold keys with values, in YAML or JSON"
        )
    return data or {}, str(path), document


def _checked(
    kind: type[R], data: dict[str, Any], origin: str, document: documents.Document | None
) -> Read[R]:
    try:
        return Read(
            model=kind.model_validate(data, context={"file": document is not None}),
            origin=origin,
            document=document,
        )
    except ValidationError as error:
        faults = _messages(
            origin, document, [_fault(detail) for detail in error.errors()[:_MOST_FAULTS]]
        )
        if error.error_count() > _MOST_FAULTS:
            faults.append(f"and at least {error.error_count() - _MOST_FAULTS} more")
        raise InputError("\n".join(faults)) from None


def _fault(detail: Mapping[str, Any]) -> _Fault:
    # Parts in angle brackets and "[key]" are pydantic's own steps through unions and dicts.
    location = tuple(part for part in detail["loc"] if not str(part).startswith(("<", "[key]")))
    if (cause := detail.get("ctx", {}).get("error")) is not None:
        return _Fault(location=location + getattr(cause, "location", ()), problem=str(cause))
    if detail["type"] in _PLAIN_WORDS:
        return _Fault(location=location, problem=_PLAIN_WORDS[detail["type"]])
    rule = (
        detail["msg"]
        .replace("Input should", "must")
        .split(", unable")[0]
        .replace(" after validation", "")
    )
    return _Fault(
        location=location,
        problem=f"{repr(detail['input'])[:60]} will not do: {rule[0].lower()}{rule[1:]}",
    )


def _messages(origin: str, document: documents.Document | None, faults: list[_Fault]) -> list[str]:
    locations = [fault.location for fault in faults]
    lines = document.lines_of(locations) if document else [None] * len(faults)
    messages = []
    for (location, problem), line in zip(faults, lines, strict=True):
        field = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in location)
        if len(problem) > _LONGEST_PROBLEM:  # it quotes a long value, and its remedy comes last
            problem = f"{problem[: _LONGEST_PROBLEM // 2]} ... {problem[-_LONGEST_PROBLEM // 2 :]}"
        place = f"{origin}, line {line}" if line else origin
        messages.append(": ".join(filter(None, [place, field.lstrip("."), problem])))
    return messages
