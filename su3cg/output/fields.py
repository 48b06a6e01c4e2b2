"""From the labels of `Columns` to the cells that users see, in any label system."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from su3cg.engine.series import Coupling
from su3cg.labels.systems import ANGULAR, System

GRADE = "k = (p_a + p_b - p_c + 2(q_a + q_b - q_c))/3"


class Column(NamedTuple):
    name: str
    kind: str = "integer"  # or spin (doubled); text; exact; imaginary; float; raw (as it is)


class Field(NamedTuple):
    """The columns that one label fills, and its cells from its key. It must pickle."""

    columns: Sequence[Column]
    cells: Callable[[Any], Sequence[Any]] = tuple


def alone(key: Any) -> tuple[Any]:
    """The cells of a key that is one number."""
    return (key,)


NUMBERS = [Field([Column(name)], alone) for name in ("row", "column")]
IRREP = Field([Column("p"), Column("q")])


def member_field(system: System, full: bool, suffix: str = "") -> Field:
    """A multiplet or a state, without its irrep."""
    kinds = ("spin" if name in system.spins else "integer" for name in system.names(full))
    names = (name + suffix for name in system.names(full))
    return Field(list(map(Column, names, kinds)), system.cells)


def _copy_cells(key: tuple[Coupling, int]) -> list[int]:
    (a, b, c), rho = key
    return [*a, *b, *c, rho]


def coefficient_fields(system: System, full: bool) -> list[Field]:
    names = [f"{label}_{irrep}" for irrep in "abc" for label in "pq"]
    copy = Field(list(map(Column, [*names, "rho"])), _copy_cells)
    return [copy, *(member_field(system, full, "_" + irrep) for irrep in "abc")]


def coefficient_title(system: System, full: bool, convention: str) -> str:
    kind = "Clebsch-Gordan coefficients" if full else "Reduced coefficients (isoscalar factors)"
    if system == ANGULAR:
        kind = kind.partition(" (")[0] + " in the SO(3) basis"
    return f"{kind}, convention: {convention}"


def columns_of(fields: Sequence[Field]) -> list[Column]:
    return [column for field in fields for column in field.columns]
