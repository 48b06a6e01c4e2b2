"""What a table shows of its results: of couplings, or of recoupling symbols."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

from su3cg.cache.sheets import Sheet
from su3cg.engine.columns import Columns
from su3cg.engine.recoupling.schemes import ROLES, places
from su3cg.engine.series import Pair
from su3cg.labels.coefficient import Coefficient, Recoupling, coefficients
from su3cg.labels.systems import OCCUPATION, System
from su3cg.labels.types import irrep_of
from su3cg.output.fields import Column, Field, coefficient_fields, coefficient_title


class View(NamedTuple):
    """Which rows a table shows, and in which labels."""

    system: System = OCCUPATION
    full: bool = False
    zeros: bool = False

    def fields(self) -> list[Field]:
        return coefficient_fields(self.system, self.full)

    def title(self, convention: str) -> str:
        return coefficient_title(self.system, self.full, convention)

    def rows(self, columns: Columns) -> Iterator[Coefficient]:
        return coefficients(columns, self.system)

    def parts(self, sheet: Sheet) -> Iterable[Columns]:
        columns = sheet.columns
        if self.zeros:
            from su3cg.engine.zeros import with_zeros

            columns = with_zeros(columns, self.system.basis)
        if self.full:
            from su3cg.engine.full import expanded

            return expanded(columns, self.system.basis, self.zeros)
        return [columns]


class SymbolView(NamedTuple):
    """Copy numbers always have columns, and the other labels where they vary."""

    kind: str
    heading: str
    factors: bool = True
    total: bool = True
    middles: bool = True

    @property
    def full(self) -> bool:
        return False

    def fields(self) -> list[Field]:
        roles = ROLES[self.kind]
        outside = [role for role in roles if len(role) == 1] + ["total"]
        shown = [i for i, x in enumerate(outside) if (self.total if x == "total" else self.factors)]
        names = [f"{label}_{outside[i]}" for i in shown for label in "pq"]
        fields = [Field(list(map(Column, names)), partial(_labels, shown))]
        for side in 0, 1:
            *inner, (first, second, _) = places(self.kind, side)
            middles = [roles[k] for *_, k in inner]
            names = [f"{label}_{role}" for role in middles for label in "pq"] * self.middles
            names += [f"rho_{role}" for role in [*middles, f"{roles[first]}_{roles[second]}"]]
            fields.append(Field(list(map(Column, names)), itemgetter(slice(-len(names), None))))
        return fields

    def title(self, convention: str) -> str:
        return f"{self.heading}; convention: {convention}"

    def rows(self, columns: Columns) -> Iterator[Recoupling]:
        *factors, total = map(irrep_of, columns.labels[0].keys[0])
        lines: Any = (columns.spread(side, split_line) for side in (1, 2))
        for (left, ours), (right, theirs), value in zip(
            *lines, columns.values.exact(), strict=True
        ):
            yield Recoupling(self.kind, (*factors, *left, *right, total), ours + theirs, value)

    def parts(self, columns: Columns) -> Iterable[Columns]:
        return [columns]


def _labels(shown: list[int], irreps: tuple[Pair, ...]) -> list[int]:
    return [label for i in shown for label in irreps[i]]


def split_line(key: tuple[int, ...]) -> tuple[tuple[Any, ...], tuple[int, ...]]:
    """The intermediate irreps and the copy numbers of a row or a column."""
    count = len(key) // 3
    return tuple(irrep_of((key[2 * i], key[2 * i + 1])) for i in range(count)), key[2 * count :]
