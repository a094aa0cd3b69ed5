"""Opens the stored cities that have a map or timetables."""

from dayweave.city.city import City, unpack
from dayweave.errors import InputError
from dayweave.store import cities
from dayweave.store.database import Database

_MOST_OPEN = 2
_opened: dict[str, City] = {}


def open_city(db: Database, name: str) -> City:
    """A stored city. Each load of it is read once."""
    record = cities.find(db, name)
    if record.kind != "map":
        raise InputError(
            f"The city '{name}' is a network file; this needs one loaded with --osm or --gtfs."
        )
    city = _opened.pop(record.version, None)
    if city is None:
        city = unpack(name, cities.pack(db, record))
    _opened[record.version] = city
    for version in list(_opened)[:-_MOST_OPEN]:
        del _opened[version]
    return city
