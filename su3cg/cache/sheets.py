"""Sheets: one copy's reduced coefficients, in the text that the cache keeps.

A line of the text is `nu1_a,I_a,nu1_b,I_b,nu1_c,I_c,exact`. Only a single entry can be zero.
In the SO(3) basis the labels are kappa and L.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

from su3cg.digits import Form
from su3cg.engine import core
from su3cg.engine.bases import CANONICAL, Basis
from su3cg.engine.columns import Columns, Labels, Member, Memo
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.values import Values
from su3cg.errors import Su3Error

_MALFORMED = "the cache holds a malformed table; `su3cg cache verify --drop` deletes it"


@lru_cache(maxsize=1024)
def _keys(basis: Basis, irrep: Pair) -> Callable[[int], Member]:
    """Return the function from a label's number in `read_rows` to the key of its multiplet."""
    return Memo(partial(_key, basis, irrep)).__getitem__


def _key(basis: Basis, irrep: Pair, number: int) -> Member:
    multiplet = basis.cached_multiplet(irrep, *divmod(number, 1 << 32))
    if multiplet is None:
        raise ValueError("a multiplet does not exist")
    return *irrep, *multiplet


class Sheet(NamedTuple):
    """Whole blocks of one copy."""

    coupling: Coupling
    rho: int
    text: bytes
    basis: Basis = CANONICAL

    @property
    def columns(self) -> Columns:
        try:
            values, found = core.in_use().read_rows(self.text)
            labels = [
                Labels(list(map(_keys(self.basis, irrep), numbers)), codes)
                for irrep, (numbers, codes) in zip(self.coupling, found, strict=True)
            ]
        except ValueError:
            raise Su3Error(_MALFORMED) from None
        copy = Labels([(self.coupling, self.rho)])
        return Columns((copy, *labels), Values(values, len(found[0][1])))

    def csv(self, form: Form) -> str:
        """Return the rows of a CSV table whose labels are the cache's own, which are copied."""
        (a, b, c), rho = self.coupling, self.rho
        start = ",".join(map(str, (*a, *b, *c, rho, "")))
        try:
            return core.in_use().write_rows(self.text, [([start], None)], form)
        except ValueError:
            raise Su3Error(_MALFORMED) from None


def sheet_text(columns: Columns, basis: Basis) -> bytes:
    """Return the text of rows that are labelled by the multiplets of a, b and c."""
    return columns.lines([basis.cache_label] * 3, Form()).encode()


def pieces(text: bytes) -> Iterator[bytes]:
    """Cut a long text into parts of whole blocks."""
    start = 0
    while (end := text.find(b"\n", start + core.PIECE) + 1) > 0:
        of_c = text[text.rfind(b"\n", 0, end - 1) + 1 : end].split(b",")[4:6]
        while (after := text.find(b"\n", end) + 1) and text[end:after].split(b",")[4:6] == of_c:
            end = after
        yield text[start:end]
        start = end
    if start < len(text):
        yield text[start:]
