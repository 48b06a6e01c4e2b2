"""Values that come from elsewhere: two tables of the paper, characters, and sums of generators."""

from collections import Counter
from functools import reduce

import numpy as np

import su3cg


def octet_table(s):
    """{(rho, nu1_a, 2 I_a, nu1_b, 2 I_b): (sign, numerator, denominator of the square)}"""
    return {
        (1, 1, 2, 2 * s, s): (1, 1, 4),
        (1, 1, 0, 2 * s, s): (1, 3 * s, 4 * (s + 2)),
        (1, 2, 1, 2 * s - 1, s + 1): (1, s + 2, 2 * (s + 1) * (s + 2)),
        (1, 2, 1, 2 * s - 1, s - 1): (-1, 2 * s + 1, 2 * (s + 1) * (s + 2)),
        (2, 1, 2, 2 * s, s): (-1, 3 * (2 * s + 1), 4 * (2 * s + 3)),
        (2, 1, 0, 2 * s, s): (1, s * (2 * s + 1), 4 * (s + 2) * (2 * s + 3)),
        (2, 2, 1, 2 * s - 1, s + 1): (1, 3 * (2 * s + 1), 2 * (s + 1) * (2 * s + 3)),
        (2, 2, 1, 2 * s - 1, s - 1): (1, 3, 2 * (s + 1) * (s + 2) * (2 * s + 3)),
    }


def sextet_table(p, q):
    """{(p_c, q_c, nu1_a, 2 I_a, nu1_b): (sign, numerator, denominator of the square)}"""
    t = p + q
    return {
        (p + 2, q, t, q, 2): (1, 1, 1),
        (p, q + 1, t, q, 1): (1, p, p + 2),
        (p, q + 1, t - 1, q + 1, 2): (-1, 2, p + 2),
        (p - 2, q + 2, t, q, 0): (1, p - 1, p + 1),
        (p - 2, q + 2, t - 1, q + 1, 1): (-1, 2 * (p - 1), p * (p + 1)),
        (p - 2, q + 2, t - 2, q + 2, 2): (1, 2, p * (p + 1)),
        (p + 1, q - 1, t, q, 1): (1, t + 1, t + 3),
        (p + 1, q - 1, t - 1, q - 1, 2): (1, 2, t + 3),
        (p - 1, q, t, q, 0): (1, p * (t + 1), (p + 1) * (t + 2)),
        (p - 1, q, t - 1, q + 1, 1): (-1, q * (t + 1), (q + 1) * (p + 1) * (t + 2)),
        (p - 1, q, t - 1, q - 1, 1): (1, p * (q + 2), (q + 1) * (p + 1) * (t + 2)),
        (p - 1, q, t - 2, q, 2): (-1, 2, (p + 1) * (t + 2)),
        (p, q - 2, t, q, 0): (1, t, t + 2),
        (p, q - 2, t - 1, q - 1, 1): (1, 2 * t, (t + 1) * (t + 2)),
        (p, q - 2, t - 2, q - 2, 2): (1, 2, (t + 1) * (t + 2)),
    }


def weights(irrep):
    return [(s.nu1 - s.nu2, s.nu2 - s.nu3) for s in su3cg.states(irrep, full=True)]


def character(counts):
    total = Counter()
    for irrep, count in counts:
        for weight in weights(irrep):
            total[weight] += count
    return +total


def total_generator(factors, i, k):
    parts = [su3cg.generator(factor, i, k).to_numpy() for factor in factors]
    return sum(
        reduce(np.kron, [part if n == which else np.eye(len(part)) for n, part in enumerate(parts)])
        for which in range(len(parts))
    )
