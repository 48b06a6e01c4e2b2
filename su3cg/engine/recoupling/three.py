"""U and Z, by the method of Draayer and Akiyama.

The total irrep is at its highest weight, and so is the factor that the second scheme couples last.
Projecting the first scheme's vector on the second one's inner coupling then leaves a linear system
as small as the multiplicity. In the integer form of `blocks` all sums are rational.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from math import isqrt
from typing import Any, NamedTuple

from su3cg.engine.canonical.blocks import Block, Entry, path_weight, spin, weight
from su3cg.engine.canonical.lowering import Blocks
from su3cg.engine.integers import Mixture, Vector, clear_denominators, invert_leading_rows, mixed
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.su2 import inverse_delta, racah_sum
from su3cg.exact import phase

Triple = tuple[Pair, Pair, Pair]
Root = tuple[int, int, int]
"""The number x * sqrt(top / bottom), as (x, top, bottom)."""
_Term = tuple[Pair, Pair, int]
"""The multiplets of the two factors that are not held, and the intermediate spin."""


class LoweredCopy:
    """One copy of a coupling, whose lowered blocks many symbols share."""

    def __init__(self, coupling: Coupling, seed: Block) -> None:
        self.coupling, self.seed = coupling, seed
        self._lowered: dict[Entry | None, Blocks] = {}
        self._known: dict[tuple[Pair, Entry | None], tuple[dict[Entry, int], int, int]] = {}

    def block(self, multiplet: Pair, box: Entry | None) -> tuple[dict[Entry, int], int, int]:
        """Its x, and the fraction that would give it the scale of the seed over w_c."""
        if (multiplet, box) not in self._known:
            if box not in self._lowered:
                self._lowered[box] = Blocks(self.coupling, self.seed, box)
            _, x, scale = self._lowered[box][multiplet]
            square = scale * path_weight(*self.coupling.c, *multiplet) / self.seed.scale
            self._known[multiplet, box] = x, isqrt(square.numerator), isqrt(square.denominator)
        return self._known[multiplet, box]


Copies = Callable[[Coupling], Sequence[LoweredCopy]]


class Line(NamedTuple):
    """A row or a column: one intermediate irrep, with a copy of each of its two couplings."""

    middle: Pair
    inner: LoweredCopy
    outer: LoweredCopy
    unit: Fraction


class Overlaps(NamedTuple):
    """numbers[column][row] times both units is the symbol for seeds without their scales.

    It is a scalar product for three of the copies, and a coordinate for the column's outer one.
    """

    rows: list[Line]
    columns: list[Line]
    numbers: list[Vector]


def overlaps(
    kind: str,
    factors: Triple,
    total: Pair,
    lefts: Sequence[Pair],
    rights: Sequence[Pair],
    copies: Sequence[Copies],
) -> Overlaps:
    """For each ab of `lefts`, and each bc or ac of `rights`.

    `copies` serves the inner and the outer coupling of the first scheme, and then of the second.
    """
    rows, components = _first_scheme(kind, factors, total, lefts, copies[:2])
    spins: defaultdict[tuple[Pair, Pair], dict[int, int]] = defaultdict(dict)
    for place, (free, of_c, j_ab) in enumerate(components):
        spins[free, of_c][j_ab] = place
    terms: dict[_Term, int] = {}
    columns: list[Line] = []
    projections: list[Mixture] = []
    solutions: list[Mixture] = []
    for middle in rights:
        for line, solution in _second_scheme(
            kind, factors, total, middle, copies[2:], terms, projections
        ):
            columns.append(line)
            solutions.append(solution)

    a, b, c = factors
    changes: list[Mixture] = []
    for free, of_c, j in terms:
        j_a, j_b = (a[1], spin(b, free)) if kind == "u" else (spin(a, free), b[1])
        j_c, found = spin(c, of_c), spins.get((free, of_c), {})
        if kind == "u":
            sign = phase((j_a + j_b + j_c + total[1]) // 2)
            symbols = [sign * racah_sum(j_a, j_b, j_ab, j_c, total[1], j) for j_ab in found]
        else:
            symbols = [
                phase((j_b + j_c + j_ab + j) // 2) * racah_sum(j_b, j_a, j_ab, j_c, total[1], j)
                for j_ab in found
            ]
        changes.append((list(found.values()), symbols))
    numbers = list(components.values())
    for mixtures in changes, projections, solutions:
        numbers = mixed(mixtures, numbers, len(rows))
    return Overlaps(rows, columns, numbers)


def _first_scheme(
    kind: str, factors: Triple, total: Pair, lefts: Sequence[Pair], copies: Sequence[Copies]
) -> tuple[list[Line], dict[_Term, Vector]]:
    """The rows, and for each term the component of every row's vector."""
    a, b, c = factors
    box, free = ((0, 0, *b), slice(2, 4)) if kind == "u" else ((*a, 0, 0), slice(2))
    rows: list[Line] = []
    vectors = []
    for ab in lefts:
        outers = copies[1](Coupling(ab, c, total))
        above: defaultdict[Pair, list[Entry]] = defaultdict(list)
        for entry in {entry: None for outer in outers for entry in outer.seed.x}:
            above[entry[:2]].append(entry)
        for inner in copies[0](Coupling(a, b, ab)):
            terms, entries, ratios = [], [], []
            for of_ab, some in above.items():
                (x, top, bottom), j = inner.block(of_ab, box), spin(ab, of_ab)
                for lower, number in x.items():
                    divisor = bottom * inverse_delta(spin(a, lower[:2]), spin(b, lower[2:]), j)
                    for entry in some:
                        terms.append((lower[free], entry[2:], j))
                        entries.append(entry)
                        last = inverse_delta(j, spin(c, entry[2:]), total[1])
                        ratios.append(((j + 1) * number * top, divisor * last))
            sizes, unit = clear_denominators(ratios)
            for outer in outers:
                rows.append(Line(ab, inner, outer, unit))
                seed = outer.seed.x
                vectors.append(
                    (terms, [x * seed.get(e, 0) for x, e in zip(sizes, entries, strict=True)])
                )
    components: defaultdict[Any, Vector] = defaultdict(lambda: [0] * len(rows))
    for row, (terms, vector) in enumerate(vectors):
        for term, component in zip(terms, vector, strict=True):
            components[term][row] = component
    return rows, components


def _second_scheme(
    kind: str,
    factors: Triple,
    total: Pair,
    middle: Pair,
    copies: Sequence[Copies],
    terms: dict[_Term, int],
    projections: list[Mixture],
) -> Iterator[tuple[Line, Mixture]]:
    """Each column, as a mixture of `projections`. It adds those, and the `terms` that they mix."""
    a, b, c = factors
    free = b if kind == "u" else a
    outers = copies[1](Coupling(a, middle, total) if kind == "u" else Coupling(middle, b, total))
    k = 2 if kind == "u" else 0  # where the multiplet of the intermediate irrep stands
    entries = sorted({x for outer in outers for x in outer.seed.x if x[k] + x[k + 1] == sum(x)})
    chosen, solutions = invert_leading_rows(
        [[outer.seed.x.get(x, 0) for outer in outers] for x in entries]
    )
    multiplets: list[Any] = [entries[number][k : k + 2] for number in chosen]
    corner = min(m for m, _ in multiplets), min(n for _, n in multiplets)
    for inner in copies[0](Coupling(free, c, middle)):
        inner.block(corner, None)  # the paths to the others begin there
        units = []
        for multiplet in multiplets:
            (x, top, bottom), j = inner.block(multiplet, None), spin(middle, multiplet)
            weights = (weight(inner.coupling, j, entry) for entry in x)
            numbers, unit = clear_denominators(
                (y * n, d) for y, (n, d) in zip(x.values(), weights, strict=True)
            )
            places = [terms.setdefault((entry[:2], entry[2:], j), len(terms)) for entry in x]
            projections.append((places, numbers))
            units.append(
                (unit.numerator * top, unit.denominator * bottom * path_weight(*middle, *multiplet))
            )
        places = list(range(len(projections) - len(units), len(projections)))
        for outer, (row, size) in zip(outers, solutions, strict=True):
            numbers, unit = clear_denominators(
                (y * n, d) for y, (n, d) in zip(row, units, strict=True)
            )
            yield Line(middle, inner, outer, unit * size), (places, numbers)


def roots(found: Overlaps) -> list[list[Root]]:
    """Return the matrix for orthonormal copies, by rows."""
    columns = [
        (1 if unit > 0 else -1, *(unit**2 * inner.seed.scale / outer.seed.scale).as_integer_ratio())
        for _, inner, outer, unit in found.columns
    ]
    rows = zip(found.rows, zip(*found.numbers, strict=True), strict=True)
    return [
        scaled_row(numbers, unit**2 * inner.seed.scale * outer.seed.scale, columns)
        for (_, inner, outer, unit), numbers in rows
    ]


def scaled_row(numbers: Sequence[int], square: Fraction, columns: Sequence[Root]) -> list[Root]:
    """Return each number times the root of the row's square, and times its column's value."""
    n, d = square.as_integer_ratio()
    return [
        (x * sign, n * top, d * bottom)
        for x, (sign, top, bottom) in zip(numbers, columns, strict=True)
    ]
