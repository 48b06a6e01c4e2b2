"""Tasks and replies as plain bytes, for executors that su3cg did not start.

Such a worker may have another Python, other libraries, another su3cg or none. Bytecode would crash
it, and Dask waits for ever for a result that it cannot unpickle. So the executor carries only
standard functions, text and bytes, and su3cg does all the pickling.
"""

from __future__ import annotations

import pickle
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any, TypeVar

from su3cg.errors import InputError, LimitError, Su3Error, shorten
from su3cg.version import __version__

T = TypeVar("T")

MISMATCH = f"but this run has su3cg {__version__}; install the same version everywhere"
_SCRIPT = f"""
try:
    import pickle, su3cg
    if su3cg.__version__ != {__version__!r}:
        raise su3cg.Su3Error("a worker has su3cg " + su3cg.__version__ + ", {MISMATCH}")
    reply = pickle.dumps(pickle.loads(task)(), 5), "", ""
except ImportError as error:
    # NumPy gives a page of advice, and ends it with the cause.
    reply = b"", "ImportError", str(error).strip().rpartition("\\n")[2]
except (Exception, SystemExit) as error:
    reply = b"", type(error).__name__, str(error)
"""
_OWN_ERRORS = {kind.__name__: kind for kind in (Su3Error, InputError, LimitError, MemoryError)}

_Reply = tuple[bytes, str, str]
"""A reply holds the pickled result, or else the name and the message of an exception."""


class RemoteError(Exception):
    """A task raised an exception that is not su3cg's. The arguments are its name and message."""


class BytesExecutor(Executor):
    """An executor that runs tasks on another one, which it leaves open."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        names = {"script": _SCRIPT, "task": pickle.dumps(partial(fn, *args, **kwargs), 5)}
        # Bound, because Dask would look inside the arguments and take some for tasks.
        call = partial(eval, "exec(script) or globals().pop('reply')", names)
        return _UnpickledFuture(self._executor.submit(call))


class _UnpickledFuture(Future[Any]):
    """A future that ends when that of the reply does, in whatever way."""

    def __init__(self, reply: Future[_Reply]) -> None:
        super().__init__()
        self._reply: Future[_Reply] | None = reply
        reply.add_done_callback(self._finish)

    def cancel(self) -> bool:
        reply = self._reply
        return self.cancelled() if reply is None else reply.cancel()

    def _finish(self, reply: Future[_Reply]) -> None:
        self._reply = None  # a cycle would keep large results in memory
        if reply.cancelled():
            super().cancel()
            return
        try:
            self.set_result(_unpickled(*reply.result()))
        except BaseException as error:
            self.set_exception(error)


def _unpickled(result: bytes, error_name: str, message: str) -> Any:
    """Return a task's result, or raise its error."""
    if error_name in _OWN_ERRORS:
        raise _OWN_ERRORS[error_name](message)
    if error_name:
        raise RemoteError(error_name, message)
    try:
        return pickle.loads(result)
    except MemoryError:
        raise
    except Exception as error:
        raise Su3Error(
            f"a worker's result cannot be read here ({type(error).__name__}: "
            f"{shorten(error, 200)}); install the same versions of Python's packages everywhere"
        ) from error
