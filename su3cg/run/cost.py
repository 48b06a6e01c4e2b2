"""Rough sizes and times, found at once for any labels. They steer limits, progress and workers.

Times are seconds on one core of the machine in docs/performance.md, and only orders of magnitude.
No value depends on them.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product

from su3cg.engine.blocks import Entry, multiplets, spin
from su3cg.engine.series import Coupling, Pair, dimension, series

_SAMPLE = 24
"""A product is sampled on a grid with about this many irreps to a side."""


def _multiplets(irrep: Pair) -> int:
    return (irrep[0] + 1) * (irrep[1] + 1)


def pairs(a: Pair, b: Pair) -> int:
    return _multiplets(a) * _multiplets(b)


def couplings(a: Pair, b: Pair) -> int:
    """At most this many irreps in the product: the distinct weights of either factor."""
    return min((p + q + 1) * (p + q + 2) // 2 + p * q for p, q in (a, b))


def sample(a: Pair, b: Pair) -> Iterator[tuple[Coupling, float]]:
    """Couplings spread evenly over the product, each with the number that it stands for."""
    reach = min(sum(a), sum(b))
    if reach <= _SAMPLE // 2:
        yield from ((coupling, 1.0) for coupling in series(a, b))
        return
    stride = 2 * reach // _SAMPLE + 1
    for depth in range(stride // 2, 2 * reach + 1, stride):
        for grade in range(stride // 2, 2 * reach + 1, stride):
            c = a[0] + b[0] - 2 * depth + grade, a[1] + b[1] + depth - 2 * grade
            if min(c) >= 0 and Coupling(a, b, c).multiplicity:
                yield Coupling(a, b, c), stride**2


def typical_block(a: Pair, b: Pair) -> float:
    """The usual number of entries in a block."""
    on_a_level = pairs(a, b) / (max(sum(a), sum(b)) + 1)
    return max(1.0, min(dimension(a) * 0.35, dimension(b) * 0.35, on_a_level * 0.6))


def copy_rows(coupling: Coupling) -> float:
    return _multiplets(coupling.c) * typical_block(coupling.a, coupling.b)


def counted_rows(found: Sequence[Coupling], multiplet: Pair | None, full: bool) -> int:
    """The exact number of rows, zeros included, of these couplings of one product."""
    a, b, _ = found[0]
    sizes: Counter[Pair] = Counter()
    for of_a, of_b in product(multiplets(a), multiplets(b)):
        j_a, j_b, level = spin(a, of_a), spin(b, of_b), sum(of_a + of_b)
        for gamma in range(min(j_a, j_b) + 1):
            states = (j_a + 1) * (j_b + 1) - gamma * (gamma + 1)
            sizes[level, j_a + j_b - 2 * gamma] += states if full else 1
    return sum(
        x.multiplicity
        * sum(
            sizes[x.depth + sum(of_c), spin(x.c, of_c)]
            for of_c in ([multiplet] if multiplet else multiplets(x.c))
        )
        for x in found
    )


def states_per_row(a: Pair, b: Pair) -> float:
    """How many full coefficients a reduced one usually stands for."""
    return (sum(a) / 2 + 1) * (sum(b) / 2 + 1) * 0.6 + 0.4


def digits(a: Pair, b: Pair) -> float:
    """The usual length of n/d in a coefficient."""
    small, large = sorted((sum(a), sum(b)))
    return 3 + (0.7 + 0.25 * min(*a, *b)) * small * (1 + large / (large + 100))


def _slowdown(a: Pair, b: Pair) -> float:
    length = digits(a, b)
    return 1 + length / 60 + (length / 300) ** 2


def seed_rows(coupling: Coupling) -> float:
    return min(typical_block(coupling.a, coupling.b), (coupling.depth + 2) ** 3 / 6)


def seeds(coupling: Coupling) -> float:
    (a, b, _), rows, copies = coupling, seed_rows(coupling), coupling.multiplicity
    return 5e-5 + rows * (4e-6 + 5e-7 * copies + 1e-8 * copies**2) * _slowdown(a, b)


def path(coupling: Coupling, multiplet: Pair, entry: Entry | None) -> float:
    """Lowering one copy to a block, or to one entry of it."""
    a, b, _ = coupling
    steps, block = sum(multiplet), typical_block(a, b)
    if entry is None:
        return (steps + 1) * (block * 2e-6 + 1e-5) * _slowdown(a, b)
    box = (entry[0] + 1) * (entry[1] + 1) * (entry[2] + 1) * (entry[3] + 1)
    spins = min(spin(a, entry[:2]), spin(b, entry[2:])) + 1
    return (min(box, steps * block, box * spins) * 1e-6 + (steps + 1) * 1e-5) * _slowdown(a, b)


def table(a: Pair, b: Pair, rows: float) -> float:
    return rows * 8e-7 * _slowdown(a, b)


def closed_sum(coupling: Coupling) -> float:
    size = min(sum(coupling.a), sum(coupling.b))
    return 4e-5 + size * 1e-6 + size * size * 2e-8
