"""`irrep`: the numbers that belong to an irrep."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields
from fractions import Fraction
from typing import Any

from su3cg.engine.operators.generators import casimirs
from su3cg.exact import Exact
from su3cg.labels.types import Irrep, IrrepLike
from su3cg.output.result import Column, Result, records
from su3cg.output.style import Style, decimal_text
from su3cg.pickles import public_result
from su3cg.run.limits import check_labels


@public_result
@dataclass(frozen=True)
class Invariants:
    """The numbers that belong to an irrep, which are the columns of `su3cg irrep`."""

    p: int
    q: int
    dim: int
    name: str
    triality: int
    casimir2: Fraction
    casimir3: Fraction
    index: Fraction
    anomaly: int


def irrep(label: IrrepLike, *, limits: bool = True) -> Invariants:
    """Return the dimension, triality, Casimir invariants, Dynkin index and anomaly coefficient.

    With Gell-Mann's generators, casimir2 = T_a T_a and casimir3 = d_abc T_a T_b T_c. The index is
    Tr(T_3 T_3), and the anomaly is Tr(casimir3) over that of the triplet.

    >>> six = irrep(6)
    >>> six.casimir2, six.index, six.anomaly
    (Fraction(10, 3), Fraction(5, 2), 7)
    """
    p, q = found = Irrep(label)
    check_labels([found], limits)
    quadratic, cubic = casimirs(found)
    index, anomaly = found.dim * quadratic / 8, int(found.dim * cubic * 3 / 10)
    return Invariants(p, q, found.dim, found.name, (p - q) % 3, quadratic, cubic, index, anomaly)


def invariants_result(found: Sequence[Invariants], style: Style) -> Result:
    """Return a row for each irrep. Its fractions stay such for people, or with `values="exact"`."""
    typeset = style.format in ("table", "latex", "mathematica")
    exact = style.values == "exact" or (typeset and (style.values, style.digits) == ("both", None))

    def cell(number: Any) -> Any:
        if not isinstance(number, Fraction):
            return number
        if style.digits is not None and not exact:
            return decimal_text(Exact(number), style.digits)
        return str(number if exact or number.denominator == 1 else float(number))

    kinds = {"str": "text", "int": "integer", "Fraction": "raw" if exact else "float"}
    columns = [Column(field.name, kinds[str(field.type)]) for field in fields(Invariants)]
    return records("Irreps", columns, (list(map(cell, astuple(row))) for row in found))
