"""`--indices`: the states by which a matrix numbers its rows and columns in each irrep."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

from su3cg.engine.core import Integers
from su3cg.engine.operators import elements
from su3cg.engine.operators.elements import Ket
from su3cg.engine.rows import integers
from su3cg.engine.series import Member, Pair
from su3cg.exact import ONE, ZERO, Exact
from su3cg.labels.generator_names import GENERATORS
from su3cg.labels.members import CARTESIAN, CartesianState, member_at
from su3cg.labels.systems import GT, System
from su3cg.labels.types import unchecked_irrep
from su3cg.memo import Memo, once
from su3cg.run.settings import Settings

_TRIPLET, _ANTITRIPLET, _OCTET = (1, 0), (0, 1), (1, 1)
_MOST_KEPT = 5000
"""An irrep with more states has its labels made anew for each use."""
_QUARK_MODES = 2, 3, 1
"""These are the modes of u, d and s."""


class IndexedState(NamedTuple):
    """This is a sum of standard states, given by their numbers, and perhaps times i."""

    components: dict[int, Exact]
    imaginary: bool = False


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
            self.states = _cartesian_states((irrep[0], irrep[1]))
        elif settings.indices == "gt":
            order = sorted(range(len(keys)), key=lambda place: GT.cells(keys[place]))
            self.keys = [keys[place] for place in order]
            self.places = integers(sorted(range(len(keys)), key=order.__getitem__))

    def label(self, key: Member) -> Any:
        """Return the public label of one of the `keys`."""
        if self._system is CARTESIAN:
            return CartesianState(unchecked_irrep((key[0], key[1])), key[2])
        return member_at(self._system, key)

    @once
    def labels(self) -> list[Any]:
        return list(map(self.label, self.keys))

    def each_label(self) -> Iterable[Any]:
        """Return the `labels`, without keeping those of a large irrep."""
        return self.labels if len(self.keys) < _MOST_KEPT else map(self.label, self.keys)


def system_for(settings: Settings) -> System:
    """Return the system that labels the states in the output."""
    return CARTESIAN if settings.indices == "cartesian" else settings.system


_recent: Memo[Indexing] = Memo(limit=20_000)
"""The indexings of recent irreps, weighed by their states."""


def indexing(irrep: Pair, settings: Settings) -> Indexing:
    """Return the `Indexing` of an irrep's states. Calls share it, so nobody may edit it."""
    if found := _recent.get(key := (irrep, settings.basis, settings.indices)):
        return found
    found = Indexing(irrep, settings)
    return _recent.keep(key, found, len(found.keys)) if len(found.keys) < _MOST_KEPT else found


@cache
def _cartesian_states(irrep: Pair) -> list[IndexedState] | None:
    if irrep not in (_TRIPLET, _ANTITRIPLET, _OCTET):
        return None
    number = {ket: i for i, ket in enumerate(elements.kets(irrep))}
    if irrep == _OCTET:
        return [IndexedState({number[x]: y for x, y in sums.items()}, i) for sums, i in _gluons()]
    by_mode = {elements.occupations(_TRIPLET, x).index(1) + 1: x for x in elements.kets(_TRIPLET)}
    quarks = [by_mode[mode] for mode in _QUARK_MODES]
    if irrep == _TRIPLET:
        return [IndexedState({number[quark]: ONE}) for quark in quarks]
    # With these conjugates, u ubar + d dbar + s sbar is the paper's singlet.
    conjugates = (elements.conjugate(_TRIPLET, quark) for quark in quarks)
    return [IndexedState({number[ket]: Exact(sign)}) for ket, sign in conjugates]


def _gluons() -> list[tuple[dict[Ket, Exact], bool]]:
    """Return the octet's state for each lambda_a / sqrt(2), and whether it is imaginary.

    The generators act on the octet as commutators do on matrices. So once lambda_3 is given
    a state, the commutators with it give that of each matrix unit E_ik.
    """
    neutral_pion, eta = (1, 0, 0), (0, 1, 0)
    lambda_3 = GENERATORS["T3"].weights

    def unit(i: int, k: int) -> tuple[Ket, Exact]:
        [(ket, element)] = elements.apply_generator(_OCTET, i, k, neutral_pion).items()
        return ket, -Exact.sqrt(2) * element / (lambda_3.get((k, k), 0) - lambda_3.get((i, i), 0))

    # [E_us, E_su] = E_uu - E_ss has a positive part along lambda_8.
    (u, _, s), found = _QUARK_MODES, []
    ket, size = unit(s, u)
    along_eta = size * elements.apply_generator(_OCTET, u, s, ket).get(eta, ZERO)
    diagonal = {"T3": {neutral_pion: -ONE}, "T8": {eta: Exact(along_eta.sign)}}
    for name in (f"T{a}" for a in range(1, 9)):
        _, weights, factor, imaginary = GENERATORS[name]
        units = ((unit(*modes), weight) for modes, weight in weights.items())
        scale = Exact.sqrt(2) * factor
        sums = diagonal.get(name) or {ket: scale * weight * size for (ket, size), weight in units}
        found.append((sums, imaginary))
    return found
