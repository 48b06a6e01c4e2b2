"""Numbers become text here: a line for each row of `Columns`."""

from __future__ import annotations

from collections.abc import Iterable

from su3cg.engine.columns import Columns, Values
from su3cg.text import plain
from su3cg.text.plain import Form, Texts


def lines(columns: Columns, labels: Texts, form: Form) -> str:
    if not columns.has_arrays:
        return plain.lines(columns, labels, form)
    from su3cg.text import arrays

    return arrays.lines(columns, labels, form)


def decimals(values: Values, form: Form) -> Iterable[str]:
    if isinstance(values.signs, list):
        return form.decimals(values)
    from su3cg.text import arrays

    return arrays.decimals(values, form)
