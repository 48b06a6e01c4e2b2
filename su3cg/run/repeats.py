"""`remembered`: a public function gives a recent small result again, without any work.

A call is remembered by its arguments, and only if doing it again could show nothing but the same
result and the same notes. So a call that fails, or that used the disk cache or workers, is not.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import wraps
from numbers import Number
from typing import Any, TypeVar, cast

from su3cg import errors
from su3cg.labels.types import Irrep
from su3cg.memo import Memo

Function = TypeVar("Function", bound=Callable[..., Any])

MOST_BYTES = 64_000_000
_LARGEST_RESULT = MOST_BYTES // 16
_BYTES_OF_A_CALL = 900
"""The arguments, their place in the dictionary, and the frame of a result."""

_UNCHANGING = str, tuple, Number, type(None)
_NOT_LABELS = frozenset(["cache", "limits", "progress", "zeta"])
"""Equal values of these keywords mean the same, whatever their types."""


Kept = tuple[Callable[[], Any], float]
"""What gives a result afresh, so that no caller can spoil it; and the bytes that this holds."""

recent: Memo[Callable[[], Any]] = Memo(limit=MOST_BYTES - _LARGEST_RESULT)


def _typed(values: Sequence[Any]) -> Any:
    """Return what tells some values from equal ones of other types, such as 1 from True.

    That is None for the usual labels, and otherwise their types. A value that might change, such
    as a list, is a TypeError.
    """
    for value in values:
        kind = type(value)
        if kind is tuple:
            if len(value) != 2 or type(value[0]) is not int or type(value[1]) is not int:
                break
        elif kind is not int and kind is not Irrep and kind is not str:
            break
    else:
        return None
    if not all(isinstance(value, _UNCHANGING) for value in values):
        raise TypeError
    return tuple([_typed(x) if type(x) is tuple else type(x) for x in values])


def remembered(keep: Callable[[Any], Kept]) -> Callable[[Function], Function]:
    """Make a function remember its results, each in the form that `keep` gives it."""

    def decorate(function: Function) -> Function:
        @wraps(function)
        def call(*arguments: Any, **keywords: Any) -> Any:
            try:
                key: Any = function, arguments, _typed(arguments), *keywords.items()
                for name, value in keywords.items():
                    if type(value) is not str and name not in _NOT_LABELS:
                        key += (_typed([value]),)
                fresh = recent.get(key)
            except TypeError:
                key = fresh = None
            return fresh() if fresh else _first_call(key, function, arguments, keywords, keep)

        return cast(Function, call)

    return decorate


def _first_call(
    key: Any,
    function: Callable[..., Any],
    arguments: Any,
    keywords: Any,
    keep: Callable[[Any], Kept],
) -> Any:
    seen: list[Any] = []
    outer, errors.effects.seen = errors.effects.seen, seen
    try:
        fresh, size = keep(function(*arguments, **keywords))
    finally:
        errors.effects.seen = outer
        if outer is not None:
            outer += seen
    if key and size <= _LARGEST_RESULT and None not in seen:
        recent.keep(key, _with_notes(fresh, seen) if seen else fresh, size + _BYTES_OF_A_CALL)
    return fresh()


def _with_notes(fresh: Callable[[], Any], notes: list[Any]) -> Callable[[], Any]:
    def again() -> Any:
        for note in notes:
            errors.tell(*note)
        return fresh()

    return again
