"""`Matrix`: an exact sparse matrix with labelled rows and columns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from su3cg.errors import missing_extra
from su3cg.exact import ZERO, Exact

Row = TypeVar("Row")
Column = TypeVar("Column")


@dataclass(frozen=True, repr=False)
class Matrix(Generic[Row, Column]):
    """`entries` has the non-zero elements by (row number, column number), counted from 0."""

    rows: Sequence[Row]
    columns: Sequence[Column]
    entries: Mapping[tuple[int, int], Exact]

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    def __getitem__(self, position: tuple[int, int]) -> Exact:
        i, k = position
        return self.entries.get((range(len(self.rows))[i], range(len(self.columns))[k]), ZERO)

    def to_numpy(self) -> Any:
        """A dense array of doubles."""
        import numpy as np

        array = np.zeros(self.shape)
        for position, value in self.entries.items():
            array[position] = float(value)
        return array

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return self.to_numpy().astype(dtype or float, copy=False)

    def to_scipy(self) -> Any:
        """A `scipy.sparse.csr_array` of doubles. It needs the `scipy` extra."""
        try:
            from scipy import sparse
        except ImportError:
            raise missing_extra("SciPy", "scipy", "to_scipy()") from None
        positions = tuple([position[axis] for position in self.entries] for axis in (0, 1))
        return sparse.csr_array((list(map(float, self.entries.values())), positions), self.shape)

    def to_sympy(self) -> Any:
        """An exact `sympy.SparseMatrix`."""
        import sympy

        exact = {position: value.to_sympy() for position, value in self.entries.items()}
        return sympy.SparseMatrix(*self.shape, exact)

    def __repr__(self) -> str:
        height, width = self.shape
        if height * width > 400:
            return (
                f"<su3cg matrix, {height} by {width}, with {len(self.entries)} non-zero elements>"
            )
        cells = [[str(self[i, k]) for k in range(width)] for i in range(height)]
        sizes = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join("[" + "  ".join(map(str.rjust, row, sizes)) + "]" for row in cells)
