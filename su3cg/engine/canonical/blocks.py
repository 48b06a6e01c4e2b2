"""Blocks of reduced coefficients in integer form.

A block holds the coefficients of one multiplet of c. With alpha, beta, gamma and S from `triangle`,

    reduced = (-1)**(n_a+n_b+n_c) * x * sqrt(scale * weight),
    weight  = w_a * w_b * (j_a+1) * (j_b+1) * alpha! beta! gamma! / (S+1)!

where x is an integer for each entry and `scale` one rational for the block (docs/method.md).

Compiled twin: blocks.hpp
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import factorial, perm
from typing import NamedTuple

from su3cg.caching import memoised
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.su2 import inverse_delta, triangle
from su3cg.exact import ZERO, Exact, phase, signed_root

Entry = tuple[int, int, int, int]
"""An entry names a multiplet of a and one of b: (m_a, n_a, m_b, n_b)."""


class Block(NamedTuple):
    """One copy's coefficients for one multiplet of c. An entry not in x is zero."""

    multiplet: Pair
    x: dict[Entry, int]
    scale: Fraction


def spin(irrep: Pair, multiplet: Pair) -> int:
    """Return j = 2I, the doubled isospin of a multiplet."""
    return irrep[1] + multiplet[0] - multiplet[1]


def multiplet_at(irrep: Pair, level: int, j: int) -> Pair | None:
    """Return the multiplet with m + n = level and doubled spin j, if the irrep has it."""
    m, odd = divmod(level + j - irrep[1], 2)
    return (m, level - m) if not odd and 0 <= m <= irrep[0] and 0 <= level - m <= irrep[1] else None


def layer(irrep: Pair, level: int) -> list[Pair]:
    """Return the multiplets with m + n = level, by rising spin."""
    return [(m, level - m) for m in range(max(0, level - irrep[1]), min(irrep[0], level) + 1)]


def multiplets(irrep: Pair) -> Iterator[Pair]:
    """Yield every multiplet, by falling nu1 and then rising spin."""
    for level in range(sum(irrep) + 1):
        yield from layer(irrep, level)


def entries(coupling: Coupling, multiplet: Pair) -> list[Entry]:
    """Return the entries of a block that no selection rule forbids, by rising nu1_a,
    I_a and I_b.
    """
    (p_a, q_a), (p_b, q_b), c = coupling
    total, j_c = coupling.depth + sum(multiplet), spin(c, multiplet)
    found = []
    for level in range(min(total, p_a + q_a), max(0, total - p_b - q_b) - 1, -1):
        rest = total - level
        first, last, lowest = max(0, rest - q_b), min(p_b, rest), q_b - rest
        reach = lowest + 2 * last
        start = max(0, level - q_a, (j_c - reach - q_a + level) // 2)
        for m_a in range(start, min(p_a, level, (j_c + reach - q_a + level) // 2) + 1):
            j_a = q_a + 2 * m_a - level
            low = max(first, (abs(j_a - j_c) - lowest) // 2)
            high = min(last, (j_a + j_c - lowest) // 2)
            found += [(m_a, level - m_a, m_b, rest - m_b) for m_b in range(low, high + 1)]
    return found


def allowed(coupling: Coupling, multiplet: Pair, entry: Entry) -> bool:
    """Return whether the entry obeys the selection rules for nu1 and for the spins."""
    a, b, c = coupling
    spins = spin(a, entry[:2]), spin(b, entry[2:]), spin(c, multiplet)
    return sum(entry) == coupling.depth + sum(multiplet) and min(triangle(*spins)) >= 0


@memoised
def multiplet_weight(p: int, q: int, m: int, n: int) -> int:
    """Return w(m, n): the squared elements of T^(1/2), multiplied from the highest multiplet."""
    return (
        perm(p, m)
        * perm(q + m + 1, m)
        * factorial(m)
        * (perm(p + q + 1, n) * perm(q, n) * factorial(n))
    )


def weight(coupling: Coupling, j_c: int, entry: Entry) -> tuple[int, int]:
    """Return the numerator and denominator of an entry's weight."""
    (p_a, q_a), (p_b, q_b), _ = coupling
    m_a, n_a, m_b, n_b = entry
    j_a, j_b = q_a + m_a - n_a, q_b + m_b - n_b
    top = multiplet_weight(p_a, q_a, m_a, n_a) * multiplet_weight(p_b, q_b, m_b, n_b)
    return top * ((j_a + 1) * (j_b + 1)), inverse_delta(j_a, j_b, j_c)


def value(coupling: Coupling, block: Block, entry: Entry) -> Exact:
    """Return one reduced coefficient of a block."""
    (m_c, n_c), x, scale = block.multiplet, block.x.get(entry), block.scale
    if not x:
        return ZERO
    top, bottom = weight(coupling, coupling.c[1] + m_c - n_c, entry)
    signed = phase(entry[1] + entry[3] + n_c) * x * abs(x)
    return signed_root(signed * top * scale.numerator, bottom * scale.denominator)


def values(coupling: Coupling, block: Block) -> dict[Entry, Exact]:
    """Return the reduced coefficients of a block that are not zero."""
    return {entry: value(coupling, block, entry) for entry in block.x}


def seed_text(seed: Block) -> bytes:
    """Return the cache's text of a seed: its scale, then a line for each entry, in hexadecimal."""
    lines = [b"%d %d %d %d %x\n" % (*entry, x) for entry, x in sorted(seed.x.items())]
    return b"%x %x\n" % seed.scale.as_integer_ratio() + b"".join(lines)


def parse_seed(text: bytes) -> Block:
    """Return the seed that `seed_text` has written. Raise ValueError on any other text."""
    words = text.split()
    if len(words) < 7 or len(words) % 5 != 2:
        raise ValueError("not a scale and five numbers for each entry")
    top, bottom = int(words[0], 16), int(words[1], 16)
    if top <= 0 or bottom <= 0:
        raise ValueError("the scale is not positive")
    m_a, n_a, m_b, n_b = (map(int, words[column::5]) for column in range(2, 6))
    rows: Iterable[Entry] = zip(m_a, n_a, m_b, n_b, strict=True)
    x = dict(zip(rows, [int(word, 16) for word in words[6::5]], strict=True))
    return Block((0, 0), x, Fraction(top, bottom))


def cache_label(key: tuple[int, ...]) -> str:
    """Return nu1 and I of the multiplet (p, q, m, n) as the cache has them, each with a comma."""
    p, q, m, n = key
    whole, half = divmod(q + m - n, 2)
    return f"{p + q - m - n},{whole}{'.5' * half},"


def cached_multiplet(irrep: Pair, nu1: int, j: int) -> Pair | None:
    """Return the multiplet that the cache names by nu1 and half of j, if the irrep has it."""
    return multiplet_at(irrep, sum(irrep) - nu1, j)
