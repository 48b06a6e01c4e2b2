"""`remembered`: a public function gives a recent result again, without any work.

A call is remembered by its arguments, together with its notes. One that fails is not remembered,
and nor is one with workers of the caller's choice, which are meant to do the work.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial, wraps
from numbers import Number
from typing import Any, TypeVar, cast

from su3cg import caching
from su3cg.errors import Effects, tell, this_thread
from su3cg.labels.types import Irrep

Function = TypeVar("Function", bound=Callable[..., Any])

_BYTES_OF_A_CALL, _BYTES_OF_AN_ARGUMENT = 400, 70
"""The memory for the key of a call and for the function that repeats it, and for each label."""

_UNCHANGING = str, tuple, Number, type(None)
_NOT_LABELS = frozenset(["cache", "limits", "progress", "zeta"])
"""Equal values of these keywords mean the same, whatever their types."""


Kept = tuple[Callable[[], Any], float]
"""What gives a result afresh, so that no caller can spoil it; and the bytes that this holds."""


def _typed(values: Sequence[Any]) -> Any:
    """Return what tells some values from equal ones of other types, such as 1 from True.

    That is None for the usual labels, and otherwise their types. A value that might change, such
    as a list, is a TypeError.
    """
    for value in values:
        kind = type(value)
        if kind is tuple or kind is Irrep:
            if len(value) != 2 or type(value[0]) is not int or type(value[1]) is not int:
                break
        elif kind is not int and kind is not str:
            break
    else:
        return None
    if not all(isinstance(value, _UNCHANGING) for value in values):
        raise TypeError
    return tuple([(type(x), isinstance(x, tuple) and _typed(x)) for x in values])


def remembered(keep: Callable[[Any], Kept]) -> Callable[[Function], Function]:
    """Make a function remember its results, each in the form that `keep` gives it."""

    recent = caching.results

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
            if fresh and (result := fresh()) is not None:
                return result
            return _first_call(key, function, arguments, keywords, keep)

        return cast(Function, call)

    return decorate


def _first_call(
    key: Any,
    function: Callable[..., Any],
    arguments: Any,
    keywords: Any,
    keep: Callable[[Any], Kept],
) -> Any:
    outer, this_thread.effects = this_thread.effects, (effects := Effects())
    try:
        result = function(*arguments, **keywords)
    finally:
        this_thread.effects = outer
        if outer:
            outer.notes += effects.notes
            outer.used_disk |= effects.used_disk
    fresh, size = keep(result)
    if not key or effects.used_workers or size > caching.LARGEST_RESULT:
        return result
    size += _BYTES_OF_A_CALL + _BYTES_OF_AN_ARGUMENT * (len(arguments) + len(keywords))
    if key[2]:
        size += caching.bytes_of(arguments, key[2])
    if effects.notes or effects.used_disk:
        size += _BYTES_OF_A_CALL + caching.bytes_of(effects.notes)
        caching.results.keep(key, partial(_again, fresh, effects, caching.folder_in_force()), size)
    else:
        caching.results.keep(key, fresh, size)
    return fresh()


def _again(fresh: Callable[[], Any], effects: Effects, folder: str | None) -> Any:
    """Repeat a call with its notes, or return None if it has to fill another disk cache."""
    if effects.used_disk and folder != caching.folder_in_force():
        return None
    for note in effects.notes:
        tell(*note)
    return fresh()
