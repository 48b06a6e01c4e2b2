"""What one job or object computes only once. What outlives a call belongs in `caching`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class Memo(dict[Any, T]):
    """A dictionary that starts afresh once the weight of its values passes a limit.

    With a function, it computes the value of a missing key and keeps that with the weight 1.
    """

    def __init__(self, function: Callable[[Any], T] | None = None, limit: float = 1 << 16) -> None:
        self._function, self._limit, self._weight = function, limit, 0.0

    def __missing__(self, key: Any) -> T:
        if self._function is None:
            raise KeyError(key)
        return self.keep(key, self._function(key))

    def keep(self, key: Any, value: T, weight: float = 1) -> T:
        """Store a value, and return it."""
        if self._weight > self._limit:
            self.clear()
        self[key] = value
        self._weight += weight
        return value

    def clear(self) -> None:
        super().clear()
        self._weight = 0.0


class once(Generic[T]):
    """Like `functools.cached_property`, without its lock, which is slow and unsafe in a fork."""

    def __init__(self, function: Callable[[Any], T], name: str = "") -> None:
        self._function, self._name = function, name or function.__name__
        self.__doc__ = function.__doc__

    def __get__(self, instance: object, owner: object = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value: T = vars(instance).setdefault(self._name, self._function(instance))
        return value
