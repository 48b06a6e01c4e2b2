"""Integers and their roots as decimal text, at any size.

Python refuses to convert integers of over 4,300 digits to or from text. That setting belongs
to the program that imports us, so long numbers go through `Decimal`, which has no such limit.

Compiled twin: digits.hpp, doubles.hpp
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_UP, Context, Decimal, localcontext
from typing import NamedTuple

_FEW_DIGITS = 400
_LARGEST_EXPONENT = sys.float_info.max_exp


def to_text(number: int) -> str:
    try:
        return str(number)
    except ValueError:
        return str(Decimal(number))


def to_int(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        if not (text.isascii() and text.removeprefix("-").isdigit()):
            raise
        return int(Decimal(text))


Spelling = tuple[str, str, str]
"""What stands before, between and after the two numbers of a root."""

PLAIN = "sqrt(", "/", ")"


class Form(NamedTuple):
    """How a line ends: with an exact value, a decimal or both, and what follows each."""

    after_exact: str | None = "\n"
    after_decimal: str | None = None
    root: Spelling = PLAIN
    digits: int | None = None
    respell: Callable[[str], str] | None = None  # for a format that writes exponents otherwise
    cached_labels: bool = False  # whether the labels are copied from rows of the cache
    imaginary: tuple[str, str, str] = "", "", ""
    """For a value that i multiplies: the factor i, and what stands before and after its decimal."""

    def decimal(self, sign: int, n: int, d: int) -> str:
        text = root_decimal(sign, n, d, self.digits)
        return self.respell(text) if self.respell else text


def root_text(sign: int, n: int, d: int, spelling: Spelling = PLAIN) -> str:
    """Return the `exact` column for sign * sqrt(n/d), with n/d in lowest terms."""
    if not n:
        return "0"
    before, between, after = spelling
    body = "1" if n == d else f"{before}{to_text(n)}{between}{to_text(d)}{after}"
    return "-" + body if sign < 0 else body


def parse_root(text: str) -> tuple[int, int, int]:
    """Return the sign, n and d of a text that `root_text` has written."""
    if text[-1:] != ")":
        if text not in ("0", "1", "-1"):
            raise ValueError("not 0, 1, -1 or [-]sqrt(n/d)")
        return int(text), abs(int(text)), 1
    head, _, body = text[:-1].partition("(")
    n, _, d = body.partition("/")
    if head not in ("sqrt", "-sqrt"):
        raise ValueError("not 0, 1, -1 or [-]sqrt(n/d)")
    return (1 if head == "sqrt" else -1), to_int(n), to_int(d)


def root_float(n: int, d: int) -> float:
    """Return sqrt(n/d) within one unit in the last place, also where n/d is no double.

    The quotient and the root are each correctly rounded, and the root halves the first error.
    """
    shift = (n.bit_length() - d.bit_length()) // 2
    if -500 < shift < 500:
        return math.sqrt(n / d)
    quotient = n / (d << 2 * shift) if shift >= 0 else (n << -2 * shift) / d
    return math.ldexp(math.sqrt(quotient), shift)


def root_decimal(sign: int, n: int, d: int, digits: int | None = None) -> str:
    """Return the `float` column: the shortest text of the double, or `digits` correctly rounded
    digits.
    """
    if not n:
        return "0.0"
    if (digits or 0) < 15 and abs(n.bit_length() - d.bit_length()) < 2 * (_LARGEST_EXPONENT - 4):
        double = sign * root_float(n, d)
        if digits is None:
            return repr(double)
        # The double decides if its error could not change a digit.
        text = f"{double * (1 - 2**-50):#.{digits}g}"
        if text == f"{double * (1 + 2**-50):#.{digits}g}":
            return text.replace(".e", "e").rstrip(".")
    digits = digits or 17
    text, exponent = (digits > _FEW_DIGITS and _by_newton(n, d, digits)) or _by_isqrt(n, d, digits)
    if -4 <= exponent < 0:
        body = "0." + "0" * (-exponent - 1) + text
    elif 0 <= exponent < digits:
        body = f"{text[: exponent + 1]}.{text[exponent + 1 :]}".rstrip(".")
    else:
        body = f"{text[0]}.{text[1:]}".rstrip(".") + f"e{exponent:+03d}"
    return "-" + body if sign < 0 else body


def _by_isqrt(n: int, d: int, digits: int) -> tuple[str, int]:
    """Return the digits of sqrt(n/d), rounded half up, and the power of ten of the first."""
    exponent = (n.bit_length() - d.bit_length()) * 30103 // 200000 + 2
    while True:
        shift = 2 * (digits - 1 - exponent)
        top, bottom = (n * 10**shift, d) if shift >= 0 else (n, d * 10**-shift)
        if top >= bottom * 100 ** (digits - 1):
            break
        exponent -= 1
    text = to_text((math.isqrt(4 * top // bottom) + 1) // 2)
    return text[:digits], exponent + len(text) - digits


def _by_newton(n: int, d: int, digits: int) -> tuple[str, int] | None:
    """Return what `_by_isqrt` does, by way of `Decimal`, whose long products are quicker.

    Each step towards 1/sqrt(n d) doubles the right digits. None if twenty more do not decide.
    """
    square, lengths = Decimal(n * d), [digits + 30]
    while lengths[-1] > 40:
        lengths.append(lengths[-1] // 2 + 5)
    with localcontext(Context(lengths.pop(), Emin=MIN_EMIN, Emax=MAX_EMAX)) as context:
        y = 1 / square.sqrt()
        for context.prec in reversed(lengths):
            y += y * (1 - square * (y * y)) / 2
        root = n * y
        ends = root - root.scaleb(-digits - 20), root + root.scaleb(-digits - 20)
        context.prec, context.rounding = digits, ROUND_HALF_UP
        low, high = (+end for end in ends)
        text = f"{low:.{digits - 1}e}".partition("e")[0].replace(".", "")
    return (text, low.adjusted()) if low == high else None
