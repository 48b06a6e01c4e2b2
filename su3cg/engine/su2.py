"""SU(2) coefficients by Racah's sums. Phases are Condon-Shortley's, and spins doubled.

Compiled twin: su2.hpp
"""

from __future__ import annotations

from math import comb, factorial, perm, prod

from su3cg.caching import memoised
from su3cg.exact import ZERO, Exact, phase, signed_root


def triangle(j_a: int, j_b: int, j_c: int) -> tuple[int, int, int]:
    """Return (alpha, beta, gamma). The spins couple if none is negative; S is their sum."""
    return (j_b + j_c - j_a) // 2, (j_a + j_c - j_b) // 2, (j_a + j_b - j_c) // 2


@memoised
def inverse_delta(j_a: int, j_b: int, j_c: int) -> int:
    """Return (S+1)! / (alpha! beta! gamma!), which is an integer."""
    least, middle, most = sorted(triangle(j_a, j_b, j_c))
    return perm(least + middle + most + 1, least + middle + 1) // (
        factorial(least) * factorial(middle)
    )


def couples(j1: int, j2: int, j3: int) -> bool:
    """Return whether three spins obey the triangle rule."""
    return (j1 + j2 + j3) % 2 == 0 and abs(j1 - j2) <= j3 <= j1 + j2


def coupled_spins(j1: int, j2: int) -> range:
    """Return each spin to which two spins couple."""
    return range(abs(j1 - j2), j1 + j2 + 1, 2)


def projections(j: int) -> range:
    """Return each m of a spin, from the lowest."""
    return range(-j, j + 1, 2)


@memoised
def clebsch(j1: int, m1: int, j2: int, m2: int, j3: int, m3: int) -> Exact:
    """Return <j1 m1; j2 m2 | j3 m3>."""
    pairs = (j1, m1), (j2, m2), (j3, m3)
    if m1 + m2 != m3 or not couples(j1, j2, j3) or any(abs(m) > j or (j + m) % 2 for j, m in pairs):
        return ZERO
    return signed_root(*clebsch_square(j1, m1, j2, m2, j3))


def clebsch_sum(j1: int, m1: int, j2: int, m2: int, j3: int) -> int:
    """Return an allowed coefficient without its root, which leaves an integer."""
    alpha, beta, gamma = triangle(j1, j2, j3)
    down, up = (j1 - m1) // 2, (j2 + m2) // 2
    total = 0
    for z in range(max(0, down - beta, up - alpha), min(gamma, down, up) + 1):
        term = comb(gamma, z) * comb(beta, down - z) * comb(alpha, up - z)
        total += -term if z & 1 else term
    return total


@memoised
def clebsch_sums(j1: int, j2: int, j3: int, m3: int) -> tuple[int, tuple[int, ...]]:
    """Return the highest m1 that is allowed, and `clebsch_sum` for it and for each lower one.

    The recurrence says that the coupled state is an eigenvector of the total spin's square.
    """
    highest, lowest = min(j1, m3 + j2), max(-j1, m3 - j2)
    casimirs = j3 * (j3 + 2) - j1 * (j1 + 2) - j2 * (j2 + 2)
    row = [0, clebsch_sum(j1, highest, j2, m3 - highest, j3)]
    for m1 in range(highest, lowest, -2):
        m2 = m3 - m1
        total = (casimirs - 2 * m1 * m2) * row[-1] - (j1 + m1 + 2) * (j2 - m2 + 2) * row[-2]
        row.append(total // ((j1 - m1 + 2) * (j2 + m2 + 2)))
    return highest, tuple(row[1:])


def clebsch_square(j1: int, m1: int, j2: int, m2: int, j3: int) -> tuple[int, int]:
    """Return the signed numerator and the denominator of the square of an allowed coefficient."""
    total, gamma = clebsch_sum(j1, m1, j2, m2, j3), (j1 + j2 - j3) // 2
    top = total * abs(total) * comb(j1, gamma) * comb(j2, gamma)
    bottom = comb(j3 + gamma + 1, gamma) * comb(j3, (j3 + m1 + m2) // 2)
    return top, bottom * comb(j1, (j1 - m1) // 2) * comb(j2, (j2 + m2) // 2)


@memoised
def racah_sum(j1: int, j2: int, j3: int, j4: int, j5: int, j6: int) -> int:
    """Return the 6j symbol without the roots of its four triangle factors, as an integer."""
    triads = [s // 2 for s in (j1 + j2 + j3, j1 + j5 + j6, j4 + j2 + j6, j4 + j5 + j3)]
    quads = [s // 2 for s in (j1 + j2 + j4 + j5, j2 + j3 + j5 + j6, j3 + j1 + j6 + j4)]
    return sum(
        phase(z)
        * factorial(z + 1)
        // prod(map(factorial, [z - t for t in triads] + [s - z for s in quads]))
        for z in range(max(triads), min(quads) + 1)
    )


@memoised
def six_j(j1: int, j2: int, j3: int, j4: int, j5: int, j6: int) -> Exact:
    """Return the 6j symbol {j1 j2 j3; j4 j5 j6}."""
    triads = (j1, j2, j3), (j1, j5, j6), (j4, j2, j6), (j4, j5, j3)
    if not all(couples(*triad) for triad in triads):
        return ZERO
    total = racah_sum(j1, j2, j3, j4, j5, j6)
    return signed_root(total * abs(total), prod(inverse_delta(*triad) for triad in triads))


Spins = tuple[int, int, int]


def nine_j(top: Spins, middle: Spins, bottom: Spins) -> Exact:
    """Return the 9j symbol, as a sum over products of three 6j symbols."""
    (a, b, c), (d, e, f), (g, h, i) = top, middle, bottom
    total = ZERO
    for x in coupled_spins(a, i):
        if couples(b, f, x) and couples(d, h, x):
            term = six_j(a, b, c, f, i, x) * six_j(d, e, f, b, x, h) * six_j(g, h, i, x, a, d)
            total += phase(x) * (x + 1) * term
    return total
