"""A coupling matrix as the writers see it, and the columns of its table."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import prod
from typing import NamedTuple, Protocol

import numpy as np

from su3cg.engine.columns import Columns, Labels
from su3cg.engine.indexing import index_array
from su3cg.engine.series import Member, Pair, dimension
from su3cg.engine.values import integers
from su3cg.labels.cartesian import state_key
from su3cg.labels.members import AnyMember
from su3cg.labels.partitions import SymmetrisedState, symmetry_text, tableau_text
from su3cg.labels.systems import System
from su3cg.labels.types import irrep_title
from su3cg.output.result import NUMBERS, Column, Field, Result, member_field, ready
from su3cg.output.style import Style


class Coupled(Protocol):
    """This is a column: the irrep and copy after each coupling, and the state of the last."""

    @property
    def path(self) -> tuple[tuple[Pair, int], ...]: ...
    @property
    def state(self) -> AnyMember: ...


class Sparse(NamedTuple):
    """This is a coupling matrix.

    Unless it is `listed`, its rows are too many to be named one by one.
    """

    bases: Sequence[Sequence[Member]]  # These are the keys of the states of each factor.
    columns: Sequence[Coupled]
    elements: Columns
    convention: str
    listed: bool
    system: System

    @property
    def factors(self) -> list[Pair]:
        return [(basis[0][0], basis[0][1]) for basis in self.bases]

    @property
    def shape(self) -> tuple[int, int]:
        return prod(map(dimension, self.factors)), len(self.columns)

    @property
    def symmetrised(self) -> bool:
        return isinstance(self.columns[0], SymmetrisedState)

    def result(self, check: Callable[[Style], None] | None = None) -> Result:
        """Return a row for each non-zero element."""
        title = f"{' x '.join(map(irrep_title, self.factors))}, convention: {self.convention}"
        return ready(title, _fields(self), self.parts(), check)._replace(
            imaginary=bool(self.elements.labels[2:])
        )

    def parts(self) -> Iterator[Columns]:
        """Yield the elements, labelled by row, column, each factor's state, and the
        coupled state.
        """
        for piece in self.elements.pieces():
            rows, columns, *flags = piece.labels
            rest, states = index_array(rows.codes), []
            for basis in reversed(self.bases):
                rest, codes = np.divmod(rest, len(basis))
                states.append(Labels(basis, integers(codes)))
            coupled = [Labels(self.columns, columns.codes)] * (1 + self.symmetrised)
            yield Columns((rows, columns, *states[::-1], *coupled, *flags), piece.values)


def _state_cells(system: System, key: Member) -> tuple[int, ...]:
    return *key[:2], *system.cells(key)


def _coupled_cells(system: System, column: Coupled) -> list[int]:
    path = (x for irrep, rho in column.path for x in (*irrep, rho))
    return [*path, *system.cells(state_key(column.state))]


def _symmetry_cells(column: SymmetrisedState) -> tuple[str, str]:
    return symmetry_text(column.symmetry), tableau_text(column.tableau)


def path_columns(factors: int) -> list[str]:
    """Return the names for the irrep and copy after each coupling but the last."""
    return [f"{name}_1to{i}" for i in range(2, factors) for name in ("p", "q", "rho")]


def _fields(matrix: Sparse) -> list[Field]:
    fields, count, system = list(NUMBERS), len(matrix.factors), matrix.system
    for i in range(1, count + 1):
        columns = [Column(f"p_{i}"), Column(f"q_{i}"), *member_field(system, True, f"_{i}").columns]
        fields.append(Field(columns, partial(_state_cells, system)))
    names = path_columns(count)
    names = ["p_c", "q_c", "copy"] if matrix.symmetrised else [*names, "p_c", "q_c", "rho"]
    columns = [*map(Column, names), *member_field(system, True, "_c").columns]
    fields.append(Field(columns, partial(_coupled_cells, system)))
    texts = Field([Column("symmetry", "text"), Column("tableau", "text")], _symmetry_cells)
    return fields + [texts] * matrix.symmetrised
