"""`IrrepSet`: the irreps that `--up-to`, `--max-dim` or `--irreps` choose for a batch."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, product, takewhile
from typing import Any, NamedTuple

from su3cg.engine.series import Pair, dimension
from su3cg.errors import InputError, Note, shorten
from su3cg.jobfile.lines import irreps_in
from su3cg.labels.expressions import dimensions_in
from su3cg.labels.names import irrep_named
from su3cg.labels.parsing import without_brackets
from su3cg.labels.types import Irrep, IrrepLike
from su3cg.run.limits import LARGEST_LABEL, check_labels

_LARGEST_DIMENSION = dimension((LARGEST_LABEL, 0))
_STEPS = (0.7548776662466927, 0.5698402909980532, 0.414213562373095, 0.7320508075688772)
"""Irrational numbers, whose multiples fill up to four dimensions evenly."""


class IrrepSet(NamedTuple):
    """The three ways to choose a set, as they were given. A batch takes exactly one of them."""

    up_to: int | None = None
    max_dim: int | None = None
    irreps: str | Iterable[IrrepLike] | None = None

    def options(self) -> list[str]:
        """Return the options that were given, as the command spells them."""
        given = (name for name, value in self._asdict().items() if value is not None)
        return ["--" + name.replace("_", "-") for name in given]

    def members(self, limits: bool) -> list[Pair]:
        """Return each irrep once: as they are listed, or else by p and then q."""
        if self.irreps is not None:
            return _listed(self.irreps, limits)
        if self.up_to is not None:
            labels = range(_whole_number("--up-to", self.up_to, 0, LARGEST_LABEL) + 1)
            return list(product(labels, labels))
        most = _whole_number("--max-dim", self.max_dim, 1, _LARGEST_DIMENSION)

        def fits(irrep: Pair) -> bool:
            return dimension(irrep) <= most

        firsts = takewhile(fits, ((p, 0) for p in count()))
        return [x for p, _ in firsts for x in takewhile(fits, ((p, q) for q in count()))]


def _whole_number(option: str, given: Any, least: int, most: int) -> int:
    if given not in range(least, most + 1):
        raise InputError(f"{option} {shorten(given)} is not a number from {least} to {most}")
    return int(given)


def _listed(given: str | Iterable[IrrepLike], limits: bool) -> list[Pair]:
    """Return the irreps of a list, in which a text may hold several."""
    is_single = isinstance(given, (str, Irrep)) or not isinstance(given, Iterable)
    items: Iterable[Any] = [given] if is_single else given
    found: list[Any] = []
    for item in items:
        found += _irreps_of_text(item) if isinstance(item, str) else [item]
    irreps = list(dict.fromkeys((irrep.p, irrep.q) for irrep in map(Irrep, found)))
    if not irreps:
        raise InputError("--irreps names no irrep; write it like --irreps '1 3 3bar 8'")
    check_labels(irreps, limits)
    return irreps


def _irreps_of_text(text: str) -> list[Pair]:
    """Return the irreps of a text. Commas join the numbers of one, and do not make a list."""
    words = [word.strip() for word in without_brackets(text).split(",")]
    spaced = f"spaces separate the irreps of a list, as in --irreps '{' '.join(words)}'"
    try:
        irreps = irreps_in(text)
    except InputError:
        if words[1:] and all(map(_is_name, words)):
            raise InputError(f"{shorten(text)} is not an irrep; {spaced}") from None
        raise
    if len(irreps) == 1 and dimensions_in(text.strip()):
        reading = "the one irrep ({},{})".format(*irreps[0])
        warnings.warn(f"{text.strip()} is read as {reading}; {spaced}", Note, stacklevel=1)
    return irreps


def _is_name(word: str) -> bool:
    try:
        return irrep_named(word) is not None
    except InputError:
        return False


def scattered(size: int, places: int, count: int) -> Iterator[Sequence[int]]:
    """Yield so many choices of a few places below `size`, spread evenly over all choices."""
    for number in range(1, count + 1):
        yield [int(number * step % 1 * size) for step in _STEPS[:places]]
