"""The brackets are the overlaps of the two bases of an irrep. With j = 2I and k = (j + M)/2,

    <m n M | kappa L M> = Z (-1)**m sqrt( u (j+1) / (2**(m+n) w k! (j-k)! (L+M)! (L-M)!) )

where Z is rational and follows from its `Head`, level by level, because L+ and L- act as they must.
Reversing M multiplies Z by (-1)**(L + p + n).
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import wraps
from itertools import chain, product
from math import factorial, gcd
from operator import mul
from typing import Any, NamedTuple, TypeVar

from su3cg.caching import bytes_of, memoised
from su3cg.engine.canonical.blocks import multiplet_weight, spin
from su3cg.engine.integers import Vector, clear_denominators
from su3cg.engine.rows import Values
from su3cg.engine.series import Pair
from su3cg.engine.so3 import content
from su3cg.engine.so3.heads import Head, factorial_pair, heads, remembered
from su3cg.exact import phase

T = TypeVar("T")


class Brackets:
    """The heads of an irrep, for one L or for all. They fix its overlaps."""

    def __init__(self, irrep: Pair, by_momentum: Mapping[int, Sequence[Head]]) -> None:
        self.irrep, self.heads = irrep, by_momentum
        self.multiplets = [(i + 1, L) for L, some in by_momentum.items() for i in range(len(some))]
        self.units = [head.unit for some in by_momentum.values() for head in some]
        self.derived: dict[Any, Any] = {}  # the values of functions that are `kept_with_brackets`

    def overlaps(self, multiplet: Pair, M: int, columns: Iterable[int]) -> Values:
        """Return <m n M | kappa L M> for these places in `multiplets`, whose L must reach M."""
        z = components(self)[multiplet].rows[(spin(self.irrep, multiplet) + M) // 2]
        sign, n, d = self.multiplet_factor(multiplet, M)
        factors = ((z[i], *self.momentum_factor(i, M)) for i in columns)
        return Values.from_roots((sign * x, top * n, bottom * d) for x, top, bottom in factors)

    def multiplet_factor(self, multiplet: Pair, M: int) -> tuple[int, int, int]:
        """Return the sign, and the square as a fraction, of what (m, n, M) gives an overlap."""
        unit, j = components(self)[multiplet].unit, spin(self.irrep, multiplet)
        k, weight = (j + M) // 2, multiplet_weight(*self.irrep, *multiplet) << sum(multiplet)
        square = unit**2 * Fraction(j + 1, factorial(k) * factorial(j - k) * weight)
        return phase(multiplet[0]), *square.as_integer_ratio()

    def momentum_factor(self, place: int, M: int) -> tuple[int, int]:
        """Return the square of what M and the SO(3) multiplet with this place give an overlap."""
        return (self.units[place] / factorial_pair(self.multiplets[place][1], M)).as_integer_ratio()


class OnMultiplet(NamedTuple):
    """The numbers Z on one isospin multiplet, as integers that are counted in one unit."""

    rows: list[Vector]
    """There is a row for each M from -j to j, and a column for each of `Brackets.multiplets`."""
    unit: Fraction


class Components(dict[Pair, OnMultiplet]):
    """The numbers Z by isospin multiplet (m, n), each computed when it is first asked for."""

    def __init__(self, brackets: Brackets) -> None:
        self._irrep, self._momenta = brackets.irrep, [L for _, L in brackets.multiplets]
        every = [head.z for some in brackets.heads.values() for head in some]
        count = self._irrep[1] // 2 + 1
        rows = [[z[i] if i < len(z) else 0 for z in every] for i in range(count)]
        self[0, 0] = OnMultiplet(self._with_negative_projections((0, 0), rows), Fraction(1))

    def __missing__(self, multiplet: Pair) -> OnMultiplet:
        for m, n in product(*(range(index + 1) for index in multiplet)):
            if (m, n) not in self:
                self[m, n] = self._step(m - 1, n, True) if m else self._step(0, n - 1, False)
        return self[multiplet]

    def _with_negative_projections(self, multiplet: Pair, rows: list[Vector]) -> list[Vector]:
        """Return the rows of all M, given those of M >= 0."""
        signs = [phase(L + self._irrep[0] + multiplet[1]) for L in self._momenta]
        positive = rows if spin(self._irrep, multiplet) % 2 else rows[1:]
        return [list(map(mul, signs, row)) for row in reversed(positive)] + rows

    def _step(self, m: int, n: int, along_m: bool) -> OnMultiplet:
        """Return Z of (m+1, n) or (m, n+1), from that of (m, n), (m-1, n) and (m, n-1)."""
        (p, q), j, momenta = self._irrep, spin(self._irrep, (m, n)), self._momenta
        r_m, r_n = (p - m + 1) * (q + m + 1) * m, (p + q + 2 - n) * (q - n + 1) * n
        absent, zeros = OnMultiplet([], Fraction(0)), [0] * len(momenta)
        here, before_m, before_n = (self.get(x, absent) for x in ((m, n), (m - 1, n), (m, n - 1)))
        sizes = here.unit * (j + 1), before_m.unit * r_m, before_n.unit * r_n
        (scale, scale_m, scale_n), unit = clear_denominators(map(Fraction.as_integer_ratio, sizes))

        def row_of(z: OnMultiplet, M: int) -> Vector:
            own_spin = len(z.rows) - 1
            return z.rows[(own_spin + M) // 2] if abs(M) <= own_spin else zeros

        rows = []
        for M in range((j + 1) % 2, j + 2 if along_m else j, 2):
            x, y = (j + 1 + M) // 2, (j + 1 - M) // 2
            f1, f2, f3, f4 = (x, y, -4 * x * y, -2 * M) if along_m else (-1, 1, -2 * M, 4)
            f1, f2, f3, f4 = f1 * scale, f2 * scale, f3 * scale_m, f4 * scale_n
            sources = row_of(here, M - 1), row_of(here, M + 1), row_of(before_m, M)
            first = bisect_left(momenta, M)  # Multiplets whose L is below M have nothing.
            columns = (row[first:] for row in (momenta, *sources, row_of(before_n, M)))
            row = [
                f1 * (L + M) * z1 + f2 * (L - M) * z2 + f3 * z3 + f4 * z4
                for L, z1, z2, z3, z4 in zip(*columns, strict=True)
            ]
            rows.append(zeros[:first] + row)
        shared = gcd(*chain.from_iterable(rows)) or 1
        rows = [[z // shared for z in row] for row in rows]
        bits = sum(map(int.bit_length, chain.from_iterable(rows)))
        remembered.grow(1000 + 2 * (len(rows) * (100 + 48 * len(momenta)) + bits / 7))
        reached = (m + 1, n) if along_m else (m, n + 1)
        return OnMultiplet(self._with_negative_projections(reached, rows), unit * shared / (j + 1))


def kept_with_brackets(function: Callable[[Brackets], T]) -> Callable[[Brackets], T]:
    """Make a function of some brackets keep its value for as long as they live."""

    @wraps(function)
    def call(brackets: Brackets) -> T:
        if function not in brackets.derived:
            brackets.derived[function] = value = function(brackets)
            remembered.grow(200 + bytes_of(value))
        found: T = brackets.derived[function]
        return found

    return call


@kept_with_brackets
def components(brackets: Brackets) -> Components:
    """Return the Z of these brackets."""
    return Components(brackets)


@kept_with_brackets
def conjugate_brackets(brackets: Brackets) -> Brackets:
    """Return the brackets of the conjugates of these states, which lie in the irrep (q, p).

        <m n M | kappa L M> = (-1)**(p + q + m + (j-M)/2 + L-M) <q-n p-m -M | kappa L -M>'

    For p = q they are not the irrep's own, since conjugation moves the intrinsic state.
    """
    p, q = brackets.irrep
    return Brackets((q, p), heads((q, p), brackets.heads, from_lowest=p >= q))


@memoised
def heads_text(irrep: Pair, only: int | None) -> bytes:
    """Return the cache's text: a line for each kappa and L.

    It has L, the two parts of the unit, and Z, all in hexadecimal.
    """
    momenta = content.momenta(irrep) if only is None else [only]
    rows = (
        (L, *head.unit.as_integer_ratio(), *head.z)
        for L, some in heads(irrep, momenta, from_lowest=irrep[0] < irrep[1]).items()
        for head in some
    )
    return b"".join(b" ".join(b"%x" % number for number in row) + b"\n" for row in rows)


def parse_brackets(irrep: Pair, text: bytes) -> Brackets:
    """Return the brackets whose heads `heads_text` has written. Other text is a ValueError."""
    known: Brackets | None = remembered.get((irrep, text))
    if known:
        return known
    found: dict[int, list[Head]] = {}
    for line in text.splitlines():
        L, top, bottom, *z = (int(word, 16) for word in line.split())
        if len(z) != len(range(irrep[1] % 2, min(irrep[1], L) + 1, 2)) or min(top, bottom) <= 0:
            raise ValueError("a line is not L, a positive unit and one Z for each M")
        found.setdefault(L, []).append(Head(z, Fraction(top, bottom)))
    remembered.keep((irrep, text), brackets := Brackets(irrep, found))
    return brackets
