"""Workers on a Dask cluster (the `dask` extra)."""

from __future__ import annotations

import asyncio
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from functools import partial
from pkgutil import resolve_name
from typing import Any, TypeVar

from su3cg.errors import Su3Error, missing_extra, shorten
from su3cg.version import __version__
from su3cg.workers.transport import MISMATCH

T = TypeVar("T")

_CONNECT_SECONDS = 5
_RECOUNT_SECONDS = 2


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
            versions = _versions(client)
        except (OSError, ValueError, TypeError, AssertionError, RuntimeError) as error:
            raise Su3Error(
                f"cannot reach a Dask scheduler at {shorten(address)} ({shorten(error, 100)}); "
                "give the address that `dask scheduler` printed, like tcp://HOST:8786"
            ) from error
        for worker, version in versions.items():
            # Any other error is that of a worker that has just left.
            if isinstance(version, (str, ImportError)) and version != __version__:
                found = f"su3cg {version}" if isinstance(version, str) else "no su3cg"
                raise Su3Error(f"the worker {worker} has {found}, {MISMATCH}")
        executor = _Cluster(client)
        executor.threads()
        yield executor
    finally:
        if client is not None:
            with suppress(Exception):
                client.close(timeout=_CONNECT_SECONDS)


def _versions(client: Any) -> dict[str, object]:
    """Return each worker's version of su3cg or its error, or nothing if one is slow to answer."""
    with suppress(asyncio.TimeoutError):
        options = {"on_error": "return", "callback_timeout": _CONNECT_SECONDS}
        return dict(client.run(resolve_name, "su3cg:__version__", **options))
    return {}


async def _fetched(task: Any) -> Any:
    try:
        return await task
    except CancelledError:
        raise asyncio.CancelledError from None


class _Cluster(Executor):
    def __init__(self, client: Any) -> None:
        self._client, self._count, self._asked = client, -1, -float("inf")

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        # A future of Dask's own executor never ends if fetching its result fails.
        task = self._client.submit(partial(fn, *args, **kwargs), pure=False)
        return asyncio.run_coroutine_threadsafe(_fetched(task), self._client.loop.asyncio_loop)

    def threads(self) -> int:
        """Return how many tasks the cluster can run.

        Workers come and go, so it asks now and then.
        """
        if time.monotonic() - self._asked > _RECOUNT_SECONDS:
            before = self._count
            with suppress(Exception):  # a lost scheduler shows in the tasks
                threads = self._client.nthreads(callback_timeout=_CONNECT_SECONDS)
                self._count = sum(threads.values())
            self._asked = time.monotonic()
            if before and not self._count:
                warnings.warn("the scheduler has no worker; waiting for one", stacklevel=1)
        return self._count
