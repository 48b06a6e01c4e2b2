"""`Matrix`: a result as an exact sparse matrix with labelled rows and columns."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from itertools import count, product
from numbers import Rational
from typing import Any, Generic, TypeVar

from su3cg.engine import core
from su3cg.engine.rows import Columns, Labels, Values, integers
from su3cg.errors import missing_extra
from su3cg.exact import ZERO, Exact
from su3cg.features.command_rows import CommandRows
from su3cg.labels.types import State
from su3cg.memo import once
from su3cg.output.result import NUMBERS, Field, elements_result, ready
from su3cg.pickles import public_result
from su3cg.run.job import Job
from su3cg.run.repeats import Kept
from su3cg.run.runner import whole_result

RowLabel = TypeVar("RowLabel")
ColumnLabel = TypeVar("ColumnLabel")
M = TypeVar("M", bound="Matrix[Any, Any]")

MOST_LISTED = 20_000_000
"""A matrix with more rows gets nothing that has an item for each."""
_BYTES_OF_A_LABEL = 450


def _bytes_of_labels(labels: Sequence[Any]) -> int:
    """Return the bytes of a list of labels, which may each name many factors."""
    if not (labels and isinstance(labels, (list, tuple))):
        return 0  # Any other sequence makes its labels on demand.
    path = getattr(labels[-1], "path", labels[-1])
    return len(labels) * (_BYTES_OF_A_LABEL + (130 * len(path) if type(path) is tuple else 0))


class MatrixStore:
    """All that a computed matrix holds. Nothing edits it, so equal matrices may share one."""

    labels: str | None = None  # the label system that a coupling matrix is written in by default
    limits = False  # whether the limits apply to writing it

    def __init__(
        self,
        rows: Sequence[Any],
        columns: Sequence[Any],
        elements: Columns,
        command_rows: CommandRows | None = None,
        labels: str | None = None,
        limits: bool = False,
    ) -> None:
        self.rows, self.columns, self.elements = rows, columns, elements
        self.command_rows, self.labels, self.limits = command_rows, labels, limits
        self.shape = len(rows), len(columns)

    @property
    def entries(self) -> dict[tuple[int, int], Any]:
        """The non-zero elements by row and column, which the caller must not edit."""
        return _entries(self.elements)

    def dense(self) -> Any:
        """Return the matrix as a new array."""
        return _dense(self.shape, self.elements)

    def size(self) -> float:
        """Return a bound on the bytes that it holds. A product state is made when it is used."""
        lines = self.columns, *getattr(self.rows, "bases", [self.rows])
        size = 2500 + sum(map(_bytes_of_labels, lines))
        fields, parts = self.command_rows or ((), ())
        for part in self.elements, *parts:
            size += 1500 + len(part.values.text) + 9 * (len(fields) + 4) * part.size
        return size + 400 * len(fields) * (len(parts) + 1)

    def plain(self) -> tuple[Any, ...]:
        numbers, values = [x.codes for x in self.elements.labels], self.elements.values.text
        shown = self.command_rows and self.command_rows.plain()
        return self.rows, self.columns, numbers, values, shown, self.labels, self.limits

    @staticmethod
    def from_plain(plain: tuple[Any, ...]) -> MatrixStore:
        rows, columns, (down, across, *flags), values, shown, labels, limits = plain
        elements = numbered((len(rows), len(columns)), down, across, Values(values), *flags)
        return MatrixStore(
            rows, columns, elements, shown and CommandRows.from_plain(shown), labels, limits
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return MatrixStore.from_plain, (self.plain(),)


class SymbolStore(MatrixStore):
    """The store of a small matrix whose values come row by row, zeros too, such as one symbol.

    A loop mostly wants only the numbers, so `with_labels` is called when labels are first wanted.
    """

    def __init__(
        self, height: int, text: bytes, with_labels: Callable[[Values], MatrixStore]
    ) -> None:
        self.shape = height, text.count(b"\n") // height
        self._text, self._with_labels, self._doubles = text, with_labels, b""

    @once
    def _labelled(self) -> MatrixStore:
        return self._with_labels(Values(self._text))

    def __getattr__(self, name: str) -> Any:
        if name not in ("rows", "columns", "elements", "command_rows"):
            raise AttributeError(name)
        return getattr(self._labelled, name)

    def dense(self) -> Any:
        import numpy as np

        self._doubles = self._doubles or core.in_use().doubles(self._text).tobytes()
        return np.ndarray(self.shape, np.float64, bytearray(self._doubles))

    @once
    def entries(self) -> dict[tuple[int, int], Any]:
        places = product(range(self.shape[0]), range(self.shape[1]))
        return {place: x for place, x in zip(places, Values(self._text).exact(), strict=True) if x}

    def size(self) -> float:
        return 8000 + 4 * len(self._text) + 400 * self.shape[0] * self.shape[1]


@public_result
@dataclass(frozen=True, repr=False)
class Matrix(Generic[RowLabel, ColumnLabel]):
    """An exact sparse matrix, with a label for each row and each column.

    `entries` has the non-zero elements by (row number, column number), counted from 0.
    """

    rows: Sequence[RowLabel]
    columns: Sequence[ColumnLabel]
    entries: Mapping[tuple[int, int], Exact]

    _store = MatrixStore((), (), Columns((), Values(b"")))  # One made from its fields needs none.

    @classmethod
    def _of(cls: type[M], store: MatrixStore, **fields: Any) -> M:
        """Return a matrix that makes `rows`, `columns` and `entries` when they are first used."""
        matrix = object.__new__(cls)
        vars(matrix).update(fields, _store=store)
        return matrix

    def _edited_fields(self) -> dict[str, Any]:
        """Return the fields that differ from what the store would give."""
        fields = {name: x for name, x in vars(self).items() if name != "_store"}
        for name, make in _FROM_STORE.items() if "_store" in vars(self) else ():
            if name in fields and fields[name] == make(self):
                del fields[name]
        return fields

    def _plain(self) -> tuple[Any, ...]:
        """Return the same data whichever fields have been read, so that a hash of it lasts."""
        return self._edited_fields(), self._store.plain() if "_store" in vars(self) else None

    @classmethod
    def _from_plain(cls: type[M], fields: dict[str, Any], store: Any) -> M:
        return cls._of(MatrixStore.from_plain(store), **fields) if store else cls(**fields)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Take the attributes from a pickle of an earlier release, or from one of a subclass."""
        if "_store" not in state:
            state = import_module("su3cg.migrations").matrix_attributes(state)
        vars(self).update(state)

    @property
    def shape(self) -> tuple[int, int]:
        held = vars(self)
        if "rows" in held and "columns" in held:
            return len(self.rows), len(self.columns)
        return self._store.shape

    def __getitem__(self, position: tuple[int, int]) -> Exact:
        (height, width), (i, k) = self.shape, position
        return self.entries.get((range(height)[i], range(width)[k]), ZERO)

    def to_numpy(self) -> Any:
        """Return a dense array of doubles, which are complex if some element is imaginary."""
        if "entries" in vars(self):
            return _dense(self.shape, elements_of(self))
        return self._store.dense()

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        if copy is False:
            raise ValueError("a Matrix holds exact values, so an array of it is always a new copy")
        array = self.to_numpy()
        return array.astype(dtype or array.dtype, copy=False)

    def to_scipy(self) -> Any:
        """Return a `scipy.sparse.csr_array` of doubles; it needs the `scipy` extra.

        With over twenty million rows it is a `csc_array`, whose size does not depend on them.
        """
        try:
            from scipy import sparse
        except ImportError:
            raise missing_extra("SciPy", "scipy", "to_scipy()") from None
        from su3cg.output.arrays import index_type

        *positions, floats = _triples(elements_of(self))
        index = index_type(self.shape, len(floats))
        kind = sparse.csr_array if self.shape[0] <= MOST_LISTED else sparse.csc_array
        return kind((floats, tuple(x.astype(index) for x in positions)), self.shape)

    def to_pandas(self) -> Any:
        """Return a data frame of the elements. It needs the `pandas` extra.

        Its labels are those of the command's CSV; an operator on states has row and column numbers.
        So has a matrix that was edited in a way for which the command has no labels.
        """
        from su3cg.output.arrays import to_pandas

        shown = self._store.command_rows
        if shown and (edited := self._edited_fields()):
            before, after = self._store.entries, _checked(self.entries)
            shown = shown.edited(before, after) if edited.keys() == {"entries"} else None
        if shown:
            return to_pandas(ready("", *shown))
        return to_pandas(elements_result("", NUMBERS, elements_of(self)))

    def to_sympy(self) -> Any:
        """Return an exact `sympy.SparseMatrix`."""
        import sympy

        exact = {position: value.to_sympy() for position, value in self.entries.items()}
        return sympy.SparseMatrix(*self.shape, exact)

    def _summary(self) -> str:
        return "{} by {}, with {} non-zero elements".format(*self.shape, elements_of(self).size)

    def __repr__(self) -> str:
        height, width = self.shape
        if height * width > 400:
            return f"<su3cg matrix, {self._summary()}>"
        cells = [[str(self[i, k]) for k in range(width)] for i in range(height)]
        sizes = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join("[" + "  ".join(map(str.rjust, row, sizes)) + "]" for row in cells)

    def _repr_html_(self) -> str:
        """Show a small matrix whole, and of a large one only the first elements."""
        from html import escape

        from su3cg.output.terminal import html_matrix

        if elements_of(self).labels[2:]:
            return f"<pre>{escape(repr(self))}</pre>"
        return html_matrix(self._summary(), self.shape, elements_of(self))


def _own_copy(lines: Sequence[Any]) -> Sequence[Any]:
    """Return labels that a caller may edit: a list, unless they are a tuple or too many for one."""
    return copy(lines) if isinstance(lines, tuple) or len(lines) > MOST_LISTED else list(lines)


_FROM_STORE: dict[str, Callable[[Any], Any]] = {
    "rows": lambda matrix: _own_copy(matrix._store.rows),
    "columns": lambda matrix: _own_copy(matrix._store.columns),
    "entries": lambda matrix: dict(matrix._store.entries),
}
# In the class itself, these would be taken for defaults of the fields.
for _field, _make in _FROM_STORE.items():
    setattr(Matrix, _field, once(_make, _field))


def keep_matrix(matrix: Matrix[Any, Any]) -> Kept:
    """Return a computed matrix in the form that `remembered` keeps."""
    store, kind = matrix._store, type(matrix)
    if kind is Matrix:
        return partial(_of_store, store), store.size()
    fields = {name: x for name, x in vars(matrix).items() if name != "_store"}
    if "imag" in fields:
        real, size = keep_matrix(fields["imag"])
        return lambda: kind._of(store, imag=real()), 2 * size
    return partial(kind._of, store, **fields), store.size()


_of_store = Matrix._of


def _triples(elements: Columns) -> tuple[Any, ...]:
    """Return the row numbers, column numbers and doubles of some elements, as arrays."""
    import numpy as np

    from su3cg.output.arrays import numbers_of

    rows, columns = (np.asarray(x.codes, dtype=np.int64) for x in elements.labels[:2])
    return rows, columns, numbers_of(elements)


def _dense(shape: tuple[int, int], elements: Columns) -> Any:
    from su3cg.output.arrays import zeros

    rows, columns, floats = _triples(elements)
    array = zeros(shape, floats.dtype)
    array[rows, columns] = floats
    return array


def elements_of(matrix: Matrix[Any, Any]) -> Columns:
    """Return the non-zero elements of a matrix, labelled by their row and column numbers."""
    if "entries" in vars(matrix):  # The caller may have edited the dictionary.
        return elements_from(matrix.shape, matrix.entries)
    return matrix._store.elements


def _checked(entries: Mapping[tuple[int, int], Any]) -> dict[tuple[int, int], Any]:
    """Return entries to which a caller may have added zeros or plain numbers, without those."""
    found = ((at, x if type(x) in (Exact, Imaginary) else Exact(x)) for at, x in entries.items())
    return {position: value for position, value in found if value}


def elements_from(shape: tuple[int, int], entries: Mapping[tuple[int, int], Any]) -> Columns:
    """Return the `entries` of a matrix in the form that `elements_of` gives."""
    entries = _checked(entries)
    rows, columns = ([position[axis] for position in entries] for axis in (0, 1))
    flags = [isinstance(x, Imaginary) for x in entries.values()]
    values = Values.of(x.imag if isinstance(x, Imaginary) else x for x in entries.values())
    return numbered(shape, rows, columns, values, flags if any(flags) else None)


def numbered(
    shape: tuple[int, int], rows: Any, columns: Any, values: Values, imaginary: Any = None
) -> Columns:
    """Return the elements that have these row and column numbers, in a matrix of this shape.

    If some are imaginary, a third label says which of the values are multiplied by i.
    """
    height, width = shape
    labels = Labels(range(height), integers(rows)), Labels(range(width), integers(columns))
    flags = () if imaginary is None else (Labels((False, True), integers(imaginary)),)
    return Columns((*labels, *flags), values)


def _entries(elements: Columns) -> dict[tuple[int, int], Any]:
    rows, columns, *flags = (label.codes or () for label in elements.labels)
    values: Iterable[Any] = elements.values.exact()
    if flags:
        values = (Imaginary(x) if flag else x for x, flag in zip(values, flags[0], strict=True))
    return dict(zip(zip(rows, columns, strict=True), values, strict=True))


def matrix_of(
    job: Job,
    axes: Sequence[Callable[[Columns, Any], Any]],
    lines: Sequence[Iterable[Any]] = ((), ()),
) -> Matrix[Any, Any]:
    """Compute a job, and return its result as a matrix. The arguments are those of `store_of`."""
    return Matrix._of(store_of(job.fields(), whole_result(job), axes, lines))


def store_of(
    fields: Sequence[Field],
    parts: Sequence[Columns],
    axes: Sequence[Callable[[Columns, Any], Any]],
    lines: Sequence[Iterable[Any]] = ((), ()),
    sequence: Any = list,
) -> MatrixStore:
    """Arrange the rows of a job as a matrix. Their last two labels say where each value stands.

    `axes` make the label of a row and that of a column from those. The rows and columns are
    `lines`, and then all others in the order in which they appear.
    """
    numbers = [dict(zip(some, count())) for some in lines]
    places: list[list[int]] = [[], []]
    for part, axis in product(parts, (0, 1)):

        def number(key: Any, part: Columns = part, axis: int = axis) -> int:
            return numbers[axis].setdefault(axes[axis](part, key), len(numbers[axis]))

        places[axis] += part.for_each_row(axis - 2, number)
    values = Values.join(part.values for part in parts)
    kept = [i for i, text in enumerate(values.texts()) if text != "0"]
    if len(kept) < values.size:
        places, values = [[some[i] for i in kept] for some in places], values.at(kept)
    elements = numbered((len(numbers[0]), len(numbers[1])), places[0], places[1], values)
    rows, columns = map(sequence, numbers)
    return MatrixStore(rows, columns, elements, CommandRows(fields, parts))


@public_result
@dataclass(frozen=True)
class Imaginary:
    """The number i times `imag`. It has `complex()`, and no `float()`."""

    imag: Exact
    real = ZERO

    def to_sympy(self) -> Any:
        import sympy

        return sympy.I * self.imag.to_sympy()

    _sympy_ = to_sympy

    def __neg__(self) -> Imaginary:
        return Imaginary(-self.imag)

    def __mul__(self, factor: Exact | int) -> Imaginary:
        if not isinstance(factor, (Exact, Rational)):
            return NotImplemented
        return Imaginary(self.imag * factor)

    __rmul__ = __mul__

    def __complex__(self) -> complex:
        return complex(0, float(self.imag))

    def __repr__(self) -> str:
        return "-" * (self.imag < 0) + re.sub(r"\*1\b(?!\*)", "", f"I*{abs(self.imag)}")


@public_result
@dataclass(frozen=True, repr=False)
class ImaginaryMatrix(Matrix[State, State]):
    """The real matrix `imag` times i. Its entries are `Imaginary`, and its arrays complex."""

    imag: Matrix[State, State]

    def _summary(self) -> str:
        return f"{super()._summary()}, all imaginary"


def times_i(matrix: Matrix[State, State]) -> ImaginaryMatrix:
    store = matrix._store
    real = store.elements
    rows, columns = (label.codes for label in real.labels)
    elements = numbered(matrix.shape, rows, columns, real.values, [1] * real.size)
    return ImaginaryMatrix._of(MatrixStore(store.rows, store.columns, elements), imag=matrix)
