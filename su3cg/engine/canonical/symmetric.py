"""One coefficient without seeds, when a factor is (lambda,0) or (0,lambda).

For U(3) ⊃ U(2) with a symmetric factor, the reduced coefficient is a root of factorials times a
sum over the U(2) labels (s1, s2) between those of a and c. Apart from the factor s1 - s2 the
summand separates, so four single sums give it. docs/method.md has the formula.
"""

from __future__ import annotations

from math import gcd, perm

from su3cg.engine.canonical.blocks import Entry, allowed, spin
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.su2 import triangle
from su3cg.exact import ZERO, Exact, phase, signed_root


def coefficient(coupling: Coupling, multiplet: Pair, entry: Entry) -> Exact:
    """Return one reduced coefficient, with the sign that eq:phaseconvention gives it."""
    if not allowed(coupling, multiplet, entry):
        return ZERO
    total, divisor, top, bottom = _oriented(coupling, multiplet, entry)
    n_b = coupling.monomials.start
    sign = 1 if _oriented(coupling, (0, 0), (0, 0, coupling.depth - n_b, n_b))[0] > 0 else -1
    shared = gcd(total, divisor)
    total, divisor = total // shared, divisor // shared
    up, down = sign * total * abs(total), divisor * divisor
    # Sorted, the factorials pair off into short products.
    top += [0] * (len(bottom) - len(top))
    bottom += [0] * (len(top) - len(bottom))
    for above, below in zip(sorted(top), sorted(bottom), strict=True):
        if above > below:
            up *= perm(above, above - below)
        elif below > above:
            down *= perm(below, below - above)
    return signed_root(up, down)


_Sum = tuple[int, int, list[int], list[int]]
"""The number total / divisor * sqrt(factorials of top / factorials of bottom)."""


def _oriented(coupling: Coupling, multiplet: Pair, entry: Entry) -> _Sum:
    """Exchange and conjugation make b = (lambda,0). Each brings (-1)**gamma and a constant sign."""
    (a, b, c), of_a, of_b = coupling, entry[:2], entry[2:]
    gamma, flips = triangle(spin(a, of_a), spin(b, of_b), spin(c, multiplet))[2], 0
    if 0 not in b:
        a, b, of_a, of_b, flips = b, a, of_b, of_a, 1
    if b[1]:
        of_a, of_b, multiplet = [
            (q - n, p - m) for (p, q), (m, n) in ((a, of_a), (b, of_b), (c, multiplet))
        ]
        a, b, c, flips = a[::-1], b[::-1], c[::-1], flips + 1
    total, divisor, top, bottom = _sum(Coupling(a, b, c), of_a, b[0] - of_b[0], multiplet)
    return phase(flips * gamma) * total, divisor, top, bottom


def _sum(coupling: Coupling, of_a: Pair, nu1_b: int, of_c: Pair) -> _Sum:
    """Return the double sum, with the Gelfand-Tsetlin rows h, u of a and g, v of c; label i is less
    i.
    """
    (p_a, q_a), _, (p_c, q_c) = coupling
    k = coupling.grade
    h1, h2, h3 = p_a + q_a - 1, q_a - 2, -3
    g1, g2, g3 = p_c + q_c + k - 1, q_c + k - 2, k - 3
    u1, u2 = q_a + of_a[0] - 1, of_a[1] - 2
    v1, v2 = q_c + k + of_c[0] - 1, k + of_c[1] - 2
    s1, last1, s2, last2 = max(u1, g2 + 1), min(h1, v1), max(u2, g3 + 1), min(h2, v2)
    if s1 > last1 or s2 > last2:
        return 0, 1, [], []

    # Horner's rule on the ratio of successive terms; the moments carry the extra factor s.
    sum1, moment1, divisor1 = 1, last1, 1
    for s in range(last1 - 1, s1 - 1, -1):
        up = (s - h2) * (s - h3) * (s - h1) * (s - v2) * (v1 - s)
        divisor1 *= (g1 - s) * (s - g2) * (s - g3) * (s + 1 - u1) * (s + 1 - u2)
        sum1, moment1 = divisor1 + up * sum1, s * divisor1 + up * moment1
    sum2, moment2, divisor2 = 1, last2, 1
    for s in range(last2 - 1, s2 - 1, -1):
        up = (h3 - s) * (h1 - s) * (h2 - s) * (v1 - s) * (v2 - s)
        divisor2 *= (g1 - s) * (g2 - s) * (s - g3) * (u1 - s - 1) * (s + 1 - u2)
        sum2, moment2 = divisor2 + up * sum2, s * divisor2 + up * moment2

    first_top = [g1 - s1, s1 - h2 - 1, s1 - h3 - 1, s1 - v2 - 1]
    first_top += [g1 - s2, g2 - s2, s2 - h3 - 1, u1 - s2 - 1]
    first_bottom = [s1 - g2 - 1, s1 - g3 - 1, h1 - s1, v1 - s1, s1 - u1, s1 - u2]
    first_bottom += [s2 - g3 - 1, h1 - s2, h2 - s2, v1 - s2, v2 - s2, s2 - u2]
    top = [nu1_b, g1 - g2, g1 - g3, g2 - g3, u1 - u2, h1 - u1, h1 - u2, h2 - u2]
    top += [v1 - u1, v1 - u2, v2 - u2, h1 - g2 - 1, h1 - g3 - 1, h2 - g3 - 1]
    top += [v1 - g2 - 1, v1 - g3 - 1, v2 - g3 - 1]
    bottom = [g1 - g2 - 1, g1 - g3 - 1, g2 - g3 - 1, u1 - u2 - 1, u1 - h2 - 1, u1 - h3 - 1]
    bottom += [u2 - h3 - 1, u1 - v2 - 1, g1 - h1, g1 - h2, g1 - h3, g2 - h2, g2 - h3, g3 - h3]
    bottom += [g1 - v1, g1 - v2, g2 - v2]
    total = phase(s1 + s2 - u1 - u2 + of_a[1] + of_c[1]) * (moment1 * sum2 - sum1 * moment2)
    return total, divisor1 * divisor2, top + 2 * first_top, bottom + 2 * first_bottom
