"""The one layer that decides between the cache and computation."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager

from su3cg.cache.entries import Key, MemoryStore, Store, parse_seed, seed_text
from su3cg.compute import sheets
from su3cg.compute.sheets import Sheet
from su3cg.engine import lowering
from su3cg.engine.blocks import Block
from su3cg.plan import cost
from su3cg.plan.requests import Request

CacheChoice = bool | str | os.PathLike[str]
"""True for the user's cache, False for none, or a folder."""

_KERNEL_FROM_ROWS = 80
_WORTH_KEEPING = 1e-3
"""A single coefficient that follows from its seed in fewer seconds is not given an entry."""


@contextmanager
def opened(cache: CacheChoice, *, remember: bool = False) -> Iterator[Store]:
    """The store for one run. `remember` suits single coefficients, which come in loops."""
    if cache is False or cache is None:
        yield MemoryStore()
        return
    from su3cg.cache.database import cache_folder
    from su3cg.cache.store import DiskStore

    with closing(DiskStore(cache_folder(None if cache is True else cache), remember)) as store:
        yield store


def seeds_of(request: Request, rhos: Sequence[int], store: Store) -> list[Block]:
    """The seeds of these copies. One that is missing brings all the others into the store."""
    found = []
    for rho in rhos:
        text = store.get(request.seed_key(rho))
        if text is None:
            break
        try:
            found.append(parse_seed(text))
        except ValueError:
            store.reject(request.seed_key(rho))
            break
    else:
        return found
    from su3cg.engine.seeds import seeds

    every = seeds(request.coupling, request.convention)
    if store.largest:
        for rho, seed in enumerate(every, 1):
            store.put(request.seed_key(rho), seed_text(seed))
    return [every[rho - 1] for rho in rhos]


def _is_kept(request: Request) -> bool:
    if request.entry is None:
        return True
    if request.direct:
        return False
    paths = (cost.path(request.coupling, part, request.entry) for part in request.multiplets or ())
    return sum(paths) > _WORTH_KEEPING


def gather(request: Request, store: Store) -> tuple[dict[Key, str], bool]:
    """What the store has for a request, to send along with it; and whether that is all of it."""
    known: dict[Key, str] = {}
    if request.direct:
        return known, False
    complete = True
    for rho in request.rhos:
        key = request.key(rho)
        if not _is_kept(request) or (text := store.get(key)) is None:
            complete, key = False, request.seed_key(rho)
            text = store.get(key)
        if text is not None:
            known[key] = text
    return known, complete


def sheets_of(request: Request, store: Store) -> Iterator[Sheet]:
    """The request's coefficients, copy after copy, each piece as soon as it is there."""
    kept = _is_kept(request)
    held = {rho: store.get(request.key(rho)) if kept else None for rho in request.rhos}
    missing = [rho for rho, text in held.items() if text is None]
    pieces: dict[int, list[str]] = {rho: [] for rho in missing}
    for rho, text in held.items():
        if text is not None:
            yield Sheet(request.coupling, rho, text)
        elif rho == missing[0]:
            # All missing copies are computed in one pass. The first goes out while that runs.
            size = 0
            for position, piece in _computed(request, missing, store):
                if position == 0:
                    size += len(piece)
                    yield Sheet(request.coupling, rho, piece)
                if position or size <= store.largest:
                    pieces[missing[position]].append(piece)
            for done in missing if kept and store.largest else ():
                if done != rho or size <= store.largest:
                    store.put(request.key(done), "".join(pieces[done]))
            del pieces[rho]
        else:
            yield from (Sheet(request.coupling, rho, piece) for piece in pieces.pop(rho))


def _computed(request: Request, rhos: list[int], store: Store) -> Iterator[tuple[int, str]]:
    """(position in `rhos`, text)."""
    coupling, entry = request.coupling, request.entry
    if request.direct and entry is not None:
        from su3cg.engine import symmetric

        for multiplet in request.multiplets or ():
            value = symmetric.coefficient(coupling, request.convention, multiplet, entry)
            yield 0, sheets.line(coupling, multiplet, entry, value)
        return
    seeds = seeds_of(request, rhos, store)
    if request.multiplets is None:
        if request.bulk and cost.copy_rows(coupling) * len(seeds) > _KERNEL_FROM_ROWS:
            from su3cg.compute.bulk import pieces

            yield from pieces(coupling, seeds)
        else:
            yield from sheets.plain_pieces(coupling, seeds)
        return
    for position, seed in enumerate(seeds):
        for multiplet in request.multiplets:
            if entry is None:
                text = sheets.block_text(coupling, lowering.lower_to(coupling, seed, multiplet))
            else:
                value = lowering.coefficient(coupling, seed, multiplet, entry)
                text = sheets.line(coupling, multiplet, entry, value)
            yield position, text
