"""Exact identities that a table in the SO(3) basis must obey, as in `checks.identities`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import product
from math import factorial, prod

from su3cg.engine.canonical.blocks import Entry, multiplets, spin
from su3cg.engine.checks.identities import CopyTable, Verdicts, sample
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.so3.overlaps import Brackets
from su3cg.engine.su2 import clebsch, couples, projections, six_j, triangle
from su3cg.exact import ZERO, Exact, phase

Quadrupole = Mapping[tuple[Pair, Pair], Exact]
"""The reduced elements of Q in one irrep, by bra and ket."""


def _triangle_factorials(L_a: int, L_b: int, L: int) -> int:
    """Return alpha! beta! gamma! (S+1)! for three angular momenta."""
    return prod(map(factorial, (*triangle(2 * L_a, 2 * L_b, 2 * L), L_a + L_b + L + 1)))


def rows(a: Brackets, b: Brackets, L: int) -> dict[Entry, tuple[int, int]]:
    """Return the entries of a block, each with the fraction whose root its coefficients share."""
    return {
        (*x, *y): (u * v / _triangle_factorials(x[1], y[1], L)).as_integer_ratio()
        for (x, u), (y, v) in product(*(zip(z.multiplets, z.units, strict=True) for z in (a, b)))
        if couples(2 * x[1], 2 * y[1], 2 * L)
    }


def quadrupole(
    copy: CopyTable,
    operators: Sequence[Quadrupole],
    places: Sequence[tuple[Pair, Entry]],
    most: int,
) -> Verdicts:
    """Yield whether Q of a plus Q of b acts as Q of c, from a multiplet of nearby L to a place."""
    of_a, of_b, of_c = operators
    near = [(ket, place) for place in places for ket in copy if abs(ket[1] - place[0][1]) <= 2]
    for ket, ((_, final), (k_a, L_a, k_b, L_b)) in sample(near, most):
        total, L = ZERO, ket[1]
        for (m_a, J_a, m_b, J_b), value in copy[ket].items():
            if (m_b, J_b) == (k_b, L_b) and (element := of_a.get(((k_a, L_a), (m_a, J_a)))):
                symbol = six_j(2 * L_a, 2 * final, 2 * L_b, 2 * L, 2 * J_a, 4)
                total += phase(L_a + L_b + L) * symbol * element * value
            if (m_a, J_a) == (k_a, L_a) and (element := of_b.get(((k_b, L_b), (m_b, J_b)))):
                symbol = six_j(2 * L_b, 2 * final, 2 * L_a, 2 * L, 2 * J_b, 4)
                total += phase(L_a + J_b + final) * symbol * element * value
        terms = (
            of_c.get((bra, ket), ZERO) * copy[bra].get((k_a, L_a, k_b, L_b), ZERO)
            for bra in copy
            if bra[1] == final
        )
        yield total * Exact.sqrt((2 * L + 1) * (2 * final + 1)) == sum(terms, ZERO)


def transformed(
    coupling: Coupling,
    canonical: CopyTable,
    copy: CopyTable,
    brackets: Sequence[Brackets],
    places: Sequence[tuple[Pair, Entry]],
) -> Verdicts:
    """Yield whether a full coefficient of each place is that of the other basis, transformed."""

    @cache
    def state(which: int, multiplet: Pair, M: int) -> dict[Pair, Exact]:
        own, irrep = brackets[which], coupling[which]
        column = [own.multiplets.index(multiplet)]
        reached = (x for x in multiplets(irrep) if M in projections(spin(irrep, x)))
        return {x: value for x in reached for value in own.overlaps(x, M, column).exact() if value}

    for of_c, entry in places:
        L_a, L_b, L = entry[1], entry[3], of_c[1]
        a, b, c = state(0, entry[:2], L_a), state(1, entry[2:], L - L_a), state(2, of_c, L)
        total = ZERO
        for z, bracket in c.items():
            for (m_a, n_a, m_b, n_b), value in canonical[z].items():
                if (x := (m_a, n_a)) in a and (y := (m_b, n_b)) in b:
                    j_a, j_b, j_c = map(spin, coupling, (x, y, z))
                    total += a[x] * b[y] * bracket * value * clebsch(j_a, L_a, j_b, L - L_a, j_c, L)
        factor = clebsch(2 * L_a, 2 * L_a, 2 * L_b, 2 * (L - L_a), 2 * L, 2 * L)
        yield total == factor * copy[of_c].get(entry, ZERO)
