"""`batch`: many tables."""

from __future__ import annotations

import os
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import IO, TYPE_CHECKING, Any, NamedTuple

from su3cg.api.estimates import Estimate as Estimate
from su3cg.api.lazy_table import Table
from su3cg.api.plans import Plan
from su3cg.api.symbols import checked_symbols, symbols_plan
from su3cg.api.tables import checked_size, plan_of, product_of
from su3cg.api.views import SymbolView, View
from su3cg.compute.source import CacheChoice
from su3cg.compute.tasks import Result
from su3cg.engine.recoupling.schemes import ROLES
from su3cg.errors import InputError, Note, shorten
from su3cg.labels.headers import Options
from su3cg.labels.jobfile import read_jobs
from su3cg.labels.jobs import SymbolJob, plain_job
from su3cg.labels.products import split_copy
from su3cg.labels.systems import label_system
from su3cg.labels.types import Irrep, IrrepLike
from su3cg.output.files import Path
from su3cg.output.folder import TableFolder
from su3cg.output.formats import ENCODERS
from su3cg.output.style import Style
from su3cg.plan import cost
from su3cg.plan.batches import AllPairs
from su3cg.plan.limits import LARGEST_LABEL
from su3cg.plan.requests import Product
from su3cg.plan.symbols import Symbols
from su3cg.version import __version__
from su3cg.workers.executors import Parallel

if TYPE_CHECKING:
    from concurrent.futures import Executor

Jobs = Path | IO[bytes] | IO[str] | Iterable[str | Sequence[IrrepLike]]

_SURELY_WITHIN_LIMITS = 500


class Written(NamedTuple):
    """File names: all that were written, those of them that replaced one, and those kept."""

    written: list[str]
    replaced: list[str]
    kept: list[str]


class Batch(Table):
    """The tables of several jobs, in order: as one `Table`, or as one file for each."""

    def __init__(self, jobs: Sequence[Any], planned: Callable[[Sequence[Any]], Plan]) -> None:
        self._jobs, self._planned, self._whole = jobs, planned, planned(jobs)

    @property
    def _plan(self) -> Plan:  # type: ignore[override]
        symbols = self._jobs if isinstance(self._jobs[0], Symbols) else ()
        if len(kinds := sorted({x.kind for x in symbols})) > 1:
            raise InputError(
                f"the kinds {' and '.join(kinds)} have different columns and cannot share a table; "
                "give --output-dir, or make a batch for each kind"
            )
        return self._whole

    @property
    def _sized(self) -> Plan:
        return self._whole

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
        plan, style = self._whole, Style(format, values, digits).checked().resolved(False)
        options: list[object] = [__version__, plan.convention, *style]
        if isinstance(plan.view, View):
            options += [plan.view.system.name, *plan.view[1:], self._jobs[0].multiplet is not None]
        plan.check(style)
        tables = TableFolder(folder, ",".join(map(str, options)))
        extension = ENCODERS[style.format].extension if style.format in ENCODERS else "txt"
        files = {f"{x.stem()}.{extension}": x for x in self._jobs}
        missing = {name: x for name, x in files.items() if not tables.is_done(name)}
        replaced = [name for name in missing if os.path.exists(tables.path(name))]
        for kind in dict.fromkeys(getattr(x, "kind", "") for x in missing.values()):
            some = {name: x for name, x in missing.items() if getattr(x, "kind", "") == kind}
            with self._planned(list(some.values())).running(style, progress) as running:
                for name, x in some.items():
                    with tables.writing(name) as file:
                        running.write(file, _results_of(x, running.results))
        return Written(list(missing), replaced, [name for name in files if name not in missing])


def _results_of(job: Product | Symbols, results: Iterator[Result]) -> Iterator[Result]:
    """The next results, up to the last copy of this job."""
    requests = job.requests("") if isinstance(job, Product) else job.requests()
    left = sum(len(request.rhos) for request in requests)
    while left:
        result = next(results)
        left -= len(result.request.rhos)
        yield result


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
    """Tables for a job file (a path or open file), a list of jobs, or all with p, q <= up_to.

    A job is a product, or a recoupling symbol such as ("u", 8, 8, 8, "all", "all", 8).
    Every job is checked before any work starts.

    >>> batch([(8, 8, 27), "3 x 3bar"]).estimate()[:3]
    (2, 3, 31)
    """
    system = label_system(labels, convention, basis)
    view, parallel = View(system, full, zeros), Parallel(jobs, executor, scheduler)

    kinds: set[bool] = set()

    def make(job: Any) -> Any:
        if (
            not isinstance(job, SymbolJob)
            and isinstance(job, Sequence)
            and job
            and isinstance(job[0], str)
            and job[0] in ROLES
        ):
            job = SymbolJob(job[0], job[1:])
        kinds.add(isinstance(job, SymbolJob))
        if isinstance(job, SymbolJob):
            if job.named and order != "su3cg":
                message = f"the header names the irreps, so --order {order} does not apply to them"
                warnings.warn(message, Note, stacklevel=1)
            return checked_symbols(job, order, convention, limits)
        if not isinstance(job, Sequence) or len(job) not in (2, 3):
            raise InputError(f"{shorten(job)} is not a job; give two irreps, or three")
        if (c := job[2] if len(job) == 3 else None) is not None:
            irrep, copy = split_copy(c)
            irrep = Irrep(irrep)  # no multiplet, for which a job's file has no name
            c = c if copy else irrep
        found = product_of(job[0], job[1], c, None, highest_weight, system, limits, convention)
        if limits and cost.pairs(found.a, found.b) > _SURELY_WITHIN_LIMITS:
            checked_size(found, full, limits)
        return found

    def planned(some: Sequence[Any]) -> Plan:
        if isinstance(some[0], Product):
            return plan_of(some, view, convention, cache, parallel, limits and some is found)
        shown = SymbolView(some[0].kind, f"Recoupling coefficients ({some[0].kind})")
        return symbols_plan(some, shown, cache, parallel, limits and some is found, some is found)

    if (products is None) == (up_to is None):
        raise InputError("give either a job file or --up-to N")
    if products is not None:
        options: Options = {
            "convention": convention,
            "labels": system.name,
            "basis": basis,
            "order": order,
            "full": bool(full),
            "highest_weight": bool(highest_weight),
            "zeros": bool(zeros),
        }
        found: Sequence[Any] = _read(products, make, options)
    elif up_to is None or up_to not in range(LARGEST_LABEL + 1):
        raise InputError(f"--up-to {shorten(up_to)} is not a number from 0 to {LARGEST_LABEL}")
    else:
        found = AllPairs(make([(up_to, up_to)] * 2))
    if len(kinds) > 1:
        raise InputError("products and recoupling symbols cannot share a batch; make one for each")
    if True in kinds and (full or highest_weight):
        raise InputError("--full and --highest-weight are for products, not recoupling symbols")
    if False in kinds and order != "su3cg":
        raise InputError("--order is for recoupling symbols, and this batch has only products")
    if products is not None:
        _warn_of_repeats(found)
    return Batch(found, planned)


def _warn_of_repeats(jobs: Sequence[Any]) -> None:
    counts = Counter(jobs)
    within = (x for x in counts if isinstance(x, Product) and x.c and x._replace(c=None) in counts)
    if repeats := list(dict.fromkeys([*(x for x in counts if counts[x] > 1), *within])):
        others = f", and so are {len(repeats) - 1} more" * (len(repeats) > 1)
        message = f"the job {repeats[0].stem()} is asked for more than once{others}"
        warnings.warn(f"{message}; in one stream the rows repeat", stacklevel=3)


def _read(source: Jobs, make: Callable[[Any], Any], options: Options) -> list[Any]:
    if isinstance(source, (str, os.PathLike)):
        try:
            with open(source, "rb") as file:
                return read_jobs(file.read(), os.fspath(source), make, options)
        except OSError as error:
            raise InputError(
                f"cannot read the job file {shorten(source, 200)}: {error.strerror}"
            ) from None
    if hasattr(source, "read"):
        name = str(getattr(source, "name", "the job file"))
        return read_jobs(source.read(), name, make, options)
    found = [make(plain_job(job) if isinstance(job, str) else job) for job in source]
    if not found:
        raise InputError("the list holds no job")
    return found
