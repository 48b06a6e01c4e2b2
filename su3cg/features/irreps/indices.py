"""`--indices`: the states by which a matrix numbers its rows and columns in each irrep."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from su3cg.caching import LARGEST_RESULT, Remembered
from su3cg.engine.core import Integers
from su3cg.engine.operators.cartesian import IndexedState, cartesian_states
from su3cg.engine.rows import integers
from su3cg.engine.series import MemberKey, Pair
from su3cg.labels.members import CARTESIAN, CartesianState, member_at
from su3cg.labels.systems import GT, System
from su3cg.labels.types import unchecked_irrep
from su3cg.memo import once
from su3cg.run.settings import Settings

BYTES_PER_STATE = 400
"""The memory for the label of a state, and for its key in the engine."""


class Indexing:
    """The states of an irrep, or its multiplets, in the order that the settings ask for."""

    states: list[IndexedState] | None = None
    """What each is in the standard states, if they are mixtures."""
    places: Integers | None = None
    """Where each standard state goes, if they only have another order."""

    def __init__(self, irrep: Pair, settings: Settings, full: bool = True) -> None:
        self._system = system_for(settings)
        self.keys = keys = settings.basis.keys(irrep, full)
        if settings.indices == "cartesian":
            self.keys = [(*irrep, number) for number in range(1, len(keys) + 1)]
            self.states = cartesian_states((irrep[0], irrep[1]))
        elif settings.indices == "gt":
            order = sorted(range(len(keys)), key=lambda place: GT.cells(keys[place]))
            self.keys = [keys[place] for place in order]
            self.places = integers(sorted(range(len(keys)), key=order.__getitem__))

    def label(self, key: MemberKey) -> Any:
        """Return the public label of one of the `keys`."""
        if self._system is CARTESIAN:
            return CartesianState(unchecked_irrep((key[0], key[1])), key[2])
        return member_at(self._system, key)

    @once
    def labels(self) -> list[Any]:
        return list(map(self.label, self.keys))

    def each_label(self) -> Iterable[Any]:
        """Return the `labels`, without keeping those of a large irrep."""
        return self.labels if self.size() <= LARGEST_RESULT else map(self.label, self.keys)

    def size(self) -> int:
        """Return the bytes that it holds once it has its labels."""
        return 1000 + BYTES_PER_STATE * len(self.keys)


def system_for(settings: Settings) -> System:
    """Return the system that labels the states in the output."""
    return CARTESIAN if settings.indices == "cartesian" else settings.system


_recent: Remembered[Indexing] = Remembered()


def indexing(irrep: Pair, settings: Settings) -> Indexing:
    """Return the `Indexing` of an irrep's states. Calls share it, so nobody may edit it."""
    if found := _recent.get(key := (irrep, settings.basis, settings.indices)):
        return found
    found = Indexing(irrep, settings)
    return _recent.keep(key, found, found.size()) if found.size() <= LARGEST_RESULT else found
