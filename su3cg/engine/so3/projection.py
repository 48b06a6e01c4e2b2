"""Reduced coefficients in the SO(3) basis, from the seeds and the brackets of all three irreps.

The highest multiplet of c is projected on each L. That leaves a linear system for the kappa of c.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import groupby
from math import factorial
from typing import Any

import numpy as np

from su3cg.engine.canonical.blocks import Block, spin
from su3cg.engine.columns import Columns, Labels
from su3cg.engine.indexing import Array, machine, ranges, run_bounds
from su3cg.engine.integers import clear_denominators, invert_leading_rows
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.so3.content import bands
from su3cg.engine.so3.heads import spread
from su3cg.engine.so3.overlaps import Brackets
from su3cg.engine.su2 import clebsch_sum, projections
from su3cg.engine.values import Values, integers
from su3cg.exact import phase

_ROWS_AT_ONCE = 1 << 12

_Momenta = tuple[int, ...]
"""L of each multiplet of a factor."""

Wanted = Sequence[Pair | None]
"""For a, b and c: the one multiplet that is asked for, or None for all."""


@lru_cache(maxsize=128)
def pairs(of_a: _Momenta, of_b: _Momenta, L: int) -> tuple[Array, Array]:
    """The multiplets of a and b that couple to L, by their numbers, in the order of the rows."""
    L_a, L_b = machine(of_a)[:, None], machine(of_b)
    first, second = np.nonzero((np.abs(L_a - L_b) <= L) & (L_a + L_b >= L))
    return first, second


def triangle_divisor(L_a: int, L_b: int, L: int) -> int:
    half = L_a + L_b + L
    return (
        factorial(half - 2 * L_a)
        * factorial(half - 2 * L_b)
        * factorial(half - 2 * L)
        * factorial(half + 1)
    )


@lru_cache(maxsize=256)
def _sums(of_a: _Momenta, of_b: _Momenta, L: int, K: int) -> tuple[Array, Array, Array, Array]:
    """The terms of the sum over M_a for all pairs: each one's pair, M_a and SO(3) coefficient;
    and where each pair's terms start.
    """
    L_a, L_b = (machine(x)[i] for x, i in zip((of_a, of_b), pairs(of_a, of_b, L), strict=True))
    pair, M_a = ranges(np.maximum(-L_a, K - L_b), np.minimum(L_a, K + L_b))
    factors = [
        x for both in zip(L_a.tolist(), L_b.tolist(), strict=True) for x in _row(*both, L, K)
    ]
    return pair, M_a, np.array(factors, dtype=object), run_bounds(pair)[:-1].astype(np.intp)


@lru_cache(maxsize=1 << 10)
def _row(L_a: int, L_b: int, L: int, K: int) -> list[int]:
    every = range(max(-L_a, K - L_b), min(L_a, K + L_b) + 1)
    return [clebsch_sum(2 * L_a, 2 * M, 2 * L_b, 2 * (K - M), 2 * L) for M in every]


class _Coupled(dict[int, Array]):
    """By K: the state K of the highest multiplet of c, on the axes copy, M_a, and the multiplets
    of a and b. M_a starts from `least(K)`.
    """

    def __init__(
        self, coupling: Coupling, seeds: Sequence[Block], a: Brackets, b: Brackets
    ) -> None:
        self._coupling, self._a, self._b, self.depth = coupling, a, b, coupling.depth
        self._entries, q_c = sorted({entry for seed in seeds for entry in seed.x}), coupling.c[1]
        self._spins = [(spin(a.irrep, x[:2]), spin(b.irrep, x[2:])) for x in self._entries]
        sizes = [
            a[x[:2]][1]
            * b[x[2:]][1]
            * Fraction((j_a + 1) * (j_b + 1), factorial((j_a + j_b + q_c) // 2 + 1))
            for x, (j_a, j_b) in zip(self._entries, self._spins, strict=True)
        ]
        ratios = list(zip(self._entries, map(Fraction.as_integer_ratio, sizes), strict=True))
        found = [
            clear_denominators((seed.x.get(x, 0) * n, d) for x, (n, d) in ratios) for seed in seeds
        ]
        self._x = np.array([numbers for numbers, _ in found], dtype=object)
        self.scales = [
            seed.scale * unit**2 / 2**coupling.depth
            for seed, (_, unit) in zip(seeds, found, strict=True)
        ]

    def least(self, K: int) -> int:
        return max(-int(self._a.momenta[-1]), K - int(self._b.momenta[-1]))

    def __missing__(self, K: int) -> Array:
        a, b, least = self._a, self._b, self.least(K)
        most = min(int(a.momenta[-1]), K + int(b.momenta[-1]))
        shape = len(self._x), most - least + 1, len(a.momenta), len(b.momenta)
        found = self[K] = np.zeros(shape, dtype=object)
        terms: defaultdict[int, list[tuple[Pair, int, int, Array]]] = defaultdict(list)
        for number, (entry, (j_a, j_b)) in enumerate(zip(self._entries, self._spins, strict=True)):
            for M in projections(j_a):
                if least <= M <= most and abs(K - M) <= j_b:
                    factor = clebsch_sum(j_a, M, j_b, K - M, self._coupling.c[1])
                    terms[M].append(
                        (entry[:2], number, factor, b[entry[2:]][0][(j_b + K - M) // 2])
                    )
        for M, some in terms.items():
            # Multiplets whose L is below their projection have nothing.
            i, k = a.momenta.searchsorted(abs(M)), b.momenta.searchsorted(abs(K - M))
            of_a, numbers, factors, rows = zip(*some, strict=True)
            x = self._x[:, numbers] * np.array(factors, dtype=object)
            starts = [n for n, multiplet in enumerate(of_a) if not n or multiplet != of_a[n - 1]]
            with_b = np.add.reduceat(x[:, :, None] * np.stack(rows)[:, k:], starts, axis=1)
            z_a = np.stack([a[of_a[n]][0][(spin(a.irrep, of_a[n]) + M) // 2, i:] for n in starts])
            found[:, M - least, i:, k:] = z_a.T @ with_b
        return found


def tables(
    coupling: Coupling, seeds: Mapping[int, Block], brackets: Sequence[Brackets], wanted: Wanted
) -> Iterator[tuple[int, Columns]]:
    """Yield each rho with its coefficients for the multiplets of the brackets, a few L at a time.

    Zeros are left out, unless all three multiplets are wanted, which makes a single coefficient.
    """
    a, b, c = brackets
    coupled = _Coupled(coupling, list(seeds.values()), a, b)
    keys = [[(*x.irrep, *multiplet) for multiplet in x.multiplets] for x in (a, b, c)]
    parts: list[list[Array]] = []
    for L, numbers in groupby(range(len(c.multiplets)), lambda i: c.multiplets[i][1]):
        parts += _blocks(coupled, a, b, c, L, list(numbers))
        if c.multiplets[-1][1] == L or sum(len(part[0]) for part in parts) > _ROWS_AT_ONCE:
            *codes, x, tops, bottoms = (
                np.concatenate(y, axis=-1) for y in zip(*parts, strict=True)
            )
            chosen, parts = np.ones(len(tops), dtype=bool), []
            for multiplet, column in zip(wanted, codes, strict=True):
                if multiplet is not None:  # The brackets then have only its L.
                    chosen &= column == multiplet[0] - 1
            for rho, row, scale in zip(seeds, x, coupled.scales, strict=True):
                kept = chosen if all(wanted) else chosen & (row != 0)
                labels = map(Labels, keys, (integers(column[kept]) for column in codes))
                squares = tops[kept] * scale.numerator, bottoms[kept] * scale.denominator
                values = Values.from_roots(zip(row[kept], *squares, strict=True))
                yield rho, Columns(tuple(labels), values)


def _blocks(
    coupled: _Coupled, a: Brackets, b: Brackets, c: Brackets, L: int, numbers: list[int]
) -> Iterator[list[Array]]:
    """For each kappa: the codes of a, b and c; x of each copy; and the square of its unit."""
    (p, q), momenta = c.irrep, [tuple(x.momenta.tolist()) for x in (a, b)]
    first, second = pairs(*momenta, L)
    ks, projected = bands(c.irrep, L, reach=p), []
    for K in ks:
        pair, M_a, factors, starts = _sums(*momenta, L, K)
        terms = coupled[K][:, M_a - coupled.least(K), first[pair], second[pair]]
        projected.append(np.add.reduceat(terms * factors, starts, axis=1))
    weights = [spread(L, K) * factorial((q + K) // 2) * factorial((q - K) // 2) for K in ks]
    _, rows = invert_leading_rows([c[0, 0][0][(q + K) // 2, numbers].tolist() for K in ks])
    tops, bottoms = _units(a, b, L, first, second)
    for number, (row, unit) in zip(numbers, rows, strict=True):
        mixture, factor = clear_denominators(
            (x * weight, 1) for x, weight in zip(row, weights, strict=True)
        )
        sign = phase(coupled.depth + (unit < 0))
        x: Any = sum(y * (sign * k) for y, k in zip(projected, mixture, strict=True) if k)
        top, bottom = ((unit * factor) ** 2 * (2 * L + 1) / c.units[number]).as_integer_ratio()
        yield [
            first,
            second,
            np.full(len(first), number, dtype=np.intp),
            x,
            tops * top,
            bottoms * bottom,
        ]


def _units(a: Brackets, b: Brackets, L: int, first: Array, second: Array) -> tuple[Array, Array]:
    of_a, of_b = (np.array([u.as_integer_ratio() for u in x.units], dtype=object).T for x in (a, b))
    tops, bottoms = of_a[:, first] * of_b[:, second]
    divisors = map(
        triangle_divisor, a.momenta[first].tolist(), b.momenta[second].tolist(), [L] * len(first)
    )
    return tops, bottoms * np.array(list(divisors), dtype=object)
