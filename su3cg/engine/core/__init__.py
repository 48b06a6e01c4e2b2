"""The hot loops, twice: compiled (`compiled`, from src/) and in plain Python (`plain`).

The two give the same bytes. Both take and return *values* as text, one on each line, written as
in the `exact` column: 0, 1, -1 or [-]sqrt(n/d) in lowest terms. Malformed text is a ValueError.
Each C++ file and its Python twin name each other, and docs/architecture.md lists the pairs.
"""

from __future__ import annotations

import os
from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING, Literal, NamedTuple, Protocol

if TYPE_CHECKING:
    from su3cg.digits import Form
    from su3cg.engine.canonical.blocks import Entry
    from su3cg.engine.canonical.recursion import Recipe
    from su3cg.engine.core.momentum_sums import Projection
    from su3cg.engine.recoupling.schemes import Request, Triple
    from su3cg.engine.series import Coupling, Pair

    Integers = array[int]
    Floats = array[float]
else:
    Integers = Floats = array

Multiplets = tuple[Integers, Integers, Integers]
"""Each row's place among some multiplets; and the doubled spin and first state of each of those."""

PIECE = 1 << 18
"""Lowering yields about so many bytes at a time, which the processor's own cache can hold."""

Wanted = Literal["exact", "both", "float"]
"""Which columns are wanted of some values: their exact text, their floats, or both."""

SMALLEST_PRINTABLE = 2.0**-1000
"""The decimal of a smaller value is found from its exact text, so that is made in any case."""


class Piece(NamedTuple):
    """Whole blocks of one copy, in at least one of two forms."""

    text: bytes  # the cache's rows, unless only floats were made
    floats: Floats | None = None
    labels: Sequence[tuple[Integers, Integers]] = ()  # without text: as `read_rows` gives them


class Core(Protocol):
    """What both routes provide. `Integers` are arrays of the type "q"."""

    COMPILED: bool

    def seeds(self, recipes: Sequence[Recipe]) -> list[list[bytes]]:
        """Return for each recipe the text of each block of `recursion.orthonormal_seeds`."""

    def recouple(
        self,
        kind: str,
        seeds: dict[Triple, list[bytes]],
        requests: Sequence[Request],
        negated: Sequence[Triple] = (),
    ) -> list[bytes]:
        """Return the values of each request for U, Z or nine-irrep symbols, row by row.

        A coupling that has no seeds here has one copy, with the sign of the paper unless it is
        among the `negated`.
        """

    def recouple_floats(
        self,
        kind: str,
        seeds: dict[Triple, list[bytes]],
        requests: Sequence[Request],
        negated: Sequence[Triple] = (),
    ) -> Floats:
        """Return the floats of the same values, for one request after the other."""

    def lower(
        self, coupling: Coupling, seed: bytes, only: Pair | None, wanted: Wanted = "exact"
    ) -> Iterator[Piece]:
        """Yield the rows of one copy, in whole blocks: all, or those of one multiplet of c."""

    def lower_entry(
        self, coupling: Coupling, seed: bytes, multiplets: Sequence[Pair], entry: Entry
    ) -> bytes:
        """Return the value of one entry of a copy in each of these multiplets of c."""

    def with_zeros(self, coupling: Coupling, rows: bytes) -> bytes:
        """Return what `lower` has given, with every entry that no selection rule forbids."""

    def project(self, problem: Projection) -> bytes:
        """Return the cache's rows for one copy in the SO(3) basis, without those that are zero."""

    def read_rows(self, text: bytes) -> tuple[bytes, list[tuple[Integers, Integers]]]:
        """Split the cache's rows into their values and their three labels.

        A label comes as its distinct numbers and each row's place among those. Its number is
        2**32 times its first cell plus twice its second.
        """

    def write_rows(
        self,
        values: bytes,
        labels: Sequence[tuple[Sequence[str], Integers | None]],
        form: Form,
        floats: Floats | None = None,
        imaginary: Integers | None = None,
    ) -> str:
        """Return a line for each value. A label is some texts, and each row's place among them.

        With `form.cached_labels` the values come as the cache's rows, and keep their labels.
        If their `floats` are given and the form needs no more, the values may be empty.
        """

    def full_rows(
        self,
        reduced: bytes,
        labels: Sequence[Multiplets],
        zeros: bool,
        rows: int,
        floats_only: bool = False,
    ) -> Iterator[tuple[bytes | Floats, list[Integers]]]:
        """Yield the full coefficients of whole blocks, with the numbers of their three states.

        A piece has whole states of c, and about so many rows. The states of a multiplet are
        numbered by rising projection. Values come as text, or if possible as `floats_only`.
        """

    def lowest_terms(self, rows: Iterable[tuple[int, int, int]]) -> bytes:
        """Return the value x * sqrt(top / bottom) for each (x, top, bottom)."""

    def sums_of_products(self, first: bytes, second: bytes, lengths: Integers) -> bytes:
        """Multiply values row by row, and return the sum of each run of these lengths.

        The products of a run must be rational multiples of each other, or it is an ArithmeticError.
        """

    def doubles(self, values: bytes) -> array[float]:
        """Return `float` of each value."""

    def line_starts(self, text: bytes) -> Integers:
        """Return where each line starts, and where the last one ends."""

    def take_lines(self, text: bytes, starts: Integers, rows: Integers) -> bytes:
        """Return these lines of a text, given its `line_starts`."""


class NoCoreError(Exception):
    """The compiled core cannot be used. The message says why, and `cure` what would mend it.

    A library that `is_faulty` is there and loads, but is stale or computes wrongly.
    """

    def __init__(self, state: str, cure: str, *, is_faulty: bool = False) -> None:
        super().__init__(f"the compiled core {state}")
        self.cure, self.is_faulty = cure, is_faulty


@cache
def _route_and_trouble() -> tuple[Core, NoCoreError | None]:
    trouble = None
    if os.environ.get("SU3CG_PURE_PYTHON", "") in ("", "0"):
        try:
            from su3cg.engine.core import compiled
        except NoCoreError as error:
            trouble = error
        except ImportError as error:
            trouble = NoCoreError(f"cannot be loaded ({error})", "use a Python that has ctypes")
        else:
            return compiled, None
    from su3cg.engine.core import plain

    return plain, trouble


@cache
def in_use() -> Core:
    """Return the compiled route if it is built and wanted, and else the plain one."""
    return _route_and_trouble()[0]


@cache
def trouble() -> NoCoreError | None:
    """Return why the plain route is in use, unless the user has chosen it."""
    return _route_and_trouble()[1]
