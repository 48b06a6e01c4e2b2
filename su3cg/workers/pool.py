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
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeVar

from su3cg.workers.worker import READY

T = TypeVar("T")

_PROGRAM = f"""
import sys
if sys.version_info[:2] == {sys.version_info[:2]}:
    sys.path[:] = sys.argv[1:]
    from su3cg.workers.worker import serve
    serve()
"""
_START_SECONDS = 30
_FLAG_LETTERS = {
    "isolated": "I",
    "ignore_environment": "E",
    "no_user_site": "s",
    "no_site": "S",
    "safe_path": "P",
    "dont_write_bytecode": "B",
    "optimize": "O",
    "bytes_warning": "b",
    "verbose": "v",
}
_HOME = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))


class Pool(Executor):
    """Processes that all start, or it is an OSError. `shutdown` ends them, even at work."""

    def __init__(self, count: int) -> None:
        self._processes: list[Any] = []
        self._idle: SimpleQueue[Any] = SimpleQueue()
        self._couriers = ThreadPoolExecutor(count)
        try:
            for _ in range(count):
                with _interrupts_held():
                    self._processes.append(_started())
                self._idle.put(self._processes[-1])
            _wait_until_ready(self._processes)
        except BaseException:
            self.shutdown()
            raise

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        return self._couriers.submit(self._call, partial(fn, *args, **kwargs))

    def _call(self, task: Callable[[], Any]) -> Any:
        process = self._idle.get()
        try:
            pickle.dump(pickle.dumps(task), process.stdin)
            process.stdin.flush()
            result, error = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError) as broken:
            raise BrokenExecutor from broken
        finally:
            self._idle.put(process)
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


def _wait_until_ready(processes: list[Any]) -> None:
    """Raise ChildProcessError if a process ends, or stays silent, before it says it is a worker."""
    answers: list[bool] = []
    # A daemon, because a program that is no worker may leave its pipe open in a child of its own.
    reader = threading.Thread(
        target=lambda: answers.append(all(map(_says_ready, processes))), daemon=True
    )
    reader.start()
    end = time.monotonic() + _START_SECONDS
    while reader.is_alive() and time.monotonic() < end:
        reader.join(0.1)  # on Windows, Ctrl-C does not end the wait
    if not any(answers):
        raise ChildProcessError(f"{sys.executable} did not start as a worker")


def _says_ready(process: Any) -> bool:
    """Read up to the worker's greeting. A site's start-up files may print before it."""
    text = b""
    with suppress(OSError, ValueError):  # the pool has closed the pipe
        while READY not in text and (more := process.stdout.raw.read(4096)):
            text = text[-len(READY) :] + more
    return READY in text


def _interpreter_flags() -> list[str]:
    """Return the options that make another interpreter behave as this one does."""
    counts = {letter: getattr(sys.flags, name, 0) for name, letter in _FLAG_LETTERS.items()}
    return [
        *(f"-{letter * count}" for letter, count in counts.items() if count),
        *(f"-W{option}" for option in sys.warnoptions if option),
        *(f"-X{name}" if x is True else f"-X{name}={x}" for name, x in sys._xoptions.items()),
    ]


def _started() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, *_interpreter_flags(), "-c", _PROGRAM, *map(str, sys.path), _HOME],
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
