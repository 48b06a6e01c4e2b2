"""Sheets: one copy's reduced coefficients, as columns or as the cache's text.

A line of the text is `nu1_a,I_a,nu1_b,I_b,nu1_c,I_c,exact`, the end of a CSV row, so that a table
from a warm cache is little more than a copy. Only a single entry can be zero.
In the SO(3) basis the labels are kappa and L.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from su3cg.digits import parse_root
from su3cg.engine.bases import CANONICAL, SO3, Basis
from su3cg.engine.columns import Columns, Labels, Member, Memo, Values, labels_of
from su3cg.engine.series import Coupling, Pair
from su3cg.errors import Su3Error
from su3cg.labels.numbers import decimal_spin
from su3cg.text.lines import lines
from su3cg.text.plain import Form

_PIECE = 1 << 20


def label_text(basis: Basis, key: Member) -> str:
    p, q, m, n = key
    return f"{m},{n}," if basis == SO3 else f"{p + q - m - n},{decimal_spin(q + m - n)},"


_LABEL_TEXTS = {basis: Memo(partial(label_text, basis)).__getitem__ for basis in (CANONICAL, SO3)}


class Sheet:
    """Whole blocks of one copy. It is given in one form, and makes the other when asked."""

    def __init__(
        self,
        coupling: Coupling,
        rho: int,
        content: Columns | str,
        on_arrays: bool = False,
        basis: Basis = CANONICAL,
    ) -> None:
        self.coupling, self.rho, self._basis = coupling, rho, basis
        self._content, self._on_arrays = content, on_arrays
        self._text = content if isinstance(content, str) else ""

    @property
    def text(self) -> str:
        if not self._text and isinstance(self._content, Columns):
            self._text = lines(
                self._content, [lambda _: "", *[_LABEL_TEXTS[self._basis]] * 3], Form()
            )
        return self._text

    @property
    def columns(self) -> Columns:
        return self._read(self.coupling)

    @property
    def values(self) -> Values:
        """Those of `columns`, which are quicker to read without the labels."""
        return self._read(()).values

    def _read(self, irreps: Sequence[Pair]) -> Columns:
        if isinstance(self._content, Columns):
            return self._content
        try:
            labels, values = (_read_arrays if self._on_arrays else _read_lists)(
                self._basis, irreps, self.text
            )
        except (ValueError, IndexError):
            raise Su3Error(
                "the cache holds a malformed table; `su3cg cache verify --drop` deletes it"
            ) from None
        return Columns((Labels([(self.coupling, self.rho)]), *labels), values)

    def __reduce__(self) -> tuple[Any, ...]:
        """A text that is also a cache entry is one object, which pickle sends once."""
        return Sheet, (self.coupling, self.rho, self.text, False, self._basis)


def pieces(text: str) -> Iterator[str]:
    """A long text in parts of whole blocks."""
    start = 0
    while (end := text.find("\n", start + _PIECE) + 1) > 0:
        of_c = text[text.rfind("\n", 0, end - 1) + 1 : end].split(",")[4:6]
        while (after := text.find("\n", end) + 1) and text[end:after].split(",")[4:6] == of_c:
            end = after
        yield text[start:end]
        start = end
    if start < len(text):
        yield text[start:]


def _indices(basis: Basis, irrep: Pair, nu1: Any, whole_spin: Any) -> tuple[Any, Any]:
    """m and n, or kappa and L. Whether the spin has a half as well follows from nu1."""
    if basis == SO3:
        return nu1, whole_spin
    m = whole_spin + ((irrep[0] - nu1 + 1) >> 1)
    return m, sum(irrep) - nu1 - m


def _read_lists(basis: Basis, irreps: Sequence[Pair], text: str) -> tuple[list[Labels], Values]:
    *cells, exact = zip(*(line.split(",") for line in text.splitlines()), strict=True)
    labels = []
    for irrep, first, second in zip(irreps, cells[::2], cells[1::2], strict=False):
        texts, codes = labels_of(zip(first, second, strict=True))
        found = (
            _indices(basis, irrep, int(nu1), int(spin.removesuffix(".5"))) for nu1, spin in texts
        )
        labels.append(Labels([(*irrep, *multiplet) for multiplet in found], codes))
    return labels, Values(*map(list, zip(*map(parse_root, exact), strict=True)))


def _read_arrays(basis: Basis, irreps: Sequence[Pair], text: str) -> tuple[list[Labels], Values]:
    import numpy as np

    from su3cg.engine import grid
    from su3cg.text.arrays import read_integers, read_values

    data = bytes(8) + text.encode()
    codes = np.frombuffer(data, dtype=np.uint8)
    commas = np.flatnonzero(codes == ord(",")).reshape(-1, 6).T
    ends, slashes = (np.flatnonzero(codes == ord(mark)) for mark in "\n/")
    starts = [np.append(8, ends[:-1] + 1), *(commas + 1)]
    labels = []
    for irrep, i in zip(irreps, (0, 2, 4), strict=False):
        stop = commas[i + 1] - 2 * (codes[commas[i + 1] - 2] == ord("."))
        nu1 = read_integers(data, starts[i], commas[i])
        m, n = _indices(basis, irrep, nu1, read_integers(data, starts[i + 1], stop))
        if min(m.min(), n.min()) < 0 or max(m.max(), n.max()) > sum(irrep) + 1:
            raise ValueError("a multiplet does not exist")
        labels.append(grid.multiplet_labels(irrep, m, n))
    # Both numbers of a value without a root are its one digit.
    minus, rooted = codes[starts[6]] == ord("-"), codes[ends - 1] == ord(")")
    middle = ends.copy()
    middle[rooted] = slashes
    firsts = np.stack([starts[6] + minus + 5 * rooted, np.where(rooted, middle + 1, ends - 1)])
    signs = 1 - 2 * minus.astype(np.int8)
    return labels, read_values(data, signs, firsts, np.stack([middle, ends - rooted]))
