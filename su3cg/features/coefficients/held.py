"""Small couplings in memory, for programs that ask for one coefficient after another."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from typing import Any

from su3cg import caching
from su3cg.digits import parse_root
from su3cg.engine import core, costs
from su3cg.engine.bases.basis import Basis, Selection
from su3cg.engine.bases.isospin import CANONICAL
from su3cg.engine.canonical.blocks import Entry
from su3cg.engine.series import Coupling, Pair
from su3cg.exact import ZERO, Exact, from_parts
from su3cg.memo import Memo
from su3cg.run.job import source_for
from su3cg.run.settings import Settings

Copy = Callable[[Pair, Entry], Exact]
"""One copy, as the function from a multiplet of c and an entry to the coefficient."""

_BYTES_OF_A_KEY = 600
_BYTES_OF_A_COPY = 1000


def key_for(coupling: Coupling, settings: Settings) -> tuple[Any, ...]:
    """Return the key of a coupling's copies in `caching.results`."""
    cache = settings.cache
    folder = caching.folder_in_force() if cache is True else cache and os.fspath(cache)
    return coupling, settings.convention, settings.basis, folder


def hold_if_worth_it(single: Selection, seconds: float, settings: Settings) -> list[Copy] | None:
    """Return the copies of a coupling, once single coefficients have cost about as much as those.

    `seconds` is the estimate for this one.
    """
    coupling, basis = single.coupling, settings.basis
    key, whole = key_for(coupling, settings), Selection(coupling, coupling.rhos)
    if (size := basis.size(whole, False)).rows > caching.MOST_ROWS_OF_A_COUPLING:
        return None
    spent = caching.results.get((*key, "seconds"), 0) + seconds
    caching.results.keep((*key, "seconds"), spent, _BYTES_OF_A_KEY * (spent == seconds))
    blocks: list[dict[Pair, bytes]]
    if basis is CANONICAL:  # Blocks are lowered on demand, but one costs more than its entry.
        if spent <= seconds and basis.is_worth_keeping(single):
            return None
        with source_for(costs.seeds(coupling), settings) as source:
            texts = source.seed_texts(coupling, coupling.rhos)
        blocks = [Memo(partial(_block, coupling, seed)) for seed in texts]
    elif 4 * spent < size.seconds or spent <= seconds:
        return None
    else:
        with source_for(size.seconds, settings) as source:
            tables = source.copies(basis, whole)
            texts = [b"".join([b"\n", *(sheet.text for sheet in some)]) for some in tables]
        blocks = [dict.fromkeys(basis.multiplets(coupling.c), text) for text in texts]
    copies: list[Copy] = [partial(_looked_up, basis, coupling, some) for some in blocks]
    size_of_copies = caching.bytes_of(texts) + sum(_BYTES_OF_A_COPY + 150 * len(x) for x in blocks)
    caching.results.keep(key, copies, _BYTES_OF_A_KEY + size_of_copies)
    return copies


def _block(coupling: Coupling, seed: bytes, multiplet: Pair) -> bytes:
    text = b"".join([b"\n", *(x.text for x in core.in_use().lower(coupling, seed, multiplet))])
    caching.results.grow(200 + len(text))
    return text


def _looked_up(
    basis: Basis, coupling: Coupling, texts: dict[Pair, bytes], multiplet: Pair, entry: Entry
) -> Exact:
    """Return a coefficient from the cache's text of rows, which begins with an end of line."""
    (a, b, c), label, text = coupling, basis.cache_label, texts[multiplet]
    labels = f"\n{label(a + entry[:2])}{label(b + entry[2:])}{label(c + multiplet)}".encode()
    if (found := text.find(labels)) < 0:
        return ZERO
    start = found + len(labels)
    return from_parts(*parse_root(text[start : text.index(b"\n", start)].decode()))
