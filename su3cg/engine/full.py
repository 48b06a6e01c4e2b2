"""Full coefficients from reduced ones: each times its SU(2) coefficients, on arrays."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from math import gcd

import numpy as np

from su3cg.engine import roots, wide
from su3cg.engine.bases import Basis
from su3cg.engine.columns import Columns, Labels
from su3cg.engine.su2 import clebsch_square, projections
from su3cg.engine.wide import Array, pick
from su3cg.exact import phase

_ROWS_AT_ONCE = 1 << 14


@lru_cache(maxsize=1 << 11)
def _su2(j_a: int, j_b: int, j_c: int) -> Array:
    """Rows of m_c, m_a, and the signed numerator and the denominator of a coefficient's square."""
    upper = []
    for m_c in range(j_c % 2, j_c + 1, 2):
        for m_a in range(max(-j_a, m_c - j_b), min(j_a, m_c + j_b) + 1, 2):
            n, d = clebsch_square(j_a, m_a, j_b, m_c - m_a, j_c)
            shared = gcd(n, d)
            upper.append((m_c, m_a, n // shared, d // shared))
    sign = phase((j_a + j_b - j_c) // 2)
    lower = [(-m_c, -m_a, sign * n, d) for m_c, m_a, n, d in reversed(upper) if m_c]
    return wide.from_integers(lower + upper)


def expanded(reduced: Columns, basis: Basis, zeros: bool) -> Iterator[Columns]:
    """From whole blocks: by state of c, then in the given order, then by rising projection of a."""
    reduced = roots.on_arrays(reduced)
    j_a, j_b, j_c = spins = np.stack(
        [
            pick(wide.machine(list(map(basis.spin, keys))), codes)
            for keys, codes in reduced.labels[1:]
        ]
    )
    starts, block = wide.runs(reduced.labels[3].codes)
    gamma = (j_a + j_b - j_c) >> 1
    counts = (j_a + 1) * (j_b + 1) - gamma * (gamma + 1)
    # Whole blocks, about _ROWS_AT_ONCE rows at a time.
    marks = np.searchsorted(np.cumsum(counts), range(0, int(counts.sum()), _ROWS_AT_ONCE))
    cuts = sorted(set(starts[block[marks]].tolist()))
    for part in map(slice, cuts, [*cuts[1:], None]):
        yield from _blocks(
            reduced.at(part), spins[:, part], block[part], counts[part], basis, zeros
        )


def _blocks(
    reduced: Columns, spins: Array, block: Array, counts: Array, basis: Basis, zeros: bool
) -> Iterator[Columns]:
    size = int(spins.max()) + 1
    triads = (wide.fitted(spins[0], size**3) * size + spins[1]) * size + spins[2]
    _, first, which = np.unique(triads, return_index=True, return_inverse=True)
    su2 = np.concatenate(list(map(_su2, *spins[:, first].tolist())))
    (m_c, m_a), (tops, bottoms) = wide.machine(su2[:, :2].T), su2[:, 2:].T
    factors = roots.packed(np.sign(tops), np.abs(tops), bottoms)
    begin = pick(np.cumsum(counts[first]) - counts[first], which)
    line, row = wide.ranges(begin, begin + counts - 1)
    if not zeros:
        kept = pick(factors.signs, row) != 0
        line, row = line[kept], row[kept]
    key = pick(2 * size * wide.machine(block - block[0]) + size, line) + pick(m_c, row)
    order = np.argsort(key.astype(np.min_scalar_type(key.max())), kind="stable")

    copy, *multiplets = reduced.labels
    states = []
    for (keys, codes), j in zip(multiplets, spins, strict=True):
        present, which = np.unique(codes, return_inverse=True)
        keys = [keys[code] for code in present.tolist()]
        ends = np.cumsum([basis.spin(key) + 1 for key in keys], dtype=np.int64)
        every = [(*key, m) for key in keys for m in projections(basis.spin(key))]
        states.append((every, 2 * pick(ends, which) - j - 2))  # twice the place of projection 0
    for start in range(0, len(order), 2 * _ROWS_AT_ONCE):
        some = order[start : start + 2 * _ROWS_AT_ONCE]
        at, of = line[some], row[some]
        of_a, of_c = pick(m_a, of), pick(m_c, of)
        labels = [
            Labels(keys, (pick(middle, at) + m) >> 1)
            for (keys, middle), m in zip(states, (of_a, of_c - of_a, of_c), strict=True)
        ]
        values = roots.products(reduced.values.at(at), factors.at(of))
        yield Columns((copy, *labels), values)
