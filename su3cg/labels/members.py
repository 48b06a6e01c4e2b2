"""The members of an irrep: its multiplets, and its states of every kind."""

from __future__ import annotations

import re
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from su3cg.errors import InputError, add_advice, without_notes
from su3cg.labels import types
from su3cg.labels.systems import ANGULAR, DEFAULTS, System
from su3cg.labels.types import Irrep, Multiplet, State
from su3cg.pickles import public_result

AnyMember = Any
"""A member is a `Multiplet`, `State`, `SO3Multiplet` or `SO3State`."""

_NAMES_L = r"(?i)[:,; ](l|kappa) ?="


@cache
def _so3() -> Any:
    """Import the labels of the SO(3) basis once they are needed."""
    from su3cg.labels import so3

    return so3


def _read_in_system(label: Any, system: System, full: bool) -> AnyMember:
    """Read a multiplet, or with `full` a state, in one label system."""
    if system.name != ANGULAR.name:
        if type(label) is str:  # This is what the classes would call, and loops come here often.
            return types.member_from(label, (), system.name, full)
        return (State if full else Multiplet)(label, labels=system.name)
    return (_so3().SO3State if full else _so3().SO3Multiplet)(label)


def read_member(label: Any, system: System, full: bool) -> AnyMember:
    """Read a multiplet, or with `full` a state. An error says if it fits the other basis."""
    if type(label) is (State if full else Multiplet) and system is not ANGULAR:
        return label
    try:
        return _read_in_system(label, system, full)
    except InputError as error:
        if system != ANGULAR and (_fits(label, ANGULAR, full) or re.search(_NAMES_L, str(label))):
            add_advice(error, "It fits the SO(3) basis; for that, give --basis so3")
        if system == ANGULAR and any(_fits(label, x, full) for x in DEFAULTS.values()):
            add_advice(error, "It fits the SU(2) x U(1) basis; for that, leave out --basis so3")
        raise


def is_irrep_alone(label: Any) -> bool:
    """Return whether a label names an irrep, and none of its members."""
    with suppress(InputError), without_notes():
        return bool(Irrep(label))
    return False


def _fits(label: Any, system: System, full: bool) -> bool:
    """Return whether a label can be read in this system."""
    with suppress(InputError), without_notes():
        _read_in_system(label, system, full)
        return True
    return False


def key_of(member: AnyMember) -> tuple[int, ...]:
    """Return the engine's (p, q, m, n) or (p, q, kappa, L); a state adds its doubled projection."""
    if type(member) in (Multiplet, State):
        return types.key_of(member)
    irrep, kappa, L, *projection = member
    return *irrep, kappa, L, *(2 * M for M in projection)


def member_at(system: System, key: tuple[int, ...]) -> AnyMember:
    """Return the multiplet or state that has this key. This is the inverse of `key_of`."""
    if system != ANGULAR:
        return types.member_at(key)
    return _so3().so3_member_at(key)


@public_result
class CartesianState(NamedTuple):
    """A state by its number, from 1: of u, d, s; of Gell-Mann's 1 to 8; or in `states`."""

    irrep: Irrep
    number: int


class _Numbered(System):
    """The label system of Cartesian states, whose keys are (p, q, number)."""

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
