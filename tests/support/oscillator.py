"""The paper's eq:fullsu3states as vectors in Fock space, built with SymPy and nothing of su3cg."""

from collections import defaultdict
from functools import cache

from sympy import Rational, expand, sqrt
from sympy.physics.wigner import clebsch_gordan


@cache
def fock(state, order=(3, 2, 1)):
    """{((n_11, n_12), (n_21, n_22), (n_31, n_32)): amplitude}, coupled in this order."""
    (p, _), *nu, spin = state
    first, second, third = (nu[i - 1] for i in order)
    spin, vector = Rational(spin), {}
    for up_1 in range(first + 1):
        for up_2 in range(second + 1):
            m_1, m_2 = up_1 - Rational(first, 2), up_2 - Rational(second, 2)
            m_3 = Rational(p, 2) - m_1 - m_2
            if abs(m_1 + m_2) <= spin and 2 * abs(m_3) <= third:
                up_3 = int(m_3 + Rational(third, 2))
                modes = (up_1, first - up_1), (up_2, second - up_2), (up_3, third - up_3)
                halves = [Rational(n, 2) for n in (first, second, third, p)]
                vector[tuple(modes[order.index(i)] for i in (1, 2, 3))] = clebsch_gordan(
                    halves[0], halves[1], spin, m_1, m_2, m_1 + m_2
                ) * clebsch_gordan(spin, halves[2], halves[3], m_1 + m_2, m_3, halves[3])
    return vector


def apply(i, k, vector):
    """C_ik = sum over alpha of a†_(i alpha) a_(k alpha)."""
    image = defaultdict(int)
    for modes, amplitude in vector.items():
        for alpha in 0, 1:
            counts = [list(mode) for mode in modes]
            factor = counts[k - 1][alpha]
            counts[k - 1][alpha] -= 1
            counts[i - 1][alpha] += 1
            if factor:
                image[tuple(map(tuple, counts))] += amplitude * sqrt(factor * counts[i - 1][alpha])
    return image


def permute(sigma, vector):
    """Mode i becomes mode sigma[i - 1]."""
    return {tuple(modes[sigma.index(i)] for i in (1, 2, 3)): x for modes, x in vector.items()}


def overlap(left, right):
    return expand(sum(value * right.get(key, 0) for key, value in left.items()))
