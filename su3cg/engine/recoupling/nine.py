"""The nine-irrep symbol: (ab)(cd) → ((ab)c)d → ((ac)b)d → (ac)(bd), a sum of U Z U over abc.

The copies of the couplings with abc are summed over, so they need not be orthonormal. Any basis
with its dual gives the same sum, and the plainest one keeps large primes out of the denominators.

Compiled twin: nine.hpp, matrices.hpp
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import product
from typing import NamedTuple

from su3cg.engine.integers import Vector, clear_denominators, dot, matrix_product
from su3cg.engine.recoupling.copy_basis import CopyBasis, Root, monomials_and_duals, normalised
from su3cg.engine.recoupling.schemes import between
from su3cg.engine.recoupling.three import FirstScheme, SecondScheme
from su3cg.engine.series import Coupling, Pair, multiplicity

_Bases = tuple[CopyBasis, CopyBasis]
_Scheme = Sequence[CopyBasis]
"""A scheme couples two pairs of factors, and then the pairs."""


class _Fractions(NamedTuple):
    """A matrix whose elements are these integers times the unit."""

    rows: list[Vector]
    unit: Fraction


def _coordinates(held: int, left: _Bases, right: _Bases) -> _Fractions:
    """Return U or Z, with the scales of the first scheme's outer copies in its rows."""
    rows = SecondScheme(held, *right).coordinates_of(FirstScheme(held, *left))
    scales = left[1].scales
    cells = (x * scales[i % len(scales)] for i, row in enumerate(rows) for x in row)
    numbers, unit = clear_denominators(x.as_integer_ratio() for x in cells)
    width = len(rows[0])
    return _Fractions([numbers[i : i + width] for i in range(0, len(numbers), width)], unit)


class Nine:
    """The maker of nine-irrep symbols, which keeps the U and Z that they may have in common."""

    def __init__(self) -> None:
        self._bases, self._coordinates = cache(monomials_and_duals), cache(_coordinates)

    def symbol(self, left: _Scheme, right: _Scheme) -> list[Root]:
        """Return one symbol, row by row.

        Exchanging the factors of couplings, with the very same vectors, leaves the symbol as it
        is. So any factor can play the part of d, and the one with the shortest sum does.
        """
        choices = []
        for swaps_rows, swaps_columns in product((False, True), repeat=2):
            first, second = left, right
            if swaps_rows:  # (ab)(cd) becomes (cd)(ab), and (ac)(bd) becomes (ca)(db).
                first, second = _pairs_swapped(first), _within_swapped(second)
            if swaps_columns:
                first, second = _within_swapped(first), _pairs_swapped(second)
            choices.append((_middles(first, second), first, second, swaps_rows, swaps_columns))
        middles, first, second, swaps_rows, swaps_columns = min(choices, key=lambda x: len(x[0]))
        found = self._sum(first, second, middles)
        rows, columns = _places(left, swaps_rows), _places(right, swaps_columns)
        return [found[row * len(columns) + column] for row in rows for column in columns]

    def _sum(self, left: _Scheme, right: _Scheme, middles: list[Pair]) -> list[Root]:
        """Return the sum of U Z U over these irreps abc, row by row."""
        (_, b, ab), (c, d, _), (_, _, total) = (basis.coupling for basis in left)
        ac, n_ab, n_ac = right[0].coupling.c, len(left[0].seeds), len(right[0].seeds)
        rows, columns = (
            [x * y / z for x, y, z in product(*(basis.scales for basis in scheme))]
            for scheme in (left, right)
        )

        # The letters x, y and t count the copies of abc in ab x c and in ac x b, and of the total
        # in abc x d. A term is U[(x, t), (cd, last)] Z[(ab, x), (ac, y)] U[(y, t), (bd, last)].
        firsts: list[list[Vector]] = []
        products: list[Vector] = []
        units = []
        for abc in middles:
            x, dual_x = self._bases(Coupling(ab, c, abc))
            y, _ = self._bases(Coupling(ac, b, abc))
            t, dual_t = self._bases(Coupling(abc, d, total))
            first = self._coordinates(0, (x, t), (left[1], left[2]))
            z = self._coordinates(1, (left[0], dual_x), (right[0], y))
            last = self._coordinates(0, (y, dual_t), (right[1], right[2]))
            firsts.append(first.rows)
            products += _z_times_u(z.rows, last.rows, n_ab, n_ac)
            units.append((first.unit * z.unit * last.unit).as_integer_ratio())
        if not units:
            return [(0, 1, 1)] * (len(rows) * len(columns))
        weights, unit = clear_denominators(units)
        weighted = [[k * x for x in row] for k, u in zip(weights, firsts, strict=True) for row in u]
        sums, width = matrix_product(list(zip(*weighted, strict=True)), products), len(columns)
        starts = range(0, n_ab * width, width)
        numbers = [[x * unit for x in row[i : i + width]] for i in starts for row in sums]
        return normalised(numbers, rows, columns)


def _middles(left: _Scheme, right: _Scheme) -> list[Pair]:
    """Return the irreps abc through which both schemes reach the total."""
    (_, b, ab), (c, d, _), (_, _, total) = (basis.coupling for basis in left)
    return [abc for abc in between(ab, c, d, total) if multiplicity(right[0].coupling.c, b, abc)]


def _pairs_swapped(scheme: _Scheme) -> _Scheme:
    first, second, last = scheme
    return second, first, last.swapped


def _within_swapped(scheme: _Scheme) -> _Scheme:
    first, second, last = scheme
    return first.swapped, second.swapped, last


def _places(scheme: _Scheme, is_swapped: bool) -> Sequence[int]:
    """Return where each row or column stands, perhaps after `_pairs_swapped`."""
    firsts, seconds, lasts = (len(basis.seeds) for basis in scheme)
    if not is_swapped:
        return range(firsts * seconds * lasts)
    copies = product(range(firsts), range(seconds), range(lasts))
    return [(second * firsts + first) * lasts + last for first, second, last in copies]


def _z_times_u(z: list[Vector], u: list[Vector], n_ab: int, n_ac: int) -> list[Vector]:
    """Sum Z[(ab, x), (ac, y)] U[(y, t), k] over y, and return it as [(x, t), (ab, ac, k)].

    Here ab and ac are the copies of those irreps, of which there are n_ab and n_ac.
    """
    n_x, n_y = len(z) // n_ab, len(z[0]) // n_ac
    n_t = len(u) // n_y
    return [
        [
            dot(row[ac * n_y : (ac + 1) * n_y], column)
            for row in z[x::n_x]
            for ac in range(n_ac)
            for column in zip(*u[t::n_t], strict=True)
        ]
        for x, t in product(range(n_x), range(n_t))
    ]
