"""The core's arithmetic against Python's integers, on both routes, around every word boundary."""

import math
import random
import struct
from array import array
from decimal import Context, Decimal
from fractions import Fraction
from itertools import pairwise, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from su3cg import Exact
from su3cg.digits import Form, root_decimal, root_text, to_text
from su3cg.engine.rows import Values
from su3cg.exact import exact_parts, signed_root

pytestmark = pytest.mark.usefixtures("route")

BITS = [1, 31, 32, 33, 52, 53, 54, 62, 63, 64, 65, 127, 128, 129, 191, 192, 256, 383, 384, 385, 448]
EDGES = [2**bits + off for bits in BITS for off in (-1, 0, 1)]
FRACTIONS = st.builds(Fraction, st.integers(), st.integers(min_value=1))
TENS = [10**k + d for k in [*range(1, 42), 620, 700, 5000] for d in (-1, 0, 1)]


def awkward(chance, most_words):
    """A number whose words are those at which carries and guessed quotients go wrong."""
    words = [0, 1, 2, 2**32 - 1, 2**32, 2**63 - 1, 2**63, 2**63 + 1, 2**64 - 2, 2**64 - 1]
    count = chance.randint(1, most_words)
    picked = (chance.choice([*words, chance.getrandbits(64)]) for _ in range(count))
    return sum(word << 64 * i for i, word in enumerate(picked)) or 1


def assert_lowest_terms(rows):
    squares = [(x, Fraction(x * x * top, bottom)) for x, top, bottom in rows]
    expected = [root_text((x > 0) - (x < 0), *y.as_integer_ratio()) for x, y in squares]
    assert Values.from_roots(rows).texts() == expected


def test_products_and_lowest_terms_at_every_word_boundary():
    assert_lowest_terms([(-1, x, y) for x, y in product(EDGES, repeat=2)])
    assert_lowest_terms([(x, y, x * 6) for x, y in product(EDGES, repeat=2)])
    assert_lowest_terms([(0, 5, 7), (3, 0, 7), (1, 1, 1), (-2, 1, 4), (2, 1, 1)])


@pytest.mark.parametrize(("words", "count"), [(1, 3000), (2, 6000), (4, 6000), (9, 1500), (300, 6)])
def test_long_division_and_divisors_on_awkward_words(words, count):
    chance = random.Random(words)
    numbers = ([awkward(chance, words) for _ in range(4)] for _ in range(count))
    assert_lowest_terms([(x, top * both, bottom * both) for x, top, bottom, both in numbers])


def test_the_longest_run_of_euclid():
    fibonacci = [1, 2]
    while len(fibonacci) < 800:
        fibonacci.append(fibonacci[-1] + fibonacci[-2])
    assert_lowest_terms([(1, 7 * x, 7 * y) for x, y in pairwise(fibonacci)])


def test_numbers_of_every_length_are_written_and_read_again():
    values = Values.from_roots((-1, n, n + 1) for n in TENS + EDGES)
    assert values.texts() == [f"-sqrt({to_text(n)}/{to_text(n + 1)})" for n in TENS + EDGES]
    assert values.times(Exact(1)).text == values.text
    assert list(values.exact()) == [signed_root(-n, n + 1) for n in TENS + EDGES]


def test_roots_of_squares_at_every_word_boundary():
    pairs = [(x, sign * y) for x, y in product(EDGES, EDGES[::2]) for sign in (1, -1)]
    terms = Values.of(Exact(x) for pair in pairs for x in pair)
    sums = terms.times(Exact.sqrt(Fraction(2, 3)), [2] * len(pairs))
    assert list(sums.exact()) == [(x + y) * Exact.sqrt(Fraction(2, 3)) for x, y in pairs]


@given(st.lists(st.tuples(st.sampled_from(EDGES), st.lists(FRACTIONS, min_size=1, max_size=8))))
def test_sums_of_like_roots(groups):
    terms = Values.of(Exact(x) for _, factors in groups for x in factors)
    roots = Values.of(Exact.sqrt(square) for square, factors in groups for _ in factors)
    sums = terms.times(roots, [len(factors) for _, factors in groups])
    assert list(sums.exact()) == [sum(x) * Exact.sqrt(square) for square, x in groups]


@pytest.mark.parametrize("unlike", [Fraction(3), Fraction(1, 3), Fraction(2**201 + 2)])
def test_a_fault_in_the_arithmetic_is_an_error_and_not_a_value(unlike):
    with pytest.raises(ArithmeticError):
        Values.of([Exact.sqrt(2), Exact.sqrt(unlike)]).times(Exact(1), [2])
    with pytest.raises(ArithmeticError):
        Values.from_roots([(1, 1, 0)])
    with pytest.raises(ArithmeticError):
        Values.of([Exact(10**400)]).doubles()
    with pytest.raises(ValueError, match=r"differ in length|missing"):
        Values.of([Exact(1)] * 2).times(Values.of([Exact(1)]))
    for row in -1, 2:
        with pytest.raises(ValueError, match="does not exist"):
            Values.of([Exact(1)] * 2).at([row])


def test_doubles_are_those_of_single_values():
    chance = random.Random(1)
    bottoms = [chance.getrandbits(chance.randrange(1, 300)) + 1 for _ in range(8000)]
    numbers = [signed_root(chance.randrange(-d, d) >> chance.randrange(140), d) for d in bottoms]
    numbers += [signed_root(x, y) for x, y in product(EDGES, repeat=2)]
    numbers += [signed_root(3, 7 << k) for k in range(1980, 2170)]  # through the subnormal ones
    # These quotients lie at, and next to, the midpoint between two doubles.
    middles = [2 * chance.randrange(2**52, 2**53) + 1 for _ in range(300)]
    numbers += [signed_root((x << 90) + off, 2**150) for x in middles for off in (-1, 0, 1)]
    values = Values.of(numbers)
    assert values.doubles() == array("d", map(float, numbers))
    for digits in None, 1, 2, 6, 14, 15:
        assert values.decimals(digits) == [root_decimal(*exact_parts(x), digits) for x in numbers]


def test_the_shortest_decimal_is_pythons():
    chance = random.Random(2)
    patterns = (chance.randrange(30 << 52, 1080 << 52) for _ in range(4000))
    doubles = [struct.unpack("d", struct.pack("Q", bits))[0] for bits in patterns]
    doubles += [k * 2.0**-n for n in range(-55, 990) for k in (1, 3)]
    doubles += [k * 10.0**-n for n in range(-17, 30) for k in range(1, 30)]
    doubles += [math.nextafter(x, way) for x in doubles[4000::3] for way in (0, math.inf)]
    numbers = [Exact(Fraction(x)) for x in doubles]
    assert Values.of(numbers).decimals(None) == [repr(float(x)) for x in numbers]


@pytest.mark.parametrize("digits", [1, 2, 6, 14, 15, 1001, 2500])
def test_few_digits_are_rounded_as_many_are(digits):
    """Also next to a tie, where the double cannot decide."""
    tie = (2 * 10 ** (digits - 1) + 1) ** 2 * 10**40
    pairs = [(tie + k, 4 * 10**s) for k in (-1, 0, 1) for s in (40, 54, 80)]
    pairs += [(2, 3), (1, 1), (1, 4), (10**900, 7), (7, 10**901), (10**30 - 1, 10**30)]
    texts = Values.from_roots((1, n, d) for n, d in pairs).decimals(digits)
    for (n, d), text in zip(pairs, texts, strict=True):
        true = Context(3 * digits + 99).sqrt(Context(3 * digits + 99).divide(n, d))
        assert Decimal(text) == Context(digits, "ROUND_HALF_UP").plus(true)


def test_rows_have_their_labels_and_the_spelling_of_their_format(route):
    values = Values.of([Exact("-sqrt(1/2)"), Exact(0), Exact(-1), Exact(Fraction(1, 10**7))])
    labels = [(["<"], None), (["ρ" * 40, ""], array("q", [1, 0, 1, 1]))]  # noqa: RUF001
    form = Form("=", ">\n", ("Sqrt[", "/", "]"), 3, lambda text: text.replace("e", "*^"))
    assert route.write_rows(values.text, labels, form).splitlines() == [
        "<-Sqrt[1/2]=-0.707>",
        "<" + "ρ" * 40 + "0=0.0>",  # noqa: RUF001
        "<-1=-1.00>",
        "<Sqrt[1/100000000000000]=1.00*^-07>",
    ]
