"""The rows of an .xlsx file.

openpyxl lays out every cell up to the last formatted one, loads hidden sheets, and cannot tell
whether formulas were calculated. So the XML is walked here, and openpyxl interprets its formats.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from importlib import import_module
from typing import TYPE_CHECKING

from su3cg.errors import InputError, missing_extra, shorten
from su3cg.jobfile.grid import Row

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_BOOK = "xl/workbook.xml"
_MOST_BYTES = 200_000_000
_MOST_CELLS = 5_000_000
_TRUE = ("1", "true")
_SHOWS_A_PAIR = re.compile(r'[0#](?:\.0|(?:\\,|",)"? ?[0#])')
"""The formats that show 3 as 3,0 where the decimal sign is a comma, or have a comma themselves."""


def is_workbook(data: bytes) -> bool:
    if not data.startswith(b"PK"):
        return False
    import zipfile

    with suppress(zipfile.BadZipFile, ValueError, NotImplementedError):
        return _BOOK in zipfile.ZipFile(io.BytesIO(data)).namelist()
    return False


def _string(element: Element) -> str:
    """Return the text of a string, which may be in several fonts."""
    return "".join(x.text or "" for x in (*element.findall("{*}t"), *element.findall("{*}r/{*}t")))


class _Workbook:
    """The parts of a workbook that its sheets share."""

    def __init__(self, data: bytes) -> None:
        from zipfile import ZipFile

        from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

        self._archive = ZipFile(io.BytesIO(data))
        self._paths: dict[str, str] = {}  # by the id of a part, and by its kind
        for link in self._elements("xl/_rels/workbook.xml.rels", "Relationship"):
            target = link.attrib["Target"]
            path = target[1:] if target.startswith("/") else f"xl/{target}"
            if path in self._archive.namelist():
                kind = link.attrib["Type"].split("/")[-1]
                self._paths[link.attrib["Id"]] = self._paths[kind] = path
        self._is_calculated = not any(
            x.get("fullCalcOnLoad") in _TRUE or x.get("calcOnSave", "1") not in _TRUE
            for x in self._elements(_BOOK, "calcPr")
        )
        self._strings = list(map(_string, self._elements(self._paths.get("sharedStrings"), "si")))
        codes, formats = dict(BUILTIN_FORMATS), ["General"]
        for element in self._elements(self._paths.get("styles"), "numFmts", "cellXfs"):
            if element.tag.endswith("numFmts"):
                codes |= {int(x.attrib["numFmtId"]): x.get("formatCode", "") for x in element}
            else:
                formats = [codes.get(int(x.get("numFmtId", 0)), "") for x in element]
        self._date_styles = {str(i) for i, x in enumerate(formats) if is_date_format(x)}
        self._pair_styles = {str(i) for i, x in enumerate(formats) if _SHOWS_A_PAIR.search(x)}

    def _elements(self, path: str | None, *tags: str) -> Iterator[Element]:
        """Yield the elements of a part that have these tags, and forget each after its turn."""
        from xml.etree.ElementTree import iterparse

        if path is None:
            return
        if self._archive.getinfo(path).file_size > _MOST_BYTES:
            raise InputError("the workbook is too large; save its jobs as CSV")
        with self._archive.open(path) as file:
            for _, element in iterparse(file):
                if element.tag.rpartition("}")[2] in tags:
                    yield element
                    element.clear()

    def sheets(self) -> Iterator[tuple[str, list[Row] | None]]:
        for sheet in self._elements(_BOOK, "sheet"):
            [link] = (value for name, value in sheet.items() if name.endswith("}id"))
            visible = sheet.get("state", "visible") == "visible"
            yield sheet.attrib["name"], self._rows(self._paths[link]) if visible else None

    def _text(self, cell: Element) -> str:
        """A formula gives its saved result. Without one it stays a formula, and is not empty."""
        kind, parts = cell.get("t", "n"), {x.tag.rpartition("}")[2]: x for x in cell}
        value = parts["v"].text or "" if "v" in parts else ""
        # A program that calculates nothing saves 0, and asks the next one to calculate.
        is_missing = (not value and kind != "str") or (value == "0" and not self._is_calculated)
        if "f" in parts and is_missing:
            return f"={parts['f'].text or ''}"
        if "is" in parts:
            return _string(parts["is"])
        if not value or kind not in ("s", "b", "n"):
            return value
        if kind == "n":
            return self._number(value, cell.get("s", "0"))
        return self._strings[int(value)] if kind == "s" else str(value in _TRUE)

    def _number(self, value: str, style: str) -> str:
        if style not in self._date_styles:
            return value if value.isdigit() else str(float(value))
        from openpyxl.utils.datetime import from_excel

        with suppress(OverflowError, ValueError):
            moment = from_excel(float(value))
            return f"{moment:%Y-%m-%d}" if isinstance(moment, date) else str(moment)
        return "#VALUE!"

    def _rows(self, path: str) -> list[Row]:
        """Return the rows that hold something. Empty cells cost nothing, wherever they are."""
        from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

        texts: dict[int, dict[int, str]] = {}  # by row and column, both from 1
        like_pairs, hidden_rows, hidden_columns, number = set(), set(), set[int](), 0
        for element in self._elements(path, "col", "row", "mergeCell"):
            is_hidden = element.get("hidden") in _TRUE
            if element.tag.endswith("row"):
                number, column = int(float(element.get("r", number + 1))), 0
                if is_hidden:
                    hidden_rows.add(number)
                for cell in element:
                    place = cell.get("r")
                    column = coordinate_to_tuple(place)[1] if place else column + 1
                    if len(cell) and (text := " ".join(self._text(cell).split())):
                        texts.setdefault(number, {})[column] = text
                        if cell.get("t", "n") == "n" and cell.get("s", "0") in self._pair_styles:
                            like_pairs.add((number, column))
            elif element.tag.endswith("mergeCell"):
                left, top, _, bottom = range_boundaries(element.attrib["ref"])
                if merged := texts.get(top, {}).get(left):
                    for below in texts.keys() & range(top, bottom + 1):
                        texts[below][left] = merged
            elif is_hidden:
                first, last = int(element.attrib["min"]), int(element.attrib["max"])
                hidden_columns.update(range(first, min(last, 1 << 14) + 1))
        if sum(map(max, texts.values())) > _MOST_CELLS:
            raise InputError("the workbook is too large; save its jobs as CSV")
        rows = []
        for number, filled in sorted(texts.items()):
            cells = [filled.get(column + 1, "") for column in range(max(filled))]
            hidden = [x - 1 for x in filled if number in hidden_rows or x in hidden_columns]
            pairs = [x - 1 for x in filled if (number, x) in like_pairs]
            rows.append(Row(number, "\t".join(cells), cells, hidden, pairs))
        return rows


def worksheets(data: bytes) -> list[tuple[str, list[Row] | None]]:
    """Return the title and the rows of each sheet. A hidden one is not opened, and has None."""
    try:
        import_module("openpyxl")
    except ImportError:
        raise missing_extra("openpyxl", "xlsx", "A job file in .xlsx") from None
    try:
        return list(_Workbook(data).sheets())
    except (InputError, MemoryError):
        raise
    except Exception as error:  # from zipfile, zlib, the XML parser, or a value in the XML
        raise InputError(f"the workbook is damaged: {shorten(error, 100)}") from None
