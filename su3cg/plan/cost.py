"""Rough sizes and times, found at once for any labels. They steer limits, progress and workers.

Times are seconds on one core of the machine in docs/performance.md. `make bench ARGS=estimates`
holds them against the clock. No value depends on them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import starmap
from math import inf, prod

from su3cg.engine.blocks import Entry, spin
from su3cg.engine.series import Coupling, Pair, Window, count_irreps, coupling_at, dimension, strips
from su3cg.engine.so3.content import bands

PER_STATE, PER_ELEMENT, PER_RECORD = 4e-5, 8e-7, 1.5e-5
"""The action of a generator on a state; an element of a coupling matrix; a row that is a list."""
PER_LABELS, PER_LINE, PER_CACHED_BYTE = 2e-7, 3e-7, 1e-7
"""A row of a table as columns; a row as text; checking the cache."""

_STRIPS, _PER_STRIP = 16, 6
"""How finely a product is sampled."""


def _multiplets(irrep: Pair) -> int:
    return (irrep[0] + 1) * (irrep[1] + 1)


def pairs(a: Pair, b: Pair) -> int:
    return _multiplets(a) * _multiplets(b)


def _stride(a: Pair, b: Pair) -> int:
    """Huge products are thinned out. It is odd, since some products have only every second p_c."""
    return 1 + 2 * (min(sum(a), sum(b)) // 20_000)


def couplings(a: Pair, b: Pair) -> int:
    """The number of distinct irreps in the product; exact for labels below 10,000."""
    return count_irreps(a, b, _stride(a, b))


def spread(count: int, most: int) -> list[int]:
    """At most so many positions below `count`, evenly."""
    taken = min(count, most)
    return [(2 * i + 1) * count // (2 * taken) for i in range(taken)]


def sample(a: Pair, b: Pair, window: Window | None = None) -> Iterator[tuple[Coupling, float]]:
    """Couplings spread evenly over the product, each with the number that it stands for."""
    stride = 1 if window else _stride(a, b)
    every = list(strips(a, b, window, stride))
    chosen = [every[i] for i in spread(len(every), _STRIPS)]
    for p_c, depths in chosen:
        places = spread(len(depths), _PER_STRIP)
        for i in places:
            yield (
                coupling_at(a, b, p_c, depths[i]),
                stride * len(every) / len(chosen) * len(depths) / len(places),
            )


@lru_cache(maxsize=1024)
def _usual_block(a: Pair, b: Pair) -> float:
    on_a_level = pairs(a, b) / (max(sum(a), sum(b)) + 1)
    return max(1.0, min(dimension(a) * 0.35, dimension(b) * 0.35, on_a_level * 0.6))


def copy_rows(coupling: Coupling) -> float:
    """The three irreps play the same part, and the most constrained view is the best."""
    a, b, c = coupling
    return min(_multiplets(x) * _usual_block(y, z) for x, y, z in ((c, a, b), (a, b, c), (b, a, c)))


def block_rows(coupling: Coupling, multiplet: Pair) -> float:
    """Blocks are small near the highest and the lowest level of the product."""
    level = coupling.depth + sum(multiplet)
    edge = min(level, sum(coupling.a) + sum(coupling.b) - level)
    most = min(map(_multiplets, coupling[:2])) * (spin(coupling.c, multiplet) + 1)
    return min(copy_rows(coupling) / _multiplets(coupling.c), (edge + 2) ** 3 / 6, most)


@lru_cache(maxsize=1 << 14)
def seed_rows(coupling: Coupling) -> float:
    return block_rows(coupling, (0, 0))


def states_per_row(coupling: Coupling) -> float:
    """How many full coefficients a reduced one usually stands for."""
    least, middle, _ = sorted(map(sum, coupling))
    return (least / 2 + 1) * (middle / 2 + 1) * 0.8 + 0.2


@lru_cache(maxsize=1 << 14)
def digits(coupling: Coupling) -> float:
    """The usual length of n/d in a coefficient."""
    least, _, most = sorted(map(sum, coupling))
    return 3 + (0.75 + 0.35 * coupling.multiplicity) * least * (1 + most / (most + 100))


def slowdown(length: float) -> float:
    """Of arithmetic on numbers with this many digits."""
    return 1 + length / 60 + (length / 500) ** 2


def _weights(coupling: Coupling) -> float:
    """The same for the plain route, whose weights are factorials of the labels."""
    return slowdown(digits(coupling) / 4 + 2 * coupling.span)


@lru_cache(maxsize=1 << 14)
def seeds(coupling: Coupling) -> float:
    copies = coupling.multiplicity
    return 1e-4 + seed_rows(coupling) * (5e-6 + 3e-7 * copies + 1e-8 * copies**2) * _weights(
        coupling
    )


def path(coupling: Coupling, multiplet: Pair, entry: Entry | None) -> float:
    """Lowering one copy to a block, or to one entry of it."""
    (m, n), steps = multiplet, sum(multiplet)
    block = max(block_rows(coupling, x) for x in (multiplet, (m // 2, n // 2)))
    if entry is None:
        return (steps + 1) * (block * 1e-6 + 1e-5) * slowdown(
            digits(coupling)
        ) + block * 3e-6 * _weights(coupling)
    box = (entry[0] + 1) * (entry[1] + 1) * (entry[2] + 1) * (entry[3] + 1)
    return (min(box, steps * block) * 1e-6 + (steps + 1) * 1e-5) * slowdown(digits(coupling))


def table(coupling: Coupling, rows: float) -> float:
    length = 1.5 * digits(coupling) + 2 * coupling.span
    return (sum(coupling.c) + 2) * 4e-4 + rows * 1.3e-6 * slowdown(length)


def decimal(digits: int | None) -> float:
    """Writing one value as a double, or with so many digits."""
    if digits is None:
        return 3e-7
    return 2e-6 if digits < 15 else 5e-6 + 2e-7 * digits


def for_people(length: float) -> float:
    """Simplifying one value of so many digits, and laying it out."""
    return 1e-5 * slowdown(length)


def verification(seconds_of_table: float, in_so3: bool) -> float:
    return seconds_of_table * (25 if in_so3 else 30)


def permutation(irrep: Pair, states: int) -> float:
    """Of one state, which shares its weight with so many."""
    return states * sum(irrep) * (3e-6 + 2e-11 * sum(irrep) ** 2)


def weyl_sum(coupling: Coupling, terms: int, each: float) -> float:
    """Of coefficients that would each take so long alone, but share their seed."""
    return each + terms * (1e-4 + max(0, each - seeds(coupling)) / 2)


def nine_j_sum(coupling: Coupling) -> float:
    return seeds(coupling) + seed_rows(coupling) * 3e-5 * _weights(coupling)


def symmetry(coupling: Coupling, lowered: bool) -> float:
    """The exchange matrix, or with lowering that of conjugation."""
    copies = coupling.multiplicity
    return seeds(coupling) * (2 + 3 * copies) + lowered * copies * path(coupling, coupling.c, None)


def derivation(small: Pair, highest_weight: bool) -> float:
    """The formulas for every irrep of (p,q) ⊗ small."""
    growth = (1 + min(small)) ** 2 * sum(small)
    return dimension(small) ** 2 * growth * (3e-4 if highest_weight else 3e-3 * sum(small))


def closed_sum(coupling: Coupling) -> float:
    size = min(sum(coupling.a), sum(coupling.b))
    return 4e-5 + size * 1e-6 + size * size * 2e-8


def long_row(length: float) -> float:
    """Lowest terms and text for a fraction of so many digits, in Python integers."""
    return 3e-6 * (1 + length / 80 + (length / 500) ** 2)


def _so3_multiplets(irrep: Pair, L: int | None) -> float:
    return _multiplets(irrep) / 2 + 0.5 if L is None else len(bands(irrep, L))


def _so3_digits(irrep: Pair) -> float:
    return 1 + 0.3 * sum(irrep) + 0.012 * min(irrep) ** 2 * float(sum(irrep) ** 0.7)


def _heads(irrep: Pair, L: int | None) -> float:
    size, count = sum(irrep), min(irrep) / 2 + 1
    moments = count * (irrep[1] / 2 + 1) * size**2 * 1e-7 * slowdown(size)
    return moments + _so3_multiplets(irrep, L) * count * (size + count) * 1.5e-7 * slowdown(
        _so3_digits(irrep)
    )


def so3(
    coupling: Coupling, momenta: Sequence[int | None], copies: int
) -> tuple[float, float, float]:
    """Rows, digits in a row, and seconds; for each irrep's one L, or None for all."""
    counts = list(map(_so3_multiplets, coupling, momenta))
    least, _, most = sorted(map(sum, coupling))
    coupled = 1.0 if momenta[0] is not None else min(0.75, (1.2 * least + 1) / (0.9 * most + 1))
    made, length = (
        copies * prod(counts) * coupled,
        digits(coupling) + 2 * sum(map(_so3_digits, coupling)),
    )
    reach = min(map(sum, coupling[:2])) + 1
    projected = copies * counts[0] * counts[1] * reach * min(coupling.depth + 1, reach) / 2
    projected *= coupling.c[1] / 2 + 1 if momenta[2] is None else counts[2]
    terms = projected * ((least + 1) / reach) ** 0.25 + made * (least + min(coupling.c))
    levels = sum(
        min(coupling.depth + 1, p + 1) * min(coupling.depth + 1, q + 1) * (q + 2) * n
        for (p, q), n in zip(coupling[:2], counts, strict=False)
    )
    seconds = seeds(coupling) + sum(starmap(_heads, {*zip(coupling, momenta, strict=True)})) + 2e-3
    seconds += made * long_row(length) + (terms + levels) * 2e-7 * slowdown(length / 4)
    triples = prod(min(n, sum(x) + 1) for x, n in zip(coupling, counts, strict=True)) * coupled
    with_su2 = triples * (least + 1) + seed_rows(coupling) * (coupling.c[1] + 2) * (least + 2) / 3
    seconds += with_su2 * 2e-6 * slowdown(3 * least)
    rows = copies if momenta[0] is not None else made if momenta[2] is None else made / counts[2]
    return rows, length, seconds


def transformation(irrep: Pair, L: int | None, columns: int) -> tuple[float, float]:
    """Seconds and bytes of the brackets for so many SO(3) states."""
    length, elements = 2 * _so3_digits(irrep) + sum(irrep), dimension(irrep) * columns / 2
    held = dimension(irrep) * _so3_multiplets(irrep, L)
    seconds = _heads(irrep, L) + dimension(irrep) * 1e-4 + (elements + held / 5) * long_row(length)
    return seconds, (elements + held / 2) * (150 + length)


def listing(
    factors: Sequence[Pair], total: Pair | None, starred: Sequence[tuple[Pair, Pair]]
) -> float:
    """A lower bound for symbols with stars, which needs no list of them.

    `starred` has the two factors of each intermediate irrep that is a star.
    """
    *others, largest = sorted(factors, key=sum)
    reach = sum(map(sum, factors))
    totals = (
        min(reach**2 / 3 + 1, prod(couplings(largest, x) for x in others)) if total is None else 1
    )
    most = (
        inf
        if total is None or len(factors) > 3
        else max(couplings(total, x[::-1]) for x in factors)
    )
    return totals * prod(min(most, couplings(*pair)) for pair in starred) * 1e-5


def recoupling(
    sides: Sequence[Sequence[Sequence[Coupling]]], ways: Sequence[int], lines: Sequence[float]
) -> tuple[float, float, float]:
    """Rows, their digits and seconds. For each scheme: the couplings of some of its ways to the
    total, the number of those ways, and the number of its choices of copies.
    """
    every = [coupling for side in sides for way in side for coupling in way]
    rows, length = lines[0] * lines[1], 2 * sum(map(digits, every)) / len(every)
    each = [sum(seeds(x) for way in side for x in way) / len(side) for side in sides]
    block = sum(map(seed_rows, every)) / len(every)
    step = 1e-7 * slowdown(length)
    seconds = 3 * (each[0] * ways[0] + each[1] * ways[1]) + rows * (
        long_row(length) + 3 * block * step
    )
    if len(sides[0][0]) == 3:
        count, per_middle = _middles(*(side[len(side) // 2] for side in sides))
        shared = (ways[0] * ways[1]) ** 0.6  # blocks have most of their couplings in common
        seconds += shared * per_middle + 4 * rows * count * step
    return rows, rows * length, seconds


def _middles(left: Sequence[Coupling], right: Sequence[Coupling]) -> tuple[float, float]:
    """Of a nine-irrep symbol: how many irreps abc it sums over, and the seconds for them."""
    (_, b, ab), (c, d, _), (_, _, total) = left
    ac, count, seconds = right[0].c, 0.0, 0.0
    products = (ab, c), (ac, b), (total, d[::-1])
    for (_, _, abc), share in sample(*min(products, key=lambda pair: couplings(*pair))):
        three = Coupling(ab, c, abc), Coupling(ac, b, abc), Coupling(abc, d, total)
        if all(x.multiplicity for x in three):
            count, seconds = count + share, seconds + share * sum(map(seeds, three))
    return count, seconds
