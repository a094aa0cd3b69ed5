"""The kinds of value that the input files share."""

from collections.abc import Iterable
from functools import cache
from typing import Annotated, Any, ClassVar, Self, TypeVar, cast

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapValidator,
    model_validator,
)

from dayweave.model.clock import DAY, clock, parse_minutes, parse_time

LARGEST = 1e9
MINUS_SIGNS = "\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d"
_PLAIN_MINUS = str.maketrans(dict.fromkeys(MINUS_SIGNS, "-"))
_SLICE = 200
Location = tuple[str | int, ...]


class FieldError(ValueError):
    """A fault in a field below the model that found it."""

    def __init__(self, location: Location, message: str) -> None:
        super().__init__(message)
        self.location = location


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest other known one, or else a list of them."""
    from rapidfuzz import fuzz, process, utils

    names = [name for name in known if name != word]
    best = process.extractOne(
        word, names, scorer=fuzz.ratio, processor=utils.default_process, score_cutoff=65
    )
    if best:
        return f"did you mean '{best[0]}'?"
    if not names:
        return "there are none yet"
    return "use one of " + ", ".join(names[:16]) + (", ..." if len(names) > 16 else "")


class Record(BaseModel):
    """An immutable part of an input file. A key left empty takes its default."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", populate_by_name=True, allow_inf_nan=False, defer_build=True
    )
    hints: ClassVar[dict[str, str]] = {}  # what to write in place of keys that people try

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, data: Any) -> Any:
        if data is None:
            return {}
        if not isinstance(data, dict):
            return data
        fields = cls.model_fields
        for key in data:
            if key not in fields and key not in (
                known := [field.alias or name for name, field in fields.items()]
            ):
                remedy = cls.hints.get(key) or did_you_mean(str(key), known)
                raise FieldError((key,), f"unknown key; {remedy}")
        return {key: value for key, value in data.items() if value is not None}

    @classmethod
    def unchecked(cls, **fields: Any) -> Self:
        """A record of values that are known to be valid, and are as validation would leave them."""
        given = {name: value for name, value in fields.items() if value is not None}
        return cast(Self, _blank(cls).model_copy(update=given))

    def to_dict(self) -> dict[str, Any]:
        """What a file would hold: the fields that were given, as JSON data."""
        return self.model_dump(mode="json", by_alias=True, exclude_unset=True, exclude_none=True)


@cache
def _blank(kind: type[Record]) -> Record:
    """With every default, and no field given. Copying it is quicker than `model_construct`."""
    required = {name: None for name, field in kind.model_fields.items() if field.is_required()}
    return kind.model_construct(_fields_set=set(), **required)


def _time(value: object, info: ValidationInfo) -> int:
    if info.context and info.context.get("file") and type(value) is int and 0 < value <= 24:
        raise ValueError(
            f'{value} could be an hour or a minute of the day; write it as "{value:02d}:00"'
        )
    return parse_time(value)


def _name(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("this was read as true or false; put the name in quotes")
    return str(value).strip() if isinstance(value, str | int | float) else value


def lowered(value: object) -> object:
    """Let a keyword be written in any letter case."""
    return value.strip().lower() if isinstance(value, str) else value


def with_plain_minus(text: str) -> str:
    """A number as typesetters and some spreadsheets write it, with the signs that Python reads."""
    return text if text.isascii() else text.translate(_PLAIN_MINUS)


def _number(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("this must be a number, not true or false")
    if not isinstance(value, str):
        return value
    if value.count(",") == 1 and len(value.strip().split(",")[1]) != 3:
        value = value.replace(",", ".")
    return with_plain_minus(value)


def _amount(value: Any) -> float:
    try:
        amount = float(_number(value))  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        raise ValueError(
            f'{value!r} is not a number; write a number, or times and numbers: {{"07:00": 8}}'
        ) from None
    if not 0 <= amount <= LARGEST:
        raise ValueError(f"{value!r} is out of range; write a number from 0 to {LARGEST:,.0f}")
    return amount


def _profile(value: Any, info: ValidationInfo) -> float | dict[int, float]:
    if not isinstance(value, dict):
        return _amount(value)
    steps: dict[int, float] = {}
    for key, amount in value.items():
        try:
            if (minute := _time(key, info)) in steps:
                raise ValueError(f"{clock(minute)} is given twice; keep one")
            steps[minute] = _amount(amount)
        except ValueError as error:
            raise FieldError((key,), str(error)) from None
    if not steps:
        raise ValueError('a profile needs at least one time and value, such as {"06:00": 2}')
    return dict(sorted(steps.items()))


def _write_profile(profile: float | dict[int, float]) -> float | dict[str, float]:
    return (
        {clock(minute): value for minute, value in profile.items()}
        if isinstance(profile, dict)
        else profile
    )


def listed(value: object) -> object:
    """Let a single item stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def _in_slices(value: Any, check: ValidatorFunctionWrapHandler) -> Any:
    """Check a long list or mapping only up to the first slice with faults, as each one
    is costly.
    """
    if not isinstance(value, list | dict) or len(value) <= _SLICE:
        return check(value)
    kind = dict if isinstance(value, dict) else list
    items = list(value.items()) if isinstance(value, dict) else value
    checked: list[Any] = []
    for first in range(0, len(items), _SLICE):
        try:
            some = check(kind(items[first : first + _SLICE]))
        except ValidationError:
            return check(kind(items[: first + _SLICE]))  # which gives the faults their positions
        checked += some.items() if isinstance(some, dict) else some
    return kind(checked)


def _span(value: Any, info: ValidationInfo) -> tuple[int, int]:
    ends = with_plain_minus(value).split("-") if isinstance(value, str) else value
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise ValueError('this needs a start and an end, such as ["08:00", "18:00"]')
    start = _time(ends[0], info)
    end = _time(ends[1], info)
    if end < min(start, DAY):  # overnight
        end += DAY
    if end < start:
        raise ValueError("it ends before it starts; write a later end, or an earlier start")
    return start, end


_TEXT_OR_NUMBER = {"type": ["string", "number"]}

_K = TypeVar("_K")
_V = TypeVar("_V")

# A file may hold a million faults. Lists of records and mappings report the first few, and lists of
# plain values the first.
Several = Annotated[list[_V], WrapValidator(_in_slices)]
Keyed = Annotated[dict[_K, _V], WrapValidator(_in_slices)]
KeyedNotEmpty = Annotated[dict[_K, _V], Field(min_length=1), WrapValidator(_in_slices)]
Values = Annotated[list[_V], Field(fail_fast=True)]

Name = Annotated[
    str,
    Field(min_length=1, max_length=300),
    BeforeValidator(_name),
    WithJsonSchema(_TEXT_OR_NUMBER),
]
Text = Annotated[str, BeforeValidator(_name)]
Mode = Annotated[str, Field(min_length=1, max_length=60), BeforeValidator(lowered)]
Number = Annotated[float, BeforeValidator(_number)]
Amount = Annotated[float, Field(ge=0, le=LARGEST), BeforeValidator(_number)]
Share = Annotated[float, Field(ge=0, le=1), BeforeValidator(_number)]
Speed = Annotated[Amount, Field(ge=1, le=60)]
Latitude = Annotated[float, Field(ge=-90, le=90), BeforeValidator(_number)]
Longitude = Annotated[float, Field(ge=-180, le=180), BeforeValidator(_number)]
Minutes = Annotated[
    int, Field(ge=0), BeforeValidator(parse_minutes), WithJsonSchema(_TEXT_OR_NUMBER)
]
StepMinutes = Annotated[
    int, Field(ge=1), BeforeValidator(parse_minutes), WithJsonSchema(_TEXT_OR_NUMBER)
]
Time = Annotated[
    int,
    PlainValidator(_time),
    PlainSerializer(clock, when_used="json"),
    WithJsonSchema(_TEXT_OR_NUMBER),
]
Span = Annotated[
    tuple[int, int],
    PlainValidator(_span),
    PlainSerializer(lambda span: [clock(span[0]), clock(span[1])], when_used="json"),
    WithJsonSchema(
        {"type": ["array", "string"], "items": _TEXT_OR_NUMBER, "minItems": 2, "maxItems": 2}
    ),
]
Profile = Annotated[
    float | dict[int, float],
    PlainValidator(_profile),
    PlainSerializer(_write_profile, when_used="json"),
    WithJsonSchema(
        {"type": ["number", "object"], "minimum": 0, "additionalProperties": {"type": "number"}}
    ),
]


def value_at(profile: float | dict[int, float], minute: int) -> float:
    """The value that holds at a minute. The first value also holds before its time."""
    if not isinstance(profile, dict):
        return profile
    return profile[max((start for start in profile if start <= minute), default=min(profile))]


class Delay(Record):
    """Extra minutes by time of day: `sd` is the correlated part and `own_sd` the
    independent part.
    """

    mean: Profile = 0.0
    sd: Profile = 0.0
    own_sd: Profile = 0.0

    def scaled(self, factor: float) -> "Delay":
        """This delay times a factor, to two decimals."""
        parts: dict[str, float | dict[int, float]] = {}
        for name in self.model_fields_set:
            part = getattr(self, name)
            if isinstance(part, dict):
                scaled = {value: round(value * factor, 2) for value in set(part.values())}
                parts[name] = {at: scaled[value] for at, value in part.items()}
            else:
                parts[name] = round(part * factor, 2)
        return self.model_copy(update=parts)

    def largest(self) -> float:
        """The largest value of any part at any time."""
        return max(
            max(part.values()) if isinstance(part, dict) else part
            for part in (self.mean, self.sd, self.own_sd)
        )

    def times(self) -> set[int]:
        """Every time that its profiles name."""
        return {
            minute
            for part in (self.mean, self.sd, self.own_sd)
            if isinstance(part, dict)
            for minute in part
        }


def require_unique(names: list[str], field: str) -> None:
    """Refuse the second use of an id in a list."""
    seen: set[str] = set()
    for index, name in enumerate(names):
        if name in seen:
            raise FieldError((field, index, "id"), f"'{name}' is used twice; give each its own id")
        seen.add(name)
