"""Integer arrays that never overflow: int64 while a bound allows, Python integers beyond it."""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd, isqrt
from typing import Any, NamedTuple

import numpy as np

Array = np.ndarray[Any, np.dtype[Any]]

LIMIT = 2**62
"""Machine arrays hold magnitudes below this."""

_gcd: Any = np.frompyfunc(gcd, 2, 1)
_isqrt: Any = np.frompyfunc(isqrt, 1, 1)


def is_wide(array: Array, other: Array | None = None) -> bool:
    return array.dtype.hasobject or (other is not None and other.dtype.hasobject)


def largest(array: Array) -> int:
    return int(np.abs(array).max())


def narrowed(array: Array) -> Array:
    """The array in machine integers, if it fits."""
    return array.astype(np.int64) if is_wide(array) and largest(array) < LIMIT else array


def from_integers(numbers: Sequence[Any]) -> Array:
    return narrowed(np.array(numbers, dtype=object))


def ranges(low: Array, high: Array) -> tuple[Array, Array]:
    """All of the ranges low[i]..high[i] in a row: each member's i, and the members."""
    counts = np.maximum(high - low + 1, 0)
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (low + counts - np.cumsum(counts)).take(owner)


def fitted(array: Array, bound: int) -> Array:
    """The array in a type that holds results of magnitude up to `bound`."""
    return array if bound < LIMIT else array.astype(object, copy=False)


def times(left: Array, right: Array) -> Array:
    """The exact product.

    Doubles only choose the type here. Their product is off by a factor below 1 + 2**-51, so one
    below LIMIT/2 proves that the true one is below LIMIT.
    """
    fits = not is_wide(left, right) and (
        largest(left) * largest(right) < LIMIT
        or np.abs(left * right.astype(float)).max() < LIMIT / 2
    )
    product: Array = left * right if fits else left.astype(object, copy=False) * right
    return product


def run_divisors(array: Array, starts: Array) -> Array:
    """The greatest common divisor of each run, along the last axis."""
    if not is_wide(array):
        return np.abs(np.gcd.reduceat(array, starts, -1))
    runs = list(map(slice, starts.tolist(), [*starts[1:].tolist(), None]))
    return from_integers([[gcd(*row[run]) for run in runs] for row in array.tolist()])


def exact_roots(squares: Array) -> Array:
    """The roots of perfect squares. Below LIMIT a double's root is within 2**-20 of the integer."""
    squares = narrowed(squares)
    if is_wide(squares):
        return narrowed(_isqrt(squares))
    found: Array = np.rint(np.sqrt(squares)).astype(np.int64)
    return found


class Roots(NamedTuple):
    """Signed roots of fractions in lowest terms, in machine integers as far as they go.

    Where the denominator is 0, the fraction is the next of the large ones, which are not 0 or 1.
    """

    negative: Array
    numerators: Array
    denominators: Array
    large_numerators: Array
    large_denominators: Array


_NONE = np.empty(0, dtype=object)


def lowest_terms(tops: Array, bottoms: Array, negative: Array) -> Roots:
    """The roots of tops / bottoms, for 0 <= tops <= bottoms."""
    if not is_wide(tops, bottoms):
        shared = np.gcd(bottoms, tops)
        return Roots(negative, tops // shared, bottoms // shared, _NONE, _NONE)
    shared = _gcd(tops, bottoms)
    tops, bottoms = tops // shared, bottoms // shared
    large = bottoms >= LIMIT
    top, bottom = (np.where(large, 0, numbers).astype(np.int64) for numbers in (tops, bottoms))
    return Roots(negative, top, bottom, tops[large], bottoms[large])


def normalised(left: Array, right: Array, run: Array, negative: Array) -> Roots:
    """The roots of left * right, which is not negative, over its sum in each run.

    `run` numbers the runs from 0. Only those past the bound of `times` leave machine integers.
    """
    starts = np.searchsorted(run, np.arange(run[-1] + 1))
    if not is_wide(left, right):
        past = np.add.reduceat(left * right.astype(float), starts) >= LIMIT / 2
        if not past.all():
            slow = past.take(run)
            products = np.where(slow, 1, left) * np.where(slow, 1, right)
            roots = lowest_terms(products, np.add.reduceat(products, starts).take(run), negative)
            if past.any():
                renumbered = (np.cumsum(past) - 1).take(run[slow])
                rest = normalised(left[slow].astype(object), right[slow], renumbered, negative)
                roots.numerators[slow], roots.denominators[slow] = rest[1:3]
                return Roots(*roots[:3], *rest[3:])
            return roots
    products = left.astype(object, copy=False) * right
    return lowest_terms(products, np.add.reduceat(products, starts).take(run), negative)
