"""`decompose` and `states`."""

from __future__ import annotations

import re
from typing import Any, Literal, NamedTuple, overload

from su3cg.engine import series
from su3cg.errors import InputError
from su3cg.labels.members import member_at
from su3cg.labels.systems import label_system
from su3cg.labels.types import Irrep, IrrepLike, Multiplet, State, irrep_of
from su3cg.output.progress import metered
from su3cg.plan import cost
from su3cg.plan.limits import check_labels, check_memory, check_work

_BYTES_PER_LABEL = 300
_TERMS_SHOWN = 40


class Term(NamedTuple):
    """An irrep of a product. For two equal factors, also how many copies are even and odd."""

    irrep: Irrep
    multiplicity: int
    symmetric: int | None = None
    antisymmetric: int | None = None


class Decomposition(list[Term]):
    """A list of terms, which a notebook shows as a direct sum."""

    def _repr_latex_(self) -> str:
        terms = []
        for irrep, count, *_ in self[:_TERMS_SHOWN]:
            name = re.sub(r"(\d+)('*)bar", r"\\overline{\1}\2", irrep.name)
            terms.append(rf"{count}\times" * (count > 1) + rf"\mathbf{{{name}}}_{{{irrep}}}")
        rest = [rf"\dots\ ({len(self)}\text{{ irreps}})"] * (len(self) > _TERMS_SHOWN)
        return "$" + r" \oplus ".join(terms + rest) + "$"


def decompose(*factors: IrrepLike, limits: bool = True, progress: bool = False) -> list[Term]:
    """The irreps of a product of any number of factors, by p and then q.

    >>> [(term.irrep.name, term.multiplicity) for term in decompose(3, 3, 3)]
    [('1', 1), ('8', 2), ('10', 1)]
    """
    if not factors:
        raise InputError("decompose needs at least one irrep")
    irreps = sorted(map(Irrep, factors), key=sum, reverse=True)
    check_labels(irreps, limits)
    found, steps, reach = 1, 0, sum(irreps[0])
    for factor in irreps[1:]:
        step, reach = found * cost.couplings((reach, reach), factor), reach + sum(factor)
        found, steps = min(step, reach * reach // 3 + 1), steps + step
        check_work(steps * 4e-6, limits, "this product")
    check_memory(found * _BYTES_PER_LABEL, limits, "this product")

    with metered("decompose", steps * 4e-6, wanted=progress, steps=False):
        terms = [Term(irrep_of(c), count) for c, count in sorted(series.decompose(irreps).items())]
    if len(irreps) == 2 and irreps[0] == irreps[1]:
        for i, (c, count, _, _) in enumerate(terms):
            even = series.symmetric_copies(series.Coupling(irreps[0], irreps[1], c))
            terms[i] = Term(c, count, even, count - even)
    return Decomposition(terms)


@overload
def states(
    irrep: IrrepLike, *, full: Literal[False] = ..., limits: bool = ...
) -> list[Multiplet]: ...
@overload
def states(irrep: IrrepLike, *, full: Literal[True], limits: bool = ...) -> list[State]: ...
@overload
def states(
    irrep: IrrepLike, *, full: bool = ..., basis: str = ..., limits: bool = ...
) -> list[Any]: ...
def states(
    irrep: IrrepLike, *, full: bool = False, basis: str = "canonical", limits: bool = True
) -> list[Any]:
    """The multiplets of an irrep, by falling nu1 and rising I; or its states, then by rising nu2.

    In the SO(3) basis they go by L, kappa and M.

    >>> states(3)
    [Multiplet('1,0:1,0'), Multiplet('1,0:0,1/2')]
    """
    irrep, system = Irrep(irrep), label_system(None, basis=basis)
    check_labels([irrep], limits)
    count = irrep.dim if full else (irrep.p + 1) * (irrep.q + 1)
    check_memory(count * _BYTES_PER_LABEL, limits, f"the list of states of {irrep}")
    return [member_at(system, key) for key in system.basis.keys(irrep, full)]
