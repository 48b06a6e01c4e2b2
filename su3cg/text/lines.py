"""Numbers become text here: a line for each row of `Columns`."""

from __future__ import annotations

from su3cg.engine.columns import Columns
from su3cg.text import plain
from su3cg.text.plain import Form, Texts


def lines(columns: Columns, labels: Texts, form: Form) -> str:
    if not columns.has_arrays:
        return plain.lines(columns, labels, form)
    from su3cg.text import arrays

    return arrays.lines(columns, labels, form)
