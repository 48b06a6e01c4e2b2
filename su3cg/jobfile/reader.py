"""The jobs of a job file, by one set of rules for text and workbooks. Nothing is guessed."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import TypeVar

from su3cg.errors import InputError, LimitError, shorten
from su3cg.jobfile.containers import Sheet, content_of, sheets_of
from su3cg.jobfile.grid import Row, cells_before_comment, is_spreadsheet_error
from su3cg.jobfile.headers import (
    Header,
    Options,
    check_header,
    check_options,
    job_in,
    job_or_none,
    unread_columns,
)
from su3cg.jobfile.lines import Job, bare_symbol, looks_like_a_job, plain_job

T = TypeVar("T")

_MOST_FAULTS = 20
_DATE = r"(?i)\d{1,4}([-./])\d\d?\1\d{2,4}|\d\d?[-. ]+(?!bar|all)[a-z]{3}(-\d+)?"


def _plain_row(row: Row, in_use: set[int]) -> Job | None:
    """Return the job of a row without a header. Other rows fill the columns `in_use`."""
    if bare := bare_symbol(row.text):
        return bare
    content = content_of(row.text)
    if not content or content.lower().startswith("sep="):  # how spreadsheets name a delimiter
        return None
    job = plain_job(content)
    if "" in row.cells and len(filled := _filled(row)) == len(job) == 2:
        for column in sorted(in_use.difference(filled)):
            if column < filled[-1]:
                raise InputError(
                    f"ambiguous: column {column + 1} is empty here, but not in other rows; "
                    "fill it, or move the cells after it"
                )
    return job


def _filled(row: Row) -> list[int]:
    return [column for column, cell in enumerate(cells_before_comment(row.cells)) if cell]


def _check_title(row: Row, header: Header, header_number: int) -> None:
    content = content_of(row.text)
    if looks_like_a_job(content) or job_or_none(cells_before_comment(row.cells), header):
        raise InputError(
            f"ambiguous: a job or a title above the header in line {header_number}; "
            "move it, or begin it with #"
        )


def _with_hash(header: Header, cells: Sequence[str]) -> Sequence[str]:
    """Return the cells that count in a row where a # may begin a comment, or a note such as #1."""
    notes = {i for i in range(len(header.names)) if any(cells[:i]) and not header.holds_label(i)}
    without_notes = cells_before_comment(
        ["" if i in notes and cell.startswith("#") else cell for i, cell in enumerate(cells)]
    )
    counting = without_notes if job_or_none(without_notes, header) else cells_before_comment(cells)
    if job_or_none(cells, header) not in (None, job_or_none(counting, header)):
        raise InputError("ambiguous: its # could begin a comment or be part of a cell; remove it")
    return counting


def _row_under(header: Header, row: Row, options: Options) -> Job | None:
    """Return the job of a row below a header, or None if it is empty or a comment."""
    cells = cells_before_comment(row.cells)
    if cells != row.cells:
        cells = _with_hash(header, row.cells)
    if not any(cell.strip(' ,;|"') for cell in cells):
        return None
    check_options(cells, header, options)
    return job_in(cells, header)


def _spoilt_cell(row: Row, header: Header | None) -> str | None:
    """Say what a spreadsheet has made of a label, if that is why a row cannot be read."""
    cells = cells_before_comment(row.cells) if header else re.split("[\t;]", content_of(row.text))
    for cell in (x for i, x in enumerate(cells) if not header or header.holds_label(i)):
        if re.fullmatch(_DATE, cell):
            return (
                f"{shorten(cell)} is a date, which a spreadsheet may have made of a label; "
                "format the column as text"
            )
        if cell.startswith("="):
            return (
                f"{shorten(cell)} is a formula with no saved result, since it was not calculated; "
                "recalculate and save the file in a spreadsheet program"
            )
        for found in re.finditer(r'#[^\s,;"]*', cell):
            if is_spreadsheet_error(f"\t{cell}", found.start() + 1):
                return (
                    f"{shorten(found[0])} is not an irrep but a spreadsheet's error value; "
                    "mend the cell, or if it is a comment, put a space after the #"
                )
    return None


def _warn_of_what_is_not_seen(name: str, read: Sequence[tuple[Row, Header | None]]) -> None:
    """Warn where a workbook shows other jobs than the ones that were read from these rows."""
    hidden, like_pairs = [], []
    for row, header in read:
        if row.hidden and any(not header or header.holds_label(x) for x in row.hidden):
            hidden.append(row.number)
        if row.like_pairs:
            like_pairs += [(row, x) for x in row.like_pairs if not header or header.holds_irrep(x)]
    if hidden:
        more = f" and {len(hidden) - 1} more" * (len(hidden) > 1)
        message = f"{name}, line {hidden[0]}{more}: hidden or filtered cells are read too"
        warnings.warn(f"{message}; delete the jobs that should not run", stacklevel=2)
    if like_pairs:
        row, column = like_pairs[0]
        warnings.warn(
            f"{name}, line {row.number}: the number {row.cells[column]} is read as a dimension, "
            "though its format may show it with a comma; for p,q, format the cell as text",
            stacklevel=2,
        )


def _warn_of_unread_columns(name: str, read: Sequence[tuple[Row, Header | None]]) -> None:
    unread: list[str] = []
    for header, some in groupby(read, lambda pair: pair[1]):
        if header:
            unread += unread_columns(header, [cells_before_comment(x.cells) for x, _ in some])
    if unread:
        columns = ", ".join(dict.fromkeys(unread))
        warnings.warn(f"{name}: these columns are not read: {columns}", stacklevel=2)


def _jobs(sheet: Sheet, make: Callable[[Job], T], options: Options) -> list[T]:
    first = min(sheet.headers, default=0)
    header = sheet.headers.get(first)
    in_use: set[int] = set()
    if not header and any("" in row.cells for row in sheet.rows):
        in_use = {x for filled in map(_filled, sheet.rows) if filled[1:] for x in filled}
    jobs, read, faults = [], [], []
    for row in sheet.rows:
        try:
            if row.number in sheet.headers:
                header = sheet.headers[row.number]
                check_header(header)
            elif header and row.number < first:
                _check_title(row, header, first)
            elif job := _row_under(header, row, options) if header else _plain_row(row, in_use):
                jobs.append(make(job))
                read.append((row, header))
        except InputError as error:
            text = shorten(row.text.strip().expandtabs(1), 40)
            cause = (row.number > first and _spoilt_cell(row, header)) or error
            faults.append((f"{sheet.name}, line {row.number}, {text}: {cause}", error))
            if row.number in sheet.headers or len(faults) == _MOST_FAULTS:
                break
    if faults:
        kind = (
            LimitError if all(isinstance(error, LimitError) for _, error in faults) else InputError
        )
        raise kind("\n".join(text for text, _ in faults))
    _warn_of_unread_columns(sheet.name, read)
    _warn_of_what_is_not_seen(sheet.name, read)
    return jobs


def read_jobs(
    content: bytes | str, name: str, make: Callable[[Job], T], options: Options | None = None
) -> list[T]:
    """Return every job of a file, passed through `make`; or raise one error with the bad lines.

    A column that is named like one of the `options` must agree with it.
    """
    try:
        sheets = list(sheets_of(content, name))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    jobs = [job for sheet in sheets for job in _jobs(sheet, make, options or {})]
    if not jobs:
        raise InputError(f"{name} holds no job; write one on each line, like 8 8 or 2,1 x 10bar")
    return jobs
