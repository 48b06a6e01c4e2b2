"""The heads: the components of |kappa L M> on the highest multiplet, which fix all the others.

They are projection integrals over the rotation group, followed by Gram-Schmidt. The isospin is
quantised along its x axis here, so that a state (m, n, M) has the angular momentum projection M.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from math import comb, factorial, gcd, perm
from operator import mul
from typing import Any, NamedTuple

from su3cg.caching import Remembered, bytes_of
from su3cg.engine.integers import Vector, orthogonalise, primitive
from su3cg.engine.series import Pair
from su3cg.engine.so3.content import bands
from su3cg.exact import phase
from su3cg.memo import Memo


class Head(NamedTuple):
    """One multiplet (kappa, L) on the highest isospin multiplet."""

    z: list[int]
    """The numbers Z at M = q mod 2, q mod 2 + 2, and so on up to q or L."""
    unit: Fraction
    """The square u of the unit in which Z is counted."""


def factorial_pair(L: int, M: int) -> int:
    """Return (L+M)! (L-M)!."""
    return factorial(L + M) * factorial(L - M)


def _moments(irrep: Pair, high: int, low: int, across: bool) -> list[int]:
    """Return the integrals of f C**((high+low)/2) S**((high-low)/2 + t) over S, times (2p+2q+1)!.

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
    # Each term is a beta function. What all terms share is kept apart, so that they stay short.
    terms = [x * factorial(size + high - power) * factorial(power) for power, x in f.items()]
    shared = gcd(*terms) * perm(2 * size + 1, size - high + 1)
    found, terms = [], primitive(terms)
    for t in range(1, size - high + 2):
        shared //= size + high + t
        found.append(sum(terms) * shared)
        terms = [x * (power + t) for power, x in zip(f, terms, strict=True)]
    return found


remembered: Remembered[Any] = Remembered()
"""The integrals and the brackets of recent irreps. Both grow while they are used."""


class _Integrals:
    """The projection integrals of an irrep with p >= q, which its conjugate shares."""

    def __init__(self, irrep: Pair) -> None:
        self._irrep = irrep
        self._known_moments: dict[tuple[int, int, bool], list[int]] = {}

    def projected(self, L: int, M: int, K: int, across: bool) -> int:
        """Return the integral of f with Wigner's d(L; M, K), which is a Jacobi polynomial.

        It is multiplied by the root of the `factorial_pair` of M and of K.
        """
        high, low = max(M, K), min(M, K)
        if (moments := self._known_moments.get(key := (high, low, across))) is None:
            moments = self._known_moments[key] = _moments(self._irrep, *key)
            remembered.grow(100 + bytes_of(key, moments))
        total, jacobi = 0, comb(L - low, L - high)
        for t, moment in enumerate(moments[: L - high + 1], 1):
            total += jacobi * moment
            jacobi = jacobi * ((high + t - L - 1) * (L + high + t)) // (t * (high - low + t))
        return phase(high - K) * factorial_pair(L, high) * total

    def overlaps(self, L: int) -> Callable[[int, int], int]:
        """Return the overlap of Elliott's states of any two bands, each over a root of its own."""
        q = self._irrep[1]

        def overlap(both: Pair) -> int:
            k = (q + both[0]) // 2
            return self.projected(L, *both, False) * factorial(k) * factorial(q - k)

        known = Memo(overlap)
        return lambda M, K: known[max(M, K), min(M, K)]


def _orthogonal_mixtures(gram: list[Vector]) -> list[tuple[Vector, int]]:
    """Return each kappa as a mixture of Elliott's bands, with the square of its length."""
    shared, places = gcd(*(x for row in gram for x in row)), range(len(gram))
    single_bands = [[int(i == k) for k in places] for i in places]
    found = orthogonalise([[x // shared for x in row] for row in gram], single_bands)
    return [(mixture, norm * shared) for mixture, norm in found]


def heads(irrep: Pair, momenta: Iterable[int], from_lowest: bool) -> dict[int, list[Head]]:
    """Return for each of these L the heads for kappa = 1, 2, ...

    The intrinsic state is the lowest weight if p < q, and the highest if p > q. Either will do
    for p = q, where the basis has the highest.
    """
    shape = max(irrep), min(irrep)
    integrals = remembered.get(shape) or remembered.keep(shape, _Integrals(shape), 1000)
    return {L: _heads_of(irrep, L, from_lowest, integrals) for L in momenta}


def _heads_of(irrep: Pair, L: int, from_lowest: bool, integrals: _Integrals) -> list[Head]:
    (p, q), ks, overlap = irrep, bands(irrep, L), integrals.overlaps(L)
    ms = range(q % 2, min(q, L) + 1, 2)
    size = Fraction(
        (2 * L + 1) * factorial(q), (q + 1) * factorial(2 * (p + q) + 1) * factorial(min(irrep))
    )
    if from_lowest:
        size *= 2 ** (p + q) * factorial(p) ** 2
        of_bands = [
            [phase(p + q + (p + K) // 2) * integrals.projected(L, M, K, True) for K in ks]
            for M in ms
        ]
    else:
        of_bands = [[phase((q - M) // 2) * overlap(M, K) for K in ks] for M in ms]
    found = []
    for mixture, norm in _orthogonal_mixtures([[overlap(M, K) for K in ks] for M in ks]):
        z = [sum(map(mul, row, mixture)) for row in of_bands]
        found.append(Head(primitive(z), size * Fraction(gcd(*z) ** 2, norm)))
    return found
