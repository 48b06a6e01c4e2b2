"""Brackets and coefficients of the SO(3) basis, with the brackets' heads from the cache."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache

from su3cg.cache.entries import Store, brackets_key
from su3cg.cache.sheets import sheet_text
from su3cg.engine.blocks import Block
from su3cg.engine.series import Pair
from su3cg.engine.so3 import content
from su3cg.engine.so3.brackets import Brackets
from su3cg.engine.so3.coupling import tables
from su3cg.engine.so3.heads import Head, heads
from su3cg.plan.requests import Request


@lru_cache(maxsize=64)
def heads_text(irrep: Pair, only: int | None) -> bytes:
    """A line for each kappa and L: L, the two parts of the unit, and Z; in hexadecimal."""
    momenta = content.momenta(irrep) if only is None else [only]
    rows = ((L, *x.unit.as_integer_ratio(), *x.z) for L in momenta for x in heads(irrep, L))
    return b"".join(b" ".join(b"%x" % number for number in row) + b"\n" for row in rows)


@lru_cache(maxsize=8)
def _parsed(irrep: Pair, text: bytes) -> Brackets:
    found: dict[int, list[Head]] = {}
    for line in text.splitlines():
        L, top, bottom, *z = (int(word, 16) for word in line.split())
        found.setdefault(L, []).append(Head(z, Fraction(top, bottom)))
    return Brackets(irrep, found)


def brackets_of(irrep: Pair, only: int | None, store: Store) -> Brackets:
    """For every L, or one."""
    key = brackets_key(irrep, only)
    if (text := store.get(key)) is not None:
        try:
            return _parsed(irrep, text)
        except (ValueError, IndexError, ZeroDivisionError):
            store.reject(key)
    store.put(key, text := heads_text(irrep, only))
    return _parsed(irrep, text)


def copy_texts(
    request: Request, seeds: Mapping[int, Block], store: Store
) -> Iterator[Iterable[bytes]]:
    """Yield the pieces of text of each copy.

    All copies are computed in one pass. The first goes out while that runs, and the others wait.
    """
    brackets = [brackets_of(*pair, store) for pair in request.momenta()]
    wanted = [None, None, *(request.multiplets or [None])]
    if request.entry is not None:
        wanted[:2] = request.entry[:2], request.entry[2:]
    later: dict[int, list[bytes]] = {rho: [] for rho in list(seeds)[1:]}

    def first() -> Iterator[bytes]:
        for rho, columns in tables(request.coupling, seeds, brackets, wanted):
            text = sheet_text(columns, request.basis)
            if rho in later:
                later[rho].append(text)
            else:
                yield text

    yield first()
    yield from map(later.pop, list(later))
