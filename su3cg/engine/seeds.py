"""Seeds: the block of the highest multiplet of c, for every copy of a convention."""

from __future__ import annotations

from su3cg.engine import copies, core
from su3cg.engine.blocks import Block, Entry, parse_seed
from su3cg.engine.recursion import exchanged
from su3cg.engine.series import Coupling


def seed_texts(coupling: Coupling, convention: str) -> list[bytes]:
    """Return the orthonormal highest-weight blocks for rho = 1, 2, ..., as the cache has them."""
    exchange = copies.operator_is_b(coupling.a, coupling.b, convention)
    ordered = coupling.swapped if exchange else coupling
    combinations = copies.generators(ordered, ordered.b, convention)
    rhos = range(1, len(combinations) + 1)
    signs = [copies.de_swart_sign(coupling, rho) if convention == "deswart" else 0 for rho in rhos]
    return core.in_use().seeds(ordered, combinations, signs, exchange)


def seeds(coupling: Coupling, convention: str) -> list[Block]:
    """Return the same as blocks."""
    return list(map(parse_seed, seed_texts(coupling, convention)))


def exchange_parity(coupling: Coupling, seed: Block) -> int:
    """For equal factors: 1 or -1 if the copy is even or odd under exchange, 0 if it is neither."""
    return relative_sign(seed.x, exchanged(coupling, seed.x))


def relative_sign(x: dict[Entry, int], other: dict[Entry, int]) -> int:
    """1 or -1 if the vectors are equal or opposite, else 0."""
    return 1 if other == x else -1 if other == {entry: -value for entry, value in x.items()} else 0
