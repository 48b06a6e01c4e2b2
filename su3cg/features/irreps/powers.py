"""`--power`: one factor, many times."""

from __future__ import annotations

from su3cg.errors import InputError
from su3cg.labels.numbers import whole_multiple
from su3cg.labels.partitions import SymmetryLike, number_of_boxes
from su3cg.labels.types import Irrep
from su3cg.run.limits import check_power


def repeat_factor(
    factors: list[Irrep], power: int | None, limits: bool, symmetry: SymmetryLike | None = None
) -> list[Irrep]:
    """Return the factors, or the one factor as many times as a power or a partition says."""
    if power is None and symmetry is not None and len(factors) == 1:
        power = number_of_boxes(symmetry)
    if power is None:
        return factors
    count = whole_multiple(power, 1, "power")
    if len(factors) != 1:
        raise InputError(
            f"--power repeats one factor, but {len(factors)} were given; write them all out instead"
        )
    check_power(count, limits)
    return factors * count
