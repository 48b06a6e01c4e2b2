"""The job for recoupling symbols, which `su3cg.recouple` and `batch` share.

Its estimates come first, then its values from the cache or the engine, and then the job itself.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import accumulate, chain
from math import gcd, prod
from operator import itemgetter
from typing import Any, TypeVar

from su3cg.cache.entries import Key, pairs_text
from su3cg.cache.source import Source
from su3cg.digits import root_text
from su3cg.engine import costs
from su3cg.engine.columns import Columns, Labels, Values, integers
from su3cg.engine.costs import Size, total_size
from su3cg.engine.recoupling import schemes, three
from su3cg.engine.recoupling.copy_basis import CopyBasis, stretched_seed
from su3cg.engine.recoupling.nine import Nine
from su3cg.engine.recoupling.schemes import ORDERS, ROLES, Middles, Triple, pickers, scheme
from su3cg.engine.recoupling.three import is_identity
from su3cg.engine.series import Coupling, Pair
from su3cg.features.symbol_labels import LineKey, SymbolGroup, Symbols, read_symbols
from su3cg.jobfile.lines import BareLabels, SymbolLine
from su3cg.labels.coefficient import Recoupling
from su3cg.labels.types import irrep_title, unchecked_irrep
from su3cg.memo import Memo
from su3cg.output.result import Column, Field
from su3cg.run.job import Count, Job
from su3cg.run.limits import check_work
from su3cg.run.settings import Settings

T = TypeVar("T")

_SMALLEST_SEEDS = 4.5e-5
"""This much of `costs.seeds` is the call itself, and small couplings serve many symbols."""
_SHARED_KEPT_FROM = 24
"""U or Z that share their work are quicker computed than stored below this p + q of all factors."""
_SEEDS_KEPT_FROM = 13
"""So are the seeds of a coupling, if p + q of one factor is less than this."""


def is_worth_keeping(group: SymbolGroup, in_batch: bool) -> bool:
    """Return whether the symbols of a group go through the cache.

    In a batch, small symbols find their couplings ready from earlier ones.
    """
    kind, factors, _, lefts, rights, _ = group
    if is_identity(kind, factors):
        return False
    is_alone = len(lefts) == len(rights) == 1
    is_small = kind != "nine" and sum(map(sum, factors)) < _SHARED_KEPT_FROM
    return is_alone or not (in_batch and is_small)


def are_seeds_worth_keeping(a: Pair, b: Pair) -> bool:
    """Return whether a symbol takes the seeds of a ⊗ b through the cache."""
    return a[0] + a[1] >= _SEEDS_KEPT_FROM and b[0] + b[1] >= _SEEDS_KEPT_FROM


def sampled_size(parts: Sequence[T], most: int, size: Callable[[T], Size]) -> Size:
    """Estimate the sum of the sizes of many parts from at most so many of them."""
    some = [parts[i] for i in costs.evenly_spaced(len(parts), most)]
    return total_size((size(part), len(parts) / len(some)) for part in some)


def _coupling_seconds(coupling: Coupling) -> float:
    """Estimate the time for the seeds of a coupling, and for the blocks that a symbol needs."""
    return 5 * (costs.seeds(coupling) - _SMALLEST_SEEDS)


def group_size(group: SymbolGroup) -> Size:
    """Estimate the work of a group from a few ways of both schemes."""
    kind, factors, total, lefts, rights, _ = group
    sides = [
        [
            [Coupling(*x) for x in scheme(kind, side, factors, ways[i], total)]
            for i in costs.evenly_spaced(len(ways), 5)
        ]
        for side, ways in enumerate((lefts, rights))
    ]
    symbols = group.count_symbols()
    rows, seconds = float(symbols), 0.0
    for side, ways in zip(sides, (lefts, rights), strict=True):
        rows *= sum(prod(x.multiplicity for x in way) for way in side) / len(side)
        seconds += len(ways) * sum(_coupling_seconds(x) for way in side for x in way) / len(side)
    couplings = [coupling for side in sides for way in side for coupling in way]
    length = 2 * sum(map(costs.digits, couplings)) / len(couplings)
    block = sum(map(costs.seed_rows, couplings)) / len(couplings)
    step = 1e-7 * costs.slowdown(length)
    seconds += rows * (costs.long_row(length) + block * step)
    if kind == "nine":
        middles, each = _middles_of_nine(*(side[len(side) // 2] for side in sides))
        # The symbols have most of their couplings in common.
        seconds += symbols**0.6 * each + middles * (symbols * 3e-5 + 4 * rows * step)
    return Size(rows, rows * length, seconds)


def _middles_of_nine(left: Sequence[Coupling], right: Sequence[Coupling]) -> tuple[float, float]:
    """Estimate how many irreps abc a nine-irrep symbol sums over, and the seconds for them."""
    (_, b, ab), (c, d, _), (_, _, total) = left
    ac, count, seconds = right[0].c, 0.0, 0.0
    products = (ab, c), (ac, b), (total, d[::-1])
    for (_, _, abc), share in costs.sample(*min(products, key=lambda pair: costs.couplings(*pair))):
        couplings = Coupling(ab, c, abc), Coupling(ac, b, abc), Coupling(abc, d, total)
        if all(x.multiplicity for x in couplings):
            count += share
            seconds += share * (2e-4 + 1.5 * sum(map(_coupling_seconds, couplings)))
    return count, seconds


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


_SURELY_WITHIN_LIMITS = {(False, False): 60, (False, True): 20, (True, False): 30, (True, True): 8}
"""This is p + q of all factors, by whether there are four, and whether there is a star."""
_SAMPLED_TOTALS = 7
_SAMPLED_GROUPS = 2
_ROWS_AT_ONCE = 1 << 14


class SymbolJob(Job):
    """The labels of its rows are the factors with the total, the row and the column.

    Copy numbers always have columns. Irreps have them in a batch, and else only where they vary.
    A piece of a larger job is given its groups, and takes only its columns from `symbols`.
    """

    name = "recoupling"

    def __init__(
        self,
        symbols: Symbols,
        settings: Settings,
        in_batch: bool = False,
        groups: Sequence[SymbolGroup] = (),
    ) -> None:
        self.symbols, self.settings = symbols, settings
        self._in_batch, self._groups = in_batch, groups

    @property
    def kind(self) -> str:
        return self.symbols.kind

    def groups(self) -> Iterable[SymbolGroup]:
        return self._groups or self.symbols.groups()

    def piece(self, groups: Sequence[SymbolGroup]) -> SymbolJob:
        """Return the job that computes these groups, with the columns of this one."""
        return SymbolJob(self.symbols, self.settings, self._in_batch, groups)

    def title(self) -> str:
        kind, irreps = self.symbols
        heading = f"Recoupling coefficients ({kind})"
        if not self._in_batch:
            shown = (irrep_title(irrep) if irrep else "*" for irrep in irreps)
            roles = (f"{role} = {x}" for role, x in zip(ROLES[kind], shown, strict=True))
            heading = f"{kind}: {', '.join(roles)}"
        return f"{heading}; convention: {self.settings.convention.name}"

    def fields(self) -> list[Field]:
        kind, irreps = self.symbols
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
        return iter([self]) if self._groups else (self.piece([x]) for x in self.groups())

    def split_for_head(self) -> Iterator[SymbolJob]:
        for group in self.groups():
            rows = [group] if group.listed else (group._replace(lefts=[x]) for x in group.lefts)
            yield from (self.piece([some]) for some in rows)

    def size(self) -> Size:
        return self._size

    @cached_property
    def _size(self) -> Size:
        if self._groups:
            return sampled_size(self._groups, _SAMPLED_GROUPS, group_size)

        def of_total(symbols: Symbols) -> Size:
            return total_size((group_size(group), 1) for group in symbols.groups())

        return sampled_size(self.symbols.totals(), _SAMPLED_TOTALS, of_total)

    def count(self) -> Count:
        symbols = values = 0
        for group in self.groups():
            symbols, values = symbols + group.count_symbols(), values + group.count_values()
        return Count(1, symbols, values)

    def stem(self) -> str:
        kind, irreps = self.symbols
        return "-".join([kind, *("{}.{}".format(*x) if x else "all" for x in irreps)])

    def rows(self, columns: Columns) -> Iterator[Recoupling]:
        outsides = columns.for_each_row(0, lambda irreps: list(map(unchecked_irrep, irreps)))
        lines: Any = (columns.for_each_row(side, split_line) for side in (1, 2))
        for (*factors, total), (left, ours), (right, theirs), value in zip(
            outsides, *lines, columns.values.exact(), strict=True
        ):
            yield Recoupling(self.kind, (*factors, *left, *right, total), ours + theirs, value)

    def gather(self, source: Source, known: dict[Key, bytes]) -> bool:
        found = []
        for group in self.groups():
            if is_worth_keeping(group, self._in_batch):
                found += [
                    source.copy(cache_key(group, ways, source), known) for ways in group.pairs()
                ]
            else:
                found.append(False)
        return all(found)

    def compute(self, source: Source) -> Iterator[Columns]:
        """Yield every value, zeros too."""
        rows = RowsOfGroups()
        for group in self.groups():
            rows.add(group, source, is_worth_keeping(group, self._in_batch))
            if len(rows.values) >= _ROWS_AT_ONCE:
                yield from rows.columns().pieces(_ROWS_AT_ONCE)
                rows = RowsOfGroups()
        if rows.values:
            yield rows.columns()


def symbol_job(line: SymbolLine, settings: Settings, in_batch: bool = False) -> SymbolJob:
    """Return the checked job for the labels of a command or of a line in a job file."""
    kind, labels, named = line
    order, symbols = "su3cg" if named else settings.order, None
    if type(labels) is BareLabels and order in ORDERS and len(labels) == len(ROLES[kind]):
        irreps = schemes.in_our_order(kind, order)(labels)
        symbols = Symbols(kind, irreps) if schemes.is_allowed(kind, irreps) else None
    symbols = symbols or read_symbols(kind, labels, order, settings.limits)
    job = SymbolJob(symbols, settings, in_batch)
    small = _SURELY_WITHIN_LIMITS[kind == "nine", None in symbols.irreps]
    if settings.limits and sum(map(sum, symbols.factors())) > small:
        check_work(job.size().seconds, True, "this recoupling")
    return job


def split_line(key: LineKey) -> tuple[tuple[Any, ...], tuple[int, ...]]:
    """Return the intermediate irreps and the copy numbers of a row or a column."""
    count = len(key) // 3
    return tuple(unchecked_irrep((key[2 * i], key[2 * i + 1])) for i in range(count)), key[
        2 * count :
    ]


def _labels_of_irreps(shown: list[int], irreps: tuple[Pair, ...]) -> list[int]:
    return [label for i in shown for label in irreps[i]]
