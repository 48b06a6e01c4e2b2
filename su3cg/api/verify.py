"""`verify`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache as once
from functools import partial
from itertools import groupby
from typing import Any

from su3cg.api.tables import product_of, table
from su3cg.cache.entries import MemoryStore
from su3cg.compute.source import CacheChoice, sheets_of
from su3cg.engine import checks
from su3cg.engine.blocks import Block, Entry, values
from su3cg.engine.checks import Copy, Sector
from su3cg.engine.lowering import lower_all
from su3cg.engine.seeds import seeds
from su3cg.engine.series import Coupling, Pair
from su3cg.labels.members import key_of
from su3cg.labels.systems import ANGULAR, label_system
from su3cg.labels.types import Irrep, IrrepLike
from su3cg.output.progress import metered
from su3cg.plan import cost
from su3cg.plan.limits import ask_for, check_memory, check_work
from su3cg.plan.requests import Request

_SAMPLES = 2000
"""How many coefficients of a product the slow routes try."""
_TRANSFORMED = 3
"""How many coefficients of a copy are tried by a sum over its whole table in the other basis."""

_Places = list[tuple[Pair, Entry]]


@dataclass
class Check:
    """One kind of check: what was tried, how often, and in which copies it failed."""

    name: str
    what: str
    count: int = 0
    failures: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return not self.failures


def _record(check: Check, verdicts: Iterator[bool], where: str) -> None:
    results = []
    try:
        for verdict in verdicts:
            results.append(verdict)
    except ArithmeticError:  # a sum of unlike roots, which right values never give
        results.append(False)
    check.count += len(results)
    if not all(results) and where not in check.failures:
        check.failures.append(where)


def verify(
    a: IrrepLike,
    b: IrrepLike,
    c: IrrepLike | None = None,
    *,
    convention: str = "paper",
    basis: str = "canonical",
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
) -> list[Check]:
    """Check, exactly, the table that `table` gives for these arguments.

    >>> all(check.passed for check in verify(8, 8))
    True
    """
    c, system = None if c is None else Irrep(c), label_system(None, convention, basis)
    product = product_of(a, b, c, None, False, system, limits)
    rows, length, seconds = product.size()
    seconds = cost.verification(seconds, system == ANGULAR)
    advice = ask_for({"one irrep": c is None})
    check_work(seconds, limits, "this check", advice)
    check_memory(rows * 100 + length, limits, "this check", advice)
    share = max(3, _SAMPLES // sum(coupling.multiplicity for coupling in product.couplings()))
    routes = _SO3Routes(convention, share) if system == ANGULAR else _Routes(convention, share)
    source = "the table" if cache is False else "the table, read through the cache,"
    complete = ", and completeness" * (c is None)
    orthonormal, *others = report = [
        Check("orthonormality", "norms and scalar products of blocks" + complete),
        *routes.reports(),
        Check("cache", f"blocks of {source} against a fresh computation"),
    ]
    sectors: dict[tuple[int, int], Sector] = {}
    every = table(a, b, c, convention=convention, basis=basis, cache=cache, limits=False)
    delivered = groupby(every, lambda row: (row.c.irrep, row.rho))
    work = sum(cost.copy_rows(x) * x.multiplicity for x in product.couplings())
    with metered("verify", seconds, wanted=progress) as meter:
        for coupling in product.couplings():
            for rho, seed in enumerate(seeds(coupling, convention), 1):
                copy: Copy = {multiplet: {} for multiplet in system.basis.multiplets(coupling.c)}
                for row in next(delivered)[1]:
                    x, y, z = map(key_of, row[:3])
                    copy[z[2], z[3]][x[2], x[3], y[2], y[3]] = row.value
                where, places = f"{Irrep(coupling.c)} rho={rho}", []
                for multiplet, block in copy.items():
                    level = 0 if system == ANGULAR else coupling.depth + sum(multiplet)
                    if (
                        key := (level, system.basis.spin((*coupling.c, *multiplet)))
                    ) not in sectors:
                        sectors[key] = Sector(routes.rows(coupling, multiplet))
                    _record(orthonormal, sectors[key].add(block), where)
                    places += [(multiplet, entry) for entry in sectors[key].rows]
                verdicts = routes.verdicts(coupling, rho, seed, copy, places)
                for check, some in zip(others, verdicts, strict=True):
                    _record(check, some, where)
                meter.advance(seconds * cost.copy_rows(coupling) / work)
        next(delivered, None)
    if c is None:
        _record(orthonormal, (sector.is_square() for sector in sectors.values()), "the product")
    return report


class _Routes:
    """The checks that differ between the bases. The last verdicts are those on the cache."""

    def __init__(self, convention: str, share: int) -> None:
        self.convention, self.share = convention, share

    def reports(self) -> list[Check]:
        some = f"up to {self.share} of each copy"
        return [
            Check("generators", "T^(1/2) on every multiplet of c, and its adjoint on the highest"),
            Check("9j route", f"coefficients by the paper's 9j sum, {some}"),
            Check("Weyl relation", f"full coefficients under P12, {some}"),
        ]

    def rows(self, coupling: Coupling, multiplet: Pair) -> dict[Entry, tuple[int, int]]:
        return checks.rows(coupling, multiplet)

    def verdicts(
        self, coupling: Coupling, rho: int, seed: Block, copy: Copy, places: _Places
    ) -> Iterator[checks.Verdicts]:
        yield checks.generators(coupling, copy)
        yield checks.nine_j_route(coupling, copy, checks.sample(places, self.share))
        yield checks.weyl_relation(coupling, copy, checks.sample(places, self.share))
        yield (values(coupling, x) == copy[x.multiplet] for x in lower_all(coupling, seed))


class _SO3Routes(_Routes):
    def __init__(self, convention: str, share: int) -> None:
        from su3cg.api.so3 import quadrupole_matrix
        from su3cg.compute.so3 import brackets_of
        from su3cg.engine.so3 import checks as identities

        def quadrupole(irrep: Pair) -> identities.Quadrupole:
            q = quadrupole_matrix(irrep, cache=False, limits=False, progress=False)
            return {(q.rows[i][1:], q.rows[k][1:]): x for (i, k), x in q.entries.items()}

        super().__init__(convention, share)
        self._identities, self._quadrupole = identities, once(quadrupole)
        self._brackets: Callable[[Pair], Any] = partial(brackets_of, only=None, store=MemoryStore())

    def reports(self) -> list[Check]:
        return [
            Check(
                "generators", f"Q between multiplets of c, up to {self.share} elements of each copy"
            ),
            Check(
                "brackets", f"full coefficients from the other basis, {_TRANSFORMED} of each copy"
            ),
        ]

    def rows(self, coupling: Coupling, multiplet: Pair) -> dict[Entry, tuple[int, int]]:
        return self._identities.rows(
            self._brackets(coupling.a), self._brackets(coupling.b), multiplet[1]
        )

    def verdicts(
        self, coupling: Coupling, rho: int, seed: Block, copy: Copy, places: _Places
    ) -> Iterator[Iterator[bool]]:
        operators, brackets = [*map(self._quadrupole, coupling)], [*map(self._brackets, coupling)]
        yield self._identities.quadrupole(
            copy, operators, checks.sample(places, self.share), self.share
        )
        other = {x.multiplet: values(coupling, x) for x in lower_all(coupling, seed)}
        some = checks.sample(places[::-1], _TRANSFORMED)
        yield self._identities.transformed(coupling, other, copy, brackets, some)
        fresh: dict[Any, dict[Any, Any]] = {multiplet: {} for multiplet in copy}
        request = Request(coupling, self.convention, (rho,), basis=ANGULAR.basis)
        for sheet in sheets_of(request, MemoryStore()):
            keys: Any = map(sheet.columns.spread, (1, 2, 3))
            for x, y, z, value in zip(*keys, sheet.columns.values.exact(), strict=True):
                fresh[z[2:]][x[2:] + y[2:]] = value
        yield (block == copy[multiplet] for multiplet, block in fresh.items())
