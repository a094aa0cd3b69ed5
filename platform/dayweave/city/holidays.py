"""Public holidays and weekends, where a city is."""

import datetime
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from dayweave.city.city import City
from dayweave.city.regions import region_around
from dayweave.city.streets import Streets
from dayweave.model.fields import FieldError, did_you_mean
from dayweave.model.settings import Settings

if TYPE_CHECKING:
    from holidays import HolidayBase

WORKING_DAY, HALF_DAY, REST_DAY = range(3)  # in much of the world: weekdays, Saturday and Sunday
_FRIDAY, _SATURDAY, _SUNDAY = 4, 5, 6
_USUAL_PART = {"GB": "GB-ENG"}  # the country's own calendar lacks most bank holidays
_CATEGORIES = {"DE-BY": ("public", "catholic")}  # most of its towns keep 15 August


class LocalDate(NamedTuple):
    """A date in a region. `declared` says whether it is a holiday, whatever the calendar does."""

    date: datetime.date
    region: str = ""
    declared: bool | None = None

    @property
    def country(self) -> str:
        """Its ISO 3166 code, if that is known."""
        return self.region.partition("-")[0]

    def holiday(self, days_later: int = 0) -> str | None:
        """The name of the public holiday, if there is one."""
        calendar = _calendar(self.region)
        day = self.date + datetime.timedelta(days_later)
        name = None if calendar is None else calendar.get(day)
        if days_later or self.declared is None:
            return name
        return (name or "a holiday") if self.declared else None

    def kind(self, days_later: int = 0) -> int:
        """A holiday counts as a day of rest."""
        calendar = _calendar(self.region)
        weekend = {_SATURDAY, _SUNDAY} if calendar is None else calendar.weekend
        rest = _FRIDAY if _FRIDAY in weekend and self.country != "IL" else max(weekend)
        weekday = (self.date.weekday() + days_later) % 7
        if weekday == rest or self.holiday(days_later):
            return REST_DAY
        return HALF_DAY if weekday in weekend else WORKING_DAY


def local_date(city: City, settings: Settings, day: datetime.date) -> LocalDate:
    """A date in the region that a scenario states, or else in that of the city's map."""
    return LocalDate(date=day, region=region_of(city, settings), declared=settings.holiday)


def region_of(city: City, settings: Settings | None = None) -> str:
    """Empty if it is not known. One that is stated and has no calendar is a `FieldError`."""
    if settings and settings.region:
        return _checked(settings.region)
    if city.places and city.places.region:
        return city.places.region[0]
    return _inferred(city.streets) if city.streets else ""


@lru_cache(maxsize=4)
def _inferred(streets: Streets) -> str:
    return region_around(streets.junction_at)


@lru_cache(maxsize=8)
def _checked(region: str) -> str:
    import holidays

    country, _, part = region.replace("_", "-").partition("-")
    country = {"UK": "GB"}.get(country.upper(), country.upper())
    countries = holidays.list_supported_countries(include_aliases=False)
    if country not in countries:
        fault = f"'{region}' has no holiday calendar; write an ISO 3166 code such as PT or DE-BY"
        raise FieldError(("region",), fault)
    codes = {f"{country}-{each}".upper(): f"{country}-{each}" for each in countries[country]}
    if part and f"{country}-{part.upper()}" not in codes:
        remedy = did_you_mean("", [country, *codes.values()])
        raise FieldError(("region",), f"'{region}' has no holiday calendar; {remedy}")
    return codes[f"{country}-{part.upper()}"] if part else country


@lru_cache(maxsize=8)
def _calendar(region: str) -> "HolidayBase | None":
    if not region:
        return None
    import holidays

    country, _, part = _USUAL_PART.get(region, region).partition("-")
    try:
        return holidays.country_holidays(
            country, subdiv=part or None, language="en_US", categories=_CATEGORIES.get(region)
        )
    except NotImplementedError:
        return None
