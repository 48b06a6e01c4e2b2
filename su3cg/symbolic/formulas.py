"""From a derivation to formulas: a sign, one root, and where each holds."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from su3cg.caching import memoised
from su3cg.engine.canonical.blocks import Entry
from su3cg.engine.canonical.recursion import exchanged
from su3cg.engine.conventions import PAPER, Convention
from su3cg.engine.series import Pair, series
from su3cg.exact import phase
from su3cg.pickles import public_result
from su3cg.symbolic import domain
from su3cg.symbolic.derive import Family, IrrepLabels, SymbolicVector
from su3cg.symbolic.factored import Factored, Factoriser
from su3cg.symbolic.polynomials import EXPONENTS, ZERO, Polynomial, variables

Expression = Any
"""An expression is SymPy's in the results of `formula`, and a `Polynomial` before that."""
Powers = list[tuple[Polynomial, int]]

_M, _N = _NU, _J = variables(2)
"""The last two variables are m and n of c during the derivation, and nu and J in its results."""


class LinearLabel(NamedTuple):
    """The label slope * symbol + offset. The symbol of a number is empty."""

    slope: int
    symbol: str
    offset: int


SymbolicIrrep = tuple[LinearLabel, LinearLabel]


@public_result
class SymbolicMultiplet(NamedTuple):
    """The labels of a multiplet, as SymPy expressions."""

    p: Expression
    q: Expression
    nu1: Expression
    I: Expression


@public_result
class Formula(NamedTuple):
    """A reduced coefficient as a SymPy expression.

    It is right wherever `holds` is true and the three multiplets exist.
    """

    a: SymbolicMultiplet
    b: SymbolicMultiplet
    c: SymbolicMultiplet
    rho: int
    value: Expression
    holds: Expression


class RootValue(NamedTuple):
    """The value sign * product(outside) * sqrt(square * product(inside))."""

    sign: int
    outside: Powers
    square: Fraction
    inside: Powers


class Conditions(NamedTuple):
    """Where a formula holds: each form is at least its bound, and no point is an excluded one."""

    bounds: tuple[tuple[Polynomial, int], ...]
    excluded: tuple[tuple[int, ...], ...]


class ClosedForm(NamedTuple):
    """A `Formula` made of polynomials, whose variables have these `names`."""

    a: SymbolicMultiplet
    b: SymbolicMultiplet
    c: SymbolicMultiplet
    rho: int
    value: RootValue
    holds: Conditions
    names: tuple[str, ...]


class Derivation:
    """The formulas for a family of irreps, as first or second factor, and a small irrep."""

    def __init__(
        self, family: SymbolicIrrep, small: Pair, family_first: bool, convention: Convention
    ) -> None:
        symbols = list(dict.fromkeys(label.symbol for label in family if label.symbol))
        self.names = *symbols, "nu", "J"
        self._symbols = dict(zip(symbols, variables(len(self.names)), strict=False))
        self._family_first, self._convention = family_first, convention
        p, q = a = self._polynomial(family[0]), self._polynomial(family[1])
        factoriser = Factoriser(len(self.names), _usual_forms(p, q), 2 * sum(small) + 3)
        large = (*(5000 * (i + 1) for i in range(len(symbols))), 0, 0)
        self.families = [
            Family(x, a, (p + (x.c[0] - x.a[0]), q + (x.c[1] - x.a[1])), factoriser)
            for x in series((p.at(large), q.at(large)), small)
        ]

    def families_of(self, c: SymbolicIrrep) -> list[Family]:
        """Return the family with this c, or none if the product does not hold it."""
        if any(label.symbol and label.symbol not in self._symbols for label in c):
            return []
        return [family for family in self.families if family.c == tuple(map(self._polynomial, c))]

    def _polynomial(self, label: LinearLabel) -> Polynomial:
        return label.slope * self._symbols.get(label.symbol, ZERO) + label.offset

    def formulas(self, family: Family, rho: int | None, highest: bool) -> Iterator[ClosedForm]:
        """Yield the formulas of one copy or of all. With `highest`, c is at its highest weight."""
        shape, convention, first = family.shape, self._convention, self._family_first
        ordered = shape if first else shape.swapped
        hold_a = convention.operator_is_b(ordered.a, ordered.b) != first
        repeated = shape.multiplicity > 1 and convention.copies_follow_operator
        seeds = list(family.seeds(convention, hold_a))
        anchors = [self._anchor(family, x, copy) for copy, (x, _) in enumerate(seeds, 1)]
        corner = domain.least_labels(family, len(self.names), strict=repeated and hold_a)
        corner = domain.corner_with_signs(corner, anchors + [norm for _, norm in seeds])

        bounds = [(x, low) for x, low in zip(self._symbols.values(), corner, strict=False) if low]
        has_exceptions = repeated and convention is PAPER and self._symbols
        exceptions = domain.exceptional_members(family, corner, first) if has_exceptions else ()
        excluded = tuple(point[:-2] for point in exceptions)
        m, n = (ZERO, ZERO) if highest else (_M, _N)
        j_c, least_j = (family.c[1], family.c[1].at(corner)) if highest else (2 * _J, 0)
        c = _multiplet(family.c, family.c, m, n)
        for copy, ((x, norm), anchor) in enumerate(zip(seeds, anchors, strict=True), 1):
            if rho not in (None, copy):
                continue
            sign = domain.definite_sign(anchor, corner)
            block = x if highest else family.lowered(x, m, n)
            for entry in sorted(block, key=self._order):
                alpha, gamma = family.triangle(entry)
                region = domain.Region(_constraints(family, entry, m, n), corner)
                if not block[entry] or region.is_empty():
                    continue
                front = block[entry] * (sign * phase(entry[1] + entry[3] + gamma * (not first)))
                value = _root_value(family, front, family.weight(entry, m, n) / norm, region)
                a = _multiplet(family.c, family.a, m + entry[0], n + entry[1])
                b = _multiplet(family.c, shape.b, *entry[2:])
                holds = Conditions((*bounds, *[(j_c, alpha)] * (alpha > least_j)), excluded)
                yield ClosedForm(*((a, b) if first else (b, a)), c, copy, value, holds, self.names)

    def _anchor(self, family: Family, x: SymbolicVector, rho: int) -> Factored:
        """Return the quantity that the convention makes positive."""
        ordered = family.shape if self._family_first else family.shape.swapped
        if sign := self._convention.sign(ordered, rho):
            return Factored(sign)
        x = x if self._family_first else exchanged(family.shape, x)
        entry = max(entry for entry, value in x.items() if value and entry[:2] == (0, 0))
        return x[entry] * phase(entry[3])

    def _order(self, entry: Entry) -> tuple[int, int, int]:
        """Order the entries as the rows of a table are."""
        m_a, n_a, m_b, n_b = entry if self._family_first else (*entry[2:], *entry[:2])
        return -m_a - n_a, m_a - n_a, m_b - n_b


def _usual_forms(p: Polynomial, q: Polynomial) -> list[Polynomial]:
    """Return the factors that are common in the formulas, without their constant terms."""
    m, n = _M, _N
    casimir = p * p + p * q + q * q + 3 * (p + q)
    of_irrep = [p, q, p + q, p - q, 2 * p + q, p + 2 * q, casimir]
    return [*of_irrep, m, n, p - m, q - n, q + m, p + q - n, q + m - n, p + q - m - n]


@memoised
def _in_nu_and_j(c: IrrepLabels, polynomial: Polynomial) -> tuple[Polynomial, int]:
    """Write m and n of c in nu and J, and return the numerator and the denominator."""
    degrees = {x: sum(EXPONENTS[x][-2:]) for x in polynomial.terms}
    if not (most := max(degrees.values(), default=0)):
        return polynomial, 1
    scaled = Polynomial({x: value << most - degrees[x] for x, value in polynomial.terms.items()})
    return scaled.substituted(_twice_m_and_n(c)), 1 << most


@memoised
def _twice_m_and_n(c: IrrepLabels) -> tuple[Polynomial, Polynomial]:
    p, q = c
    return p - _NU + 2 * _J, p + 2 * q - _NU - 2 * _J


@memoised
def _multiplet(
    c: IrrepLabels, irrep: IrrepLabels | Pair, m: Polynomial | int, n: Polynomial | int
) -> SymbolicMultiplet:
    """Return the labels of the multiplet (m, n) of an irrep, in terms of nu and J of c."""
    p, q = (ZERO + label for label in irrep)
    (nu1, nu1_divisor), (j, j_divisor) = (_in_nu_and_j(c, x) for x in (p + q - m - n, q + m - n))
    return SymbolicMultiplet(p, q, nu1 / nu1_divisor, j / (2 * j_divisor))


def _root_value(
    family: Family, front: Factored, root: Factored, region: domain.Region
) -> RootValue:
    """Return front * sqrt(root). A factor of proven sign goes inside, where it may cancel."""
    front = family.factoriser.irreducible(front)
    sign = 1 if front.number > 0 else -1
    top, bottom = (front.number**2 * root.number).as_integer_ratio()
    outside, inside = [], []
    for factor in front.powers | root.powers:
        power, rooted = front.powers.get(factor, 0), root.powers.get(factor, 0)
        proven = region.sign(factor)
        whole, content, divisor = _shown_factor(family.c, factor, proven or 1)
        in_square = 2 * power + rooted
        up, down = (content, divisor) if in_square > 0 else (divisor, content)
        top, bottom = top * up ** abs(in_square), bottom * down ** abs(in_square)
        if proven < 0:
            sign, top = sign * phase(power), top * phase(rooted)
        if proven:
            power, rooted = 0, in_square
        if power:
            outside.append((whole, power))
        if rooted:
            inside.append((whole, rooted))
    return RootValue(sign, outside, Fraction(top, bottom), inside)


@memoised
def _shown_factor(c: IrrepLabels, factor: Polynomial, sign: int) -> tuple[Polynomial, int, int]:
    """Return (f, x, y) such that sign * factor is f * x / y, and f is primitive in nu and J."""
    numerator, divisor = _in_nu_and_j(c, factor * sign)
    content, whole = numerator.primitive()
    return whole, content, divisor


def _constraints(family: Family, entry: Entry, m: Polynomial, n: Polynomial) -> list[Polynomial]:
    """Return forms that are non-negative where a's and c's multiplets exist and spins couple."""
    (p, q), (p_c, q_c), m_a, n_a = family.a, family.c, m + entry[0], n + entry[1]
    alpha, _ = family.triangle(entry)
    return [m, n, p_c - m, q_c - n, m_a, n_a, p - m_a, q - n_a, q_c + m - n - alpha]
