"""Workers on a Dask cluster (the `dask` extra).

A worker may have another Python, another su3cg or none. Bytecode would crash the first and our
pickles the others, so Dask is given only standard functions, source text and bytes.
"""

from __future__ import annotations

import pickle
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from functools import partial
from pkgutil import resolve_name
from typing import Any, TypeVar

from su3cg.errors import Su3Error, missing_extra, shorten
from su3cg.version import __version__

T = TypeVar("T")

_CONNECT_SECONDS = 5
_RECOUNT_SECONDS = 2
_MISMATCH = f"but this run has su3cg {__version__}; install the same version everywhere"
_SCRIPT = f"""
import pickle, su3cg
if su3cg.__version__ != {__version__!r}:
    raise su3cg.Su3Error("a worker has su3cg " + su3cg.__version__ + ", {_MISMATCH}")
result = pickle.loads(task)()
"""


@contextmanager
def cluster(address: str) -> Iterator[_Cluster]:
    """Connect and check the workers. One that joins later is checked by each task."""
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("Dask distributed", "dask", "--scheduler") from None
    client = None
    try:
        try:
            client = Client(address or "?", timeout=_CONNECT_SECONDS, set_as_default=False)
            versions = client.run(resolve_name, "su3cg:__version__", on_error="return")
        except (OSError, ValueError, TypeError, AssertionError, RuntimeError) as error:
            raise Su3Error(
                f"cannot reach a Dask scheduler at {shorten(address)} ({shorten(error, 100)}); "
                "give the address that `dask scheduler` printed, like tcp://HOST:8786"
            ) from error
        for worker, version in versions.items():
            # Any other error is that of a worker that has just left.
            if isinstance(version, (str, ImportError)) and version != __version__:
                found = f"su3cg {version}" if isinstance(version, str) else "no su3cg"
                raise Su3Error(f"the worker {worker} has {found}, {_MISMATCH}")
        executor = _Cluster(client)
        executor.threads()
        yield executor
    finally:
        if client is not None:
            with suppress(Exception):
                client.close(timeout=_CONNECT_SECONDS)


class _Cluster(Executor):
    def __init__(self, client: Any) -> None:
        self._client, self._count, self._asked = client, -1, -float("inf")
        self._executor: Executor = client.get_executor(pure=False)

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        names = {"script": _SCRIPT, "task": pickle.dumps(partial(fn, *args, **kwargs))}
        return self._executor.submit(
            partial(eval, "exec(script) or globals().pop('result')", names)
        )

    def threads(self) -> int:
        """How many tasks the cluster can run. Workers come and go, so it asks now and then."""
        if time.monotonic() - self._asked > _RECOUNT_SECONDS:
            before = self._count
            with suppress(Exception):  # a lost scheduler shows in the tasks
                self._count = sum(self._client.nthreads().values())
            self._asked = time.monotonic()
            if before and not self._count:
                warnings.warn("the scheduler has no worker; waiting for one", stacklevel=1)
        return self._count
