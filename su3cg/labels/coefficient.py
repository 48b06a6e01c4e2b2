"""A coefficient with its labels: one row of a table."""

from __future__ import annotations

from typing import NamedTuple

from su3cg.exact import Exact, column_text
from su3cg.labels.systems import System
from su3cg.labels.types import Member, cells


class Coefficient(NamedTuple):
    """<a; b | c> for copy `rho`. The labels are multiplets if it is reduced, and states if full."""

    a: Member
    b: Member
    c: Member
    rho: int
    value: Exact


def csv_line(row: Coefficient, system: System) -> str:
    irreps = ",".join(f"{member.irrep.p},{member.irrep.q}" for member in row[:3])
    labels = ",".join(cells(member, system) for member in row[:3])
    return f"{irreps},{row.rho},{labels},{column_text(row.value)}\n"
