"""The matrices of T2, T5 and T7, whose elements are imaginary and never pass for real."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from su3cg.api.arrays import Matrix
from su3cg.exact import ZERO, Exact
from su3cg.labels.types import State


@dataclass(frozen=True)
class Imaginary:
    """i times `imag`. It has `complex()`, and no `float()`."""

    imag: Exact
    real = ZERO

    def to_sympy(self) -> Any:
        import sympy

        return sympy.I * self.imag.to_sympy()

    _sympy_ = to_sympy

    def __complex__(self) -> complex:
        return complex(0, float(self.imag))

    def __repr__(self) -> str:
        return "-" * (self.imag < 0) + re.sub(r"\*1\b(?!\*)", "", f"I*{abs(self.imag)}")


@dataclass(frozen=True, repr=False)
class ImaginaryMatrix(Matrix[State, State]):
    """i times the real matrix `imag`. Its entries are `Imaginary`, and its arrays complex."""

    imag: Matrix[State, State]

    def to_numpy(self) -> Any:
        return self.imag.to_numpy() * 1j + 0  # the sum leaves no negative zero

    def to_scipy(self) -> Any:
        return self.imag.to_scipy() * 1j

    def to_pandas(self) -> Any:
        frame = self.imag.to_pandas().rename(columns={"float": "imag"})
        frame["exact"] = frame["exact"].str.replace("^(-?)", r"\1I*", regex=True)
        frame.insert(len(frame.columns) - 1, "real", 0.0)
        return frame

    def _summary(self) -> str:
        return f"{self.imag._summary()}, all imaginary"

    def _repr_html_(self) -> str:
        from html import escape

        return f"<pre>{escape(repr(self))}</pre>"


def times_i(matrix: Matrix[State, State]) -> ImaginaryMatrix:
    entries: Any = {position: Imaginary(x) for position, x in matrix.entries.items()}
    return ImaginaryMatrix(matrix.rows, matrix.columns, entries, matrix)
