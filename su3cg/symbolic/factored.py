"""Rational functions kept as products of polynomials.

Nearly every factor in the method is linear, so products need no expansion and cancel by themselves;
only a sum expands, and only what its terms do not share.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from math import lcm
from typing import Any

Polynomial = Any
"""An element of a SymPy ring over the integers."""


class Factored:
    """number * product(polynomial**power). The polynomials are primitive, with a positive lead."""

    __slots__ = ("number", "powers")

    def __init__(self, number: int | Fraction, powers: dict[Polynomial, int] | None = None) -> None:
        self.number = Fraction(number)
        self.powers = {f: k for f, k in powers.items() if k} if powers and number else {}

    @staticmethod
    def of(value: Factored | Polynomial | int | Fraction) -> Factored:
        if isinstance(value, Factored):
            return value
        if isinstance(value, (int, Fraction)):
            return Factored(value)
        return _from_polynomial(value)

    def __bool__(self) -> bool:
        return bool(self.number)

    def __mul__(self, other: Factored | Polynomial | int | Fraction) -> Factored:
        that = Factored.of(other)
        powers = dict(self.powers)
        for factor, power in that.powers.items():
            powers[factor] = powers.get(factor, 0) + power
        return Factored(self.number * that.number, powers)

    __rmul__ = __mul__

    def __pow__(self, power: int) -> Factored:
        return Factored(self.number**power, {f: k * power for f, k in self.powers.items()})

    def __truediv__(self, other: Factored | Polynomial | int | Fraction) -> Factored:
        return self * Factored.of(other) ** -1

    def __neg__(self) -> Factored:
        return self * -1

    def __add__(self, other: Factored | int) -> Factored:
        return total([self, Factored.of(other)])

    __radd__ = __add__

    def __sub__(self, other: Factored | int) -> Factored:
        return self + -other

    def irreducible(self) -> Factored:
        """The same, with every factor split as far as it goes."""
        result = Factored(self.number)
        for factor, power in self.powers.items():
            result *= _split(factor) ** power
        return result


@lru_cache(maxsize=1 << 14)
def _from_polynomial(polynomial: Polynomial) -> Factored:
    if polynomial.is_ground:
        return Factored(int(polynomial.LC))
    content, rest = polynomial.primitive()
    sign = 1 if rest.LC > 0 else -1
    return Factored(sign * int(content), {(rest * sign).copy(): 1})


@lru_cache(maxsize=1 << 12)
def _split(polynomial: Polynomial) -> Factored:
    if polynomial.is_linear:
        return Factored(1, {polynomial: 1})
    content, factors = polynomial.factor_list()
    result = Factored(int(content))
    for factor, power in factors:
        result *= Factored.of(factor.copy()) ** power
    return result


def total(terms: Iterable[Factored]) -> Factored:
    """The sum, in lowest terms if the denominators are irreducible."""
    terms = [term for term in terms if term]
    if len(terms) < 2:
        return terms[0] if terms else Factored(0)
    factors = dict.fromkeys(factor for term in terms for factor in term.powers)
    shared = {factor: min(term.powers.get(factor, 0) for term in terms) for factor in factors}
    denominator = lcm(*(term.number.denominator for term in terms))
    rest: Polynomial = 0
    for term in terms:
        product: Polynomial = int(term.number * denominator)
        for factor in sorted(factors, key=len):
            for _ in range(term.powers.get(factor, 0) - shared[factor]):
                product = factor * product
        rest = product + rest
    for factor in factors if not isinstance(rest, int) and rest else ():
        while shared[factor] < 0 and _may_divide(factor, rest):
            quotient, remainder = rest.div(factor)
            if remainder:
                break
            rest, shared[factor] = quotient.copy(), shared[factor] + 1
    return Factored(Fraction(1, denominator), shared) * Factored.of(rest)


def value_at(polynomial: Polynomial, point: tuple[int, ...]) -> int:
    found = 0
    for exponents, coefficient in polynomial.items():
        term = int(coefficient)
        for base, exponent in zip(point, exponents, strict=True):
            term *= base**exponent
        found += term
    return found


def _may_divide(factor: Polynomial, polynomial: Polynomial) -> bool:
    """A quick necessary test: the values at one point divide."""
    point = tuple(10007 ** (i + 1) + i for i in range(factor.ring.ngens))
    return value_at(polynomial, point) % (value_at(factor, point) or 1) == 0


def factorial_ratio(top: Polynomial | int, bottom: Polynomial | int) -> Factored:
    """top! / bottom!, for arguments that differ by a number."""
    steps = constant(top - bottom)
    if steps < 0:
        return factorial_ratio(bottom, top) ** -1
    result = Factored(1)
    for i in range(steps):
        result *= top - i
    return result


def constant(value: Polynomial | int) -> int:
    """A polynomial that is known to be a number."""
    if isinstance(value, int):
        return value
    if not value.is_ground:
        raise ArithmeticError(f"{value} is not a number")
    return int(value.LC)
