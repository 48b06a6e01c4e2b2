"""What a convention decides: which copies of a repeated irrep, in which order, with which sign.

With a at its highest weight, a highest-weight vector of c leaves a state of b, a combination of
the `Coupling.monomials`. A convention lists such combinations, which are then orthonormalised
in order (docs/method.md, "Copies").
"""

from __future__ import annotations

from collections.abc import Sequence
from math import comb, perm
from operator import mul
from typing import Any

from su3cg.caching import memoised, memoised_lookup
from su3cg.engine import core
from su3cg.engine.canonical.blocks import Block, parse_seed
from su3cg.engine.canonical.recursion import Recipe, falling
from su3cg.engine.series import Coupling, Pair, dimension, multiplicity
from su3cg.exact import phase


@memoised
def _canonical_combinations(steps: range, largest: int, z1: Any, w3: Any) -> list[list[Any]]:
    """Return the factors of C31**eta times a monomial, for eta falling from the largest."""
    return [
        [
            phase(s) * comb(eta, s) * falling(z1 + eta, eta - s) * falling(w3, s) if s <= eta else 0
            for s in steps
        ]
        for eta in range(largest, largest - len(steps), -1)
    ]


class Convention:
    """The paper's convention. Each subclass says where it differs from it."""

    name = "paper"
    labels = "occupation"
    """The name of the label system that goes with the convention."""
    copies_follow_operator = True
    """If this is true, the copies depend on which factor is held at its highest weight."""
    indices = "standard"
    """The name of the order in which its matrices have the states of an irrep."""
    order = "su3cg"
    """The name of the order in which its community writes the irreps of a symbol."""
    has_formulas = True
    swaps_the_octets = True
    """Whether 8_1 and 8_2 in 8 ⊗ 8 are those of de Swart in the other order."""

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
        powers = coupling.monomials
        if len(powers) == 1:
            return [[1]]
        largest, w3 = min(both, p_a - depth + both) - first, b[1] - grade + both - first
        steps = range(powers.start - first, powers.stop - first)
        return _canonical_combinations(steps, largest, b[0] - depth + first, w3)

    def sign(self, coupling: Coupling, rho: int) -> int | None:
        """Return the sign that a combination gets, or None if eq:phaseconvention decides it."""
        return None

    def is_negated(self, a: Pair, b: Pair, c: Pair) -> bool:
        """Return whether an irrep that occurs once has the other sign than in the paper."""
        return False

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
    """The convention of Draayer and Akiyama, in which b is always the operator."""

    name, labels, order = "draayer", "elliott", "draayer"

    def operator_is_b(self, a: Pair, b: Pair) -> bool:
        return True


class _WithOwnSigns(Convention):
    """A convention that has a rule of its own for each sign. Its copies do not need an operator."""

    copies_follow_operator = swaps_the_octets = False

    def operator_is_b(self, a: Pair, b: Pair) -> bool:
        return False

    @memoised_lookup
    def is_negated(self, a: Pair, b: Pair, c: Pair) -> bool:
        return self.sign(Coupling(a, b, c), 1) == -1


class DeSwart(_WithOwnSigns):
    """De Swart's convention: the copies of Kaeding and Williams, in reverse order."""

    name, labels = "deswart", "hypercharge"

    def combinations(self, coupling: Coupling, b: tuple[Any, Any]) -> list[list[Any]]:
        """Return the falling powers of z2*w2 = -(z1*w1 + z3*w3)."""
        count = coupling.multiplicity
        return [[comb(power, s) for s in range(count)] for power in reversed(range(count))]

    def sign(self, coupling: Coupling, rho: int) -> int:
        return phase(max(0, coupling.depth - coupling.grade) + coupling.monomials.stop - rho)


class SUNRep(_WithOwnSigns):
    """The convention of SUNRepresentations.jl: an echelon form of the lowest weight of c.

    Its pivots have b at its lowest weight. On those, each monomial is a polynomial in one number,
    so the echelon form is an interpolation (docs/method.md, "Copies").
    """

    name, labels, indices, order = "sunrep", "gt", "gt", "sunrep"
    has_formulas = False

    @staticmethod
    def _first_pivot(coupling: Coupling) -> int:
        """Return the n = p_a - m_a of the first copy's pivot. That of each next one is one less."""
        depth = coupling.depth
        return min(depth, coupling.grade) + min(0, coupling.a[0] - depth)

    def combinations(self, coupling: Coupling, b: tuple[Any, Any]) -> list[list[Any]]:
        """Return for each copy the polynomial that vanishes at the pivots of all later ones."""
        p_a, depth, grade, powers = (
            coupling.a[0],
            coupling.depth,
            coupling.grade,
            coupling.monomials,
        )
        t, first = min(depth, grade) - powers.start, self._first_pivot(coupling)
        sizes = [phase(i) * perm(t, i) * perm(t + p_a - depth, i) for i in range(len(powers))]
        top, newton, rows = p_a + grade + 1, [1] + [0] * (len(powers) - 1), []
        for pivot in range(first + 1 - len(powers), first + 1):
            rows.append(list(map(mul, newton, sizes)))
            steps = zip([0, *newton], newton, powers, strict=False)
            newton = [x + (s - pivot) * (top - s - pivot) * y for x, y, s in steps]
        return rows[::-1]

    def sign(self, coupling: Coupling, rho: int) -> int:
        return phase(self._first_pivot(coupling) + 1 - rho - coupling.monomials.start)


PAPER, DRAAYER = Convention(), Draayer()
CONVENTIONS = {x.name: x for x in (PAPER, DRAAYER, DeSwart(), SUNRep())}


def _named(name: str) -> Convention:
    return CONVENTIONS[name]
