"""Writing the short results: lists of records, and single numbers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from su3cg.exact import Exact
from su3cg.labels.coefficient import Coefficient, csv_line
from su3cg.labels.systems import System
from su3cg.labels.types import State
from su3cg.output.files import Destination, writing
from su3cg.output.formats import ENCODERS
from su3cg.output.rows import View
from su3cg.output.style import Column, Style

EXACT = Column("exact", "exact")


def coefficient_title(full: bool, convention: str) -> str:
    kind = "Clebsch-Gordan coefficients" if full else "Reduced coefficients (isoscalar factors)"
    return f"{kind}, convention: {convention}"


def _batches(rows: Iterable[Sequence[object]]) -> Iterator[list[list[str]]]:
    rows = iter(rows)
    while part := [list(map(str, row)) for row in islice(rows, 4096)]:
        yield part


def write_records(
    destination: Destination,
    style: Style,
    title: str,
    columns: Sequence[Column],
    rows: Iterable[Sequence[object]],
) -> None:
    """Rows of cells. If the last column is EXACT, it stands for the style's value columns."""
    with writing(destination) as file:
        style = style.resolved(file.isatty())
        if style.format == "table":
            from su3cg.output.terminal import Screen

            screen = Screen(file, style)
            file.write(screen.line(title, "bold"))
            file.writelines(screen.records(columns, chain.from_iterable(_batches(rows))))
        else:
            if columns[-1] == EXACT:
                columns = [*columns[:-1], *style.value_columns()]
                rows = ([*row[:-1], *style.cells(str(row[-1]))] for row in rows)
            encoder = ENCODERS[style.format](columns, title)
            file.writelines(encoder.document(map(encoder.rows, _batches(rows))))


def write_number(destination: Destination, style: Style, value: Exact) -> None:
    with writing(destination) as file:
        file.write(style.bare(value) + "\n")


def write_copies(
    destination: Destination,
    style: Style,
    rows: Sequence[Coefficient],
    system: System,
    convention: str,
) -> None:
    """The copies of one coefficient. A single one is bare, unless a format was asked for."""
    if len(rows) == 1 and style.format is None:
        write_number(destination, style, rows[0].value)
    else:
        write_coefficients(destination, style, rows, system, convention)


def write_coefficients(
    destination: Destination,
    style: Style,
    rows: Sequence[Coefficient],
    system: System,
    convention: str,
) -> None:
    """Coefficients that share their labels in a and b."""
    full = isinstance(rows[0].a, State)
    title = coefficient_title(full, convention)
    with writing(destination) as file:
        style = style.resolved(file.isatty())
        if style.format == "table":
            from su3cg.output.isoscalar import by_irrep
            from su3cg.output.terminal import Screen

            screen = Screen(file, style)
            file.writelines([screen.line(title, "bold"), *by_irrep(screen, rows, system)])
        else:
            cells = [csv_line(row, system).rstrip().split(",") for row in rows]
            write_records(file, style, title, [*View(system, full).columns(), EXACT], cells)
