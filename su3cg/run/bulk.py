"""Sheets from the table kernel. This module brings in NumPy, so only large tables import it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from su3cg.digits import root_text
from su3cg.engine import kernel
from su3cg.engine.blocks import Block
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.wide import Array
from su3cg.run.sheets import label


def pieces(coupling: Coupling, seeds: Sequence[Block]) -> Iterator[tuple[int, str]]:
    """(position of the copy, text), slab by slab: the same text as `sheets.plain_pieces` gives."""
    for slab in kernel.slabs(coupling, seeds):
        m_a, n_a, m_b, n_b, m_c, n_c = slab.labels
        a, b, c = coupling
        heads = _labels(a, m_a, n_a) + _labels(b, m_b, n_b) + _labels(c, m_c, n_c)
        for position, numerators in enumerate(slab.numerators):
            keep = np.flatnonzero(numerators)
            columns = heads, slab.negative[position], numerators, slab.denominators[position]
            yield position, _lines(*(column[keep].tolist() for column in columns))


def _labels(irrep: Pair, m: Array, n: Array) -> Array:
    low_m, low_n = int(m.min()), int(n.min())
    width = int(n.max()) - low_n + 1
    index = (m - low_m) * width + (n - low_n)
    present = np.flatnonzero(np.bincount(index))
    table = np.empty(present[-1] + 1, dtype=object)
    table[present] = [
        label(irrep, (low_m + i // width, low_n + i % width)) for i in present.tolist()
    ]
    return table[index]


def _lines(heads: list[str], negative: list[bool], tops: list[int], bottoms: list[int]) -> str:
    rows = heads, negative, tops, bottoms
    try:
        text = "".join(
            [
                f"{head}-sqrt({n}/{d})\n" if minus else f"{head}sqrt({n}/{d})\n"
                for head, minus, n, d in zip(*rows, strict=True)
            ]
        )
    except ValueError:  # more digits than Python converts
        return "".join(
            f"{head}{root_text(-minus, n, d)}\n" for head, minus, n, d in zip(*rows, strict=True)
        )
    return text.replace("sqrt(1/1)", "1") if 1 in bottoms else text
