"""When a place is open on a date: by the map, or else by what is usual for its kind."""

from datetime import timedelta
from typing import NamedTuple

from dayweave.choice_set.gazetteer import Found
from dayweave.city.holidays import REST_DAY, LocalDate
from dayweave.city.hours import ALWAYS, Window, has_only_exceptions, mapped_hours, overlaps
from dayweave.city.kinds import is_in_use
from dayweave.model.clock import DAY, LAST_MINUTE
from dayweave.model.settings import Settings

_Hours = tuple[int, int] | None


class _Week(NamedTuple):
    """The hours of the clock between which a place is open on each kind of day."""

    working_day: _Hours
    half_day: _Hours
    rest_day: _Hours


_SURGERY = _Week(working_day=(9, 18), half_day=None, rest_day=None)
_COUNTER = _Week(working_day=(9, 17), half_day=(9, 12), rest_day=None)
_OFFICES = {
    **dict.fromkeys(("amenity=doctors", "amenity=dentist", "amenity=veterinary"), _SURGERY),
    **dict.fromkeys(("healthcare=doctor", "healthcare=dentist"), _SURGERY),
    **dict.fromkeys(("amenity=post_office", "amenity=bank", "amenity=library"), _COUNTER),
}
_SHOPS = {
    "shop": _Week(working_day=(9, 18), half_day=(9, 18), rest_day=None),
    "shop=supermarket": _Week(working_day=(8, 21), half_day=(8, 21), rest_day=(10, 16)),
    "shop=mall": _Week(working_day=(9, 19), half_day=(9, 19), rest_day=(10, 16)),
    "shop=convenience": _Week(working_day=(8, 21), half_day=(8, 21), rest_day=(8, 21)),
    "amenity=pharmacy": _Week(working_day=(9, 18), half_day=(9, 13), rest_day=None),
}
_EATING = _Week(working_day=(12, 23), half_day=(12, 23), rest_day=(12, 22))
_USUAL = {
    **_OFFICES,
    **_SHOPS,
    "shop=bakery": _Week(working_day=(7, 18), half_day=(7, 14), rest_day=(8, 11)),
    "amenity=cafe": _Week(working_day=(8, 18), half_day=(8, 18), rest_day=(9, 17)),
    **dict.fromkeys(("amenity=restaurant", "amenity=pub", "amenity=bar"), _EATING),
}
_NO_SUNDAY_TRADING = ("AT", "CH", "DE", "GR", "NO", "PL", "SI")
_CHRISTMAS = (12, 25)


class Opening(NamedTuple):
    """`assumed` says that the windows are not simply those on the map."""

    windows: list[Window]
    assumed: bool

    def is_shut_between(self, first: int, last: int) -> bool:
        """Whether it does not open at all on the calendar days that these minutes lie in."""
        start = first // DAY * DAY
        end = -(-last // DAY) * DAY
        return not any(opens < end and start < closes for opens, closes in self.windows)


def opening_of(found: Found, day: LocalDate, settings: Settings) -> Opening:
    """A place of no known kind, with no mapped hours, is always open."""
    tags = found.tags
    if not is_in_use(tags, day.date):
        return Opening(windows=[], assumed=False)
    kinds = [*(f"{key}={value}" for key, value in tags.items()), *tags]
    text = tags.get("opening_hours")
    if text and not has_only_exceptions(text):
        return _as_mapped(found, day, kinds)
    usual = _as_usual(found, day, kinds, settings)
    if text is None:
        return usual
    return usual._replace(windows=overlaps(usual.windows, mapped_hours(text, found.at, day)))


def _as_usual(found: Found, day: LocalDate, kinds: list[str], settings: Settings) -> Opening:
    kind = next((each for each in kinds if each in settings.opening_hours or each in _USUAL), None)
    if kind is None:
        return Opening(windows=[ALWAYS], assumed=False)
    given = settings.opening_hours.get(kind)
    if isinstance(given, str):
        return Opening(windows=mapped_hours(given, found.at, day), assumed=True)
    windows = [
        (span[0] + later * DAY, min(span[1] + later * DAY, LAST_MINUTE))
        for later in range(2)
        if (span := given or _usual(kind, day, later)) and span[0] + later * DAY < LAST_MINUTE
    ]
    return Opening(windows=windows, assumed=True)


def _as_mapped(found: Found, day: LocalDate, kinds: list[str]) -> Opening:
    """Most hours on a map say nothing of holidays. They are then a guess.

    An office is shut, and so is a shop when there is no trading.
    """
    text = found.tags["opening_hours"]
    windows = mapped_hours(text, found.at, day)
    if not day.holiday() or "PH" in text or windows == [ALWAYS]:
        return Opening(windows=windows, assumed=False)
    is_office = not _OFFICES.keys().isdisjoint(kinds)
    is_shop = not _SHOPS.keys().isdisjoint(kinds)
    is_exempt = day.country in _NO_SUNDAY_TRADING and _opens_on_sundays(found, day)
    if is_office or (is_shop and _has_no_trading(day, 0) and not is_exempt):
        windows = [window for window in windows if window[0] >= DAY]
    return Opening(windows=windows, assumed=True)


def _opens_on_sundays(found: Found, day: LocalDate) -> bool:
    sunday = LocalDate(date=day.date + timedelta(6 - day.date.weekday()))
    return any(
        opens < DAY for opens, _ in mapped_hours(found.tags["opening_hours"], found.at, sunday)
    )


def _has_no_trading(day: LocalDate, days_later: int) -> bool:
    is_christmas = (day.date.month, day.date.day + days_later) == _CHRISTMAS
    return day.kind(days_later) == REST_DAY and (is_christmas or day.country in _NO_SUNDAY_TRADING)


def _usual(kind: str, day: LocalDate, days_later: int) -> Window | None:
    if kind in _SHOPS and _has_no_trading(day, days_later):
        return None
    hours = _USUAL[kind][day.kind(days_later)]
    return hours and (60 * hours[0], 60 * hours[1])
