"""A coefficient with its labels: one row of a table, as Python users see it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import repeat
from typing import NamedTuple

from su3cg.engine.columns import Columns, Memo, from_rows
from su3cg.engine.series import Coupling
from su3cg.exact import Exact
from su3cg.labels.types import Member, key_of, member_at


class Coefficient(NamedTuple):
    """<a; b | c> for copy `rho`. The labels are multiplets if it is reduced, and states if full."""

    a: Member
    b: Member
    c: Member
    rho: int
    value: Exact


_member = Memo(member_at).__getitem__


def coefficients(columns: Columns) -> Iterator[Coefficient]:
    members = (columns.spread(position, _member) for position in (1, 2, 3))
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
