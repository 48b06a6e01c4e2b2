"""`CopyBasis`: the copies of one coupling, in each of the four forms that U and Z need of them.

Many symbols share a coupling, so each form is made once. All of them are in the integer form of
`blocks`, with the x of a lowered block counted so that its scale is that of the seed over w_c.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd
from typing import NamedTuple

from su3cg.engine.canonical.blocks import Entry, path_weight
from su3cg.engine.canonical.lowering import lower_integers
from su3cg.engine.integers import Ratio, Vector, in_common_unit, invert_leading_rows
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.su2 import inverse_delta

Seed = dict[Entry, int]
_Lowered = tuple[Seed, int, int]
"""This is the x of a block, and the numerator and denominator of its unit."""

HeldBlock = tuple[list[tuple[Pair, int]], int]
"""A block with one factor held has a number for each multiplet of the other, and a denominator."""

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
    """These are highest-weight vectors of a coupling, one for each copy.

    By default they are orthogonal, and each scale is one over its vector's square. Otherwise
    `bits` are upper bounds on log2 of the squares of the vectors and of their dual vectors.
    """

    def __init__(
        self,
        coupling: Coupling,
        seeds: list[Seed],
        scales: list[Ratio],
        bits: tuple[int, int] | None = None,
    ) -> None:
        self.coupling, self.seeds, self.scales = coupling, seeds, scales
        if bits is None:
            logarithms = [top.bit_length() - bottom.bit_length() for top, bottom in scales]
            bits = 1 - min(logarithms), 1 + max(logarithms)
        self.square_bits, self.dual_bits = bits
        self._lowered: dict[int | None, list[dict[Pair, _Lowered]]] = {}
        self._held: dict[tuple[int, Pair], list[HeldBlock]] = {}
        self._projections: dict[tuple[Pair, ...], list[Projection]] = {}
        self._coordinates: dict[int, Coordinates] = {}
        self._sorted: SortedSeeds | None = None

    def _held_seeds(self, held: int) -> list[Seed]:
        """Return the entries of each seed that have factor 0 or 1 at its highest weight."""
        m, n = 2 * held, 2 * held + 1
        return [{e: x for e, x in seed.items() if not (e[m] or e[n])} for seed in self.seeds]

    def _lower(self, multiplet: Pair, held: int | None = None) -> list[_Lowered]:
        """Return each copy's block for a multiplet of c, perhaps with factor 0 or 1 held."""
        if (copies := self._lowered.get(held)) is None:
            seeds = self.seeds if held is None else self._held_seeds(held)
            copies = self._lowered[held] = [{(0, 0): (seed, 1, 1)} for seed in seeds]
        a, b, _ = self.coupling
        box = None if held is None else (*a, 0, 0) if held else (0, 0, *b)
        coupling, known, path = self.coupling, copies[0], []
        while multiplet not in known:
            m, n = multiplet
            along_m = m > 0 and (m, n - 1) not in known
            path.append((multiplet, along_m))
            multiplet = (m - 1, n) if along_m else (m, n - 1)
        found = []
        for blocks in copies:
            x, top, bottom = blocks[multiplet]
            for below, along_m in reversed(path):
                j_c = coupling.c[1] + below[0] - below[1] + (-1 if along_m else 1)
                x, up, down = lower_integers(coupling, x, j_c, along_m, box)
                top, bottom = top * up, bottom * down
                blocks[below] = x, top, bottom
            found.append((x, top, bottom))
        return found

    def held_blocks(self, held: int, multiplet: Pair) -> list[HeldBlock]:
        """Return each copy's block with factor 0 or 1 at its highest weight.

        Its numbers include j_c + 1 and the triangle factor.
        """
        if (found := self._held.get((held, multiplet))) is None:
            a, b, c = self.coupling
            j_c = c[1] + multiplet[0] - multiplet[1]
            j_held, q = (b[1], a[1]) if held else (a[1], b[1])
            found = self._held[held, multiplet] = []
            for x, top, bottom in self._lower(multiplet, held):
                free = [entry[:2] for entry in x] if held else [entry[2:] for entry in x]
                deltas = [inverse_delta(j_held, q + m - n, j_c) for m, n in free]
                numbers, up, down = in_common_unit(list(x.values()), deltas)
                up, down = up * top * (j_c + 1), down * bottom
                shared = gcd(up, down)
                scaled = map((up // shared).__mul__, numbers)
                found.append((list(zip(free, scaled, strict=True)), down // shared))
        return found

    def sorted_seeds(self) -> SortedSeeds:
        if self._sorted is None:
            (_, q_a), (_, q_b), (_, j_c) = self.coupling
            every = list({entry: None for seed in self.seeds for entry in seed})
            deltas = [inverse_delta(q_a + i - k, q_b + m - n, j_c) for i, k, m, n in every]
            factors, top, bottom = in_common_unit([1] * len(every), deltas)
            columns = [
                [seed.get(entry, 0) * factor for entry, factor in zip(every, factors, strict=True)]
                for seed in self.seeds
            ]
            entries: dict[Pair, list[tuple[Pair, Vector]]] = {}
            for entry, *numbers in zip(every, *columns, strict=True):
                entries.setdefault(entry[:2], []).append((entry[2:], numbers))
            self._sorted = SortedSeeds(entries, top, bottom)
        return self._sorted

    def projections(self, multiplets: tuple[Pair, ...]) -> list[Projection]:
        """Return for each copy the projection on its blocks for these multiplets of c."""
        if (found := self._projections.get(multiplets)) is None:
            if len(multiplets) > 1:  # The paths to all of them begin at this one.
                self._lower((min(multiplets)[0], max(multiplets)[1]))
            blocks = [self._weighted_blocks(multiplet) for multiplet in multiplets]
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
        if (found := self._coordinates.get(held)) is None:
            entries = sorted(set().union(*self._held_seeds(held)))
            chosen: Sequence[int]
            if len(self.seeds) == 1:
                chosen, rows = [0], [([1], 1, self.seeds[0][entries[0]])]
            else:
                matrix = [[seed.get(entry, 0) for seed in self.seeds] for entry in entries]
                chosen, inverse = invert_leading_rows(matrix)
                rows = [(row, *unit.as_integer_ratio()) for row, unit in inverse]
            multiplets = tuple([entries[i][:2] if held else entries[i][2:] for i in chosen])
            found = self._coordinates[held] = Coordinates(multiplets, rows)
        return found
