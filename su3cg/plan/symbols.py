"""Requests for recoupling symbols."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain, groupby, islice, product
from math import prod
from typing import Any, NamedTuple

from su3cg.cache.entries import Key, pairs_text
from su3cg.engine.recoupling import schemes
from su3cg.engine.recoupling.schemes import ROLES, Middles
from su3cg.engine.series import Pair, decompose
from su3cg.errors import InputError, LimitError, add_advice, shorten
from su3cg.labels.parsing import is_star
from su3cg.labels.types import Irrep, titled
from su3cg.plan import cost
from su3cg.plan.limits import check_labels, check_work
from su3cg.plan.requests import Size, occurring, total

Irreps = tuple[Pair | None, ...]
"""In the order of `ROLES`; None stands for every irrep."""

ORDERS = {
    "su3cg": ROLES,
    "draayer": {
        "u": ("a", "b", "total", "c", "ab", "bc"),
        "z": ("b", "a", "total", "c", "ab", "ac"),
        "nine": ("a", "b", "ab", "c", "d", "cd", "ac", "bd", "total"),
    },
}
_SAMPLED_TOTALS = 7
_MOST_SHARING = 1000


@lru_cache(maxsize=64)
def _ways(kind: str, side: int, irreps: Irreps) -> list[Middles]:
    return list(schemes.intermediates(kind, side, irreps))


class Symbols(NamedTuple):
    """The symbols of one kind for given factors: one block, or with stars many.

    With `listed`, the stars stand for just those pairs of ways, whose blocks follow each other.
    """

    kind: str
    irreps: Irreps
    convention: str
    listed: tuple[tuple[Middles, Middles], ...] = ()

    @property
    def rhos(self) -> tuple[int]:
        """As in the cache, 0 stands for every copy."""
        return (0,)

    def ways(self, side: int) -> list[Middles]:
        if self.listed:
            return list(dict.fromkeys(pair[side] for pair in self.listed))
        return _ways(self.kind, side, self.irreps)

    def pairs(self) -> Sequence[tuple[Middles, Middles]]:
        return self.listed or list(product(self.ways(0), self.ways(1)))

    def factors(self) -> list[Pair]:
        return [irrep or (0, 0) for irrep in self.irreps[: 3 + (self.kind == "nine")]]

    def block(self, left: Middles, right: Middles) -> list[Pair]:
        """All the irreps of one symbol."""
        return [*self.factors(), *left, *right, self.irreps[-1] or (0, 0)]

    def key(self, left: Middles, right: Middles) -> Key:
        return Key(self.kind, self.convention, pairs_text(self.block(left, right)), 0, "")

    def lines(self, side: int) -> dict[Middles, list[tuple[int, ...]]]:
        """For each way, the keys of its rows or columns: intermediate irreps, then copy numbers."""
        steps = {x: schemes.scheme(self.kind, side, self.irreps, x) for x in self.ways(side)}
        return {
            way: [(*chain(*way), *rhos) for rhos in schemes.copy_numbers(couplings)]
            for way, couplings in steps.items()
        }

    def _totals(self) -> list[Symbols]:
        if self.irreps[-1] is not None:
            return [self]
        *inner, (first, second, _) = schemes.places(self.kind, 0)
        parts = {i: [irrep] for i, irrep in enumerate(self.irreps) if irrep is not None}
        parts = {k: parts[i] + parts[n] for i, n, k in inner} | parts
        totals = sorted(decompose(parts[first] + parts[second]))
        return [self._replace(irreps=(*self.irreps[:-1], irrep)) for irrep in totals]

    def requests(self) -> Iterator[Symbols]:
        """One for each total irrep that both schemes reach."""
        return (x for x in self._totals() if x.ways(0) and x.ways(1))

    def strips(self) -> list[Symbols]:
        """The same rows, with a request for each way of the first scheme."""
        if self.listed:
            return [self]
        start, known = len(self.factors()), self.irreps
        each = ((*known[:start], *way, *known[start + len(way) :]) for way in self.ways(0))
        return [self._replace(irreps=irreps) for irreps in each]

    def size(self, full: bool = False) -> Size:
        """With a cold cache, on one core."""
        if self.irreps[-1] is None:
            every = self._totals()
            some = [every[i] for i in cost.spread(len(every), _SAMPLED_TOTALS)]
            return total((x.size(), len(every) / len(some)) for x in some)
        ways = self.ways(0), self.ways(1)
        if not all(ways):
            return Size(0, 0, 0)
        sides = [
            [
                schemes.scheme(self.kind, side, self.irreps, ways[side][i])
                for i in cost.spread(len(ways[side]), 5)
            ]
            for side in (0, 1)
        ]
        lines = [
            len(x) * sum(prod(k.multiplicity for k in y) for y in some) / len(some)
            for x, some in zip(ways, sides, strict=True)
        ]
        return Size(*cost.recoupling(sides, list(map(len, ways)), lines))

    def counted(self) -> tuple[int, int]:
        """The exact numbers of blocks and of rows."""
        counts = [
            (
                len(x.ways(0)) * len(x.ways(1)),
                prod(sum(map(len, x.lines(i).values())) for i in (0, 1)),
            )
            for x in self.requests()
        ]
        return sum(blocks for blocks, _ in counts), sum(rows for _, rows in counts)

    def stem(self) -> str:
        """Its file's name."""
        return "-".join([self.kind, *("{}.{}".format(*x) if x else "all" for x in self.irreps)])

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
            check_work(cost.listing(factors, known[-1], starred), limits, "this recoupling")
            if not any(islice(self.requests(), 1)):
                raise InputError(self._absence())

    def _absence(self) -> str:
        factors, last = " x ".join(map(titled, self.factors())), self.irreps[-1]
        through = " through these irreps" * any(self.irreps[len(self.factors()) : -1])
        return f"{titled(last) if last else 'a common total'} does not occur in {factors}{through}"


def requests_of(jobs: Iterable[Symbols]) -> Iterator[Symbols]:
    """Single symbols that follow each other with the same factors and total share their work."""

    def starred(job: Symbols) -> Symbols | None:
        count = len(job.factors())
        irreps = *job.irreps[:count], *[None] * (len(job.irreps) - count - 1), job.irreps[-1]
        return job._replace(irreps=irreps) if all(job.irreps) else None

    for shared, some in groupby(jobs, starred):
        if shared is None:
            yield from (request for job in some for request in job.requests())
            continue
        ways = len(shared.factors()) - 2
        middles: Iterator[Any] = (job.irreps[ways + 2 : -1] for job in some)
        while listed := tuple((x[:ways], x[ways:]) for x in islice(middles, _MOST_SHARING)):
            yield shared._replace(listed=listed)


def symbols_of(
    kind: str, labels: Sequence[Any], order: str, convention: str, limits: bool
) -> Symbols:
    """From irreps and stars in the given order, checked."""
    if order not in ORDERS:
        raise InputError(f"unknown order {shorten(order)}; use {' or '.join(ORDERS)}")
    if len(labels) != len(ROLES[kind]):
        hint = "; write '*' in quotes, or the shell expands it" * (len(labels) > len(ROLES[kind]))
        raise InputError(f"{kind} takes {spelled(kind, order)}, but got {len(labels)} irreps{hint}")

    irreps: list[Any] = [None if is_star(label) else (*Irrep(label),) for label in labels]

    def read(name: str) -> Symbols:
        given = dict(zip(ORDERS[name][kind], irreps, strict=True))
        found = Symbols(kind, tuple(given[role] for role in ROLES[kind]), convention)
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
            add_advice(error, f"They couple as {spelled(kind, other)}, which is --order {other}")
        raise


def spelled(kind: str, order: str) -> str:
    return " ".join(ORDERS[order][kind]).upper()
