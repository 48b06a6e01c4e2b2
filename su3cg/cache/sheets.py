"""Sheets: one copy's reduced coefficients, in the text that the cache keeps.

A line of the text is `nu1_a,I_a,nu1_b,I_b,nu1_c,I_c,exact`. Only a single entry can be zero.
In the SO(3) basis the labels are kappa and L.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any

from su3cg.digits import Form
from su3cg.engine import core
from su3cg.engine.bases.basis import Basis
from su3cg.engine.columns import Columns, Labels
from su3cg.engine.series import Coupling, Member, Pair
from su3cg.engine.values import Values
from su3cg.errors import Su3Error
from su3cg.memo import Memo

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


class Sheet(Columns):
    """These are whole blocks of one copy. The text is read when labels or values are used."""

    def __init__(self, coupling: Coupling, rho: int, text: bytes, basis: Basis) -> None:
        self.coupling, self.rho, self.text, self.basis = coupling, rho, text, basis

    def __getattr__(self, name: str) -> Any:
        if name not in ("labels", "values"):
            raise AttributeError(name)
        try:
            values, found = core.in_use().read_rows(self.text)
            labels = [
                Labels(list(map(_keys(self.basis, irrep), numbers)), codes)
                for irrep, (numbers, codes) in zip(self.coupling, found, strict=True)
            ]
        except ValueError:
            raise Su3Error(_MALFORMED) from None
        copy = Labels([(self.coupling, self.rho)])
        super().__init__((copy, *labels), Values(values, len(found[0][1])))
        return getattr(self, name)

    def lines(self, texts: Sequence[Callable[[Any], str]], form: Form) -> str:
        """If the format spells the labels as the cache does, they are copied without being read."""
        if not form.cached_labels:
            return super().lines(texts, form)
        start = texts[0]((self.coupling, self.rho))
        try:
            return core.in_use().write_rows(self.text, [([start], None)], form)
        except ValueError:
            raise Su3Error(_MALFORMED) from None

    def __reduce__(self) -> tuple[Any, ...]:
        """A text that is also a cache entry is one object, which pickle sends once."""
        return Sheet, (self.coupling, self.rho, self.text, self.basis)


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
