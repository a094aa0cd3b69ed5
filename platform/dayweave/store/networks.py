"""A network as a graph, below a network-file city or a traveller's supernetwork."""

import json
from collections.abc import Iterator
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from dayweave.model.lateness import LineLateness
from dayweave.model.network import Line, Network
from dayweave.store.bulk import ELEMENT_SIZE, NUMBER_SIZE, Write, sized_batches
from dayweave.store.cities import CityRecord, changed_meanwhile, drafting
from dayweave.store.database import Database, Run
from dayweave.store.names import city_key

_NESTED = ("parking", "delay", "fares", "lateness")
_READ_AT_ONCE = 10_000


class NetworkLabels(NamedTuple):
    """What places, stops and lines are called. A traveller's own are kept apart from the city's."""

    place: str
    stop: str
    line: str


OF_CITY = NetworkLabels(place="Place", stop="Stop", line="Line")
PERSONAL = NetworkLabels(place="Site", stop="Site", line="Service")


def store_network(db: Database, name: str, network: Network, version: str | None = None) -> None:
    """Store a network as a city, in place of any of that name."""
    with drafting(db, name, "network", version) as draft:
        for write in network_writes(network, OF_CITY):
            draft.write_once(write.statement, root=draft.key, **write.parameters)
        parts = {"places": network.places, "routes": network.routes, "lines": network.lines}
        draft.publish({kind: len(part) for kind, part in parts.items()})


def network_writes(network: Network, labels: NetworkLabels) -> Iterator[Write]:
    """The batches that write a network, its places first."""
    number = {place: index for index, place in enumerate(network.places)}
    stops = {stop for line in network.lines for stop in line.stops}
    places = [
        {
            "labels": [labels.place, labels.stop] if key in stops else [labels.place],
            "properties": {"id": key, "seq": number[key], **_flat(place.to_dict())},
        }
        for key, place in network.places.items()
    ]
    routes = [
        {
            "from": number[route.origin],
            "to": number[route.destination],
            "properties": {"seq": index, **_flat(route.to_dict())},
        }
        for index, route in enumerate(network.routes)
    ]
    lines = [
        {
            "stops": [number[stop] for stop in line.stops],
            "properties": _line_properties(line) | {"seq": index},
        }
        for index, line in enumerate(network.lines)
    ]
    header = json.dumps(
        network.model_dump(mode="json", include=_header_keys(network), exclude_none=True)
    )
    kinds: dict[str, list[Any]] = {"places": places, "routes": routes, "lines": lines}
    rows = [(kind, row) for kind, some in kinds.items() for row in some]
    for batch in sized_batches(rows, _size):
        parameters: dict[str, Any] = {"header": header, "line_label": labels.line}
        parameters |= {kind: [row for its, row in batch if its == kind] for kind in kinds}
        yield Write(statement="network/write", parameters=parameters, size=sum(map(_size, batch)))


def _header_keys(network: Network) -> set[str]:
    optional = {"tickets", "currency", "lateness", "recorded_days"}
    return {"name", "zones", "board", "alight"} | network.model_fields_set & optional


def _size(part: tuple[str, dict[str, Any]]) -> int:
    kind, row = part
    if kind == "lines":
        times = len(row["properties"]["timetable"])
        return (2 + len(row["stops"])) * ELEMENT_SIZE + times * NUMBER_SIZE
    return (4 if kind == "routes" else 2) * ELEMENT_SIZE


def _flat(data: dict[str, Any]) -> dict[str, Any]:
    """Properties cannot nest, so the fields that do are held as JSON."""
    return data | {name: json.dumps(data[name]) for name in _NESTED if name in data}


def _nested(properties: dict[str, Any]) -> dict[str, Any]:
    data = {name: value for name, value in properties.items() if name not in ("seq", "location")}
    return data | {name: json.loads(data[name]) for name in _NESTED if name in data}


def _line_properties(line: Line) -> dict[str, Any]:
    timeless = line.model_dump(
        mode="json",
        by_alias=True,
        exclude_unset=True,
        exclude={"minutes", "dwell", "departures", "timetable"},
    )
    given = {name: value for name, value in timeless.items() if value is not None}
    return _flat(given) | {"timetable": line.times().ravel().tolist()}


def _line(properties: dict[str, Any]) -> Line:
    # The timetable was checked when it was first read, and checking is most of the cost of reading.
    data = _nested(properties) | {"timetable": []}
    lateness = data.pop("lateness", None)
    line = Line.model_validate(data)
    if lateness:
        line = line.model_copy(update={"lateness": LineLateness.model_validate(lateness)})
    times = np.array(properties["timetable"], np.int64)
    return line.with_times(times.reshape(-1, len(line.stops), 2))


def read_network(run: Run, root: str, labels: NetworkLabels) -> Network:
    """The network below the node with the key `root`."""
    places = {}
    routes = []
    lines = []
    for first in count(0, _READ_AT_ONCE):
        (row,) = run(
            "network/read",
            root=root,
            first=first,
            stop=first + _READ_AT_ONCE,
            place_label=labels.place,
            line_label=labels.line,
        )
        for place in row["places"]:
            key = place.pop("id")
            places[key] = _nested(place)
        routes += [_nested(route) for route in row["routes"]]
        lines += [_line(line) for line in row["lines"]]
        if max(len(row["places"]), len(row["routes"]), len(row["lines"])) < _READ_AT_ONCE:
            break
    parts = {"places": places, "routes": routes, "lines": lines}
    return Network.model_validate(json.loads(row["header"]) | parts)


def city_network(db: Database, city: CityRecord) -> Network:
    """The network of a city that was loaded from a network file."""

    def read(run: Run) -> Network:
        # The lock keeps a load or a removal from deleting it in mid-read.
        if [row["version"] for row in run("city/lock", key=city_key(city.name))] != [city.version]:
            raise changed_meanwhile(city)
        return read_network(run, city_key(city.name), OF_CITY)

    return db.transaction(read)
