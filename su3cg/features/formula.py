"""`formula`: reduced coefficients in closed form, for labels that are symbols."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from sympy import Symbol

from su3cg.engine.series import Pair, dimension
from su3cg.errors import InputError, ask_for, shorten
from su3cg.features.couplings import check_rho, named_copy
from su3cg.labels.expressions import split_copy
from su3cg.labels.types import IrrepLike
from su3cg.output.progress import metered
from su3cg.run.limits import check_labels, check_work
from su3cg.run.settings import Settings, settings_from
from su3cg.symbolic.formulas import Derivation, Formula, substituted
from su3cg.symbolic.symbols import Label, symbolic_irrep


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
    return derive(a, b, c, rho, settings_from(locals()))


def derive(
    a: IrrepLike, b: IrrepLike, c: IrrepLike | None, rho: int | None, settings: Settings
) -> list[Formula]:
    """Return the rows of `formula`."""
    highest_weight, limits = settings.highest_weight, settings.limits
    if not settings.convention.has_formulas:
        raise InputError(
            f"there are no formulas in the convention {settings.convention.name}: an echelon form "
            "fixes its signs and copies, and its pivots depend on the values of the labels; "
            "use another convention, or `table` for given labels"
        )
    first, second = symbolic_irrep(a), symbolic_irrep(b)
    family_first = _size(first) >= _size(second)
    family, other = (first, second) if family_first else (second, first)
    if any(name for _, name, _ in other):
        raise InputError(
            "only one factor may hold symbols; give the other as numbers, like 2,0 or 8"
        )
    small = other[0][2], other[1][2]
    check_labels([small, (family[0][2], family[1][2])], limits)
    seconds = _seconds(small, highest_weight) / (dimension(small) if c is not None else 1)
    smaller = {"one irrep": c is None, "the highest weights": not highest_weight}
    check_work(seconds, limits, "this derivation", ask_for(smaller))

    c, copy = split_copy(c)
    if copy and c is not None:
        rho = _copy(copy, rho, (first, second, symbolic_irrep(c)), settings)
    derivation = Derivation(family, small, family_first, settings.convention)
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
    with metered("formula", seconds, wanted=settings.progress) as meter:
        for found in families:
            rows += derivation.formulas(found, rho, highest_weight)
            meter.advance(seconds / len(families))
    # The caller's own symbols may carry assumptions, which make them differ from plain ones.
    given = (x for irrep in (a, b) if isinstance(irrep, tuple) for x in irrep)
    own = {Symbol(x.name): x for label in given for x in getattr(label, "free_symbols", ())}
    return [substituted(row, own) for row in rows] if own else rows


def _copy(
    copy: str, rho: int | None, irreps: Sequence[tuple[Label, Label]], settings: Settings
) -> int:
    if inf not in map(_size, irreps):
        return named_copy([(p[2], q[2]) for p, q in irreps], copy, rho, settings)
    if not copy.isdigit() or rho not in (None, int(copy)):
        raise InputError("with symbols, give the copy once and by its number: (p,q)_2 or --rho 2")
    return int(copy)


def _size(irrep: tuple[Label, Label]) -> float:
    (_, p_name, p), (_, q_name, q) = irrep
    return inf if p_name or q_name else dimension((p, q))


def _seconds(small: Pair, highest_weight: bool) -> float:
    """Estimate the time for the formulas for every irrep of (p,q) ⊗ small."""
    growth = (1 + min(small)) ** 2 * sum(small)
    return dimension(small) ** 2 * growth * (3e-4 if highest_weight else 3e-3 * sum(small))
