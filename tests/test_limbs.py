"""Arithmetic in limbs, against Python's integers."""

import random
from fractions import Fraction
from math import gcd, lcm, nextafter, sqrt

import numpy as np
import pytest

from su3cg.engine import limbs, roots, wide
from su3cg.engine.columns import BASE, Values
from su3cg.engine.normalise import normalised

EDGES = [1, 2, 3, BASE - 1, BASE, 2**52 - 1, 2**53 + 1, 2**61 + 1, wide.LIMIT - 1]


def held(numbers):
    return limbs.carried(np.array([numbers], dtype=object))


def whole(array):
    return limbs.to_integers(array).tolist()


def small(dice, bits=62):
    return dice.getrandbits(dice.randint(1, bits)) or 1


def test_the_standard_form():
    numbers = [s * (BASE**k + d) for k in range(5) for d in (-1, 0, 1) for s in (1, -1)]
    for number in numbers:
        found = held([number])
        assert whole(found) == [number]
        assert -BASE <= found[0] < BASE
        assert all(0 <= limb < BASE for limb in found[1:, 0])
        padded = np.concatenate([wide.machine([[1], [-BASE]]), found])
        assert limbs.carried(padded).tolist() == found.tolist()
    assert whole(limbs.side_by_side([wide.from_integers([[n]]) for n in numbers])) == numbers
    assert whole(limbs.side_by_side([wide.machine([EDGES]), held(numbers)])) == EDGES + numbers


@pytest.mark.parametrize("bits", [10, 40, 88, 130, 220])
def test_products_quotients_and_cancelling(bits):
    dice = random.Random(bits)
    divisors = EDGES * 50 + [small(dice) for _ in range(2000)]
    numbers = [dice.getrandbits(bits) * dice.choice([1, -d, gcd(d, 720720)]) for d in divisors]
    found, words = held(numbers), wide.machine(divisors)
    for _ in range(3):  # the limbs of a quotient have either sign
        products = limbs.carried(limbs.times(found, words))
        assert whole(products) == [n * d for n, d in zip(numbers, divisors, strict=True)]
        quotients, rest = limbs.divided(found, words)
        parts = zip(whole(quotients), divisors, rest.tolist(), strict=True)
        assert [q * d + r for q, d, r in parts] == numbers
        assert (np.abs(rest) < divisors).all()
        found, shared = limbs.cancelled(found, words)
        assert shared.tolist() == list(map(gcd, numbers, divisors))
        numbers = [n // g for n, g in zip(numbers, shared.tolist(), strict=True)]
        assert whole(found) == numbers


@pytest.mark.parametrize("bits", [62, 150])
def test_sums_of_products_at_their_bound(bits):
    dice = random.Random(bits)

    def drawn(k):
        sizes = (dice.choice([2**k - 1, small(dice, k)]) for _ in range(4000))
        return np.array([dice.choice([x, -x]) for x in sizes], dtype=object).reshape(4, -1)

    terms, factors = drawn(bits), drawn(36)
    given = wide.machine([terms]) if bits == 62 else held(terms)
    found = limbs.sums_of_products(given, wide.machine(factors))
    assert whole(found) == (terms * factors).sum(axis=0).tolist()


def test_an_inexact_division_is_an_error():
    with pytest.raises(ArithmeticError):
        limbs.exact_quotients(wide.machine([[1], [1]]), wide.machine([2]))


@pytest.mark.parametrize("bits", [20, 45, 62, 70, 119, 130])
@pytest.mark.parametrize("weight_bits", [8, 62, 70])
def test_runs_are_normalised_exactly_on_each_way(bits, weight_bits):
    dice, rows = random.Random(bits), []
    for run in range(300):
        size, factor = dice.randint(1, bits), dice.choice([1, 6, 5040, 2**9 * 37**2])
        for _ in range(dice.randint(1, 9)):
            z = max(1, small(dice, size) // factor * factor) * dice.choice([-1, 1])
            rows.append((z, small(dice, dice.choice([8, weight_bits])), run))
    rows += [(2**bits - 1, 2**weight_bits - 1, 300)] * 50
    norms = [sum(z * z * w for z, w, run in rows if run == i) for i in range(301)]
    z, weights, run = map(wide.from_integers, zip(*rows, strict=True))
    with wide.strict():
        values = normalised(z[None], weights, run)
    assert list(zip(*values.lists(), strict=True)) == [
        (z // abs(z), *Fraction(z * z * w, norms[run]).as_integer_ratio()) for z, w, run in rows
    ]


@pytest.mark.parametrize(("size", "factor"), [(30, 1), (40, 40), (175, 10), (1, 5)])
def test_a_run_of_fractions_becomes_its_least_integers(size, factor):
    dice, runs = random.Random(size), []
    for _ in range(60):
        shared, most = small(dice, factor), small(dice, 3)  # `most` misleads the samples
        run = [
            dice.randint(1, 2**size) * dice.choice([most, -most])
            for _ in range(dice.randint(6, 40))
        ]
        runs.append([(x * shared, dice.randint(1, 16)) for x in [*run, dice.choice([1, -3])]])
    tops, bottoms = zip(*(pair for run in runs for pair in run), strict=True)
    starts, run = wide.runs(np.repeat(range(60), list(map(len, runs))))
    found = limbs.least_integers(held([tops]), wide.machine(bottoms), starts, run)
    scaled = [[x * lcm(*range(1, 17)) // d for x, d in run] for run in runs]
    assert whole(found) == [[x // gcd(*run) for run in scaled for x in run]]


def test_least_integers_gives_way_where_a_machine_integer_would_overflow():
    starts, run = wide.runs(wide.machine([0] * 4))
    primes = wide.machine([1000003, 1000033, 1000037, 1000039])
    for tops, bottoms in ([1] * 4, primes), ([2**70] * 4, primes * 0 + 1), ([2**50] * 4, primes):
        assert limbs.least_integers(held([tops]), bottoms, starts, run) is None


@pytest.mark.parametrize("has_long_doubles", {False, roots._HAS_LONG_DOUBLES})
@pytest.mark.parametrize("bits", [7, 70, 400])
def test_doubles_are_rounded_correctly_next_to_a_tie(monkeypatch, has_long_doubles, bits):
    monkeypatch.setattr(roots, "_HAS_LONG_DOUBLES", has_long_doubles)
    dice, pairs = random.Random(bits), []
    for _ in range(3000):
        tie = (Fraction(x := dice.uniform(0.5, 1)) + Fraction(nextafter(x, 1))) / 2
        bottom = 2**54 + dice.getrandbits(54 + bits)
        pairs.append((int(tie * bottom) + dice.randint(-2, 2) * small(dice, bits), bottom))
    signs = np.ones(len(pairs), dtype=np.int8)
    signs, tops, bottoms, large = roots.packed(signs, *wide.from_integers(pairs).T)
    values = Values(signs, tops, bottoms, large if large is None else limbs.carried(large))
    assert roots.floats(values).tolist() == [sqrt(n / d) for n, d in pairs]
