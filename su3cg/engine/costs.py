"""Rough sizes and times, found at once for any labels. They steer limits, progress and workers.

Times are seconds on one core of the machine in docs/performance.md. `make bench ARGS=estimates`
holds them against the clock. No value depends on them.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from su3cg.caching import LARGEST_ENTRY, memoised_lookup
from su3cg.engine.canonical.blocks import spin
from su3cg.engine.series import Coupling, Pair, Window, count_irreps, coupling_at, dimension, strips

PER_RECORD = 1.5e-5
"""The seconds to write a row that is a list of cells."""

_STRIPS, _PER_STRIP = 16, 6
"""A product is sampled in so many strips, and each strip in so many places."""


class Size(NamedTuple):
    """The estimated rows of some work, their digits, and what it takes to compute them."""

    rows: float
    digits: float  # all the digits of the exact column
    seconds: float
    memory: float = 0  # the most bytes that are held at once, apart from rows that a reader keeps

    @property
    def bytes(self) -> float:
        """The length of the rows as CSV."""
        return 60 * self.rows + self.digits


def total_size(parts: Iterable[tuple[Size, float]]) -> Size:
    """Return the size of parts that are done one after the other, each so many times."""
    rows = digits = seconds = memory = 0.0
    for size, times in parts:
        rows, digits = rows + times * size.rows, digits + times * size.digits
        seconds, memory = seconds + times * size.seconds, max(memory, size.memory)
    return Size(rows, digits, seconds, memory)


def multiplets(irrep: Pair) -> int:
    """Return the number of isospin multiplets of an irrep."""
    return (irrep[0] + 1) * (irrep[1] + 1)


def pairs(a: Pair, b: Pair) -> int:
    """Return the number of pairs of a multiplet of a and one of b."""
    return multiplets(a) * multiplets(b)


def _stride(a: Pair, b: Pair) -> int:
    """Return n if only each n-th p_c is looked at. It is odd, as some have only every second."""
    return 1 + 2 * (min(sum(a), sum(b)) // 20_000)


def couplings(a: Pair, b: Pair) -> int:
    """Return the number of distinct irreps in the product; exact for labels below 10,000."""
    return count_irreps(a, b, _stride(a, b))


def evenly_spaced(count: int, most: int) -> list[int]:
    """Return at most so many positions below `count`, spread evenly."""
    taken = min(count, most)
    return [(2 * i + 1) * count // (2 * taken) for i in range(taken)]


def sample(a: Pair, b: Pair, window: Window | None = None) -> Iterator[tuple[Coupling, float]]:
    """Yield couplings spread evenly over a product, each with the number that it stands for."""
    stride = 1 if window else _stride(a, b)
    every = list(strips(a, b, window, stride))
    chosen = [every[i] for i in evenly_spaced(len(every), _STRIPS)]
    for p_c, depths in chosen:
        places = evenly_spaced(len(depths), _PER_STRIP)
        for i in places:
            yield (
                coupling_at(a, b, p_c, depths[i]),
                stride * len(every) / len(chosen) * len(depths) / len(places),
            )


@memoised_lookup
def _usual_block(a: Pair, b: Pair) -> float:
    on_a_level = pairs(a, b) / (max(sum(a), sum(b)) + 1)
    return max(1.0, min(dimension(a) * 0.35, dimension(b) * 0.35, on_a_level * 0.6))


def copy_rows(coupling: Coupling) -> float:
    """Estimate the rows of one copy, from whichever of the three irreps constrains them most."""
    a, b, c = coupling
    return min(multiplets(x) * _usual_block(y, z) for x, y, z in ((c, a, b), (a, b, c), (b, a, c)))


def block_rows(coupling: Coupling, multiplet: Pair) -> float:
    """Estimate the rows of one block. Blocks are small near the highest and the lowest level."""
    level = coupling.depth + sum(multiplet)
    edge = min(level, sum(coupling.a) + sum(coupling.b) - level)
    most = min(map(multiplets, coupling[:2])) * (spin(coupling.c, multiplet) + 1)
    return min(copy_rows(coupling) / multiplets(coupling.c), (edge + 2) ** 3 / 6, most)


@memoised_lookup
def seed_rows(coupling: Coupling) -> float:
    return block_rows(coupling, (0, 0))


def states_per_row(coupling: Coupling) -> float:
    """Estimate how many full coefficients a reduced one usually stands for."""
    least, middle, _ = sorted(map(sum, coupling))
    return (least / 2 + 1) * (middle / 2 + 1) * 0.8 + 0.2


@memoised_lookup
def digits(coupling: Coupling) -> float:
    """Estimate the usual length of n/d in a coefficient."""
    least, _, most = sorted(map(sum, coupling))
    return 3 + (0.75 + 0.35 * coupling.multiplicity) * least * (1 + most / (most + 100))


def slowdown(length: float) -> float:
    """Estimate how much slower arithmetic is on numbers with this many digits."""
    return 1 + length / 60 + (length / 500) ** 2


def weight_slowdown(coupling: Coupling) -> float:
    """Return `slowdown` for the weights of a block, which are factorials of the labels."""
    return slowdown(digits(coupling) / 4 + 2 * coupling.span)


@memoised_lookup
def seeds(coupling: Coupling) -> float:
    """Estimate the time for the seeds of all copies."""
    copies = coupling.multiplicity
    each = 5e-7 + 4e-8 * copies + 1.5e-9 * copies**2
    norm = 3e-13 * min(sum(coupling.a), sum(coupling.b)) ** 2 * coupling.span
    return 5e-5 + seed_rows(coupling) * each * weight_slowdown(coupling) + norm


def seed_bytes(coupling: Coupling) -> float:
    """Estimate the memory for the seeds of all copies."""
    return seed_rows(coupling) * coupling.multiplicity * (50 + 0.3 * digits(coupling))


def entry_bytes(size: Size, copies: int) -> float:
    """Estimate the memory for writing a coupling to the cache, which takes each copy whole."""
    return 2 * min(LARGEST_ENTRY, (25 * size.rows + size.digits) / copies)


def rows_down_to(coupling: Coupling, multiplet: Pair) -> float:
    """Estimate the entries of all the blocks from the seed to one multiplet of c."""
    m, n = multiplet
    return (m + n + 1) * max(block_rows(coupling, x) for x in (multiplet, (m // 2, n // 2)))


def table(coupling: Coupling, rows: float) -> float:
    """Estimate the time to lower so many rows of a coupling."""
    return 1e-4 + rows * 2.5e-7 * slowdown(digits(coupling) + coupling.span)


def small_product(a: Pair, b: Pair) -> Size:
    """Estimate a whole table of small irreps, without going through its couplings."""
    least = min(dimension(x) ** 2 / multiplets(x) for x in (a, b))
    rows = pairs(a, b) * min(1 + 0.25 * pairs(a, b), 0.6 * least + 0.4)
    length = 3 + min(sum(a), sum(b))
    return Size(rows, rows * length, 2e-4 * min(map(dimension, (a, b))) + rows * 5e-7)


def long_row(length: float) -> float:
    """Estimate the time to bring a fraction of so many digits to lowest terms, from Python."""
    return 2e-6 * (1 + length / 100 + (length / 800) ** 2)
