"""Elliott's basis, of SO(3). A multiplet is (kappa, L)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import starmap
from math import prod

from su3cg.engine import costs
from su3cg.engine.bases.basis import Basis, Ingredients, Selection
from su3cg.engine.canonical.blocks import Entry
from su3cg.engine.costs import Size
from su3cg.engine.series import Coupling, Member, Pair, dimension
from su3cg.engine.so3 import content


class AngularBasis(Basis):
    name = cache_kind = "so3"

    def multiplets(self, irrep: Pair) -> Iterable[Pair]:
        return content.multiplets(irrep)

    def count_multiplets(self, irrep: Pair) -> int:
        return ((irrep[0] + 1) * (irrep[1] + 1) + 1) // 2

    def has(self, irrep: Pair, multiplet: Pair) -> bool:
        return 0 < multiplet[0] <= len(content.bands(irrep, multiplet[1]))

    def spin(self, key: Member) -> int:
        return 2 * key[3]

    def level(self, multiplet: Pair, depth: int = 0) -> int:
        return 0

    def order(self, a: Member, b: Member) -> tuple[int, ...]:
        return a[3], a[2], b[3], b[2]

    def entries(self, coupling: Coupling, multiplet: Pair) -> list[Entry]:
        return content.entries(coupling, multiplet)

    def cache_label(self, key: Member) -> str:
        return f"{key[2]},{key[3]},"

    def cached_multiplet(self, irrep: Pair, first: int, doubled: int) -> Pair | None:
        multiplet = first, doubled // 2
        return multiplet if doubled % 2 == 0 and self.has(irrep, multiplet) else None

    def weights(self, casimirs: float) -> float:
        return float((casimirs + 1) ** 0.5)

    def needed_brackets(self, selection: Selection) -> list[tuple[Pair, int | None]]:
        momenta = (multiplet and multiplet[1] for multiplet in _wanted(selection))
        return list(zip(selection.coupling, momenta, strict=True))

    def copy_texts(self, selection: Selection, source: Ingredients) -> Iterator[Iterable[bytes]]:
        from su3cg.engine.so3.projection import copy_rows

        coupling, wanted = selection.coupling, _wanted(selection)
        seeds = source.seeds(coupling, selection.rhos)
        brackets = list(starmap(source.brackets, self.needed_brackets(selection)))
        for seed in seeds:
            texts = copy_rows(coupling, seed, brackets, wanted)
            if all(wanted):  # A single coefficient has a row even if it is zero.
                labels = "".join(self.cache_label((0, 0, *x)) for x in wanted if x)
                yield [b"".join(texts) or f"{labels}0\n".encode()]
            else:
                yield texts

    def size(self, selection: Selection, full: bool) -> Size:
        coupling, copies, needed = (
            selection.coupling,
            len(selection.rhos),
            self.needed_brackets(selection),
        )
        counts, momenta = list(starmap(self._count, needed)), [L for _, L in needed]
        least, _, most = sorted(map(sum, coupling))
        coupled = 1.0 if selection.entry else min(0.75, (1.2 * least + 1) / (0.9 * most + 1))
        made = copies * prod(counts) * coupled
        length = costs.digits(coupling) + 2 * sum(map(_digits, coupling))
        reach = min(map(sum, coupling[:2])) + 1
        projected = copies * counts[0] * counts[1] * reach * min(coupling.depth + 1, reach) / 2
        projected *= coupling.c[1] / 2 + 1 if momenta[2] is None else counts[2]
        terms = projected * ((least + 1) / reach) ** 0.25 + made * (least + min(coupling.c))
        levels = sum(
            min(coupling.depth + 1, p + 1) * min(coupling.depth + 1, q + 1) * (q + 2) * n
            for (p, q), n in zip(coupling[:2], counts, strict=False)
        )
        seconds = costs.seeds(coupling) + sum(starmap(self._heads_seconds, set(needed))) + 2e-3
        seconds += made * costs.long_row(length) + (terms + levels) * 2e-7 * costs.slowdown(
            length / 4
        )
        triples = prod(min(n, sum(x) + 1) for x, n in zip(coupling, counts, strict=True)) * coupled
        with_su2 = (
            triples * (least + 1)
            + costs.seed_rows(coupling) * (coupling.c[1] + 2) * (least + 2) / 3
        )
        seconds += with_su2 * 2e-6 * costs.slowdown(3 * least)
        rows = copies if selection.entry else made / counts[2] if selection.multiplets else made
        if full:
            rows *= 4 * costs.states_per_row(coupling)
            seconds += rows * costs.long_row(length) / 3
        return Size(rows, rows * length, seconds)

    def brackets_size(self, irrep: Pair, L: int | None, states: int) -> tuple[Size, float]:
        """Estimate the work and the bytes of memory for the brackets of so many SO(3) states."""
        length, rows = 2 * _digits(irrep) + sum(irrep), dimension(irrep) * states / 2
        held = dimension(irrep) * self._count(irrep, L)
        seconds = self._heads_seconds(irrep, L) + dimension(irrep) * 1e-4
        seconds += (rows + held / 5) * costs.long_row(length)
        return Size(rows, rows * length, seconds), (rows + held / 2) * (150 + length)

    def _count(self, irrep: Pair, L: int | None) -> int:
        return self.count_multiplets(irrep) if L is None else len(content.bands(irrep, L))

    def _heads_seconds(self, irrep: Pair, L: int | None) -> float:
        size, bands = sum(irrep), min(irrep) / 2 + 1
        moments = bands * (irrep[1] / 2 + 1) * size**2 * 1e-7 * costs.slowdown(size)
        steps = self._count(irrep, L) * bands * (size + bands)
        return moments + steps * 1.5e-7 * costs.slowdown(_digits(irrep))


def _wanted(selection: Selection) -> list[Pair | None]:
    """Return the one multiplet that is asked for, or None for all, of a, b and c."""
    _, _, multiplets, entry = selection
    of_factors = (entry[:2], entry[2:]) if entry else (None, None)
    return [*of_factors, multiplets[0] if multiplets else None]


def _digits(irrep: Pair) -> float:
    """Estimate the length of the numbers in the brackets of an irrep."""
    return 1 + 0.3 * sum(irrep) + 0.012 * min(irrep) ** 2 * float(sum(irrep) ** 0.7)


SO3 = AngularBasis()
