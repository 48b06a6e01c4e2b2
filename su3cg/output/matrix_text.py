"""The elements of a coupling matrix as rows with labels, and as sums for people."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import groupby, repeat
from math import gcd, isqrt, lcm, prod
from typing import Any, NamedTuple, Protocol

import numpy as np

from su3cg.engine.rows import Columns, Labels, integers
from su3cg.engine.series import Coupling, MemberKey, Pair
from su3cg.engine.vectors import Array, Vectors
from su3cg.labels.members import AnyMember, state_key
from su3cg.labels.particles import quark_names
from su3cg.labels.partitions import SymmetrisedState, symmetry_text, tableau_text
from su3cg.labels.systems import HYPERCHARGE, System
from su3cg.labels.types import irrep_title
from su3cg.memo import Memo, once
from su3cg.output.result import NUMBERS, Column, Field, member_field
from su3cg.output.terminal import Screen


class Coupled(Protocol):
    """A column: the irrep and copy after each coupling, and the state of the last."""

    @property
    def path(self) -> tuple[tuple[Pair, int], ...]: ...
    @property
    def state(self) -> AnyMember: ...


class MatrixLayout(NamedTuple):
    """All that a writer must know of a coupling matrix before its first element."""

    bases: Sequence[Sequence[MemberKey]]  # the keys of the states of each factor
    convention: str
    system: System
    listed: bool  # false if the rows are too many to be named one by one
    symmetrised: bool

    @property
    def factors(self) -> list[Pair]:
        return [(basis[0][0], basis[0][1]) for basis in self.bases]

    @property
    def height(self) -> int:
        return prod(map(len, self.bases))

    @property
    def title(self) -> str:
        return f"{' x '.join(map(irrep_title, self.factors))}, convention: {self.convention}"

    def fields(self) -> list[Field]:
        fields, count, system = list(NUMBERS), len(self.bases), self.system
        for i in range(1, count + 1):
            own = member_field(system, True, f"_{i}").columns
            columns = [Column(f"p_{i}"), Column(f"q_{i}"), *own]
            fields.append(Field(columns, partial(_state_cells, system)))
        names = path_columns(count)
        names = ["p_c", "q_c", "copy"] if self.symmetrised else [*names, "p_c", "q_c", "rho"]
        columns = [*map(Column, names), *member_field(system, True, "_c").columns]
        fields.append(Field(columns, partial(_coupled_cells, system)))
        texts = Field([Column("symmetry", "text"), Column("tableau", "text")], _symmetry_cells)
        return fields + [texts] * self.symmetrised


class Elements(Columns):
    """Non-zero elements in some `columns` of a matrix, of which the first has the number `first`.

    Element i is in row rows[i] and in columns[places[i]]. The labels are made only for text. They
    are the row, the column, the state of each factor, the coupled state, and perhaps a flag for i.
    """

    def __init__(
        self,
        layout: MatrixLayout,
        first: int,
        columns: Sequence[Coupled],
        found: Vectors,
        imaginary: Array | None,
    ) -> None:
        self.layout, self.first, self.columns, self.imaginary = layout, first, columns, imaginary
        self.places, self.rows, self.values = found

    @once
    def labels(self) -> tuple[Labels, ...]:
        layout, places, rest, states = self.layout, integers(self.places), self.rows, []
        for basis in reversed(layout.bases):
            rest, codes = np.divmod(rest, len(basis))
            states.append(Labels(basis, integers(codes)))
        rows = Labels(range(layout.height), integers(self.rows))
        numbers = Labels(range(self.first, self.first + len(self.columns)), places)
        coupled = [Labels(self.columns, places)] * (1 + layout.symmetrised)
        flags = [] if self.imaginary is None else [Labels((False, True), integers(self.imaginary))]
        return rows, numbers, *states[::-1], *coupled, *flags

    def has_imaginary(self, fields: int) -> bool:
        return self.imaginary is not None

    def between(self, start: int, stop: int) -> Elements:
        part = slice(start, stop)
        found = Vectors(self.places[part], self.rows[part], self.values.between(start, stop))
        flags = None if self.imaginary is None else self.imaginary[part]
        return Elements(self.layout, self.first, self.columns, found, flags)


def _state_cells(system: System, key: MemberKey) -> tuple[int, ...]:
    return *key[:2], *system.cells(key)


def _coupled_cells(system: System, column: Coupled) -> list[int]:
    path = (x for irrep, rho in column.path for x in (*irrep, rho))
    return [*path, *system.cells(state_key(column.state))]


def _symmetry_cells(column: SymmetrisedState) -> tuple[str, str]:
    return symmetry_text(column.symmetry), tableau_text(column.tableau)


def path_columns(factors: int) -> list[str]:
    """Return the names for the irrep and copy after each coupling but the last."""
    return [f"{name}_1to{i}" for i in range(2, factors) for name in ("p", "q", "rho")]


_Component = tuple[int, int, int, str]
"""An element's sign, numerator and denominator, and its product state."""


def _heading(column: Coupled, factors: Sequence[Pair]) -> str:
    if isinstance(column, SymmetrisedState):
        symmetry, tableau = symmetry_text(column.symmetry), tableau_text(column.tableau)
        irrep = irrep_title(column.state.irrep)
        return f"{irrep}, symmetry {symmetry}, tableau {tableau}, copy {column.copy}"
    parts, before = [], factors[0]
    for (c, rho), factor in zip(column.path, factors[1:], strict=True):
        repeated = Coupling(before, factor, c).multiplicity > 1
        parts.append(irrep_title(c) + f" rho={rho}" * repeated)
        before = c
    return parts[-1] + f", through {', '.join(parts[:-1])}" * (len(parts) > 1)


def _terms(
    layout: MatrixLayout, parts: Iterable[Columns]
) -> Iterator[tuple[int, Coupled, _Component]]:
    """Yield each element, after the number and the label of its column."""
    system, count = layout.system, len(layout.bases)
    named = quark_names() if system == HYPERCHARGE else {}
    ket = Memo(lambda key: named.get(key) or f"|{system.text(key)}>").__getitem__
    gap = " " if named and (0, 1) in layout.factors else ""
    for part in parts:
        states = zip(*(part.for_each_row(2 + i, ket) for i in range(count)), strict=True)
        has_flags = part.has_imaginary(3 + count + layout.symmetrised)
        units = part.for_each_row(-1, ["", "i "].__getitem__) if has_flags else repeat("")
        rows = zip(part.values.parts(), units, states, strict=False)
        terms: Iterable[Any] = ((*x, unit + gap.join(state)) for x, unit, state in rows)
        yield from zip(part.for_each_row(1), part.for_each_row(2 + count), terms, strict=True)


def _words(screen: Screen, terms: Sequence[_Component]) -> list[str]:
    size = screen.decimal if screen.style.values == "float" else screen.exact
    words = [
        f"{'-' if sign < 0 else '+'} {'' if n == d else size(1, n, d).strip() + ' '}{state}"
        for sign, n, d, state in terms
    ]
    return [words[0].removeprefix("+ "), *words[1:]]


def _factored(screen: Screen, terms: Sequence[_Component]) -> list[str]:
    """Return the words as books have them: uud first, and one root before whole numbers."""
    terms, sign = terms[::-1], terms[-1][0]
    top, bottom = gcd(*(term[1] for term in terms)), lcm(*(term[2] for term in terms))
    whole = [(s * sign, n // top * (bottom // d), 1, state) for s, n, d, state in terms]
    if (
        not terms[1:]
        or screen.style.values == "float"
        or any(isqrt(x[1]) ** 2 != x[1] for x in whole)
    ):
        return _words(screen, terms)
    first, *middle, last = _words(screen, whole)
    return [*_words(screen, [(sign, top, bottom, f"({first}")]), *middle, f"{last})"]


def sums(layout: MatrixLayout, screen: Screen, parts: Iterable[Columns]) -> Iterator[str]:
    """Yield each column as a sum of product states."""
    system = layout.system
    yield screen.line(f"States are |{','.join(system.names(True, typed=True))}>.")
    before, words = None, _factored if layout.symmetrised else _words
    for (_, column), terms in groupby(_terms(layout, parts), lambda term: term[:2]):
        if (copy := (column.path, getattr(column, "tableau", None))) != before:
            before = copy
            yield "\n" + screen.line(_heading(column, layout.factors), "bold")
        first, *rest = words(screen, [term for *_, term in terms])
        text = [f"|{system.text(state_key(column.state))}> = {first}"]
        for term in rest:
            if len(text[-1]) + len(term) >= screen.width:
                text.append("   ")
            text[-1] += " " + term
        yield "".join(map(screen.line, text))
