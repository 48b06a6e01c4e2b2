"""This module splits the polynomials of a derivation into irreducible factors.

Nearly all are a few linear forms of known slopes times one irreducible polynomial. Trial division
finds the former, and a prime value shows the latter to be irreducible. SymPy splits the others.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from math import gcd, prod
from typing import Any

from su3cg.engine.series import Pair
from su3cg.exact import primes_below
from su3cg.memo import Memo
from su3cg.symbolic.factored import Factored
from su3cg.symbolic.polynomials import EXPONENTS, VARIABLES, Polynomial

_SMALL_PRIMES = prod(primes_below(400))
_LINES = ((3, 2), (10, 1), (-17, 7), (29, -4)), ((101, 5), (-37, 2), (271, 1), (59, -9))
"""Along a line, each variable is slope * t + offset."""
_TRIALS_PER_DEGREE = 100


class Factoriser:
    """A factoriser serves one derivation, which has `size` variables.

    It first tries the linear forms that are one of `forms` plus a number up to `reach`, and the
    irreducible factors that it has met before.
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
    """Return true if a value shows a primitive polynomial to be irreducible.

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
    distance = 1 << (degree + 6)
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
