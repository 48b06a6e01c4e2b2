"""The paper's matrix elements inside one irrep."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from math import factorial

from su3cg.caching import memoised
from su3cg.engine.canonical.blocks import multiplet_at, multiplets, spin
from su3cg.engine.series import Pair
from su3cg.engine.su2 import clebsch, projections, six_j
from su3cg.exact import ZERO, Exact, phase

Ket = tuple[int, int, int]
"""A ket is a state of an irrep: its multiplet (m, n) and the doubled projection nu2 - nu3."""


def kets(irrep: Pair) -> Iterator[Ket]:
    """Yield every state, by multiplet and then by rising projection."""
    for m, n in multiplets(irrep):
        for projection in projections(spin(irrep, (m, n))):
            yield m, n, projection


def occupations(irrep: Pair, ket: Ket) -> tuple[int, int, int]:
    """Return nu1, nu2 and nu3 of a state."""
    (p, q), (m, n, projection) = irrep, ket
    nu2 = (q + m + n + projection) // 2
    return p + q - m - n, nu2, nu2 - projection


def element_from_highest(irrep: Pair, multiplet: Pair) -> Exact:
    """Return <multiplet || T^L || highest multiplet>, by the paper's rmegeneral."""
    (p, q), (m, n) = irrep, multiplet
    top = (spin(irrep, multiplet) + 1) * factorial(p + q + 1) * factorial(p) * factorial(m + n)
    return phase(n) * Exact.sqrt(Fraction(top, factorial(p - m) * factorial(p + q + 1 - n)))


@memoised
def lowering(irrep: Pair, final: Pair, initial: Pair) -> Exact:
    """Return <final || T^k || initial>, by eq:kpowertensor. The rank k is half the drop in nu1."""
    before, after = sum(initial), sum(final)
    if after < before:
        return ZERO
    q, j, j_final = irrep[1], spin(irrep, initial), spin(irrep, final)
    symbol = six_j(after - before, before, after, q, j_final, j)
    ratio = element_from_highest(irrep, final) / element_from_highest(irrep, initial)
    return phase((q + after + j_final) // 2) * (j + 1) * Exact.sqrt(after + 1) * symbol * ratio


def raising(irrep: Pair, final: Pair, initial: Pair) -> Exact:
    """Return <final || Tbar^(1/2) || initial>, where Tbar^(1/2) is the adjoint of T^(1/2)."""
    if sum(initial) != sum(final) + 1:
        return ZERO
    sign = phase((spin(irrep, initial) + 1 - spin(irrep, final)) // 2)
    return sign * lowering(irrep, initial, final)


@memoised
def apply_generator(irrep: Pair, i: int, k: int, ket: Ket) -> dict[Ket, Exact]:
    """Apply C_ik to a state. C21 and C31 make up T^(1/2); C13 and -C12 make up its adjoint."""
    m, n, projection = ket
    j = spin(irrep, (m, n))
    if i == k:
        image = {ket: Exact(occupations(irrep, ket)[i - 1])}
    elif 1 not in (i, k):
        shift = 2 if i == 2 else -2
        square = Fraction(j * (j + 2) - projection * (projection + shift), 4)
        image = {(m, n, projection + shift): Exact.sqrt(square)}
    else:
        shift = 1 if (i, k) in ((2, 1), (1, 3)) else -1
        level, element = (m + n + 1, lowering) if k == 1 else (m + n - 1, raising)
        image = {}
        for j_new in (j - 1, j + 1):
            if (final := multiplet_at(irrep, level, j_new)) is not None:
                value = element(irrep, final, (m, n)) / Exact.sqrt(j_new + 1)
                value *= clebsch(j, projection, 1, shift, j_new, projection + shift)
                image[(*final, projection + shift)] = -value if (i, k) == (1, 2) else value
    return {state: value for state, value in image.items() if value}


def conjugate(irrep: Pair, ket: Ket) -> tuple[Ket, int]:
    """Return the state of (q,p) with the opposite weight, and the phase taking C_ik to -C_ki."""
    (p, q), (m, n, projection) = irrep, ket
    return (q - n, p - m, -projection), phase(occupations(irrep, ket)[1] - q)
