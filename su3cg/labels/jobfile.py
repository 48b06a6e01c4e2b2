"""Job files, as people and spreadsheets really save them. Nothing ambiguous is guessed."""

from __future__ import annotations

import codecs
import re
import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

from su3cg.errors import InputError, LimitError, shorten
from su3cg.labels.headers import Header, check_header, header_of, job_in, job_or_none
from su3cg.labels.jobs import Job, looks_like_a_job, plain_job
from su3cg.labels.workbook import is_workbook, worksheets

T = TypeVar("T")
Maker = Callable[[Job], T]

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_SPREADSHEET_ERROR = (
    r"#(?:N/[AD]|NV\b|DIV/0|NAME\?|##+(?=[,;\t])"
    r"|\u00a1?(?:VAL[A-Z]+|REF|NUM|NULL|WERT|BEZUG|ZAHL|SPILL)!)"
)
_NUMERALS = "0123456789.e+-,; \t"
_LONGEST_LINE = 10_000
_MOST_FAULTS = 20


def decoded(data: bytes) -> str:
    """By the byte-order mark; else UTF-16 if it looks so, UTF-8 if it is valid, or Windows-1252.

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


class _Line(NamedTuple):
    number: int
    whole: str
    content: str  # without its comment; empty if nothing else is there

    @property
    def is_hint(self) -> bool:
        """Spreadsheets name their delimiter so."""
        return self.content.lower().startswith("sep=")


def _without_comment(line: str) -> str:
    """A comment begins a line or follows a space. A spreadsheet's error must not pass for one."""
    if re.match(rf'\s*"(?!{_SPREADSHEET_ERROR})#', line):  # a comment that a spreadsheet has quoted
        return ""
    found = re.match(rf'(?:[^"#]|"[^"]*"|"|(?<=\S)#|{_SPREADSHEET_ERROR})*', line)
    return found[0] if found else line


def _job(line: _Line, header: Header | None, first: int) -> Job | None:
    """A line's irreps, or None for a comment or a title. `first` is the first header's line."""
    if header is None:
        return plain_job(line.content) if line.content and not line.is_hint else None
    if line.number < first:
        if looks_like_a_job(line.content) or job_or_none(line.content, header):
            raise InputError(
                f"ambiguous: a job or a title above the header in line {first}; "
                "move it, or begin it with #"
            )
        return None
    if line.whole != line.content and job_or_none(line.whole, header) not in (
        None,
        job_or_none(line.content, header),
    ):
        raise InputError("ambiguous: its # could begin a comment or be part of a cell; remove it")
    return job_in(line.content, header) if line.content else None


def _lines(text: str) -> Iterator[_Line]:
    """The numbered lines. A quoted cell may go on over several."""
    start, held = 0, ""
    for number, line in enumerate(
        re.split(r"\r*\n|\r", text.replace("\ufeff", "").rstrip("\x1a\0")), 1
    ):
        if len(line) + len(held) > _LONGEST_LINE:
            raise InputError(
                f"line {start if held else number} is longer than {_LONGEST_LINE} characters"
            )
        start, line = (start, f"{held} {line}") if held else (number, line)
        content = _without_comment(line)
        held = (
            line
            if content.count('"') % 2 and re.search(r'(?:^|[,;\t])"(?:[^"]|"")*$', content)
            else ""
        )
        if not held:
            yield _Line(start, line, content if content.strip(' \t\xa0,;|"') else "")
    if held:
        raise InputError(f"line {start} opens a quotation that is never closed")


def _headers(lines: list[_Line], name: str) -> dict[int, Header]:
    """By line number. numpy.savetxt makes its header a comment, which counts if a row needs it."""
    found = {x.number: y for x in lines if (y := header_of(x.content.replace("\0", "?")))}
    if found:
        return found
    header, needed, differing = None, False, []
    for number, whole, content in lines:
        if not content:
            comment = re.sub(r'^\s*("?)#+\s*(?:\w+:\s*)?', r"\1", whole.replace("\0", "?"))
            if new := header_of(comment):
                found[number] = header = new
        elif header and not needed:
            row = job_or_none(content, header)
            if not looks_like_a_job(content):
                needed = bool(row or not content.strip(_NUMERALS))
            elif row and _is_another_job(content, row):
                differing.append(number)
    if differing and not needed:
        message = f"line {differing[0]} is read as a plain job, not by the columns in a comment"
        warnings.warn(f"{name}, {message}; to make that a header, remove its #", stacklevel=2)
    return found if needed else {}


def _is_another_job(line: str, row: Job) -> bool:
    try:
        return plain_job(line) != row
    except InputError:
        return False


def _jobs(lines: list[_Line], headers: dict[int, Header], name: str, make: Maker[T]) -> list[T]:
    first = min(headers, default=0)
    header, jobs, faults = headers.get(first), [], []
    for line in lines:
        try:
            if line.number in headers:
                header = headers[line.number]
                check_header(header)
            elif irreps := _job(line, header, first):
                jobs.append(make(irreps))
        except InputError as error:
            where = f"{name}, line {line.number}, {shorten(line.whole.strip().expandtabs(1), 40)}"
            faults.append((f"{where}: {error}", error))
            if line.number in headers or len(faults) == _MOST_FAULTS:
                break
    if faults:
        kind = (
            LimitError if all(isinstance(error, LimitError) for _, error in faults) else InputError
        )
        raise kind("\n".join(text for text, _ in faults))
    unused = {name for found in headers.values() for name in found.unused}
    if unused and jobs:
        columns = ", ".join(map(shorten, sorted(unused)))
        hint = "; recoupling symbols need a column named total" * bool(unused & {"ab", "pab"})
        warnings.warn(f"{name}: these columns are not read: {columns}{hint}", stacklevel=2)
    return jobs


def _parts(content: bytes | str, name: str) -> Iterator[tuple[str, list[_Line]]]:
    """The name and the lines of a text, or of each sheet of a workbook that may hold jobs."""
    if isinstance(content, str) or not is_workbook(content):
        yield name, list(_lines(decoded(content) if isinstance(content, bytes) else content))
        return
    sheets = [x for x in worksheets(content) if x.text.strip(' \t\r\n"')]
    for title, text, hidden in sheets:
        where, lines = f"{name}, sheet {shorten(title)}", list(_lines(text))
        if hidden:
            warnings.warn(f"{where} is hidden, and is not read", stacklevel=2)
        elif sheets[1:] and not any(header_of(x) or looks_like_a_job(x) for *_, x in lines):
            warnings.warn(f"{where} has no header and no job, and is not read", stacklevel=2)
        else:
            yield where, lines


def read_jobs(content: bytes | str, name: str, make: Maker[T]) -> list[T]:
    """Every job of a file, each passed through `make`; or one error that lists the bad lines."""
    try:
        parts = [(x, _headers(x, where), where) for where, x in _parts(content, name)]
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    jobs = [job for part in parts for job in _jobs(*part, make)]
    if not jobs:
        raise InputError(f"{name} holds no job; write one on each line, like 8 8 or 2,1 x 10bar")
    return jobs
