"""`Symbols`: the labels of recoupling symbols, of which some may stand for every irrep."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain, islice, product
from math import inf, prod
from typing import Any, NamedTuple

from su3cg.engine import costs
from su3cg.engine.recoupling import schemes
from su3cg.engine.recoupling.schemes import ORDERS, ROLES, Middles, spelled_order
from su3cg.engine.series import Pair, decompose
from su3cg.errors import InputError, LimitError, add_advice, shorten
from su3cg.features.couplings import occurring
from su3cg.labels.parsing import is_star
from su3cg.labels.types import Irrep, irrep_title
from su3cg.run.limits import check_labels, check_work

Irreps = tuple[Pair | None, ...]
"""In the order of `ROLES`; None stands for every irrep."""


@lru_cache(maxsize=64)
def _ways(kind: str, side: int, irreps: Irreps) -> list[Middles]:
    return list(schemes.intermediates(kind, side, irreps))


class Symbols(NamedTuple):
    """The symbols of one kind for given factors: one block, or with stars many.

    With `listed`, the stars stand for just those pairs of ways, whose blocks follow each other.
    """

    kind: str
    irreps: Irreps
    listed: tuple[tuple[Middles, Middles], ...] = ()

    def ways(self, side: int) -> list[Middles]:
        if self.listed:
            return list(dict.fromkeys(pair[side] for pair in self.listed))
        return _ways(self.kind, side, self.irreps)

    def pairs(self) -> Sequence[tuple[Middles, Middles]]:
        return self.listed or list(product(self.ways(0), self.ways(1)))

    def factors(self) -> list[Pair]:
        return [irrep or (0, 0) for irrep in self.irreps[: 3 + (self.kind == "nine")]]

    def all_irreps(self, left: Middles, right: Middles) -> list[Pair]:
        """All the irreps of one symbol."""
        return [*self.factors(), *left, *right, self.irreps[-1] or (0, 0)]

    def lines(self, side: int) -> dict[Middles, list[tuple[int, ...]]]:
        """For each way, the keys of its rows or columns: intermediate irreps, then copy numbers."""
        steps = {x: schemes.scheme(self.kind, side, self.irreps, x) for x in self.ways(side)}
        return {
            way: [(*chain(*way), *rhos) for rhos in schemes.copy_numbers(couplings)]
            for way, couplings in steps.items()
        }

    def totals(self) -> list[Symbols]:
        if self.irreps[-1] is not None:
            return [self]
        *inner, (first, second, _) = schemes.places(self.kind, 0)
        parts = {i: [irrep] for i, irrep in enumerate(self.irreps) if irrep is not None}
        parts = {k: parts[i] + parts[n] for i, n, k in inner} | parts
        totals = sorted(decompose(parts[first] + parts[second]))
        return [self._replace(irreps=(*self.irreps[:-1], irrep)) for irrep in totals]

    def by_total(self) -> Iterator[Symbols]:
        """One for each total irrep that both schemes reach."""
        return (x for x in self.totals() if x.ways(0) and x.ways(1))

    def by_row(self) -> list[Symbols]:
        """The same rows, with a request for each way of the first scheme."""
        if self.listed:
            return [self]
        start, known = len(self.factors()), self.irreps
        each = ((*known[:start], *way, *known[start + len(way) :]) for way in self.ways(0))
        return [self._replace(irreps=irreps) for irreps in each]

    def check(self, limits: bool) -> None:
        """That the labels couple, and that their ways are few enough to be listed."""
        roles, known = ROLES[self.kind], self.irreps
        check_labels(filter(None, known), limits)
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
            check_work(_seconds_to_list(factors, known[-1], starred), limits, "this recoupling")
            if not any(islice(self.by_total(), 1)):
                raise InputError(self._absence())

    def _absence(self) -> str:
        factors, last = " x ".join(map(irrep_title, self.factors())), self.irreps[-1]
        through = " through these irreps" * any(self.irreps[len(self.factors()) : -1])
        total = irrep_title(last) if last else "a common total"
        return f"{total} does not occur in {factors}{through}"


def read_symbols(kind: str, labels: Sequence[Any], order: str, limits: bool) -> Symbols:
    """From irreps and stars in the given order, checked."""
    if order not in ORDERS:
        raise InputError(f"unknown order {shorten(order)}; use {' or '.join(ORDERS)}")
    if len(labels) != len(ROLES[kind]):
        hint = "; write '*' in quotes, or the shell expands it" * (len(labels) > len(ROLES[kind]))
        raise InputError(
            f"{kind} takes {spelled_order(kind, order)}, but got {len(labels)} irreps{hint}"
        )

    irreps: list[Any] = [None if is_star(label) else (*Irrep(label),) for label in labels]

    def read(name: str) -> Symbols:
        given = dict(zip(ORDERS[name][kind], irreps, strict=True))
        found = Symbols(kind, tuple(given[role] for role in ROLES[kind]))
        found.check(limits)
        return found

    try:
        return read(order)
    except LimitError:
        raise
    except InputError as error:
        [other] = ORDERS.keys() - {order}
        with suppress(InputError):
            read(other)
            add_advice(
                error, f"They couple as {spelled_order(kind, other)}, which is --order {other}"
            )
        raise


def _seconds_to_list(
    factors: Sequence[Pair], total: Pair | None, starred: Sequence[tuple[Pair, Pair]]
) -> float:
    """A lower bound for symbols with stars, which needs no list of them.

    `starred` has the two factors of each intermediate irrep that is a star.
    """
    *others, largest = sorted(factors, key=sum)
    reach = sum(map(sum, factors))
    totals = (
        min(reach**2 / 3 + 1, prod(costs.couplings(largest, x) for x in others))
        if total is None
        else 1
    )
    most = (
        inf
        if total is None or len(factors) > 3
        else max(costs.couplings(total, x[::-1]) for x in factors)
    )
    return totals * prod(min(most, costs.couplings(*pair)) for pair in starred) * 1e-5
