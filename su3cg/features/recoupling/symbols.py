"""The job for recoupling symbols, which `su3cg.recouple` and `batch` share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from operator import itemgetter
from typing import Any

from su3cg.cache.entries import Key
from su3cg.cache.source import Source
from su3cg.caching import is_quick_recoupling
from su3cg.engine.costs import Size, total_size
from su3cg.engine.recoupling import schemes
from su3cg.engine.recoupling.groups import SymbolGroup
from su3cg.engine.recoupling.schemes import ORDERS, ROLES
from su3cg.engine.rows import Columns, Values
from su3cg.engine.series import Pair
from su3cg.features.recoupling.costs import (
    group_size,
    groups_size,
    is_surely_within_limits,
    sampled_size,
)
from su3cg.features.recoupling.labels import LineKey, Symbols
from su3cg.features.recoupling.orders import note_other_reading, read_symbols
from su3cg.features.recoupling.values import (
    SymbolColumns,
    SymbolRows,
    cache_keys,
    is_worth_keeping,
    values_of_one,
)
from su3cg.jobfile.lines import BareLabels, SymbolLine
from su3cg.labels.coefficient import Recoupling
from su3cg.labels.types import irrep_title, unchecked_irrep
from su3cg.memo import once
from su3cg.output.result import Column, Field
from su3cg.run.job import Count, Job
from su3cg.run.limits import Cost, admit
from su3cg.run.settings import Settings

_SAMPLED_TOTALS = 7
_SAMPLED_GROUPS = 2
_SYMBOLS_AT_ONCE, _ROWS_AT_ONCE = 1 << 12, 1 << 14


class SymbolJob(Job):
    """The values of some symbols, each labelled by the factors and total, its row and column.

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

    def is_small(self) -> bool:
        kind, irreps = self.symbols
        factors: Any = irreps[: schemes.count_factors(kind)]
        return (
            is_quick_recoupling(kind, sum(map(sum, factors)), None in irreps) or super().is_small()
        )

    def split(self) -> Iterator[SymbolJob]:
        return iter([self]) if self._groups else (self.piece([x]) for x in self.groups())

    def split_for_head(self) -> Iterator[SymbolJob]:
        for group in self.groups():
            yield from (self.piece([group._replace(lefts=[x])]) for x in group.lefts)

    def size(self) -> Size:
        return self._size

    @once
    def _size(self) -> Size:
        if self._groups:
            return groups_size(self._groups, _SAMPLED_GROUPS)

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
                found += [source.copy(key, known) for key in cache_keys(group, source.convention)]
            else:
                found.append(False)
        return all(found)

    def values(self, source: Source) -> Values:
        kind = self.kind
        irreps: Any = self.symbols.irreps
        if None in irreps or not source.store.is_void or schemes.is_identity(kind, irreps[:3]):
            return super().values(source)
        return values_of_one(kind, schemes.request_for(kind, irreps), source, self.wanted)

    def with_labels(self, values: Values) -> Columns:
        """Return the rows of a job for one symbol, given their values."""
        [group] = self.groups()
        return SymbolColumns([(group, group.ways(0), group.ways(1))], values)

    def compute(self, source: Source) -> Iterator[Columns]:
        """Yield every value, zeros too."""
        rows, has_cache = SymbolRows(self.kind, source), not source.store.is_void
        for group in self.groups():
            rows.add(group, has_cache and is_worth_keeping(group, self._in_batch))
            if rows.count >= _SYMBOLS_AT_ONCE:
                yield from rows.columns().pieces(_ROWS_AT_ONCE)
                rows = SymbolRows(self.kind, source)
        if rows.count:
            yield from rows.columns().pieces(_ROWS_AT_ONCE)


def symbol_job(line: SymbolLine, settings: Settings, in_batch: bool = False) -> SymbolJob:
    """Return the checked job for the labels of a command or of a line in a job file."""
    kind, labels, named = line
    order, symbols = "su3cg" if named else settings.order, None
    if type(labels) is BareLabels and len(labels) == len(ORDERS.get(order, {}).get(kind, ())):
        irreps = schemes.in_our_order(kind, order)(labels)
        symbols = Symbols(kind, irreps) if schemes.is_allowed(kind, irreps) else None
    symbols = symbols or read_symbols(kind, labels, order, settings)
    if settings.doubts_order and not named:
        note_other_reading(kind, symbols.irreps, settings, in_batch)
    job = SymbolJob(symbols, settings, in_batch)
    if settings.limits and not is_surely_within_limits(*symbols):
        admit(Cost.of("this recoupling", job.size()), True)
    return job


def split_line(key: LineKey) -> tuple[tuple[Any, ...], tuple[int, ...]]:
    """Return the intermediate irreps and the copy numbers of a row or a column."""
    count = len(key) // 3
    return tuple(unchecked_irrep((key[2 * i], key[2 * i + 1])) for i in range(count)), key[
        2 * count :
    ]


def _labels_of_irreps(shown: list[int], irreps: tuple[Pair, ...]) -> tuple[int, ...]:
    return sum(irreps if len(shown) == len(irreps) else [irreps[i] for i in shown], ())
