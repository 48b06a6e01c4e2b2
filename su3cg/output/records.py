"""Writing a result that is at hand: columns, records, or a single number."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import IO, TYPE_CHECKING, Any

from su3cg.engine.columns import Columns, from_rows
from su3cg.errors import Note
from su3cg.exact import Exact
from su3cg.labels.coefficient import Coefficient, as_columns
from su3cg.labels.members import key_of
from su3cg.labels.systems import System
from su3cg.output.fields import Column, Field, coefficient_fields, coefficient_title
from su3cg.output.files import Destination, writing
from su3cg.output.style import Style
from su3cg.plan import cost
from su3cg.plan.limits import check_work

if TYPE_CHECKING:
    from su3cg.output.terminal import Screen

_ROWS_AT_ONCE = 1 << 14
_MOST_ROWS_FOR_A_TERMINAL = 60_000
"""Well below a hundred thousand, since the rows of some work are only estimated."""


@contextmanager
def styled(destination: Destination, style: Style) -> Iterator[tuple[IO[str], Style]]:
    """The open file, and the style with what its name and kind imply."""
    style = style.for_file(destination)
    with writing(destination) as file:
        yield file, style.resolved(file.isatty())


def titled_screen(file: IO[str], style: Style, title: str) -> Screen:
    """The screen for a file, once the title is written."""
    from su3cg.output.terminal import Screen

    screen = Screen(file, style)
    file.write(screen.line(title, "bold"))
    return screen


def tell_of_files(file: IO[str], rows: float) -> None:
    """Before a terminal gets more than anyone reads."""
    if rows >= _MOST_ROWS_FOR_A_TERMINAL and file.isatty():
        about = f"{float(f'{rows:.1g}'):,.0f}"
        message = f"roughly {about} rows follow; Ctrl-C stops them, and -o FILE saves them instead"
        warnings.warn(message, Note, stacklevel=1)


def check_writing(
    file: IO[str], style: Style, rows: float, limits: bool, each: float = 2 * cost.PER_ELEMENT
) -> None:
    """Before values that are at hand are written, in a resolved style."""
    each += style.seconds() + cost.for_people(0) * (style.format == "table")
    check_work(rows * each, limits, "writing the rows", style.advice())
    tell_of_files(file, rows)


def _batches(rows: Iterable[Sequence[Any]]) -> Iterator[list[Sequence[Any]]]:
    rows = iter(rows)
    while part := list(islice(rows, 4096)):
        yield part


def write_columns(
    destination: Destination,
    style: Style,
    title: str,
    fields: Sequence[Field],
    parts: Iterable[Columns],
) -> None:
    with styled(destination, style) as (file, style):
        if style.format == "table":
            file.writelines(titled_screen(file, style, title).listing(fields, parts))
        else:
            from su3cg.output.formats import ENCODERS

            encoder = ENCODERS[style.format](fields, title, style)
            parts = (piece for columns in parts for piece in columns.pieces(_ROWS_AT_ONCE))
            file.writelines(encoder.document(map(encoder.lines, parts)))


def write_checked(
    destination: Destination,
    style: Style,
    title: str,
    table: tuple[Sequence[Field], Sequence[Columns]],
    limits: bool,
) -> None:
    """As `write_columns`, unless the writing is past the limit."""
    fields, parts = table
    with styled(destination, style) as (file, style):
        check_writing(file, style, sum(part.size for part in parts), limits)
        write_columns(file, style, title, fields, parts)


def write_values(
    destination: Destination,
    style: Style,
    title: str,
    fields: Sequence[Field],
    rows: Iterable[Sequence[Any]],
) -> None:
    """Each row has a key for each field, and then an `Exact`."""
    write_columns(destination, style, title, fields, map(from_rows, _batches(rows)))


def write_records(
    destination: Destination,
    style: Style,
    title: str,
    columns: Sequence[Column],
    rows: Iterable[Sequence[Any]],
) -> None:
    """Rows of cells, without a value."""
    with styled(destination, style) as (file, style):
        field = Field(columns)
        if style.format == "table":
            screen = titled_screen(file, style, title)
            cells = (screen.labels(field, row) for row in rows)
            file.writelines(screen.tables(screen.headings(columns), cells))
        else:
            from su3cg.output.formats import ENCODERS

            encoder = ENCODERS[style.format]([field], title)
            file.writelines(encoder.document(map(encoder.records, _batches(rows))))


def write_number(destination: Destination, style: Style, value: Exact) -> bool:
    """A single number stands bare. If a format was asked for, this returns False instead."""
    if style.for_file(destination).format is not None:
        return False
    with writing(destination) as file:
        file.write(style.bare(value) + "\n")
    return True


def write_copies(
    destination: Destination,
    style: Style,
    rows: Sequence[Coefficient],
    system: System,
    convention: str,
) -> None:
    """The copies of one coefficient."""
    if len(rows) > 1 or not write_number(destination, style, rows[0].value):
        write_coefficients(destination, style, rows, system, convention)


def write_coefficients(
    destination: Destination,
    style: Style,
    rows: Sequence[Coefficient],
    system: System,
    convention: str,
) -> None:
    """Coefficients that share their labels in a and b."""
    full, parts = len(key_of(rows[0].a)) > 4, [as_columns(rows)]
    title = coefficient_title(system, full, convention)
    with styled(destination, style) as (file, style):
        if style.format == "table":
            from su3cg.output.isoscalar import by_irrep

            file.writelines(by_irrep(titled_screen(file, style, title), parts, system))
        else:
            write_columns(file, style, title, coefficient_fields(system, full), parts)
