"""From the derivation to formulas: signs, one root, the user's symbols, and where each holds."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import sympy

from su3cg.engine.canonical.blocks import Entry
from su3cg.engine.canonical.recursion import exchanged
from su3cg.engine.conventions import PAPER, Convention
from su3cg.engine.series import series
from su3cg.exact import phase
from su3cg.symbolic import domain
from su3cg.symbolic.derive import Family, Vector
from su3cg.symbolic.factored import Factored, Polynomial, value_at
from su3cg.symbolic.symbols import Label

Expression = Any
NU, J = sympy.symbols("nu J")


class SymbolicMultiplet(NamedTuple):
    """The labels of a multiplet, as SymPy expressions."""

    p: Expression
    q: Expression
    nu1: Expression
    I: Expression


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


def substituted(row: Formula, symbols: dict[Expression, Expression]) -> Formula:
    a, b, c = (SymbolicMultiplet(*(x.xreplace(symbols) for x in member)) for member in row[:3])
    return Formula(a, b, c, row.rho, row.value.xreplace(symbols), row.holds.xreplace(symbols))


class Derivation:
    """The formulas of one product: a family of irreps, first or second, and a small irrep."""

    def __init__(
        self,
        family: tuple[Label, Label],
        small: tuple[int, int],
        family_first: bool,
        convention: Convention,
    ) -> None:
        names = list(dict.fromkeys(name for _, name, _ in family if name))
        self._symbols = [sympy.Symbol(name) for name in names]
        self._ring, *self._gens = sympy.ring(
            [*self._symbols, sympy.Dummy(), sympy.Dummy()], sympy.ZZ
        )
        self._first, self._convention = family_first, convention
        p, q = map(self.polynomial, family)
        large = (*(5000 * (i + 1) for i in range(len(names))), 0, 0)
        shapes = series((value_at(p, large), value_at(q, large)), small)
        self.families = [Family(shape, (p, q)) for shape in shapes]

    def polynomial(self, label: Label) -> Polynomial:
        """None for a label with a symbol that the product does not have."""
        slope, name, offset = label
        gens = dict(zip(map(str, self._symbols), self._gens, strict=False))
        return None if name and name not in gens else self._ring(offset) + slope * gens.get(name, 0)

    def formulas(self, family: Family, rho: int | None, highest: bool) -> Iterator[Formula]:
        shape, convention = family.shape, self._convention
        ordered = shape if self._first else shape.swapped
        hold_a = convention.operator_is_b(ordered.a, ordered.b) != self._first
        repeated = shape.multiplicity > 1 and convention.copies_follow_operator
        seeds = list(family.seeds(convention, hold_a))
        anchors = [self._anchor(family, x, copy) for copy, (x, _) in enumerate(seeds, 1)]
        corner = domain.least_labels(family, strict=repeated and hold_a)
        corner = domain.settled(corner, anchors + [norm for _, norm in seeds])

        conditions = [x >= low for x, low in zip(self._symbols, corner, strict=False) if low]
        if repeated and convention is PAPER and self._symbols:
            for point in domain.exceptions(family, corner, self._first):
                conditions.append(sympy.Or(*map(sympy.Ne, self._symbols, point)))
        m, n = (self._ring.zero,) * 2 if highest else self._gens[-2:]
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
                front = block[entry] * (
                    sign * phase(entry[1] + entry[3] + gamma * (not self._first))
                )
                value = self._value(family, front, family.weight(entry, m, n) / norm, region)
                a, b, c = self._labels(family, entry, m, n)
                least = value_at(family.c[1], corner) if highest else 0
                holds = sympy.And(*conditions, (alpha <= 2 * c.I) if alpha > least else True)
                yield Formula(*((a, b) if self._first else (b, a)), c, copy, value, holds)

    def _anchor(self, family: Family, x: Vector, rho: int) -> Factored:
        """What the convention makes positive."""
        ordered = family.shape if self._first else family.shape.swapped
        if sign := self._convention.sign(ordered, rho):
            return Factored(sign)
        x = x if self._first else exchanged(family.shape, x)
        entry = max(entry for entry, value in x.items() if value and entry[:2] == (0, 0))
        return x[entry] * phase(entry[3])

    def _order(self, entry: Entry) -> tuple[int, int, int]:
        m_a, n_a, m_b, n_b = entry if self._first else (*entry[2:], *entry[:2])
        return -m_a - n_a, m_a - n_a, m_b - n_b

    def _expression(self, family: Family, polynomial: Polynomial) -> Expression:
        """In the user's symbols, nu and J."""
        p, q = (label.as_expr() for label in family.c)
        ring, *gens = sympy.ring([*self._symbols, NU, J], sympy.QQ)
        m, n = ring((p - NU) / 2 + J), ring((p - NU) / 2 + q - J)
        return ring(dict(polynomial)).compose([(gens[-2], m), (gens[-1], n)])

    def _labels(
        self, family: Family, entry: Entry, m: Polynomial, n: Polynomial
    ) -> list[SymbolicMultiplet]:
        found = []
        for (p, q), (down_m, down_n) in (
            (family.a, (m + entry[0], n + entry[1])),
            (family.shape.b, entry[2:]),
            (family.c, (m, n)),
        ):
            labels = p, q, p + q - down_m - down_n, q + down_m - down_n
            p, q, nu1, j = (self._expression(family, self._ring(x)).as_expr() for x in labels)
            found.append(SymbolicMultiplet(p, q, nu1, j / 2))
        return found

    def _value(
        self, family: Family, front: Factored, root: Factored, region: domain.Region
    ) -> Expression:
        """front * sqrt(root). A factor of proven sign goes under the root, where it may cancel."""
        front = front.irreducible()
        number, square = front.number, root.number
        outside, inside = [], []
        for factor in {**front.powers, **root.powers}:
            power, rooted, sign = (
                front.powers.get(factor, 0),
                root.powers.get(factor, 0),
                region.sign(factor),
            )
            divisor, whole = self._expression(family, factor * (sign or 1)).clear_denoms()
            content, whole = whole.primitive()
            scale = Fraction(int(content), int(divisor)) * (sign or 1)
            number, square = number * scale**power, square * scale**rooted
            if sign:
                power, rooted = 0, rooted + 2 * power
            outside.append(whole.as_expr() ** power)
            inside.append(whole.as_expr() ** rooted)
        return _assembled(number, square, outside, inside)


def _assembled(
    number: Fraction, square: Fraction, outside: list[Expression], inside: list[Expression]
) -> Expression:
    """Unevaluated, because SymPy would multiply numbers into sums and split the root."""
    top, bottom = (number * number * square).as_integer_ratio()
    under = [factor for factor in [sympy.Rational(top, bottom), *inside] if factor != 1]
    before = [
        factor for factor in [sympy.Integer(1 if number > 0 else -1), *outside] if factor != 1
    ]
    if all(factor.is_number for factor in under):
        before = [sympy.sign(number) * sympy.sqrt(sympy.Rational(top, bottom)), *outside]
        return sympy.Mul(*(factor for factor in before if factor != 1), evaluate=False)
    return sympy.Mul(
        *before, sympy.sqrt(sympy.Mul(*under, evaluate=False), evaluate=False), evaluate=False
    )


def _constraints(family: Family, entry: Entry, m: Polynomial, n: Polynomial) -> list[Polynomial]:
    """Non-negative where the multiplets of a and c exist and the spins couple."""
    (p, q), (p_c, q_c), m_a, n_a = family.a, family.c, m + entry[0], n + entry[1]
    return [
        m,
        n,
        p_c - m,
        q_c - n,
        m_a,
        n_a,
        p - m_a,
        q - n_a,
        q_c + m - n - family.triangle(entry)[0],
    ]
