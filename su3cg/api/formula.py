"""`formula`."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from sympy import Symbol

from su3cg.engine.series import dimension
from su3cg.errors import InputError, shorten
from su3cg.labels.products import split_copy
from su3cg.labels.systems import label_system
from su3cg.labels.types import IrrepLike
from su3cg.output.progress import metered
from su3cg.plan import cost
from su3cg.plan.copies import named_copy
from su3cg.plan.limits import ask_for, check_labels, check_work
from su3cg.plan.requests import check_rho
from su3cg.symbolic.formulas import Derivation, Formula, substituted
from su3cg.symbolic.labels import Label, symbolic_irrep


def formula(
    a: IrrepLike,
    b: IrrepLike,
    c: IrrepLike | None = None,
    rho: int | None = None,
    *,
    highest_weight: bool = False,
    convention: str = "paper",
    limits: bool = True,
    progress: bool = False,
) -> list[Formula]:
    """Derive the reduced coefficients of a ⊗ b in closed form. Either factor may hold symbols.

    The multiplet of c is (nu, J): its nu1 and its isospin.

    >>> [row.value for row in formula("p,q", "2,0", "p,q+1", highest_weight=True)]
    [-sqrt(2/(p + 2)), sqrt(p/(p + 2))]
    """
    label_system(None, convention)
    first, second = symbolic_irrep(a), symbolic_irrep(b)
    family_first = _size(first) >= _size(second)
    family, other = (first, second) if family_first else (second, first)
    if any(name for _, name, _ in other):
        raise InputError(
            "only one factor may hold symbols; give the other as numbers, like 2,0 or 8"
        )
    small = other[0][2], other[1][2]
    check_labels([small, (family[0][2], family[1][2])], limits)
    seconds = cost.derivation(small, highest_weight) / (dimension(small) if c is not None else 1)
    smaller = {"one irrep": c is None, "the highest weights": not highest_weight}
    check_work(seconds, limits, "this derivation", ask_for(smaller))

    c, copy = split_copy(c)
    if copy and c is not None:
        rho = _copy(copy, rho, (first, second, symbolic_irrep(c)), convention, limits)
    derivation = Derivation(family, small, family_first, convention)
    families = derivation.families
    if c is not None:
        wanted = tuple(map(derivation.polynomial, symbolic_irrep(c)))
        families = [found for found in families if found.c == wanted]
        if not families:
            content = [
                f"{found.c[0]},{found.c[1]}".replace(" ", "") for found in derivation.families
            ]
            raise InputError(
                f"{shorten(c)} does not occur in this product, which holds {' '.join(content)}"
            )
    if rho is not None:
        check_rho(
            rho, max(found.shape.multiplicity for found in families), "an irrep of this product"
        )
    rows: list[Formula] = []
    with metered("formula", seconds, wanted=progress) as meter:
        for found in families:
            rows += derivation.formulas(found, rho, highest_weight)
            meter.advance(seconds / len(families))
    # The caller's own symbols may carry assumptions, which make them differ from plain ones.
    given = (x for irrep in (a, b) if isinstance(irrep, tuple) for x in irrep)
    own = {Symbol(x.name): x for label in given for x in getattr(label, "free_symbols", ())}
    return [substituted(row, own) for row in rows] if own else rows


def _copy(
    copy: str, rho: int | None, irreps: Sequence[tuple[Label, Label]], convention: str, limits: bool
) -> int:
    if inf not in map(_size, irreps):
        return named_copy([(p[2], q[2]) for p, q in irreps], copy, rho, convention, limits)
    if not copy.isdigit() or rho not in (None, int(copy)):
        raise InputError("with symbols, give the copy once and by its number: (p,q)_2 or --rho 2")
    return int(copy)


def _size(irrep: tuple[Label, Label]) -> float:
    (_, p_name, p), (_, q_name, q) = irrep
    return inf if p_name or q_name else dimension((p, q))
