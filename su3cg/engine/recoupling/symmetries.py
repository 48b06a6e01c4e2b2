"""The copies of a coupling under exchange of its factors, and under conjugation."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from su3cg.engine.canonical import lowering
from su3cg.engine.canonical.blocks import Block, Entry, spin, values
from su3cg.engine.recoupling.schemes import Request, scheme
from su3cg.engine.series import Coupling
from su3cg.engine.su2 import triangle
from su3cg.exact import ZERO, Exact, phase

Seeds = Callable[[Coupling], Sequence[Block]]

_SINGLET = 0, 0


def exchange_request(coupling: Coupling) -> Request:
    """Return the request for <b a; c rho' | a b; c rho>, which is Z with a singlet in front."""
    a, b, c = coupling
    return [scheme("z", 0, (_SINGLET, a, b), (a,), c)], [scheme("z", 1, (_SINGLET, a, b), (b,), c)]


def conjugation(coupling: Coupling, seeds: Seeds, zeta: bool = False) -> list[Exact]:
    """Return the conjugate of one copy after the other, in the copies of the conjugate coupling.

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
    a, b, _ = coupling
    sign = 1 if zeta else phase(coupling.grade + q_a + q_b + q_c)

    def overlap(own: dict[Entry, Exact], other: dict[Entry, Exact]) -> Exact:
        """The SU(2) phases of the two blocks differ by (-1)**gamma."""
        gammas = {e: triangle(spin(a, e[:2]), spin(b, e[2:]), q_c)[2] for e in own if e in other}
        return sum((sign * phase(gamma) * own[e] * other[e] for e, gamma in gammas.items()), ZERO)

    owns = (values(coupling, seed) for seed in seeds(coupling))
    return [overlap(own, other) for own in owns for other in others]
