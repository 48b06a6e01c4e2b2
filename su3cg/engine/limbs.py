"""Numbers of a few machine words, on arrays, so that no row needs a Python integer.

The first axis holds the limbs of a number in base 10**12, the highest first, so its digits are
at hand. A lone limb can be any machine integer, or a Python integer. Products of int64 wrap around
here, and a wrapped result is used only where it is known to be small.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import prod

import numpy as np

from su3cg.engine import wide
from su3cg.engine.columns import BASE, from_limbs
from su3cg.engine.wide import Array

_PRIMES = [2**31 - k for k in (1, 19, 61, 69, 85, 99, 105, 151, 159, 171)]
_SAMPLES = 6


def carried(limbs: Array) -> Array:
    """The standard form: all limbs but the first, which has the sign, are in range(BASE).

    The first is in range(-BASE, BASE), and there are no more of them than that needs.
    """
    found, carry = [], np.zeros_like(limbs[0])
    for limb in limbs[:0:-1]:
        total = limb + carry
        carry = total // BASE
        found.append(total - carry * BASE)
    first = limbs[0] + carry
    while found and first.min(initial=0) >= -1 and first.max(initial=0) <= 0:
        first = first * BASE + found.pop()
    while first.max(initial=0) >= BASE or first.min(initial=0) < -BASE:
        found.append(first % BASE)
        first = first // BASE
    return wide.machine([first, *found[::-1]])


def side_by_side(parts: Sequence[Array]) -> Array:
    """Joined along the last axis."""
    lone = all(len(part) == 1 for part in parts)
    parts = parts if lone else [carried(x) if len(x) == 1 else x for x in parts]
    most = max(map(len, parts))
    zeros = (np.zeros((most - len(x), *x.shape[1:]), dtype=np.int64) for x in parts)
    return np.concatenate(list(map(np.concatenate, zip(zeros, parts, strict=True))), -1)


def rough(limbs: Array) -> Array:
    """The numbers as doubles."""
    found: Array = from_limbs(limbs.astype(np.float64))
    return found


def shortened(limbs: Array) -> Array:
    """In one limb, if all fit."""
    if len(limbs) > 3 or np.abs(rough(limbs)).max() >= wide.LIMIT / 2:
        return limbs
    return wide.machine([from_limbs(limbs)])


def to_integers(limbs: Array) -> Array:
    found: Array = from_limbs(limbs.astype(object, copy=False))
    return found


def _spilled(wrapped: Array, doubles: Array) -> Array:
    """From limbs of up to 102 bits, each known modulo 2**64 and as a double."""
    high = (doubles * (1 / BASE)).astype(np.int64)
    limbs = np.concatenate([high[:1], wrapped - high * BASE])
    limbs[1:-1] += high[1:]
    return limbs


def times(limbs: Array, factors: Array) -> Array:
    """Limbs in the standard form or from `divided`, times machine integers."""
    return _spilled(limbs * factors, limbs * factors.astype(np.float64))


def sums_of_products(terms: Array, factors: Array) -> Array:
    """Over the last axis but one. For each limb, the products must add up to less than 2**100."""
    pairs = (terms, factors), (terms.astype(np.float64), factors.astype(np.float64))
    return carried(_spilled(*(np.einsum("...tr,tr->...r", *pair) for pair in pairs)))


def divided(limbs: Array, divisors: Array) -> tuple[Array, Array]:
    """Quotients, and remainders of either sign, for limbs of about the base at most.

    A double gives each limb of the quotient to about one unit. Whatever it gives, the remainder is
    exact, because it stays within half the divisor plus 2**-50 of what was divided.
    """
    quotients, inverse, rest = np.empty_like(limbs), 1 / divisors, None
    for limb, quotient in zip(limbs, quotients, strict=True):
        guess = limb * inverse if rest is None else (rest * float(BASE) + limb) * inverse
        quotient[...] = np.rint(guess, out=guess)
        rest = (limb if rest is None else rest * BASE + limb) - quotient * divisors
    return quotients, wide.machine(rest)


def exact_quotients(limbs: Array, divisors: Array) -> Array:
    quotients, rest = divided(limbs, divisors)
    if rest.any():
        raise ArithmeticError("a division that must be exact is not")
    while len(quotients) > 1 and not quotients[0].any():
        quotients = quotients[1:]
    return quotients


def cancelled(limbs: Array, factors: Array) -> tuple[Array, Array]:
    """The numbers over their greatest common divisors with these factors, and those divisors."""
    shared = wide.divisors(np.abs(divided(limbs, factors)[1]), factors)
    return exact_quotients(limbs, shared), shared


def norms(z: Array, weights: Array, starts: Array) -> Array:
    """The sum of z**2 * weights over each run, from its residues. z has three limbs at most."""
    bound = 2 * np.add.reduceat(rough(z) ** 2 * weights, starts).max()
    found: Array = np.add.reduceat(from_limbs(z) ** 2 * weights, starts).astype(object) % 2**64
    count = 0
    while (modulus := prod(_PRIMES[:count]) << 64) < bound:
        prime, count = _PRIMES[count], count + 1
        x, w = (y - y // prime * prime for y in (z[0], weights))  # quicker than %
        for limb in z[1:]:
            x = x * (BASE % prime) + limb
            x -= x // prime * prime
        for factor in x.copy(), w:
            x *= factor
            x -= x // prime * prime
        residues = np.add.reduceat(x, starts).astype(object)
        found += (residues - found) * pow(modulus, -1, prime) % prime * modulus
    return found


def least_integers(tops: Array, bottoms: Array, starts: Array, run: Array) -> Array | None:
    """Small integers with the ratios that tops / bottoms have in each run of the last axis.

    They are the fractions over a divisor that some samples share, times the common denominator
    that is then needed. None if either is more than a machine integer.
    """
    sizes = np.diff(starts, append=len(run))
    places = starts + sizes * wide.counting(2 * _SAMPLES)[1::2, None] // (2 * _SAMPLES)
    scales = np.gcd.reduce(to_integers(tops[..., wide.places(places)]), -2)
    scales = wide.narrowed(np.maximum(scales, 1))
    if not wide.fits(scales, np.maximum.reduceat(bottoms, starts)):
        return None
    bottoms = scales.take(run, axis=-1) * bottoms
    quotients, rest = divided(tops, bottoms)
    shared = np.gcd(rest, bottoms)
    bottoms //= shared
    multiples = np.lcm.reduceat(bottoms, starts, -1).take(run, axis=-1)
    shares, left = np.divmod(multiples, bottoms)
    if left.any() or not 0 < multiples.min() <= multiples.max() < wide.LIMIT // 4:  # overflowed
        return None
    found = times(quotients, multiples)
    found[-1] += rest // shared * shares
    return carried(found)
