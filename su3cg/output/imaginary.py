"""Writing imaginary values. No column of theirs can be taken for a real value."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from su3cg.output.fields import Column, Field, columns_of
from su3cg.output.files import Destination
from su3cg.output.readable import DIGITS
from su3cg.output.records import styled, write_records
from su3cg.output.style import Style, decimal_text

_COLUMNS = [Column("exact", "imaginary"), Column("real", "float"), Column("imag", "float")]


def write_imaginary(
    destination: Destination,
    style: Style,
    title: str,
    fields: Sequence[Field],
    rows: Iterable[Sequence[Any]],
) -> None:
    """Each row has a key for each field, and then the `Exact` that i multiplies."""
    with styled(destination, style) as (file, style):
        kept = slice(int(style.values == "float"), 1 if style.values == "exact" else None)
        digits = style.digits or (DIGITS if style.format == "table" else None)
        cells = (
            [
                *(x for field, key in zip(fields, keys, strict=True) for x in field.cells(key)),
                *(value, "0.0", decimal_text(value, digits))[kept],
            ]
            for *keys, value in rows
        )
        write_records(file, style, title, [*columns_of(fields), *_COLUMNS[kept]], cells)
