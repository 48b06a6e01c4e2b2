"""`CopyBasis`: the copies of one coupling, and what U and Z need of them.

All is in the integer form of `blocks`, with the x of a lowered block counted so that its scale is
that of the seed over w_c. A factor that is *held* is at its highest weight: 0 is a, and 1 is b.

Compiled twin: copy_basis.hpp
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import gcd
from typing import NamedTuple

from su3cg.engine.canonical.blocks import Entry, entries, multiplet_weight, spin, weight
from su3cg.engine.canonical.lowering import lower_integers
from su3cg.engine.canonical.recursion import exchanged, plain_basis
from su3cg.engine.integers import (
    Vector,
    clear_denominators,
    invert_leading_rows,
    matrix_product,
    primitive,
)
from su3cg.engine.series import Coupling, Pair
from su3cg.memo import once

Root = tuple[int, int, int]
"""The number x * sqrt(top / bottom), as (x, top, bottom)."""


class Lowered(NamedTuple):
    """One block of one copy. Its x is these numbers times the unit."""

    numbers: dict[Entry, int]
    unit: Fraction


class CopyBasis:
    """Highest-weight vectors of a coupling, one for each copy, each with a scale.

    The scale of an orthogonal seed is one over its square.
    """

    def __init__(
        self, coupling: Coupling, seeds: Sequence[dict[Entry, int]], scales: Sequence[Fraction]
    ) -> None:
        self.coupling, self.seeds, self.scales = coupling, seeds, scales
        self._blocks: dict[int | None, dict[Pair, list[Lowered]]] = {}
        self._projections: dict[Pair, list[tuple[Vector, Fraction]]] = {}

    @once
    def swapped(self) -> CopyBasis:
        """The same vectors with their factors exchanged: a basis for b ⊗ a."""
        seeds = [exchanged(self.coupling, seed) for seed in self.seeds]
        return CopyBasis(self.coupling.swapped, seeds, self.scales)

    def blocks(self, multiplet: Pair, held: int | None = None) -> list[Lowered]:
        """Return each copy's block for a multiplet of c, or only its entries with a factor held."""
        a, b, c = self.coupling
        box = {None: (*a, *b), 0: (0, 0, *b), 1: (*a, 0, 0)}[held]
        if (known := self._blocks.get(held)) is None:
            tops = (
                {e: x for e, x in seed.items() if all(map(int.__le__, e, box))}
                for seed in self.seeds
            )
            known = self._blocks[held] = {(0, 0): [Lowered(top, Fraction(1)) for top in tops]}
        path = [multiplet]
        while path[-1] not in known:
            m, n = path[-1]
            path.append((m - 1, n) if m and (m, n - 1) not in known else (m, n - 1))
        above = path.pop()
        for below in reversed(path):
            known[below] = []
            for x, unit in known[above]:
                x, up, down = lower_integers(
                    self.coupling, x, spin(c, above), below[0] > above[0], box
                )
                known[below].append(Lowered(x, unit * Fraction(up, down)))
            above = below
        return known[multiplet]

    def projections(self, multiplet: Pair) -> list[tuple[Vector, Fraction]]:
        """Return each copy's x times `blocks.weight` over w_c, for all `entries`, and its unit."""
        if multiplet not in self._projections:
            c, every = self.coupling.c, entries(self.coupling, multiplet)
            weights, common = clear_denominators(
                weight(self.coupling, spin(c, multiplet), entry) for entry in every
            )
            common /= multiplet_weight(*c, *multiplet)
            found = self._projections[multiplet] = []
            for x, unit in self.blocks(multiplet):
                numbers = [x.get(entry, 0) * k for entry, k in zip(every, weights, strict=True)]
                found.append((primitive(numbers), gcd(*numbers) * unit * common))
        return self._projections[multiplet]

    def coordinates(self, held: int) -> tuple[list[Entry], list[tuple[Vector, Fraction]]]:
        """Return some entries with one factor held, and the inverse of the seeds on those."""
        tops = [top.numbers for top in self.blocks((0, 0), held)]
        every = sorted(set().union(*tops))
        chosen, inverse = invert_leading_rows([[x.get(entry, 0) for x in tops] for entry in every])
        return [every[i] for i in chosen], inverse


def monomials_and_duals(coupling: Coupling) -> tuple[CopyBasis, CopyBasis]:
    """Return the vectors of the monomials, and those that times their scales are their duals."""
    every, vectors, gram, unit = plain_basis(coupling)
    _, inverse = invert_leading_rows(gram)
    duals = matrix_product([row for row, _ in inverse], vectors)
    ours, theirs = ([dict(zip(every, x, strict=True)) for x in some] for some in (vectors, duals))
    return (
        CopyBasis(coupling, ours, [Fraction(1)] * len(ours)),
        CopyBasis(coupling, theirs, [size / unit for _, size in inverse]),
    )


def normalised(
    numbers: Sequence[Sequence[Fraction]], rows: Sequence[Fraction], columns: Sequence[Fraction]
) -> list[Root]:
    """Return each number times the roots of its row's and its column's factor, row by row."""
    return [
        (
            x.numerator,
            of_row.numerator * of_column.numerator,
            of_row.denominator * of_column.denominator * x.denominator**2,
        )
        for row, of_row in zip(numbers, rows, strict=True)
        for x, of_column in zip(row, columns, strict=True)
    ]
