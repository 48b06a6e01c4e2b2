"""Requests: the unit of work, and how a product is cut into them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from su3cg.cache.entries import Key, pairs_text
from su3cg.engine.blocks import Entry, multiplet_at, spin
from su3cg.engine.series import Coupling, Pair, series
from su3cg.engine.su2 import coupled_spins
from su3cg.errors import InputError
from su3cg.labels.types import titled
from su3cg.run import cost

_MOST_ROWS = 10**6
"""A coupling with more rows than this is done one copy at a time, to bound memory."""
_DIRECT_FROM = 16
"""With smaller labels than this in all, either way is instant, and seeds serve later tables too."""


class Request(NamedTuple):
    """Some copies of one coupling."""

    coupling: Coupling
    convention: str
    rhos: tuple[int, ...]
    multiplets: tuple[Pair, ...] | None = None  # of c; None for all
    entry: Entry | None = None  # None for whole blocks
    bulk: bool = False  # part of enough work to repay importing NumPy

    def seed_key(self, rho: int) -> Key:
        return Key("seeds", self.convention, pairs_text(self.coupling), rho, "")

    def key(self, rho: int) -> Key:
        part = pairs_text(self.multiplets or ())
        if self.entry is not None:
            part += ";" + ",".join(map(str, self.entry))
        return Key("reduced", self.convention, pairs_text(self.coupling), rho, part)

    @property
    def direct(self) -> bool:
        """Whether the closed sum of `engine.symmetric` is the way, and no seed is needed."""
        a, b, _ = self.coupling
        return self.entry is not None and 0 in a + b and sum(a + b) >= _DIRECT_FROM

    def rows(self) -> float:
        """About how many reduced coefficients it gives."""
        if self.multiplets is None:
            return cost.copy_rows(self.coupling) * len(self.rhos)
        each = 1 if self.entry else cost.typical_block(self.coupling.a, self.coupling.b)
        return each * len(self.multiplets) * len(self.rhos)

    def seconds(self) -> float:
        """About how long it takes on one core with a cold cache."""
        coupling, count = self.coupling, len(self.rhos)
        if self.multiplets is None:
            return cost.seeds(coupling) + cost.table(coupling.a, coupling.b, self.rows())
        if self.direct:
            return cost.closed_sum(coupling) * len(self.multiplets)
        paths = sum(cost.path(coupling, multiplet, self.entry) for multiplet in self.multiplets)
        return cost.seeds(coupling) + count * paths


def occurring(a: Pair, b: Pair, c: Pair) -> Coupling:
    """The coupling, or an error that says what the product holds."""
    coupling = Coupling(a, b, c)
    if coupling.multiplicity:
        return coupling
    message = f"{titled(c)} does not occur in {titled(a)} x {titled(b)}"
    if cost.couplings(a, b) < 100:
        content = [titled(found.c) for found in series(a, b)]
        if len(content) <= 12:
            raise InputError(f"{message}, which holds only {', '.join(content)}")
    raise InputError(f"{message}; `su3cg decompose {pairs_text((a, b))}` lists the irreps that do")


def check_rho(rho: object, most: int, where: str) -> None:
    if isinstance(rho, bool) or not hasattr(rho, "__index__") or not 1 <= rho.__index__() <= most:
        valid = "1" if most == 1 else "1 or 2" if most == 2 else f"1 to {most}"
        raise InputError(f"rho = {rho!r} is not a copy of {where}; rho can be {valid}")


def copies_of(coupling: Coupling, rho: int | None) -> tuple[int, ...]:
    """Every copy, or the one that was asked for."""
    if rho is None:
        return tuple(range(1, coupling.multiplicity + 1))
    a, b, c = map(titled, coupling)
    check_rho(rho, coupling.multiplicity, f"{c} in {a} x {b}")
    return (int(rho),)


def one_copy(coupling: Coupling, rho: int | None) -> int:
    """The copy that was asked for, or the only one."""
    first, *others = copies_of(coupling, rho)
    if others:
        a, b, c = map(titled, coupling)
        raise InputError(
            f"{c} occurs {others[-1]} times in {a} x {b}; give rho from 1 to {others[-1]}"
        )
    return first


class Product(NamedTuple):
    """One table: a ⊗ b, or a part of it."""

    a: Pair
    b: Pair
    c: Pair | None = None
    multiplet: Pair | None = None  # of each c
    rho: int | None = None

    def check(self) -> None:
        a, b, c = self.a, self.b, self.c
        if c is not None:
            copies_of(occurring(a, b, c), self.rho)
        elif self.rho is not None:
            check_rho(self.rho, min(*a, *b) + 1, f"any irrep in {titled(a)} x {titled(b)}")

    def couplings(self) -> Iterator[Coupling]:
        found = series(self.a, self.b) if self.c is None else [Coupling(self.a, self.b, self.c)]
        return (coupling for coupling in found if coupling.multiplicity >= (self.rho or 1))

    def requests(self, convention: str, bulk: bool = False) -> Iterator[Request]:
        for coupling in self.couplings():
            yield from self._requests(coupling, convention, bulk)

    def _requests(self, coupling: Coupling, convention: str, bulk: bool) -> list[Request]:
        multiplets = None if self.multiplet is None else (self.multiplet,)
        rhos = (int(self.rho),) if self.rho else copies_of(coupling, None)
        request = Request(coupling, convention, rhos, multiplets, None, bulk)
        if multiplets is None and request.rows() > _MOST_ROWS:
            return [request._replace(rhos=(rho,)) for rho in rhos]
        return [request]

    def estimate(self) -> tuple[float, float]:
        """About how many rows and seconds it takes, from a sample of its couplings."""
        rows = seconds = 0.0
        sample = cost.sample(self.a, self.b) if self.c is None else [(next(self.couplings()), 1.0)]
        for coupling, share in sample:
            if coupling.multiplicity >= (self.rho or 1):
                for request in self._requests(coupling, "paper", True):
                    rows += share * request.rows()
                    seconds += share * request.seconds()
        return rows, seconds


def scan_request(
    coupling: Coupling, convention: str, entry: Entry, j_c: int | None
) -> Request | None:
    """Every copy and spin of c that has the multiplet reached by this entry, if there is one."""
    a, b, c = coupling
    spins = coupled_spins(spin(a, entry[:2]), spin(b, entry[2:])) if j_c is None else [j_c]
    found = (multiplet_at(c, sum(entry) - coupling.depth, j) for j in spins)
    multiplets = tuple(multiplet for multiplet in found if multiplet is not None)
    if not multiplets:
        return None
    return Request(coupling, convention, copies_of(coupling, None), multiplets, entry)
