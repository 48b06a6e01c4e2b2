"""Batches of recoupling symbols: the lines of a job file, or all that lie in a set of irreps."""

from __future__ import annotations

import zlib
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import accumulate, chain, groupby, islice, product
from math import prod
from operator import itemgetter
from typing import Any

from su3cg.cache.entries import pairs_text
from su3cg.engine.costs import Size, total_size
from su3cg.engine.recoupling.groups import SymbolGroup, single_group
from su3cg.engine.recoupling.schemes import (
    ORDERS,
    ROLES,
    count_factors,
    in_our_order,
    places,
)
from su3cg.engine.recoupling.truncation import Truncation
from su3cg.engine.series import Pair, multiplicity
from su3cg.errors import InputError, LimitError, shorten
from su3cg.features.batches.batch_job import BatchJob
from su3cg.features.batches.irrep_sets import scattered
from su3cg.features.recoupling.costs import (
    group_size,
    groups_size,
    is_surely_within_limits,
    sampled_size,
)
from su3cg.features.recoupling.exchange_and_conjugation import CopyMatrixJob, copy_matrix_job
from su3cg.features.recoupling.labels import Irreps, Symbols
from su3cg.features.recoupling.lists import ListJob
from su3cg.features.recoupling.orders import note_other_reading
from su3cg.features.recoupling.symbols import SymbolJob, symbol_job
from su3cg.features.recoupling.values import stores_in_batch
from su3cg.jobfile.lines import BareLabels, BareSymbols, SymbolLine
from su3cg.memo import Memo, once
from su3cg.output.result import Field
from su3cg.run.job import Call, Count, Job
from su3cg.run.settings import Settings

_MOST_IRREPS = {"u": 200, "z": 200, "nine": 50, "exchange": 500}
"""A larger set has more symbols of a kind than can be listed."""
_SAMPLED = 40
_MOST_COUNTED = 200_000
"""A dry run goes through so many choices of factors and total, and beyond that takes a sample."""
_WEIGHT_OF_A_PIECE = 2_000_000
"""Some hundredths of a second, in the units of `_weight`."""


def line_job(line: SymbolLine, settings: Settings) -> Job:
    """Return the checked job for one line of a batch."""
    if line.kind in ROLES:
        return symbol_job(line, settings, in_batch=True)
    return copy_matrix_job(line.kind, line.labels, settings, in_batch=True)


def _weight(kind: str, span: int) -> int:
    """Return a rough measure of one symbol's work, from the sum of p + q over its factors."""
    return (10 if kind == "nine" else 1) * (4 + span) ** 3


def _pieces(job: SymbolJob, groups: Iterable[SymbolGroup]) -> Iterator[SymbolJob]:
    """Join small groups in pieces, by a weight that is much quicker to find than an estimate."""
    some: list[SymbolGroup] = []
    weight, kind = 0, job.kind
    for group in groups:
        own = group.count_symbols() * _weight(kind, sum(map(sum, group.factors)))
        if some and weight + own > _WEIGHT_OF_A_PIECE:
            yield job.piece(some)
            some, weight = [], 0
        some.append(group)
        weight += own
    if some:
        yield job.piece(some)


class SymbolBatch(BatchJob):
    """A batch of recoupling symbols, or of matrices of exchange or conjugation."""

    def __init__(self, jobs: Sequence[Any], settings: Settings) -> None:
        if settings.full or settings.highest_weight:
            raise InputError("--full and --highest-weight are for products, not recoupling symbols")
        super().__init__(jobs, settings)

    def fields(self) -> Sequence[Field]:
        if len(kinds := sorted({job.kind for job in self.jobs})) > 1:
            raise InputError(
                f"the kinds {' and '.join(kinds)} have different columns and cannot share a table; "
                "give --output-dir, or make a batch for each kind"
            )
        return super().fields()

    @once
    def _joined(self) -> Sequence[Job]:
        """Jobs with the same rows, in which neighbouring single symbols are joined in pieces."""
        found: list[Job] = []

        def is_single(job: Any) -> bool:
            return type(job) is SymbolJob and None not in job.symbols.irreps

        for (_, single), run in groupby(self.jobs, lambda job: (job.kind, is_single(job))):
            jobs = list(run)
            found += _pieces(jobs[0], [single_group(*x.symbols) for x in jobs]) if single else jobs
        return found

    def split(self) -> Iterable[Job]:
        return (piece for job in self._joined for piece in job.split())

    def size(self) -> Size:
        return self._size

    @once
    def _size(self) -> Size:
        return sampled_size(self._joined, _SAMPLED // 2, lambda job: job.size())

    def count(self) -> Count:
        _, symbols, values = map(sum, zip(*(job.count() for job in self._joined), strict=True))
        return Count(len(self.jobs), symbols, values)

    def as_call(self) -> Call:
        if self.scope:  # Each irrep of a set that has an exchange matrix is an a or a c of one.
            irreps = [x.a for x in self.jobs] + [y.c for x in self.jobs for y in x.couplings]
            return Call("batch", (), {"irreps": [*dict.fromkeys(irreps)], "symbols": "exchange"})
        labels = (x.symbols if x.kind in ROLES else (x.kind, (x.a, x.b, x.c)) for x in self.jobs)
        return Call("batch", ([(kind, *(x or "all" for x in irreps)) for kind, irreps in labels],))

    def repeats(self) -> list[Job]:
        counts = Counter(getattr(job, "symbols", None) or job.stem() for job in self.jobs)
        return super().repeats() if len(counts) < len(self.jobs) else []


class _SingleJobs(Sequence[SymbolJob]):
    """The jobs for a list of symbols without stars. Each is made when it is needed."""

    def __init__(self, kind: str, irreps: Sequence[Irreps], settings: Settings) -> None:
        self._kind, self._irreps, self._settings = kind, irreps, settings

    def __len__(self) -> int:
        return len(self._irreps)

    def __getitem__(self, position: Any) -> Any:
        return SymbolJob(Symbols(self._kind, self._irreps[position]), self._settings, in_batch=True)


class _ListBatch(SymbolBatch):
    """Symbols of one kind without stars. They are checked and computed a column at a time."""

    def __init__(self, kind: str, irreps: Sequence[Irreps], settings: Settings) -> None:
        super().__init__(_SingleJobs(kind, irreps, settings), settings)
        self._kind, self._irreps = kind, irreps

    @once
    def _columns(self) -> list[list[Pair]]:
        """For each of `ROLES`, the irrep of every symbol. A pickle of 1.2.1 has only `_irreps`."""
        return [list(map(itemgetter(i), self._irreps)) for i in range(len(ROLES[self._kind]))]

    @once
    def copies(self) -> list[list[int]]:
        """For each coupling of both schemes, its multiplicity in every symbol."""
        couplings = (x for side in (0, 1) for x in places(self._kind, side))
        return [list(map(multiplicity, *(self._columns[i] for i in x))) for x in couplings]

    def of(self, jobs: Sequence[Any], settings: Settings) -> BatchJob:
        return SymbolBatch(jobs, settings)

    def fields(self) -> Sequence[Field]:
        return self._first.fields()

    def split(self) -> Iterable[Job]:
        kind, irreps, start = self._kind, self._irreps, 0
        factors = zip(*(map(sum, x) for x in self._columns[: count_factors(kind)]), strict=True)
        spans = list(map(sum, factors))
        # The core frees the couplings of U and Z after their last use, so these pieces can grow.
        most = _WEIGHT_OF_A_PIECE * (1 if kind == "nine" else 6)
        weights = {span: _weight(kind, span) for span in set(spans)}
        before = [0, *accumulate(map(weights.__getitem__, spans))]
        for is_stored, run in groupby(spans, Memo(partial(stores_in_batch, kind)).__getitem__):
            end = start + len(list(run))
            if is_stored:
                yield from _pieces(
                    self.jobs[0], map(partial(single_group, kind), irreps[start:end])
                )
                start = end
            while start < end:
                stop = min(end, bisect_left(before, before[start] + most))
                size = total_size([(self._size, (before[stop] - before[start]) / before[-1])])
                columns = [x[start:stop] for x in self._columns]
                yield ListJob(
                    kind, columns, [x[start:stop] for x in self.copies], size, self.settings
                )
                start = stop

    @once
    def _size(self) -> Size:
        return sampled_size(
            self._irreps,
            _SAMPLED,
            lambda x: group_size(single_group(self._kind, x)),
        )

    def count(self) -> Count:
        return Count(len(self.jobs), len(self.jobs), sum(map(prod, zip(*self.copies, strict=True))))

    def repeats(self) -> list[Job]:
        return super().repeats() if len(set(self._irreps)) < len(self._irreps) else []


def list_batch(symbols: BareSymbols, settings: Settings) -> SymbolBatch | None:
    """Check many symbols a column at a time, and return their batch, or None if one is refused."""
    kind = symbols.kind
    if kind not in ORDERS.get(settings.order, ()):
        return None
    columns = in_our_order(kind, settings.order)(symbols.columns)
    irreps = list(zip(*columns, strict=True))
    batch = _ListBatch(kind, irreps, settings)
    if not all(map(all, batch.copies)):
        return None
    largest = tuple(max(set(column), key=sum) for column in columns)
    if settings.limits and not is_surely_within_limits(kind, largest):
        try:
            for labels in zip(*symbols.columns, strict=True):
                line_job(SymbolLine(kind, BareLabels(labels)), settings)
        except LimitError:
            return None
    if settings.doubts_order and settings.convention.order != "su3cg":
        any(note_other_reading(kind, typed, settings, in_batch=True) for typed in irreps)
    return batch


class _SetJobs(Sequence[Any]):
    """The jobs of a set, one for each two first factors. Each is made when it is needed."""

    def __init__(self, truncation: Truncation, settings: Settings) -> None:
        self.truncation, self._settings = truncation, settings
        self.firsts = truncation.first_factors()

    def __len__(self) -> int:
        return len(self.firsts)

    def __getitem__(self, position: Any) -> Any:
        (a, b), truncation = self.firsts[position], self.truncation
        if truncation.kind != "exchange":
            return _SetPart(truncation, a, b, self._settings)
        within = truncation.products[a, b]
        return CopyMatrixJob("exchange", (a, b, None), self._settings, in_batch=True, within=within)


class _ExchangeBatch(SymbolBatch):
    """The exchange matrices of a set."""

    def of(self, jobs: Sequence[Any], settings: Settings) -> BatchJob:
        return SymbolBatch(jobs, settings)

    def fields(self) -> Sequence[Field]:
        return self._first.fields()

    @once
    def _joined(self) -> Any:
        return self.jobs

    def count(self) -> Count:
        return Count(len(self.jobs), *self._joined.truncation.count_exchanges())


class _SetPart(SymbolJob):
    """The symbols of a set that have the same first two factors. They share a file."""

    def __init__(self, truncation: Truncation, a: Pair, b: Pair, settings: Settings) -> None:
        super().__init__(Symbols(truncation.kind, ()), settings, in_batch=True)
        self._truncation, self._first = truncation, (a, b)

    def groups(self) -> Iterator[SymbolGroup]:
        for others in product(self._truncation.irreps, repeat=count_factors(self.kind) - 2):
            yield from self._truncation.groups((*self._first, *others))

    def split(self) -> Iterator[SymbolJob]:
        return _pieces(self, self.groups())

    def size(self) -> Size:
        return _SetBatch([self], self.settings).size()

    def stem(self) -> str:
        return "{}-{}.{}-{}.{}".format(self.kind, *chain(*self._first))


class _SetBatch(SymbolBatch):
    """The U, Z or nine-irrep symbols of a set. A sample of factors gives their size."""

    def __init__(self, jobs: Sequence[_SetPart], settings: Settings) -> None:
        super().__init__(jobs, settings)
        self._truncation = jobs[0]._truncation

    def fields(self) -> Sequence[Field]:
        return self._first.fields()

    def split(self) -> Iterable[Job]:
        return _pieces(self.jobs[0], chain.from_iterable(job.groups() for job in self.jobs))

    def as_call(self) -> Call:
        truncation = self._truncation
        return Call("batch", (), {"irreps": list(truncation.irreps), "symbols": truncation.kind})

    def _sample(self, most: int) -> tuple[list[list[SymbolGroup]], float]:
        """Return the groups of some choices of factors, and how many choices each stands for."""
        irreps, more = self._truncation.irreps, count_factors(self._truncation.kind) - 2
        every = len(self.jobs) * len(irreps) ** more
        if every <= most:
            return [list(job.groups()) for job in self.jobs], 1
        size = len(self.jobs) * len(irreps)
        choices = [
            (*self.jobs[first // len(irreps)]._first, *(irreps[i // len(self.jobs)] for i in rest))
            for first, *rest in scattered(size, 1 + more, most)
        ]
        found = list(map(self._truncation.groups, choices))
        if not any(found):  # The symbols are few and far between.
            return [list(islice(job.groups(), most)) for job in islice(self.jobs, most)], 1
        return found, every / most

    @once
    def _size(self) -> Size:
        some, times = self._sample(_SAMPLED)
        return total_size((groups_size(groups, 2), times) for groups in some)

    def count(self) -> Count:
        irreps, kind = self._truncation.irreps, self._truncation.kind
        if len(self.jobs) * len(irreps) ** (2 * count_factors(kind) - 4) <= _MOST_COUNTED:
            if kind == "nine":
                return super().count()
            firsts = [job._first for job in self.jobs]
            return Count(len(self.jobs), *self._truncation.count_symbols(firsts))
        some, times = self._sample(_SAMPLED)
        symbols = sum(group.count_symbols() for groups in some for group in groups)
        return Count(len(self.jobs), round(symbols * times), None)


def set_batch(kind: str, irreps: Sequence[Pair], settings: Settings) -> SymbolBatch:
    """Return the batch of every symbol of one kind whose irreps all lie in a set."""
    if not isinstance(kind, str) or kind not in _MOST_IRREPS:
        kinds = "u (the F symbol), z, nine or exchange (the R symbol)"
        raise InputError(f"unknown symbols {shorten(kind)}; use {kinds}")
    if len(irreps) > _MOST_IRREPS[kind]:
        raise InputError(
            f"{len(irreps)} irreps have too many symbols to list; --symbols {kind} takes a set of "
            f"at most {_MOST_IRREPS[kind]}"
        )
    if settings.order != "su3cg":
        raise InputError("--order is for the labels in a job file, and --symbols reads none")
    jobs = _SetJobs(Truncation(kind, irreps), settings)
    if not jobs:
        raise InputError(f"no symbol of the kind {kind} has all its irreps in this set")
    batch = (_ExchangeBatch if kind == "exchange" else _SetBatch)(jobs, settings)
    batch.scope = f" irreps={zlib.crc32(pairs_text(irreps).encode()):08x}"
    return batch
