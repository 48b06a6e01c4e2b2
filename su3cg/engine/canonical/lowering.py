"""From the highest multiplet of c to the others, one step of T^(1/2) at a time.

This is the paper's eqn:generalexpression with p = 1, where the 9j symbol is a ratio of linear
factors; docs/method.md has the step.

Compiled twin: lowering.hpp
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import compress, count

from su3cg.engine.canonical.blocks import (
    Block,
    Entry,
    allowed,
    layer,
    multiplet_weight,
    spin,
    value,
)
from su3cg.engine.integers import in_common_unit
from su3cg.engine.series import Coupling, Pair
from su3cg.exact import ZERO, Exact


def lower_integers(
    coupling: Coupling, x: dict[Entry, int], j_c: int, along_m: bool, box: Entry | None
) -> tuple[dict[Entry, int], int, int]:
    """Apply the step to the x of a block whose multiplet of c has the doubled spin j_c.

    The result is coprime integers, with the numerator and the denominator of their unit.
    """
    a, b, _ = coupling
    q_a, q_b = a[1] + 1, b[1] + 1  # 2I + 1 of the highest multiplets
    most_m_a, most_n_a, most_m_b, most_n_b = box or (*a, *b)
    sums: dict[Entry, int] = {}  # Each new x is here times (j_a + 1) * (j_b + 1).
    so_far = sums.get
    for (m_a, n_a, m_b, n_b), number in x.items():
        size_a, size_b = q_a + m_a - n_a, q_b + m_b - n_b
        half = (size_a + size_b + j_c) >> 1
        if along_m:
            up_a = up_b = half + 1
            down_a = half - 1 - j_c
            down_b = -down_a
        else:
            down_a = up_b = half - size_b
            down_b = half - size_a
            up_a = -down_b
        # A term that would break the triangle rule has the factor zero.
        if up_a and m_a < most_m_a:
            entry = m_a + 1, n_a, m_b, n_b
            sums[entry] = so_far(entry, 0) + up_a * size_b * number
        if down_a and n_a < most_n_a:
            entry = m_a, n_a + 1, m_b, n_b
            sums[entry] = so_far(entry, 0) + down_a * size_b * number
        if up_b and m_b < most_m_b:
            entry = m_a, n_a, m_b + 1, n_b
            sums[entry] = so_far(entry, 0) + up_b * size_a * number
        if down_b and n_b < most_n_b:
            entry = m_a, n_a, m_b, n_b + 1
            sums[entry] = so_far(entry, 0) + down_b * size_a * number
    sizes = [(q_a + m_a - n_a) * (q_b + m_b - n_b) for m_a, n_a, m_b, n_b in sums]
    numbers, top, bottom = in_common_unit(list(sums.values()), sizes)
    return dict(compress(zip(sums, numbers, strict=True), numbers)), top, bottom


def step(coupling: Coupling, block: Block, along_m: bool, box: Entry | None = None) -> Block:
    """Return the block of (m+1, n) or of (m, n+1). With `box`, no entry has a larger index."""
    c, (m, n) = coupling.c, block.multiplet
    x, top, bottom = lower_integers(coupling, block.x, spin(c, block.multiplet), along_m, box)
    multiplet = (m + 1, n) if along_m else (m, n + 1)
    element = multiplet_weight(*c, *multiplet) // multiplet_weight(*c, m, n)
    return Block(multiplet, x, block.scale * Fraction(top * top, bottom * bottom * element))


def _inside(block: Block, box: Entry | None) -> Block:
    if box is None:
        return block
    return block._replace(x={e: x for e, x in block.x.items() if all(map(int.__le__, e, box))})


def lower_to(coupling: Coupling, seed: Block, multiplet: Pair, box: Entry | None = None) -> Block:
    """Return one block, which is lowered along a single path from the seed."""
    block = _inside(seed, box)
    for along_m in [False] * multiplet[1] + [True] * multiplet[0]:
        block = step(coupling, block, along_m, box)
    return block


class Blocks(dict[Pair, Block]):
    """A copy's blocks by multiplet of c. A missing one is lowered from the nearest."""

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
    """Yield every block of a copy, in the order of `multiplets`."""
    above = {(0, 0): seed}
    yield seed
    for level in range(1, sum(coupling.c) + 1):
        above = {
            (m, n): step(coupling, above[(m - 1, n) if m else (m, n - 1)], m > 0)
            for m, n in layer(coupling.c, level)
        }
        yield from above.values()


def coefficient(coupling: Coupling, seed: Block, multiplet: Pair, entry: Entry) -> Exact:
    """Return one reduced coefficient."""
    if not allowed(coupling, multiplet, entry):
        return ZERO
    return value(coupling, lower_to(coupling, seed, multiplet, entry), entry)
