"""`decompose` and `states`."""

from __future__ import annotations

import re
from typing import Any, Literal, NamedTuple, overload

from su3cg.digits import to_text
from su3cg.engine import characters, series
from su3cg.engine.young import Shape
from su3cg.errors import InputError
from su3cg.labels.members import member_at
from su3cg.labels.partitions import SymmetryLike, groups_of, repeated, symmetry_of, symmetry_text
from su3cg.labels.products import factors_of, note_lone_pair
from su3cg.labels.systems import label_system
from su3cg.labels.types import Irrep, IrrepLike, Multiplet, State, irrep_of
from su3cg.output.progress import metered
from su3cg.plan import powers
from su3cg.plan.limits import check_labels, check_memory

_BYTES_PER_LABEL = 300
TERMS_SHOWN = 40


class Term(NamedTuple):
    """An irrep of a product. For two equal factors, also how many copies are even and odd."""

    irrep: Irrep
    multiplicity: int
    symmetric: int | None = None
    antisymmetric: int | None = None


class SymmetrisedTerm(NamedTuple):
    """An irrep, and how often it occurs with a partition for each group of equal factors."""

    irrep: Irrep
    multiplicity: int
    symmetry: Shape


class Decomposition(list[Any]):
    """A list of terms, which a notebook shows as a direct sum."""

    def _repr_latex_(self) -> str:
        terms = []
        for term in self[:TERMS_SHOWN]:
            name = re.sub(r"(\d+)('*)bar", r"\\overline{\1}\2", term.irrep.name)
            text = rf"{to_text(term.multiplicity)}\times" * (term.multiplicity > 1)
            text += rf"\mathbf{{{name}}}_{{{term.irrep}}}"
            if isinstance(term, SymmetrisedTerm):
                text += f"^{{{symmetry_text(term.symmetry)}}}"
            terms.append(text)
        rest = [rf"\dots\ ({len(self)}\text{{ irreps}})"] * (len(self) > TERMS_SHOWN)
        return "$" + (r" \oplus ".join(terms + rest) or "0") + "$"


@overload
def decompose(
    *factors: IrrepLike,
    power: int | None = ...,
    symmetry: None = ...,
    limits: bool = ...,
    progress: bool = ...,
) -> list[Term]: ...
@overload
def decompose(
    *factors: IrrepLike,
    power: int | None = ...,
    symmetry: SymmetryLike,
    limits: bool = ...,
    progress: bool = ...,
) -> list[SymmetrisedTerm]: ...
def decompose(
    *factors: IrrepLike,
    power: int | None = None,
    symmetry: SymmetryLike | None = None,
    limits: bool = True,
    progress: bool = False,
) -> list[Any]:
    """The irreps of a product of any number of factors, by p and then q.

    `power` repeats the one factor. `symmetry` is "sym", "anti", "all" or a partition; or a list
    with one of those for each group of equal factors. A partition implies the power.

    >>> [(term.irrep.name, term.multiplicity) for term in decompose(3, 3, 3)]
    [('1', 1), ('8', 2), ('10', 1)]
    >>> decompose(3, power=3, symmetry=(2, 1))
    [SymmetrisedTerm(irrep=Irrep(1, 1), multiplicity=1, symmetry=((2, 1),))]
    """
    if not factors:
        raise InputError("decompose needs at least one irrep")
    labels = factors_of(factors)
    if power is None and symmetry is None:
        note_lone_pair(labels)
    irreps = repeated(list(map(Irrep, labels)), power, limits, symmetry)
    check_labels(irreps, limits)
    if symmetry is not None:
        groups = groups_of(irreps, symmetry)
        seconds = powers.checked_symmetry(groups, limits, every_level=False)
        with metered("decompose", seconds, wanted=progress, steps=False):
            contents = characters.symmetrised(groups, every_level=False)[-1]
        found = (
            SymmetrisedTerm(irrep_of(c), count, symmetry_of(shape))
            for shape in sorted(contents, reverse=True)
            for c, count in contents[shape].items()
        )
        return Decomposition(sorted(found, key=lambda term: term.irrep))

    irreps.sort(key=lambda irrep: (sum(irrep), irrep), reverse=True)
    with metered("decompose", powers.checked_product(irreps, limits), wanted=progress, steps=False):
        terms = [Term(irrep_of(c), n) for c, n in sorted(characters.decompose(irreps).items())]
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
