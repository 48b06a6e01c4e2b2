"""The cache as a run sees it: it never raises, never changes a result, and warns at most once."""

from __future__ import annotations

import os
import sys
import time
import warnings
from contextlib import closing, suppress

from su3cg.cache import database
from su3cg.cache.database import FAILURES, BadEntryError, Database
from su3cg.cache.entries import SO3_KINDS, Key
from su3cg.caching import LARGEST_ENTRY
from su3cg.errors import CacheWarning

_PENDING_BYTES = 4 * 10**6
_PENDING_SECONDS = 0.2
"""Writes are gathered for this long, which is all the finished work that a killed run can lose."""
_HURRIED_SECONDS = 0.1
_MISSES_BETWEEN_COUNTS = 64
_KEYS_PER_MISS = 10
"""So many keys are listed in the time of one miss."""


class DiskStore:
    """A `Store` on one file, which the first use opens and the first write creates."""

    def __init__(self, path: str, largest: int, warned: set[str]) -> None:
        self.path, self.largest, self._warned = path, largest, warned
        self._database: Database | None = None
        self._inode = 0
        self._readable = True
        self.has_grown = self._replaced = False
        self._pending: dict[Key, bytes] = {}
        self._pending_bytes = 0
        self._reused: dict[Key, None] = {}
        self._misses = 0
        self._present: set[int] | None = None
        self._flushed = time.monotonic()

    def get(self, key: Key) -> bytes | None:
        if key in self._pending:
            return self._pending[key]
        if self._present is not None and hash(key) not in self._present:
            return None
        if not self._readable or (self._database is None and not os.path.exists(self.path)):
            return None
        try:
            text = self._open(database.PATIENCE).read(key)
            if text is None:
                self._note_miss()
        except BadEntryError:
            self.reject(key)
            return None
        except FAILURES as error:
            self._readable = self._recover(error)
            return None
        if text is not None:
            self._reused[key] = None
        return text

    def _note_miss(self) -> None:
        """List the keys once that is quicker than the misses so far, and then miss without asking.

        An entry that another run adds afterwards is not seen, and is at worst computed again.
        """
        self._misses += 1
        if self._misses % _MISSES_BETWEEN_COUNTS == 0 and self._present is None:
            db = self._open(database.PATIENCE)
            if db.most_entries() < _KEYS_PER_MISS * self._misses:
                self._present = {*map(hash, db.keys()), *map(hash, self._pending)}

    def reject(self, key: Key) -> None:
        self._warn(f"has a damaged entry ({key.kind} {key.irreps}); it is computed again")

    def put(self, key: Key, text: bytes) -> None:
        if len(text) > self.largest:
            return
        self._pending[key] = text
        if self._present is not None:
            self._present.add(hash(key))
        self._pending_bytes += len(text)
        late = time.monotonic() - self._flushed > _PENDING_SECONDS
        if late or self._pending_bytes > _PENDING_BYTES:
            self.flush()

    def flush(self) -> None:
        # Noting a reuse is worth neither a wait nor a warning, and nor is a run that is stopping.
        stopping = isinstance(sys.exc_info()[1], (KeyboardInterrupt, GeneratorExit))
        matters = self._pending and not stopping
        try:
            if self._pending or self._reused:
                self._write(database.PATIENCE if matters else _HURRIED_SECONDS)
        except FAILURES as error:
            if matters and self._recover(error):
                self.flush()
        self._pending, self._pending_bytes, self._reused = {}, 0, {}
        self._flushed = time.monotonic()

    def close(self) -> None:
        try:
            self.flush()
        finally:
            self._disconnect()

    def _write(self, patience: float) -> None:
        if self._database is None:
            os.makedirs(os.path.dirname(self.path), exist_ok=True)
        db = self._open(patience)
        with db.writing():
            db.note_reuse(self._reused)
            db.write(self._pending)
        self.has_grown |= bool(self._pending)

    def _open(self, patience: float) -> Database:
        if self._database is not None and self._database.process != os.getpid():
            self._disconnect()  # SQLite forbids using a connection that a fork has inherited.
        if self._database is None:
            with suppress(OSError):
                self._inode = os.stat(self.path).st_ino
            self._database = Database(self.path, patience=patience)
        self._database.sql.patience = patience
        return self._database

    def _disconnect(self) -> None:
        if self._database is not None:
            self._database.close()
            self._database = None

    def _recover(self, error: Exception) -> bool:
        """Set a damaged file aside, once; on any other failure stop writing. True if it goes on."""
        self._disconnect()
        if database.is_damage(error) and not self._replaced:
            self._replaced = True
            with suppress(OSError):
                # Another run may have been here first.
                if os.path.exists(self.path) and os.stat(self.path).st_ino == self._inode:
                    os.replace(self.path, self.path + ".damaged")
                self._warn(f"is damaged ({error}); it is set aside and a new one begun")
                return True
        self.largest = 0
        self._warn(
            f"cannot be used ({getattr(error, 'strerror', None) or error}); going on without"
        )
        return False

    def _warn(self, message: str) -> None:
        if not self._warned:
            self._warned.add(message)
            warnings.warn(f"the cache {self.path} {message}", CacheWarning, stacklevel=2)


class DiskStores:
    """A `Store` on the two files of a folder."""

    is_void = False

    def __init__(self, folder: str) -> None:
        self._cap, warned = database.size_cap(), set[str]()
        self._paths = [os.path.join(folder, name) for name in database.FILE_NAMES]
        largest = min(LARGEST_ENTRY, self._cap // 2)
        self._files = [DiskStore(path, largest, warned) for path in self._paths]

    @property
    def largest(self) -> int:
        return min(file.largest for file in self._files)

    def get(self, key: Key) -> bytes | None:
        return self._files[key.kind in SO3_KINDS].get(key)

    def put(self, key: Key, text: bytes) -> None:
        file = self._files[key.kind in SO3_KINDS]
        file.put(key, text)
        if file.has_grown:
            self.flush()

    def reject(self, key: Key) -> None:
        self._files[key.kind in SO3_KINDS].reject(key)

    def flush(self) -> None:
        """Write both files before evicting from either, so that this run's reuses count."""
        grown = False
        for file in self._files:
            file.flush()
            grown, file.has_grown = grown or file.has_grown, False
        if grown:
            # A file that is busy or unusable now is left to a later write.
            database.keep_under(self._paths, self._cap, {}, _HURRIED_SECONDS)

    def close(self) -> None:
        first, second = self._files
        with closing(first), closing(second):
            self.flush()
