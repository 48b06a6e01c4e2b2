"""The components of the states |kappa L M> on the highest multiplet, which fix all the others.

They are projection integrals over the rotation group, followed by Gram-Schmidt. The isospin is
quantised along its x axis here, so that a state (m, n, M) has the angular momentum projection M.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cache, lru_cache
from math import comb, factorial, gcd
from operator import mul
from typing import NamedTuple

from su3cg.engine.integers import orthogonalise, primitive
from su3cg.engine.series import Pair
from su3cg.engine.so3.content import bands
from su3cg.exact import phase


class Head(NamedTuple):
    """For one kappa and L: Z at M = q mod 2, ..., up to q or L; and the square u of their unit."""

    z: list[int]
    unit: Fraction


def spread(L: int, M: int) -> int:
    return factorial(L + M) * factorial(L - M)


@lru_cache(maxsize=1 << 12)
def _moments(irrep: Pair, high: int, low: int, across: bool) -> list[int]:
    """The integrals of f C**((high+low)/2) S**((high-low)/2 + t) over S, times (2p+2q+1)!.

    C and S are the squares of cos and sin of beta/2. f is the element of the rotation between two
    states of the intrinsic multiplet, or `across` from it to the opposite end of the irrep.
    """
    size, most, k, other = sum(irrep), min(irrep), (min(irrep) + high) // 2, (min(irrep) + low) // 2
    if across:
        f = {(size + high - low) // 2: 1}
    else:
        f = dict.fromkeys(range((high - low) // 2, size + high + 1), 0)
        cosine = [phase(i) * comb(max(irrep), i) for i in range(max(irrep) + 1)]
        for i in range(max(0, k + other - most), other + 1):
            term = comb(other, i) * comb(most - other, k - i)
            for power, factor in enumerate(cosine, 2 * (k - i)):
                f[power] += term * factor
    every = [factorial(i) for i in range(2 * size + 2)]
    found, terms = [], [x * every[size + high - power] * every[power] for power, x in f.items()]
    for t in range(1, size - high + 2):
        found.append(sum(terms) * (every[-1] // every[size + high + t]))
        terms = [x * (power + t) for power, x in zip(f, terms, strict=True)]
    return found


def _projected(irrep: Pair, L: int, M: int, K: int, across: bool) -> int:
    """The integral of f with Wigner's d(L; M, K), a Jacobi polynomial, times sqrt(spreads)."""
    high, low = max(M, K), min(M, K)
    total, jacobi = 0, comb(L - low, L - high)
    for t, moment in enumerate(_moments(irrep, high, low, across)[: L - high + 1], 1):
        total += jacobi * moment
        jacobi = jacobi * ((high + t - L - 1) * (L + high + t)) // (t * (high - low + t))
    return phase(high - K) * spread(L, high) * total


def heads(irrep: Pair, L: int) -> list[Head]:
    """For kappa = 1, 2, ..."""
    (p, q), ks = irrep, bands(irrep, L)
    most, ms = min(irrep), range(q % 2, min(q, L) + 1, 2)

    @cache
    def overlap(M: int, K: int) -> int:
        """Of Elliott's states, each over a root of its own."""
        if M < K:
            return overlap(K, M)
        k = (most + M) // 2
        return _projected(irrep, L, M, K, False) * factorial(k) * factorial(most - k)

    if p >= q:
        tops, size = [[phase((q - M) // 2) * overlap(M, K) for K in ks] for M in ms], Fraction(1)
    else:
        signs = [phase(p + q + (p + K) // 2) for K in ks]
        tops = [
            [s * _projected(irrep, L, M, K, True) for s, K in zip(signs, ks, strict=True)]
            for M in ms
        ]
        size = Fraction(2 ** (p + q) * factorial(p) ** 2)
    gram = [[overlap(M, K) for K in ks] for M in ks]
    shared = gcd(*(x for row in gram for x in row))
    size *= Fraction(
        (2 * L + 1) * factorial(q), (q + 1) * factorial(2 * (p + q) + 1) * factorial(most) * shared
    )
    units = [[int(M == K) for K in ks] for M in ks]
    found = []
    for mixture, norm in orthogonalise([[x // shared for x in row] for row in gram], units):
        z = [sum(map(mul, row, mixture)) for row in tops]
        found.append(Head(primitive(z), size * Fraction(gcd(*z) ** 2, norm)))
    return found
