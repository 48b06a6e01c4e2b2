"""Local worker processes, each a fresh interpreter with pipes of its own.

No start method of `multiprocessing` suits a library: fork is unsafe beside a thread, and the others
run the caller's script again and leave helper processes behind. `ProcessPoolExecutor` also waits
for ever if a worker is killed halfway through a result.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeVar

from su3cg.workers.worker import READY

T = TypeVar("T")

_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from su3cg.workers.worker import serve; serve()"
_HOME = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))


class Pool(Executor):
    """`shutdown` ends the workers at once, even at work."""

    def __init__(self, count: int) -> None:
        self._processes: list[Any] = []
        self._idle: SimpleQueue[tuple[Any, bool]] = SimpleQueue()
        self._couriers = ThreadPoolExecutor(count)
        try:
            for _ in range(count):
                with _interrupts_held():
                    self._processes.append(_started())
                self._idle.put((self._processes[-1], False))
        except BaseException:
            self.shutdown()
            raise

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        return self._couriers.submit(self._call, partial(fn, *args, **kwargs))

    def _call(self, task: Callable[[], Any]) -> Any:
        process, ready = self._idle.get()
        try:
            # A site's start-up files may print before the worker begins.
            ready = ready or any(line.endswith(READY) for line in process.stdout)
            pickle.dump(pickle.dumps(task), process.stdin)
            process.stdin.flush()
            result, error = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError) as broken:
            raise BrokenExecutor from broken
        finally:
            self._idle.put((process, ready))
        if error is not None:
            raise error
        return result

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        for process in self._processes:
            process.kill()
        self._couriers.shutdown(cancel_futures=True)
        for process in self._processes:
            process.wait()
            process.stdout.close()
            with suppress(OSError):  # part of a task may be unsent
                process.stdin.close()


def _started() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-c", _PROGRAM, *map(str, sys.path), _HOME],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        # On Windows, this keeps Ctrl-C from the worker.
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A worker inherits the mask and keeps it, so Ctrl-C reaches only its parent."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, ())
    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
