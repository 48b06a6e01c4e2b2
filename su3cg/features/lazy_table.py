"""`Table`: the rows of a job as Python users see them, computed while they are read or written."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from decimal import Decimal
from importlib import import_module
from os import PathLike
from typing import Any, NamedTuple

from su3cg.cache.source import Source, open_store
from su3cg.errors import InputError
from su3cg.output.files import Destination
from su3cg.output.result import Column, records
from su3cg.output.style import Style
from su3cg.output.writer import write
from su3cg.pickles import public_result
from su3cg.run.job import Job
from su3cg.run.runner import result_of
from su3cg.run.settings import Settings


@public_result
class Estimate(NamedTuple):
    """The size of some work. `rows` includes zeros; for very large work it is rough."""

    products: int
    couplings: int
    rows: int
    bytes: int
    seconds: float


def _rough(number: float) -> int:
    return round(Decimal(f"{number:.2g}"))


def estimate_of(job: Job, style: Style) -> Estimate:
    """Return what a dry run reports, for rows that are written in this style."""
    from su3cg.output.formats import ENCODERS

    style, size, count = style.resolved(False), job.size(), job.count()
    rows = _rough(size.rows) if count.rows is None else count.rows
    fields = next(iter(job.split())).fields()
    encoder = ENCODERS.get(style.format, ENCODERS["csv"])(fields, "", style)
    each = len(encoder.template()) - 0.4 * len(encoder.columns)
    each += (style.values != "exact") * ((style.digits or 17) + 2)
    each += (style.values != "float") * (size.digits / max(1.0, size.rows) + 7)
    seconds = float(f"{size.seconds + style.seconds(size):.2g}")
    return Estimate(count.jobs, count.parts, rows, _rough(rows * each), seconds)


def write_estimate(job: Job, destination: Destination) -> None:
    """Report a dry run on standard output. The file that the real run would write is left alone."""
    style = job.settings.style
    columns = [*map(Column, Estimate._fields[:-1]), Column("seconds", "float")]
    title = "Dry run: rows include zeros; bytes and seconds on one core are rough"
    write(records(title, columns, [estimate_of(job, style.for_file(destination))]), None, style)


def write_job(job: Job, destination: Destination, settings: Settings | None = None) -> None:
    """Compute the rows of a job and write them, by default in the style of its own settings."""
    style = (settings or job.settings).style
    if style.particles:
        to_path = isinstance(destination, (str, PathLike))
        style = style._replace(format=style.format or (None if to_path else "table"))
        if style.format != "table":
            raise InputError("--particles is for people to read; give --format table with it")
        if not job.has_particle_names():
            raise InputError("particles have names only in a product's SU(2) x U(1) table")
    write(result_of(job, settings), destination, style)


@public_result
class Table:
    """The rows of `table`, `scan` or `batch`, which are computed while they are read or written.

    Iterating gives the rows of the CSV, each as a `Coefficient` or a `Recoupling`.
    """

    def __init__(self, job: Job) -> None:
        self._job = job

    def _plain(self) -> tuple[Any, ...]:
        """Return the call that makes it again, without the cache or executor of this process."""
        from inspect import signature

        (function, arguments, keywords), settings = self._job.as_call(), self._job.settings
        options = settings._asdict() | {
            "convention": settings.convention.name,
            "labels": settings.system.name if settings.basis.name == "canonical" else None,
            "basis": settings.basis.name,
            "order": "su3cg",
            "cache": False,
            "executor": None,
        }
        taken = signature(getattr(import_module("su3cg"), function)).parameters
        return function, arguments, {x: options[x] for x in taken if x in options} | {**keywords}

    @staticmethod
    def _from_plain(function: str, arguments: Any, keywords: Any) -> Any:
        return getattr(import_module("su3cg"), function)(*arguments, **keywords)

    def __deepcopy__(self, memo: object = None) -> Table:
        """Return a table of the same job, which never changes. It shares the cache and executor."""
        return type(self)(self._job)

    __copy__ = __deepcopy__

    def __iter__(self) -> Iterator[Any]:
        with closing(result_of(self._job).columns()) as parts:
            for columns in parts:
                yield from self._job.rows(columns)

    def estimate(
        self, *, format: str | None = None, values: str | None = None, digits: int | None = None
    ) -> Estimate:
        """Return what `--dry-run` reports. The seconds are for one core and a cold cache."""
        return estimate_of(self._job, Style.of(locals()))

    def to_numpy(self) -> Any:
        """Return a structured array with the CSV's label columns, and `float`.

        >>> from su3cg import table
        >>> table(3, "3bar", 1).to_numpy()[["nu1_a", "I_a", "float"]].tolist()
        [(0, 0.5, -0.816496580927726), (1, 0.0, 0.5773502691896257)]
        """
        from su3cg.output.arrays import to_numpy

        job = self._job
        settings = job.settings._replace(cache=False) if job.is_small() else job.settings
        return to_numpy(job.fields(), result_of(job, settings).columns("float"))

    def to_pandas(self) -> Any:
        """Return a data frame with the CSV's columns. It needs the `pandas` extra."""
        from su3cg.output.arrays import to_pandas

        return to_pandas(result_of(self._job))

    def write(
        self,
        file: Destination = None,
        *,
        format: str | None = None,
        values: str | None = None,
        digits: int | None = None,
        particles: bool = False,
        progress: bool = False,
    ) -> None:
        """Write the rows as the command does: to a path, an open text file or standard output.

        With `particles`, it is a table for people with names such as N and π in place of labels.
        """
        write_job(self._job, file, self._job.settings.with_style(locals()))

    def __repr__(self) -> str:
        return (
            f"<su3cg table of roughly {self._job.size().rows:.0f} rows; iterate it or write() it>"
        )

    def _repr_html_(self) -> str:
        from su3cg.output.terminal import html_head, html_table

        job = self._job
        try:
            fields = job.fields()
        except InputError as error:  # a batch whose jobs have different columns
            return html_table(str(error), [], [])
        size = f"roughly {float(f'{job.size().rows:.1g}'):,.0f} rows"
        with open_store(job.settings.cache) as store:
            source = Source(job.settings.convention, store)
            parts = (x for piece in job.split_for_head() for x in piece.compute(source))
            return html_head(job.title(), size, fields, parts)
