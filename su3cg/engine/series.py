"""The Clebsch-Gordan series: which irreps a product holds, how often, and at which grade."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

Pair = tuple[int, int]
"""An irrep (p, q), or a multiplet (m, n) of one: nu1 = p+q-m-n and j = q+m-n."""


def dimension(irrep: Pair) -> int:
    p, q = irrep
    return (p + 1) * (q + 1) * (p + q + 2) // 2


class Coupling(NamedTuple):
    """a ⊗ b → c."""

    a: Pair
    b: Pair
    c: Pair

    @property
    def grade(self) -> int:
        """The paper's k, eq:kdefinition."""
        (p_a, q_a), (p_b, q_b), (p_c, q_c) = self
        return (p_a + p_b - p_c + 2 * (q_a + q_b - q_c)) // 3

    @property
    def depth(self) -> int:
        """m_a + n_a + m_b + n_b in the highest multiplet of c."""
        (p_a, q_a), (p_b, q_b), (p_c, q_c) = self
        return (2 * (p_a + p_b - p_c) + q_a + q_b - q_c) // 3

    @property
    def monomials(self) -> range:
        """One index for each copy of c: the powers of w1 in docs/method.md, "Seeds"."""
        (p_a, q_a), (p_b, q_b), (p_c, q_c) = self
        if (p_a + p_b - p_c - q_a - q_b + q_c) % 3:
            return range(0)
        depth, grade = self.depth, self.grade
        both = min(depth, grade)
        return range(
            max(0, depth - p_b, grade - q_a),
            min(both, q_b - grade + both, p_a - depth + both) + 1,
        )

    @property
    def multiplicity(self) -> int:
        return len(self.monomials)

    @property
    def swapped(self) -> Coupling:
        return Coupling(self.b, self.a, self.c)

    @property
    def conjugate(self) -> Coupling:
        return Coupling(self.a[::-1], self.b[::-1], self.c[::-1])


def series(a: Pair, b: Pair) -> Iterator[Coupling]:
    """Every coupling of a ⊗ b, by p and then q of c. The weight c - a lies in b, and c - b in a."""
    (p, q), small = (a, b) if sum(a) >= sum(b) else (b, a)
    reach, skew = sum(small), small[0] - small[1]
    for dp in range(max(-p, -reach), reach + 1):
        # The hexagon of weights of the smaller factor, cut at this dp.
        long, short = reach + small[0], reach + small[1]
        low = max(-q, -short - 2 * dp, -((long + dp) // 2), dp - skew - 3 * small[1])
        high = min(long - 2 * dp, (short - dp) // 2, dp - skew + 3 * small[0])
        for dq in range(low + (dp - skew - low) % 3, high + 1, 3):
            coupling = Coupling(a, b, (p + dp, q + dq))
            if coupling.monomials:
                yield coupling


def decompose(factors: Sequence[Pair]) -> Counter[Pair]:
    """The multiplicity of each irrep in a product of any number of factors."""
    content = Counter([factors[0]])
    for factor in factors[1:]:
        previous, content = content, Counter()
        for irrep, count in previous.items():
            for coupling in series(irrep, factor):
                content[coupling.c] += count * coupling.multiplicity
    return content


def symmetric_copies(coupling: Coupling) -> int:
    """How many copies of c in a ⊗ a are even under exchange.

    Exchange reverses the order of the monomials, with the sign (-1)**(depth + grade).
    """
    even = (coupling.depth + coupling.grade) % 2 == 0
    return (coupling.multiplicity + even) // 2
