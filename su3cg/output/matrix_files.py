"""Writing a coupling matrix: as rows, as sums for people, for SciPy or in Matrix Market form."""

from __future__ import annotations

import os
import textwrap
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import groupby, islice, product, repeat
from math import gcd, isqrt, lcm, prod
from typing import IO, Any, NamedTuple, Protocol

import numpy as np

from su3cg.digits import Form
from su3cg.engine.rows import Columns, Labels, integers
from su3cg.engine.series import Coupling, Member, Pair, dimension
from su3cg.engine.vectors import index_array
from su3cg.errors import InputError, shorten
from su3cg.labels.members import AnyMember, state_key
from su3cg.labels.particles import quark_names
from su3cg.labels.partitions import SymmetrisedState, symmetry_text, tableau_text
from su3cg.labels.systems import HYPERCHARGE, System
from su3cg.labels.types import irrep_title
from su3cg.memo import Memo
from su3cg.output.arrays import index_type, numbers_of
from su3cg.output.files import Destination, replacing
from su3cg.output.result import NUMBERS, Column, Field, Result, member_field, ready
from su3cg.output.style import EXTENSIONS, Style, extension
from su3cg.output.terminal import Screen
from su3cg.output.writer import write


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


_Term = tuple[int, int, int, str]
"""This is an element's sign, numerator and denominator, and its product state."""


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


def _terms(matrix: Sparse, system: System) -> Iterator[tuple[int, _Term]]:
    """Yield each element, after its column."""
    named = quark_names() if system == HYPERCHARGE else {}
    ket = Memo(lambda key: named.get(key) or f"|{system.text(key)}>").__getitem__
    gap = " " if named and (0, 1) in matrix.factors else ""
    for part in matrix.parts():
        states = zip(
            *(part.for_each_row(2 + i, ket) for i in range(len(matrix.factors))), strict=True
        )
        units = (
            part.for_each_row(-1, ["", "i "].__getitem__)
            if matrix.elements.labels[2:]
            else repeat("")
        )
        rows = zip(part.values.parts(), units, states, strict=False)
        terms: Iterable[Any] = ((*x, unit + gap.join(state)) for x, unit, state in rows)
        yield from zip(part.for_each_row(1), terms, strict=True)


def _words(screen: Screen, terms: Sequence[_Term]) -> list[str]:
    size = screen.decimal if screen.style.values == "float" else screen.exact
    words = [
        f"{'-' if sign < 0 else '+'} {'' if n == d else size(1, n, d).strip() + ' '}{state}"
        for sign, n, d, state in terms
    ]
    return [words[0].removeprefix("+ "), *words[1:]]


def _factored(screen: Screen, terms: Sequence[_Term]) -> list[str]:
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


def sums(screen: Screen, matrix: Sparse) -> Iterator[str]:
    system = matrix.system
    yield screen.line(f"States are |{','.join(system.names(True, typed=True))}>.")
    before, words = None, _factored if matrix.symmetrised else _words
    for k, terms in groupby(_terms(matrix, system), lambda term: term[0]):
        column = matrix.columns[k]
        if (copy := (column.path, getattr(column, "tableau", None))) != before:
            before = copy
            yield "\n" + screen.line(_heading(column, matrix.factors), "bold")
        first, *rest = words(screen, [term for _, term in terms])
        text = [f"|{system.text(state_key(column.state))}> = {first}"]
        for term in rest:
            if len(text[-1]) + len(term) >= screen.width:
                text.append("   ")
            text[-1] += " " + term
        yield "".join(map(screen.line, text))


_LABELS_AT_ONCE = 1 << 15
_LONGEST_LINE = 1024
"""The Matrix Market format allows this many characters in a line."""


def file_kind(destination: Destination, style: Style) -> str:
    """Return npz or mtx by the file's name, or else nothing. An unknown ending is refused."""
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
    matrix: Sparse, destination: Destination, style: Style, check: Callable[[Style], None]
) -> None:
    """Write a coupling matrix in one of its own two formats, or else as any result is written."""
    kind, system = file_kind(destination, style), matrix.system
    result = matrix.result(check)._replace(for_people=lambda screen, _: sums(screen, matrix))
    if not kind:
        write(result, destination, style)
    elif isinstance(destination, (str, os.PathLike)):
        with replacing(destination, binary=kind == "npz") as file:
            if kind == "npz":
                _write_npz(file, matrix, system)
            else:
                check(style._replace(values="float"))
                file.writelines(_matrix_market(matrix, system, result.title, style.digits))


def _label_texts(matrix: Sparse, system: System) -> tuple[list[list[str]], list[str]]:
    """Return the names of each factor's states, and of the columns: tableau, path and state."""
    bases = [[f"{x[0]},{x[1]}:{system.text(x)}" for x in basis] for basis in matrix.bases]
    columns = [
        (f"{tableau_text(x.tableau)} " if isinstance(x, SymmetrisedState) else "")
        + " ".join(f"{p},{q}#{rho}" for (p, q), rho in x.path)
        + f":{system.text(state_key(x.state))}"
        for x in matrix.columns
    ]
    return bases, columns


def _write_npz(file: IO[bytes], matrix: Sparse, system: System) -> None:
    """Write the arrays that `scipy.sparse.load_npz` reads, and the labels, which it passes over."""
    rows, columns = (index_array(label.codes) for label in matrix.elements.labels[:2])
    major, minor = (rows, columns) if matrix.listed else (columns, rows)
    order, count = np.argsort(major, kind="stable"), matrix.shape[not matrix.listed]
    bases, column_labels = _label_texts(matrix, system)
    index = index_type(matrix.shape, len(order))
    starts = np.append(0, np.cumsum(np.bincount(major.astype(np.intp), minlength=count)))
    arrays = {
        "format": b"csr" if matrix.listed else b"csc",
        "shape": index_array(matrix.shape),
        "data": numbers_of(matrix.elements)[order],
        "indices": minor[order].astype(index),
        "indptr": starts.astype(index),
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
                while part := list(islice(labels, _LABELS_AT_ONCE)):
                    member.write(np.array(part, dtype=kind).tobytes())


def _matrix_market(matrix: Sparse, system: System, title: str, digits: int | None) -> Iterator[str]:
    _check_digits(matrix, digits)
    numbers = "complex" if matrix.elements.labels[2:] else "real"
    yield f"%%MatrixMarket matrix coordinate {numbers} general\n"
    yield _comment(f"{title}, labels: {system.name}")
    bases, columns = _label_texts(matrix, system)
    lists: dict[str, Iterable[str]] = {f"factor {i} state": x for i, x in enumerate(bases, 1)}
    lists = {"row": map(" ".join, product(*bases))} if matrix.listed else lists
    for word, labels in (lists | {"column": columns}).items():
        yield from (_comment(f"{word} {n}: {label}") for n, label in enumerate(labels, 1))
    yield "{} {} {}\n".format(*matrix.shape, matrix.elements.size)
    yield from _element_lines(matrix, digits)


def _comment(text: str) -> str:
    """Return a comment line. A long one goes on in indented lines."""
    width = _LONGEST_LINE - len("% \n")
    if len(text) <= width:
        return f"% {text}\n"
    parts = textwrap.wrap(text, width, subsequent_indent="  ", break_on_hyphens=False)
    return "".join(f"% {part}\n" for part in parts)


def _check_digits(matrix: Sparse, digits: int | None) -> None:
    """Refuse digits with which the line of some element would be too long."""
    if digits is None or digits < _LONGEST_LINE // 2:
        return
    few = 40  # each further digit makes every line one character longer
    longest = max(len(line) for text in _element_lines(matrix, few) for line in text.splitlines())
    if digits > (most := few + _LONGEST_LINE - longest):
        raise InputError(
            f"a line of a .mtx file holds {_LONGEST_LINE:,} characters, so at most {most} digits "
            f"fit for this matrix; ask for --digits {most} or fewer, or write a .csv file"
        )


def _element_lines(matrix: Sparse, digits: int | None) -> Iterator[str]:
    for part in matrix.elements.pieces():
        places: list[Callable[[Any], str]] = [lambda i: f"{i + 1} "] * 2
        text = Columns(part.labels[:2], part.values).lines(places, Form(None, "\n", digits=digits))
        if part.labels[2:]:
            lines = (line.rpartition(" ") for line in text.splitlines())
            flags = part.for_each_row(2, bool)
            text = "".join(
                f"{place} 0.0 {number}\n" if imaginary else f"{place} {number} 0.0\n"
                for (place, _, number), imaginary in zip(lines, flags, strict=True)
            )
        yield text
