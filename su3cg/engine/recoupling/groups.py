"""`SymbolGroup`: recoupling symbols that share most of their work."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import starmap
from math import prod
from typing import Any, NamedTuple

from su3cg.engine.recoupling.schemes import (
    SCHEMES,
    Middles,
    Way,
    count_factors,
)
from su3cg.engine.series import Pair, multiplicity


class SymbolGroup(NamedTuple):
    """Symbols with the same factors and total, which share most of their work.

    There is one for each way of the first scheme with each way of the second, and together they
    form a matrix.
    """

    kind: str
    factors: tuple[Pair, ...]
    total: Pair
    lefts: Sequence[Middles]
    rights: Sequence[Middles]

    def count_symbols(self) -> int:
        return len(self.lefts) * len(self.rights)

    def count_values(self) -> int:
        return prod(
            sum(prod(starmap(multiplicity, way)) for way in self.ways(side)) for side in (0, 1)
        )

    def ways(self, side: int) -> list[Way]:
        """Return the couplings of each way of the first scheme, or of the second."""
        kind, factors, total, lefts, rights = self
        scheme = SCHEMES[kind][side]
        return [scheme(*factors, *middles, total) for middles in (rights if side else lefts)]


def single_group(kind: str, irreps: tuple[Any, ...]) -> SymbolGroup:
    """Return the group of one symbol, whose irreps are in the order of `ROLES`."""
    left = count_factors(kind)
    right = 2 * left - 2
    return SymbolGroup(kind, irreps[:left], irreps[-1], [irreps[left:right]], [irreps[right:-1]])
