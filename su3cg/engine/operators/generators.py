"""Gell-Mann's generators and the ladder operators, as sums of the C_ij; and the Casimir operators.

The quarks u, d and s are the modes 2, 3 and 1.
"""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from su3cg.engine.series import Pair, triple_casimir
from su3cg.exact import ONE, Exact

QUARK_MODES = 2, 3, 1
"""The modes of u, d and s."""


class Generator(NamedTuple):
    """The operator `factor` times the sum of weight * C_ij, and times i if it is imaginary."""

    name: str
    weights: dict[tuple[int, int], int]
    factor: Exact = ONE
    imaginary: bool = False


def _flavour_generators() -> list[Generator]:
    """Return T1 to T8, the hypercharge, and the ladder operators of I-, U- and V-spin."""
    (u, d, s), half = QUARK_MODES, ONE / 2
    hypercharge = {(u, u): 1, (d, d): 1, (s, s): -2}
    found = [
        Generator("T3", {(u, u): 1, (d, d): -1}, half),
        Generator("T8", hypercharge, Exact.sqrt(Fraction(1, 12))),
        Generator("Y", hypercharge, ONE / 3),
    ]
    for spin, number, (i, j) in ("I", 1, (u, d)), ("V", 4, (u, s)), ("U", 6, (d, s)):
        found += [
            Generator(spin + "+", {(i, j): 1}),
            Generator(spin + "-", {(j, i): 1}),
            Generator(f"T{number}", {(i, j): 1, (j, i): 1}, half),
            Generator(f"T{number + 1}", {(i, j): -1, (j, i): 1}, half, imaginary=True),
        ]
    return found


GENERATORS = {generator.name: generator for generator in _flavour_generators()}


def casimirs(irrep: Pair) -> tuple[Fraction, Fraction]:
    """Return the values of T_a T_a and of d_abc T_a T_b T_c."""
    p, q = irrep
    cubic = Fraction((p - q) * (2 * p + q + 3) * (p + 2 * q + 3), 18)
    return Fraction(triple_casimir(irrep), 3), cubic
