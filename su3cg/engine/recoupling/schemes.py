"""Coupling schemes: which couplings a recoupling symbol has, and through which irreps it can go."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import starmap
from operator import itemgetter
from typing import Any

from su3cg.engine.series import (
    Coupling,
    Pair,
    count_irreps,
    dimension,
    multiplicity,
    series,
    strips,
)

ROLES = {
    "u": ("a", "b", "c", "ab", "bc", "total"),
    "z": ("a", "b", "c", "ab", "ac", "total"),
    "nine": ("a", "b", "c", "d", "ab", "cd", "ac", "bd", "total"),
}
"""Each kind has its factors, the intermediate irreps of both schemes, and the total."""

ORDERS = {
    "su3cg": ROLES,
    "draayer": {
        "u": ("a", "b", "total", "c", "ab", "bc"),
        "z": ("b", "a", "total", "c", "ab", "ac"),
        "nine": ("a", "b", "ab", "c", "d", "cd", "ac", "bd", "total"),
    },
}
"""These are the orders in which users may give the irreps."""

_SCHEMES = {
    "u": ([(0, 1, 3), (3, 2, 5)], [(1, 2, 4), (0, 4, 5)]),
    "z": ([(0, 1, 3), (3, 2, 5)], [(0, 2, 4), (4, 1, 5)]),
    "nine": ([(0, 1, 4), (2, 3, 5), (4, 5, 8)], [(0, 2, 6), (1, 3, 7), (6, 7, 8)]),
}

_PICKERS = {
    kind: [[itemgetter(*step) for step in steps] for steps in sides]
    for kind, sides in _SCHEMES.items()
}

Middles = tuple[Pair, ...]
"""These are the intermediate irreps of one scheme: one, or for the nine-irrep symbol two."""
Triple = tuple[Pair, Pair, Pair]
"""This is a coupling as a bare tuple, which is quicker to make than a `Coupling`."""


def spelled_order(kind: str, order: str) -> str:
    """Return the roles of a kind of symbol as messages show them."""
    return " ".join(ORDERS[order][kind]).upper()


@cache
def in_our_order(kind: str, order: str) -> Callable[[Sequence[Any]], tuple[Any, ...]]:
    """Return the function that takes irreps from one of `ORDERS` to that of `ROLES`."""
    return itemgetter(*map(ORDERS[order][kind].index, ROLES[kind]))


def count_factors(kind: str) -> int:
    return 4 if kind == "nine" else 3


def places(kind: str, side: int) -> list[tuple[int, int, int]]:
    """Return a scheme's couplings, inner ones first, as places in `ROLES`. Side 0 has the rows."""
    return _SCHEMES[kind][side]


def pickers(kind: str, side: int) -> Sequence[Callable[[Sequence[Pair]], Triple]]:
    """Return for each coupling of a scheme the function that picks it from a symbol's irreps."""
    return _PICKERS[kind][side]


def scheme(
    kind: str, side: int, factors: Sequence[Pair], middles: Middles, total: Pair
) -> list[Triple]:
    """Return the couplings of a scheme that goes through these intermediate irreps."""
    irreps = (*factors, *middles, *middles, total)
    return [pick(irreps) for pick in _PICKERS[kind][side]]


def couplings_of(kind: str, side: int, irreps: Sequence[Pair]) -> list[Coupling]:
    """Return the couplings of one scheme of a symbol, whose irreps are in the order of `ROLES`."""
    return [Coupling(*pick(irreps)) for pick in _PICKERS[kind][side]]


def is_allowed(kind: str, irreps: Sequence[Pair]) -> bool:
    """Return whether every coupling of a symbol occurs."""
    return all(multiplicity(*pick(irreps)) for side in _PICKERS[kind] for pick in side)


def common_irreps(*products: Sequence[Pair]) -> list[Pair]:
    """Return the irreps that all these products of two factors hold, by p and then q."""
    shortest, *others = sorted(products, key=_length_of_series)
    found = _irreps_in(*shortest)
    for a, b in others:
        found = [c for c in found if multiplicity(a, b, c)]
    return found


def _length_of_series(factors: Sequence[Pair]) -> int:
    """Return an upper bound on the number of irreps in a product."""
    return min(map(dimension, factors))


@lru_cache(maxsize=256)
def _irreps_in(a: Pair, b: Pair) -> list[Pair]:
    top = a[1] + b[1] + 2 * (a[0] + b[0])  # This is 2 p + q of the largest irrep.
    return [(p, top - 2 * p - 3 * depth) for p, depths in strips(a, b) for depth in depths]


def between(first: Pair, second: Pair, last: Pair, total: Pair) -> Iterator[Pair]:
    """Yield the irreps of first x second that reach the total with the last factor.

    They also lie in total times the conjugate of that factor, which may be the shorter list.
    """
    pairs = (first, second), (total, last[::-1])
    fewer = min(pairs, key=lambda pair: count_irreps(*pair))
    for _, _, middle in series(*fewer):
        if multiplicity(first, second, middle) and multiplicity(middle, last, total):
            yield middle


def intermediates(kind: str, side: int, irreps: Sequence[Any]) -> Iterator[Middles]:
    """Yield every way of one scheme to the total. An intermediate irrep of None may be any."""
    *inner, (first, second, _) = places(kind, side)
    factors, total, (i, k, middle) = irreps[: count_factors(kind)], irreps[-1], inner[-1]
    other = first if second == middle else second
    lasts = [irreps[other]]
    if irreps[other] is None:  # This is the other intermediate irrep of a nine-irrep symbol.
        lasts = [x.c for x in series(irreps[inner[0][0]], irreps[inner[0][1]])]
    for last in lasts:
        given = irreps[middle]
        for found in between(irreps[i], irreps[k], last, total) if given is None else [given]:
            middles = (last, found)[-len(inner) :]
            if all(starmap(multiplicity, scheme(kind, side, factors, middles, total))):
                yield middles
