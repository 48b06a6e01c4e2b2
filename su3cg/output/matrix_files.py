"""Writing a coupling matrix, in any format or in its own two: for SciPy, and Matrix Market."""

from __future__ import annotations

import os
import shutil
import tempfile
import textwrap
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from functools import partial
from itertools import chain, islice, product
from typing import IO, Any, NamedTuple

import numpy as np

from su3cg.digits import Form
from su3cg.engine.rows import Columns
from su3cg.engine.vectors import Array, counting, index_array, run_bounds
from su3cg.errors import InputError, shorten
from su3cg.labels.members import state_key
from su3cg.labels.partitions import SymmetrisedState, tableau_text
from su3cg.labels.systems import System
from su3cg.memo import Memo
from su3cg.output.arrays import doubles_of, index_type
from su3cg.output.files import Destination, replacing
from su3cg.output.matrix_text import Coupled, Elements, MatrixLayout
from su3cg.output.result import Result, unchanged
from su3cg.output.style import EXTENSIONS, Style, extension
from su3cg.output.writer import write

_BYTES_ALWAYS_COMPRESSED = 4e6
_LABELS_AT_ONCE = 1 << 13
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
    layout: MatrixLayout, result: Result, destination: Destination, style: Style
) -> None:
    """Write a result whose pieces are `Elements`, in one of its own formats or as any other."""
    if not (kind := file_kind(destination, style)):
        write(result, destination, style)
    elif isinstance(destination, (str, os.PathLike)):
        style = style._replace(values="float", digits=style.digits if kind == "mtx" else None)
        result = result.settled(style) if kind == "mtx" else result
        parts = result.parts(unchanged, style)
        with closing(parts), replacing(destination, binary=kind == "npz") as file:
            if kind == "npz":
                _write_npz(file, layout, parts)
            else:
                numbers = _Numbers(bool(result.imaginary), style.digits)
                with _scratch_file(destination) as lines:
                    _write_matrix_market(file, lines, layout, parts, numbers)


def _scratch_file(beside: str | os.PathLike[str]) -> IO[str]:
    """Return a file without a name, if possible on the disk that is to hold the result."""
    opened = partial(tempfile.TemporaryFile, "w+", encoding="ascii", newline="")
    try:
        return opened(dir=os.path.dirname(os.path.abspath(beside)))
    except OSError:
        return opened()


def _row_texts(layout: MatrixLayout) -> list[list[str]]:
    """Return the names of each factor's states."""
    return [[f"{x[0]},{x[1]}:{layout.system.text(x)}" for x in basis] for basis in layout.bases]


class _ColumnNames:
    """The name of each column that has gone by: its tableau, path and state."""

    def __init__(self, system: System) -> None:
        self.count = self.longest = 0
        self._texts: list[str] = []  # Many names in each take less memory than a list of names.
        self._of_path = Memo(lambda path: " ".join(f"{p},{q}#{rho}" for (p, q), rho in path))
        self._of_state = Memo(system.text, limit=1 << 14)

    def noted(self, parts: Iterable[Elements]) -> Iterator[Elements]:
        """Yield the parts, and keep the names of their columns."""
        for part in parts:
            new = map(self._name, part.columns if part.first == self.count else ())
            while names := list(islice(new, _LABELS_AT_ONCE)):
                self._texts.append("\n".join(names))
                self.count += len(names)
                self.longest = max(self.longest, *map(len, names))
            yield part

    def _name(self, column: Coupled) -> str:
        name = f"{self._of_path[column.path]}:{self._of_state[state_key(column.state)]}"
        if isinstance(column, SymmetrisedState):
            return f"{tableau_text(column.tableau)} {name}"
        return name

    def __iter__(self) -> Iterator[str]:
        return (name for text in self._texts for name in text.split("\n"))


def _sorted_triples(part: Elements, by_rows: bool) -> tuple[Array, Array, Array]:
    """Return each element's line, its place in the line and its double, in the order of lines."""
    columns = part.places + part.first
    lines, places = (part.rows, columns) if by_rows else (columns, part.rows)
    # NumPy sorts numbers of 16 bits several times faster than longer ones.
    shifts = range(0, int(lines.max()).bit_length() or 1, 16)
    order = np.lexsort([(lines >> shift).astype(np.uint16) for shift in shifts])
    small = (x[order].astype(np.int32 if x.max() < 2**31 else np.int64) for x in (lines, places))
    return next(small), next(small), doubles_of(part.values, part.imaginary)[order]


def _compressed(
    pieces: list[tuple[Array, Array, Array]], count: int, index: Any, numbers: Any
) -> dict[str, Array]:
    """Return SciPy's three arrays for so many lines. The pieces are used up, to save memory."""
    starts = np.zeros(count + 2, dtype=index)
    for lines, _, _ in pieces:
        bounds = run_bounds(lines)
        starts[2:][lines[bounds[:-1]]] += np.diff(bounds)
    np.cumsum(starts, out=starts)
    data, indices = np.empty(starts[-1], dtype=numbers), np.empty(starts[-1], dtype=index)
    pieces.reverse()
    while pieces:  # starts[i + 1] is where line i goes on, and so at last where it ends.
        lines, places, doubles = pieces.pop()
        bounds = run_bounds(lines)
        present, lengths = lines[bounds[:-1]], np.diff(bounds).astype(np.intp)
        at = counting(len(lines)) + np.repeat(starts[1:][present] - bounds[:-1], lengths)
        data[at], indices[at] = doubles, places
        starts[1:][present] += lengths
    return {"data": data, "indices": indices, "indptr": starts[:-1]}


def _method_for(array: Array) -> int:
    """Leave a large array uncompressed unless a sample shrinks by half: zlib is slow on noise."""
    if array.nbytes < _BYTES_ALWAYS_COMPRESSED:
        return zipfile.ZIP_DEFLATED
    starts = range(0, len(array), len(array) // 8 + 1)
    sample = b"".join([array[i : i + (1 << 15) // array.itemsize + 1].tobytes() for i in starts])
    shrinks = 2 * len(zlib.compress(sample, 1)) < len(sample)
    return zipfile.ZIP_DEFLATED if shrinks else zipfile.ZIP_STORED


def _write_npz(file: IO[bytes], layout: MatrixLayout, parts: Iterable[Elements]) -> None:
    """Write the arrays that `scipy.sparse.load_npz` reads, and the labels, which it passes over."""
    columns = _ColumnNames(layout.system)
    pieces = [_sorted_triples(part, layout.listed) for part in columns.noted(parts) if part.size]
    shape = layout.height, columns.count
    index = index_type(shape, sum(len(piece[0]) for piece in pieces))
    numbers = np.result_type(np.float64, *{doubles.dtype for _, _, doubles in pieces})
    arrays = {
        "format": b"csr" if layout.listed else b"csc",
        "shape": index_array(shape),
        **_compressed(pieces, shape[not layout.listed], index, numbers),
        "labels": layout.system.name,
        "convention": layout.convention,
    }
    # Not numpy.savez_compressed, which is many times slower and needs all row labels at once.
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in list(arrays):
            archive.compression = _method_for(array := np.asanyarray(arrays.pop(name)))
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array)
        archive.compression, bases = zipfile.ZIP_DEFLATED, _row_texts(layout)
        _write_names(archive, "column_labels", columns, columns.count, columns.longest)
        lengths = [max(map(len, basis)) for basis in bases]
        for number, (basis, longest) in enumerate(zip(bases, lengths, strict=True), 1):
            _write_names(archive, f"factor_labels_{number}", basis, len(basis), longest)
        if layout.listed:
            rows, longest = map(" ".join, product(*bases)), sum(lengths) + len(bases) - 1
            _write_names(archive, "row_labels", rows, layout.height, longest)


def _write_names(
    archive: zipfile.ZipFile, array: str, names: Iterable[str], count: int, longest: int
) -> None:
    """Write an array of so many texts, a part at a time."""
    kind, names = f"<U{longest}", iter(names)
    with archive.open(f"{array}.npy", "w", force_zip64=True) as member:
        header = {"descr": kind, "fortran_order": False, "shape": (count,)}
        np.lib.format.write_array_header_1_0(member, header)
        while part := list(islice(names, _LABELS_AT_ONCE)):
            member.write(np.array(part, dtype=kind).tobytes())


class _Numbers(NamedTuple):
    """How a .mtx file writes its numbers."""

    are_complex: bool
    digits: int | None


def _write_matrix_market(
    file: IO[str],
    lines: IO[str],
    layout: MatrixLayout,
    parts: Iterable[Elements],
    numbers: _Numbers,
) -> None:
    """Write a .mtx file. Its header counts the elements, so they wait in the file `lines`."""
    bases, columns, size = _row_texts(layout), _ColumnNames(layout.system), 0
    for part in _checked(columns.noted(parts), numbers):
        lines.write(_element_lines(part, numbers))
        size += part.size
    kind = "complex" if numbers.are_complex else "real"
    file.write(f"%%MatrixMarket matrix coordinate {kind} general\n")
    file.write(_comment(f"{layout.title}, labels: {layout.system.name}"))
    lists: dict[str, Iterable[str]] = {f"factor {i} state": x for i, x in enumerate(bases, 1)}
    lists = {"row": map(" ".join, product(*bases))} if layout.listed else lists
    for word, labels in (lists | {"column": columns}).items():
        file.writelines(_comment(f"{word} {n}: {label}") for n, label in enumerate(labels, 1))
    file.write(f"{layout.height} {columns.count} {size}\n")
    lines.seek(0)
    shutil.copyfileobj(lines, file)


def _comment(text: str) -> str:
    """Return a comment line. A long one goes on in indented lines."""
    width = _LONGEST_LINE - len("% \n")
    if len(text) <= width:
        return f"% {text}\n"
    parts = textwrap.wrap(text, width, subsequent_indent="  ", break_on_hyphens=False)
    return "".join(f"% {part}\n" for part in parts)


def _checked(parts: Iterator[Elements], numbers: _Numbers) -> Iterator[Elements]:
    """Yield the parts, but refuse digits with which the line of some element would be too long."""

    def most_digits(part: Elements) -> int:
        few = 40  # Each further digit makes every line one character longer.
        lines = _element_lines(part, numbers._replace(digits=few)).splitlines()
        return few + _LONGEST_LINE - max(map(len, lines))

    digits = numbers.digits
    for part in parts:
        if digits and digits >= _LONGEST_LINE // 2 and digits > most_digits(part):
            most = min(map(most_digits, chain([part], parts)))
            raise InputError(
                f"a line of a .mtx file holds {_LONGEST_LINE:,} characters, so at most {most} "
                f"digits fit for this matrix; ask for --digits {most} or fewer, "
                "or write a .csv file"
            )
        yield part


def _element_lines(part: Elements, numbers: _Numbers) -> str:
    places: list[Callable[[Any], str]] = [lambda i: f"{i + 1} "] * 2
    end = " 0.0\n" if numbers.are_complex else "\n"
    form = Form(None, end, digits=numbers.digits, imaginary=("", "0.0 ", "\n"))
    flags = () if part.imaginary is None else part.labels[-1:]
    return Columns((*part.labels[:2], *flags), part.values).lines(places, form)
