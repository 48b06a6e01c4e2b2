"""Lowering in single words, at the edge where they overflow; and floats made without their text."""

import random
from math import isqrt

import pytest
from helpers import lowered, seed_texts, seeds

from su3cg.digits import Form
from su3cg.engine.canonical import blocks, lowering
from su3cg.engine.core import plain
from su3cg.engine.rows import Values, integers
from su3cg.engine.series import Coupling
from su3cg.exact import Exact


def normalised_values(coupling, seed):
    """Lower any vector in Python's integers, and give each block the length one."""
    found = []
    for block in lowering.lower_all(coupling, seed):
        values = blocks.values(coupling, block)
        length = Exact.sqrt(sum(x.square for x in values.values()))
        entries = blocks.entries(coupling, block.multiplet)
        found += [values[entry] / length for entry in entries if entry in values]
    return Values.of(found).text


def assert_lowers(compiled, coupling, numbers):
    """The step is linear, so it takes any numbers in place of those of a seed."""
    entries = blocks.entries(coupling, (0, 0))
    seed = seeds(coupling, "paper")[0]._replace(x=dict(zip(entries, numbers, strict=False)))
    expected, text = normalised_values(coupling, seed), blocks.seed_text(seed)
    assert compiled.read_rows(lowered(compiled, coupling, text))[0] == expected
    floats = b"".join(piece.floats for piece in compiled.lower(coupling, text, None, "float"))
    assert floats == plain.doubles(expected).tobytes()


SMALL = [
    Coupling((1, 0), (1, 0), (0, 1)),
    Coupling((1, 1), (1, 1), (1, 1)),
    Coupling((2, 1), (0, 2), (1, 2)),
    Coupling((3, 2), (2, 2), (3, 2)),
]


@pytest.mark.parametrize("coupling", SMALL[:3], ids=str)
def test_numbers_next_to_every_power_of_two_near_the_end_of_a_word(compiled, coupling):
    for bits in [*range(56, 68), 127, 128]:
        for near in 2**bits - 1, 2**bits, 2**bits + 1:
            for other in 1, -1, near - 2, 2 - near:
                assert_lowers(compiled, coupling, [near, other, -near, other, near, 1])


@pytest.mark.parametrize("coupling", SMALL, ids=str)
def test_random_numbers_that_overflow_in_the_middle_of_a_copy(compiled, coupling):
    chance = random.Random(str(coupling))
    for bits in [*range(40, 70)] * 2:
        numbers = [chance.choice([-1, 1]) * (chance.getrandbits(bits) | 1) for _ in range(30)]
        assert_lowers(compiled, coupling, numbers)


def test_the_largest_factors_that_words_are_used_with(compiled):
    coupling = Coupling((306, 2), (1, 1), (306, 2))
    assert_lowers(compiled, coupling, [2**64 - 1, 1 - 2**64, 2**62 + 1, -3])


def test_a_float_next_to_a_rounding_boundary_is_that_of_the_exact_quotient(compiled):
    """The first square of the block is almost halfway between two doubles."""
    coupling, chance = SMALL[0], random.Random(7)
    for _ in range(200):
        halfway = 2 * chance.randrange(2**51, 2**52) + 1 + 2**53
        second = chance.getrandbits(62) | 1 << 62
        first = isqrt(second**2 * halfway // (2**56 - halfway))
        for step in -1, 0, 1:
            assert_lowers(compiled, coupling, [first + step, second])


def test_a_value_too_small_for_a_doubles_decimal_comes_with_its_text(route):
    coupling = Coupling((1100, 0), (1100, 0), (2200, 0))
    [seed] = seed_texts(coupling, "paper")
    [usual], [tiny] = (route.lower(coupling, seed, (m, 0), "float") for m in (20, 1100))
    assert usual.text == b""
    assert tiny.text == lowered(route, coupling, seed, (1100, 0))
    assert min(tiny.floats) < 2**-1000


@pytest.mark.parametrize("respell", [None, lambda text: text.replace("e", "*^")])
def test_floats_alone_are_written_as_their_exact_values_are(route, respell):
    texts = [
        "1",
        "-1",
        "0",
        "sqrt(1/3)",
        "-sqrt(2/30000000000)",
        "sqrt(400/1)",
        f"sqrt(1/{10**90})",
    ]
    values = Values("".join(text + "\n" for text in texts).encode())
    form = Form(None, ";", respell=respell, imaginary=("I*", "0.0,", "!"))
    for flags in None, integers([1, 1, 0, 0, 1, 0, 1]):
        expected = plain.write_rows(values.text, [], form, None, flags)
        assert route.write_rows(b"", [], form, values.doubles(), flags) == expected
        assert route.write_rows(values.text, [], form, values.doubles(), flags) == expected
    both = route.write_rows(values.text, [], form._replace(after_exact=","), None, flags)
    assert both.startswith("I*1,0.0,1.0!-I*1,0.0,-1.0!0,0.0;sqrt(1/3),0.5773502691896257;-I*sqrt(")
