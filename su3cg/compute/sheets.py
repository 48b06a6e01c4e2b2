"""Sheets: one copy's reduced coefficients as text, the form in which they are cached and passed on.

A line is `nu1_a,I_a,nu1_b,I_b,nu1_c,I_c,exact`, the end of a CSV row, so that a table from a warm
cache is little more than a copy. Zeros are left out unless a single entry was asked for.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from su3cg.engine import lowering
from su3cg.engine.blocks import Block, Entry, entries, spin, values
from su3cg.engine.series import Coupling, Pair
from su3cg.exact import Exact, column_text
from su3cg.labels.systems import OCCUPATION

_PIECE = 1 << 20


class Sheet(NamedTuple):
    """Whole blocks of one copy: all that was asked for, or the next piece of it."""

    coupling: Coupling
    rho: int
    text: str


@lru_cache(maxsize=1 << 14)
def label(irrep: Pair, multiplet: Pair) -> str:
    """`nu1,I,`"""
    return OCCUPATION.cells(irrep, sum(irrep) - sum(multiplet), spin(irrep, multiplet)) + ","


def entry_label(coupling: Coupling, multiplet: Pair, entry: Entry) -> str:
    a, b, c = coupling
    return label(a, entry[:2]) + label(b, entry[2:]) + label(c, multiplet)


def line(coupling: Coupling, multiplet: Pair, entry: Entry, value: Exact) -> str:
    return f"{entry_label(coupling, multiplet, entry)}{column_text(value)}\n"


def block_text(coupling: Coupling, block: Block) -> str:
    found, multiplet = values(coupling, block), block.multiplet
    rows = entries(coupling, multiplet)
    return "".join([line(coupling, multiplet, row, found[row]) for row in rows if row in found])


def plain_pieces(coupling: Coupling, seeds: Sequence[Block]) -> Iterator[tuple[int, str]]:
    """(position of the copy, text) for whole copies, without NumPy."""
    for position, seed in enumerate(seeds):
        text = ""
        for block in lowering.lower_all(coupling, seed):
            if len(text) > _PIECE:
                yield position, text
                text = ""
            text += block_text(coupling, block)
        yield position, text
