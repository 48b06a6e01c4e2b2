"""The jobs of a job file, by one set of rules for text and workbooks. Nothing is guessed.

A file of any kind is first read as grids of rows, each with the headers among its rows.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from itertools import filterfalse, groupby
from typing import NamedTuple, TypeVar

from su3cg.engine.recoupling.schemes import ORDERS, spelled_order
from su3cg.errors import InputError, LimitError, Note, shorten
from su3cg.jobfile.grid import (
    LONGEST_LINE,
    Row,
    before_comment,
    cells_before_comment,
    check_length,
    decoded,
    is_spreadsheet_error,
    numbered_lines,
    split,
    titles_in,
)
from su3cg.jobfile.headers import (
    Header,
    Options,
    check_header,
    check_options,
    header_of,
    job_in,
    job_or_none,
    may_be_header,
    roles_named,
    unread_columns,
)
from su3cg.jobfile.lines import (
    BareSymbols,
    JobLabels,
    SymbolLine,
    bare_symbol,
    bare_symbols,
    is_bare_symbol,
    looks_like_a_job,
    plain_job,
)
from su3cg.jobfile.workbook import is_workbook, worksheets

_NUMERALS = "0123456789.e+-,; \t"
_COMMENT_MARK = re.compile(r'^\s*("?)#+\s*(?:\w+:\s*)?')
_DELIMITERS = "\t;|"


class Grid(NamedTuple):
    """A text file, or one sheet of a workbook."""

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
        cells = titles_in(split(before_comment(line) if delimiter == " " else line, delimiter))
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
            job = job_or_none(split(content, latest[1]), latest[0])
            if not looks_like_a_job(content):
                needed = bool(job or not content.strip(_NUMERALS))
            elif job and _is_another_job(content, job):
                differing.append(number)
    if differing and not needed:
        message = f"line {differing[0]} is read as a plain job, not by the columns in a comment"
        warnings.warn(f"{name}, {message}; to make that a header, remove its #", stacklevel=2)
    return found if needed else {}


def _is_another_job(line: str, job: JobLabels) -> bool:
    try:
        return plain_job(line) != job
    except InputError:
        return False


def _text_grid(lines: list[tuple[int, str]], name: str) -> Grid:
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
        rows.append(Row(number, line, split(line, own) if own else (line,)))
    return Grid(name, rows, {number: header for number, (header, _) in found.items()})


def _workbook_grid(rows: list[Row], name: str) -> Grid:
    """A sheet that has all its text in the first column is read like lines of text."""
    if not any(row.cells[1:] for row in rows):
        grid = _text_grid([(row.number, row.text) for row in rows], name)
        for i, (row, cut) in enumerate(zip(rows, grid.rows, strict=True)):
            grid.rows[i] = cut._replace(hidden=range(len(cut.cells)) if row.hidden else ())
        return grid
    candidates = (row for row in rows if may_be_header(row.text))
    headers = {x.number: y for x in candidates if (y := header_of(titles_in(x.cells)))}
    if not headers:
        found = _headers_in_comments([(row.number, row.text) for row in rows], name)
        headers = {number: header for number, (header, _) in found.items()}
    return Grid(name, rows, headers)


def grids_of(content: bytes | str, name: str) -> Iterator[Grid]:
    """Yield a text as one grid, or one for each sheet of a workbook that may hold jobs."""
    if isinstance(content, str) or not is_workbook(content):
        text = decoded(content) if isinstance(content, bytes) else content
        yield _text_grid(list(numbered_lines(text)), name)
        return
    found = [(title, rows) for title, rows in worksheets(content) if rows != []]
    for title, rows in found:
        where = f"{name}, sheet {shorten(title)}"
        if rows is None:
            warnings.warn(f"{where} is hidden, and is not read", stacklevel=2)
            continue
        short = [row for row in rows if len(row.text) <= LONGEST_LINE]
        grid = _workbook_grid(short, where)
        has_jobs = grid.headers or any(looks_like_a_job(content_of(x.text)) for x in short)
        if found[1:] and not has_jobs:
            warnings.warn(f"{where} has no header and no job, and is not read", stacklevel=2)
            continue
        for row in rows:
            check_length(row.number, len(row.text))
        yield grid


T = TypeVar("T")

_MOST_FAULTS = 20
_DATE = r"(?i)\d{1,4}([-./])\d\d?\1\d{2,4}|\d\d?[-. ]+(?!bar|all)[a-z]{3}(-\d+)?"


def _plain_row(row: Row, in_use: set[int]) -> JobLabels | None:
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


def _row_under(header: Header, row: Row, options: Options) -> JobLabels | None:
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


def _roles_in_comment(line: str) -> tuple[str, ...]:
    """Return the irreps of a symbol that a comment such as `# a b total c ab bc` lists."""
    found = _header_in(re.sub(r"(?i)^(u|z|nine)\b[ :]*", "", _without_hash(line)))
    return roles_named(found[0]) if found and found[0].has_symbols else ()


def _note_order_in_comments(grid: Grid, jobs: Sequence[JobLabels], order: str) -> None:
    """Tell if a comment lists the irreps of plain lines in another order than the one in force."""
    kinds = {job.kind for job in jobs if isinstance(job, SymbolLine)} & ORDERS.get(order, {}).keys()
    for row in grid.rows if kinds else ():
        roles = () if content_of(row.text) else _roles_in_comment(row.text)
        for kind in kinds:
            if sorted(roles) == sorted(in_force := ORDERS[order][kind]) and roles != in_force:
                meant = [
                    f"; for the comment's, give --order {x}"
                    for x in ORDERS
                    if ORDERS[x].get(kind) == roles
                ]
                message = (
                    f"{grid.name}, line {row.number} is a comment, and the lines of {kind} are "
                    f"read in another order, {spelled_order(kind, order)}{''.join(meant)}"
                )
                warnings.warn(message, Note, stacklevel=2)


def _jobs(grid: Grid, make: Callable[[JobLabels], T], options: Options) -> list[T]:
    first = min(grid.headers, default=0)
    header = grid.headers.get(first)
    in_use: set[int] = set()
    if not header and any("" in row.cells for row in grid.rows):
        in_use = {x for filled in map(_filled, grid.rows) if filled[1:] for x in filled}
    jobs, given, read, faults = [], [], [], []
    first_copies: dict[str, list[str]] = {}
    for row in grid.rows:
        try:
            if row.number in grid.headers:
                header = grid.headers[row.number]
                check_header(header)
            elif header and row.number < first:
                _check_title(row, header, first)
            elif job := _row_under(header, row, options) if header else _plain_row(row, in_use):
                # An output has a row for each choice of copies, and those rows are one job.
                copies = header.copy_numbers(row.cells) if header else []
                if copies and first_copies.setdefault(repr(job), copies) != copies:
                    continue
                jobs.append(make(job))
                given.append(job)
                read.append((row, header))
        except InputError as error:
            text = shorten(row.text.strip().expandtabs(1), 40)
            cause = (row.number > first and _spoilt_cell(row, header)) or error
            faults.append((f"{grid.name}, line {row.number}, {text}: {cause}", error))
            if row.number in grid.headers or len(faults) == _MOST_FAULTS:
                break
    if faults:
        kind = (
            LimitError if all(isinstance(error, LimitError) for _, error in faults) else InputError
        )
        raise kind("\n".join(text for text, _ in faults))
    if not header:
        _note_order_in_comments(grid, given, str(options.get("order", "su3cg")))
    _warn_of_unread_columns(grid.name, read)
    _warn_of_what_is_not_seen(grid.name, read)
    return jobs


def read_bare_symbols(content: bytes | str) -> BareSymbols | None:
    """Return the symbols of a file that has only comments and bare symbols of one kind.

    Long files mostly are like this, and are read several times faster than by `read_jobs`.
    """
    if isinstance(content, bytes):
        if not content.isascii():
            return None
        content = content.decode()
    lines = content.replace("\r\n", "\n").split("\n")
    others = list(filterfalse(is_bare_symbol, lines))
    if len(others) == len(lines) or not all(map(_is_plain_comment, others)):
        return None
    return bare_symbols(list(filterfalse(set(others).__contains__, lines)))


def _is_plain_comment(line: str) -> bool:
    is_plain = line.isprintable() and '"' not in line and len(line) <= LONGEST_LINE
    if not is_plain or content_of(line):
        return False
    return not (_header_in(_without_hash(line)) or _roles_in_comment(line))


def read_jobs(
    content: bytes | str, name: str, make: Callable[[JobLabels], T], options: Options | None = None
) -> list[T]:
    """Return every job of a file, passed through `make`; or raise one error with the bad lines.

    A column that is named like one of the `options` must agree with it.
    """
    try:
        grids = list(grids_of(content, name))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    jobs = [job for grid in grids for job in _jobs(grid, make, options or {})]
    if not jobs:
        raise InputError(f"{name} holds no job; write one on each line, like 8 8 or 2,1 x 10bar")
    return jobs
