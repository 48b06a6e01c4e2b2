"""What the cache holds: keys, and the text of seeds."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple, Protocol

from su3cg.engine.blocks import Block, Entry
from su3cg.engine.series import Pair

SO3_KINDS = "so3", "brackets"
"""These have a file of their own, since version 1.0.0 would take them for damaged entries."""


class Key(NamedTuple):
    kind: str  # seeds, reduced, u, z or nine; or of SO3_KINDS
    convention: str
    irreps: str  # "p,q p,q ..."
    rho: int  # 0 for recoupling symbols, which hold every copy, and for brackets
    part: str  # empty for all; else multiplets of c as "m,n m,n", then perhaps ";m_a,n_a,m_b,n_b"


class Store(Protocol):
    """Where computed text is kept."""

    def get(self, key: Key) -> str | None: ...

    def put(self, key: Key, text: str) -> None: ...

    def reject(self, key: Key) -> None:
        """What `get` returned could not be used."""

    def flush(self) -> None:
        """Make what was put safe from a kill."""

    @property
    def largest(self) -> int:
        """The length of the longest text that is worth offering."""


class MemoryStore:
    """A store in memory: what a worker is told and reports. By default it keeps nothing."""

    def __init__(self, largest: int = 0) -> None:
        self.known: dict[Key, str] = {}
        self.fresh: dict[Key, str] = {}
        self.largest = largest

    def get(self, key: Key) -> str | None:
        return self.known.get(key) or self.fresh.get(key)

    def put(self, key: Key, text: str) -> None:
        if len(text) <= self.largest:
            self.fresh[key] = text

    def reject(self, key: Key) -> None:
        self.known.pop(key, None)

    def flush(self) -> None:
        """Nothing here outlives the process."""


def pairs_text(pairs: Iterable[Pair]) -> str:
    return " ".join(f"{first},{second}" for first, second in pairs)


def brackets_key(irrep: Pair, L: int | None) -> Key:
    return Key("brackets", "", pairs_text([irrep]), 0, "" if L is None else str(L))


def parse_pairs(text: str) -> list[Pair]:
    pairs = (item.split(",") for item in text.split(" "))
    return [(int(first), int(second)) for first, second in pairs]


def seed_text(seed: Block) -> str:
    """The scale, then a line for each entry. Long integers are hexadecimal, for speed."""
    lines = [
        f"{m_a} {n_a} {m_b} {n_b} {x:x}\n" for (m_a, n_a, m_b, n_b), x in sorted(seed.x.items())
    ]
    return f"{seed.scale.numerator:x} {seed.scale.denominator:x}\n" + "".join(lines)


def parse_seed(text: str) -> Block:
    """The inverse of `seed_text`. Raises ValueError on anything else."""
    words = text.split()
    if len(words) < 7 or len(words) % 5 != 2:
        raise ValueError("not a scale and five numbers for each entry")
    top, bottom = int(words[0], 16), int(words[1], 16)
    if top <= 0 or bottom <= 0:
        raise ValueError("the scale is not positive")
    m_a, n_a, m_b, n_b = (map(int, words[column::5]) for column in range(2, 6))
    rows: Iterable[Entry] = zip(m_a, n_a, m_b, n_b, strict=True)
    x = dict(zip(rows, [int(word, 16) for word in words[6::5]], strict=True))
    return Block((0, 0), x, Fraction(top, bottom))
