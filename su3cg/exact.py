"""The one exact number type: a sign times the square root of a rational."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cache
from math import gcd, isfinite, isqrt
from numbers import Rational
from operator import add, ge, gt, le, lt, mul, truediv
from typing import TYPE_CHECKING, Any

from su3cg.digits import root_float, to_int, to_text
from su3cg.pickles import public_result

_TEXT = re.compile(r"(-)?(?:(\d+)(?:\*(?=s))?)?(?:sqrt\((\d+)(?:/([1-9]\d*))?\))?(?:/([1-9]\d*))?")
_TRIAL_LIMIT = 4096
_SYMPY_EVALUATES_BELOW = 10**40
_ELEMENTARY = {
    *("sqrt", "cbrt", "exp", "log", "log2", "log10", "rint", "fabs", "conjugate"),
    *("sin", "cos", "tan", "arcsin", "arccos", "arctan", "sinh", "cosh", "tanh"),
}


@cache
def primes_below(limit: int) -> list[int]:
    composite = {k for p in range(2, isqrt(limit) + 1) for k in range(p * p, limit, p)}
    return [p for p in range(2, limit) if p not in composite]


def split_square(number: int) -> tuple[int, int]:
    """Return (outside, inside) with number = outside**2 * inside, without a full factorisation.

    Small primes are divided out and the rest is tested for being a square, so `inside` can keep
    the square of a large prime.
    """
    outside = inside = 1
    for prime in primes_below(64 if number < 64**2 else _TRIAL_LIMIT):
        if prime * prime > number:
            break
        while number % (prime * prime) == 0:
            number //= prime * prime
            outside *= prime
        if number % prime == 0:
            number //= prime
            inside *= prime
    root = isqrt(number)
    return (outside * root, inside) if root * root == number else (outside, inside * number)


def _sqrt(square: int | Fraction) -> Exact:
    """Return the non-negative root of a rational."""
    if square < 0:
        raise ValueError("the square of a real number is not negative")
    return signed_root(int(square.numerator), int(square.denominator))


class _Sqrt:
    """The method `Exact.sqrt(square)`. NumPy calls it on each element, without an argument."""

    def __get__(self, value: Exact | None, _: object = None) -> Callable[..., Exact]:
        if value is None:
            return _sqrt
        return lambda square=None: value._elementary("sqrt")() if square is None else _sqrt(square)


@public_result
class Exact:
    """A real number sign * sqrt(n/d). Every SU(3) coupling coefficient is one.

    Products and quotients are always exact. A sum is exact when the terms have the same
    irrational part, as in every orthogonality or symmetry sum; otherwise it raises
    ArithmeticError, and `to_sympy()` or `float()` is the way on.
    With a float, the result is a float.

    >>> x = Exact.sqrt(Fraction(3, 25))
    >>> x, x * x, x + x, round(float(x), 6)
    (sqrt(3)/5, 3/25, 2*sqrt(3)/5, 0.34641)
    """

    __slots__ = ("_d", "_n")
    _n: int  # carries the sign
    _d: int

    def __init__(self, value: Exact | int | Fraction | str = 0) -> None:
        """Take a rational, or text as su3cg writes it: '-sqrt(3/8)' or '-7*sqrt(2)/40'."""
        found = _from_text(value) if isinstance(value, str) else _coerce(value)
        if found is None:
            raise TypeError(f"Exact takes an int, a Fraction or text, not {type(value).__name__}")
        self._n, self._d = found._n, found._d

    sqrt = _Sqrt()

    @property
    def sign(self) -> int:
        """The sign: -1, 0 or 1."""
        return (self._n > 0) - (self._n < 0)

    @property
    def square(self) -> Fraction:
        """The square, a rational."""
        return Fraction(abs(self._n), self._d)

    def to_sympy(self) -> Any:
        """Return the same number as a SymPy expression."""
        import sympy

        top, inside, bottom = simplified(self)
        factor = sympy.Rational(top, bottom)
        if inside < _SYMPY_EVALUATES_BELOW:
            return factor * sympy.sqrt(inside)
        return sympy.Mul(factor, sympy.sqrt(inside, evaluate=False), evaluate=False)

    _sympy_ = to_sympy

    def _latex(self, _: object = None) -> str:
        """Return what `sympy.latex` prints."""
        top, inside, bottom = simplified(self)
        text = to_text(abs(top)) * (abs(top) != 1 or inside == 1)
        text += rf"\sqrt{{{to_text(inside)}}}" * (inside != 1)
        return "-" * (top < 0) + (text if bottom == 1 else rf"\frac{{{text}}}{{{to_text(bottom)}}}")

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._latex()}$"

    def _elementary(self, name: str) -> Callable[[], Any]:
        """NumPy's functions look for a method of their own name on the elements of an array."""
        if name not in _ELEMENTARY:
            raise AttributeError(f"'Exact' object has no attribute {name!r}")
        import numpy as np

        return lambda: self if name == "conjugate" else getattr(np, name)(float(self))

    if not TYPE_CHECKING:
        __getattr__ = _elementary

    def __array_ufunc__(self, function: Any, method: str, *inputs: Any, **options: Any) -> Any:
        """Arithmetic stays exact. What NumPy does not do on objects, it does on the float."""
        import numpy as np

        for kind in object, float:
            given = (np.array(x, dtype=kind) if isinstance(x, Exact) else x for x in inputs)
            with suppress(TypeError, AttributeError):
                return getattr(function, method)(*given, **options)
        return NotImplemented

    def __float__(self) -> float:
        n = self._n
        return root_float(n, self._d) if n >= 0 else -root_float(-n, self._d)

    def __bool__(self) -> bool:
        return self._n != 0

    def __repr__(self) -> str:
        top, inside, bottom = simplified(self)
        text = to_text(top)
        if inside != 1:
            text = {1: "", -1: "-"}.get(top, text + "*") + f"sqrt({to_text(inside)})"
        return text if bottom == 1 else f"{text}/{to_text(bottom)}"

    def __format__(self, spec: str) -> str:
        """A format that only aligns, such as '>12', applies to the text; any other to the float."""
        return format(
            repr(self) if re.fullmatch(r"(.?[<>^])?([1-9]\d*)?s?", spec) else float(self), spec
        )

    def __round__(self, digits: int | None = None) -> float:
        return round(float(self), digits)

    def __reduce__(self) -> tuple[Any, ...]:
        return signed_root, (self._n, self._d)

    def _plain(self) -> tuple[int, int]:
        return self._n, self._d

    @staticmethod
    def _from_plain(n: int, d: int) -> Exact:
        return signed_root(n, d)

    def __hash__(self) -> int:
        value = rational_value(self)
        return hash((self._n, self._d) if value is None else value)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, float):
            return isfinite(other) and self == Fraction(other)
        that = _coerce(other)
        return NotImplemented if that is None else (self._n, self._d) == (that._n, that._d)

    def _ordered(self, order: Callable[[Any, Any], bool], other: object) -> bool:
        if isinstance(other, float) and not isfinite(other):
            return order(0.0, other)
        that = _coerce(Fraction(other) if isinstance(other, float) else other)
        return NotImplemented if that is None else order(self._n * that._d, that._n * self._d)

    def __lt__(self, other: Exact | Fraction | float) -> bool:
        return self._ordered(lt, other)

    def __le__(self, other: Exact | Fraction | float) -> bool:
        return self._ordered(le, other)

    def __gt__(self, other: Exact | Fraction | float) -> bool:
        return self._ordered(gt, other)

    def __ge__(self, other: Exact | Fraction | float) -> bool:
        return self._ordered(ge, other)

    def __pos__(self) -> Exact:
        return self

    def __neg__(self) -> Exact:
        return signed_root(-self._n, self._d)

    def __abs__(self) -> Exact:
        return signed_root(abs(self._n), self._d)

    def _inexact(self, operation: Callable[[float, Any], Any], other: object) -> Any:
        """With a float or a complex number, the result is one too."""
        return (
            operation(float(self), other) if isinstance(other, (float, complex)) else NotImplemented
        )

    def __mul__(self, other: Exact | int | Fraction) -> Exact:
        that = _coerce(other)
        product: Exact = (
            self._inexact(mul, other)
            if that is None
            else signed_root(self._n * that._n, self._d * that._d)
        )
        return product

    __rmul__ = __mul__

    def __truediv__(self, other: Exact | int | Fraction) -> Exact:
        that = _coerce(other)
        quotient: Exact = self._inexact(truediv, other) if that is None else self * that**-1
        return quotient

    def __rtruediv__(self, other: int | Fraction) -> Exact:
        return self**-1 * other

    def __pow__(self, power: int) -> Exact:
        if not isinstance(power, int):
            return NotImplemented
        if power < 0 and not self:
            raise ZeroDivisionError("division by zero")
        n, d = (abs(self._n), self._d) if power >= 0 else (self._d, abs(self._n))
        return signed_root(self.sign ** abs(power) * n ** abs(power), d ** abs(power))

    def __add__(self, other: Exact | int | Fraction) -> Exact:
        that = _coerce(other)
        if that is None:
            total: Exact = self._inexact(add, other)
            return total
        if not self._n or not that._n:
            return self if self._n else that
        left, right = abs(self._n) * that._d, abs(that._n) * self._d
        cross = isqrt(left * right)
        if cross * cross != left * right:
            raise ArithmeticError(
                "the sum is not the root of a rational; use to_sympy() or float()"
            )
        square = left + right + 2 * cross * self.sign * that.sign
        return signed_root(square * (self if left > right else that).sign, self._d * that._d)

    __radd__ = __add__

    def __sub__(self, other: Exact | int | Fraction) -> Exact:
        return self + -other

    def __rsub__(self, other: int | Fraction) -> Exact:
        return -self + other


def signed_root(n: int, d: int = 1) -> Exact:
    """Return sign(n) * sqrt(|n|/d), for d > 0."""
    common = gcd(n, d)
    value = object.__new__(Exact)
    value._n, value._d = n // common, d // common
    return value


def in_lowest_terms(n: int, d: int) -> Exact:
    """Return the same as `signed_root`, for n/d that is known to be in lowest terms."""
    value = object.__new__(Exact)
    value._n, value._d = n, d
    return value


def from_parts(sign: int, n: int, d: int) -> Exact:
    """Return sign * sqrt(n/d), for n/d in lowest terms."""
    return in_lowest_terms(sign * n, d)


def exact_parts(value: Exact) -> tuple[int, int, int]:
    """Return the sign, n and d that `from_parts` takes."""
    return value.sign, abs(value._n), value._d


def _coerce(value: object) -> Exact | None:
    if isinstance(value, Exact):
        return value
    if not isinstance(value, (int, Rational)):
        return None
    n, d = int(value.numerator), int(value.denominator)  # NumPy's integers would overflow
    return signed_root(n * abs(n), d * d)


def _from_text(text: str) -> Exact:
    match = _TEXT.fullmatch(text.strip())
    if not match or not (match[2] or match[3]):
        raise ValueError(f"{text[:40]!r} is not a number like 1/2, -sqrt(3/8) or 7*sqrt(2)/40")
    top, n, d, bottom = (to_int(part) if part else 1 for part in match.groups()[1:])
    return signed_root((-1 if match[1] else 1) * top * top * n, bottom * bottom * d)


def rational_value(value: Exact) -> Fraction | None:
    """Return the value as a Fraction, or None if it is irrational."""
    n, d = isqrt(abs(value._n)), isqrt(value._d)
    return Fraction(value.sign * n, d) if (n * n, d * d) == (abs(value._n), value._d) else None


def simplified(value: Exact) -> tuple[int, int, int]:
    """Return (top, inside, bottom) with value = top * sqrt(inside) / bottom."""
    if not value:
        return 0, 1, 1
    top, upper = split_square(abs(value._n))
    bottom, lower = split_square(value._d)
    return value.sign * top, upper * lower, bottom * lower


def phase(exponent: int) -> int:
    """Return (-1)**exponent, an integer for negative exponents too."""
    return -1 if exponent & 1 else 1


ZERO, ONE = Exact(0), Exact(1)
