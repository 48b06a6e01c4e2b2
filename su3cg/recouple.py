"""Exact recoupling coefficients, and the matrices of exchange and conjugation.

Each function returns a `Matrix` whose rows and columns are labelled by copy numbers.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from math import prod
from typing import TYPE_CHECKING, Any

from su3cg.cache.source import CacheChoice
from su3cg.engine.recoupling.schemes import copies
from su3cg.engine.rows import Columns, Values
from su3cg.features.recoupling.costs import BYTES_PER_VALUE
from su3cg.features.recoupling.exchange_and_conjugation import copy_matrix_job
from su3cg.features.recoupling.symbols import SymbolJob, split_line, symbol_job
from su3cg.features.sparse_matrix import Matrix, MatrixStore, SymbolStore, keep_matrix, store_of
from su3cg.jobfile.lines import SymbolLine
from su3cg.labels.types import IrrepLike, unchecked_irrep
from su3cg.run.limits import Cost, admit
from su3cg.run.repeats import remembered
from su3cg.run.runner import small_values, whole_result
from su3cg.run.settings import Settings, settings_from

if TYPE_CHECKING:
    from concurrent.futures import Executor

__all__ = ["conjugation", "exchange", "nine", "u", "z"]


def _matrix(kind: str, labels: Sequence[IrrepLike], settings: Settings) -> Matrix[Any, Any]:
    """Return symbols as a matrix, with a block on the diagonal for each total irrep."""
    job = symbol_job(SymbolLine(kind, labels), settings)
    irreps: Any = job.symbols.irreps
    if not job.is_small():
        advice = "`batch` streams its rows, or else "
        admit(Cost("this matrix", 0, job.size().rows * BYTES_PER_VALUE, advice), settings.limits)
    elif None not in irreps and settings.is_alone:
        height = prod(copies(kind, 0, irreps))
        return Matrix._of(SymbolStore(height, small_values(job).text, partial(_store_of_one, job)))
    return Matrix._of(_store(job, whole_result(job)))


def _store_of_one(job: SymbolJob, values: Values) -> MatrixStore:
    return _store(job, [job.with_labels(values)])


def _store(job: SymbolJob, parts: Sequence[Columns]) -> MatrixStore:
    kind, irreps = job.symbols

    def label(part: Columns, key: tuple[int, ...]) -> tuple[Any, ...]:
        middles, rhos = split_line(key)
        total = () if irreps[-1] else (unchecked_irrep(part.labels[0].keys[0][-1]),)
        return *(middles if None in irreps or kind != "nine" else ()), *rhos, *total

    return store_of(job.fields(), parts, [label, label])


@remembered(keep_matrix)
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
    """Return <a,(bc); total | (ab),c; total>.

    Rows are (ab, rho_ab, rho_ab_c), and columns (bc, rho_bc, rho_a_bc).

    "*" for `ab` or `bc` stands for every irrep; with both, the matrix is orthogonal. With "*" for
    the total, each label ends in that irrep. With order="draayer" the six arguments are read as
    a, b, total, c, ab, bc.

    >>> u(3, 3, 3, "*", "*", 8)
    [     -1/2  sqrt(3)/2]
    [sqrt(3)/2        1/2]
    """
    return _matrix("u", (a, b, c, ab, bc, total), settings_from(locals()))


@remembered(keep_matrix)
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
    """Return <(ac),b; total | (ab),c; total>.

    It is labelled as `u` is, but the columns are (ac, rho_ac, rho_ac_b).

    >>> z(3, 3, 3, 6, 6, 8)
    [-1/2]
    """
    return _matrix("z", (a, b, c, ab, ac, total), settings_from(locals()))


@remembered(keep_matrix)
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
    """Return <(ac),(bd); total | (ab),(cd); total>.

    Rows are (rho_ab, rho_cd, rho_ab_cd), and columns (rho_ac, rho_bd, rho_ac_bd). With "*"
    for any but a factor, the labels begin with their two intermediate irreps.

    >>> nine(3, "3bar", "3bar", 3, 1, 1, 1, 1, 1)
    [1/3]
    """
    return _matrix("nine", (a, b, c, d, ab, cd, ac, bd, total), settings_from(locals()))


@remembered(keep_matrix)
def exchange(
    a: IrrepLike,
    b: IrrepLike,
    c: IrrepLike,
    *,
    convention: str = "paper",
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
) -> Matrix[Any, Any]:
    """Return the orthogonal X with <a; b | c>_rho = sum of X[rho, rho'] <b; a | c>_rho'.

    With "*" for c, there is a block on the diagonal for each irrep, and the labels are (rho, c).

    >>> exchange(8, 8, 8)
    [-1  0]
    [ 0  1]
    """
    return copy_matrix_job("exchange", (a, b, c), settings_from(locals())).matrix()


@remembered(keep_matrix)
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
) -> Matrix[Any, Any]:
    """Return the orthogonal K with <a; b | c>_r = sum of K[r, s] f_a f_b f_c <a*; b* | c*>_s.

    The conjugate of a state of (p,q) has the same I and the occupations p + q - nu_i, and its
    phase is f = (-1)**(nu2 - q), which is 1 at the highest weight.

    With `zeta` it is the phase of isoscalar tables, in
    <a; b || c> = zeta (-1)**(I_a + I_b - I_c) <a*; b* || c*>. It takes "*" as `exchange` does.

    >>> conjugation(3, 3, 6)
    [1]
    """
    return copy_matrix_job("conjugation", (a, b, c), settings_from(locals()), zeta=zeta).matrix()
