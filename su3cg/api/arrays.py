"""`Matrix`: an exact sparse matrix with labelled rows and columns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from su3cg.engine.columns import Columns, Labels
from su3cg.engine.values import Values, integers
from su3cg.errors import missing_extra
from su3cg.exact import ZERO, Exact
from su3cg.output.fields import NUMBERS, Field

Row = TypeVar("Row")
Column = TypeVar("Column")
M = TypeVar("M", bound="Matrix[Any, Any]")

MOST_LISTED = 20_000_000
"""A matrix with more rows gets nothing that has an item for each."""


@dataclass(frozen=True, repr=False)
class Matrix(Generic[Row, Column]):
    """`entries` has the non-zero elements by (row number, column number), counted from 0."""

    rows: Sequence[Row]
    columns: Sequence[Column]
    entries: Mapping[tuple[int, int], Exact]

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            """A matrix from `of_columns` makes an object for each element only on request."""
            if name != "entries" or "_columns" not in vars(self):
                raise AttributeError(f"'{type(self).__name__}' object has no attribute {name!r}")
            (rows, columns), values = self._columns
            positions = zip(rows.codes, columns.codes, strict=True)
            return vars(self).setdefault(name, dict(zip(positions, values.exact(), strict=True)))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    def __getitem__(self, position: tuple[int, int]) -> Exact:
        i, k = (range(size)[number] for size, number in zip(self.shape, position, strict=True))
        return self.entries.get((i, k), ZERO)

    def _triples(self) -> tuple[Any, ...]:
        import numpy as np

        (rows, columns), values = elements(self)
        positions = (np.asarray(label.codes, dtype=np.int64) for label in (rows, columns))
        return *positions, np.asarray(values.doubles(), dtype=np.float64)

    def to_numpy(self) -> Any:
        """A dense array of doubles."""
        import numpy as np

        array, (rows, columns, floats) = np.zeros(self.shape, dtype=np.float64), self._triples()
        array[rows, columns] = floats
        return array

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        array = self.to_numpy()
        return array.astype(dtype or array.dtype, copy=False)

    def to_scipy(self) -> Any:
        """A `scipy.sparse.csr_array` of doubles; it needs the `scipy` extra.

        With over twenty million rows it is a `csc_array`, whose size does not depend on them.
        """
        try:
            from scipy import sparse
        except ImportError:
            raise missing_extra("SciPy", "scipy", "to_scipy()") from None
        from su3cg.output.arrays import index_type

        *positions, floats = self._triples()
        index = index_type(self.shape, len(floats))
        kind = sparse.csr_array if self.shape[0] <= MOST_LISTED else sparse.csc_array
        return kind((floats, tuple(x.astype(index) for x in positions)), self.shape)

    def to_pandas(self) -> Any:
        """A data frame of the elements. It needs the `pandas` extra.

        Its labels are those of the command's CSV; an operator on states has row and column numbers.
        """
        from su3cg.output.arrays import to_pandas

        return to_pandas(*self._table())

    def _table(self) -> tuple[Sequence[Field], Sequence[Columns]]:
        """Unless it is `framed`, the labels are the row and column numbers."""
        frame: tuple[list[Field], list[Columns]] | None = vars(self).get("_frame")
        return frame or (NUMBERS, [elements(self)])

    def to_sympy(self) -> Any:
        """An exact `sympy.SparseMatrix`."""
        import sympy

        exact = {position: value.to_sympy() for position, value in self.entries.items()}
        return sympy.SparseMatrix(*self.shape, exact)

    def _summary(self) -> str:
        return "{} by {}, with {} non-zero elements".format(*self.shape, elements(self).size)

    def __repr__(self) -> str:
        height, width = self.shape
        if height * width > 400:
            return f"<su3cg matrix, {self._summary()}>"
        cells = [[str(self[i, k]) for k in range(width)] for i in range(height)]
        sizes = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join("[" + "  ".join(map(str.rjust, row, sizes)) + "]" for row in cells)

    def _repr_html_(self) -> str:
        """A small matrix whole; of a large one, which is mostly zeros, the first elements."""
        from su3cg.output.notebook import html_matrix

        return html_matrix(self._summary(), self.shape, elements(self))


def elements(matrix: Matrix[Any, Any]) -> Columns:
    """The non-zero elements, with their row and column numbers as codes."""
    held: dict[str, Any] = vars(matrix)
    if "entries" not in held:
        (rows, columns), values = held["_columns"]
        labels = map(Labels, map(range, matrix.shape), (rows.codes, columns.codes))
        return Columns(tuple(labels), values)
    rows, columns = (integers(position[axis] for position in matrix.entries) for axis in (0, 1))
    values = Values.of(matrix.entries.values())
    return Columns(
        (Labels(range(matrix.shape[0]), rows), Labels(range(matrix.shape[1]), columns)), values
    )


def of_columns(kind: type[M], found: Columns, **fields: Any) -> M:
    """The inverse of `elements`. `fields` are all but `entries`."""
    matrix = object.__new__(kind)
    vars(matrix).update(fields, _columns=found)
    return matrix


def framed(matrix: M, fields: Sequence[Field], parts: Sequence[Columns]) -> M:
    """The matrix, with the table that its command prints."""
    vars(matrix)["_frame"] = fields, parts
    return matrix
