"""`brackets`, and the quadrupole operator of `rme`."""

from __future__ import annotations

from typing import Any

from su3cg.api.arrays import Matrix, framed, of_columns
from su3cg.compute.source import CacheChoice, opened, sheets_of
from su3cg.engine.bases import SO3
from su3cg.engine.columns import from_rows
from su3cg.engine.series import Coupling
from su3cg.engine.so3.content import quadrupole_factor
from su3cg.errors import InputError, add_advice
from su3cg.exact import ZERO, Exact
from su3cg.labels.members import key_of, member_at, read_member
from su3cg.labels.so3 import SO3Multiplet, SO3MultipletLike, SO3State, SO3StateLike
from su3cg.labels.systems import ANGULAR, label_system
from su3cg.labels.types import Irrep, IrrepLike, State
from su3cg.output.fields import IRREP, member_field
from su3cg.output.progress import metered
from su3cg.plan import cost
from su3cg.plan.limits import ask_for, check_labels, check_memory, check_work
from su3cg.plan.requests import Request

_OCTET = 1, 1


def _part(label: Any) -> tuple[Irrep, tuple[int, ...]]:
    """The irrep, and as much of (kappa, L, 2M) as the label gives."""
    if isinstance(label, str) and ":" in label:
        tail = label.partition(":")[2].lower().replace(";", ",").replace(" ", "")
        full = tail.count(",") + tail.startswith("l=") > 1 or "m=" in tail
    elif isinstance(label, (tuple, list)) and len(label) > 2:
        full = len(label) > 3
    else:
        return Irrep(label), ()
    try:
        member = (SO3State if full else SO3Multiplet)(label)
    except InputError as error:
        if not (full or isinstance(label, str)):
            add_advice(error, 'Three numbers are a multiplet; give rows as "2,1,0"')
        raise
    return member.irrep, key_of(member)[2:]


def brackets(
    label: IrrepLike | SO3MultipletLike | SO3StateLike,
    *,
    labels: str = "occupation",
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
) -> Matrix[State, SO3State]:
    """The overlaps <nu I | kappa L M> of the two bases: of an irrep, one multiplet or one state.

    For an irrep the matrix is orthogonal. `labels` names the columns of `to_pandas()`.

    >>> brackets(3)
    [         0  1           0]
    [-sqrt(2)/2  0  -sqrt(2)/2]
    [ sqrt(2)/2  0  -sqrt(2)/2]
    """
    from su3cg.compute.so3 import brackets_of
    from su3cg.engine.so3.brackets import transformation

    system, (irrep, part) = label_system(labels), _part(label)
    check_labels([irrep], limits)
    width = irrep.dim if not part else 1 if len(part) > 2 else 2 * part[1] + 1
    seconds, size = cost.transformation(irrep, part[1] if part else None, width)
    advice = ask_for({"one multiplet": not part, "one state": width > 1})
    check_memory(size, limits, "these brackets", advice)
    check_work(seconds, limits, "these brackets", advice)
    with opened(cache) as store, metered("brackets", seconds, wanted=progress, steps=False):
        found = transformation(brackets_of(irrep, part[1] if part else None, store), part)
    rows, columns = (
        [member_at(x, key) for key in y.keys]
        for x, y in zip((system, ANGULAR), found.labels, strict=True)
    )
    first, second = member_field(system, True), member_field(ANGULAR, True)
    names = [x._replace(name="M_Lambda") if x.name == "M" else x for x in first.columns]
    fields = [first._replace(columns=names), second]
    return framed(of_columns(Matrix, found, rows=rows, columns=columns), fields, [found])


def _quadrupole(
    request: Request, cache: CacheChoice, limits: bool, progress: bool
) -> list[tuple[Any, ...]]:
    """Bra, ket and element. The first copy of a in a x (1,1) holds the generators."""
    irrep = request.coupling.a
    check_labels([irrep], limits)
    check_work(seconds := request.size().seconds, limits, "these matrix elements")
    with opened(cache) as store, metered("rme", seconds, wanted=progress, steps=False):
        parts = [sheet.columns for sheet in sheets_of(request, store)] if any(irrep) else []
    rows = (zip(*map(x.spread, (1, 2, 3)), x.values.exact(), strict=True) for x in parts)
    return [
        (bra, ket, value * quadrupole_factor(irrep, bra[3]))
        for part in rows
        for ket, operator, bra, value in part
        if operator[3] == 2
    ]


def _request(irrep: Irrep) -> Request:
    return Request(Coupling((*irrep,), _OCTET, (*irrep,)), "draayer", (1,), basis=SO3)


def quadrupole(final: Any, initial: Any, cache: CacheChoice, limits: bool, progress: bool) -> Exact:
    bra, ket = (read_member(label, ANGULAR, False) for label in (final, initial))
    check_labels([bra.irrep, ket.irrep], limits)
    if bra.irrep != ket.irrep or not abs(bra.L - ket.L) <= 2 <= bra.L + ket.L:
        return ZERO
    request = _request(ket.irrep)._replace(multiplets=(bra[1:],), entry=(ket.kappa, ket.L, 1, 2))
    value: Exact = _quadrupole(request, cache, limits, progress)[0][2]
    return value


def quadrupole_matrix(
    label: Any, cache: CacheChoice, limits: bool, progress: bool
) -> Matrix[SO3Multiplet, SO3Multiplet]:
    irrep = Irrep(label)
    rows = _quadrupole(_request(irrep), cache, limits, progress)
    keys = SO3.keys(irrep, False)
    number, basis = {key: i for i, key in enumerate(keys)}, [member_at(ANGULAR, x) for x in keys]
    matrix = Matrix(basis, basis, {(number[bra], number[ket]): x for bra, ket, x in rows})
    fields = [IRREP, *(member_field(ANGULAR, False, x) for x in ("_bra", "_ket"))]
    return framed(matrix, fields, [from_rows(rows, irrep)] if rows else [])
