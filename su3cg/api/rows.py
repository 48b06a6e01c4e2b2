"""`Table`: many coefficients, computed as they are read or written."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from functools import lru_cache, partial
from itertools import islice
from typing import IO, NamedTuple

from su3cg.cache.entries import Store
from su3cg.compute.sheets import Sheet
from su3cg.compute.source import CacheChoice, opened, seeds_of
from su3cg.compute.tasks import Renderer, Result, run
from su3cg.engine.series import Coupling, Pair
from su3cg.exact import Exact
from su3cg.labels.coefficient import Coefficient
from su3cg.labels.numbers import doubled_spin
from su3cg.labels.systems import OCCUPATION
from su3cg.labels.types import Member, multiplet_of, state_of
from su3cg.output.files import Destination, writing
from su3cg.output.formats import ENCODERS, Csv, Encoder
from su3cg.output.progress import Meter, metered
from su3cg.output.records import coefficient_title
from su3cg.output.rows import View
from su3cg.output.style import Style
from su3cg.plan.requests import Request, Size
from su3cg.workers.executors import Parallel


class Plan(NamedTuple):
    """Everything that fixes a table's rows, and how they are to be had."""

    requests: Callable[[], Iterable[Request]]
    view: View
    convention: str
    cache: CacheChoice
    parallel: Parallel
    size: Size
    scan: bool = False

    def encoder(self, style: Style) -> Encoder:
        columns = [*self.view.columns(), *style.value_columns()]
        return ENCODERS[style.format](columns, coefficient_title(self.view.full, self.convention))

    def renderer(self, style: Style) -> Renderer:
        """For a machine format its text; for `table`, the lines that `coefficients` reads."""
        view = self.view
        if style.format == "table":
            render = view._replace(system=OCCUPATION).bodies
            return Renderer(render, view.full, 0.0)
        encoder = self.encoder(style)
        steps = [view.zeros, view.system != OCCUPATION, not isinstance(encoder, Csv)]
        seconds = 5e-7 * sum(steps) + 1e-6 * (style.values != "exact")
        return Renderer(partial(_encoded, view, style, encoder), view.full, seconds)

    @contextmanager
    def running(self, style: Style, progress: bool) -> Iterator[Run]:
        renderer = self.renderer(style)
        seconds = renderer.seconds(self.size)
        # A lone coupling gains little from workers, and streams only if it is done here.
        shared = seconds if any(islice(self.requests(), 1, 2)) else 0.0
        with (
            opened(self.cache) as store,
            self.parallel.workers(shared) as workers,
            metered("scan" if self.scan else "table", seconds, wanted=progress) as meter,
            closing(run(self.requests(), renderer, store, workers)) as results,
        ):
            yield Run(self, style, _counted(results, meter), store, meter)


def _encoded(view: View, style: Style, encoder: Encoder, sheet: Sheet) -> Iterator[str]:
    return (encoder.lines(style.valued(body)) for body in view.bodies(sheet))


def _counted(results: Iterable[Result], meter: Meter) -> Iterator[Result]:
    for result in results:
        yield result
        meter.advance(result.seconds)


class Run(NamedTuple):
    """A plan under way."""

    plan: Plan
    style: Style
    results: Iterator[Result]
    store: Store
    meter: Meter

    def write(self, file: IO[str], results: Iterable[Result]) -> None:
        """One document with these results."""
        if self.style.format == "table":
            texts = self._for_people(file, results)
        else:
            parts = (text for result in results for _, text in result.output)
            texts = self.plan.encoder(self.style).document(parts)
        for text in texts:
            self.meter.write(file, text)

    def _for_people(self, file: IO[str], results: Iterable[Result]) -> Iterator[str]:
        from su3cg.output import isoscalar
        from su3cg.output.terminal import Screen

        plan, screen = self.plan, Screen(file, self.style)
        yield screen.line(coefficient_title(plan.view.full, plan.convention), "bold")
        if plan.scan:
            yield from isoscalar.by_irrep(screen, _coefficients(results), plan.view.system)
        else:
            yield from isoscalar.by_multiplet(
                screen, _coefficients(results), plan.view.system, self._parity
            )

    def _parity(self, coupling: Coupling, rho: int) -> int:
        from su3cg.engine.seeds import exchange_parity

        request = Request(coupling, self.plan.convention, (rho,))
        return exchange_parity(coupling, *seeds_of(request, [rho], self.store))


@lru_cache(maxsize=1 << 14)
def _member(irrep: Pair, *cells: str) -> Member:
    nu1, j = int(cells[0]), doubled_spin(cells[-1])
    if len(cells) == 2:
        return multiplet_of(irrep, nu1, j)
    return state_of(irrep, nu1, j, int(cells[1]) - int(cells[2]))


def _coefficients(results: Iterable[Result]) -> Iterator[Coefficient]:
    for result in results:
        for (coupling, rho, _), body in result.output:
            for line in body.splitlines():
                *cells, value = line.split(",")[7:]
                each = len(cells) // 3
                a, b, c = (
                    _member(coupling[i], *cells[i * each : (i + 1) * each]) for i in range(3)
                )
                yield Coefficient(a, b, c, rho, Exact(value))


class Table:
    """What `table`, `scan` and `batch` return. Nothing is computed until it is read or written.

    Iterating gives a `Coefficient` for each row, in the order of the CSV.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    def __iter__(self) -> Iterator[Coefficient]:
        with self._plan.running(Style("table"), progress=False) as running:
            yield from _coefficients(running.results)

    def write(
        self,
        file: Destination = None,
        *,
        format: str | None = None,
        values: str | None = None,
        digits: int | None = None,
        progress: bool = False,
    ) -> None:
        """Write the rows as the command does: to a path, an open text file or standard output."""
        style = Style(format, values, digits).checked()
        with (
            writing(file) as stream,
            self._plan.running(style.resolved(stream.isatty()), progress) as running,
        ):
            running.write(stream, running.results)

    def __repr__(self) -> str:
        rows = self._plan.size.rows
        return f"<su3cg table of roughly {rows:.0f} rows; iterate it or write() it>"
