"""Reduced coefficients in the SO(3) basis, from a seed and the brackets of three irreps.

The highest multiplet of c is projected on each L. That leaves a linear system for the kappa of c.
All roots factor out, so this module finds the units, and leaves sums of integers to the core.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice
from math import factorial

from su3cg.engine import core
from su3cg.engine.canonical.blocks import Block, spin
from su3cg.engine.core.momentum_sums import Factor, Member, Projection, Shell
from su3cg.engine.integers import clear_denominators, invert_leading_rows
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.so3.content import bands
from su3cg.engine.so3.crossing import crossed, crossed_seed, is_worth_crossing
from su3cg.engine.so3.heads import factorial_pair
from su3cg.engine.so3.overlaps import Brackets, components, conjugate_brackets, kept_with_brackets
from su3cg.exact import phase

Wanted = Sequence[Pair | None]
"""For each of a, b and c, this is the one multiplet that is asked for, or None for all."""


def copy_rows(
    coupling: Coupling, seed: Block, brackets: Sequence[Brackets], wanted: Wanted
) -> Iterator[bytes]:
    """Yield the cache's rows for the coefficients of one copy that are not zero, in whole blocks.

    Where one multiplet is wanted, the brackets must be those of its L alone.
    """
    (a, b, c), (of_a, of_b, of_c) = brackets, wanted
    if is_worth_crossing(coupling):
        seed = crossed_seed(coupling, seed)
        problem = _problem(crossed(coupling), seed, conjugate_brackets(a), c, b)
        yield core.in_use().project(_uncrossed(_restricted(problem, (of_a, of_c, of_b))))
        return
    problem = _restricted(_problem(coupling, seed, a, b, c), wanted)
    # A long table goes out in parts. A pair of multiplets reaches 2 * reach + 1 values of L at
    # most, so few pairs are coupled in two parts.
    reach = min(sum(a.irrep), sum(b.irrep))
    width = 2 * reach + 16 + len(problem.c) // 8
    for start in range(0, len(problem.c), width):
        yield core.in_use().project(problem._replace(c=problem.c[start : start + width]))


def _problem(coupling: Coupling, seed: Block, a: Brackets, b: Brackets, c: Brackets) -> Projection:
    """Return the sums for one copy, for every multiplet of the brackets."""
    z_a, z_b, j_c = components(a), components(b), coupling.c[1]
    places_a: dict[Pair, int] = {}
    places_b: dict[Pair, int] = {}
    places, ratios = [], []
    for entry, x in seed.x.items():
        of_a, of_b = entry[:2], entry[2:]
        j_a, j_b = spin(a.irrep, of_a), spin(b.irrep, of_b)
        unit_a, unit_b = z_a[of_a].unit, z_b[of_b].unit
        top = x * (j_a + 1) * (j_b + 1) * unit_a.numerator * unit_b.numerator
        bottom = factorial((j_a + j_b + j_c) // 2 + 1) * unit_a.denominator * unit_b.denominator
        ratios.append((top, bottom))
        places.append(
            (places_a.setdefault(of_a, len(places_a)), places_b.setdefault(of_b, len(places_b)))
        )
    weights, unit = clear_denominators(ratios)
    entries = [(*place, weight) for place, weight in zip(places, weights, strict=True)]
    scale = phase(coupling.depth) * seed.scale * unit**2 / 2**coupling.depth
    factors = _factor(a, list(places_a), scale), _factor(b, list(places_b), Fraction(1))
    return Projection(*factors, _solved_shells(c), j_c, entries)


def _factor(brackets: Brackets, multiplets: Sequence[Pair], scale: Fraction) -> Factor:
    """Return a factor's Z on these isospin multiplets. Each unit takes the signed root of scale."""
    z, (top, bottom) = components(brackets), scale.as_integer_ratio()
    columns = zip(*(row for multiplet in multiplets for row in z[multiplet].rows), strict=True)
    members = (
        Member(kappa, top * square.numerator, bottom * square.denominator, column)
        for (kappa, _), square, column in zip(
            brackets.multiplets, _factor_squares(brackets), columns, strict=True
        )
    )
    shells = [Shell(L, list(islice(members, len(some)))) for L, some in brackets.heads.items()]
    return Factor([spin(brackets.irrep, multiplet) for multiplet in multiplets], shells)


@kept_with_brackets
def _factor_squares(brackets: Brackets) -> list[Fraction]:
    """Return u / (2L)! for each multiplet, which is what it adds to a coefficient's square."""
    units = zip(brackets.multiplets, brackets.units, strict=True)
    return [unit / factorial(2 * L) for (_, L), unit in units]


@kept_with_brackets
def _solved_shells(c: Brackets) -> list[Shell]:
    """Return each multiplet of c as a mixture of the projected states K, by inverting its heads."""
    (p, q), shells = c.irrep, []
    for L, heads in c.heads.items():
        ks, members = bands(c.irrep, L, reach=p), []
        weights = [
            factorial_pair(L, K) * factorial((q + K) // 2) * factorial((q - K) // 2) for K in ks
        ]
        _, inverse = invert_leading_rows([[head.z[K // 2] for head in heads] for K in ks])
        for kappa, (head, (row, unit)) in enumerate(zip(heads, inverse, strict=True), 1):
            mixture, common = clear_denominators(
                (x * weight, 1) for x, weight in zip(row, weights, strict=True)
            )
            square = unit * abs(unit) * common**2 / (head.unit * factorial(2 * L))
            members.append(Member(kappa, *square.as_integer_ratio(), mixture))
        shells.append(Shell(L, members, ks))
    return shells


def _restricted(problem: Projection, wanted: Wanted) -> Projection:
    """Return the same sums for only the wanted kappa."""

    def chosen(shells: Sequence[Shell], multiplet: Pair | None) -> Sequence[Shell]:
        if multiplet is None:
            return shells
        return [shell._replace(members=[shell.members[multiplet[0] - 1]]) for shell in shells]

    return _with_shells(problem, *map(chosen, _shells(problem), wanted))


def _uncrossed(problem: Projection) -> Projection:
    """Return the sums of a crossed coupling with the factors and labels of the original one."""

    def scaled(shells: Sequence[Shell], power: int) -> Iterator[Shell]:
        """Yield the shells with (-1)**L times the root of (2L + 1)**power in their units."""
        for L, members, ks in shells:
            top, bottom = (phase(L) * Fraction(2 * L + 1) ** power).as_integer_ratio()
            yield Shell(
                L, [x._replace(top=x.top * top, bottom=x.bottom * bottom) for x in members], ks
            )

    shells = map(list, map(scaled, _shells(problem), (0, -1, 1)))
    return _with_shells(problem, *shells)._replace(is_crossed=True)


def _shells(problem: Projection) -> tuple[Sequence[Shell], ...]:
    return problem.a.shells, problem.b.shells, problem.c


def _with_shells(problem: Projection, *shells: Sequence[Shell]) -> Projection:
    a, b, c = shells
    return problem._replace(a=problem.a._replace(shells=a), b=problem.b._replace(shells=b), c=c)
