"""What a convention decides: which copies of a repeated irrep, in which order, with which sign.

With a at its highest weight, a highest-weight vector of c leaves a state of b, a combination of
the `Coupling.monomials`. A convention lists such combinations, which are then orthonormalised
in order (docs/method.md, "Copies").
"""

from __future__ import annotations

from collections.abc import Sequence
from math import comb
from typing import Any

from su3cg.engine import core
from su3cg.engine.canonical.blocks import Block, parse_seed, seed_text
from su3cg.engine.canonical.recursion import Recipe, falling
from su3cg.engine.series import Coupling, Pair, dimension, multiplicity
from su3cg.exact import phase


class Convention:
    """This is the paper's convention. Each of the others says where it differs from it."""

    name = "paper"
    labels = "occupation"
    """This names the label system that goes with the convention."""
    copies_follow_operator = True
    """If this is true, the copies depend on which factor is held at its highest weight."""
    indices = "standard"
    """This names the order in which its matrices have the states of an irrep."""
    order = "su3cg"
    """This names the order in which its community writes the irreps of a symbol."""
    has_formulas = True
    has_paper_signs = True
    """This is true if an irrep that occurs once has the same coefficients as in the paper."""
    seeds_slowdown = 1
    """Its seeds take about so many times as long as those that the core makes alone."""
    swaps_the_octets = True
    """This is true if 8_1 and 8_2 in 8 ⊗ 8 are those of de Swart in the other order."""

    def operator_is_b(self, a: Pair, b: Pair) -> bool:
        """Return whether b, and not a, is held at its highest weight: here the smaller one is."""
        return (dimension(b), -b[0]) <= (dimension(a), -a[0])

    def combinations(self, coupling: Coupling, b: tuple[Any, Any]) -> list[list[Any]]:
        """Return each copy's factors for the monomials, with a as the operator.

        The order is that of Biedenharn, Louck and Hecht. A copy that exists already for the
        operator (p_a - eta, q_a - eta) is C31**eta applied to a monomial of that smaller coupling,
        and the largest eta comes first. The labels of b are given apart, so they may be symbols.
        """
        (p_a, q_a), depth, grade = coupling.a, coupling.depth, coupling.grade
        both, first = min(depth, grade), max(0, grade - q_a)
        steps = [power - first for power in coupling.monomials]
        if len(steps) == 1:
            return [[1]]
        largest, w3 = min(both, p_a - depth + both) - first, b[1] - grade + both - first
        rows = []
        for eta in range(largest, largest - len(steps), -1):
            z1 = b[0] - depth + eta + first
            rows.append(
                [
                    phase(s) * comb(eta, s) * falling(z1, eta - s) * falling(w3, s)
                    if s <= eta
                    else 0
                    for s in steps
                ]
            )
        return rows

    def sign(self, coupling: Coupling, rho: int) -> int | None:
        """Return the sign that a combination gets, or None if eq:phaseconvention decides it."""
        return None

    def sign_against_paper(self, coupling: Coupling) -> int:
        """Return the ratio of our coefficients to the paper's, if a factor has p = 0 or q = 0."""
        return self.sign(coupling, 1) or 1

    def _recipe(self, coupling: Coupling) -> Recipe:
        if multiplicity(*coupling) == 1:  # Only the sign is left to choose.
            return coupling, [[1]], [self.sign(coupling, 1) or 0], False
        exchange = self.operator_is_b(coupling.a, coupling.b)
        ordered = coupling.swapped if exchange else coupling
        signs = [self.sign(coupling, rho) or 0 for rho in coupling.rhos]
        return ordered, self.combinations(ordered, ordered.b), signs, exchange

    def seed_texts(self, coupling: Coupling) -> list[bytes]:
        """Return the highest-weight blocks for rho = 1, 2, ..., as the cache has them."""
        return core.in_use().seeds([self._recipe(coupling)])[0]

    def many_seed_texts(self, couplings: Sequence[Coupling]) -> list[list[bytes]]:
        """Return the same for each of some couplings, which is quicker than one by one."""
        return core.in_use().seeds(list(map(self._recipe, couplings)))

    def seeds(self, coupling: Coupling) -> list[Block]:
        """Return the highest-weight blocks for rho = 1, 2, ..."""
        return list(map(parse_seed, self.seed_texts(coupling)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _named, (self.name,)

    def __repr__(self) -> str:
        return self.name


class Draayer(Convention):
    """This is the convention of Draayer and Akiyama, in which b is always the operator."""

    name, labels, order = "draayer", "elliott", "draayer"

    def operator_is_b(self, a: Pair, b: Pair) -> bool:
        return True


class DeSwart(Convention):
    """This is de Swart's convention: the copies of Kaeding and Williams, in reverse order."""

    name, labels = "deswart", "hypercharge"
    copies_follow_operator = has_paper_signs = swaps_the_octets = False

    def operator_is_b(self, a: Pair, b: Pair) -> bool:
        return False

    def combinations(self, coupling: Coupling, b: tuple[Any, Any]) -> list[list[Any]]:
        """Return the falling powers of z2*w2 = -(z1*w1 + z3*w3)."""
        count = coupling.multiplicity
        return [[comb(power, s) for s in range(count)] for power in reversed(range(count))]

    def sign(self, coupling: Coupling, rho: int) -> int:
        return phase(max(0, coupling.depth - coupling.grade) + coupling.monomials.stop - rho)


class SUNRep(Convention):
    """This is the convention of SUNRepresentations.jl, which `echelon` derives from the paper's."""

    name, labels, indices, order = "sunrep", "gt", "gt", "sunrep"
    has_formulas = has_paper_signs = swaps_the_octets = False
    seeds_slowdown = 20

    def sign_against_paper(self, coupling: Coupling) -> int:
        from su3cg.engine.echelon import sign_of_only_copy

        return sign_of_only_copy(coupling)

    def seed_texts(self, coupling: Coupling) -> list[bytes]:
        from su3cg.engine.echelon import echelon_seeds

        texts = super().seed_texts(coupling)
        if 0 not in (*coupling.a, *coupling.b):
            mirrored = super().seed_texts(coupling.conjugate)
            return list(map(seed_text, echelon_seeds(coupling, texts, mirrored)))
        seed, sign = parse_seed(texts[0]), self.sign_against_paper(coupling)
        return [seed_text(seed._replace(x={entry: sign * x for entry, x in seed.x.items()}))]

    def many_seed_texts(self, couplings: Sequence[Coupling]) -> list[list[bytes]]:
        return list(map(self.seed_texts, couplings))


PAPER, DRAAYER = Convention(), Draayer()
CONVENTIONS = {x.name: x for x in (PAPER, DRAAYER, DeSwart(), SUNRep())}


def _named(name: str) -> Convention:
    return CONVENTIONS[name]
