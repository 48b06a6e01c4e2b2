"""Rough sizes and times of recoupling symbols, in the sense of `costs`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import prod
from typing import TypeVar

from su3cg.engine import costs
from su3cg.engine.costs import Size, total_size
from su3cg.engine.recoupling.groups import SymbolGroup
from su3cg.engine.recoupling.schemes import scheme
from su3cg.engine.series import Coupling, dimension

T = TypeVar("T")

_PER_SYMBOL = 1.5e-5
_CALL_FOR_SEEDS = 4.9e-5
"""This much of `costs.seeds` is the call itself, which many couplings share here."""


def sampled_size(parts: Sequence[T], most: int, size: Callable[[T], Size]) -> Size:
    """Estimate the sum of the sizes of many parts from at most so many of them."""
    some = [parts[i] for i in costs.evenly_spaced(len(parts), most)]
    return total_size((size(part), len(parts) / len(some)) for part in some)


def group_size(group: SymbolGroup) -> Size:
    """Estimate the work of a group from a few ways of both schemes."""
    kind, factors, total, lefts, rights = group
    sides = [
        [
            [Coupling(*x) for x in scheme(kind, side, factors, ways[i], total)]
            for i in costs.evenly_spaced(len(ways), 5)
        ]
        for side, ways in enumerate((lefts, rights))
    ]
    symbols = group.count_symbols()
    rows, seconds = float(symbols), symbols * _PER_SYMBOL
    for side, ways in zip(sides, (lefts, rights), strict=True):
        rows *= sum(prod(x.multiplicity for x in way) for way in side) / len(side)
        # The blocks that a symbol needs of a coupling take longer than its seeds.
        seeds = sum(costs.seeds(x) - _CALL_FOR_SEEDS for way in side for x in way) / len(side)
        seconds += len(ways) * seeds * 4.5
    couplings = [coupling for side in sides for way in side for coupling in way]
    length = 2 * sum(map(costs.digits, couplings)) / len(couplings)
    block = sum(map(costs.seed_rows, couplings)) / len(couplings)
    seconds += rows * (costs.long_row(length) / 2 + 3e-8 * block * costs.slowdown(length))
    if kind == "nine":
        middles, terms = _sum_of_nine(*(side[len(side) // 2] for side in sides))
        # The symbols have most of their couplings in common.
        seconds += 6e-6 * symbols**0.7 * middles * (block + 4)
        seconds += 2.5e-8 * rows * terms * costs.slowdown(length / 4)
    return Size(rows, rows * length, seconds)


def _sum_of_nine(left: Sequence[Coupling], right: Sequence[Coupling]) -> tuple[float, float]:
    """Estimate how many irreps a nine-irrep symbol sums over, and the terms with their copies."""
    (a, b, ab), (c, d, cd), _ = left
    ac, bd, total = right[2]
    # Any factor can come last, and the smallest one gives about the shortest sum.
    choices = (ab, c, ac, b, d), (ab, d, bd, a, c), (cd, a, ac, d, b), (cd, b, bd, c, a)
    ab, c, ac, b, d = min(choices, key=lambda irreps: dimension(irreps[-1]))
    products, middles, terms = ((ab, c), (ac, b), (total, d[::-1])), 0.0, 0.0
    for (_, _, abc), share in costs.sample(*min(products, key=lambda pair: costs.couplings(*pair))):
        x, y, t = Coupling(ab, c, abc), Coupling(ac, b, abc), Coupling(abc, d, total)
        if x.multiplicity and y.multiplicity and t.multiplicity:
            terms += share * x.multiplicity * t.multiplicity
            middles += share
    return middles, terms


def groups_size(groups: Sequence[SymbolGroup], most: int) -> Size:
    """Estimate the work of many groups from at most so many of them."""
    return sampled_size(groups, most, group_size)
