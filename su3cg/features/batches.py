"""`batch`: many tables or recoupling symbols, as one stream or as a folder of files."""

from __future__ import annotations

import os
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from functools import cached_property
from typing import IO, TYPE_CHECKING, Any, NamedTuple

from su3cg.cache.source import CacheChoice, Source
from su3cg.engine import costs
from su3cg.engine.columns import Columns
from su3cg.engine.costs import Size, total_size
from su3cg.engine.recoupling.schemes import ROLES
from su3cg.errors import InputError, Note, shorten
from su3cg.features.lazy_table import Table
from su3cg.features.tables import MOST_COUNTED_PAIRS, ProductJob, read_product
from su3cg.jobfile.headers import Options
from su3cg.jobfile.lines import SymbolLine, plain_job
from su3cg.jobfile.reader import read_jobs
from su3cg.labels.expressions import split_copy
from su3cg.labels.types import Irrep, IrrepLike
from su3cg.output.files import Path
from su3cg.output.folder import TableFolder
from su3cg.output.formats import ENCODERS
from su3cg.output.result import Field
from su3cg.output.writer import renderer, write_rendered
from su3cg.run.job import Count, Job
from su3cg.run.limits import LARGEST_LABEL, MOST_HOURS_OF_A_BATCH, check_work
from su3cg.run.runner import check_limits, result_of, run_each
from su3cg.run.settings import Settings, settings_from

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from su3cg.output.terminal import Screen

Jobs = Path | IO[bytes] | IO[str] | Iterable[str | Sequence[IrrepLike]]

_SURELY_WITHIN_LIMITS = 500
"""A product with no more pairs of multiplets than this needs no estimate of its own."""
_SAMPLED = 20
_MOST_LOOKED_AT = 5000
_STEPS = (0.7548776662466927, 0.5698402909980532, 0.414213562373095, 0.7320508075688772)
"""These steps are irrational, so their multiples fill the four labels of a product evenly."""


class BatchJob(Job):
    """This is several jobs, one after the other. A subclass says how to estimate and count them."""

    def __init__(self, jobs: Sequence[Any], settings: Settings) -> None:
        self.jobs, self.settings = jobs, settings
        self._first: Job = jobs[0]
        if len(jobs) > 1:
            self.name, self.most_hours = "batch", MOST_HOURS_OF_A_BATCH

    def title(self) -> str:
        return self._first.title()

    def fields(self) -> Sequence[Field]:
        return self._first.fields()

    def split(self) -> Iterable[Job]:
        return (piece for job in self.jobs for piece in job.split())

    def split_for_head(self) -> Iterable[Job]:
        return (piece for job in self.jobs for piece in job.split_for_head())

    def compute(self, source: Source) -> Iterable[Columns]:
        return (columns for piece in self.split() for columns in piece.compute(source))

    def has_particle_names(self) -> bool:
        return self._first.has_particle_names()

    def rows(self, columns: Columns) -> Iterator[Any]:
        return self._first.rows(columns)

    def for_people(self, screen: Screen, parts: Iterable[Columns]) -> Iterable[str]:
        return self._first.for_people(screen, parts)

    def repeats(self) -> list[Job]:
        """Return the jobs whose rows another job has too."""
        counts = Counter(job.stem() for job in self.jobs)
        return list({x.stem(): x for x in self.jobs if counts[x.stem()] > 1}.values())


class AllPairs(Sequence[ProductJob]):
    """These are the products of every ordered pair of irreps up to those of the largest."""

    def __init__(self, largest: ProductJob) -> None:
        self._largest, self._side = largest, largest.product.a[0] + 1

    def __len__(self) -> int:
        return self._side**4

    def __getitem__(self, position: Any) -> Any:
        a, b = divmod(range(len(self))[position], self._side**2)
        return self._job(*divmod(a, self._side), *divmod(b, self._side))

    def _job(self, p_a: int, q_a: int, p_b: int, q_b: int) -> ProductJob:
        product = self._largest.product._replace(a=(p_a, q_a), b=(p_b, q_b))
        return ProductJob(product, self._largest.settings)

    def sample(self) -> Sequence[ProductJob]:
        """Return all the products, or if they are too many some that are spread evenly."""
        if len(self) <= _MOST_LOOKED_AT:
            return self
        numbers = range(_MOST_LOOKED_AT // (1 + self._side // 100))
        return [self._job(*(int(i * step % 1 * self._side) for step in _STEPS)) for i in numbers]


def _pairs(job: ProductJob) -> int:
    return costs.pairs(job.product.a, job.product.b)


class ProductBatch(BatchJob):
    """This is a batch of tables. If they are too many to go through, a sample stands for them."""

    def __init__(
        self, jobs: Sequence[ProductJob], settings: Settings, sample: Sequence[ProductJob] = ()
    ) -> None:
        super().__init__(jobs, settings)
        self._sample = sample or jobs
        self._weight = len(jobs) / len(self._sample)

    @cached_property
    def strata(self) -> list[tuple[ProductJob, float]]:
        """These are the largest tables and some of the others, each with how many it stands for."""
        ranked = sorted(self._sample, key=_pairs, reverse=True)
        stride = len(ranked) // _SAMPLED + 1
        groups = [[job] for job in ranked[:_SAMPLED]]
        groups += [ranked[i : i + stride] for i in range(_SAMPLED, len(ranked), stride)]
        return [(group[len(group) // 2], len(group) * self._weight) for group in groups]

    def size(self) -> Size:
        return total_size((job.size(), times) for job, times in self.strata)

    def count(self) -> Count:
        couplings = sum(job.product.count_couplings() for job in self._sample)
        if sum(map(_pairs, self._sample)) > MOST_COUNTED_PAIRS:
            return Count(len(self.jobs), round(couplings * self._weight), None)
        rows = [job.count().rows for job in self.jobs]
        return Count(len(self.jobs), couplings, None if None in rows else sum(filter(None, rows)))

    def repeats(self) -> list[Job]:
        whole = {job.product for job in self.jobs if job.product.c is None}
        within = [x for x in self.jobs if x.product.c and x.product._replace(c=None) in whole]
        return list({job.stem(): job for job in [*super().repeats(), *within]}.values())


class SymbolBatch(BatchJob):
    """This is a batch of recoupling symbols."""

    def fields(self) -> Sequence[Field]:
        if len(kinds := sorted({job.symbols.kind for job in self.jobs})) > 1:
            raise InputError(
                f"the kinds {' and '.join(kinds)} have different columns and cannot share a table; "
                "give --output-dir, or make a batch for each kind"
            )
        return super().fields()

    def split(self) -> Iterable[Job]:
        from su3cg.features.symbols import share_work

        return share_work(self.jobs)

    def size(self) -> Size:
        return self._size

    @cached_property
    def _size(self) -> Size:
        some = [self.jobs[i] for i in costs.spread(len(self.jobs), 2 * _SAMPLED)]
        return total_size((job.size(), len(self.jobs) / len(some)) for job in some)

    def count(self) -> Count:
        return Count(*map(sum, zip(*(job.count() for job in self.jobs), strict=True)))


class Written(NamedTuple):
    """These name the files that were written, those of them that replaced one, and those kept."""

    written: list[str]
    replaced: list[str]
    kept: list[str]


def write_folder(batch: BatchJob, folder: Path, settings: Settings) -> Written:
    """Write a file for each job of a batch, unless it is done already with these settings."""
    style = settings.style.resolved(False)
    settings = settings._replace(style=style)
    check_limits(batch, settings, style)
    tables = TableFolder(folder, settings.fingerprint())
    extension = ENCODERS[style.format].extension if style.format in ENCODERS else "txt"
    files = {f"{job.stem()}.{extension}": job for job in batch.jobs}
    missing = {name: job for name, job in files.items() if not tables.is_done(name)}
    replaced = [name for name in missing if os.path.exists(tables.path(name))]
    by_title: dict[str, dict[str, Job]] = {}  # Jobs with one title have the same columns.
    for name, job in missing.items():
        by_title.setdefault(job.title(), {})[name] = job
    for some in by_title.values():
        jobs = list(some.values())
        result, whole = result_of(jobs[0]), type(batch)(jobs, settings)
        with closing(run_each(whole, jobs, settings, renderer(result, style))) as outputs:
            for name, output in zip(some, outputs, strict=True):
                with tables.writing(name) as file:
                    write_rendered(result, output, file, style)
    return Written(list(missing), replaced, [name for name in files if name not in missing])


class Batch(Table):
    """The tables of several jobs, in order: as one `Table`, or as one file for each."""

    _job: BatchJob

    def write_dir(
        self,
        folder: Path,
        *,
        format: str | None = None,
        values: str | None = None,
        digits: int | None = None,
        progress: bool = False,
    ) -> Written:
        """Write a file for each job, such as 2.1x1.1.csv, unless it is done already."""
        return write_folder(self._job, folder, self._job.settings.with_style(locals()))


def _product_job(labels: Any, settings: Settings) -> ProductJob:
    if not isinstance(labels, Sequence) or len(labels) not in (2, 3):
        raise InputError(f"{shorten(labels)} is not a job; give two irreps, or three")
    if (c := labels[2] if len(labels) == 3 else None) is not None:
        irrep, copy = split_copy(c)
        irrep = Irrep(irrep)  # This refuses a multiplet, for which a job's file has no name.
        c = c if copy else irrep
    job = ProductJob(read_product(labels[0], labels[1], c, None, settings), settings)
    if settings.limits and _pairs(job) > _SURELY_WITHIN_LIMITS:
        job.check_size()
    return job


def _symbol_line(given: Any) -> SymbolLine | None:
    """Return the symbol that a line of a file or an item of a list names, if it names one."""
    if isinstance(given, SymbolLine):
        return given
    if isinstance(given, Sequence) and given and isinstance(given[0], str) and given[0] in ROLES:
        return SymbolLine(given[0], given[1:])
    return None


def _listed_batch(source: Jobs, settings: Settings) -> BatchJob:
    """Return the batch of a job file or a list, in which every job has been checked."""
    products: list[ProductJob] = []
    symbols: list[Job] = []

    def add(given: Any) -> None:
        if (line := _symbol_line(given)) is None:
            products.append(_product_job(given, settings))
            return
        from su3cg.features.symbols import symbol_job

        if line.named and settings.order != "su3cg":
            message = (
                f"the header names the irreps, so --order {settings.order} does not apply to them"
            )
            warnings.warn(message, Note, stacklevel=1)
        symbols.append(symbol_job(line, settings, in_batch=True))

    _read(source, add, settings)
    if products and symbols:
        raise InputError("products and recoupling symbols cannot share a batch; make one for each")
    if symbols and (settings.full or settings.highest_weight):
        raise InputError("--full and --highest-weight are for products, not recoupling symbols")
    if not (symbols or products):
        raise InputError("the list holds no job")
    return SymbolBatch(symbols, settings) if symbols else ProductBatch(products, settings)


def _read(source: Jobs, add: Callable[[Any], None], settings: Settings) -> None:
    """Call `add` with the labels of each job."""
    options: Options = {
        "convention": settings.convention.name,
        "labels": settings.system.name,
        "basis": settings.basis.name,
        "order": settings.order,
        **{name: bool(getattr(settings, name)) for name in ("full", "highest_weight", "zeros")},
    }
    if isinstance(source, (str, os.PathLike)):
        try:
            with open(source, "rb") as file:
                read_jobs(file.read(), os.fspath(source), add, options)
        except OSError as error:
            message = f"cannot read the job file {shorten(source, 200)}: {error.strerror}"
            raise InputError(message) from None
    elif hasattr(source, "read"):
        read_jobs(source.read(), str(getattr(source, "name", "the job file")), add, options)
    else:
        for job in source:
            add(plain_job(job) if isinstance(job, str) else job)


def batch_job(source: Jobs | None, up_to: int | None, settings: Settings) -> BatchJob:
    """Return the checked job for the arguments of `batch`."""
    if (source is None) == (up_to is None):
        raise InputError("give either a job file or --up-to N")
    if source is not None:
        found = _listed_batch(source, settings)
    elif up_to is None or up_to not in range(LARGEST_LABEL + 1):
        raise InputError(f"--up-to {shorten(up_to)} is not a number from 0 to {LARGEST_LABEL}")
    else:
        every = AllPairs(_product_job([(up_to, up_to)] * 2, settings))
        found = ProductBatch(every, settings, every.sample())
    if isinstance(found, ProductBatch) and settings.order != "su3cg":
        raise InputError("--order is for recoupling symbols, and this batch has only products")
    if source is not None and (repeats := found.repeats()):
        others = f", and so are {len(repeats) - 1} more" * (len(repeats) > 1)
        message = f"the job {repeats[0].stem()} is asked for more than once{others}"
        warnings.warn(f"{message}; in one stream the rows repeat", stacklevel=3)
    check_work(found.size().seconds, settings.limits, "this batch", "", MOST_HOURS_OF_A_BATCH)
    return found


def batch(
    products: Jobs | None = None,
    *,
    up_to: int | None = None,
    full: bool = False,
    highest_weight: bool = False,
    zeros: bool = False,
    convention: str = "paper",
    labels: str | None = None,
    basis: str = "canonical",
    order: str = "su3cg",
    cache: CacheChoice = True,
    limits: bool = True,
    jobs: int | None = 1,
    executor: Executor | None = None,
    scheduler: str | None = None,
) -> Batch:
    """Return the tables for a job file (a path or open file), a list, or all p, q <= up_to.

    A job is a product, or a recoupling symbol such as ("u", 8, 8, 8, "all", "all", 8).
    Every job is checked before any work starts.

    >>> batch([(8, 8, 27), "3 x 3bar"]).estimate()[:3]
    (2, 3, 31)
    """
    return Batch(batch_job(products, up_to, settings_from(locals())))
