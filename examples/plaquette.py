"""The matrix elements of a plaquette in a chain of plaquettes, as products of four Z symbols.

    outer[3] --->--- 3 ---<--- 2 ---<--- outer[2]
                     |         |
                     v         ^
                     |         |
    outer[0] --->--- 0 --->--- 1 ---<--- outer[1]

Link k of the loop runs from vertex k to the next, and the outer links point inwards. A link that
points the other way in your lattice has the conjugate irrep here.

A link in the irrep R has the wave functions sqrt(dim R) D(U)[m, n], with m at its start. The
singlet at vertex k is <loop[k-1]; outer[k] | loop[k]> / sqrt(dim loop[k]), a Clebsch-Gordan
coefficient of the copy copies[k]. This fixes the sign of every state.

The operator Tr(U0 U1 U2 U3) couples a 3 to each link of the loop. At a vertex, that 3 may be
coupled after the outer link or before it, and the overlap of the two orders is a Z symbol.
The dimensions from the links cancel those from the vertices.
"""

from collections import Counter
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple

import su3cg
from su3cg import Irrep
from su3cg.recouple import z

TRUNCATION = Irrep(1), Irrep(3), Irrep("3bar")
TRIPLET = Irrep(3)


class Plaquette(NamedTuple):
    """A gauge-invariant state has irreps on eight links and copy numbers at four vertices."""

    outer: tuple[Irrep, ...]
    loop: tuple[Irrep, ...]
    copies: tuple[int, ...] = (1, 1, 1, 1)


@cache
def series(a, b):
    """Return how often each irrep occurs in a x b."""
    return Counter({term.irrep: term.multiplicity for term in su3cg.decompose(a, b)})


def states(outer, truncation):
    """Yield the states that have these outer links, and a loop within the truncation."""
    for loop in product(truncation, repeat=4):
        counts = [series(loop[k - 1], outer[k])[loop[k]] for k in range(4)]
        for copies in product(*(range(1, count + 1) for count in counts)):
            yield Plaquette(outer, loop, copies)


def element(final, initial):
    """Return <final| Tr(U0 U1 U2 U3) |initial>, exactly."""
    old, new, outer = initial.loop, final.loop, initial.outer
    if final.outer != outer or not all(series(old[k], TRIPLET)[new[k]] for k in range(4)):
        return su3cg.Exact(0)
    symbols = [z(old[k - 1], outer[k], TRIPLET, old[k], new[k - 1], new[k]) for k in range(4)]
    # No irrep is repeated in a product with 3, so rows and columns are the copies of the vertex.
    return prod(symbols[k][initial.copies[k] - 1, final.copies[k] - 1] for k in range(4))


def elements(truncation):
    """Yield the final state, the initial state and the value of each non-zero element."""
    for outer in product(truncation, repeat=4):
        for initial, final in product(states(outer, truncation), repeat=2):
            if value := element(final, initial):
                yield final, initial, value


def text(state):
    """Return the irreps of the loop, each with the copy at its start unless that is 1."""
    pairs = zip(state.loop, state.copies, strict=True)
    return " ".join(link.name + (f"_{copy}" if copy > 1 else "") for link, copy in pairs)


def main():
    found = list(elements(TRUNCATION))
    line = "{:22}{:22}{:22}{}"
    print(line.format("outer links", "initial loop", "final loop", "element"))
    for final, initial, value in found:
        outer = " ".join(link.name for link in initial.outer)
        print(line.format(outer, text(initial), text(final), value))
    print(len(found), "non-zero elements")


if __name__ == "__main__":
    main()
