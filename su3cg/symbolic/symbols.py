"""Irreps with symbols: `p,q`, `s,s`, `p+1,q-2`, `2*s,0`."""

from __future__ import annotations

import keyword
import re

import sympy

from su3cg.errors import InputError, shorten
from su3cg.labels.parsing import unwrapped
from su3cg.labels.types import Irrep, IrrepLike

Label = tuple[int, str, int]
"""slope * symbol + offset. The symbol of a number is empty."""

_TERM = re.compile(r"(?:([1-9]\d?)\*?)?([A-Za-z][A-Za-z0-9]{0,19})([+-]\d{1,3})?", re.ASCII)


def symbolic_irrep(irrep: IrrepLike) -> tuple[Label, Label]:
    if isinstance(irrep, tuple):
        irrep = ",".join(map(str, irrep))
    parts = unwrapped(str(irrep), lower=False).replace(" ", "").split(",")
    if len(parts) != 2 or not any(character.isalpha() for character in "".join(parts)):
        p, q = Irrep(irrep)
        return (0, "", p), (0, "", q)
    return _label(parts[0], irrep), _label(parts[1], irrep)


def _label(text: str, irrep: object) -> Label:
    if re.fullmatch(r"[0-9]{1,9}", text):
        return 0, "", int(text)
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
    if keyword.iskeyword(name) or sympy.sympify(name) != sympy.Symbol(name):
        raise InputError(
            f"irrep {shorten(irrep)}: SymPy reserves {name}; use another, like p, s or lamda"
        )
    return int(match[1] or 1), name, int(match[3] or 0)
