"""Full coefficients from reduced ones: each times its SU(2) coefficients, on arrays."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np

from su3cg.engine.bases.basis import Basis
from su3cg.engine.columns import Columns, Labels
from su3cg.engine.indexing import Array, index_array, not_zero, ranges, run_bounds
from su3cg.engine.su2 import clebsch_square, projections
from su3cg.engine.values import Values, integers
from su3cg.exact import phase

_ROWS_AT_ONCE = 1 << 14


@lru_cache(maxsize=1 << 11)
def _su2(j_a: int, j_b: int, j_c: int) -> tuple[Array, Values]:
    """Return the SU(2) coefficients of three spins: rows of m_c and m_a, and their values."""
    upper = [
        (m_c, m_a, *clebsch_square(j_a, m_a, j_b, m_c - m_a, j_c))
        for m_c in range(j_c % 2, j_c + 1, 2)
        for m_a in range(max(-j_a, m_c - j_b), min(j_a, m_c + j_b) + 1, 2)
    ]
    sign = phase((j_a + j_b - j_c) // 2)
    rows = [(-m_c, -m_a, sign * n, d) for m_c, m_a, n, d in reversed(upper) if m_c] + upper
    values = Values.from_roots((1 if n > 0 else -1, abs(n), d) for _, _, n, d in rows)
    return index_array([row[:2] for row in rows]), values


def full_coefficients(reduced: Columns, basis: Basis, zeros: bool) -> Iterator[Columns]:
    """Yield those of whole blocks: by state of c, then by entry, then by rising projection of a."""
    j_a, j_b, j_c = spins = np.stack(
        [
            index_array(list(map(basis.spin, keys)))[index_array(codes)]
            for keys, codes in reduced.labels[1:]
        ]
    )
    bounds = run_bounds(index_array(reduced.labels[3].codes))
    block, _ = ranges(bounds[:-1], bounds[1:] - 1)
    gamma = (j_a + j_b - j_c) >> 1
    counts = (j_a + 1) * (j_b + 1) - gamma * (gamma + 1)
    # Whole blocks, about _ROWS_AT_ONCE rows at a time.
    marks = np.searchsorted(np.cumsum(counts), range(0, int(counts.sum()), _ROWS_AT_ONCE))
    cuts = sorted(set(bounds[block[marks]].tolist()))
    for start, stop in pairwise([*cuts, reduced.size]):
        part, some = slice(start, stop), reduced.between(start, stop)
        yield from _blocks(some, spins[:, part], block[part], counts[part], basis, zeros)


def _blocks(
    reduced: Columns, spins: Array, block: Array, counts: Array, basis: Basis, zeros: bool
) -> Iterator[Columns]:
    size = int(spins.max()) + 1
    pairs = np.unique(spins[0] * size + spins[1], return_inverse=True)[1]
    triads = index_array(pairs) * size + spins[2]
    _, first, which = np.unique(triads, return_index=True, return_inverse=True)
    labels_of_su2, values_of_su2 = zip(*map(_su2, *spins[:, first].tolist()), strict=True)
    (m_c, m_a), factors = np.concatenate(labels_of_su2).T, Values.join(values_of_su2)
    begin = (np.cumsum(counts[first]) - counts[first])[which]
    line, row = ranges(begin, begin + counts - 1)
    if not zeros:
        kept = not_zero(factors)[row]
        line, row = line[kept], row[kept]
    key = (2 * size * (block - block[0]) + size)[line] + m_c[row]
    order = np.argsort(key.astype(np.min_scalar_type(key.max())), kind="stable")

    copy, *multiplets = reduced.labels
    states = []
    for (keys, codes), j in zip(multiplets, spins, strict=True):
        present, which = np.unique(index_array(codes), return_inverse=True)
        keys = [keys[code] for code in present.tolist()]
        ends = np.cumsum([basis.spin(key) + 1 for key in keys], dtype=np.int64)
        every = [(*key, m) for key in keys for m in projections(basis.spin(key))]
        states.append((every, 2 * ends[which] - j - 2))  # twice the place of projection 0
    for start in range(0, len(order), 2 * _ROWS_AT_ONCE):
        some = order[start : start + 2 * _ROWS_AT_ONCE]
        at, of = line[some], row[some]
        of_a, of_c = m_a[of], m_c[of]
        labels = [
            Labels(keys, integers((middle[at] + m) >> 1))
            for (keys, middle), m in zip(states, (of_a, of_c - of_a, of_c), strict=True)
        ]
        yield Columns((copy, *labels), reduced.values.at(at).times(factors.at(of)))
