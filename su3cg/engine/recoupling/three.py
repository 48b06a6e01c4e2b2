"""U and Z, by the method of Draayer and Akiyama.

The total irrep is at its highest weight, and so is the factor that the second scheme couples last:
a for U, and b for Z. The other one of these two is called the free factor. Projecting the first
scheme's vector on the second one's inner coupling then leaves a linear system as small as the
multiplicity. In the integer form of `blocks` all sums are rational.

These steps are linear, and the same for every row. Many rows are therefore packed into one long
integer, with a slot for each, and go through them together.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from math import gcd, lcm
from operator import lshift, mul
from typing import NamedTuple

from su3cg.engine.canonical.blocks import Entry
from su3cg.engine.integers import Ratio, Vector
from su3cg.engine.recoupling.copy_basis import CopyBasis, Term
from su3cg.engine.series import Pair
from su3cg.engine.su2 import racah_sum

Root = tuple[int, int, int]
"""This is the number x * sqrt(top / bottom), as (x, top, bottom)."""

Way = tuple[CopyBasis, CopyBasis]
"""A scheme's way through one intermediate irrep has an inner coupling and an outer one."""

_Components = dict[Entry, dict[int, int]]
"""The multiplets of the free factor and of c have a packed number for each spin of ab."""

_Columns = tuple[list[tuple[list[Term], Vector, int]], list[tuple[Vector, int, int]]]
"""The columns of one inner copy have its `Projection.blocks`, and the outer `Coordinates.rows`."""

_ROWS_PACKED = 24
"""Ways are packed together until they have so many rows."""


class Overlaps(NamedTuple):
    """numbers[row][column] times both units is the symbol for seeds without their scales.

    Rows and columns go through the ways, then the inner copies, and then the outer ones. A number
    is a scalar product for three of its copies, and a coordinate for the column's outer one.
    """

    numbers: list[Vector]
    row_units: list[Ratio]
    column_units: list[Ratio]


@lru_cache(maxsize=1 << 17)
def _change_of_spin(held: int, j_a: int, j_b: int, j_ab: int, j_c: int, j: int, j_new: int) -> int:
    """Return SU(2)'s U, or with b held its Z, without the roots: a signed sum of Racah."""
    if held:
        turns, size = j_b + j_c + j_ab + j_new, racah_sum(j_b, j_a, j_ab, j_c, j, j_new)
    else:
        turns, size = j_a + j_b + j_c + j, racah_sum(j_a, j_b, j_ab, j_c, j, j_new)
    return -size if turns & 2 else size


def overlaps(kind: str, lefts: Sequence[Way], rights: Sequence[Way]) -> Overlaps:
    """Return U or Z for these ways of the first scheme and of the second."""
    held = int(kind == "z")
    columns: list[_Columns] = []
    column_units, most_bits = [], []
    for inner, outer in rights:
        multiplets, solutions = outer.coordinates(held)
        for projection in inner.projections(multiplets):
            columns.append((projection.blocks, solutions))
            for _, up, down in solutions:
                up, down = up * projection.top, down * projection.bottom
                column_units.append((up, down))
                lost = down.bit_length() - up.bit_length() + 1
                most_bits.append(inner.square_bits + outer.dual_bits + 2 * lost)

    numbers: list[Vector] = []
    row_units: list[Ratio] = []
    start = 0
    while start < len(lefts):
        start, units, slot, components = _first_scheme(held, lefts, start, max(most_bits))
        row_units += units
        numbers += _unpack(_second_scheme(held, lefts[0], components, columns), slot, len(units))
    return Overlaps(numbers, row_units, column_units)


def _second_scheme(
    held: int, left: Way, components: _Components, columns: list[_Columns]
) -> Vector:
    """Return the coordinate of a packed vector for each column. `left` only names the irreps.

    A 6j symbol changes the intermediate spin, the inner coupling is projected out, and the inverse
    of the outer one's seeds gives the coordinates.
    """
    (_, q_a), (_, q_b), _ = left[0].coupling
    _, (_, q_c), (_, j) = left[1].coupling
    changed: dict[Term, int] = {}
    packed = []
    for blocks, solutions in columns:
        projected = []
        for terms, weights, factor in blocks:
            total = 0
            for term, weight in zip(terms, weights):  # noqa: B905, since this loop is hot
                if (number := changed.get(term)) is None:
                    entry, j_new = term
                    number = 0
                    if spins := components.get(entry):
                        m, n, m_c, n_c = entry
                        j_a, j_b = (q_a + m - n, q_b) if held else (q_a, q_b + m - n)
                        j_c = q_c + m_c - n_c
                        for j_ab, x in spins.items():
                            number += x * _change_of_spin(held, j_a, j_b, j_ab, j_c, j, j_new)
                    changed[term] = number
                total += weight * number
            projected.append(total * factor)
        if len(projected) == 1:
            packed.append(projected[0] * solutions[0][0][0])
        else:
            packed += [sum(map(mul, row, projected)) for row, _, _ in solutions]
    return packed


def _first_scheme(
    held: int, lefts: Sequence[Way], start: int, column_bits: int
) -> tuple[int, list[Ratio], int, _Components]:
    """Pack the vectors of some ways, from `start` on.

    The result is where the next ways start, the rows' units, the bits of a slot, and the vectors.
    Only the final numbers must fit their slots. They are scalar products, so the lengths of the
    two vectors bound them; `column_bits` is log2 of the largest square among the columns.
    """
    units: list[Ratio] = []
    rows, most_bits = [], []
    while start < len(lefts) and len(units) < _ROWS_PACKED:
        inner, outer = lefts[start]
        start += 1
        entries, top, bottom = outer.sorted_seeds()
        coupling = inner.coupling
        deepest = sum(coupling[1 - held]) - coupling.depth  # The free factor ends there.
        q_ab, count = coupling.c[1], outer.count
        reached = [
            (inner.held_blocks(held, (m, n)), q_ab + m - n, of_c)
            for (m, n), of_c in entries.items()
            if m + n <= deepest
        ]
        for copy in range(inner.count):
            whole = lcm(*[blocks[copy][1] for blocks, _, _ in reached])
            rows.append((len(units), count, copy, whole, reached))
            units += [(top, bottom * whole)] * count
            lost = (bottom * whole).bit_length() - top.bit_length() + 1
            most_bits.append(inner.square_bits + outer.square_bits + 2 * lost)

    slot = max(0, max(most_bits) + column_bits) // 2 + 2
    components: _Components = {}
    for first, count, copy, whole, reached in rows:
        shift, shifts = first * slot, range(0, count * slot, slot)
        for blocks, j_ab, of_c in reached:
            block, bottom = blocks[copy]
            factor = whole // bottom * (j_ab + 1)
            for c, numbers in of_c:
                y = factor * (numbers[0] if count == 1 else sum(map(lshift, numbers, shifts)))
                for free, x in block:
                    if (spins := components.get(entry := free + c)) is None:
                        components[entry] = {j_ab: x * y << shift}
                    else:
                        spins[j_ab] = spins.get(j_ab, 0) + (x * y << shift)
    return start, units, slot, components


def _unpack(packed: Vector, slot: int, count: int) -> list[Vector]:
    """Return a row for each of so many slots, with a signed number from each packed integer."""
    if count == 1:
        return [packed]
    mask, middle = (1 << slot) - 1, 1 << slot - 1
    offset = ((1 << slot * count) - 1) // mask * middle
    packed = [number + offset for number in packed]
    return [
        [(number >> shift & mask) - middle for number in packed]
        for shift in range(0, slot * count, slot)
    ]


def roots(kind: str, lefts: Sequence[Way], rights: Sequence[Way]) -> list[Root]:
    """Return U or Z for orthonormal copies, one row after the other."""
    numbers, row_units, column_units = overlaps(kind, lefts, rights)
    of_rows = [(i * k, m * n) for x, y in lefts for i, m in x.scales for k, n in y.scales]
    of_columns = [(i * n, m * k) for x, y in rights for i, m in x.scales for k, n in y.scales]
    return scaled(numbers, unit_roots(row_units, of_rows), unit_roots(column_units, of_columns))


def is_identity(kind: str, factors: Sequence[Pair]) -> bool:
    """Return whether a singlet among the factors makes both schemes the same coupling."""
    return kind != "nine" and (0, 0) in (factors if kind == "u" else factors[1:])


def unit_roots(units: Sequence[Ratio], scales: Sequence[Ratio]) -> list[Root]:
    """Return each unit times the root of its scale, with x = 1 or -1."""
    found = []
    for (up, down), (top, bottom) in zip(units, scales, strict=True):
        top, bottom = top * up * up, bottom * down * down
        shared = gcd(top, bottom)
        found.append((1 if (up < 0) == (down < 0) else -1, top // shared, bottom // shared))
    return found


def scaled(numbers: Sequence[Vector], rows: Sequence[Root], columns: Sequence[Root]) -> list[Root]:
    """Return each number times the value of its row and that of its column."""
    return [
        (x if sign == other else -x, top * up, bottom * down)
        for row, (sign, top, bottom) in zip(numbers, rows, strict=True)
        for x, (other, up, down) in zip(row, columns, strict=True)
    ]
