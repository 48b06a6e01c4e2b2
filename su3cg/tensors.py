"""Coupling tensors, recoupling symbols and generators as plain NumPy arrays of doubles.

These functions are for inner loops: a repeated call takes a few microseconds. Every call returns
an array of its own. A coupling that does not exist gives its copy axis the length 0.
The keywords are those of the function that gives the same numbers exactly.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import Any

import numpy as np

from su3cg.cache.source import CacheChoice
from su3cg.engine.recoupling.schemes import copies, in_our_order
from su3cg.engine.rows import Values
from su3cg.engine.series import Pair, dimension, multiplicity
from su3cg.engine.vectors import Array
from su3cg.features.matrices.generator import generator
from su3cg.features.matrices.matrix import MatrixJob
from su3cg.features.recoupling.costs import BYTES_PER_VALUE
from su3cg.features.recoupling.exchange_and_conjugation import CopyMatrixJob
from su3cg.features.recoupling.labels import Symbols
from su3cg.features.recoupling.orders import check_order
from su3cg.features.recoupling.symbols import SymbolJob
from su3cg.labels.types import Irrep, IrrepLike, labels_of_irrep
from su3cg.output.arrays import zeros
from su3cg.run.job import Job
from su3cg.run.limits import Cost, admit, check_labels
from su3cg.run.repeats import Kept, remembered
from su3cg.run.runner import small_values, whole_result
from su3cg.run.settings import Settings, settings_from

__all__ = ["cg", "exchange", "generators", "nine", "structure_constants", "u", "z"]

_BYTES_OF_AN_ARRAY = 300


def _keep(array: Array) -> Kept:
    """Give each caller a copy, since SciPy and NumPy write through the read-only flag."""
    return array.copy, _BYTES_OF_AN_ARRAY + array.nbytes


def _admit_array(memory: int, settings: Settings) -> None:
    admit(Cost("this array", memory=memory), settings.limits)


def _irreps(labels: Sequence[IrrepLike], settings: Settings) -> list[Pair]:
    irreps = list(map(labels_of_irrep, labels))
    check_labels(irreps, settings.limits)
    return irreps


def _values(job: Job, shape: Sequence[int]) -> Array:
    """Return the values of a job whose rows are all the elements of an array, in their order."""
    if not all(shape):
        return zeros(shape, np.float64)
    job.wanted = "float"
    if job.is_small():
        values = small_values(job)
    else:
        _admit_array(prod(shape) * BYTES_PER_VALUE, job.settings)
        values = Values.join(part.values for part in whole_result(job))
    return np.ndarray(shape, np.float64, values.doubles()).copy()


def _symbol(kind: str, labels: Sequence[IrrepLike], settings: Settings) -> Array:
    check_order(kind, settings.order)
    irreps = in_our_order(kind, settings.order)(_irreps(labels, settings))
    shape = copies(kind, 0, irreps) + copies(kind, 1, irreps)
    return _values(SymbolJob(Symbols(kind, irreps), settings), shape)


@remembered(_keep)
def cg(
    a: IrrepLike,
    b: IrrepLike,
    c: IrrepLike,
    *,
    convention: str = "paper",
    basis: str = "canonical",
    indices: str | None = None,
    cache: CacheChoice = True,
    limits: bool = True,
) -> Array:
    """Return the full coefficients of a ⊗ b → c, in the shape (dim a, dim b, dim c, copies).

    They are those of `su3cg.matrix(a, b, irrep=c)`, and are complex if some are imaginary.

    >>> cg(8, 8, 8).shape, cg(3, 3, 8).shape
    ((8, 8, 8, 2), (3, 3, 8, 0))
    """
    settings = settings_from(locals())
    irreps = _irreps((a, b, c), settings)
    (*factors, states), count = map(dimension, irreps), multiplicity(*irreps)
    if not count:
        return zeros((*factors, states, 0), np.float64)
    _admit_array(2 * 8 * prod(factors) * states * count, settings)  # It is copied once.
    job = MatrixJob(list(map(Irrep, irreps[:2])), irreps[2], None, None, settings, wanted="float")
    array = job.to_numpy(count * states).reshape(*factors, count, states)
    return np.ascontiguousarray(array.swapaxes(2, 3))


@remembered(_keep)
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
) -> Array:
    """Return `recouple.u`, with the axes rho_ab, rho_ab_c, rho_bc and rho_a_bc.

    With convention="sunrep" and order="sunrep", it is TensorKit's Fsymbol.

    >>> u(3, 3, 3, 6, 6, 8).tolist(), u(8, 8, 8, 8, 27, 8).shape
    ([[[[0.5]]]], (2, 2, 1, 1))
    """
    return _symbol("u", (a, b, c, ab, bc, total), settings_from(locals()))


@remembered(_keep)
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
) -> Array:
    """Return `recouple.z`, with the axes rho_ab, rho_ab_c, rho_ac and rho_ac_b."""
    return _symbol("z", (a, b, c, ab, ac, total), settings_from(locals()))


@remembered(_keep)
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
) -> Array:
    """Return `recouple.nine`: the axes are rho_ab, rho_cd, rho_ab_cd, rho_ac, rho_bd
    and rho_ac_bd.
    """
    return _symbol("nine", (a, b, c, d, ab, cd, ac, bd, total), settings_from(locals()))


@remembered(_keep)
def exchange(
    a: IrrepLike,
    b: IrrepLike,
    c: IrrepLike,
    *,
    convention: str = "paper",
    cache: CacheChoice = True,
    limits: bool = True,
) -> Array:
    """Return `recouple.exchange`, with the axes rho_ab and rho_ba. It is TensorKit's Rsymbol.

    >>> exchange(8, 8, 8).tolist()
    [[-1.0, 0.0], [0.0, 1.0]]
    """
    settings = settings_from(locals())
    x, y, total = _irreps((a, b, c), settings)
    job = CopyMatrixJob("exchange", (x, y, total), settings)
    return _values(job, [multiplicity(x, y, total)] * 2)


@remembered(_keep)
def generators(
    irrep: IrrepLike, *, convention: str = "paper", indices: str | None = None, limits: bool = True
) -> Array:
    """Return Gell-Mann's T1 to T8 in an irrep, as a complex array of the shape (8, dim, dim).

    The convention chooses only the default indices, so that they are those of `cg`.

    >>> (2 * generators(3, indices="cartesian")[2].real).tolist()
    [[1.0, 0.0, 0.0], [0.0, -1.0, 0.0], [0.0, 0.0, 0.0]]
    """
    settings = settings_from(locals())
    [labels] = _irreps([irrep], settings)
    _admit_array(2 * 16 * 8 * dimension(labels) ** 2, settings)  # It is copied once.
    options: dict[str, Any] = {"indices": settings.indices, "limits": limits}
    matrices = [generator(labels, f"T{a}", **options).to_numpy() for a in range(1, 9)]
    return np.array(matrices, dtype=np.complex128)


@remembered(lambda both: (lambda: (both[0].copy(), both[1].copy()), 3 * both[0].nbytes))
def structure_constants() -> tuple[Array, Array]:
    """Return f and d, with [T_a, T_b] = i f_abc T_c and {λ_a, λ_b} = 4δ_ab/3 + 2 d_abc λ_c.

    The indices count from 0. Each number is the double of an exact value.

    >>> f, d = structure_constants()
    >>> float(f[0, 1, 2]), round(float(d[0, 0, 7]) ** -2, 12)
    (1.0, 3.0)
    """
    from su3cg.exact import Exact

    # In the octet, (T_a)_bc is -i f_abc, and the symmetric singlet of three is d / sqrt(40/3).
    f = 0 - generators(8, indices="cartesian").imag
    singlet = MatrixJob([8], 1, 3, "sym", Settings(cache=False, indices="cartesian")).matrix()
    d = np.zeros((8, 8, 8), dtype=np.float64)
    for (row, _), value in singlet.entries.items():
        d.flat[row] = float(value * Exact("sqrt(40/3)"))
    return f, d
