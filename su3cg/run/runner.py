"""Running jobs, here or on workers, with the results always in order.

Only the calling process touches the cache. A task carries what the cache has for it and brings
back what is new, so workers need no file system.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import groupby, islice
from typing import TYPE_CHECKING, Any, NamedTuple

from su3cg.cache.entries import Key, MemoryStore
from su3cg.cache.source import Source, open_store
from su3cg.engine import core
from su3cg.errors import Su3Error, mark_use_of_workers
from su3cg.output.progress import metered
from su3cg.output.result import Render, Result
from su3cg.output.style import Style
from su3cg.run.job import Job
from su3cg.run.limits import Cost, admit, tell_of_files, tell_of_slow_route
from su3cg.run.settings import Settings
from su3cg.version import __version__
from su3cg.workers.executors import Workers, workers_for

if TYPE_CHECKING:
    from concurrent.futures import Future

    from su3cg.engine.rows import Columns, Values

_BUNDLE_SECONDS = 0.04
"""Tasks are bundled until they are worth a message between processes."""
_LONG_SECONDS = 0.25
"""Before a wait of this length, finished work goes to the disk."""
_BYTES_UNDER_WAY = 2e9
_WORTH_COUNTING = 10_000
"""With more estimated rows, they are counted to see whether a terminal should be told of -o."""


class _Task(NamedTuple):
    """One piece of a job, with the job's number and the estimated time and bytes of output."""

    number: int
    job: Job
    seconds: float
    bytes: float


class _Report(NamedTuple):
    """A worker returns the new entries for the cache, and the output of each task."""

    fresh: dict[Key, bytes]
    outputs: list[list[Any]]


_Done = tuple[_Task, Iterator[Any]]


def result_of(job: Job, settings: Settings | None = None) -> Result:
    """Return the result of a job, which is computed while it is read."""
    parts = partial(_parts, job, settings or job.settings)
    return Result(job.title(), job.fields(), parts, job.for_people)


def whole_result(job: Job) -> list[Columns]:
    """Return all the rows of a job to a caller in Python, who may be in a loop.

    A small job is done on the spot. Estimating it, or opening the cache, would take longer.
    """
    settings = job.settings
    if not settings.is_alone:
        mark_use_of_workers()
    elif job.is_small():
        tell_of_slow_route(0)
        source = Source(settings.convention)
        return [x for piece in job.split() for x in piece.wanting(job.wanted).compute(source)]
    return list(result_of(job).columns(job.wanted))


def small_values(job: Job) -> Values:
    """Return the values of a job that is known to be small, without their labels."""
    tell_of_slow_route(0)
    return job.values(Source(job.settings.convention))


def cost_of(job: Job, style: Style) -> Cost:
    """Return the cost of computing a job's rows and writing them in a style."""
    size = job.size()
    seconds = size.seconds + style.seconds(size)
    return Cost(f"this {job.name}", seconds, size.memory, style.advice(), job.most_hours)


def _parts(
    job: Job, settings: Settings, render: Render, style: Style
) -> Generator[Any, None, None]:
    """Check the limits at once, before anything is written, and return the pieces of output."""
    admit(cost_of(job, style), settings.limits)
    if style.terminal and job.size().rows > _WORTH_COUNTING:
        tell_of_files(job.count().rows or job.size().rows)

    def pieces() -> Generator[Any, None, None]:
        with closing(run_each(job, [job], settings._replace(style=style), render)) as outputs:
            for output in outputs:
                yield from output

    return pieces()


def run_each(
    whole: Job, jobs: Sequence[Job], settings: Settings, render: Render
) -> Generator[Iterator[Any], None, None]:
    """Yield the output of each of the jobs that make up `whole`. Read each before the next."""
    size, style = whole.size(), settings.style
    seconds = size.seconds + style.seconds(size)
    tell_of_slow_route(size.seconds)
    # A lone task gains nothing from processes, and streams only if it is done here.
    is_split = len(jobs) > 1 or any(islice(whole.split(), 1, 2))
    choice = settings.jobs, settings.executor, settings.scheduler
    threads = settings.jobs != 1 and _suits_threads(whole, style)
    with (
        open_store(settings.cache) as store,
        workers_for(*choice, seconds if is_split or threads else 0, threads) as workers,
        metered(whole.name, seconds, wanted=settings.progress, steps=is_split) as meter,
        closing(
            _run(_tasks(jobs, style), Source(settings.convention, store), render, settings, workers)
        ) as done,
    ):

        def output_of(some: Iterable[_Done]) -> Iterator[Any]:
            for task, output in some:
                for part in output:
                    meter.show(not style.terminal)
                    yield part
                    meter.show(True)
                meter.advance(task.seconds)

        for _, some in groupby(done, lambda pair: pair[0].number):
            yield output_of(some)


def _suits_threads(job: Job, style: Style) -> bool:
    """Return whether most of the work is done in the core, where threads run side by side."""
    return core.in_use().COMPILED and style.is_written_by_core and job.is_mostly_core()


def _tasks(jobs: Iterable[Job], style: Style) -> Iterator[_Task]:
    wanted = style.wanted
    for number, job in enumerate(jobs):
        for piece in job.split():
            size = piece.size()
            yield _Task(
                number, piece.wanting(wanted), size.seconds + style.seconds(size), size.bytes
            )


def _run(
    tasks: Iterable[_Task],
    source: Source,
    render: Render,
    settings: Settings,
    workers: Workers | None,
) -> Generator[_Done, None, None]:
    """Yield each task with its output, in order. No task starts far ahead of the reader."""
    if workers is None:
        yield from _run_here(tasks, source, render)
        return
    # Unless the rows need much more work, those of the cache are written sooner than sent away.
    keep_cached = not (settings.full or settings.style.digits or workers.are_threads)
    with closing(_Queue(source, render, workers, keep_cached)) as queue:
        for bundle in _bundles(tasks):
            queue.add(bundle)
            yield from queue.take(drain=False)
        yield from queue.take(drain=True)


def _run_here(
    tasks: Iterable[_Task], source: Source, render: Render, workers: Workers | None = None
) -> Iterator[_Done]:
    """Compute the tasks in this thread. If there are other threads, those render the pieces."""
    each: Any = workers.mapped if workers and workers.are_threads else map
    for task in tasks:
        if task.seconds > _LONG_SECONDS:
            source.store.flush()
        yield task, each(render, task.job.compute(source))


def _run_on_worker(version: str, jobs: list[Job], memory: MemoryStore, render: Render) -> _Report:
    if version != __version__:
        raise Su3Error(f"a worker has su3cg {__version__}, but this run has {version}")
    source = Source(jobs[0].settings.convention, memory)
    return _Report(memory.fresh, [list(map(render, job.compute(source))) for job in jobs])


def _bundles(tasks: Iterable[_Task]) -> Iterator[list[_Task]]:
    bundle, seconds = [], 0.0
    for task in tasks:
        bundle.append(task)
        seconds += task.seconds
        if seconds >= _BUNDLE_SECONDS:
            yield bundle
            bundle, seconds = [], 0.0
    if bundle:
        yield bundle


class _Queue:
    """Bundles of tasks in order. Each is under way on a worker, or waits to be done here."""

    def __init__(self, source: Source, render: Render, workers: Workers, keep_cached: bool) -> None:
        self._source, self._render, self._workers = source, render, workers
        self._keep_cached = keep_cached
        self._waiting: deque[tuple[list[_Task], Future[_Report] | None, Source]] = deque()
        self._bytes = 0.0

    def add(self, bundle: list[_Task]) -> None:
        size = sum(task.bytes for task in bundle)
        self._bytes += size
        if size > self._workers.largest_task:
            self._waiting.append((bundle, None, self._source))
            return
        memory, jobs = MemoryStore(self._source.store.largest), [task.job for task in bundle]
        complete = [job.gather(self._source, memory.known) for job in jobs]
        future = None
        if not (self._keep_cached and all(complete)):
            future = self._workers.submit(_run_on_worker, __version__, jobs, memory, self._render)
        self._waiting.append((bundle, future, Source(self._source.convention, memory)))

    def take(self, *, drain: bool) -> Iterator[_Done]:
        """Yield the tasks that must go out before another bundle is added, or with `drain` all."""
        while self._waiting:
            bundle, future, source = self._waiting[0]
            crowded = len(self._waiting) >= self._workers.window or self._bytes > _BYTES_UNDER_WAY
            if future is not None and not (drain or crowded):
                return
            if future:
                done = self._collect(bundle, future)
            else:
                done = _run_here(bundle, source, self._render, self._workers)
            self._waiting.popleft()
            self._bytes -= sum(task.bytes for task in bundle)
            yield from done

    def _collect(self, bundle: list[_Task], future: Future[_Report]) -> Iterator[_Done]:
        if bundle[-1].seconds > _LONG_SECONDS and not future.done():
            self._source.store.flush()
        report = self._workers.result(future)
        self._keep(report)
        return zip(bundle, map(iter, report.outputs), strict=True)

    def _keep(self, report: _Report) -> None:
        for key, text in report.fresh.items():
            self._source.store.put(key, text)

    def close(self) -> None:
        """Cancel what has not begun, and keep what is finished."""
        for _, future, _ in self._waiting:
            if future and not future.cancel() and future.done() and not future.exception():
                self._keep(future.result())
