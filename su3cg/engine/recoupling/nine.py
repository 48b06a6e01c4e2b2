"""The nine-irrep symbol: (ab)(cd) → ((ab)c)d → ((ac)b)d → (ac)(bd), a sum of U Z U over abc.

The copies of the couplings with abc are summed over, so they need not be orthonormal. Any basis
with its dual gives the same sum, and the plainest one keeps large primes out of the denominators.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import groupby, product
from math import gcd, prod
from typing import Any

from su3cg.engine.canonical import recursion
from su3cg.engine.integers import Vector, clear_denominators, mixed
from su3cg.engine.recoupling.schemes import between, couplings_of
from su3cg.engine.recoupling.three import Copies, LoweredCopy, Root, Triple, overlaps, scaled_row
from su3cg.engine.series import Coupling, Pair

_Rational = tuple[list[Vector], Fraction]
"""A matrix by rows, and its unit."""


@lru_cache(maxsize=512)
def _plain(coupling: Coupling) -> list[LoweredCopy]:
    return [LoweredCopy(coupling, block) for block in recursion.plain_basis(coupling)]


@lru_cache(maxsize=512)
def _dual(coupling: Coupling) -> list[LoweredCopy]:
    blocks = recursion.dual_basis(coupling, [copy.seed for copy in _plain(coupling)])
    return [LoweredCopy(coupling, block) for block in blocks]


def middles(irreps: Sequence[Pair]) -> list[Pair]:
    _, b, c, d, ab, _, ac, _, total = irreps
    return [abc for abc in between(ab, c, d, total) if Coupling(ac, b, abc).multiplicity]


class Nine:
    """Symbols that share their U and Z. `copies` gives the orthonormal copies of a coupling."""

    def __init__(self, copies: Copies) -> None:
        self._copies = copies
        self._known: dict[tuple[Any, ...], _Rational] = {}

    def _parts(
        self,
        kind: str,
        factors: Triple,
        total: Pair,
        lefts: list[Pair],
        right: Pair,
        *bases: Copies,
    ) -> list[_Rational]:
        """A matrix for each of `lefts`, with the scales of the dual copies in it."""
        key = kind, factors, total, right, bases
        if missing := [left for left in lefts if (key, left) not in self._known]:
            found = overlaps(kind, factors, total, missing, [right], bases)
            of_columns, unit = clear_denominators(x.unit.as_integer_ratio() for x in found.columns)
            every = zip(found.rows, zip(*found.numbers, strict=True), strict=True)
            for left, rows in groupby(every, lambda row: row[0].middle):
                lines, numbers = zip(*rows, strict=True)
                sizes = (x.unit * (x.outer.seed.scale if bases[1] is _dual else 1) for x in lines)
                of_rows, size = clear_denominators(map(Fraction.as_integer_ratio, sizes))
                matrix = [
                    [x * y * z for x, y in zip(row, of_columns, strict=True)]
                    for row, z in zip(numbers, of_rows, strict=True)
                ]
                shared = gcd(*(x for row in matrix for x in row)) or 1
                matrix = [[x // shared for x in row] for row in matrix]
                self._known[key, left] = matrix, unit * size * shared
        return [self._known[key, left] for left in lefts]

    def roots(self, irreps: Sequence[Pair]) -> list[list[Root]]:
        """Return one symbol, by rows."""
        a, b, c, d, ab, cd, ac, bd, total = irreps
        own, every = self._copies, middles(irreps)
        sides = [list(map(own, couplings_of("nine", side, irreps))) for side in (0, 1)]
        (n_ab, *rest), (n_ac, *others) = (list(map(len, side)) for side in sides)
        height, width = prod(rest), prod(others)
        firsts = self._parts("u", (ab, c, d), total, every, cd, _plain, _plain, own, own)
        lasts = self._parts("u", (ac, b, d), total, every, bd, _plain, _dual, own, own)

        # Z U for each abc and copies x of ab x c and t of abc x d: over the copies of ab, ac, bd
        # and the total.
        vectors: list[Vector] = []
        units = []
        for abc, (first, first_unit), (last, last_unit) in zip(every, firsts, lasts, strict=True):
            [(z, unit)] = self._parts("z", (a, b, c), abc, [ab], ac, own, _dual, own, _plain)
            n_x, n_y = len(z) // n_ab, len(z[0]) // n_ac
            n_t = len(first) // n_x
            by_y = [[x for row in last[y * n_t : (y + 1) * n_t] for x in row] for y in range(n_y)]
            rows = product(range(n_x), range(n_ab), range(0, n_ac * n_y, n_y))
            sums = mixed(
                [(range(n_y), z[i * n_x + x][k : k + n_y]) for x, i, k in rows], by_y, n_t * width
            )
            for x, t in product(range(n_x), range(0, n_t * width, width)):
                parts = sums[x * n_ab * n_ac : (x + 1) * n_ab * n_ac]
                vectors.append([number for part in parts for number in part[t : t + width]])
            units.append((first_unit * unit * last_unit).as_integer_ratio())
        weights, unit = clear_denominators(units)
        factors = [
            [k * x for x in row]
            for k, (first, _) in zip(weights, firsts, strict=True)
            for row in first
        ]
        mixtures = [(range(len(factors)), [row[i] for row in factors]) for i in range(height)]
        numbers = mixed(mixtures, vectors, n_ab * n_ac * width)

        # U gave coordinates along the last coupling of each scheme.
        left, right = (
            [x.seed.scale * y.seed.scale / z.seed.scale for x, y, z in product(*side)]
            for side in sides
        )
        columns = [(1, *scale.as_integer_ratio()) for scale in right]
        places = product(range(0, n_ab * len(columns), len(columns)), numbers)
        return [
            scaled_row(row[start : start + len(columns)], unit**2 * scale, columns)
            for (start, row), scale in zip(places, left, strict=True)
        ]
