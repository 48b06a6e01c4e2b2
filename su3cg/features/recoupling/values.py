"""The values of recoupling symbols, from the cache or else from the core, with their labels."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, chain, count, product, repeat, starmap
from math import prod
from operator import mul
from typing import Any, NamedTuple

from su3cg.cache.entries import Key, pairs_text
from su3cg.cache.source import Source
from su3cg.caching import is_quick_recoupling, memoised, results, stores_seeds_for_recoupling
from su3cg.engine import core
from su3cg.engine.conventions import Convention
from su3cg.engine.recoupling.groups import SymbolGroup
from su3cg.engine.recoupling.schemes import Middles, Request, Triple, Way, is_identity
from su3cg.engine.rows import Columns, Labels, Values, integers
from su3cg.engine.series import Coupling, multiplicity
from su3cg.features.recoupling.labels import LineKey
from su3cg.memo import once

Rows = list[list[str]]
"""One symbol has the text of a value for each choice of copies."""

_VALUE = r"(?:0|-?1|-?sqrt\([1-9]\d*/[1-9]\d*\))"
_ROWS = f"{_VALUE}(?:[ \n]{_VALUE})*\n?"


def stores_in_batch(kind: str, span: int) -> bool:
    """Return whether a batch stores a symbol whose factors have this sum of p + q."""
    return not (is_quick_recoupling(kind, span) and core.in_use().COMPILED)


def is_worth_keeping(group: SymbolGroup, in_batch: bool) -> bool:
    """Return whether the symbols of a group go through the cache."""
    kind, factors = group[:2]
    if in_batch and not stores_in_batch(kind, sum(map(sum, factors))):
        return False
    return not is_identity(kind, factors)


def _seeds_of(couplings: Iterable[Triple], source: Source) -> dict[Triple, list[bytes]]:
    """Return the seeds of these couplings. Those that are not kept are computed all at once."""
    convention = source.convention
    found: dict[Triple, Any] = {x: results.get((x, convention)) for x in couplings}
    new = [Coupling(*x) for x, texts in found.items() if texts is None]
    if small := [x for x in new if not stores_seeds_for_recoupling(x.a, x.b)]:
        found.update(zip(small, convention.many_seed_texts(small), strict=True))
    for coupling in new:
        texts = found[coupling] = found[coupling] or source.seed_texts(coupling, coupling.rhos)
        results.keep((coupling, convention), texts, 500 + sum(map(len, texts)) + 50 * len(texts))
    return found


def _ingredients(
    requests: Sequence[Request], source: Source, copies: Mapping[Triple, int] | None = None
) -> tuple[dict[Triple, list[bytes]], Sequence[Request], list[Triple]]:
    """Return the seeds, the requests and the negated couplings, as the core takes them."""
    if copies is None:
        ways = chain.from_iterable(chain.from_iterable(requests))
        copies = {x: multiplicity(*x) for x in dict.fromkeys(chain.from_iterable(ways))}
    with_seeds, negated, convention = [], [], source.convention
    for coupling, number in copies.items():
        a, b, c = coupling
        if number > 1 or stores_seeds_for_recoupling(a, b):
            with_seeds.append(coupling)
        elif convention.is_negated(a, b, c):  # The core makes the seed of an only copy itself.
            negated.append(coupling)
    return _seeds_of(with_seeds, source) if with_seeds else {}, requests, negated


def requested_values(
    kind: str,
    requests: Sequence[Request],
    source: Source,
    copies: Mapping[Triple, int] | None = None,
) -> list[bytes]:
    """Return the values of each request for symbols of one kind, row by row.

    `copies` has the multiplicity of each of their couplings, if the caller knows those already.
    """
    return core.in_use().recouple(kind, *_ingredients(requests, source, copies)) if requests else []


def values_of_one(kind: str, request: Request, source: Source, wanted: core.Wanted) -> Values:
    """Return the values of one request, or if that is enough only their floats."""
    route, given = core.in_use(), _ingredients([request], source)
    if wanted == "float":
        return Values.from_core(route.recouple_floats(kind, *given))
    return Values(route.recouple(kind, *given)[0])


def cache_keys(group: SymbolGroup, convention: Convention) -> list[Key]:
    """Return the key of each symbol of a group: for each way of the rows, each of the columns."""
    kind, factors, total, lefts, rights = group
    irreps = ((*factors, *left, *right, total) for left in lefts for right in rights)
    return [Key(kind, convention.name, pairs_text(x), 0, "") for x in irreps]


def parse_rows(text: bytes, height: int, width: int) -> Rows:
    """Return the rows of a symbol in the cache. Raise ValueError on any other text."""
    if not re.fullmatch(_ROWS, lines := text.decode()):
        raise ValueError("a value is not 0, 1, -1 or [-]sqrt(n/d)")
    rows = [line.split(" ") for line in lines.splitlines()]
    if list(map(len, rows)) != [width] * height:
        raise ValueError("it has the wrong shape")
    return rows


@memoised
def line_keys(middles: Middles, *multiplicities: int) -> list[LineKey]:
    """Return the label of each row, or each column, that one way of a scheme has."""
    copies = product(*[range(1, number + 1) for number in multiplicities])
    labels = tuple(chain(*middles))
    return [labels + rhos for rhos in copies]


def matrix_labels(
    outsides: list[Any], rows: Sequence[list[LineKey]], columns: Sequence[list[LineKey]]
) -> tuple[Labels, ...]:
    """Return the three labels of all values of some matrices, which each come row by row.

    Each matrix has its factors with the total, the labels of its rows, and those of its columns.
    """
    heights, widths = list(map(len, rows)), list(map(len, columns))
    starts = list(accumulate(widths, initial=0))
    width_of_row = list(chain.from_iterable(map(repeat, widths, heights)))
    columns_of_row = chain.from_iterable(map(repeat, map(range, starts, starts[1:]), heights))
    outside = map(repeat, count(), map(mul, heights, widths))
    down = map(repeat, count(), width_of_row)
    codes = (integers(list(chain.from_iterable(x))) for x in (outside, down, columns_of_row))
    keys = outsides, list(chain.from_iterable(rows)), list(chain.from_iterable(columns))
    return tuple(map(Labels, keys, codes))


class _Missing(NamedTuple):
    """The cache lacks this symbol. The request with this number fills its rows."""

    request: int
    key: Key
    width: int
    rows: Rows


_GroupWays = tuple[SymbolGroup, Sequence[Way], Sequence[Way]]
"""A group with the ways of its rows and of its columns."""


class SymbolColumns(Columns):
    """The rows of some groups. Their labels are made at the first use, since an array needs none.

    A row has three labels: the factors with the total, its row in a symbol, and its column.
    """

    def __init__(self, matrices: Sequence[_GroupWays], values: Values) -> None:
        self._matrices, self.values = matrices, values

    @once
    def labels(self) -> tuple[Labels, ...]:
        def lines(middles: Sequence[Middles], ways: Sequence[Way]) -> list[LineKey]:
            both = zip(middles, ways, strict=True)
            return [key for x, way in both for key in line_keys(x, *starmap(multiplicity, way))]

        return matrix_labels(
            [(*group.factors, group.total) for group, _, _ in self._matrices],
            [lines(group.lefts, lefts) for group, lefts, _ in self._matrices],
            [lines(group.rights, rights) for group, _, rights in self._matrices],
        )


class SymbolRows:
    """The rows of some groups. All that the cache lacks is computed in one call, at the end."""

    def __init__(self, kind: str, source: Source) -> None:
        self._kind, self._source, self.count = kind, source, 0
        self._matrices: list[_GroupWays] = []
        self._requests: list[Request] = []
        self._missing: list[_Missing] = []
        self._parts: list[bytes | int | list[Rows]] = []
        """A part is known values, the number of a request, or kept symbols side by side."""

    def add(self, group: SymbolGroup, is_kept: bool) -> None:
        """Append the symbols of a group. If it `is_kept`, they go through the cache."""
        lefts, rights = group.ways(0), group.ways(1)
        self._matrices.append((group, lefts, rights))
        self.count += len(lefts) * len(rights)
        if is_kept:
            cached = iter(cache_keys(group, self._source.convention))
            self._parts += ([self._kept(next(cached), left, x) for x in rights] for left in lefts)
        elif is_identity(group.kind, group.factors):
            width = sum([prod(starmap(multiplicity, way)) for way in rights])
            self._parts.append((b"1\n" + b"0\n" * width) * (width - 1) + b"1\n")
        else:
            self._parts.append(len(self._requests))
            self._requests.append((lefts, rights))

    def _kept(self, key: Key, left: Way, right: Way) -> Rows:
        """Return the rows of a symbol from the cache, or a list that `columns` fills."""
        store = self._source.store
        height, width = (prod(starmap(multiplicity, way)) for way in (left, right))
        if (text := store.get(key)) is not None:
            try:
                return parse_rows(text, height, width)
            except ValueError:
                store.reject(key)
        self._missing.append(_Missing(len(self._requests), key, width, []))
        self._requests.append(([left], [right]))
        return self._missing[-1].rows

    def columns(self) -> Columns:
        """Compute the values that are not known, and return all the rows."""
        computed = requested_values(self._kind, self._requests, self._source)
        store = self._source.store
        for request, key, width, rows in self._missing:
            values = computed[request].decode().split()
            rows += [values[start : start + width] for start in range(0, len(values), width)]
            if store.largest:
                store.put(key, "".join([" ".join(row) + "\n" for row in rows]).encode())
        texts = [
            computed[x] if isinstance(x, int) else x if isinstance(x, bytes) else _side_by_side(x)
            for x in self._parts
        ]
        return SymbolColumns(self._matrices, Values(b"".join(texts)))


def _side_by_side(symbols: list[Rows]) -> bytes:
    rows = zip(*symbols, strict=True)
    return "".join([value + "\n" for row in rows for part in row for value in part]).encode()
