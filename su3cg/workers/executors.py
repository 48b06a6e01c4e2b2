"""Where tasks run: local threads or processes, the caller's executor, or a Dask cluster."""

from __future__ import annotations

import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from math import inf
from typing import TYPE_CHECKING, Any, TypeVar

from su3cg.errors import Su3Error, shorten

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

T = TypeVar("T")

_WORTH_A_WORKER = 0.4
"""A process is started unasked for each so many estimated seconds of work."""
_WORTH_A_THREAD = 0.05
_TASKS_PER_WORKER = 3
_LARGEST_LOCAL_TASK = 64e6
"""A worker would hold all of its output, so a task of more bytes streams from the caller."""
_LARGEST_THREAD_TASK = 16e6
"""Threads share even the work of a task that streams, so theirs can be smaller."""
_WAKE_SECONDS = 0.1
"""On Windows, Ctrl-C does not end a wait for a lock, so no such wait is longer than this."""
_AGAIN = "run the same command again, and it continues from the cache and the finished files"


class Workers:
    """An executor that is made at the first task, and how many tasks may be under way on it.

    If `start` can make none, that task runs here, and no later one counts as small enough to send.
    """

    def __init__(
        self,
        start: Callable[[], Executor | None],
        count: Callable[[], int],
        largest_task: float = inf,
        are_threads: bool = False,
    ) -> None:
        self._start, self._count = start, count
        self.largest_task, self.are_threads = largest_task, are_threads
        self.executor: Executor | None = None

    @property
    def window(self) -> int:
        return _TASKS_PER_WORKER * max(1, self._count())

    def submit(self, function: Callable[..., T], *arguments: Any) -> Future[T]:
        from concurrent.futures import Future

        with _explained():
            self.executor = self.executor or self._start()
            if self.executor is not None:
                return self.executor.submit(function, *arguments)
        self.largest_task = -inf
        future: Future[T] = Future()
        future.set_result(function(*arguments))
        return future

    def result(self, future: Future[T]) -> T:
        while not future.done():
            self._count()  # a cluster warns when its last worker is gone
            with suppress(Exception):
                future.exception(_WAKE_SECONDS)
        with _explained():
            return future.result()

    def mapped(self, function: Callable[[Any], T], items: Iterable[Any]) -> Iterator[T]:
        """Yield the function of each item, in order, while the next items are made here."""
        under_way: deque[Future[T]] = deque()
        for item in items:
            under_way.append(self.submit(function, item))
            while under_way and (under_way[0].done() or len(under_way) >= self.window):
                yield self.result(under_way.popleft())
        while under_way:
            yield self.result(under_way.popleft())


@contextmanager
def _explained() -> Iterator[None]:
    from concurrent.futures import BrokenExecutor, CancelledError

    from su3cg.workers.transport import RemoteError

    try:
        yield
    except (Su3Error, MemoryError):
        raise
    except BrokenExecutor as error:
        raise Su3Error(f"a worker process died, perhaps for lack of memory; {_AGAIN}") from error
    except CancelledError as error:
        raise Su3Error(
            "the tasks were cancelled, as when a scheduler is lost "
            f"or has another version of Dask; {_AGAIN}"
        ) from error
    except Exception as error:
        name, text = error.args if isinstance(error, RemoteError) else (type(error).__name__, error)
        if name == "ImportError":
            package = "NumPy" if "numpy" in str(text).lower() else "a module"
            raise Su3Error(
                f"the workers cannot import {package}, which this work needs "
                f"({shorten(text, 200)}); install it there, or use other workers, such as jobs=2"
            ) from error
        cause = f"{name}: {shorten(text, 200)}"
        raise Su3Error(f"a task failed on the workers ({cause}); {_AGAIN}") from error


@contextmanager
def workers_for(
    jobs: int | None,
    executor: Executor | None,
    scheduler: str | None,
    seconds: float,
    threads: bool = False,
) -> Iterator[Workers | None]:
    """Yield the workers that the caller has chosen, or None if the work is to be done here.

    Without a number of `jobs`, there are as many local workers as so many seconds are worth.
    They are processes, unless `threads` will do.
    """
    if scheduler is not None:
        from su3cg.workers.cluster import cluster

        with cluster(scheduler) as remote:
            yield Workers(lambda: _by_bytes(remote), remote.threads)
    elif executor is not None:
        count = jobs if jobs and jobs > 1 else allowed_cores()
        yield Workers(lambda: _by_bytes(executor), lambda: count)
    else:
        count = jobs or _unasked(seconds / (_WORTH_A_THREAD if threads else _WORTH_A_WORKER))
        if count < 2 or not (threads or _has_interpreter()):
            yield None
            return
        largest = _LARGEST_THREAD_TASK if threads else _LARGEST_LOCAL_TASK
        workers = Workers(lambda: _local(count, threads), lambda: count, largest, threads)
        try:
            yield workers
        finally:
            if workers.executor is not None:
                workers.executor.shutdown()


def _unasked(worth: float) -> int:
    """Return how many workers to start. Inside a `multiprocessing.Pool` all cores are taken."""
    multiprocessing = sys.modules.get("multiprocessing")
    if multiprocessing and multiprocessing.current_process().daemon:
        return 1
    return min(allowed_cores(), int(worth))


def _has_interpreter() -> bool:
    """Tell by its name whether `sys.executable` is Python.

    In a bundled or an embedding program it may be that program, which must not be started again.
    """
    name = os.path.basename(sys.executable or "").lower()
    return ("python" in name or "pypy" in name) and not getattr(sys, "frozen", False)


def _local(count: int, threads: bool) -> Executor | None:
    with suppress(OSError):
        if threads:
            from su3cg.workers.threads import Threads

            return Threads(count)
        from su3cg.workers.pool import Pool

        return Pool(count)
    return None


def _by_bytes(executor: Executor) -> Executor:
    from su3cg.workers.transport import BytesExecutor

    return BytesExecutor(executor)


_PROCESS = "/proc/self"


def allowed_cores() -> int:
    """Return the number of cores that the affinity mask and every CPU quota allow."""
    affinity = getattr(os, "sched_getaffinity", None)
    counts = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    with suppress(OSError, ValueError):  # a system without control groups
        for folder in _control_groups():
            # The first file is that of cgroup v2, and the other two are those of v1.
            for names in ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]:
                with suppress(OSError, ValueError):  # no such file, or "max"
                    quota, period = (int(x) for n in names for x in _read(folder, n).split())
                    if quota > 0 and period > 0:
                        counts.append(-(-quota // period))
    return min(counts)


def _control_groups() -> Iterator[str]:
    """Yield the folders of the groups that ration this process's CPU, with their ancestors."""
    groups = {}
    for line in _read(_PROCESS, "cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers:
            groups["cgroup2"] = group
        elif "cpu" in controllers.split(","):
            groups["cgroup"] = group
    for line in _read(_PROCESS, "mountinfo").splitlines():
        mount, _, source = line.partition(" - ")
        if (kind := source.partition(" ")[0]) not in groups:
            continue
        # A container's mount shows only the groups from `root` down.
        root, folder = (field.replace(r"\040", " ") for field in mount.split(" ")[3:5])
        yield folder
        names = os.path.relpath(groups[kind], root).split("/")
        if names[0] not in (".", ".."):
            for name in names:
                yield (folder := os.path.join(folder, name))


def _read(folder: str, name: str) -> str:
    with open(os.path.join(folder, name), "rb") as file:
        return os.fsdecode(file.read())
