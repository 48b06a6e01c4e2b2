"""The one layer that runs requests: here, or on an executor, with the results always in order.

Only the calling process touches the cache. A task carries what the cache has for it and brings
back what is new, so workers need no file system.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from su3cg import __version__
from su3cg.cache.entries import Key, Notes, Store
from su3cg.errors import Su3Error
from su3cg.run.requests import Request
from su3cg.run.sheets import Sheet
from su3cg.run.source import gather, sheets_of

if TYPE_CHECKING:
    from concurrent.futures import Future

    from su3cg.run.workers import Workers

_TASK_SECONDS = 0.015
"""Requests are grouped until they are worth a message between processes."""


class Renderer(NamedTuple):
    """Turns a sheet into output. It must pickle."""

    render: Callable[[Sheet], Iterable[str]]
    seconds_per_row: float = 0.0  # zero if that is hardly more than a copy, and best done here


class Result(NamedTuple):
    """A request with its output. Each must be read to its end before the next."""

    request: Request
    output: Iterator[tuple[Sheet, str]]


class _Report(NamedTuple):
    fresh: dict[Key, str]
    outputs: list[list[tuple[Sheet, str]]]


def _output(request: Request, store: Store, renderer: Renderer) -> Iterator[tuple[Sheet, str]]:
    for sheet in sheets_of(request, store):
        for text in renderer.render(sheet):
            yield sheet._replace(text=""), text


def _work(
    version: str, requests: list[Request], notes: Notes, renderer: Renderer | None
) -> _Report:
    """What a worker runs. Without a renderer it returns the sheets."""
    if version != __version__:
        raise Su3Error(f"a worker has su3cg {__version__}, but this run has {version}")
    if renderer is None:
        # A sheet that is also a cache entry is one object, which pickle sends once.
        sheets = [[(sheet, "") for sheet in sheets_of(request, notes)] for request in requests]
        return _Report(notes.fresh, sheets)
    return _Report(notes.fresh, [list(_output(request, notes, renderer)) for request in requests])


def _groups(requests: Iterable[Request], renderer: Renderer) -> Iterator[list[Request]]:
    group, seconds = [], 0.0
    for request in requests:
        group.append(request)
        seconds += request.seconds() + request.rows() * renderer.seconds_per_row
        if seconds >= _TASK_SECONDS:
            yield group
            group, seconds = [], 0.0
    if group:
        yield group


def run(
    requests: Iterable[Request], renderer: Renderer, store: Store, workers: Workers | None
) -> Generator[Result, None, None]:
    """Results in the order of the requests. No task starts far ahead of the reader."""
    if workers is None:
        for request in requests:
            yield Result(request, _output(request, store, renderer))
        return
    remote = renderer if renderer.seconds_per_row else None
    waiting: deque[tuple[list[Request], Notes | Future[_Report]]] = deque()

    def collect(workers: Workers) -> Iterator[Result]:
        group, task = waiting[0]
        if isinstance(task, Notes):
            outputs = [_output(request, task, renderer) for request in group]
        else:
            report = workers.result(task)
            _keep(report, store)
            outputs = [
                iter(done) if remote else _rendered(done, renderer) for done in report.outputs
            ]
        waiting.popleft()
        return map(Result, group, outputs)

    try:
        for group in _groups(requests, renderer):
            notes, complete = Notes(largest=store.largest), remote is None
            for request in group:
                known, whole = gather(request, store)
                notes.known.update(known)
                complete &= whole
            task = notes if complete else workers.submit(_work, __version__, group, notes, remote)
            waiting.append((group, task))
            while waiting and (len(waiting) >= workers.window or isinstance(waiting[0][1], Notes)):
                yield from collect(workers)
        while waiting:
            yield from collect(workers)
    finally:
        for _, task in waiting:
            if (
                not isinstance(task, Notes)
                and not task.cancel()
                and task.done()
                and not task.exception()
            ):
                _keep(task.result(), store)


def _keep(report: _Report, store: Store) -> None:
    for key, text in report.fresh.items():
        store.put(key, text)


def _rendered(sheets: list[tuple[Sheet, str]], renderer: Renderer) -> Iterator[tuple[Sheet, str]]:
    return ((sheet, text) for sheet, _ in sheets for text in renderer.render(sheet))
