"""The copies of a coupling under exchange of its factors, and under conjugation."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from su3cg.engine.canonical import lowering
from su3cg.engine.canonical.blocks import Block, Entry, spin, values
from su3cg.engine.series import Coupling
from su3cg.engine.su2 import triangle
from su3cg.exact import ZERO, Exact, phase

Seeds = Callable[[Coupling], Sequence[Block]]
Rows = list[list[Exact]]


def _overlaps(
    coupling: Coupling, seeds: Seeds, others: list[dict[Entry, Exact]], sign: int
) -> Rows:
    """Return the overlaps of the seeds with blocks whose SU(2) phases differ by (-1)**gamma."""
    a, b, c = coupling
    return [
        [
            sum(
                (
                    sign * phase(triangle(spin(a, e[:2]), spin(b, e[2:]), c[1])[2]) * x * other[e]
                    for e, x in own.items()
                    if e in other
                ),
                ZERO,
            )
            for other in others
        ]
        for own in (values(coupling, seed) for seed in seeds(coupling))
    ]


def exchange(coupling: Coupling, seeds: Seeds) -> Rows:
    """Return <b a; c rho' | a b; c rho>, with a row for each rho."""
    blocks = (values(coupling.swapped, seed) for seed in seeds(coupling.swapped))
    return _overlaps(
        coupling, seeds, [{e[2:] + e[:2]: x for e, x in block.items()} for block in blocks], 1
    )


def conjugation(coupling: Coupling, seeds: Seeds, zeta: bool = False) -> Rows:
    """Return a row for each rho: that copy's conjugate, in the copies of the conjugate coupling.

    The highest multiplet of c goes to the lowest of its conjugate. The phases (-1)**(nu2 - q) of
    `elements.conjugate` multiply to a constant, which the books' zeta does not have.
    """
    mirror, ((p_a, q_a), (p_b, q_b), (_, q_c)) = coupling.conjugate, coupling
    blocks = (values(mirror, lowering.lower_to(mirror, seed, mirror.c)) for seed in seeds(mirror))
    others = [
        {
            (p_a - n_a, q_a - m_a, p_b - n_b, q_b - m_b): x
            for (m_a, n_a, m_b, n_b), x in block.items()
        }
        for block in blocks
    ]
    return _overlaps(
        coupling, seeds, others, 1 if zeta else phase(coupling.grade + q_a + q_b + q_c)
    )
