"""`batch`: many tables."""

from __future__ import annotations

import os
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from typing import IO, TYPE_CHECKING, NamedTuple

from su3cg.api.lazy_table import Table
from su3cg.api.plans import Plan, View
from su3cg.api.tables import checked_size, plan_of, product_of
from su3cg.compute.source import CacheChoice
from su3cg.compute.tasks import Result
from su3cg.errors import InputError, shorten
from su3cg.labels.jobfile import plain_job, read_jobs
from su3cg.labels.systems import ANGULAR, label_system
from su3cg.labels.types import Irrep, IrrepLike
from su3cg.output.files import Path
from su3cg.output.folder import TableFolder
from su3cg.output.formats import ENCODERS
from su3cg.output.style import Style
from su3cg.plan import cost
from su3cg.plan.requests import Product
from su3cg.version import __version__
from su3cg.workers.executors import Parallel

if TYPE_CHECKING:
    from concurrent.futures import Executor

Jobs = Path | IO[bytes] | IO[str] | Iterable[str | Sequence[IrrepLike]]

_LARGEST_UP_TO = 40
_SURELY_WITHIN_LIMITS = 500
_COUNTED_PAIRS = 500_000
"""Rows are counted if the products have no more pairs of multiplets than this."""


class Estimate(NamedTuple):
    """The size of a batch. `rows` includes zeros; for a very large batch it is rough."""

    products: int
    couplings: int
    rows: int
    bytes: int
    seconds: float


class Written(NamedTuple):
    """File names: all that were written, those of them that replaced one, and those kept."""

    written: list[str]
    replaced: list[str]
    kept: list[str]


class Batch(Table):
    """The tables of several products, in order: as one `Table`, or as one file for each."""

    def __init__(self, plan: Plan, products: Sequence[Product]) -> None:
        super().__init__(plan)
        self._products = products

    def estimate(
        self, *, format: str | None = None, values: str | None = None, digits: int | None = None
    ) -> Estimate:
        """What `--dry-run` reports. The seconds are for one core and a cold cache."""
        plan, style = self._plan, Style(format, values, digits).checked().resolved(False)
        couplings = sum(cost.couplings(x.a, x.b) if x.c is None else 1 for x in self._products)
        rows = plan.size.rows
        count = cost.counted_so3_rows if plan.view.system == ANGULAR else cost.counted_rows
        if sum(cost.pairs(x.a, x.b) for x in self._products) <= _COUNTED_PAIRS:
            rows = sum(
                count(list(x.couplings()), x.multiplet, plan.view.full) for x in self._products
            )
        exact = rows * (plan.size.digits / plan.size.rows + 7)
        encoder = plan.encoder(style._replace(format="csv") if style.format == "table" else style)
        each = (
            len(encoder.template())
            - 0.4 * len(encoder.columns)
            + (style.values != "exact") * ((digits or 17) + 2)
        )
        size = rows * each + exact * (style.values != "float")
        seconds = plan.renderer(style).seconds(plan.size)
        return Estimate(
            len(self._products),
            couplings,
            round(rows),
            int(float(f"{size:.2g}")),
            float(f"{seconds:.2g}"),
        )

    def write_dir(
        self,
        folder: Path,
        *,
        format: str | None = None,
        values: str | None = None,
        digits: int | None = None,
        progress: bool = False,
    ) -> Written:
        """Write a file for each product, such as 2.1x1.1.csv, unless it is done already."""
        plan, style = self._plan, Style(format, values, digits).checked().resolved(False)
        highest = self._products[0].multiplet is not None
        options = (
            __version__,
            plan.convention,
            plan.view.system.name,
            *plan.view[1:],
            highest,
            *style,
        )
        library = TableFolder(folder, ",".join(map(str, options)))
        extension = ENCODERS[style.format].extension if style.format in ENCODERS else "txt"
        files = {f"{_stem(x)}.{extension}": x for x in self._products}
        missing = {name: x for name, x in files.items() if not library.is_done(name)}
        replaced = [name for name in missing if os.path.exists(library.path(name))]
        if missing:
            rest = plan_of(
                list(missing.values()),
                plan.view,
                plan.convention,
                plan.cache,
                plan.parallel,
                limits=False,
            )
            with rest.running(style, progress) as running:
                for name, x in missing.items():
                    with library.writing(name) as file:
                        running.write(file, _results_of(x, running.results))
        return Written(list(missing), replaced, [name for name in files if name not in missing])


def _results_of(x: Product, results: Iterator[Result]) -> Iterator[Result]:
    """The next results, up to the last copy of this product."""
    left = sum(coupling.multiplicity for coupling in x.couplings())
    while left:
        result = next(results)
        left -= len(result.request.rhos)
        yield result


def _stem(x: Product) -> str:
    return "{}.{}x{}.{}".format(*x.a, *x.b) + ("" if x.c is None else "-to-{}.{}".format(*x.c))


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
    cache: CacheChoice = True,
    limits: bool = True,
    jobs: int | None = 1,
    executor: Executor | None = None,
    scheduler: str | None = None,
) -> Batch:
    """Tables for a job file (a path or open file), a list of jobs, or all with p, q <= up_to.

    Every job is checked before any work starts.

    >>> batch([(8, 8, 27), "3 x 3bar"]).estimate()[:3]
    (2, 3, 31)
    """
    system = label_system(labels, convention, basis)
    view, parallel = View(system, full, zeros), Parallel(jobs, executor, scheduler)

    def make(irreps: Sequence[IrrepLike]) -> Product:
        if not isinstance(irreps, Sequence) or len(irreps) not in (2, 3):
            raise InputError(f"{shorten(irreps)} is not a job; give two irreps, or three")
        c = Irrep(irreps[2]) if len(irreps) == 3 else None
        job = product_of(irreps[0], irreps[1], c, None, highest_weight, system, limits)
        if limits and cost.pairs(job.a, job.b) > _SURELY_WITHIN_LIMITS:
            checked_size(job, full, limits)
        return job

    if (products is None) == (up_to is None):
        raise InputError("give either a job file or --up-to N")
    if products is not None:
        found = _read(products, make)
        _warn_of_repeats(found)
    elif up_to is None or up_to not in range(_LARGEST_UP_TO + 1):
        raise InputError(f"--up-to {shorten(up_to)} is not a number from 0 to {_LARGEST_UP_TO}")
    else:
        largest = make([(up_to, up_to)] * 2)
        irreps = list(product(range(up_to + 1), range(up_to + 1)))
        found = [largest._replace(a=a, b=b) for a in irreps for b in irreps]
    return Batch(plan_of(found, view, convention, cache, parallel, limits), found)


def _warn_of_repeats(products: Sequence[Product]) -> None:
    counts = Counter(products)
    repeats = [x for x in counts if counts[x] > 1 or (x.c and x._replace(c=None) in counts)]
    if repeats:
        a, b, c = repeats[0][:3]
        first = f"{Irrep(a)} x {Irrep(b)}" + (f" -> {Irrep(c)}" if c else "")
        others = f", and so are {len(repeats) - 1} more jobs" * (len(repeats) > 1)
        message = f"{first} is asked for more than once{others}; in one stream the rows repeat"
        warnings.warn(message, stacklevel=3)


def _read(source: Jobs, make: Callable[[Sequence[IrrepLike]], Product]) -> list[Product]:
    if isinstance(source, (str, os.PathLike)):
        try:
            with open(source, "rb") as file:
                return read_jobs(file.read(), os.fspath(source), make)
        except OSError as error:
            raise InputError(
                f"cannot read the job file {shorten(source, 200)}: {error.strerror}"
            ) from None
    if hasattr(source, "read"):
        return read_jobs(source.read(), str(getattr(source, "name", "the job file")), make)
    found = [make(plain_job(job) if isinstance(job, str) else job) for job in source]
    if not found:
        raise InputError("the list holds no job")
    return found
