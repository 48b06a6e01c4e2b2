"""The overlaps of the two bases of an irrep. With j = 2I and k = (j + M)/2,

    <m n M | kappa L M> = Z (-1)**m sqrt( u (j+1) / (2**(m+n) w k! (j-k)! (L+M)! (L-M)!) )

where Z is rational and follows from its `Head`, level by level, because L+ and L- act as they must.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product
from math import comb, factorial, gcd
from typing import Any

import numpy as np

from su3cg.engine.canonical import blocks
from su3cg.engine.canonical.blocks import path_weight, spin
from su3cg.engine.columns import Columns, Labels
from su3cg.engine.indexing import Array, counting, machine
from su3cg.engine.integers import clear_denominators
from su3cg.engine.operators import elements
from su3cg.engine.series import Pair
from su3cg.engine.so3 import content
from su3cg.engine.so3.heads import Head, heads, spread
from su3cg.engine.su2 import projections
from su3cg.engine.values import Values, integers
from su3cg.exact import phase


class Brackets(dict[Pair, tuple[Array, Fraction]]):
    """Z by multiplet (m, n), made when asked for: integers and their unit.

    There is a row for each M from -j to j, and a column for each of `multiplets`.
    """

    def __init__(self, irrep: Pair, by_momentum: Mapping[int, Sequence[Head]]) -> None:
        (p, q), self.irrep = irrep, irrep
        self.multiplets = [(i + 1, L) for L, some in by_momentum.items() for i in range(len(some))]
        self.momenta = machine([L for _, L in self.multiplets])
        self.units = [head.unit for some in by_momentum.values() for head in some]
        top = np.zeros((q + 1, len(self.units)), dtype=object)
        for column, (kappa, L) in enumerate(self.multiplets):
            for k, z in enumerate(by_momentum[L][kappa - 1].z, (q + 1) // 2):
                top[q - k, column], top[k, column] = phase(L + p) * z, z
        self[0, 0] = top, Fraction(1)

    def __missing__(self, multiplet: Pair) -> tuple[Array, Fraction]:
        for m, n in product(*(range(index + 1) for index in multiplet)):
            if (m, n) not in self:
                self[m, n] = self._step(m - 1, n, True) if m else self._step(0, n - 1, False)
        return self[multiplet]

    def _step(self, m: int, n: int, along_m: bool) -> tuple[Array, Fraction]:
        """Z of (m+1, n) or (m, n+1), from that of (m, n) and of the two multiplets above it."""
        (p, q), j, L = self.irrep, spin(self.irrep, (m, n)), self.momenta
        M = machine(projections(j + 1))[:, None]
        up, down = (j + 1 + M) >> 1, (j + 1 - M) >> 1
        r_m, r_n = (p - m + 1) * (q + m + 1) * m, (p + q + 2 - n) * (q - n + 1) * n
        factors: list[Any] = [up, down, -4 * up * down, -2 * M] if along_m else [-1, 1, -2 * M, 4]
        sources = [(m, n), (m, n), (m - 1, n), (m, n - 1)]
        rows = [slice(1, None), slice(None, -1), slice(1, -1), slice(None)]
        present = [i for i, source in enumerate(sources) if min(source) >= 0]
        sizes = [j + 1, j + 1, r_m, r_n]
        scales, unit = clear_denominators(
            (self[sources[i]][1] * sizes[i]).as_integer_ratio() for i in present
        )
        total = np.zeros((j + 2, len(L)), dtype=object)
        for i, scale in zip(present, scales, strict=True):
            factor = factors[i] * [L + M, L - M, 1, 1][i] * machine(np.abs(M) <= L)
            total[rows[i]] += factor[rows[i]].astype(object) * scale * self[sources[i]][0]
        total = total if along_m else total[1:-1]
        shared = gcd(*total.ravel().tolist()) or 1
        return total // shared, unit * Fraction(shared, j + 1)

    def overlaps(self, multiplet: Pair, M: int, columns: Array) -> Values:
        """<m n M | kappa L M> for some columns, whose L reach M."""
        (z, unit), j = self[multiplet], spin(self.irrep, multiplet)
        k, weight = (j + M) // 2, path_weight(*self.irrep, *multiplet) << sum(multiplet)
        size = unit**2 * Fraction(j + 1, factorial(k) * factorial(j - k) * weight)
        ratios = (size * self.units[i] / spread(self.multiplets[i][1], M) for i in columns)
        terms = zip(z[k, columns] * phase(multiplet[0]), ratios, strict=True)
        return Values.from_roots((x, *ratio.as_integer_ratio()) for x, ratio in terms)


@lru_cache(maxsize=256)
def _quarter_turn(j: int, k: int) -> tuple[Array, Values]:
    """Return Wigner's d(j/2; i - j/2, k - j/2) at a right angle: each i with d != 0, and d."""
    sums = [
        sum(phase(i - t) * comb(k, t) * comb(j - k, i - t) for t in range(min(i, k) + 1))
        for i in range(j + 1)
    ]
    reached = [i for i, x in enumerate(sums) if x]
    values = Values.from_roots((sums[i], comb(j, k), comb(j, i) << j) for i in reached)
    return machine(reached), values


def transformation(brackets: Brackets, part: tuple[int, ...] = ()) -> Columns:
    """The non-zero <nu I | kappa L M>, by column. `part` is (kappa, L) or (kappa, L, 2M), or empty.

    A rotation of the isospin by a right angle leads from the states (m, n, M) to the usual ones.
    """
    irrep = brackets.irrep
    every = ((kappa, L, m) for kappa, L in brackets.multiplets for m in projections(2 * L))
    keys = [(*irrep, *state) for state in every if state[: len(part)] == part]
    number = {key[2:]: i for i, key in enumerate(keys)}
    first, found = 0, []
    for multiplet in blocks.multiplets(irrep):
        j = spin(irrep, multiplet)
        for k, M in enumerate(projections(j)):
            places = machine([number.get((*x, 2 * M), -1) for x in brackets.multiplets])
            if len(columns := np.flatnonzero((places >= 0) & (brackets[multiplet][0][k] != 0))):
                (reached, turn), turned = (
                    _quarter_turn(j, k),
                    brackets.overlaps(multiplet, M, columns),
                )
                pairs = np.meshgrid(counting(len(columns)), counting(len(reached)))
                which, states = (x.ravel() for x in pairs)
                values = turned.at(which).times(turn.at(states))
                found.append((first + reached[states], places[columns][which], values))
        first += j + 1
    rows, columns = (np.concatenate([x[axis] for x in found]) for axis in (0, 1))
    order, kets = np.lexsort((rows, columns)), [(*irrep, *ket) for ket in elements.kets(irrep)]
    labels = Labels(kets, integers(rows[order])), Labels(keys, integers(columns[order]))
    return Columns(labels, Values.join(x[2] for x in found).at(order))


@lru_cache(maxsize=64)
def heads_text(irrep: Pair, only: int | None) -> bytes:
    """Return the cache's text: a line for each kappa and L.

    It has L, the two parts of the unit, and Z, all in hexadecimal.
    """
    momenta = content.momenta(irrep) if only is None else [only]
    rows = ((L, *x.unit.as_integer_ratio(), *x.z) for L in momenta for x in heads(irrep, L))
    return b"".join(b" ".join(b"%x" % number for number in row) + b"\n" for row in rows)


@lru_cache(maxsize=8)
def parse_brackets(irrep: Pair, text: bytes) -> Brackets:
    """Return the brackets whose heads `heads_text` has written."""
    found: dict[int, list[Head]] = {}
    for line in text.splitlines():
        L, top, bottom, *z = (int(word, 16) for word in line.split())
        found.setdefault(L, []).append(Head(z, Fraction(top, bottom)))
    return Brackets(irrep, found)
