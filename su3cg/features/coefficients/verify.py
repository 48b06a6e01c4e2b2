"""`verify`: a table held against exact identities and independent routes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache as once
from functools import partial
from itertools import groupby
from typing import Any

from su3cg.cache.source import CacheChoice, Source
from su3cg.engine import costs
from su3cg.engine.bases.angular import SO3
from su3cg.engine.bases.basis import Selection
from su3cg.engine.bases.isospin import CANONICAL
from su3cg.engine.canonical.blocks import Block, Entry, values
from su3cg.engine.canonical.lowering import lower_all
from su3cg.engine.checks import identities
from su3cg.engine.checks.identities import CopyTable, Sector, Verdicts
from su3cg.engine.series import Coupling, Pair
from su3cg.features.coefficients.costs import verification_cost
from su3cg.features.coefficients.table import ProductJob, read_product
from su3cg.features.lazy_table import Table
from su3cg.labels.members import key_of
from su3cg.labels.types import Irrep, IrrepLike, irrep_title
from su3cg.output.progress import metered
from su3cg.output.result import Column, Result, records
from su3cg.pickles import public_result
from su3cg.run.limits import admit
from su3cg.run.settings import Settings, settings_from

_SAMPLES = 2000
"""The slow routes try so many coefficients of a product."""
_TRANSFORMED = 3
"""So many coefficients of a copy are tried by a sum over its table in the other basis."""

_Places = list[tuple[Pair, Entry]]


@public_result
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
    return run_checks(a, b, c, settings_from(locals()))


def checks_result(
    a: IrrepLike, b: IrrepLike, c: IrrepLike | None, report: list[Check], settings: Settings
) -> Result:
    """Return a row for each kind of check."""
    columns = [
        Column("check", "text"),
        Column("result", "text"),
        Column("count"),
        Column("what", "text"),
    ]
    rows = [(x.name, "passed" if x.passed else "FAILED", x.count, x.what) for x in report]

    def for_people(screen: Any, _: object) -> Iterator[str]:
        yield screen.table_with_remarks([x.name for x in columns], [[*map(str, x)] for x in rows])

    names = [irrep_title(Irrep(label)) for label in (a, b, c) if label]
    product = " -> ".join([" x ".join(names[:2]), *names[2:]])
    title = f"{product}, convention: {settings.convention.name}"
    return records(title, columns, rows)._replace(for_people=for_people)


def run_checks(a: IrrepLike, b: IrrepLike, c: IrrepLike | None, settings: Settings) -> list[Check]:
    """Check a table, and return what was tried."""
    c, basis = None if c is None else Irrep(c), settings.basis
    product = read_product(a, b, c, None, settings)
    job = ProductJob(product, settings._replace(limits=False, progress=False))
    seconds = admit(verification_cost(job.size(), basis, c is None), settings.limits)
    copies = sum(coupling.multiplicity for coupling in product.couplings())
    routes = _ROUTES[basis](Source(settings.convention), max(3, _SAMPLES // copies))
    source = "the table" if settings.cache is False else "the table, read through the cache,"
    complete = ", and completeness" * (c is None)
    orthonormal, *others = report = [
        Check("orthonormality", "norms and scalar products of blocks" + complete),
        *routes.reports(),
        Check("cache", f"blocks of {source} against a fresh computation"),
    ]
    sectors: dict[tuple[int, int], Sector] = {}
    delivered = groupby(Table(job), lambda row: (row.c.irrep, row.rho))
    work = sum(costs.copy_rows(x) * x.multiplicity for x in product.couplings())
    with metered("verify", seconds, wanted=settings.progress) as meter:
        for coupling in product.couplings():
            for rho, seed in enumerate(settings.convention.seeds(coupling), 1):
                copy: CopyTable = {multiplet: {} for multiplet in basis.multiplets(coupling.c)}
                for row in next(delivered)[1]:
                    x, y, z = map(key_of, row[:3])
                    copy[z[2], z[3]][x[2], x[3], y[2], y[3]] = row.value
                where, places = f"{Irrep(coupling.c)} rho={rho}", []
                for multiplet, block in copy.items():
                    level = basis.level(multiplet, coupling.depth)
                    if (key := (level, basis.spin((*coupling.c, *multiplet)))) not in sectors:
                        sectors[key] = Sector(routes.rows(coupling, multiplet))
                    _record(orthonormal, sectors[key].add(block), where)
                    places += [(multiplet, entry) for entry in sectors[key].rows]
                verdicts = routes.verdicts(coupling, rho, seed, copy, places)
                for check, some in zip(others, verdicts, strict=True):
                    _record(check, some, where)
                meter.advance(seconds * costs.copy_rows(coupling) / work)
        next(delivered, None)
    if c is None:
        _record(orthonormal, (sector.is_square() for sector in sectors.values()), "the product")
    return report


class _Routes:
    """The checks of the isospin basis. The last verdicts are those on the cache."""

    def __init__(self, source: Source, share: int) -> None:
        self.source, self.share = source, share

    def reports(self) -> list[Check]:
        some = f"up to {self.share} of each copy"
        return [
            Check("generators", "T^(1/2) on every multiplet of c, and its adjoint on the highest"),
            Check("9j route", f"coefficients by the paper's 9j sum, {some}"),
            Check("Weyl relation", f"full coefficients under P12, {some}"),
        ]

    def rows(self, coupling: Coupling, multiplet: Pair) -> dict[Entry, tuple[int, int]]:
        return identities.rows(coupling, multiplet)

    def verdicts(
        self, coupling: Coupling, rho: int, seed: Block, copy: CopyTable, places: _Places
    ) -> Iterator[Verdicts]:
        yield identities.generators(coupling, copy)
        yield identities.nine_j_route(coupling, copy, identities.sample(places, self.share))
        yield identities.weyl_relation(coupling, copy, identities.sample(places, self.share))
        yield (values(coupling, x) == copy[x.multiplet] for x in lower_all(coupling, seed))


class _SO3Routes(_Routes):
    def __init__(self, source: Source, share: int) -> None:
        from su3cg.engine.checks import so3_identities
        from su3cg.features.matrices.rme import QuadrupoleJob

        def quadrupole(irrep: Pair) -> so3_identities.Quadrupole:
            q = QuadrupoleJob(Irrep(irrep), Settings(cache=False, limits=False)).matrix()
            return {(q.rows[i][1:], q.rows[k][1:]): x for (i, k), x in q.entries.items()}

        super().__init__(source, share)
        self._identities, self._quadrupole = so3_identities, once(quadrupole)
        self._brackets = partial(source.brackets, L=None)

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
        self, coupling: Coupling, rho: int, seed: Block, copy: CopyTable, places: _Places
    ) -> Iterator[Verdicts]:
        operators, brackets = [*map(self._quadrupole, coupling)], [*map(self._brackets, coupling)]
        yield self._identities.quadrupole(
            copy, operators, identities.sample(places, self.share), self.share
        )
        other = {x.multiplet: values(coupling, x) for x in lower_all(coupling, seed)}
        some = identities.sample(places[::-1], _TRANSFORMED)
        yield self._identities.transformed(coupling, other, copy, brackets, some)
        fresh: dict[Any, dict[Any, Any]] = {multiplet: {} for multiplet in copy}
        for sheet in self.source.sheets(SO3, Selection(coupling, (rho,))):
            keys: Any = map(sheet.for_each_row, (1, 2, 3))
            for x, y, z, value in zip(*keys, sheet.values.exact(), strict=True):
                fresh[z[2:]][x[2:] + y[2:]] = value
        yield (block == copy[multiplet] for multiplet, block in fresh.items())


_ROUTES = {CANONICAL: _Routes, SO3: _SO3Routes}
