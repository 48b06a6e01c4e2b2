"""Lists of products that may be too long to hold, or to go through."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from su3cg.plan.requests import Product

_MOST_LOOKED_AT = 5000
_STEPS = (0.7548776662466927, 0.5698402909980532, 0.414213562373095, 0.7320508075688772)
"""Irrational steps, whose multiples fill the four labels of a product evenly."""


class AllPairs(Sequence[Product]):
    """Every ordered pair of irreps with no label above those of the largest product."""

    def __init__(self, largest: Product) -> None:
        self.largest, self.side = largest, largest.a[0] + 1

    def __len__(self) -> int:
        return self.side**4

    def __getitem__(self, position: Any) -> Any:
        a, b = divmod(range(len(self))[position], self.side**2)
        return self.largest._replace(a=divmod(a, self.side), b=divmod(b, self.side))

    def sample(self, count: int) -> list[Product]:
        labels = ([int(i * step % 1 * self.side) for step in _STEPS] for i in range(count))
        return [self.largest._replace(a=(p, q), b=(r, s)) for p, q, r, s in labels]


def representatives(products: Sequence[Product]) -> tuple[Sequence[Product], float]:
    """Some of the products, and how many each stands for."""
    if not isinstance(products, AllPairs) or len(products) <= _MOST_LOOKED_AT:
        return products, 1
    count = _MOST_LOOKED_AT // (1 + products.side // 100)
    return products.sample(count), len(products) / count
