"""Integer arrays that never overflow: int64 while a bound allows, Python integers beyond it."""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd, isqrt
from typing import Any

import numpy as np

Array = np.ndarray[Any, np.dtype[Any]]

LIMIT = 2**62
"""Machine arrays hold magnitudes below this."""

_gcd = np.frompyfunc(gcd, 2, 1)
_isqrt = np.frompyfunc(isqrt, 1, 1)


def is_wide(*arrays: Array) -> bool:
    return any(array.dtype.hasobject for array in arrays)


def largest(array: Array) -> int:
    return max(int(array.max()), -int(array.min()))


def narrowed(array: Array) -> Array:
    """The array in machine integers, if it fits."""
    return array.astype(np.int64) if is_wide(array) and largest(array) < LIMIT else array


def from_integers(numbers: Sequence[Any]) -> Array:
    return narrowed(np.array(numbers, dtype=object))


def fitted(array: Array, bound: int) -> Array:
    """The array in a type that holds results of magnitude up to `bound`."""
    return array if bound < LIMIT else array.astype(object, copy=False)


def times(left: Array, right: Array) -> Array:
    """The exact product.

    Doubles only choose the type here. Their product is off by a factor below 1 + 2**-51, so one
    below LIMIT/2 proves that the true one is below LIMIT.
    """
    if not is_wide(left, right) and np.abs(left * right.astype(float)).max() < LIMIT / 2:
        return left * right
    return left.astype(object, copy=False) * right


def sums(array: Array, starts: Array) -> Array:
    """The exact sums of runs of non-negative numbers, along the last axis; bounded as in `times`."""
    if not is_wide(array) and np.add.reduceat(array, starts, -1, float).max() < LIMIT / 2:
        return np.add.reduceat(array, starts, -1)
    return np.add.reduceat(array.astype(object, copy=False), starts, -1)


def common(left: Array, right: Array) -> Array:
    """Greatest common divisors."""
    found: Array = _gcd(left, right) if is_wide(left, right) else np.gcd(left, right)
    return found


def run_divisors(array: Array, starts: Array) -> Array:
    """The greatest common divisor of each run, along the last axis."""
    if not is_wide(array):
        return np.abs(np.gcd.reduceat(array, starts, -1))
    runs = list(map(slice, starts.tolist(), [*starts[1:].tolist(), None]))
    return from_integers([[gcd(*row[run]) for run in runs] for row in array.tolist()])


def roots(squares: Array) -> Array:
    """The roots of perfect squares. Below LIMIT a double's root is within 2**-20 of the integer."""
    squares = narrowed(squares)
    if is_wide(squares):
        return narrowed(_isqrt(squares))
    found: Array = np.rint(np.sqrt(squares)).astype(np.int64)
    return found
