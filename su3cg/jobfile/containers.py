"""A job file of any kind as sheets of rows, each with the headers among its rows."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from typing import NamedTuple

from su3cg.errors import InputError, shorten
from su3cg.jobfile import grid
from su3cg.jobfile.grid import Row, before_comment, titles_in
from su3cg.jobfile.headers import Header, header_of, job_or_none, may_be_header
from su3cg.jobfile.lines import Job, is_bare_symbol, looks_like_a_job, plain_job
from su3cg.jobfile.workbook import is_workbook, worksheets

_NUMERALS = "0123456789.e+-,; \t"
_COMMENT_MARK = re.compile(r'^\s*("?)#+\s*(?:\w+:\s*)?')
_DELIMITERS = "\t;|"


class Sheet(NamedTuple):
    """This is a text file, or one sheet of a workbook."""

    name: str
    rows: list[Row]
    headers: dict[int, Header]  # by the number of their row


def content_of(text: str) -> str:
    """Return a line without its comment, or nothing if only delimiters are left."""
    content = before_comment(text)
    return content if content.strip(' \t\xa0,;|"') else ""


def _header_in(line: str) -> tuple[Header, str] | None:
    """Return the header that a line is, and its delimiter."""
    for delimiter in "\t;,| " if may_be_header(line) else ():
        cells = titles_in(grid.split(before_comment(line) if delimiter == " " else line, delimiter))
        if cells[1:] and (header := header_of(cells, may_be_prose=delimiter == " ")):
            return header, delimiter
    return None


def _without_hash(line: str) -> str:
    return _COMMENT_MARK.sub(r"\1", line)


def _headers_in_comments(lines: list[tuple[int, str]], name: str) -> dict[int, tuple[Header, str]]:
    """numpy.savetxt makes its header a comment, which counts if a row needs it."""
    found, latest, needed, differing = {}, None, False, []
    for number, line in lines:
        if not (content := content_of(line)):
            if new := _header_in(_without_hash(line)):
                found[number] = latest = new
        elif latest and not needed:
            job = job_or_none(grid.split(content, latest[1]), latest[0])
            if not looks_like_a_job(content):
                needed = bool(job or not content.strip(_NUMERALS))
            elif job and _is_another_job(content, job):
                differing.append(number)
    if differing and not needed:
        message = f"line {differing[0]} is read as a plain job, not by the columns in a comment"
        warnings.warn(f"{name}, {message}; to make that a header, remove its #", stacklevel=2)
    return found if needed else {}


def _is_another_job(line: str, job: Job) -> bool:
    try:
        return plain_job(line) != job
    except InputError:
        return False


def _text_sheet(lines: list[tuple[int, str]], name: str) -> Sheet:
    """A header tells the delimiter of its rows. Without one, each line shows its own."""
    others = [pair for pair in lines if not is_bare_symbol(pair[1])]
    found = {number: x for number, line in others if (x := _header_in(line))}
    if not found and any(_header_in(_without_hash(line)) for _, line in others):
        found = _headers_in_comments(lines, name)
    rows, delimiter = [], found[min(found)][1] if found else None
    for number, line in lines:
        if number in found:
            delimiter = found[number][1]
        own = delimiter or next(filter(line.__contains__, _DELIMITERS), None)
        rows.append(Row(number, line, grid.split(line, own) if own else (line,)))
    return Sheet(name, rows, {number: header for number, (header, _) in found.items()})


def _workbook_sheet(rows: list[Row], name: str) -> Sheet:
    """A sheet that has all its text in the first column is read like lines of text."""
    if not any(row.cells[1:] for row in rows):
        sheet = _text_sheet([(row.number, row.text) for row in rows], name)
        for i, (row, cut) in enumerate(zip(rows, sheet.rows, strict=True)):
            sheet.rows[i] = cut._replace(hidden=range(len(cut.cells)) if row.hidden else ())
        return sheet
    candidates = (row for row in rows if may_be_header(row.text))
    headers = {x.number: y for x in candidates if (y := header_of(titles_in(x.cells)))}
    if not headers:
        found = _headers_in_comments([(row.number, row.text) for row in rows], name)
        headers = {number: header for number, (header, _) in found.items()}
    return Sheet(name, rows, headers)


def sheets_of(content: bytes | str, name: str) -> Iterator[Sheet]:
    """Yield a text as one sheet, or each sheet of a workbook that may hold jobs."""
    if isinstance(content, str) or not is_workbook(content):
        text = grid.decoded(content) if isinstance(content, bytes) else content
        yield _text_sheet(list(grid.numbered_lines(text)), name)
        return
    found = [(title, rows) for title, rows in worksheets(content) if rows != []]
    for title, rows in found:
        where = f"{name}, sheet {shorten(title)}"
        if rows is None:
            warnings.warn(f"{where} is hidden, and is not read", stacklevel=2)
            continue
        short = [row for row in rows if len(row.text) <= grid.LONGEST_LINE]
        sheet = _workbook_sheet(short, where)
        has_jobs = sheet.headers or any(looks_like_a_job(content_of(x.text)) for x in short)
        if found[1:] and not has_jobs:
            warnings.warn(f"{where} has no header and no job, and is not read", stacklevel=2)
            continue
        for row in rows:
            grid.check_length(row.number, len(row.text))
        yield sheet
