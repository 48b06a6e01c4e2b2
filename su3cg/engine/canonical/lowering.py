"""From the highest multiplet of c to the others, one step of T^(1/2) at a time.

This is the paper's eqn:generalexpression with p = 1, where the 9j symbol is a ratio of linear
factors; docs/method.md has the step.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from math import gcd

from su3cg.engine.canonical.blocks import Block, Entry, allowed, layer, path_weight, spin, value
from su3cg.engine.series import Coupling, Pair
from su3cg.exact import ZERO, Exact


def step(coupling: Coupling, block: Block, along_m: bool, box: Entry | None = None) -> Block:
    """The block of (m+1, n) or of (m, n+1). With `box`, only entries with no larger index."""
    a, b, c = coupling
    q_a, q_b, j_c = a[1], b[1], spin(c, block.multiplet)
    most_m_a, most_n_a, most_m_b, most_n_b = box or (*a, *b)
    from_a: defaultdict[Entry, int] = defaultdict(int)
    from_b: defaultdict[Entry, int] = defaultdict(int)
    for (m_a, n_a, m_b, n_b), x in block.x.items():
        j_a, j_b = q_a + m_a - n_a, q_b + m_b - n_b
        half = (j_a + j_b + j_c) // 2
        if along_m:
            up_a = up_b = (half + 2) * x
            down_a = (half - j_c) * x
            down_b = -down_a
        else:
            down_a = up_b = (half - j_b) * x
            down_b = (half - j_a) * x
            up_a = -down_b
        # A term that would break the triangle rule has the factor zero.
        if up_a and m_a < most_m_a:
            from_a[m_a + 1, n_a, m_b, n_b] += up_a
        if down_a and n_a < most_n_a:
            from_a[m_a, n_a + 1, m_b, n_b] += down_a
        if up_b and m_b < most_m_b:
            from_b[m_a, n_a, m_b + 1, n_b] += up_b
        if down_b and n_b < most_n_b:
            from_b[m_a, n_a, m_b, n_b + 1] += down_b

    common, ratios = 1, []
    for entry in from_a.keys() | from_b.keys():
        size_a, size_b = q_a + entry[0] - entry[1] + 1, q_b + entry[2] - entry[3] + 1
        top, bottom = from_a[entry] * size_b + from_b[entry] * size_a, size_a * size_b
        if top:
            ratios.append((entry, top, bottom))
            if common % bottom:
                common *= bottom // gcd(common, bottom)
    lowered = {entry: top * (common // bottom) for entry, top, bottom in ratios}
    shared = gcd(*lowered.values()) or 1
    m, n = block.multiplet
    multiplet = (m + 1, n) if along_m else (m, n + 1)
    element = path_weight(*c, *multiplet) // path_weight(*c, m, n)
    scale = block.scale * Fraction(shared * shared, common * common * element)
    return Block(multiplet, {entry: x // shared for entry, x in lowered.items()}, scale)


def _inside(block: Block, box: Entry | None) -> Block:
    if box is None:
        return block
    return block._replace(x={e: x for e, x in block.x.items() if all(map(int.__le__, e, box))})


def lower_to(coupling: Coupling, seed: Block, multiplet: Pair, box: Entry | None = None) -> Block:
    """One block, along a single path from the seed."""
    block = _inside(seed, box)
    for along_m in [False] * multiplet[1] + [True] * multiplet[0]:
        block = step(coupling, block, along_m, box)
    return block


class Blocks(dict[Pair, Block]):
    """The blocks of a copy by multiplet, each lowered from the nearest when it is asked for."""

    def __init__(self, coupling: Coupling, seed: Block, box: Entry | None = None) -> None:
        self[0, 0], self._coupling, self._box = _inside(seed, box), coupling, box

    def __missing__(self, multiplet: Pair) -> Block:
        m, n = multiplet
        nearest = ((m - i, n - steps + i) for steps in count(1) for i in range(steps + 1))
        block = self[next(filter(self.__contains__, nearest))]
        for along_m in [False] * (n - block.multiplet[1]) + [True] * (m - block.multiplet[0]):
            block = step(self._coupling, block, along_m, self._box)
            self[block.multiplet] = block
        return block


def lower_all(coupling: Coupling, seed: Block) -> Iterator[Block]:
    """Every block of a copy, in the order of `multiplets`."""
    above = {(0, 0): seed}
    yield seed
    for level in range(1, sum(coupling.c) + 1):
        above = {
            (m, n): step(coupling, above[(m - 1, n) if m else (m, n - 1)], m > 0)
            for m, n in layer(coupling.c, level)
        }
        yield from above.values()


def coefficient(coupling: Coupling, seed: Block, multiplet: Pair, entry: Entry) -> Exact:
    """One reduced coefficient."""
    if not allowed(coupling, multiplet, entry):
        return ZERO
    return value(coupling, lower_to(coupling, seed, multiplet, entry), entry)
