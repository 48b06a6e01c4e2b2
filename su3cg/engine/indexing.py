"""NumPy arrays of labels and row numbers. No value is ever computed in one of fixed width.

NumPy's default integer has 32 bits on some platforms, so every array here names its type.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from su3cg.engine.values import Values

Array = np.ndarray[Any, np.dtype[Any]]


def index_array(numbers: Any) -> Array:
    """Return numbers that are known to be small, such as labels, as an array."""
    return np.asarray(numbers, dtype=np.int64)


def counting(stop: int) -> Array:
    return np.arange(stop, dtype=np.int64)


def ranges(low: Array, high: Array) -> tuple[Array, Array]:
    """Lay the ranges from low[i] to high[i] end to end; return each member's i, and the members."""
    counts = np.maximum(index_array(high) - low + 1, 0)
    owner = np.repeat(counting(len(counts)), counts.astype(np.intp, copy=False))
    return owner, counting(len(owner)) + (low + counts - np.cumsum(counts))[owner]


def run_bounds(*keys: Array) -> Array:
    """Return where each run of rows with equal keys starts, and where the last one ends."""
    edges = np.ones(len(keys[0]) + 1, dtype=bool)
    edges[1:-1] = np.logical_or.reduce([key[1:] != key[:-1] for key in keys])
    return index_array(np.flatnonzero(edges))


def not_zero(values: Values) -> Array:
    """Return for each value whether it differs from zero."""
    found: Array = np.frombuffer(values.text, dtype=np.uint8)[
        index_array(values.starts)[:-1]
    ] != ord("0")
    return found
