"""The two bases of an irrep, by what code that serves both must know of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from su3cg.engine import blocks
from su3cg.engine.columns import Member
from su3cg.engine.series import Pair
from su3cg.engine.so3 import content


class Basis(NamedTuple):
    """A multiplet is (m, n) of SU(2) x U(1), or (kappa, L) of SO(3)."""

    name: str
    multiplets: Callable[[Pair], Iterable[Pair]]
    spin: Callable[[Member], int]  # doubled
    order: Callable[[Sequence[Any], Sequence[Any]], tuple[Any, ...]]  # of a and b in a block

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


CANONICAL = Basis("canonical", blocks.multiplets, _isospin, _by_isospins)
SO3 = Basis("so3", content.multiplets, _momentum, _by_momenta)
