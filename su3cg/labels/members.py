"""Multiplets and states of either basis."""

from __future__ import annotations

import warnings
from contextlib import suppress
from typing import Any

from su3cg.errors import InputError
from su3cg.labels import types
from su3cg.labels.systems import ANGULAR, DEFAULTS, System
from su3cg.labels.types import Multiplet, State

AnyMember = Any
"""A `Multiplet`, `State`, `SO3Multiplet` or `SO3State`."""


def _read(label: Any, system: System, full: bool) -> AnyMember:
    if system.name != ANGULAR.name:
        return (State if full else Multiplet)(label, labels=system.name)
    from su3cg.labels.so3 import SO3Multiplet, SO3State

    return (SO3State if full else SO3Multiplet)(label)


def read_member(label: Any, system: System, full: bool) -> AnyMember:
    """If the label fits only the other basis, the error says so."""
    if type(label) is (State if full else Multiplet) and system is not ANGULAR:
        return label
    try:
        return _read(label, system, full)
    except InputError as error:
        in_so3 = system == ANGULAR
        for other in DEFAULTS.values() if in_so3 else [ANGULAR]:
            with suppress(InputError), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                _read(label, other, full)
                basis, advice = ("SU(2) x U(1)", "leave out") if in_so3 else ("SO(3)", "give")
                error.args = (
                    f"{error}. It fits the {basis} basis; for that, {advice} --basis so3",
                )
                break
        raise


def key_of(member: AnyMember) -> tuple[int, ...]:
    if type(member) in (Multiplet, State):
        return types.key_of(member)
    irrep, kappa, L, *projection = member
    return *irrep, kappa, L, *(2 * M for M in projection)


def member_at(system: System, key: tuple[int, ...]) -> AnyMember:
    """The inverse of `key_of`."""
    if system != ANGULAR:
        return types.member_at(key)
    from su3cg.labels.so3 import so3_member_at

    return so3_member_at(key)
