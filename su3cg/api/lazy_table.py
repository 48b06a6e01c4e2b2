"""`Table`: many coefficients, computed as they are read or written."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing
from os import PathLike
from typing import Any

from su3cg.api.estimates import Estimate, estimate_of
from su3cg.api.plans import AS_COLUMNS, Plan, outputs
from su3cg.api.views import View
from su3cg.engine.columns import Columns
from su3cg.errors import InputError
from su3cg.labels.systems import ANGULAR
from su3cg.output.files import Destination
from su3cg.output.records import styled, tell_of_files
from su3cg.output.style import Style

_WORTH_COUNTING = 10_000
"""With more estimated rows, they are counted to see whether a terminal should be told of -o."""


def _parts(plan: Plan) -> Generator[Columns, None, None]:
    with plan.running(AS_COLUMNS, progress=False) as running:
        yield from outputs(running.results)


class Table:
    """What `table`, `scan` and `batch` return. Nothing is computed until it is read or written.

    Iterating gives the rows of the CSV, each as a `Coefficient` or a `Recoupling`.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    def __iter__(self) -> Iterator[Any]:
        with closing(_parts(self._plan)) as parts:
            for columns in parts:
                yield from self._plan.view.rows(columns)

    @property
    def _sized(self) -> Plan:
        return self._plan

    def estimate(
        self, *, format: str | None = None, values: str | None = None, digits: int | None = None
    ) -> Estimate:
        """What `--dry-run` reports. The seconds are for one core and a cold cache."""
        return estimate_of(self._sized, Style(format, values, digits).checked().resolved(False))

    def to_numpy(self) -> Any:
        """A structured array with the CSV's label columns, and `float`.

        >>> from su3cg import table
        >>> table(3, "3bar", 1).to_numpy()[["nu1_a", "I_a", "float"]].tolist()
        [(0, 0.5, -0.816496580927726), (1, 0.0, 0.5773502691896257)]
        """
        from su3cg.output.arrays import to_numpy

        return to_numpy(self._plan.fields, _parts(self._plan))

    def to_pandas(self) -> Any:
        """A data frame with the CSV's columns. It needs the `pandas` extra."""
        from su3cg.output.arrays import to_pandas

        return to_pandas(self._plan.fields, _parts(self._plan))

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
        plan = self._plan._replace(particles=particles)
        if particles:
            format = format or (None if isinstance(file, (str, PathLike)) else "table")
            if format != "table":
                raise InputError("--particles is for people to read; give --format table with it")
            if plan.scan or not isinstance(plan.view, View) or plan.view.system == ANGULAR:
                raise InputError("particles have names only in a product's SU(2) x U(1) table")
        with styled(file, Style(format, values, digits).checked()) as (stream, style):
            if stream.isatty() and plan.size.rows > _WORTH_COUNTING:
                plan.check(style)
                tell_of_files(stream, estimate_of(plan, style).rows)
            with plan.running(style, progress) as running:
                running.write(stream, running.results)

    def __repr__(self) -> str:
        rows = self._sized.size.rows
        return f"<su3cg table of roughly {rows:.0f} rows; iterate it or write() it>"

    def _repr_html_(self) -> str:
        from su3cg.output.notebook import html_head, html_table

        try:
            plan = self._plan.for_head()
        except InputError as error:  # a batch whose jobs have different columns
            return html_table(str(error), [], [])
        size = f"roughly {float(f'{plan.size.rows:.1g}'):,.0f} rows"
        with closing(_parts(plan)) as parts:
            return html_head(plan.title, size, plan.fields, parts)
