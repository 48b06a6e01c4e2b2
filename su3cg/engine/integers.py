"""Linear algebra on Python integers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import gcd, lcm
from operator import mul

Vector = list[int]


def primitive(numbers: Vector) -> Vector:
    """The integers without their common factor."""
    common = gcd(*numbers)
    return [number // common for number in numbers] if common > 1 else numbers


def cleared(ratios: Iterable[tuple[int, int]]) -> tuple[Vector, Fraction]:
    """Fractions as integers without a common factor, and the unit that they are counted in."""
    ratios = list(ratios)
    whole = lcm(*{bottom for _, bottom in ratios})
    numbers = [top * (whole // bottom) for top, bottom in ratios]
    shared = gcd(*numbers) or 1
    return [number // shared for number in numbers], Fraction(shared, whole)


def orthogonalised(gram: Sequence[Vector], vectors: Iterable[Vector]) -> list[tuple[Vector, int]]:
    """Gram-Schmidt in the metric `gram`: each new vector, a positive multiple, and its square."""
    done: list[tuple[Vector, Vector, int]] = []
    for vector in vectors:
        for earlier, dual, norm in done:
            overlap = sum(map(mul, dual, vector))
            shared = gcd(overlap, norm)
            keep, take = norm // shared, overlap // shared
            vector = primitive([keep * u - take * v for u, v in zip(vector, earlier, strict=True)])
        dual = [sum(map(mul, row, vector)) for row in gram]
        done.append((vector, dual, sum(map(mul, dual, vector))))
    return [(vector, norm) for vector, _, norm in done]


def inverse(rows: Sequence[Vector]) -> tuple[list[int], list[tuple[Vector, Fraction]]]:
    """Of the first rows that make an invertible matrix: their numbers, and its inverse.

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
            return chosen, [cleared_by(reduced[i][size:], reduced[i][i]) for i in range(size)]
    raise ArithmeticError("a matrix that must have an inverse has none")


def cleared_by(numbers: Vector, divisor: int) -> tuple[Vector, Fraction]:
    return primitive(numbers), Fraction(gcd(*numbers), divisor)
