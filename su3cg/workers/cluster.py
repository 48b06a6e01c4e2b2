"""Workers on a Dask cluster (the `dask` extra)."""

from __future__ import annotations

import logging
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from su3cg.errors import Su3Error, missing_extra, shorten
from su3cg.version import __version__
from su3cg.workers.executors import Workers

_CONNECT_SECONDS = 5
_RECOUNT_SECONDS = 2


@contextmanager
def cluster(address: str) -> Iterator[Workers]:
    """Connect and check the workers. One that joins later checks each task's version itself."""
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("Dask distributed", "dask", "--scheduler") from None
    # Dask logs tracebacks for failures that we report.
    levels = {
        log: log.level for log in map(logging.getLogger, ("distributed", "distributed.client"))
    }
    for log in levels:
        log.setLevel(logging.CRITICAL + 1)
    warnings.filterwarnings("ignore", "Sending large graph", UserWarning)
    client = None
    try:
        try:
            client = Client(address or "?", timeout=_CONNECT_SECONDS, set_as_default=False)
            _check_versions(client)
        except (OSError, ValueError, TypeError, AssertionError, RuntimeError) as error:
            raise Su3Error(
                f"cannot reach a Dask scheduler at {shorten(address)} ({shorten(error, 100)}); "
                "give the address that `dask scheduler` printed, like tcp://HOST:8786"
            ) from error
        executor, threads = client.get_executor(pure=False), _Threads(client)
        if not threads():
            warnings.warn("the scheduler has no worker yet; waiting for one", stacklevel=1)
        yield Workers(lambda: executor, threads)
    finally:
        if client is not None:
            with suppress(Exception):
                client.close(timeout=_CONNECT_SECONDS)
        for log, level in levels.items():
            log.setLevel(level)


def _check_versions(client: Any) -> None:
    def installed() -> str:  # local, so that it travels as code to a worker without su3cg
        try:
            import su3cg
        except ImportError:
            return "no su3cg"
        return f"su3cg {su3cg.__version__}"

    for worker, found in client.run(installed, on_error="ignore").items():
        if found != f"su3cg {__version__}":
            raise Su3Error(
                f"the worker {worker} has {found}, but this run has su3cg {__version__}; "
                "install the same version everywhere"
            )


class _Threads:
    """How many tasks the cluster can run. Workers come and go, so it asks now and then."""

    def __init__(self, client: Any) -> None:
        self._client, self._count, self._asked = client, 0, -float("inf")

    def __call__(self) -> int:
        if time.monotonic() - self._asked > _RECOUNT_SECONDS:
            with suppress(Exception):  # a lost scheduler shows in the tasks
                self._count = sum(self._client.nthreads().values())
            self._asked = time.monotonic()
        return self._count
