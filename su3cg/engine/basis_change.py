"""This matrix leads from the SO(3) basis of an irrep to its usual basis of isospin."""

from __future__ import annotations

from functools import lru_cache
from math import comb

import numpy as np

from su3cg.engine.canonical import blocks
from su3cg.engine.operators import elements
from su3cg.engine.rows import Columns, Labels, Values, integers
from su3cg.engine.so3.overlaps import Brackets, components
from su3cg.engine.su2 import projections
from su3cg.engine.vectors import Array, counting, index_array
from su3cg.exact import phase


@lru_cache(maxsize=256)
def _quarter_turn(j: int, k: int) -> tuple[Array, Values]:
    """Return Wigner's d(j/2; i - j/2, k - j/2) at a right angle: each i with d != 0, and d."""
    sums = [
        sum(phase(i - t) * comb(k, t) * comb(j - k, i - t) for t in range(min(i, k) + 1))
        for i in range(j + 1)
    ]
    reached = [i for i, x in enumerate(sums) if x]
    values = Values.from_roots((sums[i], comb(j, k), comb(j, i) << j) for i in reached)
    return index_array(reached), values


def transformation(brackets: Brackets, part: tuple[int, ...] = ()) -> Columns:
    """Return the non-zero <nu I | kappa L M> by column, or those of (kappa, L) or (kappa, L, 2M).

    A rotation of the isospin by a right angle leads from the states (m, n, M) to the usual ones.
    """
    irrep = brackets.irrep
    every = ((kappa, L, m) for kappa, L in brackets.multiplets for m in projections(2 * L))
    keys = [(*irrep, *state) for state in every if state[: len(part)] == part]
    column_of = {key[2:]: i for i, key in enumerate(keys)}
    first_row, found = 0, []
    for multiplet in blocks.multiplets(irrep):
        j, z = blocks.spin(irrep, multiplet), components(brackets)[multiplet].rows
        for k, M in enumerate(projections(j)):
            states = [(*x, 2 * M) for x in brackets.multiplets]
            if not (chosen := [i for i, x in enumerate(states) if z[k][i] and x in column_of]):
                continue
            reached, rotation = _quarter_turn(j, k)
            pairs = np.meshgrid(counting(len(chosen)), counting(len(reached)))
            of_chosen, of_reached = (x.ravel() for x in pairs)
            overlaps = brackets.overlaps(multiplet, M, chosen)
            values = overlaps.at(of_chosen).times(rotation.at(of_reached))
            places = index_array([column_of[states[i]] for i in chosen])
            found.append((first_row + reached[of_reached], places[of_chosen], values))
        first_row += j + 1
    rows, columns = (np.concatenate([x[axis] for x in found]) for axis in (0, 1))
    order, kets = np.lexsort((rows, columns)), [(*irrep, *ket) for ket in elements.kets(irrep)]
    labels = Labels(kets, integers(rows[order])), Labels(keys, integers(columns[order]))
    return Columns(labels, Values.join(x[2] for x in found).at(order))
