"""`verify`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from su3cg.api.tables import product_of, table
from su3cg.compute.source import CacheChoice
from su3cg.engine import checks
from su3cg.engine.blocks import multiplets, spin, values
from su3cg.engine.checks import Copy, Sector
from su3cg.engine.lowering import lower_all
from su3cg.engine.seeds import seeds
from su3cg.engine.series import Coupling, Pair
from su3cg.labels.systems import label_system
from su3cg.labels.types import Irrep, IrrepLike, indices
from su3cg.output.progress import metered
from su3cg.plan import cost
from su3cg.plan.limits import check_memory, check_work

_SAMPLES = 2000
"""How many coefficients of a product the slow routes try."""
_SLOWER_THAN_A_TABLE = 100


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
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
) -> list[Check]:
    """Check, exactly, the table that `table` gives for these arguments.

    >>> all(check.passed for check in verify(8, 8))
    True
    """
    c = None if c is None else Irrep(c)
    product = product_of(a, b, c, None, False, label_system(None, convention), limits)
    rows, _, seconds = product.size()
    seconds *= _SLOWER_THAN_A_TABLE
    check_work(seconds, limits, "this check", "name one irrep, or else ")
    check_memory(rows * 100, limits, "this check", "name one irrep, or else ")
    share = max(3, _SAMPLES // sum(coupling.multiplicity for coupling in product.couplings()))
    source = "the table" if cache is False else "the table, read through the cache,"
    report = orthonormal, generators, nine_j, weyl, fresh = [
        Check(
            "orthonormality",
            "norms and scalar products of blocks" + ", and completeness" * (c is None),
        ),
        Check("generators", "T^(1/2) on every multiplet of c, and its adjoint on the highest"),
        Check("9j route", f"coefficients by the paper's 9j sum, up to {share} of each copy"),
        Check("Weyl relation", f"full coefficients under P12, up to {share} of each copy"),
        Check("cache", f"blocks of {source} against a fresh computation"),
    ]
    sectors: dict[tuple[int, int], Sector] = {}
    delivered = groupby(
        table(a, b, c, convention=convention, cache=cache, limits=False),
        lambda row: (row.c.irrep, row.rho),
    )
    with metered("verify", seconds, wanted=progress) as meter:
        for coupling in product.couplings():
            for rho, seed in enumerate(seeds(coupling, convention), 1):
                copy: Copy = {multiplet: {} for multiplet in multiplets(coupling.c)}
                for row in next(delivered)[1]:
                    copy[indices(row.c)][(*indices(row.a), *indices(row.b))] = row.value
                where, places = (
                    f"{Irrep(coupling.c)} rho={rho}",
                    checks.sample(coupling, copy, share),
                )
                for multiplet, block in copy.items():
                    _record(orthonormal, _sector(sectors, coupling, multiplet).add(block), where)
                _record(generators, checks.generators(coupling, copy), where)
                _record(nine_j, checks.nine_j_route(coupling, copy, places), where)
                _record(weyl, checks.weyl_relation(coupling, copy, places), where)
                blocks = lower_all(coupling, seed)
                _record(fresh, (values(coupling, x) == copy[x.multiplet] for x in blocks), where)
                meter.advance(seconds * cost.copy_rows(coupling) / rows)
        next(delivered, None)
    if c is None:
        _record(orthonormal, (sector.is_square() for sector in sectors.values()), "the product")
    return report


def _sector(sectors: dict[tuple[int, int], Sector], coupling: Coupling, multiplet: Pair) -> Sector:
    key = coupling.depth + sum(multiplet), spin(coupling.c, multiplet)
    if key not in sectors:
        sectors[key] = Sector(coupling, multiplet)
    return sectors[key]
