"""`Cache`: looking into the disk cache, and checking that each entry is what its key says."""

from __future__ import annotations

import builtins
import os
import re
import sqlite3
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from datetime import datetime, timedelta, timezone
from fractions import Fraction
from functools import cache, partial
from math import lcm, prod
from typing import Any, NamedTuple, TypeVar

from su3cg.cache import database
from su3cg.cache.database import FAILURES, FORMAT, Database, Failures, existing, noting_failure
from su3cg.cache.entries import SO3_KINDS, Key, parse_pairs
from su3cg.cache.source import Source, check_seed_labels
from su3cg.digits import parse_root
from su3cg.engine.bases.angular import SO3
from su3cg.engine.bases.basis import Basis, Selection
from su3cg.engine.bases.isospin import CANONICAL
from su3cg.engine.canonical.blocks import parse_seed, values
from su3cg.engine.conventions import CONVENTIONS, PAPER
from su3cg.engine.recoupling.schemes import ROLES, couplings_of
from su3cg.engine.series import Coupling
from su3cg.engine.so3.content import bands
from su3cg.errors import CacheWarning, InputError, Su3Error, shorten
from su3cg.features.coefficients.held import held
from su3cg.features.recoupling.labels import Symbols
from su3cg.features.recoupling.symbols import SymbolJob
from su3cg.features.recoupling.values import parse_rows, recent_seeds
from su3cg.memo import Memo
from su3cg.pickles import public_result
from su3cg.run import repeats
from su3cg.run.settings import Settings

_BASES: dict[str, Basis] = {"seeds": CANONICAL} | {x.cache_kind: x for x in (CANONICAL, SO3)}
_PAIRS = r"\d{1,9},\d{1,9}(?: \d{1,9},\d{1,9})*"
_VALUE = re.compile(r"0|-?1|-?sqrt\([1-9]\d*/[1-9]\d*\)")


def check(key: Key, text: bytes, recompute: bool) -> None:
    """Raise ValueError, with the cause, unless the entry is well formed and normalised.

    With `recompute` it must also equal a fresh computation, which alone can show a wrong sign.
    """
    if not all(
        isinstance(field, kind) for field, kind in zip(key, (str, str, str, int, str), strict=True)
    ):
        raise ValueError("its key is malformed")
    if key.convention not in (("",) if key.kind == "brackets" else CONVENTIONS) or not re.fullmatch(
        _PAIRS, key.irreps
    ):
        raise ValueError("its convention or irreps are unknown")
    fresh = Source(CONVENTIONS.get(key.convention, PAPER))
    if key.kind in ROLES:
        same = _check_recoupling(key, text, fresh if recompute else None)
    elif key.kind == "brackets":
        same = _check_brackets(key, text)
    elif key.kind == "seeds":
        coupling = _selection(key).coupling
        _check_seed(coupling, text)
        same = not recompute or [parse_seed(text)] == fresh.seeds(coupling, [key.rho])
    else:
        selection, basis = _selection(key), _BASES[key.kind]
        _check_sheet(basis, selection, text)
        same = not recompute or text == b"".join(x.text for x in fresh.sheets(basis, selection))
    if not same:
        raise ValueError("it differs from a fresh computation")


def _check_recoupling(key: Key, text: bytes, fresh: Source | None) -> bool:
    irreps = parse_pairs(key.irreps)
    if len(irreps) != len(ROLES[key.kind]):
        raise ValueError("its key is malformed")
    sides = (couplings_of(key.kind, side, irreps) for side in (0, 1))
    rows = parse_rows(text, *(prod(x.multiplicity for x in side) for side in sides))
    if not rows or any(sum(Fraction(*parse_root(x)[1:]) for x in row) > 1 for row in rows):
        raise ValueError("it is no part of an orthogonal matrix")
    if fresh is None:
        return True
    job = SymbolJob(Symbols(key.kind, tuple(irreps)), Settings(fresh.convention))
    values = [value for part in job.compute(fresh) for value in part.values.texts()]
    return values == [value for row in rows for value in row]


def _check_brackets(key: Key, text: bytes) -> bool:
    """Return whether brackets equal fresh ones. They have no norm that could be checked."""
    from su3cg.engine.so3.overlaps import heads_text

    [irrep], only = parse_pairs(key.irreps), int(key.part) if key.part else None
    count = len(bands(irrep, only)) if only is not None else SO3.count_multiplets(irrep)
    if not count or text.count(b"\n") != count:
        raise ValueError("it lacks lines, or repeats some")
    return text == heads_text(irrep, only)


def _selection(key: Key) -> Selection:
    irreps = parse_pairs(key.irreps)
    part = re.fullmatch(rf"(?:({_PAIRS})(?:;(\d{{1,9}}(?:,\d{{1,9}}){{3}}))?)?", key.part)
    if key.kind not in _BASES or len(irreps) != 3 or not part:
        raise ValueError("its key is malformed")
    coupling = Coupling(*irreps)
    wanted = tuple(parse_pairs(part[1])) if part[1] else None
    entry = None
    if part[2]:
        m_a, n_a, m_b, n_b = map(int, part[2].split(","))
        entry = m_a, n_a, m_b, n_b
    inside = all(_BASES[key.kind].has(coupling.c, multiplet) for multiplet in wanted or ())
    if not inside or not 1 <= key.rho <= coupling.multiplicity:
        raise ValueError("its coupling, copy or multiplet does not exist")
    return Selection(coupling, (key.rho,), wanted, entry)


def _check_seed(coupling: Coupling, text: bytes) -> None:
    check_seed_labels(coupling, seed := parse_seed(text))
    if sum(value.square for value in values(coupling, seed).values()) != 1:
        raise ValueError("its squares do not sum to 1")


def _check_sheet(basis: Basis, selection: Selection, text: bytes) -> None:
    a, b, c = selection.coupling
    blocks: defaultdict[str, dict[str, str]] = defaultdict(dict)
    *lines, rest = text.decode().split("\n")
    for line in lines:
        cells = line.split(",")
        if len(cells) != 7 or not _VALUE.fullmatch(cells[6]):
            raise ValueError("a line is malformed")
        blocks[f"{cells[4]},{cells[5]},"][line[: -len(cells[6])]] = cells[6]
    expected = len(selection.multiplets or ()) or basis.count_multiplets(c)
    if rest or len(blocks) != expected or sum(map(len, blocks.values())) != len(lines):
        raise ValueError("it lacks lines, or repeats some")
    label = Memo(basis.cache_label)
    for multiplet in selection.multiplets or basis.multiplets(c):
        block = blocks[of_c := label[(*c, *multiplet)]]
        rows = (
            [selection.entry] if selection.entry else basis.entries(selection.coupling, multiplet)
        )
        valid = {label[(*a, *x[:2])] + label[(*b, *x[2:])] + of_c for x in rows}
        if not block or not block.keys() <= valid:
            raise ValueError("it holds labels that do not couple")
        squares = [parse_root(value)[1:] for value in block.values()]
        whole = lcm(*(d for _, d in squares))
        total = Fraction(sum(n * (whole // d) for n, d in squares), whole)
        if total > 1 or (total < 1 and selection.entry is None):
            raise ValueError("its squares do not sum to 1")


T = TypeVar("T")

_COLUMNS = "kind, convention, irreps, rho, part"


@public_result
class CacheEntry(NamedTuple):
    """This is one entry. `reuses` counts the later runs that read it."""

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
    """This counts the sound entries and those that `merge` took in, and names each fault."""

    sound: int
    added: int
    faults: list[str]


class UnusableFileError(Su3Error):
    """A file of a cache could not be used. `result` is what the other files gave."""

    result: Any


@public_result
class Cache:
    """This is the cache in a folder: by default SU3CG_CACHE_DIR, or else the user's cache folder.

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

    def _rows(self, query: str, failures: Failures) -> builtins.list[Any]:
        found = []
        for path in self._paths:
            with noting_failure(path, failures), existing(path) as db:
                found += db.sql.execute(query).fetchall() if db else []
        return found

    def info(self) -> dict[str, str | int]:
        """Return the folder, format, size and cap; and each kind's entries, bytes and reuses."""
        totals = {kind: [0, 0, 0] for kind in ("seeds", "reduced", "recoupling", *SO3_KINDS)}
        query = "SELECT kind, count(*), total(bytes), total(reuses) FROM entries GROUP BY kind"
        failures: Failures = {}
        for kind, *numbers in self._rows(query, failures):
            total = totals.get(kind, totals["recoupling"])
            total[:] = (old + int(new) for old, new in zip(total, numbers, strict=True))
        info: dict[str, str | int] = {"folder": self.folder, "format": FORMAT}
        info |= {"bytes": database.total_size(self._paths), "max_bytes": database.size_cap()}
        for kind, total in totals.items():
            info |= zip((f"{kind}_entries", f"{kind}_bytes", f"{kind}_reuses"), total, strict=True)
        return _unless_failed(info, failures)

    def list(self) -> builtins.list[CacheEntry]:
        """Return every entry, by irreps; those of the SO(3) basis come last."""
        order = "irreps, convention, kind DESC, rho, part"
        query = f"SELECT {_COLUMNS}, bytes, reuses, used FROM entries ORDER BY {order}"
        failures: Failures = {}
        rows = self._rows(query, failures)
        entries = [CacheEntry._make((*row[:-1], _moment(row[-1]))) for row in rows]
        return _unless_failed(entries, failures)

    def verify(self, *, recompute: bool = False, drop: bool = False) -> CacheReport:
        """Check the files and each entry's checksum, labels and norm; or also recompute it.

        `drop` deletes the entries that fail. It cannot mend a damaged file, which is then an error.
        """
        _forget()  # seeds in memory may have come from the cache
        sound = 0
        faults: builtins.list[str] = []
        failures: Failures = {}
        for path in self._paths:
            with noting_failure(path, failures):
                count, found = _verify(path, recompute, drop)
                sound += count
                faults += found
        return _unless_failed(CacheReport(sound, 0, faults), failures)

    def clear(self) -> int:
        """Delete every entry, and return how many there were. A damaged file is deleted too."""
        _forget()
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
        _forget()
        faults: builtins.list[str] = []
        failures: Failures = {}
        cap, sound, added, evicted = database.size_cap(), 0, 0, 0
        with ExitStack() as stack:
            opened = cache(lambda path: stack.enter_context(closing(_writable(path))))
            for source in sources:
                found: dict[int | None, str] = {}
                for key, text in _entries_of(source, recompute, found, failures):
                    if (path := self._paths[key.kind in SO3_KINDS]) not in failures:
                        with noting_failure(path, failures):
                            added += _add_if_missing(opened(path), key, text)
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


def _writable(path: str) -> Database:
    os.makedirs(os.path.dirname(path), exist_ok=True)
    return Database(path)


def _add_if_missing(db: Database, key: Key, text: bytes) -> bool:
    """Write an entry unless a sound one is there, and return whether it was written."""
    with suppress(database.BadEntryError):
        if db.read(key) is not None:
            return False
    with db.writing():
        db.write({key: text})
    return True


def _forget() -> None:
    repeats.recent.clear()
    held.clear()
    recent_seeds.clear()


def _verify(path: str, recompute: bool, drop: bool) -> tuple[int, list[str]]:
    faults: dict[int | None, str] = {}
    with existing(path) as db:
        if db is None:
            return 0, []
        if (verdict := db.sql.execute("PRAGMA integrity_check").fetchone()[0]) != "ok":
            if drop:
                raise sqlite3.DatabaseError(
                    f"it is malformed ({shorten(verdict, 100)}); "
                    "delete it, or empty the cache with `su3cg cache clear`"
                )
            faults[None] = f"the file {path} is damaged: {shorten(verdict, 100)}"
        sound = sum(1 for _ in _sound_entries(db, recompute, faults))
        if drop and faults:
            db.freeing(partial(db.delete, [row for row in faults if row is not None]))
    return sound, [*faults.values()]


def _moment(stamp: object) -> datetime:
    seconds = stamp if isinstance(stamp, (int, float)) and 0 <= stamp < 2**35 else 0
    return datetime.fromtimestamp(0, timezone.utc) + timedelta(seconds=int(seconds))


def _entries_of(
    path: str, recompute: bool, faults: dict[int | None, str], failures: Failures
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
                yield from _sound_entries(db, recompute, faults)


def _sound_entries(
    db: Database, recompute: bool, faults: dict[int | None, str]
) -> Iterator[tuple[Key, bytes]]:
    """Yield the entries that pass their checks. The others go into `faults`, by their id."""
    query = f"SELECT id, {_COLUMNS} FROM entries ORDER BY used"
    for row, *fields in db.sql.execute(query).fetchall():
        key = Key(*fields)
        try:
            text = db.read(key)
            if text is None:
                raise ValueError("it is of another format")
            check(key, text, recompute)
        except (ValueError, ZeroDivisionError, *FAILURES) as error:
            if isinstance(error, FAILURES) and not database.is_damage(error):
                raise
            faults[row] = f"entry {shorten(' '.join(map(str, key)).strip())}: {error}"
        else:
            yield key, text
