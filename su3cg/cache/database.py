"""The SQLite files: their place, schema and transactions. The caller handles failures.

The files of a cache share one cap, and the least recently used entries of any go first.
"""

from __future__ import annotations

import os
import re
import sqlite3
import sys
import time
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

from su3cg.cache.entries import Key
from su3cg.caching import DEFAULT_CAP
from su3cg.errors import InputError, shorten
from su3cg.forks import sqlite_in_use

FORMAT = 1
APPLICATION = 0x53553343  # "SU3C"
FILE_NAME, SO3_FILE_NAME = FILE_NAMES = "su3cg.sqlite3", "su3cg-so3.sqlite3"
PATIENCE = 10.0
"""A run waits so many seconds for another process's transaction."""

_SCHEMA = (
    """CREATE TABLE entries (
        id INTEGER PRIMARY KEY, format INTEGER NOT NULL,
        kind TEXT NOT NULL, convention TEXT NOT NULL, irreps TEXT NOT NULL,
        rho INTEGER NOT NULL, part TEXT NOT NULL,
        checksum INTEGER NOT NULL, bytes INTEGER NOT NULL,
        reuses INTEGER NOT NULL, used REAL NOT NULL,
        UNIQUE (kind, convention, irreps, rho, part))""",
    # Apart from `entries`, so that noting a reuse does not rewrite the data.
    "CREATE TABLE payloads (id INTEGER PRIMARY KEY, data BLOB NOT NULL)",
    f"PRAGMA application_id = {APPLICATION}",
    f"PRAGMA user_version = {FORMAT}",
)
_IS_KEY = "kind = ? AND convention = ? AND irreps = ? AND rho = ? AND part = ?"
_DAMAGE = ("malformed", "not a database", "unsupported file format", "could not decode")

FAILURES = (sqlite3.Error, OSError, UnicodeDecodeError)
Failures = dict[str, Exception]
"""The first error of each file that could not be used, by its path."""


class NotOursError(sqlite3.Error):
    """The file is of a newer format, or another program's. It must not be changed."""


class BadEntryError(ValueError):
    """An entry is not what was written."""


def is_damage(error: Exception) -> bool:
    """Return whether a failure is known to lie in the file's content.

    Any other leaves the file alone.
    """
    if isinstance(error, (UnicodeDecodeError, sqlite3.IntegrityError)):
        return True
    return isinstance(error, sqlite3.Error) and any(word in str(error).lower() for word in _DAMAGE)


def cache_folder(given: str | os.PathLike[str] | None = None) -> str:
    folder = os.fspath(given or os.environ.get("SU3CG_CACHE_DIR", "")) or _users_folder()
    return os.path.abspath(os.path.expanduser(folder))


def _users_folder() -> str:
    # Importing platformdirs takes longer than a one-liner's own work. On Linux, a cache in the
    # XDG folder shows that an earlier run has asked it.
    base = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    usual = os.path.join(base, "su3cg")
    if sys.platform == "linux" and os.path.isabs(base) and os.path.exists(f"{usual}/{FILE_NAME}"):
        return usual
    from platformdirs import user_cache_dir

    return user_cache_dir("su3cg", appauthor=False)


def parse_size(text: str) -> int:
    match = re.fullmatch(r"(\d{1,15}(?:\.\d{1,9})?) ?(?:([kmgt])(i?))?b?", text.strip().lower())
    if not match:
        raise InputError(f"{shorten(text)} is not a size; write it like 500MB or 2GB")
    power = " kmgt".index(match[2] or " ")
    return int(float(match[1]) * (1024 if match[3] else 1000) ** power)


def size_cap() -> int:
    text = os.environ.get("SU3CG_CACHE_MAX_SIZE", "")
    try:
        return parse_size(text) if text else DEFAULT_CAP
    except InputError as error:
        raise InputError(f"SU3CG_CACHE_MAX_SIZE: {error}") from None


def checksum(key: Key, data: bytes) -> int:
    kind, convention, irreps, rho, part = key
    return zlib.crc32(
        data, zlib.crc32(f"{FORMAT}|{kind}|{convention}|{irreps}|{rho}|{part}|".encode())
    )


class _Connection(sqlite3.Connection):
    """A connection that waits for a lock in Python, since Ctrl-C cannot end SQLite's own wait."""

    patience: float

    def execute(self, query: str, values: Any = (), /) -> sqlite3.Cursor:
        start = time.monotonic()
        while True:
            try:
                return super().execute(query, values)
            except sqlite3.OperationalError as error:
                waited = time.monotonic() - start
                if "is locked" not in str(error) or waited >= self.patience:
                    raise
            time.sleep(min(0.001 + waited / 4, 0.02))


class Database:
    """One open file of a cache. `ready` is False until some process has written the schema.

    Every use of SQLite is inside `sqlite_in_use`, and between two uses no lock is held.
    """

    def __init__(self, path: str, *, read_only: bool = False, patience: float = PATIENCE) -> None:
        if sqlite_in_use.is_unsafe:
            raise sqlite3.OperationalError("this process was forked while a thread was using it")
        self.process = os.getpid()
        if read_only:
            from urllib.parse import quote

            # With its slashes quoted too, a network path's server is not read as the URI's host.
            path = f"file:{quote(os.fsencode(path), safe='')}?mode=ro"
        with sqlite_in_use:
            self.sql = sqlite3.connect(
                path,
                timeout=0,
                isolation_level=None,
                check_same_thread=False,
                factory=_Connection,
                uri=read_only,
            )
        self.sql.patience = patience
        try:
            self.ready = self._check()
            # The rollback journal, and not WAL, which does not work on network file systems.
            # It survives a killed process without waiting for the disk; checksums cover the rest.
            self.rows("PRAGMA synchronous = OFF")
            # Where it is on, as in Debian, deleting needs as much free space as it gives.
            self.rows("PRAGMA secure_delete = OFF")
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        with sqlite_in_use:
            self.sql.close()

    def rows(self, query: str, values: Sequence[Any] = ()) -> list[Any]:
        """Run a statement to its end, and return its rows."""
        with sqlite_in_use:
            return self.sql.execute(query, values).fetchall()

    def _check(self) -> bool:
        # The tables come first: a file that another process has just given them has its numbers.
        tables = self.rows("SELECT CAST(sql AS BLOB) FROM sqlite_master")
        application, version = map(self.number, ("PRAGMA application_id", "PRAGMA user_version"))
        if version > FORMAT:
            raise NotOursError(f"it has format {version}, and this su3cg reads format {FORMAT}")
        if application != APPLICATION and tables:
            raise NotOursError("it is another program's database")
        found = [text.split() for (text,) in tables if text]
        if tables and any(table.encode().split() not in found for table in _SCHEMA[:2]):
            raise sqlite3.DatabaseError("its tables are malformed")
        return bool(tables)

    def number(self, query: str) -> int:
        return int(self.rows(query)[0][0] or 0)

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Run a transaction.

        It locks first, because upgrading a read would fail without waiting.
        """
        with sqlite_in_use:
            try:
                if not self.ready:
                    self.rows("PRAGMA page_size = 16384")
                    self.rows("PRAGMA auto_vacuum = FULL")
                self.rows("BEGIN IMMEDIATE")
                if not self.ready and not self._check():
                    for statement in _SCHEMA:
                        self.rows(statement)
                yield
                self.rows("COMMIT")
                self.ready = True
            finally:
                self.sql.rollback()

    def freeing(self, delete: Callable[[], int]) -> int:
        """Run a transaction that only deletes. Memory holds its journal if the disk cannot."""
        try:
            with self.writing():
                return delete()
        except sqlite3.OperationalError as error:
            if not re.search("is full|I/O error|unable to open", str(error)):
                raise
        self.rows("PRAGMA journal_mode = MEMORY")
        self.rows("PRAGMA temp_store = MEMORY")
        with self.writing():
            return delete()

    def read(self, key: Key) -> bytes | None:
        """Return the text of an entry, or None if there is none of this format."""
        if not self.ready:
            return None
        found = self.rows(
            "SELECT checksum, data FROM entries LEFT JOIN payloads USING (id)"
            f" WHERE {_IS_KEY} AND format = {FORMAT}",
            key,
        )
        if not found:
            return None
        expected, data = found[0]
        if not isinstance(data, bytes) or checksum(key, data) != expected or not data.isascii():
            raise BadEntryError("its checksum is wrong")
        return data

    def most_entries(self) -> int:
        """Return a bound on the number of entries, which is found at once."""
        query = "SELECT (SELECT max(id) FROM entries) - (SELECT min(id) FROM entries) + 1"
        return self.number(query) if self.ready else 0

    def keys(self) -> list[tuple[Any, ...]]:
        query = "SELECT kind, convention, irreps, rho, part FROM entries"
        return self.rows(query) if self.ready else []

    def write(self, texts: Mapping[Key, bytes]) -> None:
        """Add these entries. Each replaces one with its key, unless that has a newer format."""
        first, now = self.number("SELECT max(id) FROM entries") + 1, time.time()
        insert = f"INSERT OR IGNORE INTO entries VALUES (?, {FORMAT}, ?, ?, ?, ?, ?, ?, ?, 0, ?)"
        rows = [
            (number, *key, checksum(key, text), len(text), now)
            for number, (key, text) in enumerate(texts.items(), first)
        ]
        payloads = list(enumerate(texts.values(), first))
        if self.sql.executemany(insert, rows).rowcount < len(rows):
            newer = f"typeof(format) = 'integer' AND format > {FORMAT}"
            query = f"SELECT id FROM entries WHERE {_IS_KEY} AND id < {first} AND NOT ({newer})"
            self.delete([old for key in texts for (old,) in self.rows(query, key)])
            self.sql.executemany(insert, rows)
            added = self.rows(f"SELECT id FROM entries WHERE id >= {first}")
            payloads = [payloads[number - first] for (number,) in added]
        self.sql.executemany("INSERT OR REPLACE INTO payloads VALUES (?, ?)", payloads)

    def note_reuse(self, keys: Iterable[Key]) -> None:
        now = time.time()
        self.sql.executemany(
            f"UPDATE entries SET reuses = reuses + 1, used = ? WHERE {_IS_KEY}",
            [(now, *key) for key in keys],
        )

    def delete(self, ids: Iterable[int]) -> int:
        rows = [(row,) for row in ids]
        self.sql.executemany("DELETE FROM payloads WHERE id = ?", rows)
        return self.sql.executemany("DELETE FROM entries WHERE id = ?", rows).rowcount

    def size(self) -> int:
        """Return the size that the file has once this transaction ends."""
        pages = self.number("PRAGMA page_count") - self.number("PRAGMA freelist_count")
        return pages * self.number("PRAGMA page_size")

    def last_uses(self) -> list[tuple[float, int]]:
        """Return the time of each entry's last use, and its id."""
        return self.rows("SELECT ifnull(CAST(used AS REAL), 0), id FROM entries")

    def evict(self, ids: list[int], size: int) -> int:
        """Delete these entries in order until the file fits, and return how many that took."""
        for count, row in enumerate(ids):
            if self.size() <= size:
                return count
            self.delete([row])
        return len(ids)


@contextmanager
def existing(path: str, patience: float = PATIENCE) -> Iterator[Database | None]:
    """Open the database, or yield None if nothing was ever written there."""
    if not os.path.exists(path):
        yield None
        return
    with closing(Database(path, patience=patience)) as db:
        yield db if db.ready else None


@contextmanager
def noting_failure(path: str, failures: Failures) -> Iterator[None]:
    """Record a failure of this file in place of raising it, so that the other file has its turn."""
    try:
        yield
    except FAILURES as error:
        failures.setdefault(path, error)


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
