"""The Weyl group, which permutes the oscillators: P a†_i P^-1 = a†_sigma(i)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import product

from su3cg.engine.canonical.blocks import layer, spin
from su3cg.engine.operators.elements import Ket, occupations
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.su2 import six_j
from su3cg.exact import ONE, ZERO, Exact, phase

PERMUTATIONS = {
    "e": (),
    "12": (12,),
    "13": (23, 12, 23),
    "23": (23,),
    "123": (23, 12),
    "132": (12, 23),
}
"""Each cycle lists the transpositions to apply in turn. 123 takes 1 to 2, 2 to 3 and 3 to 1.

None has 12 twice, since that one turns a state into a long sum.
"""


def kets_of_weight(irrep: Pair, nu1: int, nu2: int, nu3: int) -> list[Ket]:
    """Return the states of one weight, by rising spin."""
    candidates = layer(irrep, sum(irrep) - nu1)
    return [(m, n, nu2 - nu3) for m, n in candidates if spin(irrep, (m, n)) >= abs(nu2 - nu3)]


def _apply_transposition(irrep: Pair, transposition: int, ket: Ket) -> Iterator[tuple[Ket, Exact]]:
    """Yield the states and amplitudes that P_12 or P_23 makes of a state."""
    (p, q), (nu1, nu2, nu3), j = irrep, occupations(irrep, ket), spin(irrep, ket[:2])
    if transposition == 23:
        yield (ket[0], ket[1], -ket[2]), Exact(phase((nu2 + nu3 - j) // 2))
        return
    for image in kets_of_weight(irrep, nu2, nu1, nu3):
        j_new = spin(irrep, image[:2])
        size = Exact.sqrt((j + 1) * (j_new + 1)) * six_j(nu1, nu3, j_new, nu2, p, j)
        yield image, phase((nu3 - p - j - j_new) // 2 + q) * size


def apply_permutation(irrep: Pair, name: str, ket: Ket) -> dict[Ket, Exact]:
    """Apply the permutation of this name to a state, and return the image by rising spin."""
    vector = {ket: ONE}
    for transposition in PERMUTATIONS[name]:
        previous, vector = vector, defaultdict(lambda: ZERO)
        for start, amplitude in previous.items():
            for image, element in _apply_transposition(irrep, transposition, start):
                vector[image] += amplitude * element
    return {image: value for image, value in sorted(vector.items()) if value}


def into_dominant_sector(irrep: Pair, ket: Ket) -> str:
    """Return the name of the first permutation that gives nu1 >= nu2 >= nu3."""
    for name, steps in PERMUTATIONS.items():
        nu1, nu2, nu3 = occupations(irrep, ket)
        for transposition in steps:
            nu1, nu2, nu3 = (nu2, nu1, nu3) if transposition == 12 else (nu1, nu3, nu2)
        if nu1 >= nu2 >= nu3:
            return name
    raise AssertionError("six permutations sort any three numbers")


def determinant_phase(coupling: Coupling, name: str) -> int:
    """Return the phase from the k determinants in the coupled state: (-1)**k if P is odd."""
    return phase(coupling.grade * len(PERMUTATIONS[name]))


SymmetryTerm = tuple[tuple[Ket, ...], tuple[Exact, ...], Exact]


def symmetry_terms(
    coupling: Coupling, name: str, states: tuple[Ket, ...], full: Callable[..., Exact]
) -> Iterator[SymmetryTerm]:
    """Yield the non-zero terms of eq:basicCGsymmetry.

    A term has the permuted states, the three elements of P, and the coefficient of those states.

    The coefficient of `states` is `determinant_phase` times the sum of the terms' products.
    """
    images = [
        apply_permutation(irrep, name, ket).items()
        for irrep, ket in zip(coupling, states, strict=True)
    ]
    for choice in product(*images):
        kets, elements = zip(*choice, strict=True)
        if value := full(*kets):
            yield kets, elements, value


def overlaps_12(irrep: Pair, ket: Ket) -> dict[int, Exact]:
    """Return (nu; I_12 | nu; I_23> for each doubled I_12: the state in the basis of su(2)_12."""
    (nu1, nu2, nu3), j, p = occupations(irrep, ket), spin(irrep, ket[:2]), irrep[0]
    spins = [spin(irrep, other[:2]) for other in kets_of_weight(irrep, nu3, nu2, nu1)]
    return {
        j_12: phase(p) * Exact.sqrt((j + 1) * (j_12 + 1)) * six_j(nu1, nu2, j_12, nu3, p, j)
        for j_12 in spins
    }
