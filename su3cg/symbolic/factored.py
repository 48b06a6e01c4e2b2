"""Rational functions as products of polynomials, and splitting those into factors.

Nearly every factor in the method is linear, so products need no expansion and cancel by themselves;
only a sum expands, and only what its terms do not share.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain
from math import gcd, lcm, prod
from operator import itemgetter
from typing import Any

from su3cg.caching import memoised
from su3cg.engine.series import Pair
from su3cg.exact import primes_below
from su3cg.memo import Memo
from su3cg.symbolic.polynomials import EXPONENTS, VARIABLES, ZERO, Polynomial

_SMALL_PRIMES = prod(primes_below(400))
_LINES = ((3, 2), (10, 1), (-17, 7), (29, -4)), ((101, 5), (-37, 2), (271, 1), (59, -9))
"""Along a line, each variable is slope * t + offset."""
_TRIALS_PER_DEGREE = 100


class Factored:
    """The value number * product(polynomial**power).

    The polynomials are primitive, and their leading coefficients are positive. Formulas show them
    in the order in which they came.
    """

    __slots__ = ("number", "powers")

    def __init__(self, number: int | Fraction, powers: dict[Polynomial, int] | None = None) -> None:
        self.number = number
        self.powers = powers if powers and number else {}

    @staticmethod
    def of(value: Multiplier) -> Factored:
        """Return a number or a polynomial in this form, without splitting it."""
        if isinstance(value, Factored):
            return value
        return _from_polynomial(value) if isinstance(value, Polynomial) else Factored(value)

    def __bool__(self) -> bool:
        return bool(self.number)

    def __mul__(self, other: Multiplier) -> Factored:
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

    def __truediv__(self, other: Multiplier) -> Factored:
        return self * Factored.of(other) ** -1

    def __neg__(self) -> Factored:
        return self * -1

    def __add__(self, other: Factored | int) -> Factored:
        return total([self, Factored.of(other)])

    __radd__ = __add__

    def __sub__(self, other: Factored | int) -> Factored:
        return self + -other


Multiplier = Factored | Polynomial | int | Fraction


@memoised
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
    powers = {factor: [term.powers.get(factor, 0) for term in terms] for factor in factors}
    shared = {factor: min(each) for factor, each in powers.items()}
    own: list[list[Polynomial]] = [[] for _ in terms]
    for (factor, each), least in zip(powers.items(), shared.values(), strict=True):
        for kept, power in zip(own, each, strict=True):
            kept += [factor] * (power - least)
    denominator = lcm(*(term.number.denominator for term in terms))
    numbers = (x.number.numerator * (denominator // x.number.denominator) for x in terms)
    rest = _expanded(list(zip(numbers, own, strict=True)))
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
        sets = [set(factors) for _, factors in terms]
        counts = Counter(chain.from_iterable(sets))
        common, count = max(counts.items(), key=itemgetter(1), default=(ZERO, 0))
        if count < 2:
            break
        sharing = [term for term, has in zip(terms, sets, strict=True) if common in has]
        terms = [term for term, has in zip(terms, sets, strict=True) if common not in has]
        for _, factors in sharing:
            factors.remove(common)
        result += _expanded(sharing) * common
    for number, factors in terms:
        result += prod(sorted(factors, key=lambda x: -len(x.terms)), start=ZERO + number)
    return result


@memoised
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


class Factoriser:
    """What splits the polynomials of one derivation, which has `size` variables.

    Nearly every polynomial is some likely factors times an irreducible one. The likely factors are
    one of `forms` plus a number up to `reach`, or have been met before. Trial division finds them,
    and a prime value shows the rest to be irreducible. SymPy splits the rest if it does not.
    """

    def __init__(self, size: int, forms: Iterable[Polynomial], reach: int) -> None:
        self._size = size
        likely = (Factored.of(form + k) for form in forms for k in range(-reach, reach + 1))
        self._likely = {factor: factor.probe for form in likely for factor in form.powers}
        self._splits = Memo(self._split)

    def irreducible(self, value: Factored) -> Factored:
        """Return the same value, with every factor split as far as it goes."""
        result = Factored(value.number)
        for factor, power in value.powers.items():
            result *= self._splits[factor] ** power
        return result

    def _split(self, polynomial: Polynomial) -> Factored:
        found: dict[Polynomial, int] = {}
        rest, probe = polynomial, polynomial.probe
        for factor in [x for x, value in self._likely.items() if not probe % (value or 1)]:
            while quotient := rest.quotient(factor):
                rest, found[factor] = quotient, found.get(factor, 0) + 1
        if not rest.is_number:
            found |= {rest: 1} if is_shown_irreducible(rest) else dict(_split_by_sympy(rest))
            self._likely |= {factor: factor.probe for factor in found}
        return Factored(
            1, dict(sorted(found.items(), key=self._order) if len(found) > 1 else found)
        )

    def _order(self, item: tuple[Polynomial, int]) -> tuple[int, int, list[Any]]:
        """Order factors as SymPy's `factor_list` does."""
        factor, power = item
        nested = _nested(factor, -self._size)
        return len(nested), power, nested


def _nested(polynomial: Polynomial, place: int) -> list[Any]:
    """Return the coefficients as nested lists, with a level for each variable from this one on."""
    coefficients = polynomial.coefficients(place)
    if place == -1:
        return [x.constant for x in coefficients if polynomial]
    return [_nested(x, place + 1) for x in coefficients]


def is_shown_irreducible(polynomial: Polynomial) -> bool:
    """Return whether a value shows a primitive polynomial to be irreducible.

    Along a line it is a polynomial in t of the same degree. Where t is further than d from all its
    roots, each factor is larger than d in size. So there is only one, if the value is a prime times
    a number up to d. A composite that passed Fermat's tests would only leave a product unsplit.
    """
    degree = polynomial.degree
    return degree == 1 or any(_has_prime_value(_along(x, polynomial, degree)) for x in _LINES)


def _has_prime_value(coefficients: list[int]) -> bool:
    """Search for a value that is a small multiple of a prime, far from the roots."""
    degree = len(coefficients) - 1
    if not coefficients[0]:
        return False
    content, lead = gcd(*coefficients), coefficients[0].bit_length()
    coefficients, lower = [c // content for c in coefficients], enumerate(coefficients[1:], 1)
    # By Fujiwara's bound, no root is larger than twice the largest |c_k / c_0|**(1/k).
    radius = 4 << max(0, *((c.bit_length() - lead) // k for k, c in lower))
    distance = 1 << (2 * degree + 6)
    for t in range(radius + distance + 1, radius + distance + _TRIALS_PER_DEGREE * degree):
        value = 0
        for c in coefficients:
            value = value * t + c
        large = value = abs(value)
        while (small := gcd(large, _SMALL_PRIMES)) > 1:
            large //= small
        if value <= large * distance and all(pow(x, large - 1, large) == 1 for x in (2, 3, 5)):
            return True
    return False


def _along(line: Sequence[Pair], polynomial: Polynomial, degree: int) -> list[int]:
    """Return the coefficients in t, highest first. They are the digits of one large value."""
    largest = max(abs(slope) + abs(offset) for slope, offset in line)
    t = 4 << (sum(map(abs, polynomial.terms.values())) * largest**degree).bit_length()
    value, digits = polynomial.at(tuple(slope * t + offset for slope, offset in line)), []
    for _ in range(degree + 1):
        value, digit = divmod(value + t // 2, t)
        digits.append(digit - t // 2)
    return digits[::-1]


def _split_by_sympy(polynomial: Polynomial) -> Iterator[tuple[Polynomial, int]]:
    import sympy

    ring, *_ = sympy.ring(f"x:{VARIABLES}", sympy.ZZ)
    _, factors = ring({EXPONENTS[x]: c for x, c in polynomial.terms.items()}).factor_list()
    for factor, power in factors:
        [primitive] = Factored.of(Polynomial.from_exponents(factor)).powers
        yield primitive, power
