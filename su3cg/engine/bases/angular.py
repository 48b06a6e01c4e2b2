"""Elliott's basis of SO(3), in which a multiplet is (kappa, L)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import starmap
from math import prod

from su3cg.engine import costs
from su3cg.engine.bases.basis import Basis, Ingredients, Selection
from su3cg.engine.canonical.blocks import Entry
from su3cg.engine.core import Piece, Wanted
from su3cg.engine.costs import Size
from su3cg.engine.series import Coupling, MemberKey, Pair, dimension
from su3cg.engine.so3 import content


class AngularBasis(Basis):
    """The states of an irrep, sorted by their angular momentum."""

    name = cache_kind = "so3"

    def multiplets(self, irrep: Pair) -> Iterable[Pair]:
        return content.multiplets(irrep)

    def count_multiplets(self, irrep: Pair) -> int:
        return ((irrep[0] + 1) * (irrep[1] + 1) + 1) // 2

    def has(self, irrep: Pair, multiplet: Pair) -> bool:
        return 0 < multiplet[0] <= len(content.bands(irrep, multiplet[1]))

    def spin(self, key: MemberKey) -> int:
        return 2 * key[3]

    def level(self, multiplet: Pair, depth: int = 0) -> int:
        return 0

    def order(self, a: MemberKey, b: MemberKey) -> tuple[int, ...]:
        return a[3], a[2], b[3], b[2]

    def entries(self, coupling: Coupling, multiplet: Pair) -> list[Entry]:
        return content.entries(coupling, multiplet)

    def cache_label(self, key: MemberKey) -> str:
        return f"{key[2]},{key[3]},"

    def cached_multiplet(self, irrep: Pair, first: int, doubled: int) -> Pair | None:
        multiplet = first, doubled // 2
        return multiplet if doubled % 2 == 0 and self.has(irrep, multiplet) else None

    def weights(self, casimirs: float) -> float:
        return float((casimirs + 1) ** 0.5)

    def needed_brackets(self, selection: Selection) -> list[tuple[Pair, int | None]]:
        momenta = (multiplet and multiplet[1] for multiplet in _wanted(selection))
        return list(zip(selection.coupling, momenta, strict=True))

    def copy_pieces(
        self, selection: Selection, source: Ingredients, wanted: Wanted = "exact"
    ) -> Iterator[Iterable[Piece]]:
        from su3cg.engine.so3.projection import copy_rows

        coupling, chosen = selection.coupling, _wanted(selection)
        seeds = source.seeds(coupling, selection.rhos)
        brackets = list(starmap(source.brackets, self.needed_brackets(selection)))
        for seed in seeds:
            texts = copy_rows(coupling, seed, brackets, chosen)
            if all(chosen):  # A single coefficient has a row even if it is zero.
                keys = ((*irrep, *(x or ())) for irrep, x in zip(coupling, chosen, strict=True))
                labels = "".join(map(self.cache_label, keys))
                yield [Piece(b"".join(texts) or f"{labels}0\n".encode())]
            else:
                yield map(Piece, texts)

    def size(self, selection: Selection, full: bool) -> Size:
        coupling, copies = selection.coupling, len(selection.rhos)
        counts = [
            1 if multiplet else self.count_multiplets(irrep)
            for irrep, multiplet in zip(coupling, _wanted(selection), strict=True)
        ]
        # This share of all triples of multiplets obeys the triangle rule.
        least, _, most = sorted(map(sum, coupling))
        share = 1.0 if selection.entry else min(0.75, (1.2 * least + 1) / (0.9 * most + 1))
        rows = copies * prod(counts) * share
        length = costs.digits(coupling) + 2 * sum(map(_digits, coupling))
        seconds = costs.seeds(coupling) + rows * costs.long_row(length) / 2
        seconds += sum(starmap(self._heads_seconds, set(self.needed_brackets(selection))))
        seconds += 1e-3 + _seed_products(coupling, copies, counts) * 3.5e-8 * costs.slowdown(
            length / 4
        )
        if full:
            rows *= 4 * costs.states_per_row(coupling)
            seconds += rows * costs.long_row(length) / 6
        return Size(rows, rows * length, seconds, costs.seed_bytes(coupling))

    def brackets_size(self, irrep: Pair, L: int | None, states: int) -> Size:
        """Estimate the work for the brackets of so many SO(3) states."""
        length, rows = 2 * _digits(irrep) + sum(irrep), dimension(irrep) * states / 2
        components = dimension(irrep) * self._count(irrep, L)
        seconds = self._heads_seconds(irrep, L) + dimension(irrep) * 2e-5
        seconds += (rows + components / 10) * costs.long_row(length) / 4
        return Size(rows, rows * length, seconds, components / 2 * (150 + length))

    def _count(self, irrep: Pair, L: int | None) -> int:
        """Return the number of multiplets that have this L, or of all."""
        return self.count_multiplets(irrep) if L is None else len(content.bands(irrep, L))

    def _heads_seconds(self, irrep: Pair, L: int | None) -> float:
        """Estimate the time for the moments of each pair of bands, and for each Z of each head."""
        size, bands, count = sum(irrep), min(irrep) / 2 + 1, self._count(irrep, L)
        per_power = 3e-8 * bands**2 * size + 1e-7 * count * (irrep[1] / 2 + 2)
        return 6e-5 * count + per_power * size * costs.slowdown(size)


def _seed_products(coupling: Coupling, copies: int, counts: list[int]) -> float:
    """Estimate the products that carry the seeds over to so many multiplets of a, b and c.

    One Z of a factor, which Python computes, counts as ten products of the core.
    """
    from su3cg.engine.so3.crossing import crossed, is_worth_crossing

    if is_worth_crossing(coupling):
        coupling, counts = crossed(coupling), [counts[0], counts[2], counts[1]]
    levels = coupling.depth + 1
    components = sum(
        min(levels, p + 1) * min(levels, q + 1) * (q + 2) * count
        for (p, q), count in zip(coupling[:2], counts[:2], strict=True)
    )
    projections, bands = min(map(sum, coupling[:2])) + 1, min(coupling.c) / 2 + 1
    return 10 * components + copies * costs.seed_rows(coupling) * projections * bands * counts[0]


def _wanted(selection: Selection) -> list[Pair | None]:
    """Return the one multiplet that is asked for, or None for all, of a, b and c."""
    _, _, multiplets, entry = selection
    of_factors = (entry[:2], entry[2:]) if entry else (None, None)
    return [*of_factors, multiplets[0] if multiplets else None]


def _digits(irrep: Pair) -> float:
    """Estimate the length of the numbers in the brackets of an irrep."""
    return 1 + 0.3 * sum(irrep) + 0.012 * min(irrep) ** 2 * float(sum(irrep) ** 0.7)


SO3 = AngularBasis()
