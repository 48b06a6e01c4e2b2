"""The functions of `su3cg.recouple`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from su3cg.api.arrays import Matrix, framed
from su3cg.api.plans import AS_COLUMNS, outputs
from su3cg.api.symbols import checked_symbols, symbols_plan, view_of
from su3cg.api.views import split_line
from su3cg.compute.source import CacheChoice, opened
from su3cg.compute.symbols import shared
from su3cg.engine.columns import from_rows
from su3cg.engine.recoupling import symmetries
from su3cg.engine.recoupling.symmetries import Rows, Seeds
from su3cg.engine.series import Coupling
from su3cg.labels.jobs import SymbolJob
from su3cg.labels.systems import label_system
from su3cg.labels.types import Irrep, IrrepLike, irrep_of
from su3cg.output.fields import Column, Field, alone
from su3cg.output.progress import metered
from su3cg.plan import cost
from su3cg.plan.limits import check_labels, check_memory, check_work
from su3cg.plan.requests import copies_of, occurring
from su3cg.workers.executors import Parallel

if TYPE_CHECKING:
    from concurrent.futures import Executor


def _matrix(
    kind: str,
    labels: Sequence[IrrepLike],
    order: str,
    convention: str,
    cache: CacheChoice,
    limits: bool,
    progress: bool,
    parallel: Parallel,
) -> Matrix[Any, Any]:
    """With a block on the diagonal for each total irrep."""
    job = checked_symbols(SymbolJob(kind, labels), order, convention, limits)
    plan = symbols_plan([job], view := view_of(job), cache, parallel, limits)
    check_memory(plan.size.rows * 300, limits, "this matrix", "`batch` streams its rows, or else ")
    with plan.running(AS_COLUMNS, progress) as running:
        parts = list(outputs(running.results))
    lines: list[dict[Any, int]] = [{}, {}]
    entries: dict[Any, Any] = {}
    for part in parts:
        total = (irrep_of(part.labels[0].keys[0][-1]),) * view.total

        def number(side: int, key: Any, total: tuple[Irrep, ...] = total) -> int:
            middles, rhos = split_line(key)
            label = *(middles if view.middles or kind != "nine" else ()), *rhos, *total
            return lines[side].setdefault(label, len(lines[side]))

        places = zip(
            *(part.spread(1 + side, partial(number, side)) for side in (0, 1)), strict=True
        )
        entries |= {place: x for place, x in zip(places, part.values.exact(), strict=True) if x}
    return framed(Matrix(list(lines[0]), list(lines[1]), entries), plan.fields, parts)


def u(
    a: IrrepLike,
    b: IrrepLike,
    c: IrrepLike,
    ab: IrrepLike,
    bc: IrrepLike,
    total: IrrepLike,
    *,
    order: str = "su3cg",
    convention: str = "paper",
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
    jobs: int | None = 1,
    executor: Executor | None = None,
    scheduler: str | None = None,
) -> Matrix[tuple[Any, ...], tuple[Any, ...]]:
    """<a,(bc); total | (ab),c; total>.

    Rows are (ab, rho_ab, rho_ab_c), and columns (bc, rho_bc, rho_a_bc).

    "*" for `ab` or `bc` stands for every irrep; with both, the matrix is orthogonal. With "*" for
    the total, each label ends in that irrep. With order="draayer" the six arguments are read as
    a, b, total, c, ab, bc.

    >>> u(3, 3, 3, "*", "*", 8)
    [     -1/2  sqrt(3)/2]
    [sqrt(3)/2        1/2]
    """
    labels, parallel = (a, b, c, ab, bc, total), Parallel(jobs, executor, scheduler)
    return _matrix("u", labels, order, convention, cache, limits, progress, parallel)


def z(
    a: IrrepLike,
    b: IrrepLike,
    c: IrrepLike,
    ab: IrrepLike,
    ac: IrrepLike,
    total: IrrepLike,
    *,
    order: str = "su3cg",
    convention: str = "paper",
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
    jobs: int | None = 1,
    executor: Executor | None = None,
    scheduler: str | None = None,
) -> Matrix[tuple[Any, ...], tuple[Any, ...]]:
    """<(ac),b; total | (ab),c; total>, labelled as `u` is; columns are (ac, rho_ac, rho_ac_b).

    >>> z(3, 3, 3, 6, 6, 8)
    [-1/2]
    """
    labels, parallel = (a, b, c, ab, ac, total), Parallel(jobs, executor, scheduler)
    return _matrix("z", labels, order, convention, cache, limits, progress, parallel)


def nine(
    a: IrrepLike,
    b: IrrepLike,
    c: IrrepLike,
    d: IrrepLike,
    ab: IrrepLike,
    cd: IrrepLike,
    ac: IrrepLike,
    bd: IrrepLike,
    total: IrrepLike,
    *,
    order: str = "su3cg",
    convention: str = "paper",
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
    jobs: int | None = 1,
    executor: Executor | None = None,
    scheduler: str | None = None,
) -> Matrix[tuple[Any, ...], tuple[Any, ...]]:
    """<(ac),(bd); total | (ab),(cd); total>.

    Rows are (rho_ab, rho_cd, rho_ab_cd), and columns (rho_ac, rho_bd, rho_ac_bd). With "*"
    for any but a factor, the labels begin with their two intermediate irreps.

    >>> nine(3, "3bar", "3bar", 3, 1, 1, 1, 1, 1)
    [1/3]
    """
    labels, parallel = (a, b, c, d, ab, cd, ac, bd, total), Parallel(jobs, executor, scheduler)
    return _matrix("nine", labels, order, convention, cache, limits, progress, parallel)


def _between_copies(
    function: Callable[[Coupling, Seeds], Rows],
    labels: Sequence[IrrepLike],
    convention: str,
    cache: CacheChoice,
    limits: bool,
    progress: bool,
) -> Matrix[int, int]:
    label_system(None, convention)
    check_labels(irreps := list(map(Irrep, labels)), limits)
    coupling = occurring(*irreps)
    rhos = tuple(copies_of(coupling, None))
    seconds = cost.symmetry(coupling, function is not symmetries.exchange)
    check_work(seconds, limits, "this recoupling")
    with opened(cache) as store, metered("recoupling", seconds, wanted=progress, steps=False):
        values = function(coupling, lambda x: [y.seed for y in shared.of(convention, store, x)])
    rows = [(i, k, x) for i, row in enumerate(values, 1) for k, x in enumerate(row, 1)]
    matrix = Matrix(rhos, rhos, {(i - 1, k - 1): x for i, k, x in rows if x})
    names = ("rho_ab", "rho_ba") if function is symmetries.exchange else ("rho", "rho_conjugate")
    return framed(matrix, [Field([Column(name)], alone) for name in names], [from_rows(rows)])


def exchange(
    a: IrrepLike,
    b: IrrepLike,
    c: IrrepLike,
    *,
    convention: str = "paper",
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
) -> Matrix[int, int]:
    """The orthogonal X with <a; b | c>_rho = sum over rho' of X[rho, rho'] <b; a | c>_rho'.

    >>> exchange(8, 8, 8)
    [-1  0]
    [ 0  1]
    """
    return _between_copies(symmetries.exchange, (a, b, c), convention, cache, limits, progress)


def conjugation(
    a: IrrepLike,
    b: IrrepLike,
    c: IrrepLike,
    *,
    zeta: bool = False,
    convention: str = "paper",
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
) -> Matrix[int, int]:
    """The orthogonal K with <a; b | c>_r = sum over s of K[r, s] f_a f_b f_c <a*; b* | c*>_s.

    The conjugate of a state of (p,q) has the same I and the occupations p + q - nu_i, and its
    phase is f = (-1)**(nu2 - q), which is 1 at the highest weight.

    With `zeta` it is the phase of isoscalar tables, in
    <a; b || c> = zeta (-1)**(I_a + I_b - I_c) <a*; b* || c*>.

    >>> conjugation(3, 3, 6)
    [1]
    """
    function = partial(symmetries.conjugation, zeta=zeta)
    return _between_copies(function, (a, b, c), convention, cache, limits, progress)
