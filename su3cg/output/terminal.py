"""Tables for people, drawn by rich. Long cells are folded, never cut."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import IO

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from su3cg.exact import Exact, column_text, rational_value
from su3cg.output.style import Column, Style, decimal_text

ROWS_AT_ONCE = 400
_WIDTH_OF_A_FILE = 100
_DIGITS = 6
_SYMBOLS = {
    "rho": "\u03c1",
    "nu": "\u03bd",
    "epsilon": "\u03b5",
    "Lambda": "\u039b",
    "sqrt": "\u221a",
    " x ": " \u2297 ",
    "->": "\u2192",
}
_SPELLED = re.compile(r"(?<![A-Za-z])(?:rho|nu|epsilon|Lambda|sqrt)(?![a-z])| x |->")


class Screen:
    """Renders to text that suits a file: its width, its colours and its encoding."""

    def __init__(self, file: IO[str], style: Style) -> None:
        real = Console(file=file, force_jupyter=False)
        self.style = style
        self.width = real.width if real.is_terminal else _WIDTH_OF_A_FILE
        self._unicode = real.encoding.startswith("utf")
        self._console = Console(
            file=io.StringIO(),
            width=self.width,
            force_terminal=real.is_terminal,
            force_jupyter=False,
            color_system="standard" if real.color_system else None,
        )

    def spelled(self, text: str) -> str:
        """With Greek letters and mathematical signs where the encoding has them."""
        return _SPELLED.sub(lambda found: _SYMBOLS[found[0]], text) if self._unicode else text

    def render(self, content: RenderableType) -> str:
        with self._console.capture() as capture:
            self._console.print(content)
        return re.sub(r" +$", "", capture.get(), flags=re.MULTILINE)

    def line(self, text: str, style: str = "") -> str:
        return self.render(Text(self.spelled(text), style=style))

    def exact(self, value: Exact) -> str:
        """A fraction or one root. A space stands for plus, so that minus signs stand out."""
        rational = rational_value(value) if value.square.denominator < 10**100 else None
        text = column_text(value) if rational is None else str(rational)
        return " " * (value.sign >= 0) + self.spelled(text)

    def values(self, value: Exact) -> list[str]:
        """The value cells of the style."""
        decimal = decimal_text(value, self.style.digits or _DIGITS) if value else "0"
        cells = {"exact": self.exact(value), "float": " " * (value.sign >= 0) + decimal}
        return [cells[name] for name, _ in self.style.value_columns()]

    def table(
        self, headings: Sequence[str], rows: Sequence[Sequence[str]], breaks: Iterable[int] = ()
    ) -> str:
        """A table with a rule before each row whose number is in `breaks`."""
        table = Table(
            box=box.HORIZONTALS if self._unicode else box.ASCII2,
            show_edge=False,
            pad_edge=False,
            padding=(0, 1, 0, 0) if self._unicode else (0, 1),
            border_style="dim",
        )
        for heading in headings:
            table.add_column(Text(self.spelled(heading)), overflow="fold")
        ends = {number - 1 for number in breaks}
        for number, row in enumerate(rows):
            table.add_row(*map(Text, row), end_section=number in ends)
        return self.render(table)

    def tables(self, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
        rows = iter(rows)
        while part := list(islice(rows, ROWS_AT_ONCE)):
            yield self.table(headings, part)

    def records(self, columns: Sequence[Column], rows: Iterable[Sequence[str]]) -> Iterator[str]:
        """Rows of CSV cells. An exact cell stands for the value columns of the style."""
        headings = []
        for name, kind in columns:
            if kind == "exact":
                headings += [" " + column.name for column in self.style.value_columns()]
            elif name.partition("_")[0] != "q":
                first, _, rest = name.partition("_")
                first = {"p": "(p,q)", "Yx3": "Y"}.get(first, first)
                headings.append(f"{first}\n{rest.replace('_', ',')}".strip())
        return self.tables(headings, (self._record(columns, row) for row in rows))

    def _record(self, columns: Sequence[Column], row: Sequence[str]) -> list[str]:
        cells: list[str] = []
        for (name, kind), cell in zip(columns, row, strict=True):
            if kind == "exact":
                cells += self.values(Exact(cell))
            elif name.partition("_")[0] == "q":
                cells[-1] = f"({cells[-1]},{cell})"
            elif kind == "spin" or name.startswith("Yx3"):
                cells.append(str(Fraction(cell) / (1 if kind == "spin" else 3)))
            else:
                cells.append(cell)
        return cells
