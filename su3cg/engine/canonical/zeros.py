"""The rows of whole blocks with their zeros put in.

Compiled twin: zeros.hpp
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Protocol

from su3cg.engine.canonical.blocks import Entry
from su3cg.engine.series import Coupling, MemberKey, Pair
from su3cg.memo import Memo


class Naming(Protocol):
    """How a basis lists the entries of a block, and names a multiplet in the cache's rows."""

    def entries(self, coupling: Coupling, multiplet: Pair, /) -> Sequence[Entry]: ...
    def cache_label(self, key: MemberKey, /) -> str: ...
    def cached_multiplet(self, irrep: Pair, first: int, doubled: int, /) -> Pair | None: ...


def with_zeros(basis: Naming, coupling: Coupling, rows: bytes) -> bytes:
    """Return the cache's rows of whole blocks, with every entry that no selection rule forbids."""
    lines, done, found = rows.decode().splitlines(keepends=True), 0, []
    of_a, of_b = (_labels(basis, irrep) for irrep in coupling[:2])
    while (before := done) < len(lines):
        first, spin = lines[done].split(",")[4:6]
        multiplet = basis.cached_multiplet(coupling.c, int(first), int(2 * float(spin)))
        for entry in basis.entries(coupling, multiplet) if multiplet else ():
            labels = f"{of_a(entry[:2])}{of_b(entry[2:])}{first},{spin},"
            is_there = done < len(lines) and lines[done].startswith(labels)
            found.append(lines[done] if is_there else labels + "0\n")
            done += is_there
        if done == before:
            raise ValueError("a row holds labels that do not couple")
    return "".join(found).encode()


def _labels(basis: Naming, irrep: Pair) -> Callable[[Pair], str]:
    return Memo(lambda multiplet: basis.cache_label((*irrep, *multiplet))).__getitem__
