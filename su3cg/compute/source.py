"""Seeds and reduced coefficients, from the cache or the engine."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from itertools import chain

from su3cg.cache.entries import Key, MemoryStore, Store, brackets_key
from su3cg.cache.sheets import Sheet, pieces
from su3cg.digits import root_text
from su3cg.engine import core, lowering
from su3cg.engine.bases import SO3
from su3cg.engine.blocks import Block, Entry, parse_seed, seed_text
from su3cg.exact import Exact, exact_parts
from su3cg.plan import cost
from su3cg.plan.requests import Request

CacheChoice = bool | str | os.PathLike[str]
"""True for the user's cache, False for none, or a folder."""

_WORTH_KEEPING = 1e-3
"""A single coefficient that follows from its seed in fewer seconds is not given an entry."""


@contextmanager
def opened(cache: CacheChoice) -> Iterator[Store]:
    """The store for one run."""
    if cache is False or cache is None:
        yield MemoryStore()
        return
    from su3cg.cache.database import cache_folder
    from su3cg.cache.store import DiskStores

    with closing(DiskStores(cache_folder(None if cache is True else cache))) as store:
        yield store


def seed_texts(request: Request, rhos: Sequence[int], store: Store) -> list[bytes]:
    """The seeds of these copies. One that is missing brings all the others into the store."""
    found = []
    for rho in rhos:
        text = store.get(request.seed_key(rho))
        if text is None:
            break
        try:
            found.append(seed_text(parse_seed(text)))
        except ValueError:
            store.reject(request.seed_key(rho))
            break
    else:
        return found
    from su3cg.engine import seeds

    every = seeds.seed_texts(request.coupling, request.convention)
    for rho, text in enumerate(every if store.largest else (), 1):
        store.put(request.seed_key(rho), text)
    return [every[rho - 1] for rho in rhos]


def seeds_of(request: Request, rhos: Sequence[int], store: Store) -> list[Block]:
    return list(map(parse_seed, seed_texts(request, rhos, store)))


def is_kept(request: Request) -> bool:
    if request.entry is None or request.basis == SO3:
        return True
    if request.direct:
        return False
    paths = (cost.path(request.coupling, part, request.entry) for part in request.multiplets or ())
    return sum(paths) > _WORTH_KEEPING


def gather(request: Request, store: Store) -> tuple[dict[Key, bytes], bool]:
    """What the store has for a request, to send along with it; and whether that is all of it."""
    known: dict[Key, bytes] = {}
    if request.direct:
        return known, False
    complete = True
    for rho in request.rhos:
        key = request.key(rho)
        if not is_kept(request) or (text := store.get(key)) is None:
            complete, key = False, request.seed_key(rho)
            text = store.get(key)
        if text is not None:
            known[key] = text
    if request.basis == SO3 and not complete:
        keys = (brackets_key(*pair) for pair in request.momenta())
        known |= {key: text for key in keys if (text := store.get(key)) is not None}
    return known, complete


def sheets_of(request: Request, store: Store) -> Iterator[Sheet]:
    """The request's coefficients, copy after copy, each piece as soon as it is there."""
    coupling, kept = request.coupling, is_kept(request)
    held = {rho: store.get(request.key(rho)) if kept else None for rho in request.rhos}
    computed = _computed(request, [rho for rho in held if held[rho] is None], store)
    for rho in request.rhos:
        if (text := held.pop(rho)) is not None:
            yield from (Sheet(coupling, rho, part, request.basis) for part in pieces(text))
            continue
        texts, room = [], store.largest if kept else 0
        for part in next(computed):
            if room > 0:
                texts.append(part)
                room -= len(part)
            yield Sheet(coupling, rho, part, request.basis)
        if room > 0:
            store.put(request.key(rho), b"".join(texts))


def _computed(request: Request, rhos: list[int], store: Store) -> Iterator[Iterable[bytes]]:
    """Yield the pieces of text of each of these copies."""
    coupling, entry, wanted = request.coupling, request.entry, request.multiplets or ()
    if request.direct and entry is not None:
        from su3cg.engine.symmetric import coefficient

        values = (coefficient(coupling, request.convention, x, entry) for x in wanted)
        yield [_entry_text(request, entry, values)]
        return
    if request.basis == SO3:
        from su3cg.compute import so3

        seeds = dict(zip(rhos, seeds_of(request, rhos, store), strict=True))
        yield from so3.copy_texts(request, seeds, store)
    elif entry is not None:
        for seed in seeds_of(request, rhos, store):
            values = (lowering.coefficient(coupling, seed, x, entry) for x in wanted)
            yield [_entry_text(request, entry, values)]
    else:
        for text in seed_texts(request, rhos, store):
            lower = partial(core.in_use().lower, coupling, text)
            yield chain.from_iterable(map(lower, wanted or [None]))


def _entry_text(request: Request, entry: Entry, values: Iterable[Exact]) -> bytes:
    """Return the rows of one entry, which has these values in the multiplets of a request."""
    (a, b, c), label = request.coupling, request.basis.cache_label
    start = label((*a, *entry[:2])) + label((*b, *entry[2:]))
    rows = zip(request.multiplets or (), values, strict=True)
    lines = (f"{start}{label((*c, *x))}{root_text(*exact_parts(value))}\n" for x, value in rows)
    return "".join(lines).encode()
