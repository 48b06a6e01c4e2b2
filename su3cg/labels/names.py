"""Reading and writing dimension names, such as 10bar and 15'.

A name without a bar has p >= q, and irreps of one dimension take primes in order of p + q.
"""

from __future__ import annotations

import re
from fractions import Fraction
from math import isqrt

from su3cg.caching import memoised
from su3cg.engine.series import dimension
from su3cg.errors import InputError, shorten

LARGEST_NAME = 10**15
"""Finding the irreps of dimension d takes d**(1/3) steps; larger ones go by p,q alone."""


@memoised
def irreps_of_dimension(size: int, least: int = 0) -> list[tuple[int, int]]:
    """Return the irreps of this dimension that have p >= q >= least, by rising p + q."""
    found, twice = [], 2 * size
    for y in [y for y in range(least + 1, round(size ** (1 / 3)) + 1) if not twice % y]:
        x = (isqrt(y * y + 4 * (twice // y)) - y) // 2
        if x >= y and x * y * (x + y) == twice:  # with x = p + 1 and y = q + 1
            found.append((x - 1, y - 1))
    return found[::-1]


def name_of(p: int, q: int) -> str:
    """Return the dimension name of (p,q), or its labels if it is too large for a name."""
    size = dimension((p, q))
    if size > LARGEST_NAME:
        return f"({p},{q})"
    primes = len(irreps_of_dimension(size, min(p, q) + 1))
    return str(size) + "'" * primes + ("bar" if p < q else "")


def sources_with_conjugate_name(p: int, q: int, *, dagger: bool) -> str | None:
    """Return the sources, if any, that give this irrep's name to its conjugate.

    Both leave the bar off the irrep of triality 1, except for 6. At triality 0 only the one that
    writes daggers differs, so a usual name such as 10bar is passed.
    """
    if abs(p - q) % 3 == 2 and p + q > 2:
        return "Slansky's tables and SUNRepresentations.jl"
    return "SUNRepresentations.jl" if dagger and p != q and (p - q) % 3 == 0 else None


@memoised
def irrep_named(text: str) -> tuple[int, int] | None:
    """Return the irrep that a name in plain lower case stands for, or None if it is no name."""
    if re.fullmatch(r"\d\.?\d{0,30}e\+?\d\d?", text, re.ASCII):  # as NumPy and spreadsheets save it
        text = str(Fraction(text))
    # A macron may be on one digit or on each.
    bare = re.sub("\u0304" if "\u0304" in text else "^(?:bar|anti-?)", "", text)
    match = re.fullmatch(
        r"(\d{1,40})(?:\.0+)? ?(['p]*) ?([_-]?bar|b|\*|\^\+|)(['p]*)",
        bare + " bar" * (bare != text),
        re.ASCII,
    )
    if not match:
        return None
    size, primes = int(match[1]), len(match[2] + match[4])
    if size > LARGEST_NAME:
        raise InputError(f"{shorten(text)} is too large for a name; write the irrep as p,q")
    irreps = irreps_of_dimension(size)
    if primes < len(irreps):
        return irreps[primes][::-1] if match[3] else irreps[primes]
    if irreps:
        known = ", ".join(f"{name_of(p, q)} = ({p},{q})" for p, q in irreps)
        copy = f"; a second copy in a product is {size}_2" * (primes == 1)
        raise InputError(f"no irrep is named {shorten(text)}; dimension {size} has {known}{copy}")
    raise InputError(
        f"no irrep has dimension {size}; names begin 1, 3, 6, 8, 10, 15, 15', 21, 24, 27, "
        "and any irrep can be written p,q"
    )
