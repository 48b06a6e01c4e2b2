"""Tables for people, on a terminal or in a notebook. Long cells are folded, never cut.

rich knows the terminal's width, colours and encoding. The layout is done here, since rich's own
takes a millisecond for each row.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from html import escape
from itertools import islice, repeat, starmap, zip_longest
from math import isqrt
from textwrap import wrap
from typing import IO, Any

from su3cg.digits import PLAIN, root_decimal, root_text, to_text
from su3cg.engine.columns import Columns, Values
from su3cg.exact import exact_parts
from su3cg.labels.numbers import fraction_spin
from su3cg.output.result import NUMBERS, Column, Field, columns_of
from su3cg.output.style import DIGITS_FOR_PEOPLE, Style

ROWS_AT_ONCE = 400
_WIDTH_OF_A_FILE = 100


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
    """This makes the headings and cells of a style, with or without Unicode."""

    def __init__(self, style: Style, unicode: bool = True) -> None:
        self.style, self.unicode = style, unicode
        self.value_headings = [" " + name for name in style.value_columns()]
        self._root = self.spelled(PLAIN[0]), *PLAIN[1:]

    def spelled(self, text: str) -> str:
        """Return a text with Greek letters and mathematical signs, if the encoding has them."""
        return _SPELLED.sub(lambda found: _SYMBOLS[found[0]], text) if self.unicode else text

    def exact(self, sign: int, n: int, d: int) -> str:
        """Return a fraction or one root. A space stands for plus, so that minus signs stand out."""
        if d < 10**100 and (bottom := isqrt(d)) ** 2 == d and (top := isqrt(n)) ** 2 == n:
            return f"{sign * top: d}" + f"/{bottom}" * (bottom > 1)
        return " " * (sign > 0) + root_text(sign, n, d, self._root)

    def decimal(self, sign: int, n: int, d: int) -> str:
        text = root_decimal(sign, n, d, self.style.digits or DIGITS_FOR_PEOPLE) if n else "0"
        return text if sign < 0 else " " + text

    def values(self, values: Values) -> Iterator[tuple[str, ...]]:
        """Yield the value cells of each row."""
        cells = (
            starmap(self.exact, values.parts()) if name == "exact" else self._decimals(values)
            for name in self.style.value_columns()
        )
        return zip(*cells, strict=True) if self.value_headings else repeat((), values.size)

    def _decimals(self, values: Values) -> list[str]:
        texts = values.decimals(self.style.digits or DIGITS_FOR_PEOPLE)
        return [x if x[0] == "-" else " 0" if x == "0.0" else " " + x for x in texts]

    def headings(self, columns: Sequence[Column]) -> list[str]:
        """Return the headings of some columns. One whose name has an index takes two lines."""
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
            elif kind == "complex":
                size = self.exact(*exact_parts(cell[0]))
                cells.append(f"{size[0]}i*{size[1:]}" if cell[1] else size)
            else:
                cells.append({"spin": fraction_spin, "integer": to_text}.get(kind, str)(cell))
        return cells

    def rows(self, fields: Sequence[Field], columns: Columns) -> Iterator[list[str]]:
        labels = (columns.for_each_row(i, partial(self.labels, x)) for i, x in enumerate(fields))
        for parts in zip(*labels, self.values(columns.values), strict=True):
            yield [cell for part in parts for cell in part]


class Screen(Readable):
    """A screen makes lines and tables whose width, colours and signs suit a file."""

    def __init__(self, file: IO[str], style: Style) -> None:
        from rich.console import Console

        self._console = console = Console(file=file, force_jupyter=False)
        super().__init__(style, console.encoding.startswith("utf"))
        self.width = console.width if console.is_terminal else _WIDTH_OF_A_FILE
        self.gap = "  " if self.unicode else " | "

    def _styled(self, text: str, style: str) -> str:
        if not style or not self._console.color_system or self._console.legacy_windows:
            return text
        return self._console.get_style(style).render(text)

    def line(self, text: str, style: str = "") -> str:
        text = self.spelled(text).rstrip()
        parts = [text] if len(text) <= self.width else _folded(text, self.width)
        return "".join([self._styled(part, style) + "\n" for part in parts])

    def table(
        self, headings: Sequence[str], rows: Sequence[Sequence[str]], breaks: Iterable[int] = ()
    ) -> str:
        """Return a table with a rule before each row whose number is in `breaks`."""
        titles = [self.spelled(heading).split("\n") for heading in headings]
        natural = [max(map(len, column)) for column in zip(*rows, strict=True)]
        natural = [max(x, *map(len, title)) for x, title in zip(natural, titles, strict=True)]
        widths = _narrowed(natural, self.width - len(self.gap) * (len(titles) - 1))
        template = self.gap.join(f"%-{width}s" for width in widths)

        def fitted(row: Sequence[str]) -> str:
            return (template % tuple(row)).rstrip()

        def folded(row: Sequence[str]) -> str:
            return "\n".join(map(fitted, zip_longest(*map(_folded, row, widths), fillvalue="")))

        draw = fitted if widths == natural else folded
        top = list(zip_longest(*map(reversed, titles), fillvalue=""))[::-1]
        bars = ["\u2500" * len(template % (("",) * len(widths)))] if self.unicode else []
        rule = self._styled("-+-".join(bars or ["-" * width for width in widths]), "dim") + "\n"
        lines = list(map(draw, rows))
        for number in {0, *breaks}:
            lines[number] = rule + lines[number]
        return "\n".join([*(self._styled(draw(row), "bold") for row in top), *lines, ""])

    def tables(self, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
        rows = iter(rows)
        while part := list(islice(rows, ROWS_AT_ONCE)):
            yield self.table(headings, part)

    def listing(self, fields: Sequence[Field], parts: Iterable[Columns]) -> Iterator[str]:
        """Yield a line for each row."""
        headings = [*self.headings(columns_of(fields)), *self.value_headings]
        return self.tables(headings, (row for x in parts for row in self.rows(fields, x)))


def _narrowed(widths: list[int], room: int) -> list[int]:
    """Return the widths with the widest narrowed until all fit."""
    for count, width in enumerate(sorted(widths)):
        if width > (most := max(1, room // (len(widths) - count))):
            return [min(x, most) for x in widths]
        room -= width
    return widths


def _folded(text: str, width: int) -> list[str]:
    if " " in text.strip() and len(text) > width:
        return wrap(text, width, break_on_hyphens=False)
    return [text[start : start + width] for start in range(0, len(text), width)]


HEAD = 20
"""So many rows are shown."""


def html_table(caption: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    titles = (escape(x).replace("\n", "<sub>") + "</sub>" * ("\n" in x) for x in headings)
    head = "".join(f"<th>{title}</th>" for title in titles)
    body = "".join("<tr>" + "".join(f"<td>{escape(x)}</td>" for x in row) + "</tr>" for row in rows)
    return (
        f"<table><caption>{escape(caption)}</caption>"
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    )


def html_head(title: str, size: str, fields: Sequence[Field], parts: Iterable[Columns]) -> str:
    """Return a table of the first rows. No more parts are read than they need."""
    readable, rows = Readable(Style()), list[list[str]]()
    for columns in parts:
        rows += readable.rows(fields, columns.between(0, HEAD + 1))
        if len(rows) > HEAD:
            title += f"; the first {HEAD} of {size}"
            break
    headings = [*readable.headings(columns_of(fields)), *readable.value_headings]
    return html_table(readable.spelled(title), headings, rows[:HEAD])


def html_matrix(summary: str, shape: tuple[int, int], elements: Columns) -> str:
    if shape[0] > 2 * HEAD or shape[1] > HEAD:
        return html_head(summary, "them", NUMBERS, [elements])
    cells = [[str(i), *["0"] * shape[1]] for i in range(shape[0])]
    texts = starmap(Readable(Style()).exact, elements.values.parts())
    rows, columns = (label.codes or () for label in elements.labels)
    for i, k, text in zip(rows, columns, texts, strict=True):
        cells[i][k + 1] = text
    return html_table(summary, ["", *map(str, range(shape[1]))], cells)
