"""A long list of small recoupling coefficients, such as a shell-model code asks for.

Each is quicker to compute than to handle by itself, so the list is treated a column at a time.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain

from su3cg.cache.entries import Key
from su3cg.cache.source import Source
from su3cg.engine.costs import Size
from su3cg.engine.recoupling.schemes import count_factors, places
from su3cg.engine.rows import Columns, Values
from su3cg.engine.series import Pair
from su3cg.features.recoupling.labels import LineKey, Symbols
from su3cg.features.recoupling.symbols import SymbolJob
from su3cg.features.recoupling.values import line_keys, matrix_labels, requested_values
from su3cg.run.settings import Settings


class ListJob(SymbolJob):
    """Symbols of one kind without stars, none of which goes through the cache."""

    def __init__(
        self,
        kind: str,
        irreps: Sequence[Sequence[Pair]],
        copies: Sequence[Sequence[int]],
        size: Size,
        settings: Settings,
    ) -> None:
        """`irreps` has a column for each of `ROLES`, and `copies` one for each coupling."""
        super().__init__(Symbols(kind, ()), settings, in_batch=True)
        self._irreps, self._copies, self._share = irreps, copies, size

    def size(self) -> Size:
        return self._share

    def split(self) -> Iterator[SymbolJob]:
        return iter([self])

    def gather(self, source: Source, known: dict[Key, bytes]) -> bool:
        return False

    def compute(self, source: Source) -> Iterator[Columns]:
        kind, irreps = self.kind, self._irreps
        columns = (x for side in (0, 1) for x in places(kind, side))
        couplings = [list(zip(*(irreps[place] for place in x), strict=True)) for x in columns]
        half = len(couplings) // 2
        lefts, rights = (zip(zip(*x, strict=True)) for x in (couplings[:half], couplings[half:]))
        copies = dict(zip(chain(*couplings), chain(*self._copies), strict=True))
        texts = requested_values(kind, list(zip(lefts, rights, strict=True)), source, copies)
        outsides = list(zip(*irreps[: count_factors(kind)], irreps[-1], strict=True))
        labels = matrix_labels(outsides, self._lines(0), self._lines(1))
        return Columns(labels, Values(b"".join(texts))).pieces()

    def _lines(self, side: int) -> list[list[LineKey]]:
        """Return for each symbol the labels of its rows, or of its columns."""
        *inner, _ = couplings = places(self.kind, side)
        middles = zip(*(self._irreps[place] for *_, place in inner), strict=True)
        return list(
            map(line_keys, middles, *self._copies[side * len(couplings) :][: len(couplings)])
        )
