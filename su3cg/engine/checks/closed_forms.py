"""The paper's closed forms, written to be held against it. All are in the `paper` convention."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from math import comb, factorial, prod

from su3cg.caching import memoised
from su3cg.engine.canonical.blocks import Entry, entries, spin
from su3cg.engine.operators.elements import element_from_highest, lowering
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.su2 import clebsch, nine_j
from su3cg.exact import ONE, ZERO, Exact, phase


def grade_zero(coupling: Coupling, entry: Entry) -> Exact:
    """Return a coefficient of the highest multiplet of c for k = 0, which is one of su(2)_12."""
    (p_a, _), (p_b, _), (p_c, _) = coupling
    return clebsch(p_a, p_a - 2 * entry[0], p_b, p_b - 2 * entry[2], p_c, p_c)


def chain_step(coupling: Coupling, start: Entry, spin_rises: bool) -> Exact:
    """Return the next coefficient over this one, by J_plus_recursion or J_minus_recursion."""
    (p1, q1), (lam, _), (_, q2) = coupling
    nu1, n1 = p1 + q1 - start[0] - start[1], lam - start[2] + 1
    big_j = Fraction(spin(coupling.a, start[:2]), 2)

    def half(number: int) -> Fraction:
        return Fraction(number, 2)

    if spin_rises:
        top = (
            2
            * n1
            * (big_j + 1)
            * (half(q2 + lam - n1 + 1) - big_j)
            * (half(q2 - lam + n1 + 1) + big_j)
        )
        bottom = (
            (half(p1 + nu1) - big_j)
            * (half(p1 - nu1) + big_j + 1)
            * (half(p1 + 2 * q1 - nu1) + big_j + 2)
        )
        return -Exact.sqrt(top / bottom / (2 * big_j + 1))
    top = n1 * 2 * big_j * (half(1 - q2 + lam - n1) + big_j) * (half(3 + q2 + lam - n1) + big_j)
    bottom = (
        (half(p1 + nu1) + big_j + 1)
        * (half(p1 + 2 * q1 - nu1) - big_j + 1)
        * (half(nu1 - p1) + big_j)
    )
    return Exact.sqrt(top / bottom / (2 * big_j + 1))


@memoised
def chains(coupling: Coupling) -> dict[Entry, Exact]:
    """Return the highest block for b = (lambda,0), across the nu3 chains and then down each one."""
    found = {(0, 0, coupling.depth, 0): ONE}
    for m_a, n_a, m_b, _ in sorted(entries(coupling, (0, 0)))[1:]:
        start = (m_a - 1, n_a, m_b + 1, 0) if m_a else (0, n_a - 1, m_b + 1, 0)
        found[m_a, n_a, m_b, 0] = found[start] * chain_step(coupling, start, spin_rises=m_a > 0)
    norm = Exact.sqrt(sum(value.square for value in found.values()))
    return {entry: value / norm for entry, value in found.items()}


def _factorials(top: list[int], bottom: list[int]) -> Fraction:
    return Fraction(prod(map(factorial, top)), prod(map(factorial, bottom)))


def self_conjugate_highest(lam: int, sigma: int, a: int) -> Exact:
    """Return any_lambda_zero_state, the highest block of (sigma,sigma) in (lambda,0) ⊗
    (0,lambda).
    """
    top = [sigma + a + 1, lam - sigma, lam - a, 2 + 2 * sigma]
    bottom = [sigma + 1, lam - sigma - a, a, sigma, 2 + lam + sigma]
    return phase(a) * Exact.sqrt(_factorials(top, bottom))


def _hypergeometric(top: tuple[int, int, int], bottom: tuple[int, int]) -> Fraction:
    """Return 3F2 at 1, stopped at the first vanishing numerator factor."""
    total, term, k = Fraction(0), Fraction(1), 0
    while True:
        total += term
        if not (rise := prod(x + k for x in top)):
            return total
        term *= Fraction(rise, prod(x + k for x in bottom) * (k + 1))
        k += 1


def self_conjugate(lam: int, sigma: int, nu1: int, multiplet: Pair) -> Exact:
    """Return eq:74 for the multiplet nu1 of (lambda,0) and any (m, n) of (sigma,sigma).

    In the paper's letters, m = I + (p - sigma)/2 and n = (p + sigma)/2 - I.
    """
    m, n = multiplet
    p = m + n
    total = ZERO
    for nu in range(max(sigma, nu1), min(lam, nu1 + p, lam + n) + 1):
        size = _factorials([lam + n - nu, nu], [nu - nu1, p - nu + nu1, nu - sigma, lam - nu])
        series = _hypergeometric(
            (nu - lam, m + nu1 - lam, 1 + sigma - n), (nu1 - lam, nu - lam - n)
        )
        total += phase(nu) * size * series
    top = [sigma - m, 2 * sigma - n + 1, lam - sigma, nu1 + p - sigma, 1 + sigma + m]
    bottom = [2 + lam + sigma, nu1, lam - nu1 - m, 1 + lam - nu1 + sigma - n, n]
    root = Exact.sqrt((2 * sigma + 2) * _factorials(top, bottom))
    return phase(lam) * _factorials([lam - nu1], [sigma]) * root * total


def nine_j_sum(
    coupling: Coupling, highest: Mapping[Entry, Exact], multiplet: Pair, entry: Entry
) -> Exact:
    """Return a reduced coefficient from those of the highest multiplet of c."""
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
    return front * total / element_from_highest(c, multiplet)
