"""The files of a cache share one cap, and the least recently used entries of any go first."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from itertools import groupby
from typing import NamedTuple

from su3cg.cache.database import PATIENCE, Database, Failures, existing, noting_failure

_STEP = 64 * 10**6
"""One transaction frees this many bytes, and its journal can be as large."""


class _Use(NamedTuple):
    time: float
    path: str
    id: int


def total_size(paths: Iterable[str]) -> int:
    """Return the bytes that these files take. A missing file takes none."""
    size = 0
    for path in paths:
        with suppress(OSError):
            size += os.path.getsize(path)
    return size


def keep_under(
    paths: Sequence[str], cap: int, failures: Failures, patience: float = PATIENCE
) -> int:
    """Past the cap, prune to nine tenths of it, so that the next write need not evict too."""
    return prune(paths, cap * 9 // 10, failures, patience) if total_size(paths) > cap else 0


def prune(paths: Sequence[str], size: int, failures: Failures, patience: float = PATIENCE) -> int:
    """Delete the least recently used entries until the files fit, and return how many.

    A file that fails is noted, and its size is not counted: sound entries do not pay for it.
    """
    count = 0
    databases: dict[str, Database] = {}
    sizes: dict[str, int] = {}
    uses: list[_Use] = []
    with ExitStack() as stack:
        for path in paths:
            with noting_failure(path, failures):
                if db := stack.enter_context(existing(path, patience)):
                    databases[path], sizes[path] = db, db.size()
                    uses += [_Use(time, path, row) for time, row in db.last_uses()]

        def excess() -> int:
            return sum(taken for path, taken in sizes.items() if path not in failures) - size

        for path, run in groupby(sorted(uses), lambda use: use.path):
            db, ids = databases[path], [use.id for use in run]
            with noting_failure(path, failures):
                while ids and path not in failures and excess() > 0:
                    deleted = db.freeing(partial(db.evict, ids, sizes[path] - min(excess(), _STEP)))
                    del ids[:deleted]
                    count += deleted
                    sizes[path] = db.size()
    return count
