"""The labels for which a formula holds, and the signs of its factors there.

A corner is a point that gives a lower bound for each variable.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import count, product

from su3cg.caching import memoised
from su3cg.engine.canonical.recursion import exchanged, relative_sign
from su3cg.engine.conventions import DRAAYER, PAPER
from su3cg.engine.series import Coupling, dimension
from su3cg.errors import Su3Error
from su3cg.symbolic.derive import Family, IrrepLabels
from su3cg.symbolic.factored import Factored
from su3cg.symbolic.polynomials import EXPONENTS, Point, Polynomial, variables

_FURTHEST = 6


@memoised
def _sign_from(polynomial: Polynomial, corner: Point) -> int:
    """Return 1 or -1 if the coefficients prove that sign from the corner up, and otherwise 0."""
    moved = [x + low for x, low in zip(variables(len(corner)), corner, strict=True)]
    shifted = polynomial.substituted(moved)
    signs = {1 if coefficient > 0 else -1 for coefficient in shifted.terms.values()}
    return signs.pop() if len(signs) == 1 and shifted.constant else 0


def definite_sign(value: Factored, corner: Point) -> int:
    """Return the sign that a value is proven to have from the corner up, or 0."""
    sign = 1 if value.number > 0 else -1
    for factor, power in value.powers.items():
        sign *= _sign_from(factor, corner) ** abs(power)
    return sign


def least_labels(family: Family, size: int, strict: bool) -> Point:
    """Return the corner, in `size` variables, from which c has its full multiplicity.

    With `strict`, every eta must also have an operator there.
    """
    shape = family.shape
    powers, both = shape.swapped.monomials, min(shape.depth, shape.grade)
    least = (shape.depth - powers.start, shape.grade - both + powers[-1])
    corner = [0] * size
    for label, bound in zip(family.a, (shape.depth, shape.grade) if strict else least, strict=True):
        for monomial, slope in label.terms.items():
            if monomial:
                i = EXPONENTS[monomial][-size:].index(1)
                corner[i] = max(corner[i], -((label.constant - max(0, bound)) // slope))
    return tuple(corner)


def corner_with_signs(corner: Point, values: Sequence[Factored]) -> Point:
    """Return the nearest corner from which these values keep their signs."""
    shifts = sorted(product(range(_FURTHEST), repeat=len(corner) - 2), key=sum)
    for shift in shifts:
        moved = tuple(map(sum, zip(corner, (*shift, 0, 0), strict=True)))
        if all(definite_sign(value, moved) for value in values):
            return moved
    raise Su3Error("the sign of a formula could not be fixed for all large labels")


def exceptional_members(family: Family, corner: Point, family_first: bool) -> Iterator[Point]:
    """Yield the small members that `paper` takes as the operator, with other copies as a result."""
    shape, small = family.shape, dimension(family.shape.b)
    for steps in count():
        shifts = [s for s in product(range(steps + 1), repeat=len(corner) - 2) if sum(s) == steps]
        points = [tuple(map(sum, zip(corner, (*shift, 0, 0), strict=True))) for shift in shifts]
        members = [(point, _at(family.a, point)) for point in points]
        if all(dimension(a) > small for _, a in members):
            return
        for point, a in members:
            held = (
                PAPER.operator_is_b(a, shape.b)
                if family_first
                else not PAPER.operator_is_b(shape.b, a)
            )
            coupling = Coupling(a, shape.b, _at(family.c, point))
            if not held and not _same_copies(coupling):
                yield point


def _at(labels: IrrepLabels, point: Point) -> tuple[int, int]:
    return labels[0].at(point), labels[1].at(point)


def _same_copies(coupling: Coupling) -> bool:
    """Return whether either factor as the operator gives the same copies, but for their signs."""
    pairs = zip(DRAAYER.seeds(coupling), DRAAYER.seeds(coupling.swapped), strict=True)
    return all(relative_sign(here.x, exchanged(coupling, there.x)) for here, there in pairs)


class Region:
    """The labels, from a corner up, at which some linear forms are all non-negative.

    So is any sum of the forms. For each slope, the region keeps the least constant term among the
    sums of up to three.
    """

    def __init__(self, forms: Iterable[Polynomial], corner: Point) -> None:
        self._corner = corner
        bounds = (x - low for x, low in zip(variables(len(corner)), corner, strict=True))
        single = dict(sorted(map(_slope_and_offset, (*forms, *bounds)), reverse=True))
        self._least = least = single.copy()
        for _ in range(2):
            for (slope, offset), (more, further) in product(least.items(), single.items()):
                slope, offset = slope + more, offset + further
                if offset <= least.get(slope, offset):
                    least[slope] = offset

    def is_empty(self) -> bool:
        """Return whether a sum of the forms is a negative number."""
        return self._least.get(0, 0) < 0

    def sign(self, factor: Polynomial) -> int:
        """Return 1 or -1 if a sum of the forms proves that sign throughout, and otherwise 0."""
        degree, depends_on_multiplet = _kind(factor)
        if not depends_on_multiplet:
            return _sign_from(factor, self._corner)
        slope, offset = _slope_and_offset(factor)
        for sign in (1, -1) if degree == 1 else ():
            if sign * offset > self._least.get(sign * slope, sign * offset):
                return sign
        return 0


@memoised
def _kind(factor: Polynomial) -> tuple[int, bool]:
    """Return the degree of a factor, and whether it has m_c or n_c."""
    return factor.degree, any(any(EXPONENTS[x][-2:]) for x in factor.terms)


def _slope_and_offset(form: Polynomial) -> tuple[int, int]:
    """Return all the slopes of a linear form packed into one number, and its constant term."""
    return form.probe - form.constant, form.constant
