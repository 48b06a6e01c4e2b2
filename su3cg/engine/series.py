"""The Clebsch-Gordan series: which irreps a product holds, how often, and at which grade."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

Pair = tuple[int, int]
"""An irrep (p, q), or a multiplet (m, n) of one: nu1 = p+q-m-n and j = q+m-n."""

MemberKey = tuple[int, ...]
"""A multiplet has the key (p, q, m, n) or (p, q, kappa, L). A state adds twice its projection."""


def dimension(irrep: Pair) -> int:
    p, q = irrep
    return (p + 1) * (q + 1) * (p + q + 2) // 2


def triple_casimir(irrep: Pair) -> int:
    """Return three times the value of T_a T_a, which is a whole number."""
    p, q = irrep
    return p * p + p * q + q * q + 3 * (p + q)


def multiplicity(a: Pair, b: Pair, c: Pair) -> int:
    """Return how often c occurs in a ⊗ b, which is the number of `Coupling.monomials`."""
    (p_a, q_a), (p_b, q_b), (p_c, q_c) = a, b, c
    p, q = p_a + p_b - p_c, q_a + q_b - q_c
    if (p - q) % 3:
        return 0
    depth, grade = (2 * p + q) // 3, (p + 2 * q) // 3
    # These are min(0, q_b - grade, p_a - depth) and max(0, depth - p_b, grade - q_a), but faster.
    short = q_b - grade if q_b - grade < p_a - depth else p_a - depth
    first = depth - p_b if depth - p_b > grade - q_a else grade - q_a
    count = (depth if depth < grade else grade) + 1
    count += (short if short < 0 else 0) - (first if first > 0 else 0)
    return count if count > 0 else 0


class Coupling(NamedTuple):
    """Three irreps, a ⊗ b → c."""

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
        """The sum m_a + n_a + m_b + n_b in the highest multiplet of c."""
        (p_a, q_a), (p_b, q_b), (p_c, q_c) = self
        return (2 * (p_a + p_b - p_c) + q_a + q_b - q_c) // 3

    @property
    def span(self) -> int:
        """The sum of p + q of both factors. No nu1 or doubled spin is larger."""
        return sum(self.a) + sum(self.b)

    @property
    def monomials(self) -> range:
        """The powers of w1 in docs/method.md, "Seeds": one for each copy of c."""
        first = max(0, self.depth - self.b[0], self.grade - self.a[1])
        return range(first, first + multiplicity(*self))

    @property
    def multiplicity(self) -> int:
        return multiplicity(*self)

    @property
    def rhos(self) -> range:
        """The numbers of the copies."""
        return range(1, multiplicity(*self) + 1)

    @property
    def swapped(self) -> Coupling:
        return Coupling(self.b, self.a, self.c)

    @property
    def conjugate(self) -> Coupling:
        return Coupling(self.a[::-1], self.b[::-1], self.c[::-1])


class Window(NamedTuple):
    """The couplings with at most this depth, and a grade in this range."""

    depth: int
    grades: range


def strips(
    a: Pair, b: Pair, window: Window | None = None, stride: int = 1
) -> Iterator[tuple[int, range]]:
    """Yield each p_c of the product, or one in `stride`, with its depths, for which q_c rises.

    The bounds are those of `Coupling.monomials`, with grade = 2 * depth - drop.
    """
    p, q, reach = a[0] + b[0], a[1] + b[1], min(sum(a), sum(b))
    deepest, grades = window or (reach, range(reach + 1))
    deepest, highest = min(deepest, reach, p), min(grades.stop - 1, reach, q)
    for drop in range(min(p, 2 * deepest), -highest - 1, -stride):
        least = max((drop + max(0, grades.start) + 1) // 2, drop - min(a[0], b[0]), 0)
        most = min(deepest, drop + min(a[1], b[1]), (drop + highest) // 2, (q + 2 * drop) // 3)
        if least <= most:
            yield p - drop, range(most, least - 1, -1)


def count_irreps(a: Pair, b: Pair, stride: int = 1) -> int:
    """Count the distinct irreps in the product; with a stride, judge that from some strips."""
    return stride * sum(len(depths) for _, depths in strips(a, b, None, stride))


def coupling_at(a: Pair, b: Pair, p_c: int, depth: int) -> Coupling:
    """Return the coupling of a ⊗ b that has this p of c and this depth."""
    return Coupling(a, b, (p_c, a[1] + b[1] + 2 * (a[0] + b[0] - p_c) - 3 * depth))


def series(a: Pair, b: Pair, window: Window | None = None) -> Iterator[Coupling]:
    """Yield every coupling of a ⊗ b, by p and then q of c."""
    for p_c, depths in strips(a, b, window):
        for depth in depths:
            yield coupling_at(a, b, p_c, depth)


def decompose(factors: Sequence[Pair]) -> dict[Pair, int]:
    """Return the multiplicity of each irrep in a product of any number of factors."""
    return multiplied({factors[0]: 1}, factors[1:])


def multiplied(content: dict[Pair, int], factors: Iterable[Pair]) -> dict[Pair, int]:
    """Return the multiplicity of each irrep in a sum of irreps times these factors."""
    for factor in factors:
        previous, content = content, Counter()
        for irrep, count in previous.items():
            for coupling in series(irrep, factor):
                content[coupling.c] += count * coupling.multiplicity
    return content


def symmetric_copies(coupling: Coupling) -> int:
    """Count the copies of c in a ⊗ a that are even under exchange.

    Exchange reverses the order of the monomials, with the sign (-1)**(depth + grade).
    """
    even = (coupling.depth + coupling.grade) % 2 == 0
    return (coupling.multiplicity + even) // 2
