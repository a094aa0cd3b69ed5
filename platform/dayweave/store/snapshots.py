"""The GTFS-Realtime snapshots that a scenario's current plans were made with.

Those of one command are one *bundle*, which is found by the digest of its bytes.
"""

import hashlib
import struct
import uuid
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from dayweave.errors import InputError, StoreError
from dayweave.store.cities import ABANDONED_AFTER_HOURS
from dayweave.store.database import Database, Run
from dayweave.store.names import scenario_key, snapshots_key

_LENGTH = struct.Struct("<I")


def bundled(snapshots: Sequence[bytes]) -> bytes:
    """Each one's bytes, after their length."""
    return b"".join(_LENGTH.pack(len(each)) + each for each in snapshots)


def unbundled(bundle: bytes) -> Iterator[bytes]:
    """The snapshots that `bundled` was given."""
    end = 0
    while end < len(bundle):
        start = end + _LENGTH.size
        end = start + _LENGTH.unpack_from(bundle, end)[0]
        yield bundle[start:end]


def digest_of(bundle: bytes) -> str:
    """What a bundle is known by."""
    return hashlib.sha256(bundle).hexdigest()[:32]


def write(run: Run, scenario: str, bundle: bytes, holder: str | None = None) -> None:
    """Store a bundle. It stays while a `holder` has it, even if no plan needs it yet."""
    digest = digest_of(bundle)
    run(
        "snapshots/write",
        scenario=scenario_key(scenario),
        key=snapshots_key(scenario, digest),
        digest=digest,
        data=zlib.compress(bundle, level=1),
        holders=[holder] if holder else [],
    )


@contextmanager
def holding(db: Database, scenario: str, snapshots: Sequence[bytes]) -> Iterator[str | None]:
    """Keep any snapshots, under the digest that this gives, for a block that makes plans.

    Afterwards those go that no current plan needs.
    """
    holder = uuid.uuid4().hex
    bundle = bundled(snapshots)
    has_failed = False
    try:
        if snapshots:
            db.transaction(lambda run: write(run, scenario, bundle, holder))
        yield digest_of(bundle) if snapshots else None
    except StoreError:
        has_failed = True  # and to ask again would mean sitting through all the retries again
        raise
    finally:
        with suppress(StoreError):  # a later command will see to it
            if not has_failed:
                drop_unneeded(db, scenario, holder)


def drop_unneeded(db: Database, scenario: str, holder: str | None = None) -> None:
    """Delete the bundles that no current plan needs, and that nobody but this `holder` has."""
    if digests(db, scenario):
        key = scenario_key(scenario)
        db.write("snapshots/drop", scenario=key, holder=holder, hours=ABANDONED_AFTER_HOURS)


def digests(db: Database, scenario: str) -> list[str]:
    """Those of a scenario's bundles."""
    return [row["digest"] for row in db.read("snapshots/list", scenario=scenario_key(scenario))]


def find(db: Database, scenario: str, digest: str) -> bytes | None:
    """A bundle, if it is there."""
    for row in db.read("snapshots/read", key=snapshots_key(scenario, digest)):
        return zlib.decompress(row["data"])
    return None


def read(db: Database, scenario: str, digest: str) -> list[bytes]:
    """The snapshots of a bundle that must be there."""
    if (bundle := find(db, scenario, digest)) is None:
        raise InputError(
            f"The live data of this plan is not in {scenario}; plan again with `dayweave plan`"
        )
    return list(unbundled(bundle))
