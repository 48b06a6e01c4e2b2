"""Tables for people, on a terminal or in a notebook. No value or label is ever broken.

rich knows the terminal's width, colours and encoding. The layout is done here, since rich's own
takes a millisecond for each row.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from html import escape
from itertools import islice, repeat, starmap, zip_longest
from math import isqrt
from operator import itemgetter
from textwrap import wrap
from typing import IO, Any

from su3cg.digits import PLAIN, root_decimal, root_text, to_text
from su3cg.engine.rows import Columns, Values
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
    " . ": " \u00b7 ",
    "->": "\u2192",
}
_SPELLED = re.compile(r"(?<![A-Za-z])(?:rho|nu|epsilon|kappa|Lambda|sqrt)(?![a-z])| [x.] |->")
_NO_BREAK = r" (?=\(\d+,\d+\)|= )|(?<= =) |(?<=convention:) |(?<=\u03c1=\d) (?=[a-z])"
"""The spaces within a label such as 8 (1,1), or between a name and what it stands for."""


def _signed(decimal: str) -> str:
    """Return a decimal with a space for plus, so that minus signs stand out."""
    return decimal if decimal[0] == "-" else " 0" if decimal == "0.0" else " " + decimal


class Readable:
    """The headings and cells of a style, with or without Unicode."""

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

    def imaginary(self, sign: int, n: int, d: int) -> str:
        """Return i times a value: i, -3i/2, or i before a root."""
        text = self.exact(sign, n, d)
        if text[1].isdigit():
            top, slash, bottom = text[1:].partition("/")
            return f"{text[0]}{top * (top != '1')}i{slash}{bottom}"
        return f"{text[0]}i{'' if self.unicode else '*'}{text[1:]}"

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
        return list(map(_signed, values.decimals(self.style.digits or DIGITS_FOR_PEOPLE)))

    def headings(self, columns: Sequence[Column]) -> list[str]:
        """Return the headings of some columns. One whose name has an index takes two lines."""
        headings = []
        for name, kind in columns:
            first, _, rest = name.partition("_")
            if kind == "complex" or name in ("real", "imag"):
                headings.append(" " + name)
            elif first != "q":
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
                cells.append((self.imaginary if cell[1] else self.exact)(*exact_parts(cell[0])))
            elif name in ("real", "imag"):
                cells.append(_signed(cell))
            else:
                cells.append({"spin": fraction_spin, "integer": to_text}.get(kind, str)(cell))
        return cells

    def rows(self, fields: Sequence[Field], columns: Columns) -> Iterator[list[str]]:
        labels = (columns.for_each_row(i, partial(self.labels, x)) for i, x in enumerate(fields))
        for parts in zip(*labels, self.values(columns.values), strict=True):
            yield [cell for part in parts for cell in part]


class Screen(Readable):
    """The maker of lines and tables whose width, colours and signs suit a file."""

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
        """Return a sentence, which goes on in further lines if it is too long."""
        parts = wrapped(self.spelled(text).rstrip(), self.width)
        return "".join([self._styled(part, style) + "\n" for part in parts])

    def _widths(self, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[int]:
        return [
            max(*map(len, self.spelled(heading).split("\n")), *map(len, column))
            for heading, column in zip(headings, zip(*rows, strict=True), strict=True)
        ]

    def _fits(self, widths: Sequence[int]) -> bool:
        return sum(widths) + len(self.gap) * (len(widths) - 1) <= self.width

    def table(
        self,
        headings: Sequence[str],
        rows: Sequence[Sequence[str]],
        breaks: Iterable[int] = (),
        captions: Mapping[int, str] = {},
    ) -> str:
        """Return a table with a rule before each row in `breaks`, and captions before some rows.

        What does not fit runs on. A long exact value then comes after its decimal.
        """
        widths = self._widths(headings, rows)
        if not self._fits(widths) and self.value_headings[1:] and headings[-1] in ("", " float"):
            order = itemgetter(*range(len(widths) - 2), -1, -2)
            headings, rows = order(headings) if headings[-1] else headings, list(map(order, rows))
            widths = self._widths(headings, rows)
        template = self.gap.join(f"%-{width}s" for width in widths)
        titles = [self.spelled(heading).split("\n") for heading in headings]
        top = list(zip_longest(*map(reversed, titles), fillvalue=""))[::-1]
        bars = ["\u2500" * len(template % (("",) * len(widths)))] if self.unicode else []
        rule = "-+-".join(bars or ["-" * width for width in widths])[: self.width]
        lines = [(template % tuple(row)).rstrip() for row in rows]
        for number, caption in captions.items():
            lines[number] = self.line(caption, "bold") + lines[number]
        for number in {0, *breaks}:
            lines[number] = f"{self._styled(rule, 'dim')}\n{lines[number]}"
        head = (self._styled((template % row).rstrip(), "bold") for row in top)
        return "\n".join([*head, *lines, ""])

    def table_with_remarks(self, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
        """Return a table whose last column has sentences, which may take several lines."""
        *others, _ = self._widths(headings, rows)
        room = max(20, self.width - sum(others) - len(self.gap) * len(others))
        lines = [
            [*([""] * len(cells) if number else cells), line]
            for *cells, remark in rows
            for number, line in enumerate(wrapped(remark, room))
        ]
        return self.table(headings, lines)

    def _narrowed_table(self, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
        """Return a table. If it is too wide, labels that rows share become lines above them."""
        widths = self._widths(headings, rows)
        if self._fits(widths):
            return self.table(headings, rows)

        def caption(columns: Iterable[int], row: Sequence[str]) -> str:
            return ", ".join(f"{_name_of(headings[i])} = {row[i]}" for i in columns if row[i])

        labels = [i for i, heading in enumerate(headings[:-1]) if not heading.startswith(" ")]
        constant = [i for i in labels if all(row[i] == rows[0][i] for row in rows)]
        rest = [i for i in range(len(headings)) if i not in constant]
        # The first of the other labels change slowly, and go too if that makes the table fit.
        counts = range((len(labels) - len(constant)) * 2 // 3 + 1)
        count = next((n for n in counts if self._fits([widths[i] for i in rest[n:]])), 0)
        slow, kept = rest[:count], rest[count:]
        texts = [caption(slow, row) for row in rows]
        captions = {n: x for n, x in enumerate(texts) if x and texts[n - 1 : n] != [x]}
        above = self.line(caption(constant, rows[0])) if constant else ""
        cells = [[row[i] for i in kept] for row in rows]
        return above + self.table([headings[i] for i in kept], cells, captions, captions)

    def tables(self, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
        """Yield any number of rows, in several tables. A value's heading begins with a space."""
        rows, gap = iter(rows), ""
        while part := list(islice(rows, ROWS_AT_ONCE)):
            yield gap + self._narrowed_table(headings, part)
            gap = "\n"

    def listing(self, fields: Sequence[Field], parts: Iterable[Columns]) -> Iterator[str]:
        """Yield a line for each row."""
        headings = [*self.headings(columns_of(fields)), *self.value_headings]
        return self.tables(headings, (row for x in parts for row in self.rows(fields, x)))


def _name_of(heading: str) -> str:
    """Return a heading on one line: an irrep by its role, and another label with its index."""
    symbol, _, index = heading.partition("\n")
    return index if symbol == "(p,q)" and index else f"{symbol}_{index}".rstrip("_")


def wrapped(text: str, width: int) -> list[str]:
    """Break a sentence into lines between its words. A word that is too long runs on."""
    if len(text) <= width:
        return [text]
    glued = re.sub(_NO_BREAK, "\0", text)
    lines = wrap(glued, max(width, 1), break_long_words=False, break_on_hyphens=False)
    return [line.replace("\0", " ") for line in lines]


def fitting_groups(widths: Iterable[int], room: int, gap: int) -> list[list[int]]:
    """Return the numbers of some columns in groups, each of which fits the room side by side."""
    groups: list[list[int]] = []
    left = 0
    for number, width in enumerate(widths):
        if width > left or not groups:
            groups.append([])
            left = room
        groups[-1].append(number)
        left -= width + gap
    return groups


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
