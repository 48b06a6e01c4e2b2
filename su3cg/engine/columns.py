"""`Columns`: many coefficients with their labels. Every result travels in this form."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, repeat
from typing import Any, NamedTuple, TypeVar

from su3cg.digits import Form
from su3cg.engine import core
from su3cg.engine.core import Integers
from su3cg.engine.values import Values

T = TypeVar("T")


class Labels(NamedTuple):
    """This is one label of all rows: row i has keys[codes[i]]. Without codes, all share one key."""

    keys: Sequence[Any]
    codes: Integers | None = None

    def compact(self) -> Labels:
        """Return the same with no more keys than rows, so that work for each key is cheap."""
        if self.codes is None or len(self.keys) <= len(self.codes):
            return self
        present, codes = labels_of(self.codes)
        return Labels([self.keys[code] for code in present], codes)


class Columns:
    """These are some rows. In a table their labels are (coupling, rho), and then a, b and c."""

    def __init__(self, labels: tuple[Labels, ...], values: Values) -> None:
        self.labels, self.values = labels, values

    @property
    def size(self) -> int:
        return self.values.size

    def between(self, start: int, stop: int) -> Columns:
        """Return the rows from `start` up to `stop`, or to the end."""
        labels = (Labels(keys, codes and codes[start:stop]) for keys, codes in self.labels)
        return Columns(tuple(labels), self.values.between(start, stop))

    def pieces(self, rows: int = 1 << 14) -> Iterator[Columns]:
        """Yield the same rows, at most so many at a time."""
        return (self.between(start, start + rows) for start in range(0, self.size, rows))

    def for_each_row(
        self, position: int, function: Callable[[Any], T] | None = None
    ) -> Iterable[T]:
        """Return one label of each row, or a function of it, which is called once for each key."""
        keys, codes = self.labels[position].compact() if function else self.labels[position]
        images = keys if function is None else list(map(function, keys))
        if codes is None:
            return repeat(images[0], self.size)
        return map(images.__getitem__, codes)

    def lines(self, texts: Sequence[Callable[[Any], str]], form: Form) -> str:
        """Return a line for each row. For each label, `texts` gives all that a key stands for."""
        compact = map(Labels.compact, self.labels)
        labels = [
            (list(map(text, x.keys)), x.codes) for text, x in zip(texts, compact, strict=True)
        ]
        return core.in_use().write_rows(
            self.values.text, labels, form._replace(cached_labels=False)
        )


def labels_of(keys: Sequence[Any]) -> Labels:
    """Return the label that has these keys in its rows."""
    places = dict(zip(dict.fromkeys(keys), count()))
    return Labels(list(places), array("q", map(places.__getitem__, keys)))


def from_rows(rows: Sequence[Sequence[Any]], shared: Any = None) -> Columns:
    """Return the columns of rows of keys that each end in an `Exact`.

    A `shared` key comes first.
    """
    *keys, values = zip(*rows, strict=True)
    first = [] if shared is None else [Labels([shared])]
    return Columns((*first, *map(labels_of, keys)), Values.of(values))
