"""For which labels a formula holds, and which of its factors are positive there."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations_with_replacement, count, product

from su3cg.engine.canonical.recursion import exchanged, relative_sign
from su3cg.engine.conventions import DRAAYER, PAPER
from su3cg.engine.series import Coupling, dimension
from su3cg.errors import Su3Error
from su3cg.symbolic.derive import Family
from su3cg.symbolic.factored import Factored, Polynomial, value_at

Point = tuple[int, ...]
"""A value for each generator of the ring: the user's symbols, then m_c and n_c."""

_FURTHEST = 6


def sign_from(polynomial: Polynomial, corner: Point) -> int:
    """1 or -1 if the coefficients prove that sign for all values from the corner up; else 0."""
    gens = polynomial.ring.gens
    shifted = polynomial.compose([(x, x + low) for x, low in zip(gens, corner, strict=True)])
    signs = {1 if coefficient > 0 else -1 for coefficient in shifted.values()}
    return signs.pop() if len(signs) == 1 and shifted.coeff(1) else 0


def definite_sign(value: Factored, corner: Point) -> int:
    sign = 1 if value.number > 0 else -1
    for factor, power in value.powers.items():
        sign *= sign_from(factor, corner) ** abs(power)
    return sign


def least_labels(family: Family, strict: bool) -> Point:
    """From where c has its full multiplicity. `strict`: and every eta has an operator."""
    shape = family.shape
    powers, both = shape.swapped.monomials, min(shape.depth, shape.grade)
    least = (shape.depth - powers.start, shape.grade - both + powers[-1])
    corner = [0] * family.a[0].ring.ngens
    for label, bound in zip(family.a, (shape.depth, shape.grade) if strict else least, strict=True):
        for exponents, slope in label.items():
            if any(exponents):
                i = exponents.index(1)
                corner[i] = max(corner[i], -((int(label.coeff(1)) - max(0, bound)) // int(slope)))
    return tuple(corner)


def settled(corner: Point, definite: Sequence[Factored]) -> Point:
    """The nearest corner from which these keep their signs."""
    shifts = sorted(product(range(_FURTHEST), repeat=len(corner) - 2), key=sum)
    for shift in shifts:
        moved = tuple(map(sum, zip(corner, (*shift, 0, 0), strict=True)))
        if all(definite_sign(value, moved) for value in definite):
            return moved
    raise Su3Error("the sign of a formula could not be fixed for all large labels")


def exceptions(family: Family, corner: Point, family_first: bool) -> Iterator[Point]:
    """The small members that `paper` takes as the operator, with other copies as a result."""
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


def _at(labels: tuple[Polynomial, Polynomial], point: Point) -> tuple[int, int]:
    return value_at(labels[0], point), value_at(labels[1], point)


def _same_copies(coupling: Coupling) -> bool:
    """Whether either factor as the operator gives the same copies, but for their signs."""
    pairs = zip(DRAAYER.seeds(coupling), DRAAYER.seeds(coupling.swapped), strict=True)
    return all(relative_sign(here.x, exchanged(coupling, there.x)) for here, there in pairs)


class Region:
    """The labels, from a corner up, at which some linear forms are all non-negative."""

    def __init__(self, forms: Iterable[Polynomial], corner: Point) -> None:
        self._corner = corner
        vectors = {_vector(form) for form in forms}
        size = len(corner)
        vectors |= {(*(int(i == k) for k in range(size)), -low) for i, low in enumerate(corner)}
        self._least: dict[Point, int] = {}
        for terms in 1, 2, 3:
            for choice in combinations_with_replacement(vectors, terms):
                *slopes, offset = map(sum, zip(*choice, strict=True))
                self._least[tuple(slopes)] = min(offset, self._least.get(tuple(slopes), offset))

    def is_empty(self) -> bool:
        return self._least.get((0,) * len(self._corner), 0) < 0

    def sign(self, factor: Polynomial) -> int:
        """1 or -1 if a sum of the forms proves that sign throughout; else 0."""
        if not any(any(exponents[-2:]) for exponents in factor):
            return sign_from(factor, self._corner)
        for sign in (1, -1) if factor.is_linear else ():
            *slopes, offset = _vector(factor * sign)
            if offset > self._least.get(tuple(slopes), offset):
                return sign
        return 0


def _vector(form: Polynomial) -> Point:
    return tuple(int(form.coeff(x)) for x in (*form.ring.gens, 1))
