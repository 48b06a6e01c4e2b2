"""The columns of a job file: its header, and the job in the cells of each row."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from su3cg.engine.recoupling.schemes import ROLES
from su3cg.engine.series import Pair
from su3cg.errors import InputError, shorten
from su3cg.jobfile.lines import KINDS, NUMBER, JobLabels, SymbolLine, product_labels
from su3cg.labels.numbers import plain_text
from su3cg.labels.parsing import irrep_from_numbers, means_every_irrep, parse_irrep

Options = Mapping[str, str | bool]
"""The options in force for a batch, by their names in Python."""

_BY_NAME = ["a", "b", "c"]
_BY_NUMBERS = ["pa", "qa", "pb", "qb", "pc", "qc"]
_OF_PRODUCTS = {*_BY_NAME, *_BY_NUMBERS}
_ROLES = {role for roles in ROLES.values() for role in roles}
_OF_SYMBOLS = {"kind", *_ROLES, *(label + role for role in _ROLES for label in "pq")}
_OPTIONS = {"convention", "labels", "basis", "order", "full", "zeros", "highestweight"}
_UNSUPPORTED = {"rho", "format", "values", "digits"}
_CHOICES = {"basis": "canonical|so3", "order": "su3cg|draayer|sunrep"}
"""A column of such a name may be about something else, unless it holds one of these words."""
_OF_COPY_MATRICES = {"rhoba": "exchange", "rhoconjugate": "conjugation"}
"""The columns of an output that show its a, b and c to be no product."""
_FLAGS = {True: ("true", "yes", "1"), False: ("false", "no", "0")}
_LABELS = {
    **dict.fromkeys(["p", "lambda", "lamda", "lam", "lm"], "p"),
    **dict.fromkeys(["q", "mu"], "q"),
    **dict.fromkeys(["irrep", "rep", "r"], ""),
}


class Header(NamedTuple):
    """What a header says of the columns in the rows below it."""

    titles: Sequence[str]  # as the file has them
    names: list[str]  # in su3cg's words, such as pa for lambda1
    has_symbols: bool

    def holds_label(self, column: int) -> bool:
        """Tell whether a column is read as part of the job."""
        known = _OF_SYMBOLS if self.has_symbols else _OF_PRODUCTS
        return column < len(self.names) and self.names[column] in known

    @property
    def copy_matrix(self) -> str:
        """The kind of matrix whose output has these columns, or nothing."""
        return next(filter(None, map(_OF_COPY_MATRICES.get, self.names)), "")

    def copy_numbers(self, cells: Sequence[str]) -> list[str]:
        """Return the cells by which the rows of one symbol differ in an output."""
        pairs = zip(self.names, cells, strict=False) if self.has_symbols or self.copy_matrix else ()
        return [cell for name, cell in pairs if name.startswith("rho")]

    def holds_irrep(self, column: int) -> bool:
        """Tell whether a column has whole irreps, and not p or q."""
        return self.holds_label(column) and self.names[column] in _ROLES


def _in_our_names(names: list[str]) -> list[str]:
    """Return a title in our spelling: p1, lam_a and λ1 are pa, and no index means the total."""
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


def may_be_header(text: str) -> bool:
    """Rule out most lines of a long file at a glance."""
    return bool(re.search(r"(?i)[ailpqr\u03bb]", re.sub("all|bar|nine", "", text)))


def header_of(cells: Sequence[str], *, may_be_prose: bool = False) -> Header | None:
    """Return the header that these cells are, if any. Other names count only without ours."""
    given = [re.sub(r"tot$", "total", re.sub(r"[ _.-]", "", plain_text(cell))) for cell in cells]
    for names, numbers in (given, _BY_NUMBERS), (_in_our_names(given), _BY_NUMBERS[:4]):
        found = set(names)
        is_title = may_be_prose and not (
            found <= {*_OF_SYMBOLS, *_OPTIONS, *_UNSUPPORTED}
            or {*names[:4]} == {*_BY_NUMBERS[:4]}
            or names[:4] == [*_BY_NAME, "ab"]
        )
        if not is_title and ({"a", "b"} <= found or len(found & {*numbers}) >= 2):
            has_symbols = any({first + "ab", first + "total"} <= found for first in ("", "p"))
            return Header(cells, names, has_symbols)
    return None


def roles_named(header: Header) -> tuple[str, ...]:
    """Return the irreps that a header names, such as a and total, in its order."""
    return tuple(role for name in header.names if (role := name.removeprefix("p")) in _ROLES)


def check_header(header: Header) -> None:
    names = header.names
    used = [name for column, name in enumerate(names) if header.holds_label(column)]
    roles = {name.removeprefix("p") for name in names}
    if header.has_symbols:
        if len(set(used)) < len(used) or any({role, "p" + role} <= {*used} for role in _ROLES):
            raise InputError("a header names each irrep once")
    elif len(roles & _ROLES - {*_BY_NAME}) > 1 or roles >= {*"def"}:
        raise InputError(
            "these look like the columns of recoupling symbols, which need a column named ab and "
            f"a column named total: {_symbol_forms()}"
        )
    elif sorted(used) not in map(sorted, (_BY_NAME[:2], _BY_NAME, _BY_NUMBERS[:4], _BY_NUMBERS)):
        raise InputError("a header has a,b[,c] or p_a,q_a,p_b,q_b[,p_c,q_c], each column once")
    if options := _UNSUPPORTED.intersection(names) - ({"rho"} if header.copy_matrix else set()):
        raise InputError(
            f"the column {min(options)} is not supported; options apply to the whole batch"
        )


def unread_columns(header: Header, rows: Sequence[Sequence[str]]) -> list[str]:
    """Name the columns that do nothing. Those before the first title are an index, and pass."""
    unread = []
    for column, (title, name) in enumerate(zip(header.titles, header.names, strict=True)):
        cells = (row[column] for row in rows if len(row) > column and row[column])
        if name in _OPTIONS:
            if not all(_sets_option(name, cell) for cell in cells):
                unread.append(shorten(title))
        elif name == "kind" and not header.has_symbols:
            if not all(plain_text(cell) in KINDS for cell in cells):
                unread.append(shorten(title))
        elif name.startswith("#") and not any(cells):
            continue  # a comment on the header
        elif name and not header.holds_label(column):
            unread.append(shorten(title))
        elif not name and any(header.names[:column]) and any(cells):
            unread.append(f"column {column + 1}")
    return unread


def _word(text: str) -> str:
    return re.sub(r"[\W_]", "", plain_text(text))


def _sets_option(name: str, cell: str) -> bool:
    return bool(re.search(_CHOICES.get(name, "."), _word(cell)))


def check_options(cells: Sequence[str], header: Header, options: Options) -> None:
    """Refuse a row that asks for another value of an option than the batch has."""
    if _OPTIONS.isdisjoint(header.names):
        return
    for option, value in options.items():
        for name, cell in zip(header.names, cells, strict=False):
            if name != _word(option) or not _sets_option(name, cell):
                continue
            flag = "--" + option.replace("_", "-")
            if isinstance(value, bool):
                agrees, in_force = _word(cell) in _FLAGS[value], "no " * (not value) + flag
            else:
                agrees, in_force = value in _word(cell), f"{flag} {value}"
            if not agrees:
                raise InputError(
                    f"the column {option} holds {shorten(cell)}, but the batch has {in_force}; "
                    "options apply to the whole batch"
                )


def _symbol_forms() -> str:
    return "; ".join(f"{kind} has {','.join(roles)}" for kind, roles in ROLES.items())


def _cells_of(role: str, row: dict[str, str]) -> list[str]:
    """Return the cell of an irrep, or those of its p and q."""
    return [row.get(name, "") for name in ([role] if role in row else ["p" + role, "q" + role])]


def _symbol_row(row: dict[str, str]) -> SymbolLine:
    """Return the symbol of a row. The cells that are filled tell its kind."""
    cells = {role: _cells_of(role, row) for role in _ROLES}
    filled = {role for role, texts in cells.items() if any(texts)}
    for kind, roles in ROLES.items():
        if filled == set(roles) and row.get("kind", "") in ("", kind):
            return SymbolLine(kind, [_irrep_or_star(cells[role]) for role in roles], named=True)
    raise InputError(f"its cells fit no symbol: {_symbol_forms()}")


def _irrep_or_star(texts: list[str]) -> Pair | str:
    if all(map(means_every_irrep, texts)):
        return "*"
    return parse_irrep(*texts) if len(texts) == 1 else _irrep(*texts)


def _irrep(p: str, q: str) -> Pair:
    return irrep_from_numbers([re.sub(r",0{1,2}$", "", x) for x in (p, q)])  # a decimal comma


def _numbers_in_one_cell(cell: str, header: Header) -> list[str] | None:
    """Return a number for each column. numpy.savetxt may give its header another delimiter."""
    commas_separate = "a" not in header.names or "e" in cell
    for delimiter in " ;" + "," * commas_separate:
        cells = [part.strip() for part in cell.split(delimiter)]
        if len(cells) == len(header.names) and all(re.fullmatch(NUMBER, x) for x in cells):
            return cells
    return None


def job_in(cells: Sequence[str], header: Header) -> JobLabels:
    """Return the job that a row's cells hold, each in the column where it stands."""
    if len(cells) == 1:
        cells = _numbers_in_one_cell(cells[0], header) or cells
    if any(cells[len(header.names) :]):
        raise InputError(
            f"more cells than the header has: it ends in column {len(header.names)}, and this row "
            f'in column {len(cells)}. Between commas, write an irrep as "2,1" or (2,1)'
        )
    row = dict(zip(header.names, map(plain_text, cells), strict=False))
    if header.has_symbols:
        return _symbol_row(row)
    kind = row["kind"] if row.get("kind") in KINDS else header.copy_matrix
    if kind in ROLES:
        raise InputError(f"its cells fit no symbol: {_symbol_forms()}")
    return _copy_matrix_row(kind, row) if kind else _product_row(row, header)


def _copy_matrix_row(kind: str, row: dict[str, str]) -> SymbolLine:
    """Return a row's exchange or conjugation. A c that is missing stands for every irrep."""
    a, b, c = (_cells_of(role, row) for role in _BY_NAME)
    return SymbolLine(kind, [*map(_irrep_or_star, (a, b)), _irrep_or_star(c) if any(c) else "*"])


def _product_row(row: dict[str, str], header: Header) -> JobLabels:
    names = _BY_NAME if "a" in header.names else _BY_NUMBERS
    each = len(names) // 3
    count = 3 if any(row.get(name) for name in names[2 * each :]) else 2
    for name in names[: count * each]:
        if not row.get(name):
            raise InputError(f"the cell for {'_'.join(name)} is empty")
    if each == 1:
        return product_labels([row[name] for name in names[:count]])
    return [_irrep(row[names[i]], row[names[i + 1]]) for i in range(0, 2 * count, 2)]


def job_or_none(cells: Sequence[str], header: Header) -> JobLabels | None:
    try:
        return job_in(cells, header)
    except InputError:
        return None
