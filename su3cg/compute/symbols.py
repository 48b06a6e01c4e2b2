"""Recoupling symbols, from the cache or the engine."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate, chain, groupby

from su3cg.cache.entries import Key, Store
from su3cg.compute.source import seeds_of
from su3cg.engine.columns import Columns, Labels
from su3cg.engine.recoupling import three
from su3cg.engine.recoupling.nine import Nine
from su3cg.engine.recoupling.schemes import Middles
from su3cg.engine.series import Coupling
from su3cg.engine.values import Values, integers
from su3cg.plan.requests import Request, copies_of
from su3cg.plan.symbols import Symbols

Rows = list[list[str]]
"""One symbol: the text of its value for each choice of copies."""

_Lines = Sequence[dict[Middles, list[tuple[int, ...]]]]

_ROWS_AT_ONCE = 1 << 14
_VALUE = r"(?:0|-?1|-?sqrt\([1-9]\d*/[1-9]\d*\))"
_ROW = re.compile(f"{_VALUE}(?: {_VALUE})*")
_MOST_ENTRIES = 200_000


class _Shared(dict[tuple[Coupling, str], list[three.Copy]]):
    """The copies that recent symbols have used, and how many entries their seeds have."""

    entries = 0

    def of(self, convention: str, store: Store, coupling: Coupling) -> Sequence[three.Copy]:
        if (found := self.get((coupling, convention))) is None:
            if self.entries > _MOST_ENTRIES:
                self.clear()
            rhos = copies_of(coupling, None)
            seeds = seeds_of(Request(coupling, convention, rhos), rhos, store)
            found = self[coupling, convention] = [three.Copy(coupling, seed) for seed in seeds]
            self.entries += sum(len(seed.x) + 10 for seed in seeds)
        return found

    def clear(self) -> None:
        super().clear()
        self.entries = 0


shared = _Shared()


def rows_text(rows: Rows) -> bytes:
    return "".join([" ".join(row) + "\n" for row in rows]).encode()


def parse_rows(text: bytes, height: int, width: int) -> Rows:
    """The inverse of `rows_text`. Raises ValueError on anything else."""
    if not all(map(_ROW.fullmatch, lines := text.decode().splitlines())):
        raise ValueError("a value is not 0, 1, -1 or [-]sqrt(n/d)")
    rows = [line.split(" ") for line in lines]
    if len(rows) != height or any(len(row) != width for row in rows):
        raise ValueError("it has the wrong shape")
    return rows


def gather(request: Symbols, store: Store) -> dict[Key, bytes]:
    """What the store has for a request, to send along with it."""
    keys = (request.key(*pair) for pair in request.pairs())
    return {key: text for key in keys if (text := store.get(key)) is not None}


def blocks_of(request: Symbols, lines: _Lines, store: Store) -> dict[tuple[Middles, Middles], Rows]:
    """The symbol for each way of the first scheme and of the second."""
    heights, widths = ({way: len(keys) for way, keys in x.items()} for x in lines)
    found, missing = {}, {}
    for left, right in request.pairs():
        if (text := store.get(key := request.key(left, right))) is not None:
            try:
                found[left, right] = parse_rows(text, heights[left], widths[right])
                continue
            except ValueError:
                store.reject(key)
        missing[left, right] = key
    for pair, rows in _computed(request, list(missing), widths, store) if missing else ():
        found[pair] = rows
        if store.largest and pair in missing:
            store.put(missing[pair], rows_text(rows))
    return found


def _computed(
    request: Symbols, pairs: list[tuple[Middles, Middles]], widths: dict[Middles, int], store: Store
) -> Iterator[tuple[tuple[Middles, Middles], Rows]]:
    copies = partial(shared.of, request.convention, store)
    if request.kind == "nine":
        nine = Nine(copies)
        yield from ((pair, _texts(nine.roots(request.block(*pair)))) for pair in pairs)
        return
    lefts, rights = (sorted({way for (way,) in side}) for side in zip(*pairs, strict=True))
    a, b, c, *_, total = request.block(*pairs[0])
    found = three.overlaps(request.kind, (a, b, c), total, lefts, rights, [copies] * 4)
    lines = zip(found.rows, _texts(three.roots(found)), strict=True)
    for left, some in groupby(lines, lambda line: line[0].middle):
        rows, start = [row for _, row in some], 0
        for right in rights:
            stop = start + widths[(right,)]
            yield ((left,), (right,)), [row[start:stop] for row in rows]
            start = stop


def _texts(rows: Sequence[Sequence[three.Root]]) -> Rows:
    """Bring the rows of a matrix to lowest terms."""
    texts, width = Values.from_roots(chain.from_iterable(rows)).texts(), len(rows[0])
    return [texts[start : start + width] for start in range(0, len(texts), width)]


def _numbered(lines: dict[Middles, list[tuple[int, ...]]]) -> dict[Middles, range]:
    ends = accumulate(map(len, lines.values()))
    return {way: range(end - len(lines[way]), end) for way, end in zip(lines, ends, strict=True)}


def symbol_columns(request: Symbols, store: Store) -> Iterator[Columns]:
    """Every value, zeros too. The labels are the factors with the total, the row and the column."""
    lines = request.lines(0), request.lines(1)
    blocks, (rows, columns) = blocks_of(request, lines, store), map(_numbered, lines)
    strips = [(x, [y]) for x, y in request.listed] or [(x, list(columns)) for x in rows]
    values: list[str] = []
    codes: tuple[list[int], list[int]] = [], []
    for left, rights in strips:
        across = [k for right in rights for k in columns[right]]
        for number, i in enumerate(rows[left]):
            values += [x for right in rights for x in blocks[left, right][number]]
            codes[0].extend([i] * len(across))
            codes[1].extend(across)
    keys = ([*chain(*side.values())] for side in lines)
    labels = Labels([tuple(request.block((), ()))]), *map(Labels, keys, map(integers, codes))
    text = "\n".join([*values, ""]).encode()
    yield from Columns(labels, Values(text, len(values))).pieces(_ROWS_AT_ONCE)
