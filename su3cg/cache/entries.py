"""What the cache holds: keys, and the stores that have a text for each."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, Protocol

from su3cg.engine.series import Pair

SO3_KINDS = "so3", "brackets"
"""The kinds in the second file. Version 1.0.0 would take them for damaged entries in the first."""


class Key(NamedTuple):
    """What names an entry. docs/cache.md has the format."""

    kind: str  # seeds, reduced, u, z or nine; or of SO3_KINDS
    convention: str
    irreps: str  # "p,q p,q ..."
    rho: int  # 0 for recoupling symbols, which hold every copy, and for brackets
    part: str  # empty for all; else multiplets of c as "m,n m,n", then perhaps ";m_a,n_a,m_b,n_b"


class Store(Protocol):
    """A place that keeps computed texts under their keys."""

    def get(self, key: Key) -> bytes | None: ...

    def put(self, key: Key, text: bytes) -> None: ...

    def reject(self, key: Key) -> None:
        """Note that the text which `get` returned could not be used."""

    def flush(self) -> None:
        """Make what was put safe from a kill."""

    @property
    def largest(self) -> int:
        """The length of the longest text that is worth offering."""

    @property
    def is_void(self) -> bool:
        """Whether the store has nothing and keeps nothing."""


class MemoryStore:
    """The entries that a worker is told, and those that it reports. By default it keeps nothing."""

    def __init__(self, largest: int = 0) -> None:
        self.known: dict[Key, bytes] = {}
        self.fresh: dict[Key, bytes] = {}
        self.largest = largest

    @property
    def is_void(self) -> bool:
        return not (self.largest or self.known)

    def get(self, key: Key) -> bytes | None:
        return self.known.get(key) or self.fresh.get(key)

    def put(self, key: Key, text: bytes) -> None:
        if len(text) <= self.largest:
            self.fresh[key] = text

    def reject(self, key: Key) -> None:
        self.known.pop(key, None)

    def flush(self) -> None:
        """Nothing here outlives the process."""


VOID = MemoryStore()
"""The store for work without a cache."""


def pairs_text(pairs: Iterable[Pair]) -> str:
    return " ".join([f"{first},{second}" for first, second in pairs])


def parse_pairs(text: str) -> list[Pair]:
    pairs = (item.split(",") for item in text.split(" "))
    return [(int(first), int(second)) for first, second in pairs]
