"""`Symbols`: the labels of recoupling symbols, of which some may stand for every irrep."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, product
from typing import NamedTuple

from su3cg.caching import memoised
from su3cg.engine.recoupling import schemes
from su3cg.engine.recoupling.groups import SymbolGroup, single_group
from su3cg.engine.recoupling.schemes import (
    ROLES,
    Middles,
    count_factors,
)
from su3cg.engine.series import Pair, decompose
from su3cg.errors import InputError
from su3cg.features.couplings import occurring
from su3cg.features.recoupling.costs import listing_cost
from su3cg.labels.types import irrep_title
from su3cg.run.limits import admit, check_labels

Irreps = tuple[Pair | None, ...]
"""The irreps of a symbol, in the order of `ROLES`. None stands for every irrep."""
LineKey = tuple[int, ...]
"""A row or a column has p and q of its intermediate irreps, and then its copy numbers."""


@memoised
def _ways(kind: str, side: int, irreps: Irreps) -> list[Middles]:
    return list(schemes.intermediates(kind, side, irreps))


class Symbols(NamedTuple):
    """The symbols of one kind that a user names: one, or with stars many."""

    kind: str
    irreps: Irreps

    def factors(self) -> list[Pair]:
        return [irrep or (0, 0) for irrep in self.irreps[: count_factors(self.kind)]]

    def totals(self) -> list[Symbols]:
        """Return the same symbols for each irrep that the first scheme can reach."""
        if self.irreps[-1] is not None:
            return [self]
        *inner, (first, second, _) = schemes.places(self.kind, 0)
        parts = {i: [irrep] for i, irrep in enumerate(self.irreps) if irrep is not None}
        parts = {k: parts[i] + parts[n] for i, n, k in inner} | parts
        totals = sorted(decompose(parts[first] + parts[second]))
        return [self._replace(irreps=(*self.irreps[:-1], irrep)) for irrep in totals]

    def groups(self) -> Iterator[SymbolGroup]:
        """Yield a group for each total irrep that both schemes reach."""
        if None not in self.irreps:  # A symbol without stars is known to couple.
            yield single_group(*self)
            return
        for kind, irreps in self.totals():
            if (lefts := _ways(kind, 0, irreps)) and (rights := _ways(kind, 1, irreps)):
                yield SymbolGroup(kind, tuple(self.factors()), irreps[-1] or (0, 0), lefts, rights)

    def check(self, limits: bool) -> None:
        """Raise an error unless the labels couple, and their ways are few enough to be listed."""
        roles, known = ROLES[self.kind], self.irreps
        check_labels(filter(None, known), limits)
        if None not in known and schemes.is_allowed(self.kind, known):
            return
        if None in known[: len(self.factors())]:
            raise InputError("only the intermediate irreps and the total can be `all`, no factor")
        for step in product((0, 1), range(len(self.factors()) - 1)):
            i, k, n = schemes.places(self.kind, step[0])[step[1]]
            if (a := known[i]) and (b := known[k]) and (c := known[n]):
                try:
                    occurring(a, b, c)
                except InputError as error:
                    name = f"{roles[i]} x {roles[k]} -> {roles[n]}".upper().replace(" X ", " x ")
                    raise InputError(f"the coupling {name} fails: {error}") from None
        if None in known:
            inner = (x for side in (0, 1) for x in schemes.places(self.kind, side)[:-1])
            factors = self.factors()
            starred = [(factors[i], factors[k]) for i, k, n in inner if known[n] is None]
            admit(listing_cost(factors, known[-1], starred), limits)
            if not any(islice(self.groups(), 1)):
                raise InputError(self._absence())

    def _absence(self) -> str:
        factors, last = " x ".join(map(irrep_title, self.factors())), self.irreps[-1]
        through = " through these irreps" * any(self.irreps[len(self.factors()) : -1])
        total = irrep_title(last) if last else "a common total"
        return f"{total} does not occur in {factors}{through}"
