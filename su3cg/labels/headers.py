"""The columns of a job file: its header, and the job in each row."""

from __future__ import annotations

import csv
import re
from typing import NamedTuple

from su3cg.engine.recoupling.schemes import ROLES
from su3cg.errors import InputError, shorten
from su3cg.labels.jobs import NUMBER, Job, SymbolJob, product_job
from su3cg.labels.numbers import plain
from su3cg.labels.parsing import Pair, irrep_from_numbers, is_star, parse_irrep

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
}
_LABELS = {
    **dict.fromkeys(["p", "lambda", "lamda", "lam", "lm"], "p"),
    **dict.fromkeys(["q", "mu"], "q"),
    **dict.fromkeys(["irrep", "rep", "r"], ""),
}
_BRACKETS = r"[({][^(){}]*[)}]|\[[-\d, ]*\]"
_SPOILT = {
    r"\d{1,4}([-./])\d\d?\1\d{2,4}|\d\d?[-. ]+(?!bar)[a-z]{3}(-\d+)?": (
        "is a date, which a spreadsheet may have made of a label; format the column as text"
    ),
    "=.*": "is a formula with no saved result; save the file from a spreadsheet program",
}


class Header(NamedTuple):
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
    """Commas and spaces in brackets, as in (2, 1), do not separate."""
    line = re.sub(_BRACKETS, lambda x: "\u2423".join(x[0].replace(",", "\uff0c").split()), line)
    if delimiter == " ":
        line = " ".join(line.split())
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(str(error)) from None
    return [plain(re.sub(r'^="(.*)"$', r"\1", cell).replace("\u2423", " ")) for cell in cells]


def _in_our_names(names: list[str]) -> list[str]:
    """p1, lam_a and λ1 are all pa. Without an index, it is the irrep that the others couple to."""
    if any(name.endswith("'") for name in names):  # p, q, p' and q'
        primed = {x + "'" * n: x + index for x in _LABELS for n, index in enumerate("123")}
        names = [primed.get(name, name) for name in names]
    column = rf"({'|'.join(_LABELS)})([a-d]{{0,2}}|[1-4]{{1,2}}|total)"
    found = [re.fullmatch(column, name) for name in names]
    last = "total" if any(x and x[2] in ("12", "ab") for x in found) else "c"
    letters = str.maketrans("1234", "abcd")
    return [
        _LABELS[x[1]] + (x[2].translate(letters) or last) if x else name
        for name, x in zip(names, found, strict=True)
    ]


def header_of(line: str) -> Header | None:
    """Other names count only in a header that does not have ours."""
    for delimiter in "\t;,| " if re.search("[ailpqr\u03bb]", line, re.IGNORECASE) else ():
        given = [re.sub(r"[ _.-]", "", cell) for cell in _cells(line, delimiter)]
        for names, numbers in (given, _BY_NUMBERS), (_in_our_names(given), _BY_NUMBERS[:4]):
            is_title = delimiter == " " and not (
                set(names) <= {*_OF_SYMBOLS, *_OPTIONS} or {*names[:4]} == {*_BY_NUMBERS[:4]}
            )
            if not is_title and ({"a", "b"} <= {*names} or len({*names} & {*numbers}) >= 2):
                while not names[-1]:
                    names.pop()
                return Header(delimiter, names)
    return None


def check_header(header: Header) -> None:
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
    return irrep_from_numbers([re.sub(r",0{1,2}$", "", x) for x in (p, q)])  # a decimal comma


def _bare_numbers(line: str, header: Header) -> list[str] | None:
    """A number for each column, by any one delimiter: numpy.savetxt keeps it from its header."""
    commas_separate = "a" not in header.names or "e" in line
    for delimiter in None, ";", *"," * commas_separate:
        cells = [cell.strip() for cell in line.split(delimiter)]
        if len(cells) == len(header.names) and all(re.fullmatch(NUMBER, x) for x in cells):
            return cells
    return None


def job_in(line: str, header: Header) -> Job:
    cells = _bare_numbers(line, header) or _cells(line, header.delimiter)
    if any(cells[len(header.names) :]):
        raise InputError('more cells than the header has; write an irrep as "2,1" or (2,1)')
    row = dict(zip(header.names, cells, strict=False))
    try:
        return _symbol_row(row) if header.has_symbols else _product_row(row, header)
    except InputError:
        for name in sorted(row.keys() - header.unused - {""}):
            for form, cause in _SPOILT.items():
                if re.fullmatch(form, row[name]):
                    raise InputError(f"{shorten(row[name])} {cause}") from None
        raise


def _product_row(row: dict[str, str], header: Header) -> Job:
    names = _BY_NAME if "a" in header.names else _BY_NUMBERS
    each = len(names) // 3
    count = 3 if any(row.get(name) for name in names[2 * each :]) else 2
    for name in names[: count * each]:
        if not row.get(name):
            raise InputError(f"the cell for {'_'.join(name)} is empty")
    if each == 1:
        return product_job([row[name] for name in names[:count]])
    return [_irrep(row[names[i]], row[names[i + 1]]) for i in range(0, 2 * count, 2)]


def job_or_none(line: str, header: Header) -> Job | None:
    try:
        return job_in(line, header)
    except InputError:
        return None
