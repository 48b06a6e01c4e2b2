"""The coefficients that vanish although no selection rule says so."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from su3cg.engine import roots, wide
from su3cg.engine.bases import SO3, Basis
from su3cg.engine.columns import Columns
from su3cg.engine.grid import entries, multiplet_labels
from su3cg.engine.so3 import coupling as so3
from su3cg.engine.wide import Array


def with_zeros(columns: Columns, basis: Basis) -> Columns:
    """Whole blocks of reduced coefficients, with every entry that no selection rule forbids."""
    copy, *known = (columns := roots.on_arrays(columns)).labels
    coupling, _ = copy.keys[0]
    a, b, c = map(roots.label_numbers, known)
    starts, run = wide.runs(known[2].codes)
    block, *every = (so3.entries if basis == SO3 else entries)(coupling, c[2:, starts].T.tolist())
    size = coupling.span + 2

    def rank(block: Array, a: Sequence[Any], b: Sequence[Any]) -> Any:
        number = wide.fitted(wide.machine(block), len(starts) * size**4)
        for digit in basis.order(a, b):
            number = number * size + digit
        return number

    at = np.searchsorted(
        rank(block, [0, 0, *every[:2]], [0, 0, *every[2:4]]), rank(run, [*a], [*b])
    )
    rows = np.full(len(block), columns.size, dtype=np.intp)
    rows[at] = wide.counting(columns.size)
    zero = roots.packed(*wide.machine([[0], [0], [1]]))
    labels = map(multiplet_labels, coupling, every[::2], every[1::2])
    return Columns((copy, *labels), roots.joined([columns.values, zero]).at(rows))
