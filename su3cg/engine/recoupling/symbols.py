"""Many recoupling symbols of one kind, from the seeds of their couplings to their values.

Compiled twin: symbols.hpp
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

from su3cg.engine.canonical.blocks import parse_seed
from su3cg.engine.canonical.recursion import orthonormal_seeds
from su3cg.engine.recoupling.copy_basis import CopyBasis, Root, normalised
from su3cg.engine.recoupling.nine import Nine
from su3cg.engine.recoupling.schemes import Request, Triple
from su3cg.engine.recoupling.three import FirstScheme, SecondScheme
from su3cg.engine.series import Coupling

_Ways = list[list[CopyBasis]]


def roots(
    kind: str, seeds: dict[Triple, list[bytes]], requests: Sequence[Request], negated: set[Triple]
) -> Iterator[list[Root]]:
    """Yield the matrix of each request, one row after the other."""

    @cache
    def basis(irreps: Triple) -> CopyBasis:
        coupling, texts = Coupling(*irreps), seeds.get(irreps)
        only_copy = coupling, [[1]], [-1 if irreps in negated else 1], False
        copies = [*map(parse_seed, texts)] if texts else orthonormal_seeds(only_copy)
        return CopyBasis(coupling, [copy.x for copy in copies], [copy.scale for copy in copies])

    nine = Nine()
    for request in requests:
        lefts, rights = ([list(map(basis, way)) for way in ways] for ways in request)
        yield (
            _nine(nine, lefts, rights)
            if kind == "nine"
            else _three(int(kind == "z"), lefts, rights)
        )


def _three(held: int, lefts: _Ways, rights: _Ways) -> list[Root]:
    seconds, found = [SecondScheme(held, *way) for way in rights], []
    columns = [scale for second in seconds for scale in second.scales]
    for first in (FirstScheme(held, *way) for way in lefts):
        strip = zip(*(second.coordinates_of(first) for second in seconds), strict=True)
        found += normalised(
            [[x for part in row for x in part] for row in strip], first.scales, columns
        )
    return found


def _nine(nine: Nine, lefts: _Ways, rights: _Ways) -> list[Root]:
    found = []
    for left in lefts:
        strip = [nine.symbol(left, right) for right in rights]
        height = len(left[0].seeds) * len(left[1].seeds) * len(left[2].seeds)
        for row in range(height):
            for symbol in strip:
                width = len(symbol) // height
                found += symbol[row * width : (row + 1) * width]
    return found
