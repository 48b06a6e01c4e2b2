"""A table before it is computed, and while it is."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from itertools import islice
from typing import IO, TYPE_CHECKING, Any, NamedTuple

from su3cg.api.views import SymbolView, View
from su3cg.cache.entries import Store
from su3cg.compute.source import CacheChoice, opened, seeds_of
from su3cg.compute.tasks import Renderer, Result, run
from su3cg.digits import Form
from su3cg.engine.columns import Columns
from su3cg.engine.series import Coupling
from su3cg.labels.systems import ANGULAR
from su3cg.output.fields import Field
from su3cg.output.formats import ENCODERS, Encoder
from su3cg.output.progress import Meter, metered
from su3cg.output.style import Style
from su3cg.plan import cost
from su3cg.plan.limits import MOST_HOURS_OF_A_BATCH, check_work, tell_of_slow_route
from su3cg.plan.requests import Request, Size
from su3cg.workers.executors import Parallel

if TYPE_CHECKING:
    from su3cg.compute.tasks import AnyRequest

AS_COLUMNS = Style("columns")
"""The style in which a plan yields columns, and not text."""


class Plan(NamedTuple):
    """Everything that fixes a table's rows, and how they are to be had."""

    requests: Callable[[], Iterable[AnyRequest]]
    view: View | SymbolView
    convention: str
    cache: CacheChoice
    parallel: Parallel
    size: Size
    limits: bool
    jobs: Sequence[Any] = ()  # products or symbols; a scan has none
    scan: bool = False
    particles: bool = False  # names in place of labels, for people

    @property
    def fields(self) -> list[Field]:
        return self.view.fields()

    @property
    def title(self) -> str:
        return self.view.title(self.convention)

    def for_head(self) -> Plan:
        """With as little as possible computed before the first rows."""

        def requests() -> Iterator[AnyRequest]:
            for x in self.requests():
                yield from [x] if isinstance(x, Request) else x.strips()

        return self._replace(requests=requests, parallel=Parallel())

    def encoder(self, style: Style) -> Encoder:
        return ENCODERS[style.format](self.fields, self.title, style)

    def renderer(self, style: Style) -> Renderer:
        view = self.view
        if style.format in ("table", AS_COLUMNS.format):
            return Renderer(view.parts, view.full, cost.PER_LABELS, not view.full)
        seconds = style.seconds() + cost.PER_LINE
        quick = not (view.full or style.digits)
        encoder = self.encoder(style)
        if view in (View(), View(ANGULAR)) and style.format == "csv":
            form = encoder.form._replace(cached_labels=True)
            return Renderer(partial(_copied, form), False, seconds, quick)
        return Renderer(partial(_encoded, view, encoder), view.full, seconds, quick)

    def seconds(self, style: Style) -> float:
        """To compute and write it, on one core with a cold cache."""
        rows, digits, _ = self.size
        seconds = self.renderer(style).seconds(self.size)
        if style.format != "table":
            return seconds
        return seconds + rows * (cost.for_people(digits / max(1, rows)) + style.seconds())

    def check(self, style: Style) -> None:
        what, hours = (
            ("this table", 1) if len(self.jobs) < 2 else ("this batch", MOST_HOURS_OF_A_BATCH)
        )
        check_work(self.seconds(style), self.limits, what, style.advice(), hours)

    @contextmanager
    def running(self, style: Style, progress: bool) -> Iterator[RunningPlan]:
        self.check(style)
        renderer = self.renderer(style)
        seconds = renderer.seconds(self.size)
        tell_of_slow_route(seconds)
        # A lone coupling gains little from workers, and streams only if it is done here.
        shared = seconds if any(islice(self.requests(), 1, 2)) else 0.0
        with (
            opened(self.cache) as store,
            self.parallel.workers(shared) as workers,
            metered("scan" if self.scan else "table", seconds, wanted=progress) as meter,
            closing(run(self.requests(), renderer, store, workers)) as results,
        ):
            yield RunningPlan(self, style, _counted(results, meter), store, meter)


def _encoded(view: View | SymbolView, encoder: Encoder, sheet: Any) -> Iterator[str]:
    return map(encoder.lines, view.parts(sheet))


def _copied(form: Form, sheet: Any) -> list[str]:
    return [sheet.csv(form)]


def _counted(results: Iterable[Result], meter: Meter) -> Iterator[Result]:
    for result in results:
        yield result
        meter.advance(result.seconds)


def outputs(results: Iterable[Result]) -> Iterator[Any]:
    return (part for result in results for part in result.output)


class RunningPlan(NamedTuple):
    """A plan with its cache, workers and progress bar open."""

    plan: Plan
    style: Style
    results: Iterator[Result]
    store: Store
    meter: Meter

    def write(self, file: IO[str], results: Iterable[Result]) -> None:
        """One document with these results."""
        if self.style.format == "table":
            texts = self._for_people(file, outputs(results))
        else:
            texts = self.plan.encoder(self.style).document(outputs(results))
        for text in texts:
            self.meter.write(file, text)

    def _for_people(self, file: IO[str], parts: Iterable[Columns]) -> Iterator[str]:
        from su3cg.output import isoscalar
        from su3cg.output.terminal import Screen

        plan, screen = self.plan, Screen(file, self.style)
        yield screen.line(plan.title, "bold")
        if isinstance(plan.view, SymbolView):
            yield from screen.listing(plan.fields, parts)
        elif plan.scan:
            yield from isoscalar.by_irrep(screen, parts, plan.view.system)
        else:
            system = plan.view.system
            yield from isoscalar.by_multiplet(screen, parts, system, self._parity, plan.particles)

    def _parity(self, coupling: Coupling, rho: int) -> int:
        from su3cg.engine.seeds import exchange_parity

        request = Request(coupling, self.plan.convention, (rho,))
        return exchange_parity(coupling, *seeds_of(request, [rho], self.store))
