"""U and Z, by the method of Draayer and Akiyama.

The total irrep is at its highest weight, and so is the factor that the second scheme couples last:
a for U, and b for Z. The other one of these two is called the free factor. Projecting the first
scheme's vector on the second one's inner coupling then leaves a linear system as small as the
multiplicity. In the integer form of `blocks` all sums are rational.

Compiled twin: three.hpp
"""

from __future__ import annotations

from fractions import Fraction
from itertools import starmap
from operator import mul

from su3cg.engine.canonical.blocks import Entry, entries, spin
from su3cg.engine.integers import Vector, clear_denominators, dot
from su3cg.engine.recoupling.copy_basis import CopyBasis
from su3cg.engine.series import Pair
from su3cg.engine.su2 import inverse_delta, racah_sum

_Terms = dict[Entry, list[tuple[int, Entry, int]]]
"""A multiplet of the free factor with one of c has terms: j_ab, an outer entry, and its factor."""


def _free(held: int, entry: Entry) -> Pair:
    return entry[:2] if held else entry[2:]


class FirstScheme:
    """The vectors of (ab)c, one for each inner copy with each outer one."""

    def __init__(self, held: int, inner: CopyBasis, outer: CopyBasis) -> None:
        self._held, self._inner, self._outer = held, inner, outer
        self._terms, units = zip(*map(self._terms_of, range(len(inner.seeds))), strict=True)
        self.units = [unit for unit in units for _ in outer.seeds]
        self.scales = [x * y for x in inner.scales for y in outer.scales]
        self._components: dict[int, list[Vector]] = {}

    def _terms_of(self, copy: int) -> tuple[_Terms, Fraction]:
        """Return the terms of one inner copy, and their unit."""
        (a, b, ab), (_, c, (_, j)) = self._inner.coupling, self._outer.coupling
        deepest = sum(a if self._held else b) - self._inner.coupling.depth
        places, ratios = [], []
        for outer in entries(self._outer.coupling, (0, 0)):
            of_ab, of_c = outer[:2], outer[2:]
            if sum(of_ab) > deepest:  # The free factor has no such level.
                continue
            j_ab, (block, unit) = spin(ab, of_ab), self._inner.blocks(of_ab, self._held)[copy]
            bottom = inverse_delta(j_ab, spin(c, of_c), j) * unit.denominator
            for inner, x in block.items():
                delta = inverse_delta(spin(a, inner[:2]), spin(b, inner[2:]), j_ab)
                places.append((_free(self._held, inner) + of_c, j_ab, outer))
                ratios.append((x * (j_ab + 1) * unit.numerator, delta * bottom))
        numbers, unit = clear_denominators(ratios)
        terms: _Terms = {}
        for (entry, j_ab, outer), number in zip(places, numbers, strict=True):
            terms.setdefault(entry, []).append((j_ab, outer, number))
        return terms, unit

    def components(self, j_new: int, wanted: list[Entry]) -> list[Vector]:
        """Return each vector after a 6j symbol has coupled the free factor and c to a new spin.

        That spin fixes which entries are wanted.
        """
        if j_new not in self._components:
            found = self._components[j_new] = []
            for terms in self._terms:
                changed = [self._changed(entry, terms.get(entry, []), j_new) for entry in wanted]
                for seed in self._outer.seeds:
                    found.append([sum([x * seed.get(e, 0) for e, x in some]) for some in changed])
        return self._components[j_new]

    def _changed(
        self, entry: Entry, terms: list[tuple[int, Entry, int]], j_new: int
    ) -> list[tuple[Entry, int]]:
        """Multiply terms by SU(2)'s U, or with b held its Z, without the roots."""
        (a, b, _), (_, c, (_, j)) = self._inner.coupling, self._outer.coupling
        j_held, j_free = (b[1], spin(a, entry[:2])) if self._held else (a[1], spin(b, entry[:2]))
        j_c, found = spin(c, entry[2:]), []
        for j_ab, outer, x in terms:
            turns = j_held + j_c + (j_ab + j_new if self._held else j_free + j)
            size = racah_sum(j_held, j_free, j_ab, j_c, j, j_new)
            found.append((outer, -x * size if turns & 2 else x * size))
        return found


class SecondScheme:
    """The basis a(bc), or with b held (ac)b, in which it finds the coordinates of vectors."""

    def __init__(self, held: int, inner: CopyBasis, outer: CopyBasis) -> None:
        chosen, inverse = outer.coordinates(held)
        multiplets = [_free(held, entry) for entry in chosen]
        self._blocks = [(spin(inner.coupling.c, x), entries(inner.coupling, x)) for x in multiplets]
        self.scales = [x / y for x in inner.scales for y in outer.scales]
        self._copies = []
        for projections in zip(*map(inner.projections, multiplets), strict=True):
            factors, unit = clear_denominators(unit.as_integer_ratio() for _, unit in projections)
            solutions = [(list(map(mul, row, factors)), size * unit) for row, size in inverse]
            self._copies.append(([numbers for numbers, _ in projections], solutions))

    def coordinates_of(self, first: FirstScheme) -> list[list[Fraction]]:
        """Return a row for each vector, and a column for each inner copy with each outer one."""
        found = []
        for unit, *components in zip(
            first.units, *starmap(first.components, self._blocks), strict=True
        ):
            row = []
            for projections, solutions in self._copies:
                projected = list(map(dot, components, projections))
                row += [dot(solution, projected) * size * unit for solution, size in solutions]
            found.append(row)
        return found
