"""The two bases of an irrep, by what code that serves both must know of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from su3cg.engine import blocks
from su3cg.engine.blocks import Entry
from su3cg.engine.columns import Member
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.so3 import content


class Basis(NamedTuple):
    """A multiplet is (m, n) of SU(2) x U(1), or (kappa, L) of SO(3)."""

    name: str
    multiplets: Callable[[Pair], Iterable[Pair]]
    spin: Callable[[Member], int]  # doubled
    order: Callable[[Sequence[Any], Sequence[Any]], tuple[Any, ...]]  # of a and b in a block
    entries: Callable[[Coupling, Pair], list[Entry]]  # of a block, in the order of the table
    cache_label: Callable[[Member], str]  # two cells, each with its comma
    cached_multiplet: Callable[[Pair, int, int], Pair | None]  # from those, the second doubled

    def keys(self, irrep: Pair, full: bool) -> list[Member]:
        """Of every multiplet, or of every state."""
        keys: list[Member] = [(*irrep, *multiplet) for multiplet in self.multiplets(irrep)]
        if not full:
            return keys
        return [(*key, m) for key in keys for m in range(-self.spin(key), self.spin(key) + 1, 2)]


def _isospin(key: Member) -> int:
    return key[1] + key[2] - key[3]


def _by_isospins(a: Sequence[Any], b: Sequence[Any]) -> tuple[Any, ...]:
    return b[2] + b[3], a[2], b[2]


def _momentum(key: Member) -> int:
    return 2 * key[3]


def _by_momenta(a: Sequence[Any], b: Sequence[Any]) -> tuple[Any, ...]:
    return a[3], a[2], b[3], b[2]


def _at_nu1_and_isospin(irrep: Pair, nu1: int, j: int) -> Pair | None:
    return blocks.multiplet_at(irrep, sum(irrep) - nu1, j)


def _kappa_and_momentum(key: Member) -> str:
    return f"{key[2]},{key[3]},"


def _at_kappa_and_momentum(irrep: Pair, kappa: int, j: int) -> Pair | None:
    exists = j % 2 == 0 and 0 < kappa <= len(content.bands(irrep, j // 2))
    return (kappa, j // 2) if exists else None


CANONICAL = Basis(
    "canonical",
    blocks.multiplets,
    _isospin,
    _by_isospins,
    blocks.entries,
    blocks.cache_label,
    _at_nu1_and_isospin,
)
SO3 = Basis(
    "so3",
    content.multiplets,
    _momentum,
    _by_momenta,
    content.entries,
    _kappa_and_momentum,
    _at_kappa_and_momentum,
)
