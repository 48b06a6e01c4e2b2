"""The caching policy: what su3cg remembers in memory, and what it stores on disk.

Memory holds recent results, and whatever else outlives the call that made it. All of that is in
this module's dictionaries, which share one bound. The disk holds what takes longer to compute than
to read. docs/cache.md has the policy as a table. No threshold here can change a result.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import cache, wraps
from gc import get_referents
from math import inf
from sys import getsizeof
from types import FunctionType
from typing import Any, ParamSpec, TypeVar, cast

T = TypeVar("T")
P = ParamSpec("P")

# What is stored on disk

DEFAULT_CAP = 2 * 10**9
"""The disk cache takes at most this many bytes, unless SU3CG_CACHE_MAX_SIZE says otherwise."""
LARGEST_ENTRY = 200 * 10**6
"""An entry is held whole while it is written or read, so a larger one is not stored."""
QUICK_CALL = 0.01
"""A call from Python that takes fewer seconds does not open the disk cache, since opening it and
writing to it would add more than a tenth."""
QUICK_ENTRY = 0.001
"""A coefficient that follows from its seed in fewer seconds is as quick to compute as to read."""

# An estimate takes longer than a small recoupling coefficient does. So for these the two limits
# above are expressed in the sum of p + q over the factors, which the time follows closely.
_STORED_FROM = {"u": 40, "z": 40, "nine": 32, "exchange": 13, "conjugation": 13}
_STORED_FROM_WITH_STARS = {**_STORED_FROM, "u": 9, "z": 9, "nine": 5}
_SEEDS_STORED_FROM = 13
_LARGEST_QUICK_MATRIX = 64**3


def is_quick_recoupling(kind: str, span: int, stars: bool = False) -> bool:
    """Return whether recoupling coefficients with this sum are faster to compute than to read.

    With `stars`, the question is about those of all intermediate and total irreps together.
    """
    return span < (_STORED_FROM_WITH_STARS if stars else _STORED_FROM)[kind]


def stores_seeds_for_recoupling(a: tuple[int, int], b: tuple[int, int]) -> bool:
    """Return whether the seeds of a ⊗ b are worth storing. With a small factor they are short."""
    return a[0] + a[1] >= _SEEDS_STORED_FROM and b[0] + b[1] >= _SEEDS_STORED_FROM


def is_quick_matrix(rows: int, columns: int) -> bool:
    """Return whether a coupling matrix of this shape is a quick call, without an estimate."""
    return rows * columns <= _LARGEST_QUICK_MATRIX


def folder_in_force() -> str | None:
    """Return the environment's choice of a folder.

    Work that used the disk is done again when this changes, so that the new folder is filled too.
    """
    return os.environ.get("SU3CG_CACHE_DIR")


# What is remembered in memory

MOST_BYTES = 64_000_000
"""All that is remembered takes at most this. Beyond it, the fullest dictionary is emptied."""
LARGEST_RESULT = 4_000_000
"""A larger result is not remembered, since a few of them would push out all the others."""
MOST_ROWS_OF_A_COUPLING = 50_000
"""Single coefficients of a coupling with no more rows are looked up in its remembered blocks."""
_MOST_FOR_LOOKUPS = 6_000_000
"""Labels and estimates are found again in microseconds, so more memory for them does not pay."""
_BYTES_OF_A_SLOT, _BYTES_OF_A_LOOKUP = 100, 500


class _Account:
    """The bytes of one dictionary, which count against `MOST_BYTES`, and how to empty it."""

    def __init__(self, empty: Callable[[], None], most: float = inf) -> None:
        self._empty, self._most, self.bytes = empty, most, 0.0
        _accounts.append(self)

    def grow(self, size: float) -> None:
        """Count some more bytes, such as those by which a stored value has grown."""
        global _room
        self.bytes += size
        _room -= size
        if self.bytes > self._most:
            self.empty()
        if _room < 0:
            _make_room()

    def empty(self) -> None:
        self.bytes = 0.0  # In this order, what another thread adds meanwhile is never uncounted.
        self._empty()


class Remembered(dict[Any, T]):
    """A dictionary that lasts as long as the process, and may be emptied at any moment.

    With a function, it computes the value of a missing key.
    """

    def __init__(self, function: Callable[[Any], T] | None = None) -> None:
        self._function, self.grow = function, _Account(self.clear).grow

    def __missing__(self, key: Any) -> T:
        if self._function is None:
            raise KeyError(key)
        return self.keep(key, self._function(key))

    def keep(self, key: Any, value: T, size: float | None = None) -> T:
        """Store a value and return it. Its bytes and the key's are measured, unless given."""
        self[key] = value
        self.grow(_BYTES_OF_A_SLOT + (bytes_of(key, value) if size is None else size))
        return value


_accounts: list[_Account] = []
_room = 0.0
"""At least this many bytes are free, so that the accounts need not be added up every time."""

results: Remembered[Any] = Remembered()
"""The results of public calls, the couplings of single coefficients, and recent seeds."""


def bytes_held() -> float:
    """Return the bytes that count against the bound."""
    return sum(account.bytes for account in _accounts)


def _make_room() -> None:
    global _room
    while (_room := MOST_BYTES - bytes_held()) < 0:
        max(_accounts, key=lambda account: account.bytes).empty()


def forget() -> None:
    """Empty the memory."""
    for account in _accounts:
        account.empty()
    _make_room()


def bytes_of(*objects: Any) -> int:
    """Measure some data with all its parts. It must have no cycle; a shared part counts twice."""
    size, parts = 0, list(objects)
    while parts:
        size += sum([getsizeof(part, 100) + 8 for part in parts])  # PyPy has only the default.
        parts = [x for x in get_referents(*parts) if not isinstance(x, (type, FunctionType))]
    return size


_MISSING: Any = object()


def memoised(function: Callable[P, T], size: Callable[[T], float] | None = None) -> Callable[P, T]:
    """Make a function of positional arguments remember its values, which nobody may edit.

    `size` gives the bytes of a value with its arguments, if measuring them would take too long.
    """
    known: Remembered[T] = Remembered()

    @wraps(function)
    def call(*arguments: Any) -> T:
        if (value := known.get(arguments, _MISSING)) is _MISSING:
            value = cast(Any, function)(*arguments)
            known.keep(arguments, value, size(value) if size else None)
        return value

    return cast("Callable[P, T]", call)


def memoised_lookup(function: Callable[P, T]) -> Callable[P, T]:
    """Do the same, faster, for a function from a few labels to a small number or to a label."""

    @cache
    @wraps(function)
    def call(*arguments: Any) -> T:
        account.grow(_BYTES_OF_A_LOOKUP)
        found: T = cast(Any, function)(*arguments)
        return found

    account = _Account(call.cache_clear, _MOST_FOR_LOOKUPS)
    return cast("Callable[P, T]", call)
