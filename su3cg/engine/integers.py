"""Linear algebra on Python integers.

Compiled twin: vectors.hpp
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import repeat
from math import gcd, lcm
from operator import floordiv, mul

Vector = list[int]
Ratio = tuple[int, int]
"""A numerator and a denominator. Hot loops use it, since a `Fraction` is slow to make."""


def primitive(numbers: Vector) -> Vector:
    """Return the integers without their common factor."""
    common = gcd(*numbers)
    return [number // common for number in numbers] if common > 1 else numbers


def in_common_unit(tops: Vector, bottoms: Vector) -> tuple[Vector, int, int]:
    """Return coprime integers n, and u and v such that tops[i] / bottoms[i] is n[i] * u / v."""
    whole = lcm(*bottoms)
    if len(tops) == 1 and tops[0]:  # by far the commonest case
        top, common = tops[0], gcd(tops[0], whole)
        return [1 if (top < 0) == (bottoms[0] < 0) else -1], abs(top) // common, whole // common
    numbers = list(map(mul, tops, map(floordiv, repeat(whole), bottoms)))
    shared = gcd(*numbers) or 1
    if shared > 1:
        numbers = [number // shared for number in numbers]
    common = gcd(shared, whole)
    return numbers, shared // common, whole // common


def clear_denominators(ratios: Iterable[Ratio]) -> tuple[Vector, Fraction]:
    """Return coprime integers n and a unit u such that fraction i is n[i] * u."""
    ratios = list(ratios)
    numbers, top, bottom = in_common_unit([x for x, _ in ratios], [x for _, x in ratios])
    return numbers, Fraction(top, bottom)


def dot(first: Iterable[int], second: Iterable[int]) -> int:
    return sum(map(mul, first, second))


def matrix_product(left: Sequence[Sequence[int]], right: Sequence[Vector]) -> list[Vector]:
    """Return the product of two matrices, which are all given by rows."""
    columns = list(zip(*right, strict=True))
    return [[dot(row, column) for column in columns] for row in left]


def orthogonalise(gram: Sequence[Vector], vectors: Iterable[Vector]) -> list[tuple[Vector, int]]:
    """Apply Gram-Schmidt in the metric `gram`, and return each new vector with its square.

    A new vector is a positive multiple of the usual one, so that it consists of integers.
    """
    done: list[tuple[Vector, Vector, int]] = []
    for vector in vectors:
        for earlier, dual, norm in done:
            overlap = dot(dual, vector)
            shared = gcd(overlap, norm)
            keep, take = norm // shared, overlap // shared
            vector = primitive([keep * u - take * v for u, v in zip(vector, earlier, strict=True)])
        dual = [dot(row, vector) for row in gram]
        done.append((vector, dual, dot(dual, vector)))
    return [(vector, norm) for vector, _, norm in done]


def invert_leading_rows(rows: Sequence[Vector]) -> tuple[list[int], list[tuple[Vector, Fraction]]]:
    """Choose the first linearly independent rows, and return their indices and their inverse.

    Each row of the inverse is integers and their unit.
    """
    size, chosen = len(rows[0]), list[int]()
    reduced: dict[int, Vector] = {}  # by its pivot: a row, and then the mixture that it is

    def eliminated(row: Vector, by: Vector, pivot: int) -> Vector:
        shared = gcd(row[pivot], by[pivot])
        keep, take = by[pivot] // shared, row[pivot] // shared
        return (
            primitive([keep * u - take * v for u, v in zip(row, by, strict=True)]) if take else row
        )

    for number, given in enumerate(rows):
        row = [*given, *(int(i == len(chosen)) for i in range(size))]
        for pivot, earlier in reduced.items():
            row = eliminated(row, earlier, pivot)
        if any(row[:size]):
            pivot = next(i for i, x in enumerate(row) if x)
            reduced = {i: eliminated(earlier, row, pivot) for i, earlier in reduced.items()}
            reduced[pivot] = row
            chosen.append(number)
        if len(chosen) == size:
            return chosen, [_over(reduced[i][size:], reduced[i][i]) for i in range(size)]
    raise ArithmeticError("a matrix that must have an inverse has none")


def _over(numbers: Vector, divisor: int) -> tuple[Vector, Fraction]:
    return primitive(numbers), Fraction(gcd(*numbers), divisor)
