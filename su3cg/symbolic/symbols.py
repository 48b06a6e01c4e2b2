"""This module reads irreps with symbols, such as `p,q`, `s,s`, `p+1,q-2` and `2*s,0`."""

from __future__ import annotations

import keyword
import re
from typing import NamedTuple

from su3cg.errors import InputError, shorten
from su3cg.labels.parsing import without_brackets
from su3cg.labels.types import Irrep, IrrepLike


class LinearLabel(NamedTuple):
    """This label is slope * symbol + offset. The symbol of a number is empty."""

    slope: int
    symbol: str
    offset: int


SymbolicIrrep = tuple[LinearLabel, LinearLabel]

_TERM = re.compile(r"(?:([1-9]\d?)\*?)?([A-Za-z][A-Za-z0-9]{0,19})([+-]\d{1,3})?", re.ASCII)


def symbolic_irrep(irrep: IrrepLike) -> SymbolicIrrep:
    """Read an irrep whose labels may hold symbols."""
    if isinstance(irrep, tuple):
        irrep = ",".join(map(str, irrep))
    parts = without_brackets(str(irrep), lower=False).replace(" ", "").split(",")
    if len(parts) != 2 or not any(character.isalpha() for character in "".join(parts)):
        p, q = Irrep(irrep)
        return LinearLabel(0, "", p), LinearLabel(0, "", q)
    return _label(parts[0], irrep), _label(parts[1], irrep)


def _label(text: str, irrep: object) -> LinearLabel:
    if re.fullmatch(r"[0-9]{1,9}", text):
        return LinearLabel(0, "", int(text))
    match = _TERM.fullmatch(text)
    if not match:
        raise InputError(
            f"irrep {shorten(irrep)}: {shorten(text)} is not a label; "
            "write a whole number, or one symbol of plain letters as in p, q-2, 2*s+1 or lamda"
        )
    name = match[2]
    if name in ("nu", "J"):
        raise InputError(
            f"irrep {shorten(irrep)}: nu and J stand for the multiplet of c; use p, q or s"
        )
    if _is_reserved(name):
        raise InputError(
            f"irrep {shorten(irrep)}: SymPy reserves {name}; use another, like p, s or lamda"
        )
    return LinearLabel(int(match[1] or 1), name, int(match[3] or 0))


def _is_reserved(name: str) -> bool:
    """Return whether SymPy reads a name as something else than a symbol."""
    if len(name) == 1 and name.islower():
        return False
    import sympy

    return keyword.iskeyword(name) or bool(sympy.sympify(name) != sympy.Symbol(name))
