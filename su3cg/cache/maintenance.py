"""Going through all the entries of a cache's file: to list, verify or copy them."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, suppress
from functools import partial
from typing import Any

from su3cg.cache import database
from su3cg.cache.database import FAILURES, Database, Failures, existing, noting_failure
from su3cg.cache.entries import Key
from su3cg.errors import shorten

EntryCheck = Callable[[Key, bytes], None]
"""Raises ValueError, with the cause, unless a text is what its key says."""
Faults = dict[int | None, str]
"""What is wrong with each entry, by its id. None stands for the file itself."""

_KEY = "kind, convention, irreps, rho, part"


def totals(paths: list[str], failures: Failures) -> list[Any]:
    """Return for each file and each kind of entry: the kind, the entries, bytes and reuses."""
    query = "SELECT kind, count(*), total(bytes), total(reuses) FROM entries GROUP BY kind"
    return _rows(paths, query, failures)


def listing(paths: list[str], failures: Failures) -> list[Any]:
    """Return for each entry the fields of its key, its bytes, its reuses and its last use."""
    order = "irreps, convention, kind DESC, rho, part"
    return _rows(
        paths, f"SELECT {_KEY}, bytes, reuses, used FROM entries ORDER BY {order}", failures
    )


def _rows(paths: list[str], query: str, failures: Failures) -> list[Any]:
    found = []
    for path in paths:
        with noting_failure(path, failures), existing(path) as db:
            found += db.rows(query) if db else []
    return found


def writable(path: str) -> Database:
    os.makedirs(os.path.dirname(path), exist_ok=True)
    return Database(path)


def add_if_missing(db: Database, key: Key, text: bytes) -> bool:
    """Write an entry unless a sound one is there, and return whether it was written."""
    with suppress(database.BadEntryError):
        if db.read(key) is not None:
            return False
    with db.writing():
        db.write({key: text})
    return True


def verify(path: str, check: EntryCheck, drop: bool) -> tuple[int, list[str]]:
    """Return the number of a file's sound entries, and its faults. `drop` deletes bad entries."""
    faults: Faults = {}
    with existing(path) as db:
        if db is None:
            return 0, []
        if (verdict := db.rows("PRAGMA integrity_check")[0][0]) != "ok":
            if drop:
                raise sqlite3.DatabaseError(
                    f"it is malformed ({shorten(verdict, 100)}); "
                    "delete it, or empty the cache with `su3cg cache clear`"
                )
            faults[None] = f"the file {path} is damaged: {shorten(verdict, 100)}"
        sound = sum(1 for _ in _sound_entries(db, check, faults))
        if drop and faults:
            db.freeing(partial(db.delete, [row for row in faults if row is not None]))
    return sound, [*faults.values()]


def entries_of(
    path: str, check: EntryCheck, faults: Faults, failures: Failures
) -> Iterator[tuple[Key, bytes]]:
    """Yield the sound entries of a cache that must not be changed."""
    with noting_failure(path, failures), ExitStack() as stack:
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
                yield from _sound_entries(db, check, faults)


def _sound_entries(db: Database, check: EntryCheck, faults: Faults) -> Iterator[tuple[Key, bytes]]:
    """Yield the entries that pass the check. The others go into `faults`."""
    for row, *fields in db.rows(f"SELECT id, {_KEY} FROM entries ORDER BY used"):
        key = Key(*fields)
        try:
            text = db.read(key)
            if text is None:
                raise ValueError("it is of another format")
            check(key, text)
        except (ValueError, ZeroDivisionError, *FAILURES) as error:
            if isinstance(error, FAILURES) and not database.is_damage(error):
                raise
            faults[row] = f"entry {shorten(' '.join(map(str, key)).strip())}: {error}"
        else:
            yield key, text
