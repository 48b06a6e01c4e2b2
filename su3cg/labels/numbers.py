"""Reading numbers as people type them, and writing spins for people and spreadsheets."""

from __future__ import annotations

import operator
import re
from fractions import Fraction

from su3cg.errors import InputError, shorten

Number = int | float | str | Fraction

_MARKUP = frozenset("\\$^{`")
_LONGEST = 40


def plain_text(text: str, *, lower: bool = True) -> str:
    """Return a text without outer spaces, with Unicode and LaTeX as they would be typed."""
    if not (text.isascii() and _MARKUP.isdisjoint(text)):
        from su3cg.labels.typeset import as_typed

        text = as_typed(text)
    return text.strip().lower() if lower else text.strip()


def parse_number(value: Number, what: str, examples: str = "2, 3/2 or 1.5") -> Fraction:
    """Return the exact number in `3/2`, `1.5`, `1 1/2` or `-1`. An error calls it `what`."""
    if isinstance(value, Fraction):
        return Fraction(int(value.numerator), int(value.denominator))  # they may be NumPy's
    if not isinstance(value, (str, float, bool)) and hasattr(value, "__index__"):
        return Fraction(operator.index(value))
    text = plain_text(str(value))
    if len(text) > _LONGEST:
        raise InputError(f"{what} = {shorten(text, 20)} is longer than {_LONGEST} characters")
    if text.isascii() and text.isdigit():
        return Fraction(int(text))
    if mixed := re.fullmatch(r"(-?) ?([0-9]+) (1/[23]|2/3)", text):
        return (int(mixed[2]) + Fraction(mixed[3])) * (-1 if mixed[1] else 1)
    if not re.fullmatch(
        r"[+-]? ?(\d+ ?/ ?0*[1-9]\d*|(\d+\.?\d*|\.\d+)(e[+-]?\d\d?)?)", text, re.ASCII
    ):
        fault = f"= {shorten(value)} is not a number" if text else "is empty"
        raise InputError(f"{what} {fault}; write it like {examples}")
    return Fraction(text.replace(" ", ""))


def whole_multiple(value: Number, parts: int, what: str) -> int:
    """Return `parts` times a number, which must be a whole multiple of 1/parts."""
    if type(value) is int:
        return value * parts
    exact = parse_number(value, what, "0, 1 or 2") if parts == 1 else parse_number(value, what)
    scaled = exact * parts
    if scaled.denominator != 1:
        kind = {1: "a whole number", 2: "a multiple of 1/2", 3: "a multiple of 1/3"}[parts]
        nearest = Fraction(round(scaled), parts)
        hint = f"; did you mean {nearest}?" if abs(nearest - exact) < Fraction(1, 20) else ""
        raise InputError(f"{what} = {str(value).strip()} is not {kind}{hint}")
    return scaled.numerator


def decimal_spin(doubled: int) -> str:
    """Write half of a number as `1` or `1.5`, since a spreadsheet would read 3/2 as a date."""
    return str(doubled // 2) if doubled % 2 == 0 else f"{'-' * (doubled < 0)}{abs(doubled) // 2}.5"


def fraction_spin(doubled: int) -> str:
    """Write half of a number as `1` or `3/2`."""
    return f"{doubled}/2" if doubled % 2 else str(doubled // 2)


def range_text(first: Fraction | int, last: Fraction | int, step: int = 1) -> str:
    """Write an arithmetic sequence for an error message."""
    count = (last - first) // step + 1
    if count > 5:
        return f"{first}, {first + step}, ..., {last}"
    return ", ".join(str(first + i * step) for i in range(count))
