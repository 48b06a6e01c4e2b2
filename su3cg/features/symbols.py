"""The job for recoupling symbols, which `su3cg.recouple` and `batch` share."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate, chain, groupby, islice
from math import prod
from operator import itemgetter
from typing import Any

from su3cg.cache.entries import Key, pairs_text
from su3cg.cache.source import Source
from su3cg.engine import costs
from su3cg.engine.columns import Columns, Labels
from su3cg.engine.costs import Size, total_size
from su3cg.engine.recoupling import schemes, three
from su3cg.engine.recoupling.nine import Nine
from su3cg.engine.recoupling.schemes import ROLES, Middles
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.values import Values, integers
from su3cg.features.symbol_labels import Symbols, read_symbols
from su3cg.jobfile.lines import SymbolLine
from su3cg.labels.coefficient import Recoupling
from su3cg.labels.types import irrep_of, irrep_title
from su3cg.memo import Memo
from su3cg.output.result import Column, Field
from su3cg.run.job import Count, Job
from su3cg.run.limits import check_work
from su3cg.run.settings import Settings

Rows = list[list[str]]
"""One symbol has the text of a value for each choice of copies."""

_Ways = tuple[Middles, Middles]

_SURELY_WITHIN_LIMITS = {(False, False): 60, (False, True): 20, (True, False): 30, (True, True): 8}
"""This is p + q of all factors, by whether there are four, and whether there is a star."""
_SAMPLED_TOTALS = 7
_MOST_SHARING = 1000
_ROWS_AT_ONCE = 1 << 14
_VALUE = r"(?:0|-?1|-?sqrt\([1-9]\d*/[1-9]\d*\))"
_ROW = re.compile(f"{_VALUE}(?: {_VALUE})*")

shared: Memo[list[three.LoweredCopy]] = Memo(limit=200_000)
"""This has the copies that recent symbols have used, weighed by the entries of their seeds."""


def shared_copies(source: Source, coupling: Coupling) -> Sequence[three.LoweredCopy]:
    """Return the copies of a coupling, with the blocks that earlier symbols have lowered."""
    if (found := shared.get(key := (coupling, source.convention))) is None:
        seeds = source.seeds(coupling)
        found = [three.LoweredCopy(coupling, seed) for seed in seeds]
        shared.keep(key, found, sum(len(seed.x) + 10 for seed in seeds))
    return found


class SymbolJob(Job):
    """The labels of its rows are the factors with the total, the row and the column.

    Copy numbers always have columns. Irreps have them in a batch, and else only where they vary.
    """

    name = "recoupling"

    def __init__(self, symbols: Symbols, settings: Settings, in_batch: bool = False) -> None:
        self.symbols, self.settings, self._in_batch = symbols, settings, in_batch

    def for_part(self, symbols: Symbols) -> SymbolJob:
        return SymbolJob(symbols, self.settings, self._in_batch)

    def title(self) -> str:
        kind, irreps, _ = self.symbols
        shown = (irrep_title(irrep) if irrep else "*" for irrep in irreps)
        roles = ", ".join(f"{role} = {x}" for role, x in zip(ROLES[kind], shown, strict=True))
        heading = f"Recoupling coefficients ({kind})" if self._in_batch else f"{kind}: {roles}"
        return f"{heading}; convention: {self.settings.convention.name}"

    def fields(self) -> list[Field]:
        kind, irreps, _ = self.symbols
        roles = ROLES[kind]
        outside = [role for role in roles if len(role) == 1] + ["total"]
        shown = [
            i for i, x in enumerate(outside) if self._in_batch or (x == "total" and not irreps[-1])
        ]
        names = [f"{label}_{outside[i]}" for i in shown for label in "pq"]
        fields = [Field(list(map(Column, names)), partial(_labels_of_irreps, shown))]
        for side in 0, 1:
            *inner, (first, second, _) = schemes.places(kind, side)
            middles = [roles[k] for *_, k in inner]
            names = [f"{label}_{role}" for role in middles for label in "pq"]
            names = names if self._in_batch or None in irreps else []
            names += [f"rho_{role}" for role in [*middles, f"{roles[first]}_{roles[second]}"]]
            fields.append(Field(list(map(Column, names)), itemgetter(slice(-len(names), None))))
        return fields

    def split(self) -> Iterator[SymbolJob]:
        return map(self.for_part, self.symbols.by_total())

    def split_for_head(self) -> Iterator[SymbolJob]:
        return (self.for_part(x) for some in self.symbols.by_total() for x in some.by_row())

    def size(self) -> Size:
        return _size(self.symbols)

    def count(self) -> Count:
        symbols = rows = 0
        for some in self.symbols.by_total():
            symbols += len(some.ways(0)) * len(some.ways(1))
            rows += prod(sum(map(len, some.lines(side).values())) for side in (0, 1))
        return Count(1, symbols, rows)

    def stem(self) -> str:
        kind, irreps, _ = self.symbols
        return "-".join([kind, *("{}.{}".format(*x) if x else "all" for x in irreps)])

    def rows(self, columns: Columns) -> Iterator[Recoupling]:
        *factors, total = map(irrep_of, columns.labels[0].keys[0])
        lines: Any = (columns.spread(side, split_line) for side in (1, 2))
        for (left, ours), (right, theirs), value in zip(
            *lines, columns.values.exact(), strict=True
        ):
            yield Recoupling(
                self.symbols.kind, (*factors, *left, *right, total), ours + theirs, value
            )

    def _key(self, ways: _Ways) -> Key:
        irreps = pairs_text(self.symbols.all_irreps(*ways))
        return Key(self.symbols.kind, self.settings.convention.name, irreps, 0, "")

    def gather(self, source: Source, known: dict[Key, bytes]) -> bool:
        found = [source.copy(self._key(ways), known) for ways in self.symbols.pairs()]
        return all(found)

    def compute(self, source: Source) -> Iterator[Columns]:
        """Yield every value of a job that has one total irrep, zeros too."""
        symbols = self.symbols
        lines = symbols.lines(0), symbols.lines(1)
        blocks, (rows, columns) = self.blocks(lines, source), map(_line_numbers, lines)
        strips = [(x, [y]) for x, y in symbols.listed] or [(x, list(columns)) for x in rows]
        values: list[str] = []
        codes: tuple[list[int], list[int]] = [], []
        for left, rights in strips:
            across = [k for right in rights for k in columns[right]]
            for number, i in enumerate(rows[left]):
                values += [x for right in rights for x in blocks[left, right][number]]
                codes[0].extend([i] * len(across))
                codes[1].extend(across)
        keys = ([*chain(*side.values())] for side in lines)
        outside = Labels([tuple(symbols.all_irreps((), ()))])
        labels = outside, *map(Labels, keys, map(integers, codes))
        text = "\n".join([*values, ""]).encode()
        return Columns(labels, Values(text, len(values))).pieces(_ROWS_AT_ONCE)

    def blocks(
        self, lines: Sequence[dict[Middles, list[Any]]], source: Source
    ) -> dict[_Ways, Rows]:
        """Return the symbol for each way of the first scheme and of the second."""
        heights, widths = ({way: len(keys) for way, keys in x.items()} for x in lines)
        found, missing, store = {}, {}, source.store
        for left, right in self.symbols.pairs():
            if (text := store.get(key := self._key((left, right)))) is not None:
                try:
                    found[left, right] = parse_rows(text, heights[left], widths[right])
                    continue
                except ValueError:
                    store.reject(key)
            missing[left, right] = key
        for ways, rows in _compute(self.symbols, list(missing), widths, source) if missing else ():
            found[ways] = rows
            if store.largest and ways in missing:
                store.put(missing[ways], "".join([" ".join(row) + "\n" for row in rows]).encode())
        return found


def symbol_job(line: SymbolLine, settings: Settings, in_batch: bool = False) -> SymbolJob:
    """Return the checked job for the labels of a command or of a line in a job file."""
    order = "su3cg" if line.named else settings.order
    job = SymbolJob(
        found := read_symbols(line.kind, line.labels, order, settings.limits), settings, in_batch
    )
    small = _SURELY_WITHIN_LIMITS[line.kind == "nine", None in found.irreps]
    if settings.limits and sum(map(sum, found.factors())) > small:
        check_work(job.size().seconds, True, "this recoupling")
    return job


def share_work(jobs: Sequence[SymbolJob]) -> Iterator[SymbolJob]:
    """Split jobs, but join single symbols in a row that have the same factors and total."""

    def with_stars(job: SymbolJob) -> Symbols | None:
        count, irreps = len(job.symbols.factors()), job.symbols.irreps
        starred = *irreps[:count], *[None] * (len(irreps) - count - 1), irreps[-1]
        return job.symbols._replace(irreps=starred) if all(irreps) else None

    for common, some in groupby(jobs, with_stars):
        if common is None:
            yield from (piece for job in some for piece in job.split())
            continue
        ways = len(common.factors()) - 2
        middles: Iterator[Any] = (job.symbols.irreps[ways + 2 : -1] for job in some)
        while listed := tuple((x[:ways], x[ways:]) for x in islice(middles, _MOST_SHARING)):
            yield jobs[0].for_part(common._replace(listed=listed))


def parse_rows(text: bytes, height: int, width: int) -> Rows:
    """Return the rows of a symbol in the cache. Raise ValueError on any other text."""
    if not all(map(_ROW.fullmatch, lines := text.decode().splitlines())):
        raise ValueError("a value is not 0, 1, -1 or [-]sqrt(n/d)")
    rows = [line.split(" ") for line in lines]
    if len(rows) != height or any(len(row) != width for row in rows):
        raise ValueError("it has the wrong shape")
    return rows


def split_line(key: tuple[int, ...]) -> tuple[tuple[Any, ...], tuple[int, ...]]:
    """Return the intermediate irreps and the copy numbers of a row or a column."""
    count = len(key) // 3
    return tuple(irrep_of((key[2 * i], key[2 * i + 1])) for i in range(count)), key[2 * count :]


def _labels_of_irreps(shown: list[int], irreps: tuple[Pair, ...]) -> list[int]:
    return [label for i in shown for label in irreps[i]]


def _line_numbers(lines: dict[Middles, list[Any]]) -> dict[Middles, range]:
    ends = accumulate(map(len, lines.values()))
    return {way: range(end - len(lines[way]), end) for way, end in zip(lines, ends, strict=True)}


def _compute(
    symbols: Symbols, pairs: list[_Ways], widths: dict[Middles, int], source: Source
) -> Iterator[tuple[_Ways, Rows]]:
    copies = partial(shared_copies, source)
    if symbols.kind == "nine":
        nine = Nine(copies)
        yield from ((ways, _texts(nine.roots(symbols.all_irreps(*ways)))) for ways in pairs)
        return
    lefts, rights = (sorted({way for (way,) in side}) for side in zip(*pairs, strict=True))
    a, b, c, *_, total = symbols.all_irreps(*pairs[0])
    found = three.overlaps(symbols.kind, (a, b, c), total, lefts, rights, [copies] * 4)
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


def _size(symbols: Symbols) -> Size:
    """Estimate the work from a few totals, and for each from a few ways of both schemes."""
    if symbols.irreps[-1] is None:
        every = symbols.totals()
        some = [every[i] for i in costs.spread(len(every), _SAMPLED_TOTALS)]
        return total_size((_size(x), len(every) / len(some)) for x in some)
    ways = symbols.ways(0), symbols.ways(1)
    if not all(ways):
        return Size(0, 0, 0)
    sides = [
        [
            schemes.scheme(symbols.kind, side, symbols.irreps, ways[side][i])
            for i in costs.spread(len(ways[side]), 5)
        ]
        for side in (0, 1)
    ]
    rows, seconds = 1.0, 0.0
    for side, count in zip(sides, map(len, ways), strict=True):
        rows *= count * sum(prod(x.multiplicity for x in way) for way in side) / len(side)
        seconds += 8 * count * sum(costs.seeds(x) for way in side for x in way) / len(side)
    couplings = [coupling for side in sides for way in side for coupling in way]
    length = 2 * sum(map(costs.digits, couplings)) / len(couplings)
    block, step = (
        sum(map(costs.seed_rows, couplings)) / len(couplings),
        1e-7 * costs.slowdown(length),
    )
    seconds += rows * (costs.long_row(length) + 3 * block * step)
    if symbols.kind == "nine":
        middles, each = _middles_of_nine(*(side[len(side) // 2] for side in sides))
        # The blocks have most of their couplings in common.
        seconds += (len(ways[0]) * len(ways[1])) ** 0.6 * each + 4 * rows * middles * step
    return Size(rows, rows * length, seconds)


def _middles_of_nine(left: Sequence[Coupling], right: Sequence[Coupling]) -> tuple[float, float]:
    """Estimate how many irreps abc a nine-irrep symbol sums over, and the seconds for them."""
    (_, b, ab), (c, d, _), (_, _, total) = left
    ac, count, seconds = right[0].c, 0.0, 0.0
    products = (ab, c), (ac, b), (total, d[::-1])
    for (_, _, abc), share in costs.sample(*min(products, key=lambda pair: costs.couplings(*pair))):
        couplings = Coupling(ab, c, abc), Coupling(ac, b, abc), Coupling(abc, d, total)
        if all(x.multiplicity for x in couplings):
            count, seconds = count + share, seconds + 10 * share * sum(map(costs.seeds, couplings))
    return count, seconds
