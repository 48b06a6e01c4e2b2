"""The paper's eqn:generalexpression, term by term: a slow second route to every coefficient.

It shares nothing with `lowering` but the seeds, and `verify` and the tests compare the two.
"""

from __future__ import annotations

from collections.abc import Mapping
from math import comb

from su3cg.engine.blocks import Entry, spin
from su3cg.engine.elements import from_highest, lowering
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.su2 import nine_j
from su3cg.exact import ZERO, Exact, phase


def coefficient(
    coupling: Coupling, highest: Mapping[Entry, Exact], multiplet: Pair, entry: Entry
) -> Exact:
    """A reduced coefficient from those of the highest multiplet of c."""
    a, b, c = coupling
    steps, final_a, final_b = sum(multiplet), entry[:2], entry[2:]
    j_a, j_b, j_c, q_c = spin(a, final_a), spin(b, final_b), spin(c, multiplet), c[1]
    total = ZERO
    for start, seed in highest.items():
        start_a, start_b = start[:2], start[2:]
        steps_a, steps_b = sum(final_a) - sum(start_a), sum(final_b) - sum(start_b)
        if min(steps_a, steps_b) < 0 or steps_a + steps_b != steps:
            continue
        elements = lowering(a, final_a, start_a) * lowering(b, final_b, start_b)
        if elements:
            i_a, i_b = spin(a, start_a), spin(b, start_b)
            symbol = nine_j((i_b, i_a, q_c), (steps_b, steps_a, steps), (j_b, j_a, j_c))
            total += phase((q_c + i_a + i_b) // 2) * comb(steps, steps_a) * seed * elements * symbol
    front = phase(steps - (j_a + j_b + j_c) // 2) * Exact.sqrt((j_c + 1) * (q_c + 1) * (steps + 1))
    return front * total / from_highest(c, multiplet)
