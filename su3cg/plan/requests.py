"""Requests: the unit of work, and how a product is cut into them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from su3cg.cache.entries import Key, pairs_text
from su3cg.engine.bases import CANONICAL, SO3, Basis
from su3cg.engine.blocks import Entry, multiplet_at, spin
from su3cg.engine.series import Coupling, Pair, dimension, series
from su3cg.engine.su2 import coupled_spins
from su3cg.errors import InputError
from su3cg.labels.names import LARGEST_NAME, with_dimension
from su3cg.labels.types import titled
from su3cg.plan import cost

_MOST_LISTED = 12
_DIRECT_FROM = 16
"""With smaller labels than this in all, either way is instant, and seeds serve later tables too."""


class Size(NamedTuple):
    """Estimates for some work."""

    rows: float  # of output
    digits: float  # in all of its exact column
    seconds: float


def total(parts: Iterable[tuple[Size, float]]) -> Size:
    """The sum of sizes, each taken so many times."""
    scaled = ([number * times for number in size] for size, times in parts)
    return Size(*map(sum, zip((0.0, 0.0, 0.0), *scaled, strict=True)))


class Request(NamedTuple):
    """Some copies of one coupling."""

    coupling: Coupling
    convention: str
    rhos: Sequence[int]
    multiplets: tuple[Pair, ...] | None = None  # of c; None for all
    entry: Entry | None = None  # None for whole blocks
    basis: Basis = CANONICAL

    def seed_key(self, rho: int) -> Key:
        return Key("seeds", self.convention, pairs_text(self.coupling), rho, "")

    def key(self, rho: int) -> Key:
        part = pairs_text(self.multiplets or ())
        if self.entry is not None:
            part += ";" + ",".join(map(str, self.entry))
        kind = "so3" if self.basis == SO3 else "reduced"
        return Key(kind, self.convention, pairs_text(self.coupling), rho, part)

    def momenta(self) -> list[tuple[Pair, int | None]]:
        """In the SO(3) basis: a, b and c, each with its L, or None for all."""
        of_factors = self.entry[1::2] if self.entry else (None, None)
        of_c = self.multiplets[0][1] if self.multiplets else None
        return list(zip(self.coupling, (*of_factors, of_c), strict=True))

    @property
    def direct(self) -> bool:
        """Whether the closed sum of `engine.symmetric` is the way, and no seed is needed."""
        a, b, _ = self.coupling
        return (
            self.basis == CANONICAL
            and self.entry is not None
            and 0 in (*a, *b)
            and self.coupling.span >= _DIRECT_FROM
        )

    def size(self, full: bool = False) -> Size:
        """With a cold cache, on one core."""
        coupling, count = self.coupling, len(self.rhos)
        length = cost.digits(coupling)
        if self.basis == SO3:
            rows, length, seconds = cost.so3(coupling, [L for _, L in self.momenta()], count)
        elif self.multiplets is None:
            rows = cost.copy_rows(coupling) * count
            seconds = cost.seeds(coupling) + cost.table(coupling, rows)
        elif self.direct:
            rows = len(self.multiplets)
            seconds = cost.closed_sum(coupling) * rows
        else:
            rows = count * sum(
                1 if self.entry else cost.block_rows(coupling, x) for x in self.multiplets
            )
            paths = sum(cost.path(coupling, multiplet, self.entry) for multiplet in self.multiplets)
            seconds = cost.seeds(coupling) + count * paths
        if full:
            rows *= cost.states_per_row(coupling) * (4 if self.basis == SO3 else 1)
            seconds += (
                cost.table(coupling, rows) / 2
                if self.basis == CANONICAL
                else rows * cost.long_row(length)
            )
        return Size(rows, rows * length, seconds)


def occurring(a: Pair, b: Pair, c: Pair) -> Coupling:
    """The coupling, or an error that says what the product holds."""
    coupling = Coupling(a, b, c)
    if coupling.multiplicity:
        return coupling
    message = f"{titled(c)} does not occur in {titled(a)} x {titled(b)}"
    content = list(islice(series(a, b), _MOST_LISTED + 1))
    if len(content) <= _MOST_LISTED:
        message += f", which holds only {', '.join(titled(x.c) for x in content)}"
    else:
        message += f"; `su3cg decompose {pairs_text((a, b))}` lists the irreps that do"
    alike = with_dimension(size) if (size := dimension(c)) <= LARGEST_NAME else []
    for other in c[::-1], *alike, *(x[::-1] for x in alike):
        if Coupling(a, b, other).multiplicity:
            message += f". Books differ on bars and primes; did you mean {titled(other)}?"
            break
    raise InputError(message)


def check_rho(rho: object, most: int, where: str) -> None:
    if isinstance(rho, bool) or not hasattr(rho, "__index__") or not 1 <= rho.__index__() <= most:
        valid = "1" if most == 1 else "1 or 2" if most == 2 else f"1 to {most}"
        raise InputError(f"rho = {rho!r} is not a copy of {where}; rho can be {valid}")


def copies_of(coupling: Coupling, rho: int | None) -> Sequence[int]:
    """Every copy, or the one that was asked for."""
    if rho is None:
        return range(1, coupling.multiplicity + 1)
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
    basis: Basis = CANONICAL

    def check(self) -> None:
        a, b, c = self.a, self.b, self.c
        if c is not None:
            copies_of(occurring(a, b, c), self.rho)
        elif self.rho is not None:
            check_rho(self.rho, min(*a, *b) + 1, f"any irrep in {titled(a)} x {titled(b)}")

    def core(self) -> tuple[Pair, Pair]:
        """The factors of a product that has one irrep for each of ours with a copy rho.

        Taking (1,1) from all three irreps takes one from the multiplicity.
        """
        (p_a, q_a), (p_b, q_b), less = self.a, self.b, (self.rho or 1) - 1
        return (p_a - less, q_a - less), (p_b - less, q_b - less)

    def _from_core(self, coupling: Coupling) -> Coupling:
        (p, q), more = coupling.c, self.a[0] - coupling.a[0]
        return Coupling(self.a, self.b, (p + more, q + more))

    def couplings(self) -> Iterator[Coupling]:
        if self.c is not None:
            return iter([Coupling(self.a, self.b, self.c)])
        return map(self._from_core, series(*self.core()))

    def requests(self, convention: str) -> Iterator[Request]:
        return (self._request(coupling, convention) for coupling in self.couplings())

    def stem(self) -> str:
        """Its file's name."""
        to = "" if self.c is None else "-to-{}.{}".format(*self.c)
        to += "" if self.rho is None else f"-rho{self.rho}"
        return "{}.{}x{}.{}".format(*self.a, *self.b) + to

    def _request(self, coupling: Coupling, convention: str) -> Request:
        multiplets = None if self.multiplet is None else (self.multiplet,)
        rhos = copies_of(coupling, self.rho)
        return Request(coupling, convention, rhos, multiplets, basis=self.basis)

    def size(self, full: bool = False) -> Size:
        if self.c is not None:
            return self._request(next(self.couplings()), "paper").size(full)
        found = ((self._from_core(x), share) for x, share in cost.sample(*self.core()))
        return total((self._request(x, "paper").size(full), share) for x, share in found)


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
