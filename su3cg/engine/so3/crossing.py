"""Crossing turns a ⊗ b → c into conj(a) ⊗ c → b, the same invariant tensor read another way.

The seed of a small c holds nearly every multiplet of two large factors, but that of the crossed
coupling holds few. It is lowered from the given seed, so it is the same copy with the same sign,
whatever the convention. In both bases, with J for the isospin or for L,

    <conj(a); c || b> = (-1)**(J_a + J_c - J_b) sqrt((2 J_c + 1) / (2 J_b + 1)) <a; b || c>

if the conjugate states are those of `overlaps.conjugate_brackets`. Their phase (-1)**(p + q + m)
joins the canonical coefficient. Both sides leave out the ratio of the irreps' dimensions.
"""

from __future__ import annotations

from math import isqrt

from su3cg.engine.canonical import lowering
from su3cg.engine.canonical.blocks import Block, multiplet_weight, multiplets, spin
from su3cg.engine.integers import clear_denominators
from su3cg.engine.series import Coupling, dimension
from su3cg.engine.su2 import triangle
from su3cg.exact import phase


def is_worth_crossing(coupling: Coupling) -> bool:
    """Return whether c is so small that the crossed coupling is less work."""
    a, b, c = map(dimension, coupling)
    return 2 * c < min(a, b)


def crossed(coupling: Coupling) -> Coupling:
    """Return conj(a) ⊗ c → b."""
    return Coupling(coupling.a[::-1], coupling.c, coupling.b)


def crossed_seed(coupling: Coupling, seed: Block) -> Block:
    """Return the seed of the crossed coupling: the entries that have b at its highest multiplet."""
    (p, q), b, c = coupling
    blocks, ratios = lowering.Blocks(coupling, seed, box=(p, q, 0, 0)), {}
    for of_c in multiplets(c):
        block = blocks[of_c]
        square = block.scale / (seed.scale * multiplet_weight(*c, *of_c))
        top, bottom = map(_exact_root, square.as_integer_ratio())
        for (m, n, _, _), x in block.x.items():
            _, beta, _ = triangle(spin((p, q), (m, n)), b[1], spin(c, of_c))
            # The w of a multiplet times that of its conjugate is the w of the lowest multiplet.
            conjugate = q - n, p - m
            ratios[(*conjugate, *of_c)] = (
                phase(q + n + beta) * x * top,
                bottom * multiplet_weight(q, p, *conjugate),
            )
    numbers, unit = clear_denominators(ratios.values())
    scale = seed.scale * multiplet_weight(p, q, p, q) * unit**2
    return Block((0, 0), dict(zip(ratios, numbers, strict=True)), scale)


def _exact_root(square: int) -> int:
    if (root := isqrt(square)) ** 2 != square:
        raise ArithmeticError("a number that must be a square is none")
    return root
