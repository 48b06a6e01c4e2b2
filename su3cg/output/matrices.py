"""Writing a coupling matrix: for SciPy, in Matrix Market form, as rows, or as sums for people."""

from __future__ import annotations

import os
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import groupby, islice, product
from math import gcd, isqrt, lcm, prod
from typing import IO, TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from su3cg.engine import roots, wide
from su3cg.engine.bases import Basis
from su3cg.engine.columns import Columns, Labels, Member, Memo
from su3cg.engine.series import Coupling, Pair, dimension
from su3cg.errors import InputError, shorten
from su3cg.labels.members import AnyMember, key_of
from su3cg.labels.partitions import SymmetrisedState, symmetry_text, tableau_text
from su3cg.labels.systems import HYPERCHARGE, System
from su3cg.labels.types import titled
from su3cg.output.fields import NUMBERS, Column, Field, member_field
from su3cg.output.files import Destination, replacing
from su3cg.output.records import check_writing, styled, write_columns
from su3cg.output.style import EXTENSIONS, Style, extension
from su3cg.text.lines import lines
from su3cg.text.plain import Form

if TYPE_CHECKING:
    from su3cg.output.terminal import Screen

_QUARKS = {
    (1, 0, 1, 0, 1): "u",
    (1, 0, 1, 0, -1): "d",
    (1, 0, 0, 0, 0): "s",
    (0, 1, 0, 0, -1): "ubar",
    (0, 1, 0, 0, 1): "dbar",
    (0, 1, 0, 1, 0): "sbar",
}
_ROWS_AT_ONCE = 1 << 15


class _Coupled(Protocol):
    """A column: the irrep and copy after each coupling, and the state of the last."""

    @property
    def path(self) -> tuple[tuple[Pair, int], ...]: ...
    @property
    def state(self) -> AnyMember: ...


_Term = tuple[int, int, int, str]
"""An element's sign, numerator and denominator, and its product state."""


class Sparse(NamedTuple):
    """A coupling matrix. Unless it is `listed`, its rows are too many to be named one by one."""

    factors: Sequence[Pair]
    columns: Sequence[_Coupled]
    elements: Columns
    convention: str
    listed: bool
    basis: Basis

    @property
    def shape(self) -> tuple[int, int]:
        return prod(map(dimension, self.factors)), len(self.columns)

    @property
    def symmetrised(self) -> bool:
        return isinstance(self.columns[0], SymmetrisedState)

    def bases(self) -> list[list[Member]]:
        return [self.basis.keys(irrep, True) for irrep in self.factors]

    def parts(self) -> Iterator[Columns]:
        """With the labels: row, column, each factor's state, the coupled state, any symmetry."""
        bases = self.bases()
        for (rows, columns), values in roots.on_arrays(self.elements).pieces(_ROWS_AT_ONCE):
            rest, states = rows.codes, []
            for basis in reversed(bases):
                rest, codes = np.divmod(rest, len(basis))
                states.append(Labels(basis, codes))
            coupled = [Labels(self.columns, columns.codes)] * (1 + self.symmetrised)
            yield Columns((rows, columns, *states[::-1], *coupled), values)


def file_kind(destination: Destination, style: Style) -> str:
    """npz or mtx, by the file's name; else empty. An unknown extension is not guessed at."""
    ending = extension(destination)
    if ending in ("npz", "mtx"):
        if style.format is not None or style.values == "exact":
            raise InputError(
                f"a .{ending} file holds floats in its own format; leave out --format and --values"
            )
        return ending
    if ending not in ("", "csv", *EXTENSIONS) and style.format is None:
        raise InputError(
            f"{shorten(destination)} names no matrix format; "
            "end it in .npz, .mtx or .csv, or give --format"
        )
    return ""


def write_matrix(
    destination: Destination, style: Style, matrix: Sparse, system: System, limits: bool
) -> None:
    title = f"{' x '.join(map(titled, matrix.factors))}, convention: {matrix.convention}"
    kind = file_kind(destination, style)
    if kind == "npz" and isinstance(destination, (str, os.PathLike)):
        with replacing(destination, binary=True) as archive:
            _write_npz(archive, matrix, system)
        return
    with styled(destination, style._replace(format=kind or style.format)) as (file, style):
        check_writing(file, style, matrix.elements.size, limits)
        if kind == "mtx":
            file.writelines(_matrix_market(matrix, system, title, style.digits))
        elif style.format == "table":
            from su3cg.output.terminal import Screen

            file.writelines(_sums(Screen(file, style), matrix, system, title))
        else:
            write_columns(file, style, title, matrix_fields(matrix, system), matrix.parts())


def _label_texts(matrix: Sparse, system: System) -> tuple[list[list[str]], list[str]]:
    """Each factor's states; and columns as any tableau, `p,q#rho` for each coupling, the state."""
    bases = [[f"{x[0]},{x[1]}:{system.text(x)}" for x in basis] for basis in matrix.bases()]
    columns = [
        (f"{tableau_text(x.tableau)} " if isinstance(x, SymmetrisedState) else "")
        + " ".join(f"{p},{q}#{rho}" for (p, q), rho in x.path)
        + f":{system.text(key_of(x.state))}"
        for x in matrix.columns
    ]
    return bases, columns


def _write_npz(file: IO[bytes], matrix: Sparse, system: System) -> None:
    """The arrays that `scipy.sparse.load_npz` reads, and the labels, which it passes over."""
    ((_, rows), (_, columns)), values = roots.on_arrays(matrix.elements)
    major, minor = (rows, columns) if matrix.listed else (columns, rows)
    order, count = np.argsort(major, kind="stable"), matrix.shape[not matrix.listed]
    bases, column_labels = _label_texts(matrix, system)
    arrays = {
        "format": b"csr" if matrix.listed else b"csc",
        "shape": wide.machine(matrix.shape),
        "data": roots.floats(values)[order],
        "indices": minor[order],
        "indptr": np.append(0, np.cumsum(np.bincount(wide.places(major), minlength=count))),
        "column_labels": column_labels,
        "labels": system.name,
        "convention": matrix.convention,
        **{f"factor_labels_{number}": basis for number, basis in enumerate(bases, 1)},
    }
    # Not numpy.savez_compressed, which is many times slower and needs all row labels at once.
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, np.asanyarray(array))
        if matrix.listed:
            kind = f"<U{sum(max(map(len, basis)) + 1 for basis in bases) - 1}"
            header = {"descr": kind, "fortran_order": False, "shape": (count,)}
            labels = map(" ".join, product(*bases))
            with archive.open("row_labels.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array_header_1_0(member, header)
                while part := list(islice(labels, _ROWS_AT_ONCE)):
                    member.write(np.array(part, dtype=kind).tobytes())


def _matrix_market(matrix: Sparse, system: System, title: str, digits: int | None) -> Iterator[str]:
    yield f"%%MatrixMarket matrix coordinate real general\n% {title}, labels: {system.name}\n"
    bases, columns = _label_texts(matrix, system)
    lists: dict[str, Iterable[str]] = {f"factor {i} state": x for i, x in enumerate(bases, 1)}
    lists = {"row": map(" ".join, product(*bases))} if matrix.listed else lists
    for word, labels in (lists | {"column": columns}).items():
        yield from (f"% {word} {number}: {label}\n" for number, label in enumerate(labels, 1))
    yield "{} {} {}\n".format(*matrix.shape, matrix.elements.size)
    for part in matrix.parts():
        yield lines(part, [lambda i: f"{i + 1} "] * 2, Form(None, "\n", digits=digits))


def _state_cells(system: System, key: Member) -> tuple[int, ...]:
    return *key[:2], *system.cells(key)


def _coupled_cells(system: System, column: _Coupled) -> list[int]:
    path = (x for irrep, rho in column.path for x in (*irrep, rho))
    return [*path, *system.cells(key_of(column.state))]


def _symmetry_cells(column: SymmetrisedState) -> tuple[str, str]:
    return symmetry_text(column.symmetry), tableau_text(column.tableau)


def matrix_fields(matrix: Sparse, system: System) -> list[Field]:
    fields, count = list(NUMBERS), len(matrix.factors)
    for i in range(1, count + 1):
        columns = [Column(f"p_{i}"), Column(f"q_{i}"), *member_field(system, True, f"_{i}").columns]
        fields.append(Field(columns, partial(_state_cells, system)))
    names = [f"{name}_1to{i}" for i in range(2, count) for name in ("p", "q", "rho")]
    names = ["p_c", "q_c", "copy"] if matrix.symmetrised else [*names, "p_c", "q_c", "rho"]
    columns = [*map(Column, names), *member_field(system, True, "_c").columns]
    fields.append(Field(columns, partial(_coupled_cells, system)))
    texts = Field([Column("symmetry", "text"), Column("tableau", "text")], _symmetry_cells)
    return fields + [texts] * matrix.symmetrised


def _heading(column: _Coupled, factors: Sequence[Pair]) -> str:
    if isinstance(column, SymmetrisedState):
        symmetry, tableau = _symmetry_cells(column)
        irrep = titled(column.state.irrep)
        return f"{irrep}, symmetry {symmetry}, tableau {tableau}, copy {column.copy}"
    parts, before = [], factors[0]
    for (c, rho), factor in zip(column.path, factors[1:], strict=True):
        repeated = Coupling(before, factor, c).multiplicity > 1
        parts.append(titled(c) + f" rho={rho}" * repeated)
        before = c
    return parts[-1] + f", through {', '.join(parts[:-1])}" * (len(parts) > 1)


def _terms(matrix: Sparse, system: System) -> Iterator[tuple[int, _Term]]:
    """Each element, after its column."""
    named = _QUARKS if system == HYPERCHARGE else {}
    ket = Memo(lambda key: named.get(key) or f"|{system.text(key)}>").__getitem__
    gap = " " if named and (0, 1) in matrix.factors else ""
    for part in matrix.parts():
        states = zip(*(part.spread(2 + i, ket) for i in range(len(matrix.factors))), strict=True)
        terms: Iterable[Any] = zip(*part.values.lists(), map(gap.join, states), strict=True)
        yield from zip(part.spread(1), terms, strict=True)


def _words(screen: Screen, terms: Sequence[_Term]) -> list[str]:
    size = screen.decimal if screen.style.values == "float" else screen.exact
    words = [
        f"{'-' if sign < 0 else '+'} {'' if n == d else size(1, n, d).strip() + ' '}{state}"
        for sign, n, d, state in terms
    ]
    return [words[0].removeprefix("+ "), *words[1:]]


def _factored(screen: Screen, terms: Sequence[_Term]) -> list[str]:
    """As in books: the last row first, as in uud, and one root before whole numbers."""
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


def _sums(screen: Screen, matrix: Sparse, system: System, title: str) -> Iterator[str]:
    yield screen.line(title, "bold")
    yield screen.line(f"States are |{','.join(system.names(True, typed=True))}>.")
    before, words = None, _factored if matrix.symmetrised else _words
    for k, terms in groupby(_terms(matrix, system), lambda term: term[0]):
        column = matrix.columns[k]
        if (copy := (column.path, getattr(column, "tableau", None))) != before:
            before = copy
            yield "\n" + screen.line(_heading(column, matrix.factors), "bold")
        first, *rest = words(screen, [term for _, term in terms])
        text = [f"|{system.text(key_of(column.state))}> = {first}"]
        for term in rest:
            if len(text[-1]) + len(term) >= screen.width:
                text.append("   ")
            text[-1] += " " + term
        yield "".join(map(screen.line, text))
