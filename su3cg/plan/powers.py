"""Rough times and sizes for many factors, with or without a permutation symmetry."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from math import log2, prod
from operator import add
from typing import TYPE_CHECKING

from su3cg.engine.bases import SO3, Basis
from su3cg.engine.characters import POWERS_FROM, distinct_weights, irreps_below
from su3cg.engine.series import Pair, dimension
from su3cg.engine.young import Group, Partition, Shape, lowest_box, shrunk
from su3cg.plan import cost
from su3cg.plan.limits import check_memory, check_work

if TYPE_CHECKING:
    from su3cg.engine.parentage import Level

BYTES_PER_ELEMENT = 100
_BYTES_PER_TERM = 300
_SECONDS_PER_TERM = 2e-5
_COUNTLESS = 10**99


def checked_product(factors: Sequence[Pair], limits: bool) -> float:
    """Seconds for `characters.decompose`, unless it is past a limit."""
    first, count = factors[0], factors.count(factors[0])
    count = count if count >= POWERS_FROM else 1
    bits = sum(log2(dimension(factor)) for factor in factors)
    found, seconds, (p, q) = 1.0, 0.0, (count * label for label in first)
    if count > 1:
        found = irreps_below(p, q)
        seconds = found * (distinct_weights(*first) + 6) * 8e-7 * (1 + bits / 4000)
    for factor in factors[count:]:
        step, p, q = found * cost.couplings((p, q), factor), p + factor[0], q + factor[1]
        found = min(step, irreps_below(p, q))
        seconds += min(step, 3 * irreps_below(p, q)) * 4e-6
    check_work(seconds := seconds + found * _SECONDS_PER_TERM, limits, "this product")
    check_memory(found * (_BYTES_PER_TERM + bits / 4), limits, "this product")
    return seconds


def _partitions_within(outline: Partition, size: int) -> list[int]:
    """Their number for each size from 0 to `size`."""
    below = [[1] + [0] * size]  # of the rows below, by the length that their first may have
    for most in reversed(outline):
        exactly = (([0] * n + below[min(n, len(below) - 1)])[: size + 1] for n in range(most + 1))
        below = list(accumulate(exactly, lambda x, y: list(map(add, x, y))))
    return below[-1]


def symmetrised(groups: Sequence[Group], every_level: bool) -> tuple[float, float]:
    """Seconds and bytes for `characters.symmetrised`."""
    seconds, held, shapes, each, (p, q) = 0.0, 0.0, 1, 1.0, (0, 0)
    for group in groups:
        irrep, outline, before, start, alone = group.irrep, group.outline, shapes, each, not p + q
        seconds += (sum(irrep) + 1) ** 2 * 3e-6 * (len(group.places) > 1)
        counts = _partitions_within(outline, len(group.places))
        for size, count in enumerate(counts[1:], 1):
            shapes = min(before * count, _COUNTLESS)
            products = each * cost.couplings((p, q), irrep)
            sums = (
                (size - 1)
                * (each / 3 + 1 if size > 3 or not alone else 1)
                * distinct_weights(*irrep)
            )
            p, q = p + irrep[0], q + irrep[1]
            most = start * distinct_weights(size * irrep[0], size * irrep[1])
            step = min(products, 3 * irreps_below(p, q)) * 5e-6 + sums * 7e-7 + size * 1e-5
            each = min(irreps_below(p, q), products, most)
            if sum(irrep) == 1:  # a partition of quarks is a single irrep
                each = min(each, 1 if alone else start * size * (1 + size / 8 * (len(outline) > 1)))
                if not every_level:
                    step = _SECONDS_PER_TERM * each * (size == len(group.places))
            seconds, held = seconds + shapes * step, held + shapes * each * bool(step)
    return seconds + shapes * each * _SECONDS_PER_TERM / 2, held * _BYTES_PER_TERM / 2


def checked_symmetry(groups: Sequence[Group], limits: bool, every_level: bool) -> float:
    """Seconds for `characters.symmetrised`, unless it is past a limit."""
    seconds, size = symmetrised(groups, every_level)
    check_work(seconds, limits, "this symmetrised product")
    check_memory(size, limits, "this symmetrised product")
    return seconds


def column_size(factors: Sequence[Pair], basis: Basis) -> float:
    """Roughly the non-zero elements of a column: the rows that share its weight, or its M."""
    spread = sum(p * p + p * q + q * q + 3 * (p + q) for p, q in factors)
    weights = (spread + 1) ** 0.5 if basis == SO3 else 1.5 * spread + 1
    return float(max(1.0, min(prod(map(dimension, factors)), _COUNTLESS) / weights))


def states(factors: Sequence[Pair], levels: Sequence[Level], basis: Basis) -> tuple[float, float]:
    """Seconds and bytes for `parentage.states`, and for the other tableaux of its result."""
    from su3cg.engine.parentage import row_by_row

    seconds, most, tableaux = 0.0, 0.0, dict[Shape, int]({(): 1})
    for k, (level, built) in enumerate(zip(levels, row_by_row(levels), strict=True), 1):
        size, held = column_size(factors[:k], basis), 0.0
        for (shape, c), node in level.items():
            tableaux[shape] = sum(tableaux[smaller] for smaller in shrunk(shape).values())
            parents = 1 if shape[-1] == (1,) else len(node.parents[lowest_box(shape)[0]])
            length = 1 + parents / 6  # of the numbers, which grow with every orthogonalisation
            seconds += node.copies * parents**2 * length * 2e-5
            if (shape, c) in built:
                elements = node.copies * dimension(c) * size * length
                count = tableaux[shape] if k == len(levels) else 1
                held += count * elements
                seconds += count * node.copies * 2e-3 + (parents + 2 * count - 2) * elements * 1e-6
        most = max(most, held)
    return seconds, most * BYTES_PER_ELEMENT
