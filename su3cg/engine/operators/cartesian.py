"""The states u, d, s and Gell-Mann's 1 to 8, as sums of the standard ones."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

from su3cg.caching import memoised
from su3cg.engine.operators import elements
from su3cg.engine.operators.elements import Ket
from su3cg.engine.operators.generators import GENERATORS, QUARK_MODES
from su3cg.engine.rows import Values
from su3cg.engine.series import Pair
from su3cg.exact import ONE, ZERO, Exact, phase

_TRIPLET, _ANTITRIPLET, _OCTET = (1, 0), (0, 1), (1, 1)


class IndexedState(NamedTuple):
    """A sum of standard states, given by their numbers, and perhaps times i."""

    components: dict[int, Exact]
    imaginary: bool = False


@memoised
def cartesian_states(irrep: Pair) -> list[IndexedState] | None:
    """Return the states of 3, 3bar or 8. Other irreps keep the standard ones, and give None."""
    if irrep not in (_TRIPLET, _ANTITRIPLET, _OCTET):
        return None
    number = {ket: i for i, ket in enumerate(elements.kets(irrep))}
    if irrep == _OCTET:
        return [IndexedState({number[x]: y for x, y in sums.items()}, i) for sums, i in _gluons()]
    by_mode = {elements.occupations(_TRIPLET, x).index(1) + 1: x for x in elements.kets(_TRIPLET)}
    quarks = [by_mode[mode] for mode in QUARK_MODES]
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
    (u, _, s), found = QUARK_MODES, []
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


def operator_between(
    states: Sequence[IndexedState], standard: Mapping[Pair, Exact], imaginary: bool
) -> tuple[list[Pair], list[int], Values]:
    """Return an operator in other states, from its real elements in the standard ones.

    If it is `imaginary`, i multiplies those. The result is the places of the non-zero elements,
    whether i multiplies each, and their values.
    """
    parts: defaultdict[int, list[tuple[int, Exact]]] = defaultdict(list)
    for new, state in enumerate(states):
        for old, component in state.components.items():
            parts[old].append((new, component))
    sums: defaultdict[Pair, Exact] = defaultdict(Exact)
    for (row, column), value in standard.items():
        for (i, left), (k, right) in product(parts[row], parts[column]):
            sums[i, k] += left * value * right
    # The power of i is that of the operator and the ket, less that of the bra.
    filled = sorted(place for place, value in sums.items() if value)
    powers = [imaginary + states[k].imaginary - states[i].imaginary for i, k in filled]
    values = Values.of(sums[x] * phase(power // 2) for x, power in zip(filled, powers, strict=True))
    return filled, [power % 2 for power in powers], values
