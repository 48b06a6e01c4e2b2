"""`Columns`: many coefficients with their labels. Every result travels in this form.

Their `Values` are held as the text in which they are written and cached.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, repeat, starmap
from typing import Any, NamedTuple, TypeVar

from su3cg.digits import Form, parse_root, root_text, to_int
from su3cg.engine import core
from su3cg.engine.core import Floats, Integers
from su3cg.exact import Exact, exact_parts, in_lowest_terms


def integers(numbers: Any) -> Integers:
    """Return numbers as the core takes them. They may come as any iterable, or from NumPy."""
    if isinstance(numbers, array):
        return numbers
    if hasattr(numbers, "dtype"):
        return array("q", numbers.astype("q", copy=False).tobytes())
    return array("q", numbers)


class Values:
    """Exact values. Each line of `text` is 0, 1, -1 or [-]sqrt(n/d), with n/d in lowest terms.

    Their `floats` may come with them. For a job that wants only floats, the text is not made.
    """

    __slots__ = ("_starts", "_text", "floats", "size")

    def __init__(
        self, text: bytes | None, size: int | None = None, floats: Floats | None = None
    ) -> None:
        self._text, self.floats = text, floats
        self.size: int = self.text.count(b"\n") if size is None else size
        self._starts: Integers | None = None

    @property
    def text(self) -> bytes:
        assert self._text is not None, "only the floats of these values were wanted"
        return self._text

    @classmethod
    def from_core(cls, found: bytes | Floats, size: int | None = None) -> Values:
        """Return the values that the core has given as text, or else as floats."""
        return cls(found, size) if isinstance(found, bytes) else cls(None, len(found), found)

    @classmethod
    def of(cls, numbers: Iterable[Exact]) -> Values:
        return cls("".join([root_text(*exact_parts(x)) + "\n" for x in numbers]).encode())

    @classmethod
    def from_roots(cls, rows: Iterable[tuple[int, int, int]]) -> Values:
        """Return x * sqrt(top / bottom) for each (x, top, bottom)."""
        return cls(core.in_use().lowest_terms(rows))

    @classmethod
    def join(cls, parts: Iterable[Values]) -> Values:
        """Return the values of one part after those of the other."""
        parts = list(parts)
        if any(part._text is None for part in parts):
            return cls.from_core(array("d", b"".join([part.doubles() for part in parts])))
        return cls(b"".join([part.text for part in parts]), sum(part.size for part in parts))

    def __reduce__(self) -> tuple[Any, ...]:
        return Values, (self._text, self.size, self.floats)

    @property
    def starts(self) -> Integers:
        """The places in the text where each value starts, and where the last ends."""
        if self._starts is None:
            self._starts = core.in_use().line_starts(self.text)
        return self._starts

    def between(self, start: int, stop: int) -> Values:
        """Return the rows from `start` up to `stop`, or to the end."""
        stop = min(stop, self.size)
        if (start, stop) == (0, self.size):
            return self
        if self._text is None:
            return Values.from_core(self.doubles()[start:stop])
        return Values(self.text[self.starts[start] : self.starts[stop]], stop - start)

    def at(self, rows: Any) -> Values:
        """Return the rows with these numbers, in this order."""
        if self._text is None:
            import numpy as np

            return Values.from_core(array("d", np.frombuffer(self.doubles())[rows].tobytes()))
        rows = integers(rows)
        return Values(core.in_use().take_lines(self.text, self.starts, rows), len(rows))

    def times(self, other: Values | Exact, lengths: Any = None) -> Values:
        """Return the products row by row; or, with `lengths`, the sum of each run of them."""
        factors = Values.of([other]).text * self.size if isinstance(other, Exact) else other.text
        runs = array("q", [1]) * self.size if lengths is None else integers(lengths)
        return Values(core.in_use().sums_of_products(self.text, factors, runs), len(runs))

    def doubles(self) -> Floats:
        """Return the float of each value, in an array that the caller must not edit."""
        return core.in_use().doubles(self.text) if self.floats is None else self.floats

    def lines(self, labels: Any, form: Form, imaginary: Integers | None = None) -> str:
        """Return a line for each value, after the labels that `Core.write_rows` takes."""
        return core.in_use().write_rows(self._text or b"", labels, form, self.floats, imaginary)

    def decimals(self, digits: int | None) -> list[str]:
        """Return the text of each value in the `float` column."""
        return self.lines([], Form(None, "\n", digits=digits)).split()

    def texts(self) -> list[str]:
        """Return the text of each value in the `exact` column."""
        return self.text.decode().split()

    def parts(self) -> list[tuple[int, int, int]]:
        """Return the sign, numerator and denominator of each value."""
        return list(map(parse_root, self.texts()))

    def exact(self) -> Iterator[Exact]:
        # Each line becomes a signed numerator and a denominator, which is 1 if there is no root.
        text = self.text.replace(b")\n", b"/").replace(b"\n", b"/1/").translate(None, b"sqrt(")
        words = text.split(b"/")[:-1]
        try:
            numbers = list(map(int, words))
        except ValueError:  # There are more digits than Python converts.
            numbers = [to_int(word.decode()) for word in words]
        return starmap(in_lowest_terms, zip(numbers[::2], numbers[1::2], strict=True))


T = TypeVar("T")


class Labels(NamedTuple):
    """One label of all rows: row i has keys[codes[i]]. Without codes, all share one key."""

    keys: Sequence[Any]
    codes: Integers | None = None

    def compact(self) -> Labels:
        """Return the same with no more keys than rows, so that work for each key is cheap."""
        if self.codes is None or len(self.keys) <= len(self.codes):
            return self
        present, codes = labels_of(self.codes)
        return Labels([self.keys[code] for code in present], codes)


class Columns:
    """Some rows, held by column. A table's labels are (coupling, rho), and then a, b and c."""

    def __init__(self, labels: tuple[Labels, ...], values: Values) -> None:
        self.labels, self.values = labels, values

    @property
    def size(self) -> int:
        return self.values.size

    def has_imaginary(self, fields: int) -> bool:
        """Return whether a label after those of so many fields flags values that i multiplies."""
        return len(self.labels) > fields

    def between(self, start: int, stop: int) -> Columns:
        """Return the rows from `start` up to `stop`, or to the end."""
        labels = (Labels(keys, codes and codes[start:stop]) for keys, codes in self.labels)
        return Columns(tuple(labels), self.values.between(start, stop))

    def pieces(self, rows: int = 1 << 14) -> Iterator[Columns]:
        """Yield the same rows, at most so many at a time."""
        if 0 < self.size <= rows:
            return iter([self])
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
        """Return a line for each row. For each label, `texts` gives all that a key stands for.

        One further label may say which of the values are multiplied by i.
        """
        compact, flags = map(Labels.compact, self.labels), self.labels[len(texts) :]
        labels = [
            (list(map(text, x.keys)), x.codes) for text, x in zip(texts, compact, strict=False)
        ]
        form = form._replace(cached_labels=False) if form.cached_labels else form
        return self.values.lines(labels, form, *(codes for _, codes in flags))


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
