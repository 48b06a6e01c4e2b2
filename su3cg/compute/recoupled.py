"""Recoupling coefficients, cached or computed; and the nine-irrep ones, made of the others."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import product

from su3cg.cache.entries import Key, Store, pairs_text
from su3cg.compute.source import seeds_of
from su3cg.digits import root_text
from su3cg.engine import recoupling
from su3cg.engine.blocks import Block
from su3cg.engine.recoupling import Rows, Triple, schemes
from su3cg.engine.series import Coupling, Pair, series
from su3cg.exact import ZERO, Exact, exact_parts
from su3cg.plan import cost
from su3cg.plan.requests import Request, copies_of

KINDS = {"u": 6, "z": 6, "nine": 9}
"""How many irreps each kind has, in the order of its command."""


def couplings_of(
    kind: str, irreps: Sequence[Pair]
) -> tuple[Sequence[Coupling], Sequence[Coupling]]:
    """The couplings whose copies number the rows, and those that number the columns."""
    if kind == "nine":
        a, b, c, d, ab, cd, ac, bd, total = irreps
        return (
            [Coupling(a, b, ab), Coupling(c, d, cd), Coupling(ab, cd, total)],
            [Coupling(a, c, ac), Coupling(b, d, bd), Coupling(ac, bd, total)],
        )
    a, b, c, ab, other, total = irreps
    return schemes("ab", (a, b, c), ab, total), schemes(kind, (a, b, c), other, total)


def copy_numbers(couplings: Sequence[Coupling]) -> list[tuple[int, ...]]:
    return list(product(*(copies_of(coupling, None) for coupling in couplings)))


def candidates(kind: str, factors: Triple, total: Pair) -> tuple[Pair, Pair]:
    """An intermediate irrep lies in the inner product, and in total times the conjugate of the
    last factor. This is whichever of the two has fewer irreps.
    """
    inner, outer = schemes(kind, factors, total, total)
    last = outer.a if kind == "u" else outer.b
    return min((inner.a, inner.b), (total, last[::-1]), key=lambda pair: cost.couplings(*pair))


def intermediates(kind: str, factors: Triple, total: Pair) -> list[Pair]:
    """Every irrep through which the scheme reaches the total."""
    found = (coupling.c for coupling in series(*candidates(kind, factors, total)))
    return [x for x in found if all(step.multiplicity for step in schemes(kind, factors, x, total))]


def seconds(
    kind: str, factors: Triple, total: Pair, lefts: Sequence[Pair], rights: Sequence[Pair]
) -> float:
    """A rough time for `Recoupler.three`, from the middle irrep of each list."""
    sizes, copies, spent = [], [], 0.0
    for side, middles in ("ab", lefts), (kind, rights):
        inner, outer = schemes(side, factors, middles[len(middles) // 2], total)
        sizes.append(cost.seed_rows(outer) * cost.block_rows(inner))
        copies.append(inner.multiplicity * outer.multiplicity * len(middles))
        spent += len(middles) * (cost.seeds(inner) + cost.seeds(outer))
    spins = min(map(sum, factors)) / 2 + 1
    steps = (
        sizes[0] * copies[0]
        + sizes[1] * spins * (copies[1] + 10 * len(rights))
        + min(sizes) * copies[0] * copies[1] / 4
    )
    return spent + cost.table(inner, steps / 4)


def parse_rows(text: str, height: int, width: int) -> Rows:
    """The inverse of what `Recoupler` stores. Raises ValueError on anything else."""
    rows = [[Exact(word) for word in line.split(" ")] for line in text.splitlines()]
    if len(rows) != height or any(len(row) != width for row in rows):
        raise ValueError("it has the wrong shape")
    return rows


class Recoupler:
    """One convention and one store."""

    def __init__(self, convention: str, store: Store) -> None:
        self._convention, self._store = convention, store
        self.seeds = cache(self._seeds)

    def _seeds(self, coupling: Coupling) -> Sequence[Block]:
        rhos = copies_of(coupling, None)
        return seeds_of(Request(coupling, self._convention, rhos), rhos, self._store)

    def _key(self, kind: str, irreps: Sequence[Pair]) -> Key:
        return Key(kind, self._convention, pairs_text(irreps), 0, "")

    def _get(self, kind: str, irreps: Sequence[Pair]) -> Rows | None:
        text = self._store.get(self._key(kind, irreps))
        if text is not None:
            height, width = (len(copy_numbers(side)) for side in couplings_of(kind, irreps))
            try:
                return parse_rows(text, height, width)
            except ValueError:
                self._store.reject(self._key(kind, irreps))
        return None

    def _put(self, kind: str, irreps: Sequence[Pair], rows: Rows) -> None:
        if self._store.largest:
            text = "".join(" ".join(root_text(*exact_parts(x)) for x in row) + "\n" for row in rows)
            self._store.put(self._key(kind, irreps), text)

    def three(
        self, kind: str, factors: Triple, total: Pair, lefts: Sequence[Pair], rights: Sequence[Pair]
    ) -> dict[tuple[Pair, Pair], Rows]:
        """U or Z for each pair of intermediate irreps."""
        held = {pair: self._get(kind, (*factors, *pair, total)) for pair in product(lefts, rights)}
        found = {pair: rows for pair, rows in held.items() if rows is not None}
        if missing := held.keys() - found.keys():
            lefts, rights = (sorted(set(side)) for side in zip(*missing, strict=True))
            for ab, other, rows in recoupling.three(
                kind, factors, total, lefts, rights, self.seeds
            ):
                found[ab, other] = rows
                self._put(kind, (*factors, ab, other, total), rows)
        return found

    def block(self, kind: str, irreps: Sequence[Pair]) -> Rows:
        """The coefficients of any kind for given irreps."""
        if kind != "nine":
            a, b, c, ab, other, total = irreps
            return self.three(kind, (a, b, c), total, [ab], [other])[ab, other]
        rows = self._get(kind, irreps)
        if rows is None:
            rows = self._nine(irreps)
            self._put(kind, irreps, rows)
        return rows

    def _nine(self, irreps: Sequence[Pair]) -> Rows:
        """(ab)(cd) → ((ab)c)d → ((ac)b)d → (ac)(bd): a sum of U Z U over the irrep abc."""
        a, b, c, d, ab, cd, ac, bd, total = irreps
        ours, theirs = map(copy_numbers, couplings_of("nine", irreps))
        rows = [[ZERO] * len(theirs) for _ in ours]
        middles = nine_intermediates(irreps)
        first = self.three("u", (ab, c, d), total, middles, [cd])
        last = self.three("u", (ac, b, d), total, middles, [bd])
        for abc in middles:
            # Each factor by its four copy numbers.
            u, z, v = (
                _by_copies(kind, labels, block)
                for kind, labels, block in (
                    ("u", (ab, c, d, abc, cd, total), first[abc, cd]),
                    ("z", (a, b, c, ab, ac, abc), self.block("z", (a, b, c, ab, ac, abc))),
                    ("u", (ac, b, d, abc, bd, total), last[abc, bd]),
                )
            )
            inner = copy_numbers(
                [Coupling(ab, c, abc), Coupling(ac, b, abc), Coupling(abc, d, total)]
            )
            for (i, (r_ab, *rest)), (k, (r_ac, *others)) in product(
                enumerate(ours), enumerate(theirs)
            ):
                for x, y, top in inner:
                    rows[i][k] += u[(x, top, *rest)] * z[r_ab, x, r_ac, y] * v[(y, top, *others)]
        return rows


def nine_intermediates(irreps: Sequence[Pair]) -> list[Pair]:
    _, b, c, d, ab, _, ac, _, total = irreps
    return [
        abc for abc in intermediates("ab", (ab, c, d), total) if Coupling(ac, b, abc).multiplicity
    ]


def _by_copies(kind: str, irreps: Sequence[Pair], rows: Rows) -> dict[tuple[int, ...], Exact]:
    ours, theirs = map(copy_numbers, couplings_of(kind, irreps))
    return {x + y: rows[i][k] for i, x in enumerate(ours) for k, y in enumerate(theirs)}
