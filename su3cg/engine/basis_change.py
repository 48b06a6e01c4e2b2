"""The matrix from the SO(3) basis of an irrep to its usual basis of isospin."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from math import comb
from typing import Any

import numpy as np

from su3cg.engine.canonical import blocks
from su3cg.engine.operators import elements
from su3cg.engine.rows import Columns, Labels, Values, integers
from su3cg.engine.series import MemberKey
from su3cg.engine.so3.overlaps import Brackets, components
from su3cg.engine.su2 import projections
from su3cg.engine.vectors import Array, counting, index_array
from su3cg.exact import phase
from su3cg.memo import Memo

_ROWS_AT_ONCE = 1 << 15


def _quarter_turn(j: int, k: int) -> tuple[Array, Values]:
    """Return Wigner's d(j/2; i - j/2, k - j/2) at a right angle: each i with d != 0, and d."""
    sums = [
        sum(phase(i - t) * comb(k, t) * comb(j - k, i - t) for t in range(min(i, k) + 1))
        for i in range(j + 1)
    ]
    reached = [i for i, x in enumerate(sums) if x]
    values = Values.from_roots((sums[i], comb(j, k), comb(j, i) << j) for i in reached)
    return index_array(reached), values


class _ColumnsOfM:
    """What the columns with one M share. Their elements are Z times three factors.

    One belongs to the isospin multiplet, one to the column, and the last is that of the rotation.
    """

    def __init__(self, brackets: Brackets, M: int) -> None:
        self._brackets, self._M, irrep = brackets, M, brackets.irrep
        self._z, self._squares, rows, rotations, first_row = [], [], [], [], 0
        turns = Memo(lambda j: _quarter_turn(j, (j + M) // 2))
        for multiplet in blocks.multiplets(irrep):
            j = blocks.spin(irrep, multiplet)
            if abs(M) <= j and (j + M) % 2 == 0:
                self._z.append(components(brackets)[multiplet].rows[(j + M) // 2])
                self._squares.append(brackets.multiplet_factor(multiplet, M))
                reached, rotation = turns[j]
                rows.append(first_row + reached)
                rotations.append(rotation)
            first_row += j + 1
        self._rows, self._rotations = np.concatenate(rows), Values.join(rotations)
        self._owners = counting(len(rows)).repeat(list(map(len, rows)))

    def column(self, place: int) -> tuple[Array, Values]:
        """Return the rows and the non-zero values for the SO(3) multiplet with this place."""
        top, bottom = self._brackets.momentum_factor(place, self._M)
        z = [row[place] for row in self._z]
        overlaps = Values.from_roots(
            (sign * x, top * n, bottom * d)
            for x, (sign, n, d) in zip(z, self._squares, strict=True)
        )
        kept = np.flatnonzero(np.array(list(map(bool, z)), dtype=bool)[self._owners])
        return self._rows[kept], overlaps.at(self._owners[kept]).times(self._rotations.at(kept))


def transformation(brackets: Brackets, part: tuple[int, ...] = ()) -> Iterator[Columns]:
    """Yield the non-zero <nu I | kappa L M> by column, or those of (kappa, L) or (kappa, L, 2M).

    A rotation of the isospin by a right angle leads from the states (m, n, M) to the usual ones.
    """
    irrep, by_projection = brackets.irrep, Memo(partial(_ColumnsOfM, brackets))
    kets = [(*irrep, *ket) for ket in elements.kets(irrep)]
    found: list[tuple[MemberKey, Array, Values]] = []
    size = 0
    for place, (kappa, L) in enumerate(brackets.multiplets):
        for m in projections(2 * L):
            if (kappa, L, m)[: len(part)] == part:
                found.append(((*irrep, kappa, L, m), *by_projection[m // 2].column(place)))
                if (size := size + found[-1][2].size) > _ROWS_AT_ONCE:
                    yield _joined(kets, found)
                    found, size = [], 0
    if found:
        yield _joined(kets, found)


def _joined(kets: list[Any], columns: list[tuple[MemberKey, Array, Values]]) -> Columns:
    keys, rows, values = zip(*columns, strict=True)
    places = counting(len(keys)).repeat(list(map(len, rows)))
    labels = Labels(kets, integers(np.concatenate(rows))), Labels(keys, integers(places))
    return Columns(labels, Values.join(values))
