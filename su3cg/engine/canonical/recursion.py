"""The highest-weight vectors of a coupling, by the paper's recursion.

The entries with the operator at its highest weight are known in closed form, and the
paper's recursion_reduced gives the others.

Compiled twin: seeds.hpp
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from math import comb, gcd, lcm, perm
from operator import mul
from typing import Any, TypeVar

from su3cg.engine.canonical.blocks import Block, Entry, entries, multiplet_weight, weight
from su3cg.engine.integers import (
    Vector,
    clear_denominators,
    orthogonalise,
    primitive,
)
from su3cg.engine.series import Coupling, Pair
from su3cg.exact import phase

Value = TypeVar("Value", bound=Any)
"""An integer, or a symbolic one."""

Recipe = tuple[Coupling, Sequence[Vector], Sequence[int], bool]
"""What a convention decides for the seeds of a ⊗ b, with a as the operator.

Each copy has a combination of the monomials, and a sign, or 0 for the paper's. If the flag is set,
the factors are exchanged afterwards, which gives the seeds of b ⊗ a.
"""


def falling(top: Any, count: int) -> Any:
    """Return top * (top-1) * ..., with `count` factors."""
    product = 1
    for i in range(count):
        product = product * (top - i)
    return product


def monomial(coupling: Coupling, q_b: Any, power: int, m: int, n: int) -> Any:
    """Return w_b * x / (S+1)! for a at its highest weight and the multiplet (m, n) of b."""
    both, r = min(coupling.depth, coupling.grade), n - power
    if not 0 <= r <= both - power:
        return 0
    w3 = q_b - (coupling.grade - both) - power
    integer = phase(power) * comb(both - power, r) * falling(m, m) * falling(n, n)
    return integer * falling(w3, r) * falling(q_b + m + 1, power)


def recursion_step(grade: int, q_a: Any, q_b: Any, j_c: Any, entry: Entry) -> tuple[Pair, Any, Any]:
    """Return the multiplet of a and the factors up and down of the paper's recursion_reduced.

    With y = w_a * w_b * x, it reads
    y(entry) = [up * y(multiplet, m_b+1, n_b) + down * y(multiplet, m_b, n_b+1)] / (j_b+1).
    """
    m_a, n_a, m_b, n_b = entry
    gamma = grade - n_a - n_b
    if m_a:  # -(alpha+1) and S+1
        return (m_a - 1, n_a), gamma - (q_b + m_b - n_b) - 1, j_c + gamma + 1
    return (m_a, n_a - 1), -gamma - 1, gamma - (q_a + m_a - n_a) - 1  # -(gamma+1) and -(beta+1)


def orthonormal_seeds(recipe: Recipe) -> list[Block]:
    """Orthonormalise the combinations of a recipe in order, and return their blocks."""
    ordered, combinations, signs, exchange = recipe
    rows = entries(ordered, (0, 0))
    basis = _solutions(ordered, rows)
    metric, unit = clear_denominators(weight(ordered, ordered.c[1], entry) for entry in rows)
    mixtures = orthogonalise(_gram(basis, metric), combinations)
    columns = list(zip(*basis, strict=True))
    found = []
    for (mixture, norm), sign in zip(mixtures, signs, strict=True):
        vector = [sum(map(mul, mixture, column)) for column in columns]
        shared = gcd(*vector)
        x = {entry: value // shared for entry, value in zip(rows, vector, strict=True) if value}
        if exchange:
            x = exchanged(ordered, x)
        if (sign or _paper_sign(x)) < 0:
            x = {entry: -value for entry, value in x.items()}
        found.append(Block((0, 0), x, Fraction(shared * shared, norm) / unit))
    return found


def plain_basis(coupling: Coupling) -> tuple[list[Entry], list[Vector], list[Vector], Fraction]:
    """Return highest-weight vectors that are neither orthogonal nor normalised, one for each copy.

    The result is the entries, the x of each vector on them, their Gram matrix, and its unit.
    """
    rows = entries(coupling, (0, 0))
    basis = list(map(primitive, _solutions(coupling, rows)))
    metric, unit = clear_denominators(weight(coupling, coupling.c[1], entry) for entry in rows)
    return rows, basis, _gram(basis, metric), unit


def exchanged(coupling: Coupling, x: dict[Entry, Value]) -> dict[Entry, Value]:
    """Return the vector with its factors exchanged, which brings the SU(2) phase (-1)**gamma."""
    grade = coupling.grade  # gamma = grade - n_a - n_b in the highest multiplet of c
    return {
        (m_b, n_b, m_a, n_a): value * phase(grade - n_a - n_b)
        for (m_a, n_a, m_b, n_b), value in x.items()
    }


def _paper_sign(x: dict[Entry, int]) -> int:
    """Return the sign that eq:phaseconvention makes positive: a is highest, and I_b largest."""
    anchor = max(entry for entry in x if entry[:2] == (0, 0))
    return phase(anchor[3]) * (1 if x[anchor] > 0 else -1)


def _solutions(coupling: Coupling, rows: list[Entry]) -> list[Vector]:
    """Return one highest-weight vector x for each monomial, all with the same normalisation."""
    (p_a, q_a), (p_b, q_b), (_, j_c) = coupling
    powers, grade = coupling.monomials, coupling.grade
    zero = [0] * len(powers)
    y: dict[Entry, Vector] = {}
    scales: list[Fraction] = []  # by level of a: the true y is the integer y times this
    for level, group in groupby(reversed(rows), lambda entry: entry[0] + entry[1]):
        some = list(group)
        common = lcm(*{q_b + m_b - n_b + 1 for _, _, m_b, n_b in some}) if level else 1
        for entry in some:
            _, _, m_b, n_b = entry
            if not level:
                rise = perm(j_c + grade - n_b + 1, m_b)  # (S+1)!, but for a factor that all share
                y[entry] = [rise * monomial(coupling, q_b, s, m_b, n_b) for s in powers]
                continue
            factor = common // (q_b + m_b - n_b + 1)
            (m_a, n_a), up, down = recursion_step(grade, q_a, q_b, j_c, entry)
            up, down = up * factor, down * factor
            upper, lower = (
                y.get((m_a, n_a, m_b + 1, n_b), zero),
                y.get((m_a, n_a, m_b, n_b + 1), zero),
            )
            y[entry] = [up * u + down * v for u, v in zip(upper, lower, strict=True)]
        content = gcd(*(value for entry in some for value in y[entry])) or 1
        for entry in some if content > 1 else ():
            y[entry] = [value // content for value in y[entry]]
        scales.append(scales[-1] * Fraction(content, common) if level else Fraction(1))

    factors = []
    for m_a, n_a, m_b, n_b in rows:
        top, bottom = scales[m_a + n_a].as_integer_ratio()
        bottom *= multiplet_weight(p_a, q_a, m_a, n_a) * multiplet_weight(p_b, q_b, m_b, n_b)
        shared = gcd(top, bottom)
        factors.append((top // shared, bottom // shared))
    wholes, _ = clear_denominators(factors)
    flat = primitive(
        [value * factor for entry, factor in zip(rows, wholes, strict=True) for value in y[entry]]
    )
    return [flat[i :: len(powers)] for i in range(len(powers))]


def _gram(basis: list[Vector], metric: Vector) -> list[Vector]:
    gram = [[0] * len(basis) for _ in basis]
    for i, vector in enumerate(basis):
        weighted = list(map(mul, metric, vector))
        for k in range(i + 1):
            gram[i][k] = gram[k][i] = sum(map(mul, weighted, basis[k]))
    return gram


def exchange_parity(coupling: Coupling, seed: Block) -> int:
    """Return 1 or -1 if a copy with equal factors is even or odd under exchange, and else 0."""
    return relative_sign(seed.x, exchanged(coupling, seed.x))


def relative_sign(x: dict[Entry, int], other: dict[Entry, int]) -> int:
    """Return 1 or -1 if the vectors are equal or opposite, else 0."""
    return 1 if other == x else -1 if other == {entry: -value for entry, value in x.items()} else 0
