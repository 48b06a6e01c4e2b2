"""Full coefficients, between states, from the reduced ones between multiplets."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

from su3cg.engine import core
from su3cg.engine.bases.basis import Basis
from su3cg.engine.rows import Columns, Labels, Values, integers
from su3cg.engine.series import MemberKey
from su3cg.engine.su2 import projections

_ROWS_AT_ONCE = 1 << 14


class _States(Sequence[MemberKey]):
    """The keys of the states of some multiplets, which can be far more than a piece has rows."""

    def __init__(self, multiplets: Sequence[MemberKey], basis: Basis) -> None:
        self._multiplets, self.spins = multiplets, integers(map(basis.spin, multiplets))
        self.firsts = integers(accumulate((j + 1 for j in self.spins), initial=0))

    def __len__(self) -> int:
        return self.firsts[-1]

    def __iter__(self) -> Iterator[MemberKey]:
        pairs = zip(self._multiplets, self.spins, strict=True)
        return ((*key, m) for key, j in pairs for m in projections(j))

    def __getitem__(self, number: Any) -> Any:
        place = bisect_right(self.firsts, number) - 1
        return *self._multiplets[place], 2 * (number - self.firsts[place]) - self.spins[place]


def full_coefficients(
    reduced: Columns, basis: Basis, zeros: bool, floats_only: bool = False
) -> Iterator[Columns]:
    """Yield the full coefficients of whole blocks: by state of c, entry and projection of a."""
    copy, *multiplets = reduced.labels
    states = [_States(label.keys, basis) for label in multiplets]
    given = [
        (integers(x.codes), y.spins, y.firsts) for x, y in zip(multiplets, states, strict=True)
    ]
    pieces = core.in_use().full_rows(reduced.values.text, given, zeros, _ROWS_AT_ONCE, floats_only)
    for values, codes in pieces:
        yield Columns((copy, *map(Labels, states, codes)), Values.from_core(values, len(codes[0])))
