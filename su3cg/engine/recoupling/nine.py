"""The nine-irrep symbol: (ab)(cd) → ((ab)c)d → ((ac)b)d → (ac)(bd), a sum of U Z U over abc.

The copies of the couplings with abc are summed over, so they need not be orthonormal. Any basis
with its dual gives the same sum. Where there are many copies, the plainest one keeps large primes
out of the denominators.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product
from math import gcd
from operator import mul
from typing import Any, NamedTuple

from su3cg.engine.canonical import recursion
from su3cg.engine.canonical.blocks import Block, seed_text
from su3cg.engine.integers import (
    Ratio,
    Vector,
    in_common_unit,
    invert_leading_rows,
    matrix_product,
)
from su3cg.engine.recoupling import three
from su3cg.engine.recoupling.copy_basis import CopyBasis
from su3cg.engine.recoupling.schemes import common_irreps
from su3cg.engine.recoupling.three import Root, Way, overlaps, scaled, unit_roots
from su3cg.engine.series import Coupling, Pair, dimension, multiplicity

Orthonormal = Callable[[Pair, Pair, Pair], CopyBasis]
"""This returns the convention's copies of a ⊗ b → c."""
_Scheme = tuple[CopyBasis, CopyBasis, CopyBasis]
"""A scheme couples two pairs of factors, and then the pairs."""

_PLAIN_FROM_COPIES = 3
_PLAIN_FROM_IRREPS = 16
"""With fewer copies or a shorter sum, the convention's copies from the core are quicker."""


class _Rational(NamedTuple):
    """This is a matrix of integers, by rows, in the unit top / bottom."""

    rows: list[Vector]
    top: int
    bottom: int


def _bits(square: Fraction) -> int:
    """Return an upper bound on log2 of a positive number."""
    return square.numerator.bit_length() - square.denominator.bit_length() + 1


@lru_cache(maxsize=512)
def _plain_and_dual(coupling: Coupling) -> tuple[CopyBasis, CopyBasis]:
    """Return the vectors of the monomials, and those that times their scales are their duals."""
    entries, plain, gram, unit = recursion.plain_basis(coupling)
    _, inverse = invert_leading_rows(gram)
    duals = matrix_product([row for row, _ in inverse], plain)
    shared = [gcd(*vector) for vector in duals]
    duals = [[x // k for x in vector] for vector, k in zip(duals, shared, strict=True)]
    scales = [size * k / unit for (_, size), k in zip(inverse, shared, strict=True)]
    squares = [row[i] * unit for i, row in enumerate(gram)]
    dual_squares = [row[i] * size / unit for i, (row, size) in enumerate(inverse)]

    def basis(
        vectors: list[Vector], scales: list[Fraction], own: list[Fraction], of_duals: list[Fraction]
    ) -> CopyBasis:
        """The last two are the squares of the vectors times their scales, and of their duals."""
        seeds = [{e: x for e, x in zip(entries, vector, strict=True) if x} for vector in vectors]
        texts = [seed_text(Block((0, 0), x, k)) for x, k in zip(seeds, scales, strict=True)]
        bits = max(_bits(x / scale**2) for x, scale in zip(own, scales, strict=True))
        dual = max(_bits(x * scale**2) for x, scale in zip(of_duals, scales, strict=True))
        return CopyBasis(coupling, texts, (bits, dual))

    ones = [Fraction(1)] * len(plain)
    return basis(plain, ones, squares, dual_squares), basis(duals, scales, dual_squares, squares)


class Nine:
    """This computes nine-irrep symbols, and keeps the U and Z that they may have in common."""

    def __init__(self, orthonormal: Orthonormal) -> None:
        self._orthonormal = orthonormal
        self._known: dict[tuple[Any, ...], _Rational] = {}

    def _with_dual(self, a: Pair, b: Pair, c: Pair, is_long: bool) -> tuple[CopyBasis, CopyBasis]:
        """Return a basis for copies that are summed over, and its dual."""
        if is_long and multiplicity(a, b, c) >= _PLAIN_FROM_COPIES:
            return _plain_and_dual(Coupling(a, b, c))
        return (self._orthonormal(a, b, c),) * 2

    def _matrices(self, kind: str, lefts: list[Way], right: Way, dual: bool) -> list[_Rational]:
        """Return U or Z for each of `lefts`. With `dual`, it includes the outer copies' scales."""
        known, key = self._known, (kind, right, dual)
        if missing := [left for left in lefts if (key, left) not in known]:
            numbers, row_units, column_units = overlaps(kind, missing, [right])
            of_columns, top, bottom = in_common_unit(*map(list, zip(*column_units, strict=True)))
            start = 0
            for left in missing:
                inner, outer = left
                scales = (outer.scales if dual else [(1, 1)] * outer.count) * inner.count
                stop = start + len(scales)
                pairs = list(zip(row_units[start:stop], scales, strict=True))
                of_rows, up, down = in_common_unit(
                    [x[0] * y[0] for x, y in pairs], [x[1] * y[1] for x, y in pairs]
                )
                rows = [
                    [x * factor for x in map(mul, row, of_columns)]
                    for row, factor in zip(numbers[start:stop], of_rows, strict=True)
                ]
                if (shared := gcd(*[x for row in rows for x in row]) or 1) > 1:
                    rows = [[x // shared for x in row] for row in rows]
                up, down, start = up * top * shared, down * bottom, stop
                common = gcd(up, down)
                known[key, left] = _Rational(rows, up // common, down // common)
        return [known[key, left] for left in lefts]

    def roots(self, irreps: Sequence[Pair]) -> list[Root]:
        """Return one symbol, one row after the other.

        Exchanging the factors of couplings, with the very same vectors, leaves the symbol as it
        is. So any factor can play the part of d, and the one with the shortest sum does.
        """
        a, b, c, d, ab, cd, ac, bd, total = irreps
        own = self._orthonormal
        left = own(a, b, ab), own(c, d, cd), own(ab, cd, total)
        right = own(a, c, ac), own(b, d, bd), own(ac, bd, total)
        rows, columns = _order(left, False), _order(right, False)
        turn, middles = _shortest_sum(irreps)
        swap_pairs, swap_within = divmod(turn, 2)
        if swap_pairs:  # (ab)(cd) becomes (cd)(ab), and (ac)(bd) becomes (ca)(db).
            rows, left, right = _order(left, True), _pairs_swapped(left), _within_swapped(right)
        if swap_within:
            columns = _order(right, True)
            left, right = _within_swapped(left), _pairs_swapped(right)
        if not middles:
            return [(0, 1, 1)] * (len(rows) * len(columns))
        found = self._sum(left, right, middles)
        return [found[row * len(columns) + column] for row in rows for column in columns]

    def _sum(self, left: _Scheme, right: _Scheme, middles: list[Pair]) -> list[Root]:
        """Return the sum of U Z U over these irreps abc, one row after the other."""
        (_, b, ab), (c, d, _), (_, _, total) = (basis.coupling for basis in left)
        if d == (0, 0):  # Both U are the identity.
            return three.roots("z", [(left[0], left[2])], [(right[0], right[2])])
        ac = right[0].coupling.c
        n_ab, n_ac = left[0].count, right[0].count
        width = right[1].count * right[2].count

        # The letters x, y and t count the copies of abc in ab x c and in ac x b, and of the total
        # in abc x d.
        is_long = len(middles) >= _PLAIN_FROM_IRREPS
        xs = [self._with_dual(ab, c, abc, is_long) for abc in middles]
        ys = [self._with_dual(ac, b, abc, is_long)[0] for abc in middles]
        ts = [self._with_dual(abc, d, total, is_long) for abc in middles]
        to_first = [(x, t) for (x, _), (t, _) in zip(xs, ts, strict=True)]
        to_last = [(y, t) for y, (_, t) in zip(ys, ts, strict=True)]
        firsts = self._matrices("u", to_first, left[1:], False)
        lasts = self._matrices("u", to_last, right[1:], True)

        products: list[Vector] = []
        tops, bottoms = [], []
        for (_, dual_x), y, first, last in zip(xs, ys, firsts, lasts, strict=True):
            [z] = self._matrices("z", [(left[0], dual_x)], (right[0], y), True)
            products += _z_times_u(z.rows, last.rows, n_ab, n_ac)
            tops.append(first.top * z.top * last.top)
            bottoms.append(first.bottom * z.bottom * last.bottom)
        weights, top, bottom = in_common_unit(tops, bottoms)
        weighted = [
            [weight * x for x in row]
            for weight, first in zip(weights, firsts, strict=True)
            for row in first.rows
        ]
        sums = matrix_product(list(zip(*weighted, strict=True)), products)
        size = n_ac * width
        numbers = [row[i : i + size] for i in range(0, n_ab * size, size) for row in sums]
        rows = unit_roots([(top, bottom)] * len(numbers), _scales(*left))
        return scaled(numbers, rows, [(1, *scale) for scale in _scales(*right)])


def _shortest_sum(irreps: Sequence[Pair]) -> tuple[int, list[Pair]]:
    """Return 0, 1, 2 or 3 if d, c, b or a had best come last, and the irreps of the other three."""
    a, b, c, d, ab, cd, ac, bd, total = irreps
    lasts = d, c, b, a
    others = (ab, c, ac, b), (ab, d, bd, a), (cd, a, ac, d), (cd, b, bd, c)
    sums = {}
    for turn in sorted(range(4), key=lambda turn: dimension(lasts[turn])):
        sums[turn] = common_irreps(others[turn][:2], others[turn][2:], (total, lasts[turn][::-1]))
        if len(sums[turn]) <= 2:  # A shorter one would not repay the search.
            break
    return min(sums.items(), key=lambda item: len(item[1]))


def _pairs_swapped(scheme: _Scheme) -> _Scheme:
    first, second, last = scheme
    return second, first, last.swapped()


def _within_swapped(scheme: _Scheme) -> _Scheme:
    first, second, last = scheme
    return first.swapped(), second.swapped(), last


def _order(scheme: _Scheme, is_swapped: bool) -> Sequence[int]:
    """Return where each row or column stands, perhaps after `_pairs_swapped`."""
    firsts, seconds, lasts = (basis.count for basis in scheme)
    if not is_swapped:
        return range(firsts * seconds * lasts)
    copies = product(range(firsts), range(seconds), range(lasts))
    return [(second * firsts + first) * lasts + last for first, second, last in copies]


def _z_times_u(z: list[Vector], u: list[Vector], n_ab: int, n_ac: int) -> list[Vector]:
    """Sum Z[(ab, x), (ac, y)] U[(y, t), k] over y, and return it as [(x, t), (ab, ac, k)].

    Here ab and ac are the copies of those irreps, of which there are n_ab and n_ac.
    """
    n_x, n_y, width = len(z) // n_ab, len(z[0]) // n_ac, len(u[0])
    n_t = len(u) // n_y
    if n_y == 1:
        return [[i * k for row in z[x::n_x] for i in row for k in t] for x in range(n_x) for t in u]
    by_y = [[x for row in u[y * n_t : (y + 1) * n_t] for x in row] for y in range(n_y)]
    places = product(range(n_x), range(n_ab), range(0, n_ac * n_y, n_y))
    sums = matrix_product([z[ab * n_x + x][k : k + n_y] for x, ab, k in places], by_y)
    each = n_ab * n_ac
    return [
        [number for row in sums[x : x + each] for number in row[t : t + width]]
        for x, t in product(range(0, n_x * each, each), range(0, n_t * width, width))
    ]


def _scales(first: CopyBasis, second: CopyBasis, last: CopyBasis) -> list[Ratio]:
    """Return the scale of each row or column. U gave coordinates along the last coupling."""
    return [
        (x[0] * y[0] * z[1], x[1] * y[1] * z[0])
        for x, y, z in product(first.scales, second.scales, last.scales)
    ]
