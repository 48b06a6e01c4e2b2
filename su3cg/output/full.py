"""Full coefficients from a sheet: each reduced one times its SU(2) coefficients.

The lines that one reduced coefficient gives have the same labels and the same SU(2) factors in
every irrep and copy, so they are laid out once, as a template, and only the values are filled in.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache
from math import gcd
from operator import itemgetter
from typing import Any, NamedTuple

from su3cg.digits import parse_root, root_text
from su3cg.engine.series import Pair
from su3cg.engine.su2 import clebsch_square, projections
from su3cg.labels.numbers import doubled_spin
from su3cg.labels.systems import System
from su3cg.output.rows import blocks_of
from su3cg.run.sheets import Sheet

_NEXT_STATE, _STATE_OF_C = "|", "@"
_PIECE = 1 << 20
_LAYOUT_BYTES = 1 << 24


class _Layout(NamedTuple):
    template: str
    squares: list[tuple[int, int]]  # the distinct squares of the SU(2) coefficients
    pick: Callable[[list[str]], Any]  # from "0", the products, and their negatives in reverse


class _Layouts(dict[tuple[str, str, str, str, int], _Layout]):
    """The layouts of one product, by nu1_a, I_a, nu1_b, I_b and j_c, made as they are needed."""

    def __init__(self, a: Pair, b: Pair, system: System, zeros: bool) -> None:
        self.a, self.b, self.system, self.zeros, self.size = a, b, system, zeros, 0

    def __missing__(self, key: tuple[str, str, str, str, int]) -> _Layout:
        j_a, j_b, j_c = doubled_spin(key[1]), doubled_spin(key[3]), key[4]
        of_a = _states(self.system, self.a, int(key[0]), j_a)
        of_b = _states(self.system, self.b, int(key[2]), j_b)
        squares, states = _su2_pattern(j_a, j_b, j_c, self.zeros)
        template = _NEXT_STATE.join(
            "".join([f"{of_a[m_a]},{of_b[m_b]},{_STATE_OF_C},%s\n" for m_a, m_b, _ in terms])
            for terms in states
        )
        self.size += len(template)
        if self.size > _LAYOUT_BYTES:
            self.clear()
            self.size = 0
        pick = itemgetter(*[index for terms in states for _, _, index in terms])
        self[key] = layout = _Layout(template, squares, pick)
        return layout


_layouts = lru_cache(maxsize=1)(_Layouts)


@lru_cache(maxsize=1024)
def _states(system: System, irrep: Pair, nu1: int, j: int) -> dict[int, str]:
    return {m: system.cells(irrep, nu1, j, m) for m in projections(j)}


@lru_cache(maxsize=1024)
def _su2_pattern(
    j_a: int, j_b: int, j_c: int, zeros: bool
) -> tuple[list[tuple[int, int]], list[list[tuple[int, int, int]]]]:
    """The distinct squares; and for each state of c, (m_a, m_b, signed place among them)."""
    places: dict[tuple[int, int], int] = {}
    states = []
    for m_c in projections(j_c):
        terms = []
        for m_a in range(max(-j_a, m_c - j_b), min(j_a, m_c + j_b) + 1, 2):
            n, d = clebsch_square(j_a, m_a, j_b, m_c - m_a, j_c)
            shared = gcd(n, d)
            place = n and places.setdefault((abs(n) // shared, d // shared), len(places) + 1)
            if n or zeros:
                terms.append((m_a, m_c - m_a, place if n > 0 else -place))
        states.append(terms)
    return list(places), states


def _products(text: str, squares: list[tuple[int, int]]) -> list[str]:
    sign, n, d = parse_root(text)
    if not n:
        return ["0"] * (2 * len(squares) + 1)
    plus = []
    for top, bottom in squares:
        top, bottom = top * n, bottom * d
        shared = gcd(top, bottom)
        plus.append(root_text(1, top // shared, bottom // shared))
    minus = ["-" + value for value in plus]
    return ["0", *plus, *minus[::-1]] if sign > 0 else ["0", *minus, *plus[::-1]]


def expanded(sheet: Sheet, system: System, zeros: bool) -> Iterator[str]:
    """Lines by state of c, then by the sheet's order, then by rising projection of a."""
    a, b, c = sheet.coupling
    layouts, text = _layouts(a, b, system, zeros), ""
    for nu1, j_c, block in blocks_of(sheet):
        filled = []
        for nu1_a, spin_a, nu1_b, spin_b, _, _, value in block:
            template, squares, pick = layouts[nu1_a, spin_a, nu1_b, spin_b, j_c]
            filled.append((template % pick(_products(value, squares))).split(_NEXT_STATE))
        states = _states(system, c, nu1, j_c).values()
        for state, lines in zip(states, zip(*filled, strict=True), strict=True):
            if len(text) > _PIECE:
                yield text
                text = ""
            text += "".join(lines).replace(_STATE_OF_C, state)
    yield text
