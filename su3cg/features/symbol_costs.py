"""Rough sizes and times of recoupling symbols, in the sense of `costs`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import prod
from typing import TypeVar

from su3cg.engine import costs
from su3cg.engine.costs import Size, total_size
from su3cg.engine.recoupling.schemes import scheme
from su3cg.engine.series import Coupling
from su3cg.features.symbol_labels import SymbolGroup

T = TypeVar("T")

_SMALLEST_SEEDS = 4.5e-5
"""This much of `costs.seeds` is the call itself, and small couplings serve many symbols."""


def sampled_size(parts: Sequence[T], most: int, size: Callable[[T], Size]) -> Size:
    """Estimate the sum of the sizes of many parts from at most so many of them."""
    some = [parts[i] for i in costs.evenly_spaced(len(parts), most)]
    return total_size((size(part), len(parts) / len(some)) for part in some)


def _coupling_seconds(coupling: Coupling) -> float:
    """Estimate the time for the seeds of a coupling, and for the blocks that a symbol needs."""
    return 5 * (costs.seeds(coupling) - _SMALLEST_SEEDS)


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
    rows, seconds = float(symbols), 0.0
    for side, ways in zip(sides, (lefts, rights), strict=True):
        rows *= sum(prod(x.multiplicity for x in way) for way in side) / len(side)
        seconds += len(ways) * sum(_coupling_seconds(x) for way in side for x in way) / len(side)
    couplings = [coupling for side in sides for way in side for coupling in way]
    length = 2 * sum(map(costs.digits, couplings)) / len(couplings)
    block = sum(map(costs.seed_rows, couplings)) / len(couplings)
    step = 1e-7 * costs.slowdown(length)
    seconds += rows * (costs.long_row(length) + block * step)
    if kind == "nine":
        middles, each = _middles_of_nine(*(side[len(side) // 2] for side in sides))
        # The symbols have most of their couplings in common.
        seconds += symbols**0.6 * each + middles * (symbols * 3e-5 + 4 * rows * step)
    return Size(rows, rows * length, seconds)


def _middles_of_nine(left: Sequence[Coupling], right: Sequence[Coupling]) -> tuple[float, float]:
    """Estimate how many irreps abc a nine-irrep symbol sums over, and the seconds for them."""
    (_, b, ab), (c, d, _), (_, _, total) = left
    ac, count, seconds = right[0].c, 0.0, 0.0
    products = (ab, c), (ac, b), (total, d[::-1])
    for (_, _, abc), share in costs.sample(*min(products, key=lambda pair: costs.couplings(*pair))):
        couplings = Coupling(ab, c, abc), Coupling(ac, b, abc), Coupling(abc, d, total)
        if all(x.multiplicity for x in couplings):
            count += share
            seconds += share * (2e-4 + 1.5 * sum(map(_coupling_seconds, couplings)))
    return count, seconds
