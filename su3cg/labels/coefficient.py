"""The rows that Python users see: a coefficient or a symbol with its labels."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import repeat
from typing import NamedTuple

from su3cg.caching import memoised_lookup
from su3cg.engine.rows import Columns, from_rows
from su3cg.engine.series import Coupling
from su3cg.exact import Exact
from su3cg.labels.members import AnyMember, key_of, member_at
from su3cg.labels.systems import OCCUPATION, System
from su3cg.labels.types import Irrep
from su3cg.pickles import public_result


@public_result
class Coefficient(NamedTuple):
    """The coefficient <a; b | c> of the copy `rho`.

    The labels are multiplets if the coefficient is reduced, and states if it is full.
    """

    a: AnyMember
    b: AnyMember
    c: AnyMember
    rho: int
    value: Exact


@public_result
class Recoupling(NamedTuple):
    """One value of a recoupling symbol.

    The irreps are in su3cg's order, and `rhos` are the copy columns.
    """

    kind: str
    irreps: tuple[Irrep, ...]
    rhos: tuple[int, ...]
    value: Exact


_member_at = memoised_lookup(member_at)


def coefficients(columns: Columns, system: System = OCCUPATION) -> Iterator[Coefficient]:
    """Return the rows of these columns as coefficients."""
    members = (
        columns.for_each_row(position, partial(_member_at, system)) for position in (1, 2, 3)
    )
    rows = zip(
        *members, columns.for_each_row(0, lambda key: key[1]), columns.values.exact(), strict=True
    )
    return map(tuple.__new__, repeat(Coefficient), rows)


def as_columns(rows: Iterable[Coefficient]) -> Columns:
    """Return the columns of these rows. This is the inverse of `coefficients`."""
    return from_rows(
        [
            ((Coupling(a.irrep, b.irrep, c.irrep), rho), *map(key_of, (a, b, c)), value)
            for a, b, c, rho, value in rows
        ]
    )
