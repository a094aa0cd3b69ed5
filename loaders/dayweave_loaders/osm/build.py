"""Turns ways into streets between junctions."""

from collections import Counter
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from dayweave.city.geometry import metres_between, offsets
from dayweave.city.streets import NO, Streets, Timed
from dayweave_loaders.osm import tags as meaning
from dayweave_loaders.osm import wheelchair
from dayweave_loaders.osm.conditions import timed
from dayweave_loaders.osm.extract import Element, Extract
from dayweave_loaders.osm.restrictions import build_restrictions
from dayweave_loaders.osm.squares import square_ways
from dayweave_loaders.osm.tags import Tags


class _Ways(NamedTuple):
    """Those that somebody can use at some time. A run is a way's number and some of its nodes."""

    elements: list[Element]
    access: list[list[tuple[int, int]]]
    timed: list[Timed]
    runs: list[tuple[int, list[int]]]


def build_streets(extract: Extract, dropped: Counter[str]) -> Streets:
    """Cut the usable ways at every shared node, barrier and gap."""
    ways = _usable_ways(extract, dropped)
    uses = Counter(node for _, run in ways.runs for node in run)
    barriers = {node: tags for node, tags in extract.barriers.items() if node in uses}
    stopped = {node: meaning.barrier_modes(tags) for node, tags in barriers.items()}
    changing = {
        node: found
        for node, tags in barriers.items()
        if (found := timed(node, tags, _barrier_outcome, dropped))
    }
    cuts = {node for node, modes in stopped.items() if any(modes)}
    cuts.update(changing, extract.wheelchair_barriers)
    pieces: list[tuple[int, list[int]]] = []
    for number, run in ways.runs:
        inner = [
            index for index in range(1, len(run) - 1) if uses[run[index]] > 1 or run[index] in cuts
        ]
        pieces += [
            (number, run[start : end + 1]) for start, end in pairwise([0, *inner, len(run) - 1])
        ]

    twins = _antimeridian_twins(extract)
    end_nodes = [twins.get(node, node) for _, piece in pieces for node in (piece[0], piece[-1])]
    junctions, numbered = np.unique(np.array(end_nodes, np.int64), return_inverse=True)
    ends = numbered.reshape(-1, 2).astype(np.int32)
    shape = np.array([extract.positions[node] for _, piece in pieces for node in piece]).reshape(
        -1, 2
    )
    start = offsets([len(piece) for _, piece in pieces])
    along = np.concatenate([[0], np.cumsum(metres_between(shape[:-1], shape[1:]))])
    lights = [
        sum(node in extract.signals for node in (*piece[1:], *piece[:-1])) / 2
        for _, piece in pieces
    ]
    numbers = {node: number for number, node in enumerate(junctions.tolist())}
    bits = np.array([stopped.get(node, (0, 0)) for node in numbers], np.uint8).reshape(-1, 2)
    restrictions, timed_restrictions = build_restrictions(
        extract.restrictions,
        [(ways.elements[way].id, nodes) for way, nodes in pieces],
        ends,
        dropped,
    )
    tags = [way.tags for way in ways.elements]
    return Streets(
        junction_osm=junctions,
        junction_at=np.array([extract.positions[node] for node in numbers]),
        junction_closed=bits[:, 0].copy(),
        junction_private=bits[:, 1].copy(),
        ends=ends,
        way=np.array([number for number, _ in pieces], np.int32),
        metres=np.maximum(along[start[1:] - 1] - along[start[:-1]], 0.01),
        signals=np.array(lights, np.float32),
        shape_start=start,
        shape=shape,
        way_osm=np.array([way.id for way in ways.elements], np.int64),
        way_access=np.array(ways.access, np.uint8),
        way_kmh=np.array(list(map(meaning.street_kmh, tags)), np.float32),
        way_name=list(map(meaning.street_name, tags)),
        way_kind=list(map(meaning.street_kind, tags)),
        way_grade=np.array(list(map(meaning.street_grade, tags)), np.uint8),
        way_stops_wheelchair=np.array(list(map(wheelchair.way_stops, tags)), np.bool_),
        junction_stops_wheelchair=np.isin(junctions, list(extract.wheelchair_barriers)),
        restrictions=restrictions,
        timed_ways=ways.timed,
        timed_barriers=[
            each | {"subject": numbers[node]} for node, each in changing.items() if node in numbers
        ],
        timed_restrictions=timed_restrictions,
    )


def _usable_ways(extract: Extract, dropped: Counter[str]) -> _Ways:
    ways = _Ways(elements=[], access=[], timed=[], runs=[])
    for way in (*{way.id: way for way in extract.streets}.values(), *square_ways(extract)):
        number = len(ways.elements)
        allowed = meaning.street_access(way.tags)
        if changing := timed(number, way.tags, _way_outcome, dropped):
            ways.timed.append(changing)
        elif not any(map(any, allowed)):
            dropped["ways closed to the public"] += 1
            continue
        nodes = [node for node, _ in groupby(way.nodes)]
        present = [
            list(run) for known, run in groupby(nodes, extract.positions.__contains__) if known
        ]
        if sum(map(len, present)) < len(nodes):
            dropped["parts of ways beyond the edge of the map"] += 1
        ways.runs.extend((number, run) for run in present if len(run) > 1)
        ways.elements.append(way)
        ways.access.append(allowed)
    return ways


def _way_outcome(tags: Tags, is_shut: bool) -> list[tuple[int, int]]:
    return [(NO, NO)] * 3 if is_shut else meaning.street_access(tags)


def _barrier_outcome(tags: Tags, is_shut: bool) -> tuple[int, int]:
    return meaning.barrier_modes(tags, is_shut=is_shut)


def _antimeridian_twins(extract: Extract) -> dict[int, int]:
    """For each node at 180 degrees west, any at the same point at 180 degrees east."""
    on_line = {node: at for node, at in extract.positions.items() if abs(at[1]) == 180}
    eastern = {lat: node for node, (lat, lon) in on_line.items() if lon > 0}
    return {node: eastern.get(lat, node) for node, (lat, lon) in on_line.items() if lon < 0}
