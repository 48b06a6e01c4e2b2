"""`table`, and the plan that `batch` shares with it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from su3cg.api.lazy_table import Table
from su3cg.api.plans import Plan
from su3cg.api.views import View
from su3cg.compute.source import CacheChoice
from su3cg.errors import InputError, add_advice
from su3cg.labels.members import key_of, read_member
from su3cg.labels.numbers import plain
from su3cg.labels.products import sides_of, split_copy
from su3cg.labels.systems import ANGULAR, System, label_system, refuse_in_so3
from su3cg.labels.types import Irrep, IrrepLike, MultipletLike
from su3cg.plan import cost
from su3cg.plan.batches import representatives
from su3cg.plan.limits import MOST_HOURS_OF_A_BATCH, ask_for, check_labels, check_work
from su3cg.plan.requests import Product, Request, Size, total
from su3cg.workers.executors import Parallel

if TYPE_CHECKING:
    from concurrent.futures import Executor

_SAMPLED_PRODUCTS = 20


def product_of(
    a: IrrepLike,
    b: IrrepLike | None,
    c: IrrepLike | MultipletLike | None,
    rho: int | None,
    highest_weight: bool,
    system: System,
    limits: bool,
    convention: str | None = None,
) -> Product:
    """The checked product that a table's arguments name. With a convention, c may name a copy."""
    c, copy = split_copy(c) if convention else (c, "")
    if highest_weight and system == ANGULAR:
        refuse_in_so3("--highest-weight", "no L is the highest weight; name one, as in 8:1,2")
    multiplet, given = (0, 0) if highest_weight else None, c
    if (isinstance(c, str) and {":", ";"} & {*plain(c)}) or (
        isinstance(c, (tuple, list)) and len(c) == 3
    ):
        try:
            p, q, m, n = key_of(read_member(c, system, False))
        except InputError as error:
            if not isinstance(c, str):
                add_advice(error, 'Three numbers as c are a multiplet; give rows as "2,1,0"')
            raise
        c, multiplet = (p, q), (m, n)
        if highest_weight and multiplet != (0, 0):
            raise InputError(f"{given} is not the highest multiplet; leave out one of the two")
    irreps = [Irrep(irrep) for irrep in (a, b, c) if irrep is not None]
    check_labels(irreps, limits)
    if a is None or b is None:
        raise InputError("a table needs two irreps")
    first, second, *rest = ((irrep.p, irrep.q) for irrep in irreps)
    if copy and convention:
        from su3cg.plan.copies import named_copy

        rho = named_copy((first, second, *rest), copy, rho, convention, limits)
    product = Product(first, second, rest[0] if rest else None, multiplet, rho, system.basis)
    product.check()
    return product


def checked_size(product: Product, full: bool, limits: bool) -> Size:
    size = product.size(full)
    smaller = {"one irrep": product.c is None, "one multiplet": product.multiplet is None}
    what = f"the table of {Irrep(product.a)} x {Irrep(product.b)}"
    check_work(size.seconds, limits, what, ask_for(smaller))
    return size


def plan_of(
    products: Sequence[Product],
    view: View,
    convention: str,
    cache: CacheChoice,
    parallel: Parallel,
    limits: bool,
) -> Plan:
    """One table of these products, unless it is past a limit. All but the largest are sampled."""
    some, weight = representatives(products)
    ranked = sorted(some, key=lambda x: cost.pairs(x.a, x.b), reverse=True)
    stride = len(ranked) // _SAMPLED_PRODUCTS + 1
    strata = [[x] for x in ranked[:_SAMPLED_PRODUCTS]]
    strata += [ranked[i : i + stride] for i in range(_SAMPLED_PRODUCTS, len(ranked), stride)]
    size = total(
        (checked_size(like[len(like) // 2], view.full, limits), len(like) * weight)
        for like in strata
    )
    check_work(size.seconds, limits, "this batch", most_hours=MOST_HOURS_OF_A_BATCH)

    def requests() -> Iterator[Request]:
        for product in products:
            yield from product.requests(convention)

    return Plan(requests, view, convention, cache, parallel.checked(), size, limits, products)


def table(
    a: IrrepLike,
    b: IrrepLike | None = None,
    c: IrrepLike | MultipletLike | None = None,
    rho: int | None = None,
    *,
    full: bool = False,
    highest_weight: bool = False,
    zeros: bool = False,
    convention: str = "paper",
    labels: str | None = None,
    basis: str = "canonical",
    cache: CacheChoice = True,
    limits: bool = True,
    jobs: int | None = 1,
    executor: Executor | None = None,
    scheduler: str | None = None,
) -> Table:
    """The reduced or the `full` coefficients of a ⊗ b; `c` keeps one irrep or multiplet.

    `a` alone may be the whole product, as in "8 x 8 -> 8s".

    >>> [row.value for row in table(3, "3bar", 1)]
    [-sqrt(6)/3, sqrt(3)/3]
    """
    system = label_system(labels, convention, basis)
    if c is None and b is not None and sides_of([a])[1:]:
        b, c = None, b
    if b is None:
        a, *rest = sides_of([a] if c is None else [a, "->", c]) or [a]
        b, c, *_ = *rest, None, None
    product = product_of(a, b, c, rho, highest_weight, system, limits, convention)
    parallel = Parallel(jobs, executor, scheduler)
    return Table(plan_of([product], View(system, full, zeros), convention, cache, parallel, limits))
