"""The sheets of an .xlsx file, each as the text that it would be saved as."""

from __future__ import annotations

import csv
import io
import warnings
from contextlib import suppress
from datetime import date
from typing import Any, NamedTuple

from su3cg.errors import InputError, missing_extra, shorten

_MOST_BYTES = 50_000_000
_MOST_CELLS = 5_000_000


class Worksheet(NamedTuple):
    title: str
    text: str  # a line for each row, with tabs between the cells
    hidden: bool


def is_workbook(data: bytes) -> bool:
    """Whether it is one, and of a size that a list of jobs could have."""
    if not data.startswith(b"PK"):
        return False
    import zipfile

    with suppress(zipfile.BadZipFile, ValueError, NotImplementedError):
        parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
        small = sum(part.file_size for part in parts) <= _MOST_BYTES
        return small and any(part.filename == "xl/workbook.xml" for part in parts)
    return False


def _cell(cell: Any, formula: Any) -> str:
    """A formula gives its saved result. Without one it stays a formula, and is no empty cell."""
    value = cell.value
    if value is None and formula.data_type == "f" and cell.data_type not in ("s", "str"):
        value = getattr(formula.value, "text", formula.value)
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    return "" if value is None else " ".join(str(value).split())


def _text(sheet: Any, formulas: Any) -> str:
    if sheet.max_row * sheet.max_column > _MOST_CELLS:
        raise InputError(f"the sheet {shorten(sheet.title)} is too large; save it as CSV")
    rows = [[_cell(x, formulas[x.coordinate]) for x in row] for row in sheet.iter_rows()]
    for merged in sheet.merged_cells.ranges:
        for row in rows[merged.min_row : merged.max_row]:
            row[merged.min_col - 1] = rows[merged.min_row - 1][merged.min_col - 1]
    text = io.StringIO()
    csv.writer(text, delimiter="\t").writerows(rows)
    return text.getvalue()


def worksheets(data: bytes) -> list[Worksheet]:
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise missing_extra("openpyxl", "xlsx", "A job file in .xlsx") from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            values, formulas = (load_workbook(io.BytesIO(data), data_only=x) for x in (True, False))
    except Exception as error:  # openpyxl passes on those of zipfile, zlib and its XML parser
        raise InputError(f"the workbook is damaged: {shorten(error, 100)}") from None
    return [
        Worksheet(x.title, _text(x, formulas[x.title]), x.sheet_state != "visible")
        for x in values.worksheets
    ]
