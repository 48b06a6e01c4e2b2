"""Writing a coupling matrix: for SciPy, in Matrix Market form, as rows, or as sums for people."""

from __future__ import annotations

import os
from collections.abc import Iterator
from itertools import groupby
from typing import IO, TYPE_CHECKING

from su3cg.engine.series import Coupling
from su3cg.errors import InputError, shorten
from su3cg.exact import column_text
from su3cg.labels.systems import HYPERCHARGE, System
from su3cg.labels.types import State, cells, titled, typed
from su3cg.output.files import Destination, replacing, writing
from su3cg.output.records import EXACT, write_records
from su3cg.output.rows import label_columns
from su3cg.output.style import Column, Style, decimal_text

if TYPE_CHECKING:
    from su3cg.api.matrix import CoupledState, CouplingMatrix
    from su3cg.output.terminal import Screen

_QUARKS = {(0, 1, 0): "u", (0, 0, 1): "d", (1, 0, 0): "s"}


def file_kind(destination: Destination, style: Style) -> str:
    """npz or mtx, by the file's name; else empty. An unknown extension is not guessed at."""
    if not isinstance(destination, (str, os.PathLike)):
        return ""
    extension = os.path.splitext(destination)[1][1:].lower()
    if extension in ("npz", "mtx"):
        if style.format is not None or style.values == "exact":
            raise InputError(
                f"a .{extension} file holds floats in its own format; "
                "leave out --format and --values"
            )
        return extension
    if extension not in ("", "csv") and style.format is None:
        raise InputError(
            f"{shorten(destination)} names no matrix format; "
            "end it in .npz, .mtx or .csv, or give --format"
        )
    return ""


def write_matrix(
    destination: Destination, style: Style, matrix: CouplingMatrix, system: System
) -> None:
    factors = " x ".join(titled(state.irrep) for state in matrix.rows[0])
    title = f"{factors}, convention: {matrix.convention}"
    kind = file_kind(destination, style)
    if kind == "npz" and isinstance(destination, (str, os.PathLike)):
        with replacing(destination, binary=True) as archive:
            _write_npz(archive, matrix, system)
        return
    with writing(destination) as file:
        style = style.resolved(file.isatty())
        if kind == "mtx":
            file.writelines(_matrix_market(matrix, system, title, style.digits))
        elif style.format == "table":
            from su3cg.output.terminal import Screen

            file.writelines(_sums(Screen(file, style), matrix, system, title))
        else:
            write_records(
                file, style, title, _columns(len(matrix.rows[0]), system), _rows(matrix, system)
            )


def _label_texts(matrix: CouplingMatrix, system: System) -> tuple[list[str], list[str]]:
    """Rows as their states; columns as `p,q#rho` for each coupling, then the state."""
    rows = [" ".join(state.text(system.name) for state in row) for row in matrix.rows]
    columns = [
        " ".join(f"{p},{q}#{rho}" for (p, q), rho in path) + ":" + typed(state, system)
        for path, state in matrix.columns
    ]
    return rows, columns


def _write_npz(file: IO[bytes], matrix: CouplingMatrix, system: System) -> None:
    """The arrays that `scipy.sparse.load_npz` reads, and the labels, which it passes over."""
    import numpy as np

    positions = sorted(matrix.entries)
    rows, columns = np.array(positions).T
    row_labels, column_labels = _label_texts(matrix, system)
    np.savez_compressed(
        file,
        format=b"csr",
        shape=matrix.shape,
        data=[float(matrix.entries[position]) for position in positions],
        indices=columns,
        indptr=np.searchsorted(rows, np.arange(len(matrix.rows) + 1)),
        row_labels=row_labels,
        column_labels=column_labels,
        labels=system.name,
        convention=matrix.convention,
    )


def _matrix_market(
    matrix: CouplingMatrix, system: System, title: str, digits: int | None
) -> Iterator[str]:
    yield f"%%MatrixMarket matrix coordinate real general\n% {title}, labels: {system.name}\n"
    for word, labels in zip(("row", "column"), _label_texts(matrix, system), strict=True):
        yield from (f"% {word} {number}: {label}\n" for number, label in enumerate(labels, 1))
    yield "{} {} {}\n".format(*matrix.shape, len(matrix.entries))
    yield from (
        f"{i + 1} {k + 1} {decimal_text(x, digits)}\n" for (i, k), x in matrix.entries.items()
    )


def _columns(count: int, system: System) -> list[Column]:
    columns = [Column("row"), Column("column")]
    for i in range(1, count + 1):
        columns += [Column(f"p_{i}"), Column(f"q_{i}"), *label_columns(system, True, f"_{i}")]
    columns += [Column(f"{name}_1to{i}") for i in range(2, count) for name in ("p", "q", "rho")]
    return [
        *columns,
        Column("p_c"),
        Column("q_c"),
        Column("rho"),
        *label_columns(system, True, "_c"),
        EXACT,
    ]


def _rows(matrix: CouplingMatrix, system: System) -> Iterator[list[object]]:
    known = {
        s: [*s.irrep, *cells(s, system).split(",")] for s in {s for row in matrix.rows for s in row}
    }
    for k, elements in groupby(matrix.entries.items(), lambda item: item[0][1]):
        path, state = matrix.columns[k]
        coupled = [
            *(x for irrep, rho in path for x in (*irrep, rho)),
            *cells(state, system).split(","),
        ]
        for (i, _), value in elements:
            yield [
                i,
                k,
                *(cell for s in matrix.rows[i] for cell in known[s]),
                *coupled,
                column_text(value),
            ]


def _product_state(states: tuple[State, ...], system: System) -> str:
    names = [
        _QUARKS[s[1:4]] if s.irrep == (1, 0) and system == HYPERCHARGE else f"|{typed(s, system)}>"
        for s in states
    ]
    return "".join(names)


def _heading(column: CoupledState, factors: tuple[State, ...]) -> str:
    parts, before = [], factors[0].irrep
    for (irrep, rho), factor in zip(column.path, factors[1:], strict=True):
        parts.append(
            titled(irrep) + f" rho={rho}" * (Coupling(before, factor.irrep, irrep).multiplicity > 1)
        )
        before = irrep
    return parts[-1] + f", through {', '.join(parts[:-1])}" * (len(parts) > 1)


def _sums(screen: Screen, matrix: CouplingMatrix, system: System, title: str) -> Iterator[str]:
    yield screen.line(title, "bold")
    yield screen.line(f"States are |{','.join(system.names(True, typed=True))}>.")
    path = None
    for k, elements in groupby(matrix.entries.items(), lambda item: item[0][1]):
        column = matrix.columns[k]
        if column.path != path:
            path = column.path
            yield "\n" + screen.line(_heading(column, matrix.rows[0]), "bold")
        lines = [f"|{typed(column.state, system)}> ="]
        for number, ((i, _), value) in enumerate(elements):
            size = "" if abs(value) == 1 else screen.values(abs(value))[0].strip() + " "
            sign = "- " if value < 0 else "+ " * bool(number)
            term = sign + size + _product_state(matrix.rows[i], system)
            if number and len(lines[-1]) + len(term) >= screen.width:
                lines.append("   ")
            lines[-1] += " " + term
        yield "".join(map(screen.line, lines))
