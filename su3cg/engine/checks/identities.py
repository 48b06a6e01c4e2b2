"""Exact identities that a table must obey. A check yields a verdict for each thing it tries."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import lcm, prod
from operator import mul
from typing import TypeVar

from su3cg.caching import memoised
from su3cg.engine.canonical.blocks import Entry, entries, multiplet_at, spin, weight
from su3cg.engine.checks import closed_forms
from su3cg.engine.operators import elements, weyl
from su3cg.engine.operators.elements import Ket
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.su2 import clebsch, couples, six_j
from su3cg.exact import ZERO, Exact, rational_value, signed_root

T = TypeVar("T")

CopyTable = dict[Pair, dict[Entry, Exact]]
"""The non-zero reduced coefficients of one copy, by multiplet of c."""

Verdicts = Iterator[bool]


class Sector:
    """The blocks with one level and spin, which form an orthogonal matrix."""

    def __init__(self, weights: Mapping[Entry, tuple[int, int]]) -> None:
        self.rows, ratios = list(weights), weights.values()
        whole = lcm(*(bottom for _, bottom in ratios))
        self._metric = [top * (whole // bottom) for top, bottom in ratios]
        self._columns: list[list[int]] = []

    def add(self, block: dict[Entry, Exact]) -> Verdicts:
        """Check that the block has norm one, and is orthogonal to those before it."""
        yield sum(value.square for value in block.values()) == 1
        # Over the roots of the weights, the coefficients of a block have rational ratios.
        scaled = [
            block.get(row, ZERO) * signed_root(1, w)
            for row, w in zip(self.rows, self._metric, strict=True)
        ]
        first = next(filter(None, scaled), Exact(1))
        ratios = [ratio for x in scaled if (ratio := rational_value(x / first)) is not None]
        whole = lcm(*(ratio.denominator for ratio in ratios))
        column = [int(ratio * whole) for ratio in ratios]
        weighted = list(map(mul, column, self._metric))
        for earlier in self._columns:
            yield len(column) == len(self.rows) and sum(map(mul, weighted, earlier)) == 0
        self._columns.append(column)

    def is_square(self) -> bool:
        """Return whether there are as many blocks as entries, so that the rows are
        orthonormal too.
        """
        return len(self._columns) == len(self.rows)


def rows(coupling: Coupling, multiplet: Pair) -> dict[Entry, tuple[int, int]]:
    """Return the entries of a block, each with the fraction whose root its coefficients share."""
    j_c = spin(coupling.c, multiplet)
    return {entry: weight(coupling, j_c, entry) for entry in entries(coupling, multiplet)}


@memoised
def _moves(irrep: Pair, multiplet: Pair, shift: int) -> list[tuple[Pair, int, Exact]]:
    """Return each final multiplet, its spin and its element, for T^(1/2) or (shift -1)
    its adjoint.
    """
    element, j = elements.lowering if shift > 0 else elements.raising, spin(irrep, multiplet)
    finals = (
        (multiplet_at(irrep, sum(multiplet) + shift, j_new), j_new) for j_new in (j - 1, j + 1)
    )
    return [
        (final, j_new, element(irrep, final, multiplet))
        for final, j_new in finals
        if final is not None
    ]


def generators(coupling: Coupling, copy: CopyTable) -> Verdicts:
    """Check that C21 and C31 act on c as in the irrep, and that C12 and C13 end its highest.

    The Wigner-Eckart theorem takes care of C23 and C32, and the other generators are commutators.
    """
    a, b, c = coupling
    for multiplet, shift in [((0, 0), -1), *((multiplet, 1) for multiplet in copy)]:
        j_c = spin(c, multiplet)
        for j_new in (j_c - 1, j_c + 1) if j_c else (1,):
            image: defaultdict[Entry, Exact] = defaultdict(Exact)
            size = Exact.sqrt((j_c + 1) * (j_new + 1))
            for entry, value in copy[multiplet].items():
                of_a, of_b = entry[:2], entry[2:]
                j_a, j_b = spin(a, of_a), spin(b, of_b)
                for final, j, element in _moves(a, of_a, shift):
                    if couples(j, j_b, j_new):
                        term = value * element * six_j(j, j_new, j_b, j_c, j_a, 1)
                        image[final + of_b] += -term if (j + j_b + j_c + 1) & 2 else term
                for final, j, element in _moves(b, of_b, shift):
                    if couples(j_a, j, j_new):
                        term = value * element * six_j(j, j_new, j_a, j_c, j_b, 1)
                        image[of_a + final] += -term if (j_a + j_b + j_new + 1) & 2 else term
            expected = {
                entry: element * value
                for final, j, element in _moves(c, multiplet, shift)
                if j == j_new
                for entry, value in copy[final].items()
            }
            yield {entry: size * value for entry, value in image.items() if value} == expected


def sample(every: list[T], most: int) -> list[T]:
    """Return at most this many places, spread evenly."""
    return every[:: -(-len(every) // most)] if len(every) > most else every


def nine_j_route(
    coupling: Coupling, copy: CopyTable, places: Sequence[tuple[Pair, Entry]]
) -> Verdicts:
    for multiplet, entry in places:
        yield closed_forms.nine_j_sum(coupling, copy[0, 0], multiplet, entry) == copy[
            multiplet
        ].get(entry, 0)


def weyl_relation(
    coupling: Coupling, copy: CopyTable, places: Sequence[tuple[Pair, Entry]]
) -> Verdicts:
    """Check the relation for P12 on one full coefficient of each of these reduced ones."""

    def full(*kets: Ket) -> Exact:
        x, y, z = kets
        spins = (
            n
            for irrep, ket in zip(coupling, kets, strict=True)
            for n in (spin(irrep, ket[:2]), ket[2])
        )
        return copy[z[:2]].get(x[:2] + y[:2], ZERO) * clebsch(*spins)

    for multiplet, (m_a, n_a, m_b, n_b) in places:
        j_a, j_c = spin(coupling.a, (m_a, n_a)), spin(coupling.c, multiplet)
        states = (m_a, n_a, j_a), (m_b, n_b, j_c - j_a), (*multiplet, j_c)
        terms = weyl.symmetry_terms(coupling, "12", states, full)
        total = sum((prod(factors, start=value) for _, factors, value in terms), ZERO)
        yield weyl.determinant_phase(coupling, "12") * total == full(*states)
