"""Coupling schemes: which couplings a recoupling symbol has, and through which irreps it can go."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from itertools import starmap
from operator import itemgetter
from typing import Any

from su3cg.engine.series import (
    Coupling,
    Pair,
    count_irreps,
    multiplicity,
    series,
)

ROLES = {
    "u": ("a", "b", "c", "ab", "bc", "total"),
    "z": ("a", "b", "c", "ab", "ac", "total"),
    "nine": ("a", "b", "c", "d", "ab", "cd", "ac", "bd", "total"),
}
"""Each kind has its factors, the intermediate irreps of both schemes, and the total."""

ORDERS: dict[str, Mapping[str, tuple[str, ...]]] = {
    "su3cg": ROLES,
    "draayer": {
        "u": ("a", "b", "total", "c", "ab", "bc"),
        "z": ("b", "a", "total", "c", "ab", "ac"),
        "nine": ("a", "b", "ab", "c", "d", "cd", "ac", "bd", "total"),
    },
    "sunrep": {"u": ("a", "b", "c", "total", "ab", "bc")},  # TensorKit's Fsymbol
}
"""The orders in which users may give the irreps."""

SCHEMES: dict[str, tuple[Callable[..., Any], Callable[..., Any]]] = {
    "u": (
        lambda a, b, c, ab, total: ((a, b, ab), (ab, c, total)),
        lambda a, b, c, bc, total: ((b, c, bc), (a, bc, total)),
    ),
    "z": (
        lambda a, b, c, ab, total: ((a, b, ab), (ab, c, total)),
        lambda a, b, c, ac, total: ((a, c, ac), (ac, b, total)),
    ),
    "nine": (
        lambda a, b, c, d, ab, cd, total: ((a, b, ab), (c, d, cd), (ab, cd, total)),
        lambda a, b, c, d, ac, bd, total: ((a, c, ac), (b, d, bd), (ac, bd, total)),
    ),
}
"""For each kind, what gives the couplings of the first scheme (the rows) and of the second."""

Middles = tuple[Pair, ...]
"""The intermediate irreps of one scheme: one, or for the nine-irrep symbol two."""
Triple = tuple[Pair, Pair, Pair]
"""A coupling as a bare tuple, which is quicker to make than a `Coupling`."""
Way = Sequence[Triple]
"""The couplings of one scheme through some intermediate irreps, the inner ones first."""
Request = tuple[Sequence[Way], Sequence[Way]]
"""Some ways of the first scheme and some of the second, whose matrix of symbols is wanted."""


def spelled_order(kind: str, order: str) -> str:
    """Return the roles of a kind of symbol as messages show them."""
    return " ".join(ORDERS[order][kind]).upper()


@cache
def in_our_order(kind: str, order: str) -> Callable[[Sequence[Any]], tuple[Any, ...]]:
    """Return the function that takes irreps from one of `ORDERS` to that of `ROLES`."""
    return itemgetter(*map(ORDERS[order][kind].index, ROLES[kind]))


def count_factors(kind: str) -> int:
    return 4 if kind == "nine" else 3


def scheme(kind: str, side: int, factors: Sequence[Pair], middles: Middles, total: Pair) -> Way:
    """Return the couplings of a scheme that goes through these intermediate irreps."""
    way: Way = SCHEMES[kind][side](*factors, *middles, total)
    return way


@cache
def places(kind: str, side: int) -> list[tuple[int, int, int]]:
    """Return a scheme's couplings, inner ones first, as places in `ROLES`."""
    count, total = count_factors(kind), len(ROLES[kind]) - 1
    middles = range(count, total)[side * (count - 2) :][: count - 2]
    return list(SCHEMES[kind][side](*range(count), *middles, total))


def couplings_of(kind: str, side: int, irreps: Sequence[Pair]) -> list[Coupling]:
    """Return the couplings of one scheme of a symbol, whose irreps are in the order of `ROLES`."""
    return [Coupling(irreps[i], irreps[k], irreps[n]) for i, k, n in places(kind, side)]


def request_for(kind: str, irreps: Sequence[Any]) -> Request:
    """Return the request for one symbol, whose irreps are in the order of `ROLES`."""
    (first, second), count = SCHEMES[kind], count_factors(kind)
    middle = 2 * count - 2
    return [first(*irreps[:middle], irreps[-1])], [second(*irreps[:count], *irreps[middle:])]


def is_identity(kind: str, factors: Sequence[Pair]) -> bool:
    """Return whether a singlet among the factors makes both schemes the same coupling."""
    return kind != "nine" and (0, 0) in (factors if kind == "u" else factors[1:])


def copies(kind: str, side: int, irreps: Sequence[Pair]) -> list[int]:
    """Return the multiplicity of each coupling of one scheme."""
    return [multiplicity(irreps[i], irreps[k], irreps[n]) for i, k, n in places(kind, side)]


def is_allowed(kind: str, irreps: Sequence[Any]) -> bool:
    """Return whether every coupling of a symbol occurs."""
    return all(copies(kind, 0, irreps)) and all(copies(kind, 1, irreps))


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
    if irreps[other] is None:  # the other intermediate irrep of a nine-irrep symbol
        lasts = [x.c for x in series(irreps[inner[0][0]], irreps[inner[0][1]])]
    for last in lasts:
        given = irreps[middle]
        for found in between(irreps[i], irreps[k], last, total) if given is None else [given]:
            middles = (last, found)[-len(inner) :]
            if all(starmap(multiplicity, scheme(kind, side, factors, middles, total))):
                yield middles
