"""`Values`: a column of exact numbers, held as the text in which they are written and cached."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator
from itertools import starmap
from typing import Any

from su3cg.digits import Form, parse_root, root_text, to_int
from su3cg.engine import core
from su3cg.engine.core import Integers
from su3cg.exact import Exact, exact_parts, in_lowest_terms


def integers(numbers: Any) -> Integers:
    """Return numbers as the core takes them. They may come as any iterable, or from NumPy."""
    if isinstance(numbers, array):
        return numbers
    if hasattr(numbers, "dtype"):
        return array("q", numbers.astype("q", copy=False).tobytes())
    return array("q", numbers)


class Values:
    """Each line of `text` is 0, 1, -1 or [-]sqrt(n/d), with n/d in lowest terms."""

    __slots__ = ("_starts", "size", "text")

    def __init__(self, text: bytes, size: int | None = None) -> None:
        self.text, self.size = text, text.count(b"\n") if size is None else size
        self._starts: Integers | None = None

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
        return cls(b"".join([part.text for part in parts]), sum(part.size for part in parts))

    def __reduce__(self) -> tuple[Any, ...]:
        return Values, (self.text, self.size)

    @property
    def starts(self) -> Integers:
        """These are the places in the text where each value starts, and where the last ends."""
        if self._starts is None:
            self._starts = core.in_use().line_starts(self.text)
        return self._starts

    def between(self, start: int, stop: int) -> Values:
        """Return the rows from `start` up to `stop`, or to the end."""
        stop = min(stop, self.size)
        if (start, stop) == (0, self.size):
            return self
        return Values(self.text[self.starts[start] : self.starts[stop]], stop - start)

    def at(self, rows: Any) -> Values:
        """Return the rows with these numbers, in this order."""
        rows = integers(rows)
        return Values(core.in_use().take_lines(self.text, self.starts, rows), len(rows))

    def times(self, other: Values | Exact, lengths: Any = None) -> Values:
        """Return the products row by row; or, with `lengths`, the sum of each run of them."""
        factors = Values.of([other]).text * self.size if isinstance(other, Exact) else other.text
        runs = array("q", [1]) * self.size if lengths is None else integers(lengths)
        return Values(core.in_use().sums_of_products(self.text, factors, runs), len(runs))

    def doubles(self) -> array[float]:
        return core.in_use().doubles(self.text)

    def decimals(self, digits: int | None) -> list[str]:
        """Return the text of each value in the `float` column."""
        return core.in_use().write_rows(self.text, [], Form(None, "\n", digits=digits)).split()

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
