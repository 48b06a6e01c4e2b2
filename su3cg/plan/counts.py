"""The numbers of couplings and rows of tables, counted without computing a value."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import product

from su3cg.engine.bases import SO3
from su3cg.engine.blocks import multiplets, spin
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.so3 import content
from su3cg.plan import cost
from su3cg.plan.batches import representatives
from su3cg.plan.requests import Product

_MOST_COUNTED_PAIRS = 500_000


def counted(products: Sequence[Product], full: bool) -> tuple[int, int | None]:
    """Couplings; and rows with their zeros, if they can be counted quickly."""
    some, weight = representatives(products)
    whole = sum(
        cost.couplings(x.a, x.b) if not (x.c or x.rho) else len(list(x.couplings())) for x in some
    )
    if sum(cost.pairs(x.a, x.b) for x in some) > _MOST_COUNTED_PAIRS:
        return round(whole * weight), None
    return whole, sum(_rows(x, full) for x in some)


def _rows(table: Product, full: bool) -> int:
    count = _so3_rows if table.basis == SO3 else _canonical_rows
    copies = {x: 1 if table.rho else x.multiplicity for x in table.couplings()}
    return count(copies, table.multiplet, full)


def _canonical_rows(found: Mapping[Coupling, int], multiplet: Pair | None, full: bool) -> int:
    """The exact number of rows, zeros included, of so many copies in one product."""
    a, b, _ = next(iter(found))
    sizes: Counter[Pair] = Counter()
    for of_a, of_b in product(multiplets(a), multiplets(b)):
        j_a, j_b, level = spin(a, of_a), spin(b, of_b), sum(of_a + of_b)
        for gamma in range(min(j_a, j_b) + 1):
            states = (j_a + 1) * (j_b + 1) - gamma * (gamma + 1)
            sizes[level, j_a + j_b - 2 * gamma] += states if full else 1
    return sum(
        found[x] * sizes[x.depth + sum(of_c), spin(x.c, of_c)]
        for x in found
        for of_c in ([multiplet] if multiplet else multiplets(x.c))
    )


def _so3_rows(found: Mapping[Coupling, int], multiplet: Pair | None, full: bool) -> int:
    """Likewise in the SO(3) basis."""
    a, b = (Counter(L for _, L in content.multiplets(irrep)) for irrep in next(iter(found))[:2])
    sizes: Counter[int] = Counter()
    for L_a, L_b in product(a, b):
        for gamma in range(2 * min(L_a, L_b) + 1):
            states = (2 * L_a + 1) * (2 * L_b + 1) - gamma * (gamma + 1)
            sizes[L_a + L_b - gamma] += a[L_a] * b[L_b] * (states if full else 1)
    every = ((x, [multiplet] if multiplet else content.multiplets(x.c)) for x in found)
    return sum(found[x] * sizes[L] for x, of_c in every for _, L in of_c)
