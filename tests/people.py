"""Reads a population from text, for tests of its readers."""

import dayweave
from dayweave.formats.reading import read
from dayweave.model.clock import clock
from dayweave_loaders.population import Layout
from dayweave_loaders.population.table import read_table


def checked(person):
    """A member's traveller, or their fault raised."""
    if isinstance(person.data, Exception):
        raise person.data
    return read(dayweave.Traveller, person.data | {"id": person.id}).model


def members(folder, text, **layout):
    """Everybody in a table."""
    (folder / "people.csv").write_text(text, encoding="utf-8")
    return list(read_table(folder / "people.csv", Layout(**layout)))


def outline(traveller):
    """Each activity's id, preferred start and minutes."""
    return [
        (each.id, each.prefer_start and clock(each.prefer_start.at), each.minutes)
        for each in traveller.activities
    ]
