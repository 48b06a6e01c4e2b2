"""Running requests, here, or on an executor, with the results always in order.

Only the calling process touches the cache. A task carries what the cache has for it and brings
back what is new, so workers need no file system.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from typing import TYPE_CHECKING, Any, NamedTuple

from su3cg.cache.entries import Key, MemoryStore, Store
from su3cg.compute.source import gather, sheets_of
from su3cg.errors import Su3Error
from su3cg.plan.requests import Request, Size
from su3cg.version import __version__

if TYPE_CHECKING:
    from concurrent.futures import Future

    from su3cg.plan.symbols import Symbols
    from su3cg.workers.executors import Workers

    AnyRequest = Request | Symbols

_TASK_SECONDS = 0.04
"""Requests are grouped until they are worth a message between processes."""
_LONG_SECONDS = 0.25
"""Before a wait of this length, finished work goes to the disk."""
_LABEL_BYTES = 60
_SPLIT_BYTES = 32e6
"""A request with more output than this is done one copy at a time, to bound memory."""
_BYTES_UNDER_WAY = 2e9


class Renderer(NamedTuple):
    """Turns a request's results into output: text or columns. It must pickle."""

    render: Callable[[Any], Iterable[Any]]
    full: bool
    seconds_per_row: float
    quick: bool  # whether rows from the cache are written sooner than they are sent to a worker

    def seconds(self, size: Size) -> float:
        return size.seconds + size.rows * self.seconds_per_row


class Result(NamedTuple):
    """A request with its estimated seconds and its output. Read each to its end before the next."""

    request: AnyRequest
    seconds: float
    output: Iterator[Any]


class _Job(NamedTuple):
    request: AnyRequest
    seconds: float
    bytes: float


class _Report(NamedTuple):
    fresh: dict[Key, bytes]
    outputs: list[list[Any]]


def _results(request: AnyRequest, store: Store) -> Iterator[Any]:
    """Sheets, or for recoupling symbols columns."""
    if isinstance(request, Request):
        return sheets_of(request, store)
    from su3cg.compute.symbols import symbol_columns

    return symbol_columns(request, store)


def _gathered(request: AnyRequest, store: Store) -> tuple[dict[Key, bytes], bool]:
    if isinstance(request, Request):
        return gather(request, store)
    from su3cg.compute import symbols

    return symbols.gather(request, store), False


def _rendered(sheets: Iterable[Any], renderer: Renderer) -> Iterator[Any]:
    return (part for sheet in sheets for part in renderer.render(sheet))


def _work(
    version: str, requests: list[AnyRequest], memory: MemoryStore, renderer: Renderer
) -> _Report:
    """What a worker runs."""
    if version != __version__:
        raise Su3Error(f"a worker has su3cg {__version__}, but this run has {version}")
    outputs = [list(_rendered(_results(request, memory), renderer)) for request in requests]
    return _Report(memory.fresh, outputs)


def _jobs(requests: Iterable[AnyRequest], renderer: Renderer) -> Iterator[_Job]:
    for request in requests:
        size, count = request.size(renderer.full), len(request.rhos)
        job = _Job(request, renderer.seconds(size), size.rows * _LABEL_BYTES + size.digits)
        if job.bytes <= _SPLIT_BYTES or not isinstance(request, Request) or request.multiplets:
            yield job
        else:
            for rho in request.rhos:
                yield _Job(request._replace(rhos=(rho,)), job.seconds / count, job.bytes / count)


def _groups(jobs: Iterable[_Job]) -> Iterator[list[_Job]]:
    group, seconds = [], 0.0
    for job in jobs:
        group.append(job)
        seconds += job.seconds
        if seconds >= _TASK_SECONDS:
            yield group
            group, seconds = [], 0.0
    if group:
        yield group


def _here(jobs: Iterable[_Job], renderer: Renderer, store: Store) -> Iterator[Result]:
    for request, seconds, _ in jobs:
        if seconds > _LONG_SECONDS:
            store.flush()
        yield Result(request, seconds, _rendered(_results(request, store), renderer))


class _Queue:
    """Groups in order. Each is under way on a worker, or waits to be done here from a store."""

    def __init__(self, renderer: Renderer, store: Store, workers: Workers) -> None:
        self._renderer, self._store, self._workers = renderer, store, workers
        self._waiting: deque[tuple[list[_Job], Future[_Report] | None, Store]] = deque()
        self._bytes = 0.0

    def add(self, group: list[_Job]) -> None:
        size = sum(job.bytes for job in group)
        self._bytes += size
        if size > self._workers.largest_task:
            self._waiting.append((group, None, self._store))
            return
        memory, complete = MemoryStore(largest=self._store.largest), self._renderer.quick
        for job in group:
            known, whole = _gathered(job.request, self._store)
            memory.known.update(known)
            complete &= whole
        requests = [job.request for job in group]
        task = (
            None
            if complete
            else self._workers.submit(_work, __version__, requests, memory, self._renderer)
        )
        self._waiting.append((group, task, memory))

    def results(self, *, drain: bool) -> Iterator[Result]:
        """Those that must go out before another group is added; or all."""
        while self._waiting:
            group, task, store = self._waiting[0]
            crowded = len(self._waiting) >= self._workers.window or self._bytes > _BYTES_UNDER_WAY
            if task is not None and not (drain or crowded):
                return
            results = (
                _here(group, self._renderer, store)
                if task is None
                else self._collected(group, task)
            )
            self._waiting.popleft()
            self._bytes -= sum(job.bytes for job in group)
            yield from results

    def _collected(self, group: list[_Job], task: Future[_Report]) -> Iterator[Result]:
        if group[-1].seconds > _LONG_SECONDS and not task.done():
            self._store.flush()
        report = self._workers.result(task)
        _keep(report, self._store)
        return (
            Result(job.request, job.seconds, iter(done))
            for job, done in zip(group, report.outputs, strict=True)
        )

    def close(self) -> None:
        """Cancel what has not begun, and keep what is finished."""
        for _, task, _ in self._waiting:
            if task is not None and not task.cancel() and task.done() and not task.exception():
                _keep(task.result(), self._store)


def run(
    requests: Iterable[AnyRequest], renderer: Renderer, store: Store, workers: Workers | None
) -> Generator[Result, None, None]:
    """Results in the order of the requests. No task starts far ahead of the reader."""
    jobs = _jobs(requests, renderer)
    if workers is None:
        yield from _here(jobs, renderer, store)
        return
    with closing(_Queue(renderer, store, workers)) as queue:
        for group in _groups(jobs):
            queue.add(group)
            yield from queue.results(drain=False)
        yield from queue.results(drain=True)


def _keep(report: _Report, store: Store) -> None:
    for key, text in report.fresh.items():
        store.put(key, text)
