"""`CopyBasis`: the copies of one coupling, in each of the four forms that U and Z need of them.

Many symbols share a coupling, so each form is made once. All of them are in the integer form of
`blocks`, with the x of a lowered block counted so that its scale is that of the seed over w_c.
"""

from __future__ import annotations

import re
from collections.abc import Container
from itertools import repeat
from math import gcd, lcm
from operator import floordiv, mul
from typing import Any, NamedTuple

from su3cg.engine.canonical.blocks import Entry, path_weight, weight
from su3cg.engine.canonical.lowering import lower_integers
from su3cg.engine.canonical.recursion import exchanged
from su3cg.engine.integers import Ratio, Vector, in_common_unit, invert_leading_rows
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.su2 import inverse_delta
from su3cg.memo import Memo

_EVERY_LINE = re.compile(rb"\n(\d+ \d+ \d+ \d+) (\S+)")
_HELD_LINES = re.compile(rb"\n0 0 (\d+ \d+) (\S+)"), re.compile(rb"\n(\d+ \d+) 0 0 (\S+)")
"""These find the lines of `blocks.seed_text` that have a, or b, at its highest weight."""
_INDICES: Memo[tuple[int, ...]] = Memo(lambda text: tuple(map(int, text.split())))

_Lowered = tuple[dict[Entry, int], int, int]
"""This is the x of a block, and the numerator and denominator of its unit."""

HeldBlock = tuple[list[tuple[Pair, int]], int]
"""This has x over `inverse_delta` for each multiplet of the free factor, and a denominator."""

Term = tuple[Entry, int]
"""This is a multiplet of each of two factors, and the doubled spin to which they are coupled."""


class SortedSeeds(NamedTuple):
    """These are the seeds over their triangle factors, sorted by the multiplet of a."""

    entries: dict[Pair, list[tuple[Pair, Vector]]]  # A multiplet of b has a number for each copy.
    top: int
    bottom: int


class Projection(NamedTuple):
    """This takes the scalar products with some blocks of one copy, in the unit top / bottom."""

    blocks: list[tuple[list[Term], Vector, int]]  # A block's numbers have a factor in common.
    top: int
    bottom: int


class Coordinates(NamedTuple):
    """A vector's components on these multiplets give its coordinate along each copy."""

    multiplets: tuple[Pair, ...]
    rows: list[tuple[Vector, int, int]]  # Each has the numerator and denominator of its unit.


class CopyBasis:
    """These are highest-weight vectors of a coupling, one for each copy, as the seeds' text.

    By default they are orthogonal, and each scale is one over its vector's square. Otherwise
    `bits` are upper bounds on log2 of the squares of the vectors and of their dual vectors.
    """

    def __init__(
        self, coupling: Coupling, texts: list[bytes], bits: tuple[int, int] | None = None
    ) -> None:
        self.coupling, self.count, self._texts = coupling, len(texts), texts
        self.scales: list[Ratio] = []
        logarithms = []
        for text in texts:
            above, below, _ = text.split(None, 2)
            top, bottom = int(above, 16), int(below, 16)
            self.scales.append((top, bottom))
            logarithms.append(top.bit_length() - bottom.bit_length())
        self.square_bits, self.dual_bits = bits or (1 - min(logarithms), 1 + max(logarithms))
        self._lowered: list[dict[Pair, _Lowered]] = []
        self._held: tuple[dict[Pair, list[HeldBlock]], ...] = {}, {}
        self._projections: dict[tuple[Pair, ...], list[Projection]] = {}
        self._coordinates: list[Coordinates | None] = [None, None]
        self._swapped: CopyBasis | None = None
        self._sorted: SortedSeeds | None = None

    def swapped(self) -> CopyBasis:
        """Return the same vectors with their factors exchanged: a basis for b ⊗ a."""
        if self._swapped is None:
            bits = self.square_bits, self.dual_bits
            self._swapped = _Swapped(self.coupling.swapped, self._texts, bits)
        return self._swapped

    def _seeds(self) -> list[dict[Entry, int]]:
        """Return the x of each seed."""
        return self._read(_EVERY_LINE)

    def held_seeds(self, held: int) -> list[dict[Pair, int]]:
        """Return each seed's x with factor 0 or 1 at its highest weight, by the other multiplet."""
        return self._read(_HELD_LINES[held])

    def _read(self, lines: re.Pattern[bytes]) -> list[dict[Any, int]]:
        return [{_INDICES[key]: int(x, 16) for key, x in lines.findall(t)} for t in self._texts]

    def _lower(self, multiplet: Pair) -> list[_Lowered]:
        """Return each copy's block for a multiplet of c, from the nearest that is known."""
        if not self._lowered:
            self._lowered = [{(0, 0): (seed, 1, 1)} for seed in self._seeds()]
        coupling, found = self.coupling, []
        start, path = _path(self._lowered[0], multiplet)
        for blocks in self._lowered:
            x, top, bottom = blocks[start]
            for (m, n), along_m in path:
                j_c = coupling.c[1] + m - n + (-1 if along_m else 1)
                x, up, down = lower_integers(coupling, x, j_c, along_m, None)
                top, bottom = top * up, bottom * down
                blocks[m, n] = x, top, bottom
            found.append((x, top, bottom))
        return found

    def held_blocks(self, held: int, multiplet: Pair) -> list[HeldBlock]:
        """Return each copy's block with factor 0 or 1 at its highest weight."""
        known = self._held[held]
        if (found := known.get(multiplet)) is not None:
            return found
        coupling = self.coupling
        j_held, free, q_c = coupling[held][1], coupling[1 - held], coupling[2][1]
        if not known:
            known[0, 0] = [
                _held_block(seed, [inverse_delta(j_held, free[1] + m - n, q_c) for m, n in seed], 1)
                for seed in self.held_seeds(held)
            ]
        start, path = _path(known, multiplet)
        found = known[start]
        for (m, n), along_m in path:
            found = known[m, n] = [
                _lower_held(block, held, j_held, free, q_c + m - n, along_m) for block in found
            ]
        return found

    def sorted_seeds(self) -> SortedSeeds:
        """Return the seeds as the outer coupling of the first scheme needs them."""
        if self._sorted is None:
            (_, q_a), (_, q_b), (_, j_c) = self.coupling
            seeds = self._seeds()
            every = list(set().union(*seeds) if seeds[1:] else seeds[0])
            deltas = [inverse_delta(q_a + i - k, q_b + m - n, j_c) for i, k, m, n in every]
            factors, top, bottom = in_common_unit([1] * len(every), deltas)
            columns = [map(mul, map(seed.get, every, repeat(0)), factors) for seed in seeds]
            entries: dict[Pair, list[tuple[Pair, Vector]]] = {}
            for entry, *numbers in zip(every, *columns, strict=True):
                entries.setdefault(entry[:2], []).append((entry[2:], numbers))
            self._sorted = SortedSeeds(entries, top, bottom)
        return self._sorted

    def projections(self, multiplets: tuple[Pair, ...]) -> list[Projection]:
        """Return for each copy the projection on its blocks for these multiplets of c."""
        if (found := self._projections.get(multiplets)) is None:
            if len(multiplets) == 1:
                found = self._projections[multiplets] = [
                    Projection([(terms, numbers, 1)], top, bottom)
                    for terms, numbers, top, bottom in self._weighted_blocks(*multiplets)
                ]
                return found
            self._lower((min(multiplets)[0], max(multiplets)[1]))  # All their paths begin there.
            blocks = list(map(self._weighted_blocks, multiplets))
            found = self._projections[multiplets] = []
            for of_copy in zip(*blocks, strict=True):
                terms, numbers, tops, bottoms = map(list, zip(*of_copy, strict=True))
                factors, top, bottom = in_common_unit(tops, bottoms)
                found.append(Projection([*zip(terms, numbers, factors, strict=True)], top, bottom))
        return found

    def _weighted_blocks(self, multiplet: Pair) -> list[tuple[list[Term], Vector, int, int]]:
        """Return each copy's terms, their x times `blocks.weight` over w_c, and the unit."""
        (p_a, q_a), (p_b, q_b), c = self.coupling
        j_c, w_c = c[1] + multiplet[0] - multiplet[1], path_weight(*c, *multiplet)
        found = []
        for x, top, bottom in self._lower(multiplet):
            tops, deltas = [], []
            for (m_a, n_a, m_b, n_b), number in x.items():
                j_a, j_b = q_a + m_a - n_a, q_b + m_b - n_b
                paths = path_weight(p_a, q_a, m_a, n_a) * path_weight(p_b, q_b, m_b, n_b)
                tops.append((j_a + 1) * (j_b + 1) * paths * number)
                deltas.append(inverse_delta(j_a, j_b, j_c))
            numbers, up, down = in_common_unit(tops, deltas)
            found.append(([(entry, j_c) for entry in x], numbers, up * top, down * bottom * w_c))
        return found

    def coordinates(self, held: int) -> Coordinates:
        """Invert the seeds on the entries that have factor 0 or 1 at its highest weight."""
        if (found := self._coordinates[held]) is None:
            seeds = self.held_seeds(held)
            if self.count == 1:
                multiplet, x = min(seeds[0].items())
                found = Coordinates((multiplet,), [([1], 1, x)])
            else:
                every = sorted(set().union(*seeds))
                matrix = [[seed.get(multiplet, 0) for seed in seeds] for multiplet in every]
                chosen, inverse = invert_leading_rows(matrix)
                rows = [(row, *unit.as_integer_ratio()) for row, unit in inverse]
                found = Coordinates(tuple(every[i] for i in chosen), rows)
            self._coordinates[held] = found
        return found


class _Swapped(CopyBasis):
    """This is a basis whose texts have the factors in the other order."""

    def swapped(self) -> CopyBasis:
        return CopyBasis(self.coupling.swapped, self._texts, (self.square_bits, self.dual_bits))

    def _seeds(self) -> list[dict[Entry, int]]:
        return [exchanged(self.coupling, seed) for seed in super()._seeds()]

    def held_seeds(self, held: int) -> list[dict[Pair, int]]:
        grade = self.coupling.grade
        return [
            {(m, n): -x if (grade - n) & 1 else x for (m, n), x in seed.items()}
            for seed in super().held_seeds(1 - held)
        ]


def stretched_seed(coupling: Coupling) -> bytes:
    """Return the seed's text for the largest irrep of a product, whose depth and grade are 0.

    Its vector is the product of the two highest weights, with the factor 1 in every convention.
    """
    top, bottom = weight(coupling, coupling.c[1], (0, 0, 0, 0))
    common = gcd(top, bottom)
    return b"%x %x\n0 0 0 0 1\n" % (bottom // common, top // common)


def _path(known: Container[Pair], multiplet: Pair) -> tuple[Pair, list[tuple[Pair, bool]]]:
    """Return a known multiplet above this one, and the steps down: where to, and if along m."""
    path = []
    while multiplet not in known:
        m, n = multiplet
        along_m = m > 0 and (m, n - 1) not in known
        path.append((multiplet, along_m))
        multiplet = (m - 1, n) if along_m else (m, n - 1)
    return multiplet, path[::-1]


def _held_block(tops: dict[Pair, int], bottoms: Vector, common: int) -> HeldBlock:
    """Bring fractions, which all are over `common` too, to their lowest common denominator."""
    if len(bottoms) == 1:  # This is the commonest case.
        [(multiplet, top)] = tops.items()
        shared = gcd(top, whole := bottoms[0] * common)
        return [(multiplet, top // shared)], whole // shared
    whole = lcm(*bottoms)
    numbers = list(map(mul, tops.values(), map(floordiv, repeat(whole), bottoms)))
    shared = gcd(whole := whole * common, *numbers)
    return list(zip(tops, map(floordiv, numbers, repeat(shared)), strict=True)), whole // shared


def _lower_held(
    block: HeldBlock, held: int, j_held: int, free: Pair, j_c: int, along_m: bool
) -> HeldBlock:
    """Take the step of `lower_integers` to the spin j_c, in which only the free factor moves."""
    (p, q), (numbers, bottom) = free, block
    j_before, sign = j_c - 1 if along_m else j_c + 1, -1 if held else 1
    sums: dict[Pair, int] = {}
    for (m, n), number in numbers:
        j = q + m - n
        half = (j_held + j + j_before) >> 1
        x = number * inverse_delta(j_held, j, j_before)
        if along_m:
            up, down = half + 2, sign * (j_before - half)
        else:
            up, down = sign * (half - j), half - j_held
        if up and m < p:
            sums[m + 1, n] = sums.get((m + 1, n), 0) + up * x
        if down and n < q:
            sums[m, n + 1] = sums.get((m, n + 1), 0) + down * x
    sizes = [(q + m - n + 1) * inverse_delta(j_held, q + m - n, j_c) for m, n in sums]
    return _held_block(sums, sizes, bottom)
