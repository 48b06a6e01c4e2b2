"""`Threads`: workers in this process, for work that the compiled core does side by side."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor, Future
from queue import SimpleQueue
from threading import Thread
from typing import Any, TypeVar

from su3cg.engine.core.compiled import mark_worker

T = TypeVar("T")


class Threads(Executor):
    """Threads that nothing waits for, unlike `ThreadPoolExecutor`'s, so Ctrl-C is prompt."""

    def __init__(self, count: int) -> None:
        self._tasks: SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None] = SimpleQueue()
        self._count = 0
        try:
            while self._count < count:
                Thread(target=self._work, name="su3cg", daemon=True).start()
                self._count += 1
        except RuntimeError as error:  # The system allows no more threads.
            if not self._count:
                raise OSError(error) from None

    def submit(self, function: Callable[..., T], /, *arguments: Any, **keywords: Any) -> Future[T]:
        future: Future[T] = Future()
        self._tasks.put((future, lambda: function(*arguments, **keywords)))
        return future

    def shutdown(self, wait: bool = False, *, cancel_futures: bool = False) -> None:
        """Let each thread end after the tasks that have not been cancelled."""
        for _ in range(self._count):
            self._tasks.put(None)

    def _work(self) -> None:
        mark_worker()
        while task := self._tasks.get():
            _do(*task)
            del task  # Its result must not stay in memory while the thread waits.


def _do(future: Future[T], call: Callable[[], T]) -> None:
    if future.set_running_or_notify_cancel():
        try:
            future.set_result(call())
        except Exception as error:
            future.set_exception(error)
