"""This module keeps rational functions as products of polynomials.

Nearly every factor in the method is linear, so products need no expansion and cancel by themselves;
only a sum expands, and only what its terms do not share.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from math import lcm, prod

from su3cg.symbolic.polynomials import ZERO, Polynomial


class Factored:
    """The value is number * product(polynomial**power).

    The polynomials are primitive, and their leading coefficients are positive. Formulas show them
    in the order in which they came.
    """

    __slots__ = ("number", "powers")

    def __init__(self, number: int | Fraction, powers: dict[Polynomial, int] | None = None) -> None:
        self.number = number
        self.powers = powers if powers and number else {}

    @staticmethod
    def of(value: Factor) -> Factored:
        """Return a number or a polynomial in this form, without splitting it."""
        if isinstance(value, Factored):
            return value
        return _from_polynomial(value) if isinstance(value, Polynomial) else Factored(value)

    def __bool__(self) -> bool:
        return bool(self.number)

    def __mul__(self, other: Factor) -> Factored:
        that = Factored.of(other)
        powers = self.powers.copy()
        for factor, power in that.powers.items():
            if power := power + powers.get(factor, 0):
                powers[factor] = power
            else:
                del powers[factor]
        return Factored(self.number if that.number == 1 else self.number * that.number, powers)

    __rmul__ = __mul__

    def __pow__(self, power: int) -> Factored:
        number = 1 if self.number == 1 else Fraction(self.number) ** power
        return Factored(number, {f: k * power for f, k in self.powers.items() if power})

    def __truediv__(self, other: Factor) -> Factored:
        return self * Factored.of(other) ** -1

    def __neg__(self) -> Factored:
        return self * -1

    def __add__(self, other: Factored | int) -> Factored:
        return total([self, Factored.of(other)])

    __radd__ = __add__

    def __sub__(self, other: Factored | int) -> Factored:
        return self + -other


Factor = Factored | Polynomial | int | Fraction


@lru_cache(maxsize=1 << 12)
def _from_polynomial(polynomial: Polynomial) -> Factored:
    if polynomial.is_number:
        return Factored(polynomial.constant)
    content, rest = polynomial.primitive()
    if rest.terms[max(rest.terms)] < 0:
        return Factored(-content, _from_polynomial(rest * -1).powers)
    return Factored(content, {rest: 1})


def total(terms: Iterable[Factored]) -> Factored:
    """Return the sum, which is in lowest terms if the denominators are irreducible."""
    terms = [term for term in terms if term]
    if len(terms) < 2:
        return terms[0] if terms else Factored(0)
    factors = dict.fromkeys(factor for term in terms for factor in term.powers)
    shared = {factor: min([term.powers.get(factor, 0) for term in terms]) for factor in factors}
    denominator = lcm(*(term.number.denominator for term in terms))
    rest = _expanded(
        [
            (
                term.number.numerator * (denominator // term.number.denominator),
                [f for f, least in shared.items() for _ in range(term.powers.get(f, 0) - least)],
            )
            for term in terms
        ]
    )
    for factor in factors if rest else ():
        while shared[factor] < 0 and (quotient := rest.quotient(factor)):
            rest, shared[factor] = quotient, shared[factor] + 1
    return Factored(Fraction(1, denominator), {f: k for f, k in shared.items() if k}) * rest


def _expanded(terms: list[tuple[int, list[Polynomial]]]) -> Polynomial:
    """Expand a sum of numbers times products, and use up their lists of factors.

    As in Horner's rule, the terms that share a factor are added before they are multiplied by it.
    """
    result = ZERO
    while terms[1:]:
        counts = Counter(factor for _, factors in terms for factor in set(factors))
        common = max(counts, key=counts.__getitem__, default=ZERO)
        if counts[common] < 2:
            break
        sharing = [term for term in terms if common in term[1]]
        terms = [term for term in terms if common not in term[1]]
        for _, factors in sharing:
            factors.remove(common)
        result += _expanded(sharing) * common
    for number, factors in terms:
        result += prod(sorted(factors, key=lambda x: -len(x.terms)), start=ZERO + number)
    return result


@lru_cache(maxsize=1 << 12)
def factorial_ratio(top: Polynomial | int, bottom: Polynomial | int) -> Factored:
    """Return top! / bottom!, for arguments that differ by a number."""
    difference = ZERO + top - bottom
    if not difference.is_number:
        raise ArithmeticError("two factorials do not pair off into a polynomial")
    if difference.constant < 0:
        return factorial_ratio(bottom, top) ** -1
    result = Factored(1)
    for i in range(difference.constant):
        result *= top - i
    return result
