"""Writing a result: as text, in any format."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from itertools import chain, islice
from typing import IO, Any

from su3cg.output.files import Destination, writing
from su3cg.output.result import Column, Result, columns_of, records, unchanged
from su3cg.output.style import DIGITS_FOR_PEOPLE, Style


@contextmanager
def open_output(destination: Destination, style: Style) -> Iterator[tuple[IO[str], Style]]:
    """Open a destination, and complete the style with what its name and its kind imply."""
    style = style.for_file(destination)
    with writing(destination) as file:
        yield file, style.resolved(file.isatty())


def write(result: Result, destination: Destination, style: Style) -> None:
    """Write a result to a path, an open text file, or with None to standard output."""
    if result.number is not None and style.for_file(destination).format is None:
        with writing(destination) as file:
            file.write(style.bare(result.number) + "\n")
        return
    with open_output(destination, style) as (file, style):
        if style.format != "table":
            result = result.settled(style)
        elif result.imaginary and not result.for_people:
            result = _with_real_and_imag(result, style)
        style = style if result.has_values else style._replace(values="none", digits=None)
        with closing(result.parts(renderer(result, style), style)) as parts:
            write_rendered(result, parts, file, style)


def renderer(result: Result, style: Style) -> Any:
    """Return what makes a piece of output from columns. A table for people is laid out later."""
    if style.format == "table":
        return unchanged
    from su3cg.output.formats import ENCODERS

    return ENCODERS[style.format](result.fields, result.title, style, bool(result.imaginary))


def write_rendered(result: Result, parts: Iterable[Any], file: IO[str], style: Style) -> None:
    """Write one document from the pieces that `renderer` has made."""
    if style.format == "table":
        from su3cg.output.terminal import Screen

        screen, layout = Screen(file, style), result.for_people
        body = layout(screen, parts) if layout else screen.listing(result.fields, parts)
        texts: Iterable[str] = chain([screen.line(result.title, "bold")], body)
    elif style.format == "latex" and result.as_latex:
        texts = result.as_latex()
    else:
        # Work that cannot start, as without its cluster, must not leave a header behind.
        first = list(islice(parts := iter(parts), 1))
        texts = renderer(result, style).document(chain(first, parts))
    for text in texts:
        file.write(text)
        file.flush()


def _with_real_and_imag(result: Result, style: Style) -> Result:
    """Return a terminal's cells for imaginary values, of which none can pass for a real value."""
    columns = [Column("exact", "complex"), Column("real", "float"), Column("imag", "float")]
    kept = slice(int(style.values == "float"), 1 if style.values == "exact" else None)
    digits, parts = style.digits or DIGITS_FOR_PEOPLE, result.parts(unchanged, style)

    def rows() -> Iterator[list[Any]]:
        for part in parts:
            labels = [part.for_each_row(i, field.cells) for i, field in enumerate(result.fields)]
            values = part.for_each_row(-1), part.values.exact(), part.values.decimals(digits)
            for *cells, imaginary, value, decimal in zip(*labels, *values, strict=True):
                decimals = ("0.0", decimal) if imaginary else (decimal, "0.0")
                yield [*chain(*cells), *((value, imaginary), *decimals)[kept]]

    return records(result.title, [*columns_of(result.fields), *columns[kept]], rows())
