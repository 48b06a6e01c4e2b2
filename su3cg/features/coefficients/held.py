"""Small couplings in memory, for programs that ask for one coefficient after another."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from typing import Any

from su3cg.cache.source import Source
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

_MOST_ROWS = 50_000

held: Memo[list[Copy]] = Memo(limit=500_000)
"""The copies of recent couplings, weighed by the rows that they may come to hold."""
_spent: Memo[float] = Memo()
"""The estimated seconds that single coefficients have taken, for couplings that are not held."""


def key_for(coupling: Coupling, settings: Settings) -> tuple[Any, ...]:
    """Return the key in `held`. It has the cache's folder, since another must be filled too."""
    cache = settings.cache
    folder = os.environ.get("SU3CG_CACHE_DIR") if cache is True else cache and os.fspath(cache)
    return coupling, settings.convention, settings.basis, folder


def hold_if_worth_it(single: Selection, seconds: float, settings: Settings) -> list[Copy] | None:
    """Return the copies of a coupling, once single coefficients have cost about as much as those.

    `seconds` is the estimate for this one.
    """
    coupling, basis = single.coupling, settings.basis
    key, whole = key_for(coupling, settings), Selection(coupling, coupling.rhos)
    if (size := basis.size(whole, False)).rows > _MOST_ROWS:
        return None
    spent = _spent.keep(key, _spent.get(key, 0) + seconds)
    if basis is CANONICAL:  # Blocks are lowered on demand, but one costs more than its entry.
        if spent <= seconds and basis.is_worth_keeping(single):
            return None
        with source_for(costs.seeds(coupling), settings) as source:
            seeds = source.seed_texts(coupling, coupling.rhos)
        texts = [Memo(partial(_block, coupling, seed)) for seed in seeds]
    elif 4 * spent < size.seconds or spent <= seconds:
        return None
    else:
        with source_for(size.seconds, settings) as source:
            texts = _tables(whole, basis, source)
    copies: list[Copy] = [partial(_looked_up, basis, coupling, some) for some in texts]
    return held.keep(key, copies, size.rows + 100)


def _block(coupling: Coupling, seed: bytes, multiplet: Pair) -> bytes:
    return b"".join([b"\n", *core.in_use().lower(coupling, seed, multiplet)])


def _tables(whole: Selection, basis: Basis, source: Source) -> list[Memo[bytes]]:
    """Return each copy of a coupling in the SO(3) basis, with one text for all its multiplets."""
    copies = source.copies(basis, whole)
    texts = (b"".join([b"\n", *(sheet.text for sheet in some)]) for some in copies)
    return [Memo(partial(lambda text, _: text, text)) for text in texts]


def _looked_up(
    basis: Basis, coupling: Coupling, texts: Memo[bytes], multiplet: Pair, entry: Entry
) -> Exact:
    """Return a coefficient from the cache's text of rows, which begins with an end of line."""
    (a, b, c), label, text = coupling, basis.cache_label, texts[multiplet]
    labels = f"\n{label(a + entry[:2])}{label(b + entry[2:])}{label(c + multiplet)}".encode()
    if (found := text.find(labels)) < 0:
        return ZERO
    start = found + len(labels)
    return from_parts(*parse_root(text[start : text.index(b"\n", start)].decode()))
