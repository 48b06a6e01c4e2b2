"""The sums over M that give reduced coefficients in the SO(3) basis, in integers.

`so3.projection` states the problem, and `plain_rows` solves it. With C for `su2.clebsch_sum`,
the state K of the highest multiplet of c has the components

    coupled(K, M) = sum over entries of  weight * C(j_a M; j_b K-M | j_c) * Z_a(M) * Z_b(K-M)

on two multiplets of a and b. With gamma = L_a + L_b - L_c, their coefficient is

    sum over K and M of  mixture(K) * C(L_a M; L_b K-M | L_c) * coupled(K, M)

times the three units, and times the root of

    binomial(2 L_a, gamma) * binomial(2 L_b, gamma) / binomial(2 L_c + gamma + 1, gamma).

Compiled twin: momentum_sums.hpp
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, count, product
from math import comb, gcd
from operator import mul
from typing import NamedTuple

from su3cg.digits import root_text
from su3cg.engine.su2 import clebsch_sums, couples

_ByProjection = dict[int, dict[int, int]]


class Member(NamedTuple):
    """One SO(3) multiplet. Its unit is the root of |top| / bottom, with the sign of top."""

    kappa: int
    top: int
    bottom: int
    numbers: Sequence[int]
    """In a factor these are Z on each isospin state, and in c the mixture of the bands."""


class Shell(NamedTuple):
    """The multiplets of an irrep that share one L."""

    L: int
    members: Sequence[Member]
    bands: Sequence[int] = ()
    """The K that the multiplets of c are found from. A factor has none."""


class Factor(NamedTuple):
    """The factor a or b. Its isospin states run through the multiplets, and in each by rising M."""

    spins: Sequence[int]
    """The doubled spins of the isospin multiplets that the seed holds."""
    shells: Sequence[Shell]


class Projection(NamedTuple):
    """All that the coefficients of one copy are made from."""

    a: Factor
    b: Factor
    c: Sequence[Shell]
    j_c: int
    entries: Sequence[tuple[int, int, int]]
    """Each entry of the seed has a place in `a.spins`, a place in `b.spins` and a weight."""
    is_crossed: bool = False
    """If this is true, b and c change places in the labels of the rows, and so in their order."""

    def numbers(self) -> list[int]:
        """Return the whole problem as one list, in which each inner list follows its length."""
        found: list[int] = [int(self.is_crossed), self.j_c]
        for factor in self.a, self.b:
            found += len(factor.spins), *factor.spins
            _add_shells(found, factor.shells, with_bands=False)
        found.append(len(self.entries))
        for entry in self.entries:
            found += entry
        _add_shells(found, self.c, with_bands=True)
        return found


def _add_shells(found: list[int], shells: Sequence[Shell], with_bands: bool) -> None:
    found.append(len(shells))
    for L, members, bands in shells:
        found += L, len(members)
        for member in members:
            found += member[:3]
        if with_bands:
            found += len(bands), *bands
        for member in members:
            found += member.numbers


def plain_rows(problem: Projection) -> bytes:
    """Return the cache's rows for the coefficients that are not zero, in the order of a table."""
    rows = []
    for a in problem.a.shells:
        states = _CoupledStates(problem, a)
        for b, c in product(problem.b.shells, problem.c):
            if not couples(2 * a.L, 2 * b.L, 2 * c.L):
                continue
            gamma = a.L + b.L - c.L
            triangle_top = comb(2 * a.L, gamma) * comb(2 * b.L, gamma)
            triangle_bottom = comb(2 * c.L + gamma + 1, gamma)
            projected = zip(*(states.projected(b, c.L, K) for K in c.bands), strict=True)
            for (x, y), by_band in zip(product(a.members, b.members), projected, strict=True):
                for z in c.members:
                    if total := sum(map(mul, by_band, z.numbers)):
                        top = total * abs(total) * triangle_top * x.top * y.top * z.top
                        bottom = triangle_bottom * x.bottom * y.bottom * z.bottom
                        second, third = (b.L, y.kappa), (c.L, z.kappa)
                        if problem.is_crossed:
                            second, third = third, second
                        rows.append((third, (a.L, x.kappa), second, _value_text(top, bottom)))
    lines = [
        f"{x[1]},{x[0]},{y[1]},{y[0]},{z[1]},{z[0]},{text}\n" for z, x, y, text in sorted(rows)
    ]
    return "".join(lines).encode()


def _value_text(top: int, bottom: int) -> str:
    shared = gcd(top, bottom)
    return root_text(1 if top > 0 else -1, abs(top) // shared, bottom // shared)


class _CoupledStates:
    """The states K of the highest multiplet of c, on the multiplets of one L of a."""

    def __init__(self, problem: Projection, a: Shell) -> None:
        self._problem, self._a = problem, a
        self._half_coupled: dict[int, list[_ByProjection]] = {}
        self._coupled: dict[tuple[int, int], list[list[int]]] = {}
        self._starts_a, self._starts_b = (
            list(accumulate((j + 1 for j in factor.spins), initial=0)) for factor in problem[:2]
        )

    def _find_half_coupled(self, K: int) -> list[_ByProjection]:
        """Return the state K by kappa of a, then by M of b, and then by the isospin state of b."""
        problem, members = self._problem, self._a.members
        found: list[_ByProjection] = [defaultdict(lambda: defaultdict(int)) for _ in members]
        for of_a, of_b, weight in problem.entries:
            j_a, j_b = problem.a.spins[of_a], problem.b.spins[of_b]
            highest, factors = clebsch_sums(j_a, j_b, problem.j_c, K)
            for M, factor in zip(count(highest, -2), factors):
                state_a = self._starts_a[of_a] + (j_a + M) // 2
                state_b = self._starts_b[of_b] + (j_b + K - M) // 2
                for sums, member in zip(found, members, strict=True):
                    if z := member.numbers[state_a]:
                        sums[K - M][state_b] += weight * factor * z
        return found

    def projected(self, b: Shell, L: int, K: int) -> list[int]:
        """Return the part of the state K that has this L, for each pair of multiplets."""
        highest, factors = clebsch_sums(2 * self._a.L, 2 * b.L, 2 * L, 2 * K)
        if K not in self._half_coupled:
            self._half_coupled[K] = self._find_half_coupled(K)
        if (b.L, K) not in self._coupled:
            of_b = range(K - highest // 2, K - highest // 2 + len(factors))
            self._coupled[b.L, K] = [
                [sum(map(mul, half[M].values(), map(y.numbers.__getitem__, half[M]))) for M in of_b]
                for half, y in product(self._half_coupled[K], b.members)
            ]
        return [sum(map(mul, factors, components)) for components in self._coupled[b.L, K]]
