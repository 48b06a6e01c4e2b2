"""Closed forms as SymPy expressions."""

from __future__ import annotations

from collections.abc import Sequence

import sympy

from su3cg.memo import Memo
from su3cg.symbolic.formulas import (
    ClosedForm,
    Conditions,
    Expression,
    Formula,
    RootValue,
    SymbolicMultiplet,
)
from su3cg.symbolic.polynomials import EXPONENTS, Monomial, Polynomial, Scalar


class Converter:
    """The rows of one derivation in SymPy, with what they share built only once."""

    def __init__(self, names: Sequence[str]) -> None:
        self._symbols = list(map(sympy.Symbol, names))
        self._monomials = Memo(self._monomial)
        self._terms = Memo(self._term)
        self.polynomials = Memo(self._polynomial)
        self._powers = Memo(lambda item: self.polynomials[item[0]] ** item[1])
        self._conditions = Memo(self._holds)

    def formula(self, row: ClosedForm) -> Formula:
        """Return a row as `formula` gives it."""
        a, b, c = (SymbolicMultiplet(*(self.polynomials[x] for x in y)) for y in row[:3])
        return Formula(a, b, c, row.rho, self.value(row.value), self._conditions[row.holds])

    def value(self, value: RootValue) -> Expression:
        """Return a value unevaluated, or SymPy would multiply out numbers and split the root."""
        square = sympy.Rational(*value.square.as_integer_ratio())
        outside, inside = ([self._powers[x] for x in y] for y in (value.outside, value.inside))
        if not inside:
            return _product(value.sign * sympy.sqrt(square), outside)
        root = sympy.sqrt(_product(square, inside), evaluate=False)
        return _product(sympy.Integer(value.sign), [*outside, root])

    def _monomial(self, monomial: Monomial) -> Expression:
        return sympy.Mul(*map(pow, self._symbols, EXPONENTS[monomial][-len(self._symbols) :]))

    def _term(self, term: tuple[Monomial, Scalar]) -> Expression:
        monomial, coefficient = term
        return sympy.Rational(*coefficient.as_integer_ratio()) * self._monomials[monomial]

    def _polynomial(self, polynomial: Polynomial) -> Expression:
        return sympy.Add(*(self._terms[term] for term in polynomial.terms.items()))

    def _holds(self, holds: Conditions) -> Expression:
        return sympy.And(
            *(self.polynomials[form] >= bound for form, bound in holds.bounds),
            *(sympy.Or(*map(sympy.Ne, self._symbols, point)) for point in holds.excluded),
        )


def _product(number: Expression, factors: list[Expression]) -> Expression:
    return sympy.Mul(*[number] * (number != 1), *factors, evaluate=False)


def formulas_in_sympy(rows: Sequence[ClosedForm], own: Sequence[Expression]) -> list[Formula]:
    """Return the rows in SymPy. The caller's `own` symbols replace the plain ones of their name."""
    formulas = list(map(Converter(rows[0].names).formula, rows)) if rows else []
    symbols = {sympy.Symbol(x.name): x for x in own}
    return [_substituted(row, symbols) for row in formulas] if symbols else formulas


def _substituted(row: Formula, symbols: dict[Expression, Expression]) -> Formula:
    a, b, c = (SymbolicMultiplet(*(x.xreplace(symbols) for x in member)) for member in row[:3])
    return Formula(a, b, c, row.rho, row.value.xreplace(symbols), row.holds.xreplace(symbols))
