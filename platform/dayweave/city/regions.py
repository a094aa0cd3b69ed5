"""The country and region that a map lies in, as an ISO 3166 code such as `DE-BY` or `PT`."""

import csv
from collections import Counter
from collections.abc import Mapping
from typing import Any

from dayweave.city.geometry import Array, metres_between
from dayweave.model.names import plain

_SAMPLES = 200
_FURTHEST_TOWN_METRES = 100_000
_TITLES = {
    *("region", "district", "state", "city", "province", "provincia", "citta", "metropolitana"),
    *("capitale", "department", "regiao", "autonoma", "wilayah", "persekutuan"),
    *("of", "di", "da", "della", "la"),
}
# The gazetteer's names for the regions that the holiday calendars know by others.
_OTHER_NAMES = {
    "AR": {"Buenos Aires F.D.": "C"},
    "AT": {"Carinthia": "2", "Lower Austria": "3", "Upper Austria": "4", "Styria": "6"}
    | {"Tyrol": "7", "Vienna": "9"},
    "BR": {"Federal District": "DF"},
    "CH": {"Basel-City": "BS", "Geneva": "GE", "Grisons": "GR", "Lucerne": "LU"}
    | {"Saint Gallen": "SG"},
    "CL": {"Aysén": "AI", "O'Higgins Region": "LI", "Santiago Metropolitan": "RM"},
    "DE": {"Bavaria": "BY", "Hesse": "HE", "Lower Saxony": "NI", "North Rhine-Westphalia": "NW"}
    | {"Rhineland-Palatinate": "RP", "Saxony": "SN", "Saxony-Anhalt": "ST", "Thuringia": "TH"},
    "ES": {"Andalusia": "AN", "Balearic Islands": "IB", "Basque Country": "PV", "Catalonia": "CT"}
    | {"Canary Islands": "CN", "Castille and León": "CL", "Castille-La Mancha": "CM"}
    | {"Navarre": "NC", "Valencia": "VC"},
    "FR": {"Bas-Rhin": "6AE", "Haut-Rhin": "6AE"},
    "IT": {"Aosta Valley": "AO", "Province of Florence": "FI", "Provincia dell' Aquila": "AQ"},
    "MY": {"Penang": "07"},
    "NZ": {"Manawatu-Wanganui": "MWT"},
    "PT": {"Azores": "20", "Lisbon": "11"},
}


def region_around(positions: Array) -> str:
    """That of the towns nearest to most of some positions. Empty if they are far from any town."""
    sample = positions[:: max(1, len(positions) // _SAMPLES)]
    towns = _nearest_towns(sample)
    away = metres_between(sample, [(town["latitude"], town["longitude"]) for town in towns])
    votes = Counter(
        (town["country_code"], town.get("state", ""), town.get("county", ""))
        for town, metres in zip(towns, away, strict=True)
        if metres <= _FURTHEST_TOWN_METRES
    )
    regions: Counter[str] = Counter()
    for (country, state, county), count in votes.items():
        regions[_code(country, state, county)] += count
    return regions.most_common(1)[0][0] if regions else ""


def _nearest_towns(positions: Array) -> list[Mapping[str, Any]]:
    limit = csv.field_size_limit()
    import reverse_geocode  # which takes a second, and lifts that limit for the whole process

    csv.field_size_limit(limit)
    return list(reverse_geocode.search(positions.tolist()))


def _code(country: str, state: str, county: str) -> str:
    import holidays

    if country not in holidays.list_supported_countries():
        return country
    names = holidays.country_holidays(country).subdivisions_aliases | _OTHER_NAMES.get(country, {})
    codes = {_without_titles(name): code for name, code in names.items()}
    code = codes.get(_without_titles(state)) or codes.get(_without_titles(county))
    return f"{country}-{code}" if code else country


def _without_titles(name: str) -> str:
    return " ".join(word for word in plain(name).split() if word not in _TITLES) or name
