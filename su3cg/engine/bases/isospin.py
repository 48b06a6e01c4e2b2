"""The canonical basis, of SU(2) x U(1). A multiplet is (m, n), as in docs/method.md."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

from su3cg.caching import QUICK_ENTRY
from su3cg.engine import core, costs
from su3cg.engine.bases.basis import Basis, Ingredients, Selection
from su3cg.engine.canonical import blocks
from su3cg.engine.canonical.blocks import Entry
from su3cg.engine.core import Piece, Wanted
from su3cg.engine.costs import Size
from su3cg.engine.rows import Values
from su3cg.engine.series import Coupling, MemberKey, Pair

_CLOSED_SUM_FROM = 16
"""With smaller labels than this in all, either way is instant, and seeds serve later tables too."""


class IsospinBasis(Basis):
    name, cache_kind = "canonical", "reduced"

    def multiplets(self, irrep: Pair) -> Iterable[Pair]:
        return blocks.multiplets(irrep)

    def count_multiplets(self, irrep: Pair) -> int:
        return (irrep[0] + 1) * (irrep[1] + 1)

    def has(self, irrep: Pair, multiplet: Pair) -> bool:
        return 0 <= multiplet[0] <= irrep[0] and 0 <= multiplet[1] <= irrep[1]

    def spin(self, key: MemberKey) -> int:
        return key[1] + key[2] - key[3]

    def level(self, multiplet: Pair, depth: int = 0) -> int:
        return depth + multiplet[0] + multiplet[1]

    def order(self, a: MemberKey, b: MemberKey) -> tuple[int, ...]:
        return b[2] + b[3], a[2], b[2]

    def entries(self, coupling: Coupling, multiplet: Pair) -> list[Entry]:
        return blocks.entries(coupling, multiplet)

    def cache_label(self, key: MemberKey) -> str:
        return blocks.cache_label(key)

    def cached_multiplet(self, irrep: Pair, first: int, doubled: int) -> Pair | None:
        return blocks.cached_multiplet(irrep, first, doubled)

    def with_zeros(self, coupling: Coupling, rows: bytes) -> bytes:
        return core.in_use().with_zeros(coupling, rows)

    def weights(self, casimirs: float) -> float:
        return 1.5 * casimirs + 1

    def needs_seeds(self, selection: Selection) -> bool:
        """Single coefficients with a factor (lambda,0) or (0,lambda) have a closed sum instead."""
        (a, b, _), span = selection.coupling, selection.coupling.span
        return selection.entry is None or 0 not in (*a, *b) or span < _CLOSED_SUM_FROM

    def is_worth_keeping(self, selection: Selection) -> bool:
        if selection.entry is None:
            return True
        return self.needs_seeds(selection) and _lowering_seconds(selection) > QUICK_ENTRY

    def has_quick_floats(self, selection: Selection) -> bool:
        """A single multiplet is at the end of a long way, and plain Python is slow."""
        return selection.multiplets is None and core.in_use().COMPILED

    def size(self, selection: Selection, full: bool) -> Size:
        coupling, rhos, multiplets, entry = selection
        if multiplets is None:
            rows = costs.copy_rows(coupling) * len(rhos)
            seconds = costs.seeds(coupling) + costs.table(coupling, rows)
        elif entry is None:
            rows = len(rhos) * sum(costs.block_rows(coupling, x) for x in multiplets)
            passed = len(rhos) * sum(costs.rows_down_to(coupling, x) for x in multiplets)
            seconds = costs.seeds(coupling) + costs.table(coupling, rows + passed / 4)
        elif self.needs_seeds(selection):
            rows = len(rhos) * len(multiplets)
            seconds = costs.seeds(coupling) + len(rhos) * _lowering_seconds(selection)
        else:
            rows, least = len(multiplets), min(sum(coupling.a), sum(coupling.b))
            seconds = rows * (5e-5 + least * 4e-7 + least**2 * 8e-9)
        memory = costs.seed_bytes(coupling) if self.needs_seeds(selection) else 0
        if full:
            rows *= costs.states_per_row(coupling)
            seconds += costs.table(coupling, rows)
        return Size(rows, rows * costs.digits(coupling), seconds, memory)

    def copy_pieces(
        self, selection: Selection, source: Ingredients, wanted: Wanted = "exact"
    ) -> Iterator[Iterable[Piece]]:
        coupling, rhos, multiplets, entry = selection
        if entry is None:
            for text in source.seed_texts(coupling, rhos):
                lower = partial(core.in_use().lower, coupling, text, wanted=wanted)
                yield chain.from_iterable(map(lower, multiplets or [None]))
            return
        (a, b, c), label = coupling, blocks.cache_label
        start = label((*a, *entry[:2])) + label((*b, *entry[2:]))
        for values in self.entry_values(selection, entry, source):
            rows = zip(multiplets or (), values.texts(), strict=True)
            yield [Piece("".join(f"{start}{label((*c, *x))}{y}\n" for x, y in rows).encode())]

    def entry_values(
        self, selection: Selection, entry: Entry, source: Ingredients
    ) -> Iterator[Values]:
        """Yield for each copy the values of one entry in the selected multiplets of c."""
        coupling, multiplets = selection.coupling, selection.multiplets or ()
        if self.needs_seeds(selection):
            for seed in source.seed_texts(coupling, selection.rhos):
                yield Values(core.in_use().lower_entry(coupling, seed, multiplets, entry))
            return
        from su3cg.engine.canonical import symmetric

        sign = -1 if source.convention.is_negated(*coupling) else 1
        yield Values.of(sign * symmetric.coefficient(coupling, x, entry) for x in multiplets)


def _lowering_seconds(selection: Selection) -> float:
    """Estimate the time to lower one copy to the selected entry."""
    coupling, _, multiplets, entry = selection
    m_a, n_a, m_b, n_b = entry or (*coupling.a, *coupling.b)
    box = (m_a + 1) * (n_a + 1) * (m_b + 1) * (n_b + 1)
    each = (
        min(box, costs.rows_down_to(coupling, x)) * 1e-7 + (sum(x) + 1) * 1e-6
        for x in multiplets or ()
    )
    return 3e-5 + sum(each) * costs.slowdown(costs.digits(coupling))


CANONICAL = IsospinBasis()
