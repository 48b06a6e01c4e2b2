"""`Result`: what every command hands to the writer, and the `Field`s that name its columns."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import chain, islice
from typing import Any, NamedTuple

from su3cg.engine.core import Wanted
from su3cg.engine.rows import Columns, Labels, Values, from_rows
from su3cg.engine.series import Coupling
from su3cg.exact import Exact
from su3cg.labels.systems import System
from su3cg.output.style import Style

GRADE = "k = (p_a + p_b - p_c + 2(q_a + q_b - q_c))/3"

Render = Callable[[Columns], Any]
"""What turns columns into a piece of output, in the process that computed them. It must pickle."""
Layout = Callable[[Any, Iterable[Columns]], Iterable[str]]
"""What lays the rows of a result out for people, on a `Screen`."""


class Column(NamedTuple):
    """One column of the output: its heading, and the kind of its cells."""

    name: str
    kind: str = "integer"  # or spin (doubled); text; exact; complex; float; raw (as it is)


class Field(NamedTuple):
    """The columns that one label fills, and the function that makes their cells. It must pickle."""

    columns: Sequence[Column]
    cells: Callable[[Any], Sequence[Any]] = tuple
    as_cached: bool = False  # whether CSV has the cells just as the cache does


class Result(NamedTuple):
    """A title, a field for each label, and rows that come in pieces.

    `parts(render, style)` yields each piece after `render`. It may refuse before the first if
    writing in this style is past a limit.
    """

    title: str
    fields: Sequence[Field]
    parts: Callable[[Render, Style], Generator[Any, None, None]]
    for_people: Layout | None = None  # By default there is a line for each row.
    as_latex: Callable[[], Iterable[str]] | None = None  # By default LaTeX gets a table.
    has_values: bool = True  # Without values, the fields are all the columns.
    # Whether i multiplies some values; None if only computing them shows. A piece that has such
    # values flags them in a label beyond the fields.
    imaginary: bool | None = False
    number: Exact | None = None  # This stands bare, in place of the rows, if no format is given.

    def columns(self, wanted: Wanted = "exact") -> Generator[Columns, None, None]:
        """Yield the rows as they are, for a reader who needs these columns of their values."""
        return self.parts(unchanged, Style(values=wanted))

    def settled(self, style: Style) -> Result:
        """Return the result with `imaginary` decided, by computing up to the first such value."""
        if self.imaginary is not None:
            return self
        parts, first, imaginary = self.parts(unchanged, style), [], False
        for part in parts:
            first.append(part)
            if imaginary := part.has_imaginary(len(self.fields)):
                break

        def again(render: Render, _: Style) -> Generator[Any, None, None]:
            with closing(parts):
                yield from map(render, chain(first, parts))

        return self._replace(parts=again, imaginary=imaginary)


def unchanged(columns: Columns) -> Columns:
    return columns


def _rendered(
    parts: Iterable[Columns], check: Callable[[Style], None] | None, render: Render, style: Style
) -> Generator[Any, None, None]:
    if check is not None:
        check(style)
    return (render(piece) for columns in parts for piece in columns.pieces())


def ready(
    title: str,
    fields: Sequence[Field],
    parts: Iterable[Columns],
    check: Callable[[Style], None] | None = None,
) -> Result:
    """Return the result that has these columns. `check` may refuse to write them in a style."""
    return Result(title, fields, partial(_rendered, parts, check))


def elements_result(
    title: str,
    fields: Sequence[Field],
    elements: Columns,
    check: Callable[[Style], None] | None = None,
) -> Result:
    """Return the result for some elements. A label beyond the fields marks the imaginary ones."""
    return ready(title, fields, [elements], check)._replace(
        imaginary=len(elements.labels) > len(fields)
    )


def _batches(rows: Iterable[Sequence[Any]]) -> Iterator[list[Sequence[Any]]]:
    rows = iter(rows)
    while batch := list(islice(rows, 4096)):
        yield batch


def value_rows(rows: Iterable[Sequence[Any]]) -> Iterator[Columns]:
    """Yield the columns of rows that each have a key for every field, and then an `Exact`."""
    return map(from_rows, _batches(rows))


def records(
    title: str,
    columns: Sequence[Column],
    rows: Iterable[Sequence[Any]],
    check: Callable[[Style], None] | None = None,
) -> Result:
    """Return the result whose rows are these cells, without a value."""
    parts = (
        Columns((Labels(batch, array("q", range(len(batch)))),), Values(b"0\n" * len(batch)))
        for batch in _batches(rows)
    )
    return ready(title, [Field(columns)], parts, check)._replace(has_values=False)


def columns_of(fields: Sequence[Field]) -> list[Column]:
    return [column for field in fields for column in field.columns]


def single_cell(key: Any) -> tuple[Any]:
    """Return the cells of a key that is one number."""
    return (key,)


NUMBERS = [Field([Column(name)], single_cell) for name in ("row", "column")]
IRREP = Field([Column("p"), Column("q")])


def member_field(system: System, full: bool, suffix: str = "") -> Field:
    """Return the field of a multiplet, or with `full` of a state, without its irrep."""
    names = system.names(full)
    columns = [Column(x + suffix, "spin" if x in system.spins else "integer") for x in names]
    return Field(columns, system.cells, system.is_cached and not full)


def _copy_cells(key: tuple[Coupling, int]) -> list[int]:
    (a, b, c), rho = key
    return [*a, *b, *c, rho]


def coefficient_fields(system: System, full: bool) -> list[Field]:
    """Return the fields of a table of coefficients: the copy, and then a, b and c."""
    names = [f"{label}_{irrep}" for irrep in "abc" for label in "pq"]
    copy = Field(list(map(Column, [*names, "rho"])), _copy_cells)
    return [copy, *(member_field(system, full, "_" + irrep) for irrep in "abc")]


def coefficient_title(system: System, full: bool, convention: str) -> str:
    return f"{system.titles[full]}, convention: {convention}"


def bra_and_ket(system: System, full: bool) -> list[Field]:
    """Return the fields of a matrix element."""
    return [member_field(system, full, suffix) for suffix in ("_bra", "_ket")]
