"""HTML for notebooks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from itertools import starmap

from su3cg.engine.columns import Columns
from su3cg.output.result import NUMBERS, Field, columns_of
from su3cg.output.style import Style
from su3cg.output.terminal import Readable

HEAD = 20
"""So many rows are shown."""


def html_table(caption: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    titles = (escape(x).replace("\n", "<sub>") + "</sub>" * ("\n" in x) for x in headings)
    head = "".join(f"<th>{title}</th>" for title in titles)
    body = "".join("<tr>" + "".join(f"<td>{escape(x)}</td>" for x in row) + "</tr>" for row in rows)
    return (
        f"<table><caption>{escape(caption)}</caption>"
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    )


def html_head(title: str, size: str, fields: Sequence[Field], parts: Iterable[Columns]) -> str:
    """Return a table of the first rows. No more parts are read than they need."""
    readable, rows = Readable(Style()), list[list[str]]()
    for columns in parts:
        rows += readable.rows(fields, columns.between(0, HEAD + 1))
        if len(rows) > HEAD:
            title += f"; the first {HEAD} of {size}"
            break
    headings = [*readable.headings(columns_of(fields)), *readable.value_headings]
    return html_table(readable.spelled(title), headings, rows[:HEAD])


def html_matrix(summary: str, shape: tuple[int, int], elements: Columns) -> str:
    if shape[0] > 2 * HEAD or shape[1] > HEAD:
        return html_head(summary, "them", NUMBERS, [elements])
    cells = [[str(i), *["0"] * shape[1]] for i in range(shape[0])]
    texts = starmap(Readable(Style()).exact, elements.values.parts())
    rows, columns = (label.codes or () for label in elements.labels)
    for i, k, text in zip(rows, columns, texts, strict=True):
        cells[i][k + 1] = text
    return html_table(summary, ["", *map(str, range(shape[1]))], cells)
