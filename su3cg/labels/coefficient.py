"""A coefficient with its labels: one row of a table, as Python users see it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import repeat
from typing import NamedTuple

from su3cg.engine.columns import Columns, from_rows
from su3cg.engine.series import Coupling
from su3cg.exact import Exact
from su3cg.labels.members import AnyMember, key_of, member_at
from su3cg.labels.systems import OCCUPATION, System
from su3cg.labels.types import Irrep
from su3cg.memo import Memo


class Coefficient(NamedTuple):
    """<a; b | c> for copy `rho`. The labels are multiplets if it is reduced, and states if full."""

    a: AnyMember
    b: AnyMember
    c: AnyMember
    rho: int
    value: Exact


class Recoupling(NamedTuple):
    """One value of a symbol. The irreps are in su3cg's order, and `rhos` are the copy columns."""

    kind: str
    irreps: tuple[Irrep, ...]
    rhos: tuple[int, ...]
    value: Exact


@cache
def _members(system: System) -> Memo[AnyMember]:
    return Memo(partial(member_at, system))


def coefficients(columns: Columns, system: System = OCCUPATION) -> Iterator[Coefficient]:
    members = (columns.spread(position, _members(system).__getitem__) for position in (1, 2, 3))
    rows = zip(*members, columns.spread(0, lambda key: key[1]), columns.values.exact(), strict=True)
    return map(tuple.__new__, repeat(Coefficient), rows)


def as_columns(rows: Iterable[Coefficient]) -> Columns:
    """The inverse of `coefficients`."""
    return from_rows(
        [
            ((Coupling(a.irrep, b.irrep, c.irrep), rho), *map(key_of, (a, b, c)), value)
            for a, b, c, rho, value in rows
        ]
    )
