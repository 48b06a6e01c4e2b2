"""What a convention decides: which copies of a repeated irrep, in which order, with which sign.

With a at its highest weight, a highest-weight vector of c leaves a state of b, a combination of
the `Coupling.monomials`. Each convention is a list of such combinations, to be orthonormalised
in order (docs/method.md, "Copies").

The functions take the labels of the irreps apart from the coupling that fixes the shape of the
sums, so that they serve symbolic labels as well as integers.
"""

from __future__ import annotations

from math import comb, prod
from typing import Any

from su3cg.engine.blocks import Entry
from su3cg.engine.series import Coupling, Pair, dimension
from su3cg.exact import phase

CONVENTIONS = ("paper", "draayer", "deswart")


def falling(top: Any, count: int) -> Any:
    """top * (top-1) * ..., with `count` factors."""
    return prod(top - i for i in range(count))


def operator_is_b(a: Pair, b: Pair, convention: str) -> bool:
    """Whether the construction holds b, and not a, at its highest weight."""
    if convention == "paper":
        return (dimension(b), -b[0]) <= (dimension(a), -a[0])
    return convention == "draayer"


def canonical(coupling: Coupling, b: tuple[Any, Any]) -> list[list[Any]]:
    """The Biedenharn-Louck-Hecht order, with a as the operator.

    A copy that exists already for the operator (p_a - eta, q_a - eta) is C31**eta applied to a
    monomial of that smaller coupling. The largest eta comes first.
    """
    (p_a, q_a), depth, grade = coupling.a, coupling.depth, coupling.grade
    both, first = min(depth, grade), max(0, grade - q_a)
    largest = min(both, p_a - depth + both) - first
    rows = []
    for eta in range(largest, largest - coupling.multiplicity, -1):
        z1, w3 = b[0] - depth + eta + first, b[1] - grade + both - first
        steps = (power - first for power in coupling.monomials)
        rows.append(
            [
                phase(s) * comb(eta, s) * falling(z1, eta - s) * falling(w3, s) if s <= eta else 0
                for s in steps
            ]
        )
    return rows


def de_swart(coupling: Coupling) -> list[list[int]]:
    """The Kaeding-Williams order reversed: falling powers of z2*w2 = -(z1*w1 + z3*w3)."""
    count = coupling.multiplicity
    return [[comb(power, s) for s in range(count)] for power in reversed(range(count))]


def generators(coupling: Coupling, b: tuple[Any, Any], convention: str) -> list[list[Any]]:
    """The convention's combinations of monomials, one row for each copy."""
    if coupling.multiplicity == 1:
        return [[1]]
    return de_swart(coupling) if convention == "deswart" else canonical(coupling, b)


def de_swart_sign(coupling: Coupling, rho: int) -> int:
    """The sign that takes a row of `de_swart` to de Swart's phase convention."""
    return phase(max(0, coupling.depth - coupling.grade) + coupling.monomials.stop - rho)


def monomial(coupling: Coupling, q_b: Any, power: int, m: int, n: int) -> Any:
    """w_b * x / (S+1)! for a at its highest weight and the multiplet (m, n) of b."""
    both, r = min(coupling.depth, coupling.grade), n - power
    if not 0 <= r <= both - power:
        return 0
    w3 = q_b - (coupling.grade - both) - power
    integer = phase(power) * comb(both - power, r) * falling(m, m) * falling(n, n)
    return integer * falling(w3, r) * falling(q_b + m + 1, power)


def recursion(grade: int, q_a: Any, q_b: Any, j_c: Any, entry: Entry) -> tuple[Pair, Any, Any]:
    """The paper's recursion_reduced for y = w_a * w_b * x: (multiplet of a, up, down) such that

    y(entry) = [up * y(multiplet, m_b+1, n_b) + down * y(multiplet, m_b, n_b+1)] / (j_b+1).
    """
    m_a, n_a, m_b, n_b = entry
    gamma = grade - n_a - n_b
    if m_a:  # -(alpha+1) and S+1
        return (m_a - 1, n_a), gamma - (q_b + m_b - n_b) - 1, j_c + gamma + 1
    return (m_a, n_a - 1), -gamma - 1, gamma - (q_a + m_a - n_a) - 1  # -(gamma+1) and -(beta+1)
