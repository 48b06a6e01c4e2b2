"""The estimates for recoupling symbols, exchange and conjugation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf, prod
from typing import Any, TypeVar

from su3cg.engine import costs
from su3cg.engine.costs import Size, total_size
from su3cg.engine.recoupling.groups import SymbolGroup
from su3cg.engine.recoupling.schemes import count_factors, scheme
from su3cg.engine.series import Coupling, Pair, dimension
from su3cg.run.limits import Cost

T = TypeVar("T")

_PER_SYMBOL = 1e-5
_CALL_FOR_SEEDS = 4.9e-5
"""The part of `costs.seeds` that is the call itself, which many couplings share here."""
_SURELY_WITHIN_LIMITS = {(False, False): 100, (False, True): 20, (True, False): 56, (True, True): 8}
"""The most p + q of all factors, by whether there are four, and whether there is a star."""
BYTES_PER_VALUE = 300
"""The memory for one value of a symbol that is returned whole."""


def is_surely_within_limits(kind: str, irreps: Sequence[Any]) -> bool:
    """Return whether the factors of some symbols are so small that they need no estimate."""
    span: int = sum(map(sum, irreps[: count_factors(kind)]))
    return span <= _SURELY_WITHIN_LIMITS[kind == "nine", None in irreps]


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
    rows, seconds, memory = float(symbols), symbols * _PER_SYMBOL, 0.0
    # A coupling is held with a block for each multiplet of another factor. Thin ones need fewer.
    blocks = min(min(costs.multiplets(x), 12 * (min(x) + 1) ** 2) for x in factors)
    for side, ways in zip(sides, (lefts, rights), strict=True):
        rows *= sum(prod(x.multiplicity for x in way) for way in side) / len(side)
        # The blocks that a symbol needs of a coupling take longer than its seeds.
        seeds = sum(costs.seeds(x) - _CALL_FOR_SEEDS for way in side for x in way) / len(side)
        seconds += len(ways) * seeds * 3
        memory += len(ways) * blocks * sum(max(map(costs.seed_bytes, x)) for x in side) / len(side)
    couplings = [coupling for side in sides for way in side for coupling in way]
    length = 2 * sum(map(costs.digits, couplings)) / len(couplings)
    block = sum(map(costs.seed_rows, couplings)) / len(couplings)
    seconds += rows * (costs.long_row(length) / 3 + 2.5e-8 * block * costs.slowdown(length))
    if kind == "nine":
        middles, terms = _sum_of_nine(*(side[len(side) // 2] for side in sides))
        # The symbols have most of their couplings in common.
        seconds += 4e-6 * symbols**0.7 * middles * (block + 4)
        seconds += 2.5e-8 * rows * terms * costs.slowdown(length / 4)
    return Size(rows, rows * length, seconds, memory)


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


def listing_cost(
    factors: Sequence[Pair], total: Pair | None, starred: Sequence[tuple[Pair, Pair]]
) -> Cost:
    """Return a lower bound for symbols with stars, which needs no list of them.

    `starred` has the two factors of each intermediate irrep that is a star.
    """
    *others, largest = sorted(factors, key=sum)
    reach = sum(map(sum, factors))
    totals = (
        min(reach**2 / 3 + 1, prod(costs.couplings(largest, x) for x in others))
        if total is None
        else 1
    )
    most = (
        inf
        if total is None or len(factors) > 3
        else max(costs.couplings(total, x[::-1]) for x in factors)
    )
    ways = prod(min(most, costs.couplings(*pair)) for pair in starred)
    return Cost("this recoupling", totals * ways * 3e-6)


def copy_matrix_size(kind: str, coupling: Coupling) -> Size:
    """Estimate the matrix of "exchange" or of "conjugation" for one coupling."""
    copies, seconds = coupling.multiplicity, 2 * costs.seeds(coupling)
    if kind == "exchange":
        seconds += copies**3 * 2e-8 * costs.slowdown(copies * costs.digits(coupling) / 4)
    else:
        terms = costs.seed_rows(coupling) * copies * (1 + copies / 2)
        lowered = copies * costs.rows_down_to(coupling, coupling.c)
        seconds += terms * 5e-6 * costs.weight_slowdown(coupling)
        seconds += lowered * 1e-6 * costs.slowdown(costs.digits(coupling))
    return Size(copies**2, copies**2 * costs.digits(coupling), seconds, costs.seed_bytes(coupling))
