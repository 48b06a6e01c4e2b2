"""Single entries and the zeros of a block, in the compiled core and in its twin."""

import random

import pytest
from helpers import lowered

from su3cg.engine.canonical import blocks
from su3cg.engine.conventions import CONVENTIONS
from su3cg.engine.core import plain
from su3cg.engine.series import series


def test_one_entry_and_the_zeros_against_the_plain_route(compiled):
    chooser = random.Random(3)
    for _ in range(60):
        a, b = ((chooser.randrange(6), chooser.randrange(5)) for _ in range(2))
        coupling = chooser.choice(list(series(a, b)))
        seed = chooser.choice(chooser.choice(list(CONVENTIONS.values())).seed_texts(coupling))
        every = list(blocks.multiplets(coupling.c))
        entry = chooser.choice(blocks.entries(coupling, chooser.choice(every)))
        given = coupling, seed, chooser.sample(every, len(every)), entry
        assert compiled.lower_entry(*given) == plain.lower_entry(*given)
        rows = lowered(compiled, coupling, seed)
        filled = compiled.with_zeros(coupling, rows)
        assert filled == plain.with_zeros(coupling, rows)
        assert filled.count(b"\n") == sum(len(blocks.entries(coupling, x)) for x in every)


@pytest.mark.parametrize("rows", [b"1,0,1,0,9,0,1\n", b"7,0,1,0,2,0.5,1\n", b"x\n"])
def test_zeros_refuse_rows_that_are_not_of_the_coupling(route, rows):
    [coupling] = [x for x in series((1, 1), (1, 1)) if x.c == (1, 1)]
    with pytest.raises(ValueError, match=r"."):
        route.with_zeros(coupling, rows)


@pytest.mark.parametrize("p", [310, 600, 3700])
def test_one_entry_with_many_primes(compiled, p):
    for coupling in series((p, 2), (2, 1)):
        seed, multiplet = CONVENTIONS["paper"].seed_texts(coupling)[-1], (5, min(1, coupling.c[1]))
        given = coupling, seed, [multiplet], blocks.entries(coupling, multiplet)[-1]
        assert compiled.lower_entry(*given) == plain.lower_entry(*given)
