"""`Cache`: looking into the disk cache, verifying it, pruning it and merging two."""

from __future__ import annotations

import builtins
import os
import warnings
from contextlib import ExitStack, closing, suppress
from datetime import datetime, timedelta, timezone
from functools import cache, partial
from typing import Any, NamedTuple, TypeVar

from su3cg import caching
from su3cg.cache import database, maintenance
from su3cg.cache.database import FORMAT, Failures, noting_failure
from su3cg.cache.entries import SO3_KINDS
from su3cg.errors import CacheWarning, InputError, Su3Error
from su3cg.features.cache_checks import check
from su3cg.pickles import public_result

T = TypeVar("T")


@public_result
class CacheEntry(NamedTuple):
    """One entry of the cache. `reuses` counts the later runs that read it."""

    kind: str
    convention: str
    irreps: str
    rho: int
    part: str
    bytes: int
    reuses: int
    last_used: datetime


@public_result
class CacheReport(NamedTuple):
    """The number of sound entries and of those that `merge` took in, and a line for each fault."""

    sound: int
    added: int
    faults: list[str]


class UnusableFileError(Su3Error):
    """A file of a cache could not be used. `result` is what the other files gave."""

    result: Any


@public_result
class Cache:
    """The cache in a folder: by default SU3CG_CACHE_DIR, or else the user's cache folder.

    Unlike a computation, which goes on without a cache that it cannot use, these methods raise.
    They first treat every sound file, and the error's `result` is what they would have returned.
    """

    def __init__(self, folder: str | os.PathLike[str] | None = None) -> None:
        self.folder = database.cache_folder(folder)

    @property
    def _paths(self) -> builtins.list[str]:
        return [os.path.join(self.folder, name) for name in database.FILE_NAMES]

    def _plain(self) -> tuple[str]:
        return (self.folder,)

    def __fspath__(self) -> str:
        return self.folder

    def info(self) -> dict[str, str | int]:
        """Return the folder, format, size and cap; and each kind's entries, bytes and reuses."""
        totals = {kind: [0, 0, 0] for kind in ("seeds", "reduced", "recoupling", *SO3_KINDS)}
        failures: Failures = {}
        for kind, *numbers in maintenance.totals(self._paths, failures):
            total = totals.get(kind, totals["recoupling"])
            total[:] = (old + int(new) for old, new in zip(total, numbers, strict=True))
        info: dict[str, str | int] = {"folder": self.folder, "format": FORMAT}
        info |= {"bytes": database.total_size(self._paths), "max_bytes": database.size_cap()}
        for kind, total in totals.items():
            info |= zip((f"{kind}_entries", f"{kind}_bytes", f"{kind}_reuses"), total, strict=True)
        return _unless_failed(info, failures)

    def list(self) -> builtins.list[CacheEntry]:
        """Return every entry, by irreps; those of the SO(3) basis come last."""
        failures: Failures = {}
        rows = maintenance.listing(self._paths, failures)
        entries = [CacheEntry._make((*row[:-1], _moment(row[-1]))) for row in rows]
        return _unless_failed(entries, failures)

    def verify(self, *, recompute: bool = False, drop: bool = False) -> CacheReport:
        """Check the files and each entry's checksum, labels and norm; or also recompute it.

        `drop` deletes the entries that fail. It cannot mend a damaged file, which is then an error.
        """
        caching.forget()  # Some of what is remembered may have come from a bad entry.
        sound = 0
        faults: builtins.list[str] = []
        failures: Failures = {}
        for path in self._paths:
            with noting_failure(path, failures):
                count, found = maintenance.verify(path, partial(check, recompute=recompute), drop)
                sound += count
                faults += found
        return _unless_failed(CacheReport(sound, 0, faults), failures)

    def clear(self) -> int:
        """Delete every entry, and return how many there were. A damaged file is deleted too."""
        caching.forget()
        failures: Failures = {}
        count = database.prune(self._paths, 0, failures)
        for path in self._paths:
            with suppress(OSError):
                os.unlink(path + ".damaged")
            if path in failures and database.is_damage(failures[path]):
                del failures[path]
                with noting_failure(path, failures):
                    os.unlink(path)
        return _unless_failed(count, failures)

    def prune(self, max_size: int | str | None = None) -> int:
        """Delete the least recently used entries until the cache fits, and return how many."""
        size = database.size_cap() if max_size is None else database.parse_size(str(max_size))
        failures: Failures = {}
        return _unless_failed(database.prune(self._paths, size, failures), failures)

    def merge(self, other: str | os.PathLike[str], *, recompute: bool = False) -> CacheReport:
        """Take in the entries of another cache, a folder or a file, that pass `verify`."""
        path = os.path.abspath(os.path.expanduser(other))
        inside = [os.path.join(path, name) for name in database.FILE_NAMES]
        if not (sources := list(filter(os.path.isfile, [path, *inside]))):
            raise InputError(
                f"there is no cache at {path}; give a cache folder or its {database.FILE_NAME}"
            )
        caching.forget()
        faults: builtins.list[str] = []
        failures: Failures = {}
        cap, sound, added, evicted = database.size_cap(), 0, 0, 0
        checked = partial(check, recompute=recompute)
        with ExitStack() as stack:
            opened = cache(lambda path: stack.enter_context(closing(maintenance.writable(path))))
            for source in sources:
                found: maintenance.Faults = {}
                for key, text in maintenance.entries_of(source, checked, found, failures):
                    if (path := self._paths[key.kind in SO3_KINDS]) not in failures:
                        with noting_failure(path, failures):
                            added += maintenance.add_if_missing(opened(path), key, text)
                            sound += 1
                            evicted += database.keep_under(self._paths, cap, failures)
                faults += found.values()
        evicted += database.prune(self._paths, cap, failures)
        if evicted:
            message = f"the cache reached its cap, and {evicted} entries were evicted"
            warnings.warn(f"{message}; SU3CG_CACHE_MAX_SIZE raises it", CacheWarning, stacklevel=2)
        return _unless_failed(CacheReport(sound, added, faults), failures)


def _unless_failed(result: T, failures: Failures) -> T:
    """Return the result, or raise an error that holds it and names each file that failed."""
    if not failures:
        return result
    messages = []
    for path, cause in failures.items():
        state = "is damaged" if database.is_damage(cause) else "cannot be used"
        messages.append(f"the cache {path} {state}: {getattr(cause, 'strerror', None) or cause}")
    error = UnusableFileError("; ".join(messages))
    error.result = result
    raise error from cause


def _moment(stamp: object) -> datetime:
    seconds = stamp if isinstance(stamp, (int, float)) and 0 <= stamp < 2**35 else 0
    return datetime.fromtimestamp(0, timezone.utc) + timedelta(seconds=int(seconds))
