"""`rme`: reduced matrix elements inside one irrep, of the SU(2) tensors or of Elliott's Q."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, overload

from su3cg.cache.source import CacheChoice, Source
from su3cg.engine.bases.angular import SO3
from su3cg.engine.bases.basis import Selection
from su3cg.engine.bases.isospin import CANONICAL
from su3cg.engine.conventions import DRAAYER
from su3cg.engine.costs import Size
from su3cg.engine.operators import elements
from su3cg.engine.rows import Columns, from_rows
from su3cg.engine.series import Coupling
from su3cg.engine.so3.content import quadrupole_factor
from su3cg.errors import InputError
from su3cg.exact import ZERO, Exact
from su3cg.features.sparse_matrix import (
    Matrix,
    matrix_of,
)
from su3cg.labels import types
from su3cg.labels.members import AnyMember, key_of, member_at, read_member
from su3cg.labels.so3 import SO3Multiplet
from su3cg.labels.systems import ANGULAR
from su3cg.labels.types import (
    Irrep,
    IrrepLike,
    MultipletLike,
    irrep_title,
)
from su3cg.output.result import (
    IRREP,
    Field,
    Result,
    bra_and_ket,
    ready,
    value_rows,
)
from su3cg.run.job import Job
from su3cg.run.limits import check_labels
from su3cg.run.runner import result_of
from su3cg.run.settings import Settings, settings_from

_OCTET = 1, 1


@overload
def rme(
    final: MultipletLike, initial: MultipletLike, *, labels: str | None = ..., basis: str = ...,
    cache: CacheChoice = ..., limits: bool = ..., progress: bool = ...,
) -> Exact: ...  # fmt: skip
@overload
def rme(
    final: IrrepLike, *, basis: str, cache: CacheChoice = ..., limits: bool = ...,
    progress: bool = ...,
) -> Matrix[Any, Any]: ...  # fmt: skip
def rme(
    final: Any,
    initial: Any = None,
    *,
    labels: str | None = None,
    basis: str = "canonical",
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
) -> Exact | Matrix[Any, Any]:
    """Return the reduced matrix element <final || T || initial> of the paper's SU(2) tensors.

    T is the lowering tensor whose rank is half the drop in nu1 (eq:kpowertensor), or the raising
    tensor of rank 1/2 if nu1 rises by one. It does not connect different irreps.

    >>> rme("8:1,1", "8:hw"), rme("8:hw", "8:1,0")
    (sqrt(3), -sqrt(3))

    In the SO(3) basis it is that of Elliott's quadrupole operator, with Q0 = 2 C11 - C22 - C33.
    An irrep alone then gives the matrix of them all.

    >>> rme("8,0:L=0", "8,0:L=2", basis="so3")
    4*sqrt(22)
    """
    settings = settings_from(locals())
    if initial is None:
        return QuadrupoleJob.of_irrep(final, settings).matrix()
    bra, ket = (read_member(label, settings.system, False) for label in (final, initial))
    return _reduced_element(bra, ket, settings)


def _reduced_element(bra: AnyMember, ket: AnyMember, settings: Settings) -> Exact:
    check_labels([bra.irrep, ket.irrep], settings.limits)
    if bra.irrep != ket.irrep:
        return ZERO
    if settings.basis is not CANONICAL:
        return quadrupole(bra, ket, settings)
    if bra.nu1 > ket.nu1 + 1:
        raise InputError(
            f"nu1 rises by {bra.nu1 - ket.nu1} from {ket.text(settings.system.name)} "
            f"to {bra.text(settings.system.name)}, "
            "but the raising tensor has rank 1/2 only; nu1 may rise by 1, or fall by any amount"
        )
    element = elements.raising if bra.nu1 > ket.nu1 else elements.lowering
    return element(ket.irrep, types.multiplet_indices(bra), types.multiplet_indices(ket))


def element_result(final: MultipletLike, initial: MultipletLike, settings: Settings) -> Result:
    """Return the one row of a reduced matrix element."""
    bra, ket = (read_member(label, settings.system, False) for label in (final, initial))
    value, fields = (
        _reduced_element(bra, ket, settings),
        [IRREP, *bra_and_ket(settings.system, False)],
    )
    parts = value_rows([[ket.irrep, key_of(bra), key_of(ket), value]])
    return ready("Reduced matrix element", fields, parts)._replace(number=value)


class QuadrupoleJob(Job):
    """The reduced elements of Q, each labelled by the irrep, the bra and the ket.

    They are those of the first copy of a in a ⊗ (1,1), in the convention of Draayer and Akiyama.
    """

    name = "set of matrix elements"

    def __init__(
        self, irrep: Irrep, settings: Settings, between: tuple[SO3Multiplet, ...] = ()
    ) -> None:
        check_labels([irrep], settings.limits)
        self.settings, self._irrep = settings._replace(convention=DRAAYER), irrep
        self._selection = Selection(Coupling((*irrep,), _OCTET, (*irrep,)), (1,))
        if between:
            bra, ket = between
            self._selection = self._selection._replace(
                multiplets=(bra[1:],), entry=(*ket[1:], 1, 2)
            )

    @classmethod
    def of_irrep(cls, label: IrrepLike, settings: Settings) -> QuadrupoleJob:
        if settings.basis is not SO3:
            raise InputError("rme needs two multiplets; an irrep alone goes with --basis so3")
        return cls(Irrep(label), settings)

    def title(self) -> str:
        return f"<bra||Q||ket> in {irrep_title(self._irrep)}"

    def fields(self) -> list[Field]:
        return [IRREP, *bra_and_ket(ANGULAR, False)]

    def size(self) -> Size:
        return SO3.size(self._selection, False)

    def compute(self, source: Source) -> Iterator[Columns]:
        for sheet in source.sheets(SO3, self._selection) if any(self._irrep) else ():
            keys: Any = map(sheet.for_each_row, (1, 2, 3))
            rows = [
                (bra, ket, value * quadrupole_factor(self._irrep, bra[3]))
                for ket, operator, bra, value in zip(*keys, sheet.values.exact(), strict=True)
                if operator[3] == 2
            ]
            if rows:
                yield from_rows(rows, self._irrep)

    def matrix(self) -> Matrix[SO3Multiplet, SO3Multiplet]:
        basis = [member_at(ANGULAR, key) for key in SO3.keys(self._irrep, False)]
        return matrix_of(self, [lambda _, key: member_at(ANGULAR, key)] * 2, (basis, basis))


def quadrupole(bra: SO3Multiplet, ket: SO3Multiplet, settings: Settings) -> Exact:
    """Return <bra || Q || ket> for two multiplets of one irrep."""
    if not abs(bra.L - ket.L) <= 2 <= bra.L + ket.L:
        return ZERO
    [columns] = result_of(QuadrupoleJob(ket.irrep, settings, (bra, ket))).columns()
    return next(columns.values.exact())
