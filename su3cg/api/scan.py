"""`scan`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from su3cg.api.lazy_table import Table
from su3cg.api.plans import Plan
from su3cg.api.views import View
from su3cg.compute.source import CacheChoice
from su3cg.engine.blocks import Entry
from su3cg.engine.series import Window, series
from su3cg.errors import InputError
from su3cg.labels.numbers import Number, choices, multiple
from su3cg.labels.systems import label_system
from su3cg.labels.types import Multiplet, MultipletLike, indices
from su3cg.plan import cost
from su3cg.plan.limits import ask_for, check_labels, check_work
from su3cg.plan.requests import Request, scan_request, total
from su3cg.workers.executors import Parallel

if TYPE_CHECKING:
    from concurrent.futures import Executor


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

    window = _window(entry, int(2 * x.I), int(2 * y.I), j_c, grade)

    def requests() -> Iterator[Request]:
        found = (
            scan_request(coupling, convention, entry, j_c)
            for coupling in series(x.irrep, y.irrep, window)
        )
        return filter(None, found)

    sampled = (
        (scan_request(coupling, convention, entry, j_c), share)
        for coupling, share in cost.sample(x.irrep, y.irrep, window)
    )
    size = total((request.size(), share) for request, share in sampled if request)
    check_work(
        size.seconds,
        limits,
        "this scan",
        ask_for({"one spin": spin is None, "one grade": grade is None}),
    )
    if not size.rows and next(requests(), None) is None:
        highest = min(
            _window(entry, int(2 * x.I), int(2 * y.I), None, None).grades[-1],
            x.irrep.q + y.irrep.q,
            sum(x.irrep),
            sum(y.irrep),
        )
        raise InputError(
            f"no irrep has such a multiplet; the spin can be {choices(abs(x.I - y.I), x.I + y.I)}, "
            f"and the grade from 0 to {highest}, though not in every combination"
        )
    parallel = Parallel(jobs, executor, scheduler).checked()
    return Table(Plan(requests, View(system), convention, cache, parallel, size, limits, scan=True))


def _window(entry: Entry, j_a: int, j_b: int, j_c: int | None, grade: int | None) -> Window:
    """Where neither m_c + n_c = sum(entry) - depth nor n_c = n_a + n_b + gamma - k is negative."""
    gamma, odd = (min(j_a, j_b), 0) if j_c is None else divmod(j_a + j_b - j_c, 2)
    stop = 0 if odd or (j_c or 0) < 0 else entry[1] + entry[3] + gamma + 1
    return Window(sum(entry), range(stop) if grade is None else range(grade, min(stop, grade + 1)))
