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


def extended(text: str, prefix: str, values: Values | None, form: Form) -> str:
    """Each line with a prefix; if there are values, also with a comma and its decimal."""
    start, end = prefix.encode(), b"\n" if values is None else b",%b\n"  # bytes are quicker
    data = b"".join([start, text[:-1].encode().replace(b"\n", end + start), end])
    if values is None:
        return data.decode()
    if isinstance(values.signs, list):
        return (data % tuple(map(str.encode, form.decimals(values)))).decode()
    from su3cg.text.arrays import decimal_texts

    return (data % tuple(decimal_texts(values, form))).decode()
