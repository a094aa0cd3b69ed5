"""Reads stay whole while a profiler or a debugger holds the frames of socket reads."""

import sys
from contextlib import contextmanager

import dayweave
import known

TWO_MEGABYTES = "UNWIND range(1, 250000) AS n RETURN collect(n * 1.0) AS numbers"


@contextmanager
def holding_frames():
    """Keep every frame that reads from a socket, and so its view of the driver's buffer."""
    held = []

    def hold(frame, event, argument):
        if event == "call" and frame.f_code.co_name == "recv_into":
            held.append(frame)

    sys.setprofile(hold)
    try:
        yield held
    finally:
        sys.setprofile(None)


def test_a_record_that_makes_the_buffer_grow(store):
    with dayweave.connect() as fresh, holding_frames() as held:
        (row,) = fresh.query(TWO_MEGABYTES)
        assert fresh.query("RETURN 1 AS one") == [{"one": 1}]
    assert row["numbers"] == list(range(1, 250_001))
    assert any(isinstance(each, memoryview) for each in held[0].f_locals.values())


def test_transactions_that_pull_a_supernetwork(store, riverside):
    many_points = {"uncertainty": {"points": 1000}, "reliability": 0}
    store.add_travellers(riverside, known.loaded(known.COMMUTER) | many_points)
    (plan,) = store.plan(riverside)
    with dayweave.connect() as fresh, holding_frames() as held:
        (again,) = fresh.plan(riverside, force=True)
    assert held and again.steps == plan.steps
