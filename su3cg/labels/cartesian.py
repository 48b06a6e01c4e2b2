"""States that are named by one index, as quarks and gluons are."""

from __future__ import annotations

from typing import Any, NamedTuple

from su3cg.labels.members import key_of
from su3cg.labels.systems import System
from su3cg.labels.types import Irrep


class CartesianState(NamedTuple):
    """The `number` counts from 1: u, d, s; Gell-Mann's 1 to 8; or the list of `states`."""

    irrep: Irrep
    number: int


class _Numbered(System):
    """The key of a state is (p, q, number)."""

    __slots__ = ()
    spins = ()

    def names(self, full: bool, *, typed: bool = False) -> tuple[str, ...]:
        return ("index",)

    def cells(self, key: tuple[int, ...]) -> tuple[int, ...]:
        return key[2:]

    def text(self, key: tuple[int, ...]) -> str:
        return str(key[2])


CARTESIAN = _Numbered("cartesian", 1, 0, 1, ("index", "", ""), ("index", "", ""))


def state_key(state: Any) -> tuple[int, ...]:
    """Return the key of a state of any kind."""
    return (*state.irrep, state.number) if isinstance(state, CartesianState) else key_of(state)
