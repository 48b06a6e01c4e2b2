"""`Cache`: looking into the disk cache and looking after it."""

from __future__ import annotations

import builtins
import os
import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import datetime, timedelta, timezone
from functools import cache, partial
from typing import Any, NamedTuple

from su3cg.cache import database
from su3cg.cache.database import FAILURES, FORMAT, Database
from su3cg.cache.entries import SO3_KINDS, Key
from su3cg.compute import audit, single, symbols
from su3cg.errors import CacheWarning, InputError, Su3Error, shorten

_COLUMNS = "kind, convention, irreps, rho, part"


class CacheEntry(NamedTuple):
    """One entry. `reuses` counts the later runs that read it."""

    kind: str
    convention: str
    irreps: str
    rho: int
    part: str
    bytes: int
    reuses: int
    last_used: datetime


class CacheReport(NamedTuple):
    """Of `verify` or `merge`: sound entries, those of them taken in, and a line for each fault."""

    sound: int
    added: int
    faults: list[str]


class Cache:
    """The cache in a folder: by default SU3CG_CACHE_DIR, or else the user's cache folder.

    Unlike a computation, which goes on without a cache that it cannot use, these methods raise.
    """

    def __init__(self, folder: str | os.PathLike[str] | None = None) -> None:
        self.folder = database.cache_folder(folder)
        self._paths = [os.path.join(self.folder, name) for name in database.FILE_NAMES]

    def __fspath__(self) -> str:
        return self.folder

    def _rows(self, query: str) -> builtins.list[Any]:
        found = []
        for path in self._paths:
            with _existing(path) as db:
                found += db.sql.execute(query).fetchall() if db else []
        return found

    def info(self) -> dict[str, str | int]:
        """The folder, format, size and cap; and each kind's entries, bytes and reuses."""
        totals = {kind: [0, 0, 0] for kind in ("seeds", "reduced", "recoupling", *SO3_KINDS)}
        query = "SELECT kind, count(*), total(bytes), total(reuses) FROM entries GROUP BY kind"
        for kind, *numbers in self._rows(query):
            total = totals.get(kind, totals["recoupling"])
            total[:] = (old + int(new) for old, new in zip(total, numbers, strict=True))
        info: dict[str, str | int] = {"folder": self.folder, "format": FORMAT}
        size = sum(os.path.getsize(path) for path in self._paths if os.path.exists(path))
        info |= {"bytes": size, "max_bytes": database.size_cap()}
        for kind, total in totals.items():
            info |= zip((f"{kind}_entries", f"{kind}_bytes", f"{kind}_reuses"), total, strict=True)
        return info

    def list(self) -> builtins.list[CacheEntry]:
        """Every entry, by irreps; those of the SO(3) basis come last."""
        order = "irreps, convention, kind DESC, rho, part"
        rows = self._rows(f"SELECT {_COLUMNS}, bytes, reuses, used FROM entries ORDER BY {order}")
        return [CacheEntry._make((*row[:-1], _moment(row[-1]))) for row in rows]

    def verify(self, *, recompute: bool = False, drop: bool = False) -> CacheReport:
        """Check the files and each entry's checksum, labels and norm; or also recompute it.

        `drop` deletes the entries that fail. It cannot mend a damaged file, which is then an error.
        """
        _forget()  # seeds in memory may have come from the cache
        sound, faults = zip(*(_verify(path, recompute, drop) for path in self._paths), strict=True)
        return CacheReport(sum(sound), 0, [fault for some in faults for fault in some])

    def clear(self) -> int:
        """Delete every entry, and return how many there were. A damaged file is deleted too."""
        _forget()
        return sum(map(_clear, self._paths))

    def prune(self, max_size: int | str | None = None) -> int:
        """Delete the least recently used entries until the cache fits, and return how many."""
        size = database.size_cap() if max_size is None else database.parse_size(str(max_size))
        return sum(_prune(path, size) for path in self._paths)

    def merge(self, other: str | os.PathLike[str], *, recompute: bool = False) -> CacheReport:
        """Take in the entries of another cache, a folder or a file, that pass `verify`."""
        path = os.path.abspath(os.path.expanduser(other))
        inside = [os.path.join(path, name) for name in database.FILE_NAMES]
        if not (sources := list(filter(os.path.isfile, [path, *inside]))):
            raise InputError(
                f"there is no cache at {path}; give a cache folder or its {database.FILE_NAME}"
            )
        _forget()
        faults: builtins.list[str] = []
        sound = added = evicted = 0
        with _explained(self._paths[0]), ExitStack() as stack:
            os.makedirs(self.folder, exist_ok=True)
            opened = cache(lambda path: stack.enter_context(closing(Database(path))))
            opened(self._paths[0])
            for source in sources:
                found: dict[int | None, str] = {}
                for key, text in _entries_of(source, recompute, found):
                    sound += 1
                    own = opened(path := self._paths[key.kind in SO3_KINDS])
                    with _explained(path):
                        with suppress(ValueError):
                            if own.read(key) is not None:
                                continue
                        with own.writing():
                            own.write(key, text)
                            evicted += own.keep_under(database.room(path, database.size_cap()))
                    added += 1
                faults += found.values()
        evicted += self.prune()
        if evicted:
            message = f"the cache reached its cap, and {evicted} entries were evicted"
            warnings.warn(f"{message}; SU3CG_CACHE_MAX_SIZE raises it", CacheWarning, stacklevel=2)
        return CacheReport(sound, added, faults)


def _forget() -> None:
    single.lowered.clear()
    symbols.shared.clear()


def _verify(path: str, recompute: bool, drop: bool) -> tuple[int, list[str]]:
    faults: dict[int | None, str] = {}
    with _existing(path) as db:
        if db is None:
            return 0, []
        if (verdict := db.sql.execute("PRAGMA integrity_check").fetchone()[0]) != "ok":
            faults[None] = f"the file is damaged: {shorten(verdict, 100)}"
            if drop:
                raise Su3Error(f"{faults[None]}; `su3cg cache clear` empties the cache")
        sound = sum(1 for _ in _sound_entries(db, recompute, faults))
        if drop and faults:
            db.freeing(partial(db.delete, [row for row in faults if row is not None]))
    return sound, [*faults.values()]


def _prune(path: str, size: int) -> int:
    with _existing(path) as db:
        return db.prune(database.room(path, size)) if db else 0


def _clear(path: str) -> int:
    with suppress(OSError):
        os.unlink(path + ".damaged")
    try:
        return _prune(path, 0)
    except Su3Error as error:
        if not isinstance(error.__cause__, Exception) or not database.is_damage(error.__cause__):
            raise
    with _explained(path):
        os.unlink(path)
    return 0


def _moment(stamp: object) -> datetime:
    seconds = stamp if isinstance(stamp, (int, float)) and 0 <= stamp < 2**35 else 0
    return datetime.fromtimestamp(0, timezone.utc) + timedelta(seconds=int(seconds))


@contextmanager
def _explained(path: str) -> Iterator[None]:
    try:
        yield
    except FAILURES as error:
        state = "is damaged" if database.is_damage(error) else "cannot be used"
        raise Su3Error(
            f"the cache {path} {state}: {getattr(error, 'strerror', None) or error}"
        ) from error


@contextmanager
def _existing(path: str) -> Iterator[Database | None]:
    """The database, or None if nothing was ever written there."""
    if not os.path.exists(path):
        yield None
        return
    with _explained(path), closing(Database(path)) as db:
        yield db if db.ready else None


def _entries_of(
    path: str, recompute: bool, faults: dict[int | None, str]
) -> Iterator[tuple[Key, str]]:
    """The sound entries of a cache that must not be changed."""
    with _explained(path), ExitStack() as stack:
        try:
            db = Database(path, read_only=True)
        except sqlite3.OperationalError as error:
            journal = os.path.realpath(path) + "-journal"
            if "is locked" in str(error) or not os.path.exists(journal):
                raise
            # A killed run left its journal. Rolling that back writes, so it is done to a copy.
            from shutil import copyfile
            from tempfile import TemporaryDirectory

            copy = os.path.join(stack.enter_context(TemporaryDirectory()), database.FILE_NAME)
            copyfile(journal, copy + "-journal")
            db = Database(copyfile(path, copy))
        with closing(db):
            if db.ready:
                yield from _sound_entries(db, recompute, faults)


def _sound_entries(
    db: Database, recompute: bool, faults: dict[int | None, str]
) -> Iterator[tuple[Key, str]]:
    """The others go into `faults`, by their id."""
    query = f"SELECT id, {_COLUMNS} FROM entries ORDER BY used"
    for row, *fields in db.sql.execute(query).fetchall():
        key = Key(*fields)
        try:
            text = db.read(key)
            if text is None:
                raise ValueError("it is of another format")
            audit.check(key, text, recompute)
        except (ValueError, ZeroDivisionError, *FAILURES) as error:
            if isinstance(error, FAILURES) and not database.is_damage(error):
                raise
            faults[row] = f"entry {shorten(' '.join(map(str, key)).strip())}: {error}"
        else:
            yield key, text
