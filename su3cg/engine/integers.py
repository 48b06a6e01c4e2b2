"""Linear algebra on Python integers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import gcd, lcm
from operator import mul

Vector = list[int]
Mixture = tuple[Sequence[int], Vector]
"""The places of some vectors, and their factors."""

_PACKED_FROM = 8


def primitive(numbers: Vector) -> Vector:
    """The integers without their common factor."""
    common = gcd(*numbers)
    return [number // common for number in numbers] if common > 1 else numbers


def clear_denominators(ratios: Iterable[tuple[int, int]]) -> tuple[Vector, Fraction]:
    """Fractions as integers without a common factor, and the unit that they are counted in."""
    ratios = list(ratios)
    whole = lcm(*{bottom for _, bottom in ratios})
    numbers = [top * (whole // bottom) for top, bottom in ratios]
    shared = gcd(*numbers) or 1
    return [number // shared for number in numbers], Fraction(shared, whole)


def mixed(mixtures: Sequence[Mixture], vectors: Sequence[Vector], length: int) -> list[Vector]:
    """A product of a sparse matrix and a dense one.

    A long vector is packed into one integer, with room for each component to grow, so that Python
    multiplies and adds all its components at once.
    """
    if length < _PACKED_FROM:
        columns = [[vector[i] for vector in vectors].__getitem__ for i in range(length)]
        return [[sum(map(mul, x, map(of, places))) for of in columns] for places, x in mixtures]
    largest = max((max(max(vector), -min(vector)) for vector in vectors), default=0)
    growth = max((sum(map(abs, factors)) for _, factors in mixtures), default=0)
    size = (largest * max(1, growth)).bit_length() // 8 + 1
    middle, read = 1 << 8 * size - 1, int.from_bytes
    offset = read(middle.to_bytes(size, "little") * length, "little")
    packed = [
        read(b"".join([(x + middle).to_bytes(size, "little") for x in vector]), "little") - offset
        for vector in vectors
    ]
    starts, found = range(0, size * length, size), []
    for places, factors in mixtures:
        total = sum(map(mul, factors, map(packed.__getitem__, places)), offset)
        data = total.to_bytes(size * length, "little")
        found.append([read(data[i : i + size], "little") - middle for i in starts])
    return found


def orthogonalise(gram: Sequence[Vector], vectors: Iterable[Vector]) -> list[tuple[Vector, int]]:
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


def invert_leading_rows(rows: Sequence[Vector]) -> tuple[list[int], list[tuple[Vector, Fraction]]]:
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
            return chosen, [_over(reduced[i][size:], reduced[i][i]) for i in range(size)]
    raise ArithmeticError("a matrix that must have an inverse has none")


def _over(numbers: Vector, divisor: int) -> tuple[Vector, Fraction]:
    return primitive(numbers), Fraction(gcd(*numbers), divisor)
