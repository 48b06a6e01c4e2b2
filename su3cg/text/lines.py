"""Numbers become text here: a line for each row of `Columns`."""

from __future__ import annotations

from su3cg.engine.columns import Columns, Values
from su3cg.text import plain
from su3cg.text.plain import Form, Texts


def lines(columns: Columns, labels: Texts, form: Form) -> str:
    if not columns.has_arrays:
        return plain.lines(columns, labels, form)
    from su3cg.text import arrays

    return arrays.lines(columns, labels, form)


def extended(text: str, prefix: str, values: Values, form: Form) -> str:
    """Each line with a prefix, and with the decimal of its value after a comma."""
    if isinstance(values.signs, list):
        rows = zip(text.splitlines(), form.decimals(values), strict=True)
        return "".join([f"{prefix}{line},{decimal}\n" for line, decimal in rows])
    from su3cg.text import arrays

    return arrays.extended(text, prefix, values, form)
