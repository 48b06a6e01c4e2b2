"""The exact number of rows in a table, zeros included, found without computing a value.

Two multiplets add an entry to the block of each doubled spin j from |j_a - j_b| to s = j_a + j_b,
at the sum of their levels. The entry stands for (j_a + 1)(j_b + 1) - (s - j)(s - j + 2)/4 full
coefficients.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import chain, product
from operator import mul
from typing import Any

from su3cg.engine.bases.basis import Basis, Selection
from su3cg.engine.series import Pair

_WORTH_NUMPY = 50_000
"""With more steps than this in `_by_loops`, arrays repay their import."""
_MOST_SPAN = 4000
"""With larger labels than this in all, the arrays would be too large."""


def count_rows(
    a: Pair, b: Pair, selections: Sequence[Selection] | None, basis: Basis, full: bool
) -> int:
    """Count the rows of some selections from a ⊗ b, or without any those of the whole product.

    A whole product is a change of basis, so it has each block as often as that has entries.
    """
    steps = basis.count_multiplets(a) * basis.count_multiplets(b) * (min(sum(a), sum(b)) / 2 + 3)
    in_arrays = steps > _WORTH_NUMPY and sum(a) + sum(b) <= _MOST_SPAN
    return (_by_arrays if in_arrays else _by_loops)(a, b, selections, basis, full)


def _by_loops(
    a: Pair, b: Pair, selections: Sequence[Selection] | None, basis: Basis, full: bool
) -> int:
    of_a, of_b = (
        Counter((basis.level(x), basis.spin(irrep + x)) for x in basis.multiplets(irrep))
        for irrep in (a, b)
    )
    entries: Counter[Pair] = Counter()
    rows: Counter[Pair] = Counter()
    for ((level_a, j_a), n_a), ((level_b, j_b), n_b) in product(of_a.items(), of_b.items()):
        for j in range(abs(j_a - j_b), (s := j_a + j_b) + 1, 2):
            states = (j_a + 1) * (j_b + 1) - (s - j) * (s - j + 2) // 4
            entries[level_a + level_b, j] += n_a * n_b
            rows[level_a + level_b, j] += n_a * n_b * (states if full else 1)
    if selections is None:
        return sum(count * rows[place] for place, count in entries.items())
    return sum(
        len(rhos) * rows[basis.level(x, coupling.depth), basis.spin(coupling.c + x)]
        for coupling, rhos, multiplets, _ in selections
        for x in multiplets or basis.multiplets(coupling.c)
    )


def _by_arrays(
    a: Pair, b: Pair, selections: Sequence[Selection] | None, basis: Basis, full: bool
) -> int:
    """Count the same by running sums over j, for which only the ends of each range are noted."""
    import numpy as np

    def grouped(irrep: Pair, multiplets: Any = None, depth: int = 0) -> Any:
        """Return the levels and doubled spins of some multiplets, and how many have each."""
        numbers = chain.from_iterable(multiplets or basis.multiplets(irrep))
        pairs: Any = np.fromiter(numbers, dtype=np.int64).reshape(-1, 2).T
        places = basis.level(pairs, depth) * width + basis.spin((*irrep, *pairs))
        distinct, counts = np.unique(places, return_counts=True)
        return np.array([*np.divmod(distinct, width), counts], dtype=np.int64)

    width = 2 * (sum(a) + sum(b)) + 1
    (level_a, j_a, n_a), (level_b, j_b, n_b) = grouped(a)[:, :, None], grouped(b)[:, None, :]
    level, s, difference, count = level_a + level_b, j_a + j_b, abs(j_a - j_b), n_a * n_b
    shape = level.max() + 1, s.max() // 2 + 2
    first, end = ((level * shape[1] + j // 2).ravel() for j in (difference, s + 2))

    def summed(terms: Any) -> Any:
        changes = np.zeros(shape[0] * shape[1], dtype=np.int64)
        np.add.at(changes, first, terms.ravel())
        np.subtract.at(changes, end, terms.ravel())
        return changes.cumsum().reshape(shape)

    rows = entries = summed(count)
    if full:
        # The spins of one level are all whole, or none is.
        is_odd = np.zeros(shape[0], dtype=np.int64)
        is_odd[level] = s % 2
        j = 2 * np.arange(shape[1], dtype=np.int64) + is_odd[:, None]
        constant = summed(count * (2 * s + 4 - difference**2))
        rows = (constant + j * (2 * summed(count * s) + (2 - j) * entries)) // 4
    if selections is None:
        return sum(map(mul, entries[entries > 0].tolist(), rows[entries > 0].tolist()))
    total = 0
    for coupling, rhos, multiplets, _ in selections:
        level_c, j_c, n_c = grouped(coupling.c, multiplets, coupling.depth)
        total += len(rhos) * sum((n_c * rows[level_c, j_c // 2]).tolist())
    return total
