"""Coupling schemes: which couplings a recoupling symbol has, and through which irreps it can go."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product

from su3cg.engine.series import Coupling, Pair, count_irreps, series

ROLES = {
    "u": ("a", "b", "c", "ab", "bc", "total"),
    "z": ("a", "b", "c", "ab", "ac", "total"),
    "nine": ("a", "b", "c", "d", "ab", "cd", "ac", "bd", "total"),
}
"""The irreps of each kind: its factors, the intermediate ones of both schemes, and the total."""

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

Middles = tuple[Pair, ...]
"""The intermediate irreps of one scheme: one, or for the nine-irrep symbol two."""


def spelled_order(kind: str, order: str) -> str:
    """Return the roles of a kind of symbol as messages show them."""
    return " ".join(ORDERS[order][kind]).upper()


def places(kind: str, side: int) -> list[tuple[int, int, int]]:
    """A scheme's couplings, inner ones first, as places in `ROLES`. Side 0 labels the rows."""
    return _SCHEMES[kind][side]


def scheme(kind: str, side: int, irreps: Sequence[Pair | None], middles: Middles) -> list[Coupling]:
    """With these intermediate irreps in the place of the symbol's own."""
    steps = places(kind, side)
    known = dict(enumerate(irreps)) | {k: x for (*_, k), x in zip(steps, middles, strict=False)}
    return [Coupling(*(known[i] or (0, 0) for i in step)) for step in steps]


def couplings_of(kind: str, side: int, irreps: Sequence[Pair]) -> list[Coupling]:
    return [Coupling(*(irreps[i] for i in step)) for step in places(kind, side)]


def copy_numbers(couplings: Sequence[Coupling]) -> list[tuple[int, ...]]:
    return list(product(*(range(1, x.multiplicity + 1) for x in couplings)))


def between(first: Pair, second: Pair, last: Pair, total: Pair) -> Iterator[Pair]:
    """The irreps of first x second that reach the total with the last factor.

    They also lie in total times the conjugate of that factor, which may be the shorter list.
    """
    pairs = (first, second), (total, last[::-1])
    fewer = min(pairs, key=lambda pair: count_irreps(*pair))
    for _, _, middle in series(*fewer):
        if (
            Coupling(first, second, middle).multiplicity
            and Coupling(middle, last, total).multiplicity
        ):
            yield middle


def intermediates(kind: str, side: int, irreps: Sequence[Pair | None]) -> Iterator[Middles]:
    """Every way of one scheme to the total. None stands for every irrep."""
    *inner, (first, second, _) = places(kind, side)
    total, (i, k, middle) = irreps[-1] or (0, 0), inner[-1]
    a, b = irreps[i] or (0, 0), irreps[k] or (0, 0)
    other = first if second == middle else second
    lasts = [irreps[other] or (0, 0)]
    if irreps[other] is None:  # the other intermediate irrep of a nine-irrep symbol
        lasts = [x.c for x in series(irreps[inner[0][0]] or (0, 0), irreps[inner[0][1]] or (0, 0))]
    for last in lasts:
        given = irreps[middle]
        for found in between(a, b, last, total) if given is None else [given]:
            middles = (last, found)[-len(inner) :]
            if all(x.multiplicity for x in scheme(kind, side, irreps, middles)):
                yield middles
