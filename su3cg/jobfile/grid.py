"""The rows and cells of a job file, its comments, and how text is cut into them."""

from __future__ import annotations

import codecs
import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from su3cg.errors import InputError
from su3cg.jobfile.lines import NUMBER

LONGEST_LINE = 10_000

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_ONLY_LABELS = re.compile(r"[\w,.*']*")
_BRACKETS = re.compile(r"[({][^(){}]*[)}]|\[[-\d, ]*\]")
_HASH_OR_QUOTATION = re.compile(r'(?:^\s*"|(?<![^\s;]))(#)|"[^"]*"')
_WIDE_HASH = "\uff03"  # is read as the usual one, but begins no comment
_WORD_AFTER_HASH = re.compile(r'#[^\s,;|"#():]+(?=[\s,;|"]|$)(?![,;]? +(?!all\b)[A-Za-z]{2})')
_NARROW_COLUMN = re.compile(r'(?<=[\t;])##+(?=[\t;]|\s*$)|##+(?="?[,;\t]+"?[^\s,;"])')
_UNMARKED_ERRORS = "#NV #YOK #HI\u00c1NYZIK #NEDOSTUPN\u00dd #NEN\u00cd_K_DISPOZICI #GETTING_DATA"
_REMARKS = "#TODO #FIXME #NOTE #NB #XXX #WHY #WARNING #IMPORTANT"


class Row(NamedTuple):
    """A row of a job file. A cell has the same index in text and in a workbook."""

    number: int
    text: str  # as it was typed; a workbook's cells have tabs between them
    cells: Sequence[str]  # without the empty ones at the end
    hidden: Sequence[int] = ()  # the filled cells that a workbook does not show
    like_pairs: Sequence[int] = ()  # the numbers that a workbook may show as 3,0


def decoded(data: bytes) -> str:
    """Decode by the byte-order mark; else as UTF-16 if it looks so, UTF-8, or Windows-1252.

    No letter of a code page is part of a label. So the wrong page can spoil a title or a comment,
    or have a line refused, but it cannot change a job.
    """
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("it is neither text nor an .xlsx file that can be read; save it as CSV")
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    if data.count(0) > len(data) // 4:
        return data.decode(
            "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le", "replace"
        )
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")


def is_spreadsheet_error(text: str, start: int = 0) -> bool:
    """Tell whether an error value such as #REF! or #N/A begins at this place.

    Every language has its own, so they are known by their shape: one word in capitals that has
    a !, ? or /, or that fills a cell beside other cells.
    """
    if _NARROW_COLUMN.match(text, start):
        return True
    found = _WORD_AFTER_HASH.match(text, start)
    word = found[0] if found else ""
    if not word.isupper() or word[1].isdigit() or word.rstrip("!?") in _REMARKS.split():
        return False
    if word[-1] in "!?" or "/" in word or word in _UNMARKED_ERRORS.split():
        return True
    neighbours = {text[start - 1 : start], text[start + len(word) :][:1]}
    return not neighbours.isdisjoint("\t;") and len(word) > 3 and word[1:].isalpha()


def before_comment(text: str) -> str:
    """Return a line up to its comment, which a # begins at the start, or after white space or ;."""
    for found in _HASH_OR_QUOTATION.finditer(text) if "#" in text else ():
        if found[1] and not is_spreadsheet_error(text, found.start(1)):
            return text[: found.start()]
    return text


def cells_before_comment(cells: Sequence[str]) -> Sequence[str]:
    """Return the cells up to a comment, which a # begins at a cell's start or after a space."""
    text, start = "\t".join(cells), 0
    for column, cell in enumerate(cells) if "#" in text else ():
        if cell.startswith("#") and not is_spreadsheet_error(text, start):
            return _trimmed([*cells[:column]])
        if " #" in cell:
            return _trimmed([*cells[:column], cell.partition(" #")[0]])
        start += len(cell) + 1
    return cells


def titles_in(cells: Sequence[str]) -> Sequence[str]:
    """Return the cells of a possible header. Any title but the first may begin with #."""
    first = next((column for column, cell in enumerate(cells) if cell), 0)
    later = (re.sub("^#", _WIDE_HASH, cell) for cell in cells[first + 1 :])
    return [x.replace(_WIDE_HASH, "#") for x in cells_before_comment([*cells[: first + 1], *later])]


def _trimmed(cells: list[str]) -> list[str]:
    cells = [" ".join(cell.split()) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def check_length(number: int, length: int) -> None:
    if length > LONGEST_LINE:
        raise InputError(f"line {number} is longer than {LONGEST_LINE} characters")


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield each line with its number. A quoted cell may go on over several lines."""
    start, held = 0, ""
    text = text.replace("\ufeff", "").rstrip("\x1a\0").replace("\0", "?")
    for number, line in enumerate(re.split(r"\r*\n|\r", text), 1):
        check_length(start if held else number, len(line) + len(held))
        start, line = (start, f"{held} {line}") if held else (number, line)
        held = line if '"' in line and _ends_in_quotation(before_comment(line)) else ""
        if not held:
            yield start, line
    if held:
        raise InputError(f"line {start} opens a quotation that is never closed")


def _ends_in_quotation(line: str) -> bool:
    return bool(line.count('"') % 2 and re.search(r'(?:^|[,;\t])"(?:[^"]|"")*$', line))


def split(line: str, delimiter: str) -> list[str]:
    """Cut a line into cells. Commas and spaces in brackets, as in (2, 1), do not separate.

    Spaces cannot mark an empty cell, so where they are the delimiter, tabs are preferred.
    """
    if delimiter != " " and _ONLY_LABELS.fullmatch(line.replace(delimiter, "")):  # most lines
        return line.rstrip(delimiter).split(delimiter) if line.strip(delimiter) else []
    line = _BRACKETS.sub(lambda x: "\u2423".join(x[0].replace(",", "\uff0c").split()), line)
    if delimiter == " ":
        content = before_comment(line)
        if "\t" in content and not re.search(r"\S +\S", content):
            delimiter = "\t"
        elif re.fullmatch(rf" *{NUMBER}(?: *[,;] *{NUMBER})+ *", content):
            return [content.replace(" ", "")]
        else:
            line = " ".join(line.split())
    if '"' in line:
        line = re.sub(r'"[^"]*"', lambda x: x[0].replace(" #", f" {_WIDE_HASH}"), line)
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        cells = [re.sub(r'^="(.*)"$', r"\1", cell) for cell in cells]
    else:
        cells = line.split(delimiter)
    return _trimmed([cell.replace("\u2423", " ") for cell in cells])
