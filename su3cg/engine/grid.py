"""The labels of whole blocks on arrays: `blocks.entries` for many multiplets of c at once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from su3cg.engine import wide
from su3cg.engine.columns import Labels
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.wide import Array, pick


def entries(coupling: Coupling, multiplets: Sequence[Pair]) -> tuple[Array, ...]:
    """Each entry's place in `multiplets`, and its m_a, n_a, m_b, n_b, m_c, n_c."""
    (p_a, q_a), (p_b, q_b), c = coupling
    m_c, n_c = wide.machine(multiplets).T
    total = coupling.depth + m_c + n_c
    block, rest = wide.ranges(np.maximum(0, total - p_a - q_a), np.minimum(total, p_b + q_b))
    level, j_c = total[block] - rest, (c[1] + m_c - n_c)[block]
    reach = q_b - rest + 2 * np.minimum(p_b, rest)
    low = np.maximum(np.maximum(0, level - q_a), (j_c - reach - q_a + level) >> 1)
    i, m_a = wide.ranges(low, np.minimum(np.minimum(p_a, level), (j_c + reach - q_a + level) >> 1))
    block, rest, n_a, j_c = block[i], rest[i], level[i] - m_a, j_c[i]
    j_a = q_a + m_a - n_a
    low = np.maximum(np.maximum(0, rest - q_b), (np.abs(j_a - j_c) - q_b + rest) >> 1)
    i, m_b = wide.ranges(low, np.minimum(np.minimum(p_b, rest), (j_a + j_c - q_b + rest) >> 1))
    block = block[i]
    return block, m_a[i], n_a[i], m_b, rest[i] - m_b, m_c[block], n_c[block]


def multiplet_labels(irrep: Pair, m: Array, n: Array) -> Labels:
    """The keys are in the order of `blocks.multiplets`."""
    (p, q), level = irrep, m + n
    first, least = int(level.min()), int(m.min())
    width = int(m.max()) - least + 1
    numbers = wide.places((level - first) * width + (m - least))
    present = np.bincount(numbers) > 0
    pairs = (divmod(number, width) for number in np.flatnonzero(present).tolist())
    keys = [(p, q, least + i, first + rest - least - i) for rest, i in pairs]
    return Labels(keys, pick(np.cumsum(present, dtype=np.intp) - 1, numbers))
