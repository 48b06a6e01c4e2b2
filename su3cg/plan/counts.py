"""The numbers of couplings and rows of tables, counted without computing a value."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import product

from su3cg.engine.bases import SO3
from su3cg.engine.series import Pair
from su3cg.plan import cost
from su3cg.plan.batches import representatives
from su3cg.plan.requests import Product

_MOST_COUNTED_PAIRS = 500_000


def counted(products: Sequence[Product], full: bool) -> tuple[int, int | None]:
    """Couplings; and rows with their zeros, if they can be counted quickly."""
    some, weight = representatives(products)
    whole = sum(1 if x.c else cost.couplings(*x.core()) for x in some)
    if sum(cost.pairs(x.a, x.b) for x in some) > _MOST_COUNTED_PAIRS:
        return round(whole * weight), None
    return whole, sum(_rows(x, full) for x in some)


def _rows(table: Product, full: bool) -> int:
    """The exact number, zeros included. A block's size depends only on its level and its spin."""
    basis, sizes = table.basis, Counter[Pair]()

    def kind(irrep: Pair, multiplet: Pair, depth: int = 0) -> Pair:
        return 0 if basis == SO3 else depth + sum(multiplet), basis.spin((*irrep, *multiplet))

    a, b = (Counter(kind(x, y) for y in basis.multiplets(x)) for x in (table.a, table.b))
    for ((level_a, j_a), n_a), ((level_b, j_b), n_b) in product(a.items(), b.items()):
        for gamma in range(min(j_a, j_b) + 1):
            states = (j_a + 1) * (j_b + 1) - gamma * (gamma + 1) if full else 1
            sizes[level_a + level_b, j_a + j_b - 2 * gamma] += n_a * n_b * states
    return sum(
        (1 if table.rho else x.multiplicity) * sizes[kind(x.c, multiplet, x.depth)]
        for x in table.couplings()
        for multiplet in ([table.multiplet] if table.multiplet else basis.multiplets(x.c))
    )
