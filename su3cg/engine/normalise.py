"""The kernel's last step: z * sqrt(weights / norm) in lowest terms, for runs of unit norm.

Each row goes the quickest of three ways: in machine integers, in limbs, or in Python integers.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from math import prod

import numpy as np

from su3cg.engine import limbs, roots, wide
from su3cg.engine.columns import BASE, Values, from_limbs
from su3cg.engine.wide import Array, times

_SMOOTH = 2**8 * 3**5 * 5**3 * 7**2 * 11 * 13 * 17 * 19 * 23 * 29
"""Most of what z shares with its norm divides this."""


def normalised(z: Array, weights: Array, run: Array) -> Values:
    """z is in limbs, and none is zero."""
    starts, run = wide.runs(run)
    if wide.is_wide(z) and not wide.is_wide(weights) and wide.largest(z) < BASE**3:
        z = limbs.carried(z)
    if len(z) > 3 or wide.is_wide(z, weights):
        z = limbs.to_integers(z)
        signs, z = np.sign(z).astype(np.int8), np.abs(z)
        return _in_python(np.add.reduceat(z * z * weights, starts), signs, z[None], weights, run)
    signs = np.sign(limbs.rough(z)).astype(np.int8)
    z = z * signs
    if len(z) > 1:
        return _from_limbs(signs, z, weights, run)
    # The squares are z * weighted. What a run shares is taken out first, to keep them small.
    fits = z[0] * weights.astype(np.float64) < wide.LIMIT / 2
    weighted = weights * np.where(fits, z[0], 1)
    weighted //= np.gcd.reduceat(weighted, starts)[run]
    sizes = np.where(fits, z[0] * weighted.astype(np.float64), np.inf)
    slow = (np.add.reduceat(sizes, starts) >= wide.LIMIT / 2)[run]

    def in_machine(signs: Array, z: Array, _: Array, run: Array) -> Values:
        (starts, run), tops = wide.runs(run), z[0] * weighted[~slow]
        return roots.lowest_terms(signs, tops, np.add.reduceat(tops, starts)[run])

    return _either(slow, _from_limbs, in_machine, signs, z, weights, run)


def _either(
    chosen: Array, first: Callable[..., Values], second: Callable[..., Values], *arrays: Array
) -> Values:
    """One function of the chosen rows of the arrays, and another of the rest."""
    if chosen.all() or not chosen.any():
        return (first if chosen[0] else second)(*arrays)
    here, there = np.flatnonzero(chosen), np.flatnonzero(~chosen)
    order = np.empty(len(chosen), dtype=np.intp)
    order[np.concatenate([here, there])] = wide.counting(len(chosen))
    parts = (
        way(*(x.take(rows, -1) for x in arrays)) for way, rows in ((first, here), (second, there))
    )
    return roots.joined(list(parts)).at(order)


def _from_limbs(signs: Array, z: Array, weights: Array, run: Array) -> Values:
    starts, run = wide.runs(run)
    norms = limbs.norms(z, weights, starts)
    if len(z) == 1:
        return _in_limbs(norms, signs, z, weights, run)
    # Without its smooth part, z is mostly a machine integer.
    x, part = limbs.cancelled(z, wide.machine(np.gcd(norms, _SMOOTH))[run])
    far = limbs.rough(x) >= wide.LIMIT / 2
    ways = partial(_in_python, norms), partial(_in_limbs, norms)
    return _either(far, *ways, signs, x, weights, run, part)


def _in_limbs(
    norms: Array, signs: Array, z: Array, weights: Array, run: Array, part: Array | None = None
) -> Values:
    """z is a machine integer, after a `part` that divides the norm was taken out of it."""
    rest, x, factors = limbs.carried(norms[None]).take(run, axis=1), from_limbs(z), [weights]
    if part is not None:
        rest = limbs.exact_quotients(rest, part)
        factors.append(part)
    # One factor z cancels as far as it can. The other can then cancel by no more than that did.
    rest, shared = limbs.cancelled(rest, x)
    x = x // shared
    if wide.fits(shared, factors[-1]):
        shared *= factors.pop()
    factors.append(shared)
    for i, factor in enumerate(factors):
        rest, shared = limbs.cancelled(rest, factor)
        factors[i] = factor // shared
    values = Values(signs, x * x * prod(factors), from_limbs(rest))  # top <= bottom
    if not len(far := np.flatnonzero(limbs.rough(rest) >= wide.LIMIT / 2)):
        return values
    tops = x[None, far]
    for factor in x, *factors:
        tops = limbs.times(limbs.carried(tops), factor[far])
    large = limbs.side_by_side([limbs.carried(y) for y in (tops, rest[:, far])])
    values.numerators[far], values.denominators[far] = wide.counting(len(far)), 0
    return values._replace(large=large.reshape(len(large), 2, -1))


def _in_python(
    norms: Array, signs: Array, z: Array, weights: Array, run: Array, part: Array | None = None
) -> Values:
    x, norms = limbs.to_integers(z), norms[run]
    if part is not None:
        norms, weights = norms // part, times(weights, part)
    first = wide.divisors(norms, x)
    norms, x, weights = norms // first, x // first, times(first, weights)
    second = wide.divisors(norms, weights)
    return roots.packed(signs, x * x * (weights // second), norms // second)
