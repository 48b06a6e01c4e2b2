"""`irrep`: the numbers that belong to an irrep."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from su3cg.labels.types import Irrep, IrrepLike
from su3cg.plan.limits import check_labels


@dataclass(frozen=True)
class Invariants:
    """The columns of `su3cg irrep`."""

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
    """Dimension, triality, Casimir invariants, Dynkin index and anomaly coefficient.

    With Gell-Mann's generators, casimir2 = T_a T_a and casimir3 = d_abc T_a T_b T_c. The index is
    Tr(T_3 T_3), and the anomaly is Tr(casimir3) over that of the triplet.

    >>> six = irrep(6)
    >>> six.casimir2, six.index, six.anomaly
    (Fraction(10, 3), Fraction(5, 2), 7)
    """
    p, q = found = Irrep(label)
    check_labels([found], limits)
    quadratic = Fraction(p * p + p * q + q * q + 3 * (p + q), 3)
    cubic = Fraction((p - q) * (2 * p + q + 3) * (p + 2 * q + 3), 18)
    index, anomaly = found.dim * quadratic / 8, int(found.dim * cubic * 3 / 10)
    return Invariants(p, q, found.dim, found.name, (p - q) % 3, quadratic, cubic, index, anomaly)
