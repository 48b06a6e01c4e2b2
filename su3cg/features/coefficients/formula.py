"""`formula`: reduced coefficients in closed form, for labels that are symbols."""

from __future__ import annotations

import keyword
import re
from collections.abc import Sequence
from math import inf

from su3cg.engine.series import dimension
from su3cg.errors import InputError, shorten
from su3cg.features.coefficients.costs import derivation_cost
from su3cg.features.couplings import check_rho, named_copy
from su3cg.labels.expressions import split_copy
from su3cg.labels.parsing import without_brackets
from su3cg.labels.types import Irrep, IrrepLike
from su3cg.output.progress import metered
from su3cg.run.limits import admit, check_labels
from su3cg.run.settings import Settings, settings_from
from su3cg.symbolic.formulas import ClosedForm, Derivation, Formula, LinearLabel, SymbolicIrrep
from su3cg.symbolic.notations import Notation

_TERM = re.compile(r"(?:([1-9]\d?)\*?)?([A-Za-z][A-Za-z0-9]{0,19})([+-]\d{1,4})?", re.ASCII)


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
    rows = derive(a, b, c, rho, settings_from(locals()))
    from su3cg.symbolic.sympy_forms import formulas_in_sympy

    # The caller's own symbols may carry assumptions, which make them differ from plain ones.
    given = (x for irrep in (a, b) if isinstance(irrep, tuple) for x in irrep)
    return formulas_in_sympy(
        rows, [x for label in given for x in getattr(label, "free_symbols", ())]
    )


def derive(
    a: IrrepLike, b: IrrepLike, c: IrrepLike | None, rho: int | None, settings: Settings
) -> list[ClosedForm]:
    """Return the rows of `formula`, before they become SymPy expressions."""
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
    if any(label.symbol for label in other):
        raise InputError(
            "only one factor may hold symbols; give the other as numbers, like 2,0 or 8"
        )
    small = other[0].offset, other[1].offset
    check_labels([small, (family[0].offset, family[1].offset)], limits)
    c, copy = split_copy(c)
    only = None if c is None else symbolic_irrep(c)
    seconds = admit(derivation_cost(family, small, only, highest_weight), limits)
    if copy and only:
        rho = _rho_of_copy(copy, rho, (first, second, only), settings)
    derivation = Derivation(family, small, family_first, settings.convention)
    families = derivation.families
    if only:
        families = derivation.families_of(only)
        if not families:
            texts = Notation(derivation.names).polynomials
            irreps = (found.c for found in derivation.families)
            content = [f"{texts[p]},{texts[q]}".replace(" ", "") for p, q in irreps]
            raise InputError(
                f"{shorten(c)} does not occur in this product, which holds {' '.join(content)}"
            )
    if rho is not None:
        check_rho(
            rho, max(found.shape.multiplicity for found in families), "an irrep of this product"
        )
    rows: list[ClosedForm] = []
    with metered("formula", seconds, wanted=settings.progress) as meter:
        for found in families:
            rows += derivation.formulas(found, rho, highest_weight)
            meter.advance(seconds / len(families))
    return rows


def symbolic_irrep(irrep: IrrepLike) -> SymbolicIrrep:
    """Read an irrep whose labels may hold symbols, as in `p,q`, `p+1,q-2` or `2*s,0`."""
    if isinstance(irrep, tuple):
        irrep = ",".join(map(str, irrep))
    parts = without_brackets(str(irrep), lower=False).replace(" ", "").split(",")
    if len(parts) != 2 or not any(character.isalpha() for character in "".join(parts)):
        p, q = Irrep(irrep)
        return LinearLabel(0, "", p), LinearLabel(0, "", q)
    return _label(parts[0], irrep), _label(parts[1], irrep)


def _label(text: str, irrep: object) -> LinearLabel:
    """Read one of the two labels of an irrep."""
    if re.fullmatch(r"[0-9]{1,9}", text):
        return LinearLabel(0, "", int(text))
    match = _TERM.fullmatch(text)
    if not match:
        raise InputError(
            f"irrep {shorten(irrep)}: {shorten(text)} is not a label; "
            "write a whole number, or one symbol of plain letters as in p, q-2, 2*s+1 or lamda"
        )
    name = match[2]
    if name in ("nu", "J"):
        raise InputError(
            f"irrep {shorten(irrep)}: nu and J stand for the multiplet of c; use p, q or s"
        )
    if _is_reserved(name):
        raise InputError(
            f"irrep {shorten(irrep)}: SymPy reserves {name}; use another, like p, s or lamda"
        )
    return LinearLabel(int(match[1] or 1), name, int(match[3] or 0))


def _is_reserved(name: str) -> bool:
    """Return whether SymPy reads a name as something else than a symbol."""
    if len(name) == 1 and name.islower():
        return False
    import sympy

    return keyword.iskeyword(name) or bool(sympy.sympify(name) != sympy.Symbol(name))


def _rho_of_copy(
    copy: str, rho: int | None, irreps: Sequence[SymbolicIrrep], settings: Settings
) -> int:
    """Return the rho that a copy's name stands for, as in 8_2 or 8s."""
    if inf not in map(_size, irreps):
        return named_copy([(p.offset, q.offset) for p, q in irreps], copy, rho, settings)
    if not copy.isdigit() or rho not in (None, int(copy)):
        raise InputError("with symbols, give the copy once and by its number: (p,q)_2 or --rho 2")
    return int(copy)


def _size(irrep: SymbolicIrrep) -> float:
    """Return the dimension, which counts as infinite if there is a symbol."""
    p, q = irrep
    return inf if p.symbol or q.symbol else dimension((p.offset, q.offset))
