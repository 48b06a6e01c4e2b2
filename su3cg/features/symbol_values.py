"""The values of groups of recoupling symbols, from the cache or else from the engine."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import accumulate, chain
from math import gcd
from typing import Any

from su3cg.cache.entries import Key, pairs_text
from su3cg.cache.source import Source
from su3cg.digits import root_text
from su3cg.engine.columns import Columns, Labels
from su3cg.engine.recoupling import three
from su3cg.engine.recoupling.copy_basis import CopyBasis, stretched_seed
from su3cg.engine.recoupling.nine import Nine
from su3cg.engine.recoupling.schemes import Middles, Triple, pickers
from su3cg.engine.series import Coupling
from su3cg.engine.values import Values, integers
from su3cg.features.symbol_costs import (
    are_seeds_worth_keeping,
)
from su3cg.features.symbol_labels import LineKey, SymbolGroup
from su3cg.memo import Memo

Rows = list[list[str]]
"""One symbol has the text of a value for each choice of copies."""

_Ways = tuple[Middles, Middles]
_Lines = dict[Middles, list[LineKey]]

_WORTH_A_CALL_TO_THE_CORE = 16
"""Fewer values than these are sooner brought to lowest terms in Python."""
_VALUE = r"(?:0|-?1|-?sqrt\([1-9]\d*/[1-9]\d*\))"
_ROWS = re.compile(f"{_VALUE}(?:[ \n]{_VALUE})*\n?")

shared: Memo[CopyBasis] = Memo(limit=200_000)
"""This has the copies that recent symbols have used, weighed by the entries of their seeds."""


class RowsOfGroups:
    """This collects the values of some groups, and for each value the number of its three keys."""

    def __init__(self) -> None:
        self.values: list[str] = []
        self._keys: tuple[list[Any], ...] = [], [], []
        self._codes: tuple[list[int], ...] = [], [], []

    def add(self, group: SymbolGroup, source: Source, is_kept: bool) -> None:
        """Append the values of a group, with their keys. If it `is_kept`, use the cache."""
        rows, columns = group.lines(0), group.lines(1)
        (outsides, row_keys, column_keys), (outside, down, across) = self._keys, self._codes
        top, start, first = len(row_keys), len(column_keys), len(down)
        row_keys += chain(*rows.values())
        column_keys += chain(*columns.values())
        blocks = [(range(top, len(row_keys)), range(start, len(column_keys)))]
        if group.listed:
            of_left, of_right = _places(rows, top), _places(columns, start)
            blocks = [(of_left[left], of_right[right]) for left, right in group.listed]
        for some_rows, some_columns in blocks:
            for row in some_rows:
                down += [row] * len(some_columns)
                across += some_columns
        outside += [len(outsides)] * (len(down) - first)
        outsides.append((*group.factors, group.total))

        if is_kept:
            self.values += _kept_values(group, rows, columns, source)
            return
        matrix, width = _u_or_z(group, rows, columns, source), len(column_keys) - start
        if group.listed:
            places = zip(down[first:], across[first:], strict=True)
            matrix = [matrix[(row - top) * width + column - start] for row, column in places]
        self.values += matrix

    def columns(self) -> Columns:
        labels = tuple(map(Labels, self._keys, map(integers, self._codes)))
        return Columns(labels, Values("\n".join([*self.values, ""]).encode(), len(self.values)))


def _places(lines: _Lines, start: int = 0) -> dict[Middles, range]:
    """Return the numbers of the rows or columns of each way."""
    ends = list(accumulate(map(len, lines.values()), initial=start))
    return dict(zip(lines, map(range, ends, ends[1:]), strict=True))


def cache_key(group: SymbolGroup, ways: _Ways, source: Source) -> Key:
    """Return the key of one symbol of a group."""
    irreps = pairs_text((*group.factors, *ways[0], *ways[1], group.total))
    return Key(group.kind, source.convention.name, irreps, 0, "")


def _kept_values(group: SymbolGroup, rows: _Lines, columns: _Lines, source: Source) -> list[str]:
    """Return the text of each value of a group that the cache keeps, in the order of the output."""
    found = _through_cache(group, rows, columns, source)
    if group.listed or len(columns) == 1:
        return [value for ways in group.pairs() for row in found[ways] for value in row]
    strips = (zip(*[found[left, right] for right in columns], strict=True) for left in rows)
    return [value for strip in strips for row in strip for part in row for value in part]


def _through_cache(
    group: SymbolGroup, rows: _Lines, columns: _Lines, source: Source
) -> dict[_Ways, Rows]:
    """Return each symbol of a group from the cache, or else compute it and put it there."""
    found, missing, store = {}, {}, source.store
    for ways in group.pairs():
        if (text := store.get(key := cache_key(group, ways, source))) is not None:
            try:
                found[ways] = parse_rows(text, len(rows[ways[0]]), len(columns[ways[1]]))
                continue
            except ValueError:
                store.reject(key)
        missing[ways] = key
    if missing:
        found.update(_computed(group, list(missing), rows, columns, source))
    for ways, key in missing.items() if store.largest else ():
        store.put(key, "".join([" ".join(row) + "\n" for row in found[ways]]).encode())
    return found


def _computed(
    group: SymbolGroup, pairs: Sequence[_Ways], rows: _Lines, columns: _Lines, source: Source
) -> dict[_Ways, Rows]:
    """Compute the symbols for these pairs of ways."""
    if group.kind == "nine":
        nine, found = Nine(lambda *irreps: copy_basis(source, irreps)), {}
        for left, right in pairs:
            roots = nine.roots((*group.factors, *left, *right, group.total))
            found[left, right] = _cut(texts_of(roots), len(columns[right]))
        return found
    rows = {left: rows[left] for left, _ in pairs}
    columns = {right: columns[right] for _, right in pairs}
    matrix = _cut(_u_or_z(group, rows, columns, source), sum(map(len, columns.values())))
    if len(pairs) == 1:
        return {pairs[0]: matrix}
    down, across = _places(rows), _places(columns)
    return {
        (left, right): [matrix[i][across[right].start : across[right].stop] for i in down[left]]
        for left, right in pairs
    }


def _cut(values: list[str], width: int) -> Rows:
    return [values[start : start + width] for start in range(0, len(values), width)]


def _u_or_z(group: SymbolGroup, lefts: _Lines, rights: _Lines, source: Source) -> list[str]:
    """Compute the matrix for these ways, one row after the other."""
    kind, factors, total = group.kind, group.factors, group.total
    if three.is_identity(kind, factors):
        [copies] = lefts.values()
        return ["1" if row == column else "0" for row in copies for column in copies]
    sides: list[list[three.Way]] = [[], []]
    for side, ways in (0, lefts), (1, rights):
        inner, outer = pickers(kind, side)
        for way in ways:
            irreps = (*factors, *way, *way, total)
            sides[side].append(
                (copy_basis(source, inner(irreps)), copy_basis(source, outer(irreps)))
            )
    return texts_of(three.roots(kind, *sides))


def texts_of(roots: list[three.Root]) -> list[str]:
    """Return the text of each value, in lowest terms."""
    if len(roots) >= _WORTH_A_CALL_TO_THE_CORE:
        return Values.from_roots(roots).texts()
    texts = []
    for x, top, bottom in roots:
        common = gcd(top := top * x * x, bottom)
        texts.append(root_text(x, top // common, bottom // common))
    return texts


def copy_basis(source: Source, irreps: Triple) -> CopyBasis:
    """Return the copies of a coupling, with what earlier symbols have made of them."""
    if (found := shared.get(key := (irreps, source.convention))) is not None:
        return found
    coupling = Coupling(*irreps)
    if not (coupling.depth or coupling.grade):
        texts = [stretched_seed(coupling)]
    elif are_seeds_worth_keeping(coupling.a, coupling.b):
        texts = source.seed_texts(coupling, coupling.rhos)
    else:
        texts = source.convention.seed_texts(coupling)
    return shared.keep(key, CopyBasis(coupling, texts), b"".join(texts).count(b"\n") + 10)


def parse_rows(text: bytes, height: int, width: int) -> Rows:
    """Return the rows of a symbol in the cache. Raise ValueError on any other text."""
    if not _ROWS.fullmatch(lines := text.decode()):
        raise ValueError("a value is not 0, 1, -1 or [-]sqrt(n/d)")
    rows = [line.split(" ") for line in lines.splitlines()]
    if list(map(len, rows)) != [width] * height:
        raise ValueError("it has the wrong shape")
    return rows
