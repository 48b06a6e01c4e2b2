"""The polynomials in which formulas are derived.

They stand in for SymPy's, because importing SymPy takes longer than most derivations. There are at
most four variables: the user's symbols, and then two for the multiplet of c.
"""

from __future__ import annotations

from bisect import insort
from collections.abc import Sequence
from fractions import Fraction
from math import gcd, prod
from operator import lshift
from typing import Any

from su3cg.caching import Remembered

Point = tuple[int, ...]
"""A point gives a value to each of the user's symbols, and then to the last two variables."""
Monomial = int
"""A monomial packs its exponents, the last lowest, so that monomials multiply by addition."""
Scalar = Any
"""A coefficient is an integer, or a fraction in a label that has been divided, like an isospin."""

VARIABLES = 4
_BITS = 16
_MASK = (1 << _BITS) - 1
_SHIFTS = [_BITS * place for place in reversed(range(VARIABLES))]
_TOP_BITS = sum(1 << (shift + _BITS - 1) for shift in _SHIFTS)
_PROBE = tuple(10007 ** (i + 1) + i for i in range(VARIABLES))

EXPONENTS: Remembered[tuple[int, ...]] = Remembered(
    lambda x: tuple(x >> shift & _MASK for shift in _SHIFTS)
)
"""The four exponents of each packed monomial."""
_AT_PROBE: Remembered[int] = Remembered(lambda x: prod(map(pow, _PROBE, EXPONENTS[x])))


class Polynomial:
    """A map from monomials to non-zero coefficients, which never changes."""

    __slots__ = ("_hash", "_probe", "terms")

    def __init__(self, terms: dict[Monomial, Scalar]) -> None:
        self.terms = terms if all(terms.values()) else {x: c for x, c in terms.items() if c}
        self._hash: int | None = None
        self._probe: int | None = None

    @staticmethod
    def from_exponents(terms: dict[tuple[int, ...], int]) -> Polynomial:
        """Return the polynomial that has these coefficients, by their four exponents."""
        return Polynomial({sum(map(lshift, x, _SHIFTS)): int(c) for x, c in terms.items()})

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(self.terms.items()))
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: Polynomial | int) -> Polynomial:
        if isinstance(other, int):
            return Polynomial(self.terms | {0: self.terms.get(0, 0) + other}) if other else self
        if not self.terms:
            return other
        terms = self.terms.copy()
        for x, c in other.terms.items():
            terms[x] = terms.get(x, 0) + c
        return Polynomial(terms)

    __radd__ = __add__

    def __sub__(self, other: Polynomial | int) -> Polynomial:
        return self + other * -1

    def __rsub__(self, other: int) -> Polynomial:
        return self * -1 + other

    def __mul__(self, other: Polynomial | int) -> Polynomial:
        if isinstance(other, int):
            return self if other == 1 else Polynomial({x: c * other for x, c in self.terms.items()})
        short, long = self.terms, other.terms
        if len(short) > len(long):
            short, long = long, short
        terms: dict[Monomial, Scalar] = {}
        for x, c in short.items():
            if not terms:
                terms = {x + y: c * d for y, d in long.items()}
                continue
            for y, d in long.items():
                y += x
                terms[y] = terms.get(y, 0) + c * d
        return Polynomial(terms)

    __rmul__ = __mul__

    def __truediv__(self, divisor: int) -> Polynomial:
        return Polynomial({x: Fraction(c, divisor) for x, c in self.terms.items()})

    @property
    def constant(self) -> int:
        """The term without a variable."""
        return self.terms.get(0, 0)  # type: ignore[no-any-return]

    @property
    def is_number(self) -> bool:
        """Whether no variable occurs."""
        return not any(self.terms)

    @property
    def degree(self) -> int:
        """The total degree."""
        return max((sum(EXPONENTS[x]) for x in self.terms), default=0)

    @property
    def probe(self) -> int:
        """The value at one point, whose coordinates are of very different sizes.

        If a polynomial divides another, then its probe divides the other's.
        """
        if self._probe is None:
            self._probe = sum([c * _AT_PROBE[x] for x, c in self.terms.items()])
        return self._probe

    def at(self, point: Point) -> int:
        """Return the value at a point."""
        point = (0,) * (VARIABLES - len(point)) + point
        return sum(int(c) * prod(map(pow, point, EXPONENTS[x])) for x, c in self.terms.items())

    def primitive(self) -> tuple[int, Polynomial]:
        """Return the positive common factor of the coefficients, and the polynomial without it."""
        content = gcd(*self.terms.values())
        if content == 1:
            return 1, self
        return content, Polynomial({x: c // content for x, c in self.terms.items()})

    def quotient(self, divisor: Polynomial) -> Polynomial | None:
        """Return the quotient by a primitive polynomial, or None if there is a remainder."""
        if divisor.probe and self.probe % divisor.probe:
            return None
        (lead, lead_coefficient), *tail = sorted(divisor.terms.items(), reverse=True)
        rest, terms = self.terms.copy(), {}
        pending = sorted(rest)
        while pending:
            x = pending.pop()
            if not (c := rest[x]):
                continue
            x -= lead
            if c % lead_coefficient or x & _TOP_BITS:  # the latter if an exponent is below zero
                return None
            terms[x] = c = c // lead_coefficient
            for y, d in tail:
                y += x
                try:
                    rest[y] -= c * d
                except KeyError:
                    rest[y] = -c * d
                    insort(pending, y)
        result = Polynomial(terms)
        result._probe = self.probe // divisor.probe if divisor.probe else None
        return result

    def coefficients(self, place: int) -> list[Polynomial]:
        """Return the coefficients of the powers of one variable, from the highest power down."""
        shift = _SHIFTS[place]
        by_power: dict[int, dict[Monomial, int]] = {}
        for x, c in self.terms.items():
            power = x >> shift & _MASK
            by_power.setdefault(power, {})[x - (power << shift)] = c
        return [Polynomial(by_power.get(k, {})) for k in range(max(by_power, default=0), -1, -1)]

    def substituted(self, values: Sequence[Polynomial]) -> Polynomial:
        """Put these values for the last variables, all at once, by Horner's rule."""
        if not values:
            return self
        result = ZERO
        for coefficient in self.coefficients(-len(values)):
            result = result * values[0] + coefficient.substituted(values[1:])
        return result


def variables(count: int) -> list[Polynomial]:
    """Return the last `count` variables."""
    return [Polynomial({1 << shift: 1}) for shift in _SHIFTS[-count:]]


ZERO = Polynomial({})
