"""Numbers of a few machine words, on arrays, so that no row needs a Python integer.

A number is a column of signed limbs in base 2**44, the highest first, each below 2**50.
Products of int64 wrap around, and every wrapped result here is known to be small.
"""

from __future__ import annotations

from math import prod

import numpy as np

from su3cg.engine import wide
from su3cg.engine.wide import Array

_BITS = 44
_BASE = 1 << _BITS
_PRIMES = (2**31 - 1, 2**31 - 19, 2**31 - 61, 2**31 - 69, 2**31 - 85, 2**31 - 99)
_SAMPLES = 6


def of_integers(numbers: Array) -> Array:
    """From non-negative Python integers."""
    shifts = range(int(numbers.max()).bit_length() // _BITS * _BITS, -1, -_BITS)
    return wide.machine([numbers >> shift & _BASE - 1 for shift in shifts])


def of_halves(high: Array, low: Array) -> Array:
    """high * 2**31 + low."""
    rest = _BITS - 31
    top = (high >> rest) + (low >> _BITS)
    return np.stack([top, ((high & (1 << rest) - 1) << 31) + (low & _BASE - 1)])


def wrapped(limbs: Array) -> Array:
    """The numbers modulo 2**64."""
    total: Array = limbs[0]
    for limb in limbs[1:]:
        total = total * _BASE + limb
    return total


def to_integers(limbs: Array) -> Array:
    """Of two limbs; in machine integers if all fit."""
    if np.abs(limbs[0] * float(_BASE) + limbs[1]).max() < wide.LIMIT / 2:
        return wrapped(limbs)
    return wrapped(limbs.astype(object))


def divided(limbs: Array, divisors: Array) -> tuple[Array, Array]:
    """Quotients, and remainders of either sign that are smaller than the divisors.

    A double gives each limb of the quotient to about one unit. Whatever it gives, the remainder is
    exact, because it stays within half the divisor plus 2**-50 of what was divided.
    """
    quotients, inverse = np.empty_like(limbs), 1 / divisors
    rest = np.zeros(limbs.shape[1:], dtype=np.int64)
    for limb, quotient in zip(limbs, quotients, strict=True):
        quotient[...] = np.rint((rest * float(_BASE) + limb) * inverse)
        rest = rest * _BASE + limb - quotient * divisors
    return quotients, rest


def exact_quotients(limbs: Array, divisors: Array) -> Array:
    quotients, rest = divided(limbs, divisors)
    if rest.any():
        raise ArithmeticError("a division that must be exact is not")
    while len(quotients) > 2 and wide.largest(quotients[0]) < 32:
        quotients[1] += quotients[0] * _BASE
        quotients = quotients[1:]
    return quotients


def cancelled(limbs: Array, factors: Array) -> tuple[Array, Array]:
    """The numbers over their greatest common divisors with these factors, and those divisors."""
    shared = wide.divisors(np.abs(divided(limbs, factors)[1]), factors)
    return exact_quotients(limbs, shared), shared


def norms(z: Array, weights: Array, starts: Array, bound: float) -> Array:
    """The sum of z**2 * weights over each run, from its residues. No sum reaches `bound`."""
    found: Array = np.add.reduceat(z * z * weights, starts).astype(object) % 2**64
    count = 0
    while (modulus := prod(_PRIMES[:count]) << 64) < bound:
        prime, count = _PRIMES[count], count + 1
        x, w = (y - y // prime * prime for y in (z, weights))  # quicker than %
        for factor in x.copy(), w:
            x *= factor
            x -= x // prime * prime
        residues = np.add.reduceat(x, starts).astype(object)
        found += (residues - found) * pow(modulus, -1, prime) % prime * modulus
    return found


def primitive(limbs: Array, starts: Array, run: Array) -> list[Array]:
    """Numbers of two limbs, on the axes copy and row, over the common divisor of their run."""
    sizes = np.diff(starts, append=len(run))
    places = starts + sizes * wide.counting(2 * _SAMPLES)[1::2, None] // (2 * _SAMPLES)
    samples = wrapped(limbs[..., wide.places(places)].astype(object))
    multiples = wide.narrowed(np.gcd.reduce(samples, 1))
    if wide.is_wide(multiples) or not multiples.all():
        whole = to_integers(limbs)
        return list(whole // wide.run_divisors(whole, starts).take(run, axis=1))
    quotients, rest = divided(limbs, multiples.take(run, axis=1))
    if rest.any():
        shared = np.gcd(multiples, wide.run_divisors(rest, starts))
        quotients = exact_quotients(limbs, shared.take(run, axis=1))
    return list(map(to_integers, quotients.swapaxes(0, 1)))
