"""The copies of SUNRepresentations.jl, which an echelon form of the lowest weight of c fixes.

That rule takes the full coefficients of the last state of c in pattern order, with the product
states as rows. The rows of one entry are proportional, and the first of them has a positive SU(2)
coefficient. So the rule can be applied to the reduced ones (docs/method.md, "Copies").
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from operator import mul

from su3cg.engine import core
from su3cg.engine.canonical import blocks, symmetric
from su3cg.engine.canonical.blocks import Block, Entry, parse_seed
from su3cg.engine.integers import clear_denominators, invert_leading_rows
from su3cg.engine.series import Coupling
from su3cg.exact import ZERO, Exact, rational_value

_Row = list[Exact]
"""This has one number for each copy."""


def _lowest_entries(coupling: Coupling) -> list[Entry]:
    """Return the entries of the lowest block, in the order of their first rows."""
    return sorted(blocks.entries(coupling, coupling.c), key=lambda x: (x[0], x[1], -x[2]))


def sign_of_only_copy(coupling: Coupling) -> int:
    """Return the ratio to the paper's coefficients, if a factor has p = 0 or q = 0."""
    values = (symmetric.coefficient(coupling, coupling.c, x) for x in _lowest_entries(coupling))
    return next(filter(None, values)).sign


def _pivot_entries(coupling: Coupling, mirrored: Sequence[bytes]) -> list[Entry]:
    """Return the first entries of the lowest block whose rows are independent.

    That depends on no choice of copies. Up to a factor for each entry, the seeds of the conjugate
    coupling span the same blocks, and they are in integers.
    """
    (p_a, q_a), (p_b, q_b), _ = coupling
    entries, seeds = _lowest_entries(coupling), [parse_seed(text).x for text in mirrored]
    images = ((q_a - n_a, p_a - m_a, q_b - n_b, p_b - m_b) for m_a, n_a, m_b, n_b in entries)
    rows = [[seed.get(image, 0) for seed in seeds] for image in images]
    chosen, _ = invert_leading_rows(rows)
    return [entries[number] for number in chosen]


def _lowest_values(coupling: Coupling, seed: bytes, entries: Sequence[Entry]) -> list[Exact]:
    """Return some coefficients of a copy's lowest block."""
    a, b, c = coupling
    lines = b"".join(core.in_use().lower(coupling, seed, c)).decode().split()
    block = dict(line.rsplit(",", 1) for line in lines)
    keys = (((*a, *entry[:2]), (*b, *entry[2:]), (*c, *c)) for entry in entries)
    return [Exact(block.get("".join(map(blocks.cache_label, key))[:-1], "0")) for key in keys]


def _new_direction(row: _Row, orthonormal: Sequence[_Row]) -> _Row:
    """Return the normalised part of a row that is orthogonal to some others."""
    for other in orthonormal:
        overlap = sum(map(mul, row, other), ZERO)
        row = [x - overlap * y for x, y in zip(row, other, strict=True)]
    norm = Exact.sqrt(sum(x.square for x in row))
    return [x / norm for x in row]


def _mixture(factors: _Row, seeds: Sequence[Block]) -> Block:
    """Return a sum of multiples of seeds. With their scales, the factors have rational ratios."""
    sizes = [factor * Exact.sqrt(seed.scale) for factor, seed in zip(factors, seeds, strict=True)]
    reference = abs(next(filter(None, sizes)))
    ratios = [ratio for size in sizes if (ratio := rational_value(size / reference)) is not None]
    if len(ratios) < len(sizes):
        raise ArithmeticError("a mixture of copies is not the root of a rational")
    whole, unit = clear_denominators(map(Fraction.as_integer_ratio, ratios))
    entries = sorted({entry for seed in seeds for entry in seed.x})
    sums = (sum(map(mul, whole, [seed.x.get(entry, 0) for seed in seeds])) for entry in entries)
    x, common = clear_denominators((total, 1) for total in sums)
    kept = {entry: number for entry, number in zip(entries, x, strict=True) if number}
    return Block((0, 0), kept, reference.square * (unit * common) ** 2)


def echelon_seeds(
    coupling: Coupling, seeds: Sequence[bytes], mirrored: Sequence[bytes]
) -> list[Block]:
    """Return the seeds of the rule, from any orthonormal ones of the coupling and its conjugate.

    The columns of the echelon form are dual to the pivot rows. To orthonormalise those columns
    from first to last is to orthonormalise the pivot rows from last to first.
    """
    pivots = _pivot_entries(coupling, mirrored)[::-1]
    directions: list[_Row] = []
    for row in zip(*(_lowest_values(coupling, seed, pivots) for seed in seeds), strict=True):
        directions.insert(0, _new_direction(list(row), directions))
    given = list(map(parse_seed, seeds))
    return [_mixture(direction, given) for direction in directions]
