"""Sheets from the table kernel. This module brings in NumPy, so only large tables import it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from su3cg.compute.lines import lines
from su3cg.compute.sheets import label
from su3cg.engine import kernel
from su3cg.engine.blocks import Block
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.wide import Array


def pieces(coupling: Coupling, seeds: Sequence[Block]) -> Iterator[tuple[int, str]]:
    """(position of the copy, text), slab by slab: the same text as `sheets.plain_pieces` gives."""
    for slab in kernel.slabs(coupling, seeds):
        labels = list(map(_labels, coupling, slab.labels[::2], slab.labels[1::2]))
        for position, roots in enumerate(slab.copies):
            yield position, lines(labels, roots)


def _labels(irrep: Pair, m: Array, n: Array) -> Array:
    """The label field. Multiplets repeat, so each text is made once."""
    level = m + n
    first, width = int(level.min()), irrep[0] + 1
    keys = (level - first) * width + m
    present = np.flatnonzero(np.bincount(keys))
    pairs = (divmod(key, width) for key in present.tolist())
    texts = np.array([label(irrep, (i, first + rest - i)) for rest, i in pairs], dtype=bytes)
    table = np.zeros(present[-1] + 1, texts.dtype)
    table[present] = texts
    field: Array = table.take(keys)
    return field
