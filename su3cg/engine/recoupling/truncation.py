"""`Truncation`: the recoupling symbols whose irreps all lie in a set, found and counted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import compress, product, zip_longest
from typing import Any

from su3cg.engine.recoupling.groups import SymbolGroup
from su3cg.engine.recoupling.schemes import Middles, count_factors
from su3cg.engine.series import Pair
from su3cg.memo import Memo, once


def _multiplicities(a: Any, b: Any, c: Any) -> Any:
    """Return `series.multiplicity` for irreps whose p and q may be arrays."""
    import numpy as np

    p, q = a[0] + b[0] - c[0], a[1] + b[1] - c[1]
    depth = (2 * p + q) // 3
    grade = p + q - depth
    last = np.minimum(depth, grade) + np.minimum(0, np.minimum(b[1] - grade, a[0] - depth))
    count = last + 1 - np.maximum(0, np.maximum(depth - b[0], grade - a[1]))
    return np.maximum(0, count) * (3 * depth == 2 * p + q)


class Truncation:
    """The symbols of one kind whose irreps all lie in a set."""

    def __init__(self, kind: str, irreps: Sequence[Pair]) -> None:
        self.kind, self.irreps = kind, irreps
        self._sorted = sorted(irreps)
        self.products: Memo[list[Pair]] = Memo(self._product)

    @once
    def _labels(self) -> Any:
        """The p and the q of the sorted irreps, in the shortest integers that hold every sum."""
        import numpy as np

        kind = np.int16 if max(map(max, self.irreps)) < 4000 else np.int64
        return np.array(self._sorted, dtype=kind).T.copy()

    def _product(self, factors: tuple[Pair, Pair]) -> list[Pair]:
        """Return the irreps of the set that a product holds."""
        return list(compress(self._sorted, _multiplicities(*factors, self._labels).tolist()))

    @once
    def _survey(self) -> tuple[list[list[int]], int, int]:
        """Each product as a bit for each of its irreps; the couplings; their squared copies."""
        import numpy as np

        count, labels = len(self._sorted), self._labels
        masks, couplings, squares = [[0] * count for _ in range(count)], 0, 0
        trialities = [np.flatnonzero((labels[0] - labels[1]) % 3 == x) for x in range(3)]
        for i, a in enumerate(self._sorted):
            for x, of_b in enumerate(trialities):  # Two thirds of all triples have no copy.
                of_b, of_c = of_b[of_b >= i], trialities[(a[0] - a[1] + x) % 3]
                copies = _multiplicities(a, labels[:, of_b, None], labels[:, of_c])
                orders = 2 - (of_b == i)
                couplings += int(np.count_nonzero(copies, axis=1) @ orders)
                squares += int(np.square(copies, dtype=np.int64).sum(axis=1) @ orders)
                bits = np.zeros((len(of_b), count), dtype=bool)
                bits[:, of_c] = copies > 0
                rows = np.packbits(bits, axis=1, bitorder="little")
                for k, row in zip(of_b.tolist(), rows, strict=True):
                    masks[i][k] = masks[k][i] = int.from_bytes(row.tobytes(), "little")
        return masks, couplings, squares

    def count_exchanges(self) -> tuple[int, int]:
        """Return the number of exchange matrices, and that of their elements."""
        return self._survey[1:]

    def first_factors(self) -> list[tuple[Pair, Pair]]:
        """Return each a and b that some symbol begins with, in the order of the set."""
        masks, place = self._survey[0], {x: i for i, x in enumerate(self._sorted)}
        places = [place[irrep] for irrep in self.irreps]
        pairs = [(a, b) for a in places for b in places if masks[a][b]]
        if self.kind != "exchange" and (0, 0) not in place:  # Singlets complete any symbol.
            pairs = [pair for pair in pairs if self._has_symbols(*pair)]
        return [(self._sorted[a], self._sorted[b]) for a, b in pairs]

    def _has_symbols(self, a: int, b: int) -> bool:
        """Return whether both schemes reach some total, for irreps given by their places."""
        masks = self._survey[0]

        def totals(x: int, y: int, last: int) -> Iterator[int]:
            return (masks[i][k] for i in _bits(masks[x][y]) for k in _bits(last))

        for c, *d in product(range(len(masks)), repeat=count_factors(self.kind) - 2):
            if d:
                left, right = totals(a, b, masks[c][d[0]]), totals(a, c, masks[b][d[0]])
            else:
                left = totals(a, b, 1 << c)
                right = totals(b, c, 1 << a) if self.kind == "u" else totals(a, c, 1 << b)
            ours = theirs = 0
            for x, y in zip_longest(left, right, fillvalue=0):
                if (ours := ours | x) & (theirs := theirs | y):
                    return True
        return False

    def count_symbols(self, firsts: Sequence[tuple[Pair, Pair]]) -> tuple[int, int]:
        """Count the U or Z symbols that begin with these factors, and their values."""
        import numpy as np

        labels, place = self._labels, {x: i for i, x in enumerate(self._sorted)}
        copies = np.stack([_multiplicities(a, labels[..., None], labels) for a in self._sorted])

        def count(n: Any) -> int:
            found = 0
            for a, b in ((place[a], place[b]) for a, b in firsts):
                left = np.tensordot(n[a, b], n, 1)
                right = n[b] @ n[a] if self.kind == "u" else n[a] @ n[b]
                found += int((left.astype(object) * right).sum())
            return found

        return count((copies > 0).astype(np.int64)), count(copies.astype(np.int64))

    def groups(self, factors: tuple[Pair, ...]) -> list[SymbolGroup]:
        """Return a group for each total that both schemes reach from these factors."""
        lefts, rights = self._ways(factors, 0), self._ways(factors, 1)
        totals = sorted(lefts.keys() & rights.keys())
        return [SymbolGroup(self.kind, factors, x, lefts[x], rights[x]) for x in totals]

    def _ways(self, factors: tuple[Pair, ...], side: int) -> dict[Pair, list[Middles]]:
        """Return the ways of one scheme to each total."""
        a, b, c, *last = factors
        if side:  # A product holds the same irreps in either order, so a(bc) is like (bc)a.
            a, b, c = (b, c, a) if self.kind == "u" else (a, c, b)
        found: dict[Pair, list[Middles]] = {}
        for first in self.products[a, b]:
            for second in self.products[c, last[0]] if last else [c]:
                way = (first, second) if last else (first,)
                for total in self.products[first, second]:
                    found.setdefault(total, []).append(way)
        return found


def _bits(mask: int) -> Iterator[int]:
    """Yield the places of the bits that are set."""
    while mask:
        yield (place := mask.bit_length() - 1)
        mask ^= 1 << place
