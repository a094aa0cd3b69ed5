"""What is read from the store to plan some travellers: their definitions and choice sets."""

import json
from contextlib import suppress
from typing import NamedTuple

from dayweave.errors import DayweaveError, InputError
from dayweave.formats.reading import Read, read
from dayweave.model.agreement import Agreement, Role
from dayweave.model.household import Household
from dayweave.model.shorthand import spelt_out
from dayweave.model.traveller import Traveller
from dayweave.planning.households.placing import open_day
from dayweave.planning.reuse import KnownChoiceSets
from dayweave.planning.world import World
from dayweave.store import choice_sets, travellers
from dayweave.store.choice_sets import PackedChoiceSet
from dayweave.store.database import Database
from dayweave.store.travellers import TravellerRecord


class Given(NamedTuple):
    """A traveller's record, their definition if it has been read, and their choice sets."""

    record: TravellerRecord
    traveller: Traveller | None
    choice_sets: KnownChoiceSets
    stands_for_household: bool = False  # whose members are read when it is planned


def household_of(record: TravellerRecord) -> Read[Household]:
    """A member's."""
    return read(Household, json.loads(record.household_definition or "{}"), record.origin)


def role_of(record: TravellerRecord) -> Role:
    """A member's, in the stored agreement."""
    if record.agreement is None:
        raise InputError(
            f"What {record.id} does depends on the agreement of {record.household}, which has "
            "none yet; make one with `dayweave plan`"
        )
    return Agreement.from_dict(json.loads(record.agreement)).role_of(record.id)


def traveller_of(record: TravellerRecord) -> Traveller:
    """Whom a choice set is cut for."""
    if record.shares:
        household = household_of(record)
        return open_day(household, household.model.member(record.id)).model
    return read(Traveller, record.data()).model


def _keeps_choice_sets(world: World) -> bool:
    """A live one is of no use for long, and would take the place of one that is."""
    return world.city.kind == "map" and world.live is None


def choice_set_to_store(world: World, given: Given) -> PackedChoiceSet | None:
    """Once a traveller is planned."""
    return given.choice_sets.to_store() if _keeps_choice_sets(world) else None


def givens_of(db: Database, world: World, records: list[TravellerRecord]) -> list[Given]:
    """With any choice sets that are stored for them."""
    read_in = {}
    inputs = {}
    for record in records if _keeps_choice_sets(world) else ():
        if record.stored == world.inputs(record) and not record.shares:
            continue  # their supernetwork is pulled, with no need to open the city
        # What is wrong with one of them is met again, and reported, when they are planned.
        with suppress(Exception):
            read_in[record.id] = traveller_of(record)
            inputs[record.id] = world.choice_inputs(spelt_out(read_in[record.id]))
    stored = choice_sets.read(db, inputs.values())
    return [
        Given(
            record=record,
            traveller=read_in.get(record.id),
            choice_sets=KnownChoiceSets(stored.get(inputs.get(record.id, ""))),
        )
        for record in records
    ]


def members_with(db: Database, world: World, record: TravellerRecord) -> list[Given]:
    """All the members of a member's household, in its order."""
    ids = household_of(record).model.member_ids
    records = list(travellers.records(db, world.scenario.name, ids))
    if [each.household_definition for each in records] != [record.household_definition] * len(ids):
        raise DayweaveError(
            f"Another command has changed {record.household}, or begun to remove it; run this one "
            "again, or add or remove the household again."
        )
    return givens_of(db, world, records)
