"""Job files, as people and spreadsheets really save them. Nothing ambiguous is guessed."""

from __future__ import annotations

import codecs
import csv
import re
import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

from su3cg.engine.recoupling.schemes import ROLES
from su3cg.errors import InputError, LimitError, shorten
from su3cg.labels.jobs import Job, SymbolJob, looks_like_a_job, plain_job
from su3cg.labels.numbers import plain
from su3cg.labels.parsing import Pair, irrep_from_numbers, is_star, parse_irrep

T = TypeVar("T")

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_BY_NAME = ["a", "b", "c"]
_BY_NUMBERS = ["pa", "qa", "pb", "qb", "pc", "qc"]
_ROLES = {role for roles in ROLES.values() for role in roles}
_OF_SYMBOLS = {"kind", *_ROLES, *(label + role for role in _ROLES for label in "pq")}
_OPTIONS = {
    "rho",
    "convention",
    "labels",
    "full",
    "format",
    "zeros",
    "highestweight",
    "values",
    "digits",
    "\u03c1",
}
_SPREADSHEET_ERROR = (
    r"#(?:N/[AD]|NV\b|DIV/0|NAME\?|##+(?=[,;\t])"
    r"|\u00a1?(?:VAL[A-Z]+|REF|NUM|NULL|WERT|BEZUG|ZAHL|SPILL)!)"
)
_LONGEST_LINE = 10_000
_MOST_FAULTS = 20


def decoded(data: bytes) -> str:
    """By the byte-order mark; else UTF-16 if it looks so, UTF-8 if it is valid, or Windows-1252.

    Outside ASCII, a label can hold only primes, minus and times signs; any other character is
    refused. So the wrong code page can spoil a title or a comment, but it cannot change a job.
    """
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("it is a spreadsheet or an archive, not text; save it as CSV")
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


class _Header(NamedTuple):
    delimiter: str
    names: list[str]

    @property
    def has_symbols(self) -> bool:
        return any({first + "ab", first + "total"} <= set(self.names) for first in ("", "p"))

    @property
    def unused(self) -> set[str]:
        known = _OF_SYMBOLS if self.has_symbols else {*_BY_NAME, *_BY_NUMBERS}
        return set(self.names) - known - {""}


def _cells(line: str, delimiter: str) -> list[str]:
    """Commas in brackets, as in (2,1), do not separate."""
    line = re.sub(
        r"[({][^(){}]*[)}]", lambda found: found[0].replace(",", "\uff0c").replace(" ", ""), line
    )
    if delimiter == " ":
        line = " ".join(line.split())
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(str(error)) from None
    return [plain(re.sub(r'^="(.*)"$', r"\1", cell)) for cell in cells]


def _without_comment(line: str) -> str:
    """A comment begins a line or follows a space. A spreadsheet's error must not pass for one."""
    if re.match(rf'\s*"(?!{_SPREADSHEET_ERROR})#', line):  # a comment that a spreadsheet has quoted
        return ""
    found = re.match(rf'(?:[^"#]|"[^"]*"|"|(?<=\S)#|{_SPREADSHEET_ERROR})*', line)
    return found[0] if found else line


def _header(line: str) -> _Header | None:
    for delimiter in "\t;,| " if re.search("[aA]", line) else ():
        names = [re.sub(r"[ _.-]", "", cell) for cell in _cells(line, delimiter)]
        is_title = delimiter == " " and not set(names) <= {*_OF_SYMBOLS, *_OPTIONS}
        if not is_title and ({"a", "b"} <= set(names) or len(set(names) & set(_BY_NUMBERS)) >= 2):
            while not names[-1]:
                names.pop()
            return _Header(delimiter, names)
    return None


def _check_header(header: _Header) -> None:
    names = header.names
    used = [name for name in names if name and name not in header.unused]
    if header.has_symbols:
        if len(set(used)) < len(used) or any({role, "p" + role} <= {*used} for role in _ROLES):
            raise InputError("a header names each irrep once")
    elif sorted(used) not in map(sorted, (_BY_NAME[:2], _BY_NAME, _BY_NUMBERS[:4], _BY_NUMBERS)):
        raise InputError("a header has a,b[,c] or p_a,q_a,p_b,q_b[,p_c,q_c], each column once")
    if options := _OPTIONS.intersection(names):
        raise InputError(
            f"the column {min(options)} is not supported; options apply to the whole batch"
        )


def _symbol_row(row: dict[str, str]) -> SymbolJob:
    """The cells that are filled tell the kind."""
    cells = {
        x: [row.get(name, "") for name in ([x] if x in row else ["p" + x, "q" + x])] for x in _ROLES
    }
    filled = {role for role, texts in cells.items() if any(texts)}
    for kind, roles in ROLES.items():
        if filled == set(roles) and row.get("kind", "") in ("", kind):
            return SymbolJob(kind, [_irrep_or_star(cells[role]) for role in roles], named=True)
    forms = "; ".join(f"{kind} has {','.join(roles)}" for kind, roles in ROLES.items())
    raise InputError(f"its cells fit no symbol: {forms}")


def _irrep_or_star(texts: list[str]) -> Pair | str:
    if all(map(is_star, texts)):
        return "*"
    return parse_irrep(*texts) if len(texts) == 1 else _irrep(*texts)


def _irrep(p: str, q: str) -> Pair:
    return irrep_from_numbers(*(re.sub(r",0{1,2}$", "", x) for x in (p, q)))  # a decimal comma


def _row(line: str, header: _Header) -> Job:
    cells = _cells(line, header.delimiter)
    if any(cells[len(header.names) :]):
        raise InputError('more cells than the header has; write an irrep as "2,1" or (2,1)')
    row = dict(zip(header.names, cells, strict=False))
    if header.has_symbols:
        return _symbol_row(row)
    names = _BY_NAME if "a" in header.names else _BY_NUMBERS
    each = len(names) // 3
    count = 3 if any(row.get(name) for name in names[2 * each :]) else 2
    for name in names[: count * each]:
        if not row.get(name):
            raise InputError(f"the cell for {'_'.join(name)} is empty")
    if each == 1:
        return [parse_irrep(row[name]) for name in names[:count]]
    return [_irrep(row[names[i]], row[names[i + 1]]) for i in range(0, 2 * count, 2)]


def _read_as_row(line: str, header: _Header) -> Job | None:
    try:
        return _row(line, header)
    except InputError:
        return None


def _job(line: _Line, header: _Header | None, first: int) -> Job | None:
    """A line's irreps, or None for a comment or a title. `first` is the first header's line."""
    if header is None:
        return plain_job(line.content) if line.content and not line.is_hint else None
    if line.number < first:
        if looks_like_a_job(line.content) or _read_as_row(line.content, header):
            raise InputError(
                f"ambiguous: a job or a title above the header in line {first}; "
                "move it, or begin it with #"
            )
        return None
    if line.whole != line.content and _read_as_row(line.whole, header) not in (
        None,
        _read_as_row(line.content, header),
    ):
        raise InputError("ambiguous: its # could begin a comment or be part of a cell; remove it")
    return _row(line.content, header) if line.content else None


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


def read_jobs(content: bytes | str, name: str, make: Callable[[Job], T]) -> list[T]:
    """Every job of a file, each passed through `make`; or one error that lists the bad lines."""
    try:
        lines = list(_lines(decoded(content) if isinstance(content, bytes) else content))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    headers = {x.number: found for x in lines if (found := _header(x.content.replace("\0", "?")))}
    first = min(headers, default=0)
    header, jobs, faults = headers.get(first), [], []
    for line in lines:
        try:
            if line.number in headers:
                header = headers[line.number]
                _check_header(header)
            elif irreps := _job(line, header, first):
                jobs.append(make(irreps))
        except InputError as error:
            where = f"{name}, line {line.number}, {shorten(line.whole.strip(), 40)}"
            faults.append((f"{where}: {error}", error))
            if line.number in headers or len(faults) == _MOST_FAULTS:
                break
    if faults:
        kind = (
            LimitError if all(isinstance(error, LimitError) for _, error in faults) else InputError
        )
        raise kind("\n".join(text for text, _ in faults))
    if not jobs:
        raise InputError(f"{name} holds no job; write one on each line, like 8 8 or 2,1 x 10bar")
    unused = {name for found in headers.values() for name in found.unused}
    if unused:
        columns = ", ".join(map(shorten, sorted(unused)))
        warnings.warn(f"{name}: these columns are not read: {columns}", stacklevel=2)
    return jobs
