"""Writing a coupling matrix: for SciPy, in Matrix Market form, as rows, or as sums for people."""

from __future__ import annotations

import os
import textwrap
import zipfile
from collections.abc import Callable, Iterable, Iterator
from itertools import islice, product
from typing import IO, Any

import numpy as np

from su3cg.digits import Form
from su3cg.engine.columns import Columns
from su3cg.engine.indexing import index_array
from su3cg.errors import InputError, shorten
from su3cg.labels.cartesian import state_key
from su3cg.labels.partitions import SymmetrisedState, tableau_text
from su3cg.labels.systems import System
from su3cg.output.arrays import index_type, numbers_of
from su3cg.output.files import Destination, replacing
from su3cg.output.sparse import Sparse
from su3cg.output.style import EXTENSIONS, Style, extension
from su3cg.output.writer import write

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
    result = matrix.result(check)._replace(for_people=lambda screen, _: _sums(screen, matrix))
    if not kind:
        write(result, destination, style)
    elif isinstance(destination, (str, os.PathLike)):
        with replacing(destination, binary=kind == "npz") as file:
            if kind == "npz":
                _write_npz(file, matrix, system)
            else:
                check(style._replace(values="float"))
                file.writelines(_matrix_market(matrix, system, result.title, style.digits))


def _sums(screen: Any, matrix: Sparse) -> Iterator[str]:
    from su3cg.output.sums import sums

    return sums(screen, matrix, matrix.system)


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
