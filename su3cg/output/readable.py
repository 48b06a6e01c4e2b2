"""Headings and cells for people, on a terminal or in a notebook."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import repeat, starmap
from math import isqrt
from typing import Any

from su3cg.digits import PLAIN, root_decimal, root_text, to_text
from su3cg.engine.columns import Columns
from su3cg.engine.values import Values
from su3cg.exact import exact_parts
from su3cg.labels.numbers import fraction_spin
from su3cg.output.result import Column, Field
from su3cg.output.style import DIGITS_FOR_PEOPLE, Style

_SYMBOLS = {
    "rho": "\u03c1",
    "nu": "\u03bd",
    "epsilon": "\u03b5",
    "kappa": "\u03ba",
    "Lambda": "\u039b",
    "sqrt": "\u221a",
    " x ": " \u2297 ",
    "->": "\u2192",
}
_SPELLED = re.compile(r"(?<![A-Za-z])(?:rho|nu|epsilon|kappa|Lambda|sqrt)(?![a-z])| x |->")


class Readable:
    """The values of a style, with or without Unicode."""

    def __init__(self, style: Style, unicode: bool = True) -> None:
        self.style, self.unicode = style, unicode
        self.value_headings = [" " + name for name in style.value_columns()]
        self._root = self.spelled(PLAIN[0]), *PLAIN[1:]

    def spelled(self, text: str) -> str:
        """With Greek letters and mathematical signs where the encoding has them."""
        return _SPELLED.sub(lambda found: _SYMBOLS[found[0]], text) if self.unicode else text

    def exact(self, sign: int, n: int, d: int) -> str:
        """A fraction or one root. A space stands for plus, so that minus signs stand out."""
        if d < 10**100 and (bottom := isqrt(d)) ** 2 == d and (top := isqrt(n)) ** 2 == n:
            return f"{sign * top: d}" + f"/{bottom}" * (bottom > 1)
        return " " * (sign > 0) + root_text(sign, n, d, self._root)

    def decimal(self, sign: int, n: int, d: int) -> str:
        text = root_decimal(sign, n, d, self.style.digits or DIGITS_FOR_PEOPLE) if n else "0"
        return text if sign < 0 else " " + text

    def values(self, values: Values) -> Iterator[tuple[str, ...]]:
        """The value cells of each row."""
        cells = (
            starmap(self.exact, values.parts()) if name == "exact" else self._decimals(values)
            for name in self.style.value_columns()
        )
        return zip(*cells, strict=True) if self.value_headings else repeat((), values.size)

    def _decimals(self, values: Values) -> list[str]:
        texts = values.decimals(self.style.digits or DIGITS_FOR_PEOPLE)
        return [x if x[0] == "-" else " 0" if x == "0.0" else " " + x for x in texts]

    def headings(self, columns: Sequence[Column]) -> list[str]:
        """Of two lines where a name has an index."""
        headings = []
        for name, _ in columns:
            first, _, rest = name.partition("_")
            if first != "q":
                first = {"p": "(p,q)", "Yx3": "Y"}.get(first, first)
                headings.append(self.spelled(f"{first}\n{rest.replace('_', ',')}".strip()))
        return headings

    def labels(self, field: Field, key: Any) -> list[str]:
        cells: list[str] = []
        for (name, kind), cell in zip(field.columns, field.cells(key), strict=True):
            if name.partition("_")[0] == "q":
                cells[-1] = f"({cells[-1]},{cell})"
            elif name.startswith("Yx3"):
                cells.append(str(Fraction(cell, 3)))
            elif kind == "imaginary":
                size = self.exact(*exact_parts(cell))
                cells.append(f"{size[0]}i*{size[1:]}")
            else:
                cells.append({"spin": fraction_spin, "integer": to_text}.get(kind, str)(cell))
        return cells

    def rows(self, fields: Sequence[Field], columns: Columns) -> Iterator[list[str]]:
        labels = (columns.spread(i, partial(self.labels, x)) for i, x in enumerate(fields))
        for parts in zip(*labels, self.values(columns.values), strict=True):
            yield [cell for part in parts for cell in part]
