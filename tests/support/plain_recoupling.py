"""Recoupling by its definition: scalar products of two highest-weight vectors, term by term.

It shares only the tables of reduced coefficients with the engine's route.
"""

from collections import defaultdict
from functools import cache

from helpers import vectors

from su3cg import Exact, Multiplet
from su3cg.engine.su2 import nine_j, six_j


@cache
def blocks(a, b, c, convention):
    return vectors(a, b, c, convention=convention)


def spins(*multiplets):
    return [int(2 * multiplet.I) for multiplet in multiplets]


def tops(a, b, total, convention):
    highest = Multiplet(total, sum(total), total[1] / 2)
    return {rho: x for (c, rho), x in blocks(a, b, total, convention).items() if c == highest}


def below(a, b, multiplet, convention):
    return {
        rho: x
        for (c, rho), x in blocks(a, b, multiplet.irrep, convention).items()
        if c == multiplet
    }


def three_fold(a, b, ab, c, total, convention, last_first=False):
    """By copy numbers, multiplets of the three factors, and intermediate multiplet."""
    found = defaultdict(lambda: defaultdict(dict))
    outers = tops(c, ab, total, convention) if last_first else tops(ab, c, total, convention)
    for outer, top in outers.items():
        for pair, first in top.items():
            middle, z = pair[::-1] if last_first else pair
            for inner, block in below(a, b, middle, convention).items():
                for (x, y), second in block.items():
                    found[inner, outer][x, y, z][middle] = first * second
    return found


def three(kind, a, b, c, ab, other, total, convention):
    lefts, j = three_fold(a, b, ab, c, total, convention), total[1]
    if kind == "u":
        rights = three_fold(b, c, other, a, total, convention, last_first=True)
    else:
        rights = three_fold(a, c, other, b, total, convention)

    def terms(left, right):
        for (x, y, z), middles in left.items():
            for second, v in right.get((y, z, x) if kind == "u" else (x, z, y), {}).items():
                for first, u in middles.items():
                    j_a, j_b, j_c, i, k = spins(x, y, z, first, second)
                    if kind == "u":
                        turns, symbol = j_a + j_b + j_c + j, six_j(j_a, j_b, i, j_c, j, k)
                    else:
                        turns, symbol = j_b + j_c + i + k, six_j(j_b, j_a, i, j_c, j, k)
                    yield (-1) ** (turns // 2) * Exact.sqrt((i + 1) * (k + 1)) * symbol * u * v

    return {r + s: sum(terms(lefts[r], rights[s])) for r in lefts for s in rights}


def four_fold(a, b, c, d, ab, cd, total, convention):
    found = defaultdict(lambda: defaultdict(dict))
    for outer, top in tops(ab, cd, total, convention).items():
        for (first, second), value in top.items():
            for r, one in below(a, b, first, convention).items():
                for s, two in below(c, d, second, convention).items():
                    for x, u in one.items():
                        for y, v in two.items():
                            found[r, s, outer][x + y][first, second] = value * u * v
    return found


def nine(a, b, c, d, ab, cd, ac, bd, total, convention):
    lefts = four_fold(a, b, c, d, ab, cd, total, convention)
    rights = four_fold(a, c, b, d, ac, bd, total, convention)

    def terms(left, right):
        for (w, x, y, z), middles in left.items():
            for columns, v in right.get((w, y, x, z), {}).items():
                for rows, u in middles.items():
                    i, k, m, n = spins(*rows, *columns)
                    size = Exact.sqrt((i + 1) * (k + 1) * (m + 1) * (n + 1))
                    symbol = nine_j((*spins(w, x), i), (*spins(y, z), k), (m, n, total[1]))
                    yield size * symbol * u * v

    return {r + s: sum(terms(lefts[r], rights[s])) for r in lefts for s in rights}
