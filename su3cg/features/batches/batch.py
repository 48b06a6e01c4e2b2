"""`batch`: many tables or recoupling symbols, as one stream or as a folder of files."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Sequence
from contextlib import closing
from functools import cache
from typing import IO, TYPE_CHECKING, Any, NamedTuple

from su3cg.cache.source import CacheChoice
from su3cg.engine.series import Pair, dimension
from su3cg.errors import InputError, Note, shorten
from su3cg.features.batches.batch_job import BatchJob
from su3cg.features.batches.irrep_sets import IrrepSet
from su3cg.features.batches.products import AllPairs, ProductBatch, product_job
from su3cg.features.coefficients.table import ProductJob
from su3cg.features.lazy_table import Table
from su3cg.jobfile.headers import Options
from su3cg.jobfile.lines import KINDS, SymbolLine, plain_job
from su3cg.jobfile.reader import read_bare_symbols, read_jobs
from su3cg.labels.types import IrrepLike
from su3cg.output.files import FilePath, TableFolder
from su3cg.output.formats import ENCODERS
from su3cg.output.writer import renderer, write_rendered
from su3cg.pickles import public_result
from su3cg.run.job import Job
from su3cg.run.limits import MOST_HOURS_OF_A_BATCH, Cost, admit
from su3cg.run.runner import cost_of, result_of, run_each
from su3cg.run.settings import Settings, settings_from

if TYPE_CHECKING:
    from concurrent.futures import Executor


Jobs = FilePath | IO[bytes] | IO[str] | Iterable[str | Sequence[IrrepLike]]


@public_result
class Written(NamedTuple):
    """The names of the files that were written, of those that replaced one, and of those kept."""

    written: list[str]
    replaced: list[str]
    kept: list[str]


def write_folder(batch: BatchJob, folder: FilePath, settings: Settings) -> Written:
    """Write a file for each job of a batch, unless it is done already with these settings."""
    style = settings.style.resolved(False)
    settings = settings._replace(style=style)
    admit(cost_of(batch, style), settings.limits)
    tables = TableFolder(folder, settings.fingerprint() + batch.scope)
    extension = ENCODERS[style.format].extension if style.format in ENCODERS else "txt"
    files = {f"{job.stem()}.{extension}": job for job in batch.jobs}
    missing = {name: job for name, job in files.items() if not tables.is_done(name)}
    replaced = [name for name in missing if os.path.exists(tables.path(name))]
    by_title: dict[str, dict[str, Job]] = {}  # Jobs with one title have the same columns.
    for name, job in missing.items():
        by_title.setdefault(job.title(), {})[name] = job
    for some in by_title.values():
        jobs = list(some.values())
        result, whole = result_of(jobs[0]), batch.of(jobs, settings)
        with closing(run_each(whole, jobs, settings, renderer(result, style))) as outputs:
            for name, output in zip(some, outputs, strict=True):
                with tables.writing(name) as file:
                    write_rendered(result, output, file, style)
    return Written(list(missing), replaced, [name for name in files if name not in missing])


@public_result
class Batch(Table):
    """The tables of several jobs, in order: as one `Table`, or as one file for each."""

    _job: BatchJob

    def write_dir(
        self,
        folder: FilePath,
        *,
        format: str | None = None,
        values: str | None = None,
        digits: int | None = None,
        progress: bool = False,
    ) -> Written:
        """Write a file for each job, such as 2.1x1.1.csv, unless it is done already."""
        return write_folder(self._job, folder, self._job.settings.with_style(locals()))


def _symbol_line(given: Any) -> SymbolLine | None:
    """Return the symbol that a line of a file or an item of a list names, if it names one."""
    if isinstance(given, SymbolLine):
        return given
    if isinstance(given, Sequence) and given and isinstance(given[0], str) and given[0] in KINDS:
        return SymbolLine(given[0], given[1:])
    return None


@cache
def _symbol_batches() -> Any:
    """Import the module for symbols when it is first needed, since products can do without."""
    from su3cg.features.batches import symbols

    return symbols


def _content(source: Jobs) -> tuple[bytes | str, str] | None:
    """Return the content of a job file and its name, or None for a list of jobs."""
    if hasattr(source, "read"):
        return source.read(), str(getattr(source, "name", "the job file"))
    if not isinstance(source, (str, os.PathLike)):
        return None
    try:
        with open(source, "rb") as file:
            return file.read(), os.fspath(source)
    except OSError as error:
        message = f"cannot read the job file {shorten(source, 200)}: {error.strerror}"
        raise InputError(message) from None


def _listed_batch(source: Any, settings: Settings) -> BatchJob:
    """Return the batch of a job file or a list, in which every job has been checked."""
    if (file := _content(source)) and (bare := read_bare_symbols(file[0])):
        listed: BatchJob | None = _symbol_batches().list_batch(bare, settings)
        if listed:
            return listed
    products: list[ProductJob] = []
    symbols: list[Job] = []

    def add(given: Any) -> None:
        if (line := _symbol_line(given)) is None:
            products.append(product_job(given, settings))
            return
        if line.named and settings.order != "su3cg":
            message = (
                f"the header names the irreps, so --order {settings.order} does not apply to them"
            )
            warnings.warn(message, Note, stacklevel=1)
        symbols.append(_symbol_batches().line_job(line, settings))

    if file:
        read_jobs(*file, add, _options(settings))
    else:
        for job in source:
            add(plain_job(job) if isinstance(job, str) else job)
    if products and symbols:
        raise InputError("products and recoupling symbols cannot share a batch; make one for each")
    if not (symbols or products):
        raise InputError("the list holds no job")
    if products:
        return ProductBatch(products, settings)
    found: BatchJob = _symbol_batches().SymbolBatch(symbols, settings)
    return found


def _options(settings: Settings) -> Options:
    """Return the options with which the columns of a job file must agree."""
    return {
        "convention": settings.convention.name,
        "labels": settings.system.name,
        "basis": settings.basis.name,
        "order": settings.order,
        **{name: bool(getattr(settings, name)) for name in ("full", "highest_weight", "zeros")},
    }


def _set_batch(irreps: Sequence[Pair], symbols: str | None, settings: Settings) -> BatchJob:
    """Return the batch of all products, or of all symbols of one kind, in a set of irreps."""
    if symbols is not None:
        from su3cg.features.batches.symbols import set_batch

        return set_batch(symbols, irreps, settings)
    largest = max(irreps, key=dimension)
    every = AllPairs(irreps, product_job([largest, largest], settings))
    return ProductBatch(every, settings, every.sample())


def batch_job(
    source: Jobs | None, chosen: IrrepSet, symbols: str | None, settings: Settings
) -> BatchJob:
    """Return the checked job for the arguments of `batch`."""
    given = ["a job file"] * (source is not None) + chosen.options()
    if symbols is not None and not chosen.options():
        raise InputError("--symbols needs a set of irreps: give --max-dim, --irreps or --up-to")
    if len(given) != 1:
        raise InputError(
            "give either a job file or --up-to N"
            if set(given) <= {"a job file", "--up-to"}
            else f"give only one of {' and '.join(given)}"
        )
    if source is not None:
        found = _listed_batch(source, settings)
    else:
        found = _set_batch(chosen.members(settings.limits), symbols, settings)
    if isinstance(found, ProductBatch) and settings.order != "su3cg":
        raise InputError("--order is for recoupling symbols, and this batch has only products")
    if not isinstance(found, ProductBatch) and settings.basis.name == "so3":
        message = "--basis so3 has no effect, since recoupling symbols are the same in both bases"
        warnings.warn(message, Note, stacklevel=1)
    if source is not None and (repeats := found.repeats()):
        others = f", and so are {len(repeats) - 1} more" * (len(repeats) > 1)
        message = f"the job {repeats[0].stem()} is asked for more than once{others}"
        warnings.warn(f"{message}; in one stream the rows repeat", stacklevel=3)
    admit(Cost("this batch", found.size().seconds, 0, "", MOST_HOURS_OF_A_BATCH), settings.limits)
    return found


def batch(
    products: Jobs | None = None,
    *,
    up_to: int | None = None,
    max_dim: int | None = None,
    irreps: str | Iterable[IrrepLike] | None = None,
    symbols: str | None = None,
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
    """Return the tables for a job file (a path or open file), a list, or a set of irreps.

    A job is a product, or a recoupling symbol such as ("u", 8, 8, 8, "all", "all", 8).
    Every job is checked before any work starts.

    A set has all p, q <= up_to, or every dimension up to max_dim, or these irreps. It stands for
    every ordered pair of them; or with symbols="u", "z", "nine" or "exchange", for every such
    symbol whose irreps all lie in it.

    >>> batch([(8, 8, 27), "3 x 3bar"]).estimate()[:3]
    (2, 3, 31)
    >>> len(list(batch(irreps="1 3 3bar", symbols="exchange")))
    9
    """
    settings = settings_from(locals())
    return Batch(batch_job(products, IrrepSet(up_to, max_dim, irreps), symbols, settings))
