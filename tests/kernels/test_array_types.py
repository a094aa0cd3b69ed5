"""The dtypes and axes that the search's records declare are those that they really have."""

import dataclasses
import typing

import numpy as np

import dayweave
import known
from dayweave.solver.committed import search


def arrays_of(record):
    hints = typing.get_type_hints(type(record))
    for name, hint in hints.items():
        value = getattr(record, name)
        if typing.get_origin(hint) is np.ndarray:
            axes, dtype = typing.get_args(hint)
            declared = len(typing.get_args(axes)), typing.get_args(dtype)[0]
            yield (name, declared == (value.ndim, value.dtype.type))
        elif hasattr(value, "_fields") or dataclasses.is_dataclass(value):
            yield from arrays_of(value)


def test_every_array_that_the_label_search_is_given(monkeypatch):
    checked = []
    extend_best = search.extend_best

    def spy(extension, labels, most):
        checked.extend([*arrays_of(extension), *arrays_of(labels)])
        return extend_best(extension, labels, most)

    monkeypatch.setattr(search, "extend_best", spy)
    dayweave.solve(known.RIVERSIDE, known.COMMUTER)
    assert len(dict(checked)) > 30
    assert [name for name, is_right in checked if not is_right] == []
