"""`Columns`: many coefficients with their labels. Every result travels in this form.

A column is a list in a small result, which then needs no NumPy, and an array in a large one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import repeat
from typing import Any, NamedTuple, TypeVar

from su3cg.exact import Exact, exact_parts, from_parts

T = TypeVar("T")

Integers = Any
"""A list of Python integers, or an array of machine integers."""

Member = tuple[int, ...]
"""The key of a multiplet, (p, q, m, n) or (p, q, kappa, L); a state adds its doubled projection."""

BASE = 10**12
"""Of the limbs in which arrays hold long numbers; see `limbs`."""


def from_limbs(limbs: Any) -> Any:
    """The numbers, in the arithmetic of the limbs' own type."""
    total = limbs[0]
    for limb in limbs[1:]:
        total = total * BASE + limb
    return total


class Labels(NamedTuple):
    """One label of every row: row i has keys[codes[i]]. Without codes, all rows share one key."""

    keys: Sequence[Any]
    codes: Integers = None


class Values(NamedTuple):
    """sign * sqrt(numerator / denominator), in lowest terms.

    Arrays hold machine integers. A fraction that needs more has the denominator 0, and its
    numerator is then its place in `large`, whose axes are: limb, top or bottom, place.
    """

    signs: Integers
    numerators: Integers
    denominators: Integers
    large: Any = None

    def at(self, rows: Any) -> Values:
        """Some rows: a slice, or for arrays any index."""
        return Values(self.signs[rows], self.numerators[rows], self.denominators[rows], self.large)

    def integers(self) -> tuple[Integers, Integers]:
        """The numerators and denominators themselves, as Python integers if some are large."""
        _, tops, bottoms, large = self
        if large is not None and (far := bottoms == 0).any():
            places, tops, bottoms = tops[far], tops.astype(object), bottoms.astype(object)
            if len(places) < large.shape[-1]:
                large, places = large[..., places], slice(None)
            tops[far], bottoms[far] = from_limbs(large.astype(object, copy=False))[:, places]
        return tops, bottoms

    def lists(self) -> list[list[int]]:
        return list(map(listed, (self.signs, *self.integers())))

    def exact(self) -> Iterable[Exact]:
        return map(from_parts, *self.lists())


class Columns(NamedTuple):
    """In a table the labels are (coupling, rho), which all rows share, and then a, b and c."""

    labels: tuple[Labels, ...]
    values: Values

    @property
    def size(self) -> int:
        return len(self.values.signs)

    @property
    def has_arrays(self) -> bool:
        return not isinstance(self.values.signs, list)

    def at(self, rows: Any) -> Columns:
        labels = (x if x.codes is None else Labels(x.keys, x.codes[rows]) for x in self.labels)
        return Columns(tuple(labels), self.values.at(rows))

    def pieces(self, rows: int) -> Iterable[Columns]:
        return (self.at(slice(start, start + rows)) for start in range(0, self.size, rows))

    def spread(self, position: int, function: Callable[[Any], T] | None = None) -> Iterable[T]:
        """A label of each row, or a function of it that is called once for each key."""
        keys, codes = self.labels[position]
        if codes is not None and len(keys) > len(codes):
            found = map(keys.__getitem__, listed(codes))
            return found if function is None else map(function, found)
        images = keys if function is None else list(map(function, keys))
        if codes is None:
            return repeat(images[0], self.size)
        return map(images.__getitem__, listed(codes))


def listed(column: Integers) -> list[int]:
    return column if isinstance(column, list) else column.tolist()


def labels_of(keys: Iterable[Any]) -> Labels:
    places: dict[Any, int] = {}
    codes = [places.setdefault(key, len(places)) for key in keys]
    return Labels(list(places), codes)


def from_rows(rows: Sequence[Sequence[Any]], shared: Any = None) -> Columns:
    """From rows of keys, each with an `Exact` at its end; a `shared` key comes first."""
    *keys, values = zip(*rows, strict=True)
    first = [] if shared is None else [Labels([shared])]
    parts = map(list, zip(*map(exact_parts, values), strict=True))
    return Columns((*first, *map(labels_of, keys)), Values(*parts))


class Memo(dict[Any, T]):
    """A function of keys that remembers its results, up to a number."""

    def __init__(self, function: Callable[[Any], T]) -> None:
        self._function = function

    def __missing__(self, key: Any) -> T:
        if len(self) > 1 << 16:
            self.clear()
        found = self[key] = self._function(key)
        return found
