"""`table` and `scan`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from su3cg.api.rows import Plan, Table
from su3cg.engine.series import Coupling, series
from su3cg.errors import InputError
from su3cg.labels.numbers import Number, choices, multiple
from su3cg.labels.systems import System, label_system
from su3cg.labels.types import Irrep, IrrepLike, Multiplet, MultipletLike, indices
from su3cg.output.rows import View
from su3cg.run import cost
from su3cg.run.limits import check_labels, check_work
from su3cg.run.requests import Product, Request, scan_request
from su3cg.run.source import CacheChoice
from su3cg.run.workers import Parallel

if TYPE_CHECKING:
    from concurrent.futures import Executor

_BULK_ROWS = 15_000
"""From this many rows on, the table kernel repays importing NumPy."""
_SAMPLED_PRODUCTS = 40
_MOST_HOURS_OF_A_BATCH = 1000
_SMALLER = "ask for one irrep, one multiplet or the highest weights, or else "


def product_of(
    a: IrrepLike,
    b: IrrepLike,
    c: IrrepLike | MultipletLike | None,
    rho: int | None,
    highest_weight: bool,
    system: System,
    limits: bool,
) -> Product:
    """The checked product that a table's arguments name."""
    multiplet = (0, 0) if highest_weight else None
    if (isinstance(c, str) and (":" in c or ";" in c)) or (
        isinstance(c, (tuple, list)) and len(c) == 3
    ):
        member = Multiplet(c, labels=system.name)
        if highest_weight and indices(member) != (0, 0):
            raise InputError(f"{c} is not the highest multiplet; leave out one of the two")
        c, multiplet = member.irrep, indices(member)
    irreps = [Irrep(irrep) for irrep in (a, b, c) if irrep is not None]
    check_labels(irreps, limits)
    if len(irreps) < 2 or a is None or b is None:
        raise InputError("a table needs two irreps")
    first, second, *rest = ((irrep.p, irrep.q) for irrep in irreps)
    product = Product(first, second, rest[0] if rest else None, multiplet, rho)
    product.check()
    return product


def _estimate(product: Product, view: View, limits: bool) -> tuple[float, float, float]:
    """Reduced coefficients, seconds and rows of output of one product that is within the limits."""
    a, b = product.a, product.b
    rows, seconds = product.estimate()
    output = rows * (cost.states_per_row(a, b) if view.full else 1.0)
    what = f"the table of {Irrep(a)} x {Irrep(b)}"
    check_work(seconds + cost.table(a, b, output - rows), limits, what, _SMALLER)
    return rows, seconds, output


def plan_of(
    products: Sequence[Product],
    view: View,
    convention: str,
    cache: CacheChoice,
    parallel: Parallel,
    limits: bool,
) -> Plan:
    """One table of these products, unless it is past a limit. Many are judged by a sample."""
    ranked = sorted(products, key=lambda x: (x.c is None, cost.pairs(x.a, x.b)), reverse=True)
    stride = len(ranked) // _SAMPLED_PRODUCTS + 1
    rows = seconds = output = 0.0
    for start in range(0, len(ranked), stride):
        like = ranked[start : start + stride]
        if not start and stride > 1:
            _estimate(like[0], view, limits)
        more = _estimate(like[len(like) // 2], view, limits)
        rows, seconds, output = (
            x + len(like) * y for x, y in zip((rows, seconds, output), more, strict=True)
        )
        check_work(seconds, limits, "this batch", most_hours=_MOST_HOURS_OF_A_BATCH)

    def requests() -> Iterator[Request]:
        for product in products:
            yield from product.requests(convention, bulk=rows > _BULK_ROWS)

    spread = output / rows if rows else 1.0
    return Plan(requests, view, convention, cache, parallel.checked(), seconds, rows, spread)


def table(
    a: IrrepLike,
    b: IrrepLike,
    c: IrrepLike | MultipletLike | None = None,
    rho: int | None = None,
    *,
    full: bool = False,
    highest_weight: bool = False,
    zeros: bool = False,
    convention: str = "paper",
    labels: str | None = None,
    cache: CacheChoice = True,
    limits: bool = True,
    jobs: int | None = 1,
    executor: Executor | None = None,
    scheduler: str | None = None,
) -> Table:
    """The reduced or the `full` coefficients of a ⊗ b; `c` keeps one irrep or multiplet.

    >>> [row.value for row in table(3, "3bar", 1)]
    [-sqrt(6)/3, sqrt(3)/3]
    """
    system = label_system(labels, convention)
    product = product_of(a, b, c, rho, highest_weight, system, limits)
    parallel = Parallel(jobs, executor, scheduler)
    return Table(plan_of([product], View(system, full, zeros), convention, cache, parallel, limits))


def scan(
    a: MultipletLike,
    b: MultipletLike,
    *,
    spin: Number | None = None,
    grade: int | None = None,
    convention: str = "paper",
    labels: str | None = None,
    cache: CacheChoice = True,
    limits: bool = True,
    jobs: int | None = 1,
    executor: Executor | None = None,
    scheduler: str | None = None,
) -> Table:
    """The reduced coefficient of two multiplets for every irrep, copy and spin of c, zeros too.

    For one `spin`, the squares sum to one.

    >>> [(row.c.irrep.name, row.value) for row in scan("3:hw", "3bar:0,0")]
    [('1', sqrt(3)/3), ('8', sqrt(6)/3)]
    """
    system = label_system(labels, convention)
    x, y = Multiplet(a, labels=system.name), Multiplet(b, labels=system.name)
    check_labels((x.irrep, y.irrep), limits)
    entry, j_c = (*indices(x), *indices(y)), None if spin is None else multiple(spin, 2, "spin")
    grade = None if grade is None else multiple(grade, 1, "grade")

    def request(coupling: Coupling) -> Request | None:
        return (
            scan_request(coupling, convention, entry, j_c)
            if grade in (None, coupling.grade)
            else None
        )

    def requests() -> Iterator[Request]:
        return filter(None, map(request, series(x.irrep, y.irrep)))

    rows = seconds = 0.0
    for coupling, share in cost.sample(x.irrep, y.irrep):
        if found := scan_request(coupling, convention, entry, j_c):
            share /= 1 if grade is None else min(sum(x.irrep), sum(y.irrep)) + 1
            rows, seconds = rows + share * found.rows(), seconds + share * found.seconds()
    check_work(seconds, limits, "this scan", "ask for one spin or one grade, or else ")
    if next(requests(), None) is None:
        grades = [
            coupling.grade
            for coupling in series(x.irrep, y.irrep)
            if scan_request(coupling, convention, entry, None)
        ]
        raise InputError(
            f"no irrep has such a multiplet; the spin can be {choices(abs(x.I - y.I), x.I + y.I)}, "
            f"and the grade from {min(grades)} to {max(grades)}, though not in every combination"
        )
    parallel = Parallel(jobs, executor, scheduler).checked()
    return Table(
        Plan(requests, View(system), convention, cache, parallel, seconds, rows, scan=True)
    )
