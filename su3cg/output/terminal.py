"""Tables on a terminal. Long cells are folded, never cut.

rich knows the terminal's width, colours and encoding. The layout is done here, since rich's own
takes a millisecond for each row.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, zip_longest
from textwrap import wrap
from typing import IO

from su3cg.engine.columns import Columns
from su3cg.output.readable import Readable
from su3cg.output.result import Field, columns_of
from su3cg.output.style import Style

ROWS_AT_ONCE = 400
_WIDTH_OF_A_FILE = 100


class Screen(Readable):
    """Renders to text that suits a file."""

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
        """A table with a rule before each row whose number is in `breaks`."""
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
        """A line for each row."""
        headings = [*self.headings(columns_of(fields)), *self.value_headings]
        return self.tables(headings, (row for x in parts for row in self.rows(fields, x)))


def _narrowed(widths: list[int], room: int) -> list[int]:
    """The widest columns give way until all fit."""
    for count, width in enumerate(sorted(widths)):
        if width > (most := max(1, room // (len(widths) - count))):
            return [min(x, most) for x in widths]
        room -= width
    return widths


def _folded(text: str, width: int) -> list[str]:
    if " " in text.strip() and len(text) > width:
        return wrap(text, width, break_on_hyphens=False)
    return [text[start : start + width] for start in range(0, len(text), width)]
