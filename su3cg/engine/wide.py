"""Integer arrays that never overflow: int64 while a bound allows, Python integers beyond it.

NumPy's default integer has 32 bits on some platforms, so every array here names its type, and
positions take the platform's width only where they are used, in `pick` and `places`.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from math import gcd, isqrt
from operator import mul
from typing import Any

import numpy as np

Array = np.ndarray[Any, np.dtype[Any]]

LIMIT = 2**62
"""Machine arrays hold magnitudes below this."""
_IN_DOUBLES = 2**52

_gcd: Any = np.frompyfunc(gcd, 2, 1)
_isqrt: Any = np.frompyfunc(isqrt, 1, 1)


def strict() -> Any:
    """A context in which a division by zero or an invalid cast is an error, and not a value."""
    return np.errstate(divide="raise", over="raise", invalid="raise", under="ignore")


def is_wide(*arrays: Array) -> bool:
    """Whether one holds Python integers. Any type but those and int64 is a fault."""
    found = False
    for array in arrays:
        if array.dtype.hasobject:
            found = True
        elif array.dtype != np.int64:
            raise TypeError(f"exact arithmetic on an array of {array.dtype}")
    return found


def machine(numbers: Any) -> Array:
    """Numbers that are known to be small, such as labels."""
    return np.asarray(numbers, dtype=np.int64)


def counting(stop: int) -> Array:
    return np.arange(stop, dtype=np.int64)


def places(positions: Array) -> Array:
    return positions.astype(np.intp, copy=False)


def pick(array: Array, positions: Array, axis: int = 0) -> Array:
    found: Array = array[positions] if array.ndim == 1 else array.take(places(positions), axis)
    return found


def largest(array: Array) -> int:
    return int(np.maximum.reduce(np.abs(array), None, initial=0))


def narrowed(array: Array) -> Array:
    """The array in machine integers, if it fits."""
    if not is_wide(array):
        return array
    try:
        narrow = array.astype(np.int64)
    except OverflowError:
        return array
    return narrow if narrow.min(initial=0) > -LIMIT and narrow.max(initial=0) < LIMIT else array


def from_integers(numbers: Sequence[Any]) -> Array:
    return narrowed(np.array(numbers, dtype=object))


def fitted(array: Array, bound: int) -> Array:
    """The array in a type that holds results of magnitude up to `bound`."""
    return array if bound < LIMIT and not is_wide(array) else array.astype(object, copy=False)


def ranges(low: Array, high: Array) -> tuple[Array, Array]:
    """All of the ranges low[i]..high[i] in a row: each member's i, and the members."""
    counts = np.maximum(machine(high) - low + 1, 0)
    owner = np.repeat(counting(len(counts)), places(counts))
    return owner, counting(len(owner)) + pick(low + counts - np.cumsum(counts), owner)


def runs(keys: Array) -> tuple[Array, Array]:
    """Where each run of equal keys starts, and each key's run."""
    edges = np.ones(len(keys) + 1, dtype=bool)
    np.not_equal(keys[1:], keys[:-1], out=edges[1:-1])
    [bounds] = edges.nonzero()
    return bounds[:-1], np.arange(len(bounds) - 1, dtype=np.intp).repeat(bounds[1:] - bounds[:-1])


def fits(left: Array, right: Array) -> bool:
    """Whether the product can be taken in machine integers.

    The product in doubles is off by a factor below 1 + 2**-51, so one below LIMIT/2 proves that the
    true one is below LIMIT.
    """
    return not is_wide(left, right) and (
        largest(left) * largest(right) < LIMIT
        or bool(np.abs(left * right.astype(np.float64)).max() < LIMIT / 2)
    )


def times(left: Array, right: Array) -> Array:
    """The exact product."""
    product: Array = left * right if fits(left, right) else left.astype(object, copy=False) * right
    return product


def divisors(first: Array, second: Array) -> Array:
    """The greatest common divisors of two rows of non-negative numbers; `second` has no zero."""
    if is_wide(second):
        far = second >= LIMIT
        found = np.empty(len(far), dtype=object)
        found[far] = _gcd(first[far], second[far])
        found[~far] = divisors(first[~far], second[~far].astype(np.int64))
        return narrowed(found)
    if is_wide(first):
        first = (first % second).astype(np.int64)
    if len(first) < 1000:
        return machine(np.gcd(first, second))
    if max(first.max(), second.max()) < _IN_DOUBLES:
        return _euclid(first, second)
    first = first % second
    far = second >= _IN_DOUBLES
    found = _euclid(np.where(far, 1, first), np.where(far, 1, second))
    found[far] = np.gcd(first[far], second[far])
    return found


def _euclid(first: Array, second: Array) -> Array:
    """Euclid's algorithm in doubles, which divide many times faster than integers do.

    Any whole quotient keeps the divisor, and below 2**52 the remainders are exact. The tiny term
    changes only a divisor of zero, whose multiple is then zero too.
    """
    x, y = first.astype(np.float64), second.astype(np.float64)
    found, left = np.empty(len(x), dtype=np.int64), places(counting(len(x)))
    while len(left) > 60:
        multiple = np.empty(len(x), dtype=np.float64)
        for _ in range(6):
            np.add(y, 2.0**-100, out=multiple)
            np.rint(np.divide(x, multiple, out=multiple), out=multiple)
            x -= np.multiply(multiple, y, out=multiple)
            x, y = y, x
        found[left] = np.abs(x + y)
        going = np.flatnonzero(x * y != 0)
        x, y, left = x[going], y[going], left[going]
    found[left] = np.gcd(x.astype(np.int64), y.astype(np.int64))
    return found


def run_divisors(array: Array, starts: Array) -> Array:
    """The greatest common divisor of each run of each row."""
    if not is_wide(array):
        return np.abs(np.gcd.reduceat(array, starts, -1))
    parts = list(map(slice, starts.tolist(), [*starts[1:].tolist(), None]))
    return from_integers([[gcd(*row[part]) for part in parts] for row in array.tolist()])


def exact_roots(squares: Array) -> Array:
    """The roots of perfect squares. Below LIMIT a double's root is within 2**-20 of the integer."""
    squares = narrowed(squares)
    roots: Array = _isqrt(squares) if is_wide(squares) else machine(np.rint(np.sqrt(squares)))
    if (roots * roots != squares).any():
        raise ArithmeticError("a number that must be a square is none")
    return narrowed(roots)


def roots_of_ratios(factors: Sequence[Array], divisors: Array) -> Array:
    """The roots of products over divisors, which must be perfect squares.

    Doubles give a root below 2**48 to within 1/4, and its square is then checked modulo 2**64.
    """
    if not is_wide(*factors, divisors):
        rough = np.sqrt(reduce(mul, factors, 1 / divisors))
        if rough.max() < 2**48:
            roots = machine(np.rint(rough))
            if (roots * roots * divisors == reduce(mul, factors)).all():
                return roots
    return exact_roots(reduce(times, factors) // divisors)
