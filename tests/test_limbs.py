"""Arithmetic in limbs, against Python's integers."""

import random
from fractions import Fraction
from math import gcd

import numpy as np
import pytest

from su3cg.engine import limbs, roots, wide

EDGES = [1, 2, 3, 2**44, 2**52 - 1, 2**53 + 1, 2**61 + 1, wide.LIMIT - 1]


def whole(array):
    return limbs.wrapped(array.astype(object)).tolist()


def small(dice, bits=62):
    return dice.getrandbits(dice.randint(1, bits)) or 1


@pytest.mark.parametrize("bits", [10, 44, 88, 130, 220])
def test_division_and_cancelling(bits):
    dice = random.Random(bits)
    divisors = EDGES * 50 + [small(dice) for _ in range(2000)]
    numbers = [dice.getrandbits(bits) * dice.choice([1, d, gcd(d, 720720)]) for d in divisors]
    held = limbs.of_integers(np.array(numbers, dtype=object))
    for _ in range(3):  # the limbs of a quotient are signed, and may exceed the base
        quotients, rest = limbs.divided(held, wide.machine(divisors))
        found = zip(whole(quotients), divisors, rest.tolist(), strict=True)
        assert [q * d + r for q, d, r in found] == numbers
        assert (np.abs(rest) < divisors).all()
        held, shared = limbs.cancelled(held, wide.machine(divisors))
        assert shared.tolist() == list(map(gcd, numbers, divisors))
        numbers = [n // g for n, g in zip(numbers, shared.tolist(), strict=True)]
        assert whole(held) == numbers


def test_an_inexact_division_is_an_error():
    with pytest.raises(ArithmeticError):
        limbs.exact_quotients(wide.machine([[1], [1]]), wide.machine([2]))


@pytest.mark.parametrize("bits", [20, 45, 62, 70])
def test_runs_are_normalised_exactly_on_each_way(bits):
    dice, rows = random.Random(bits), []
    for run in range(300):
        size, factor = dice.randint(1, bits), dice.choice([1, 6, 5040])
        for _ in range(dice.randint(1, 9)):
            z = max(1, small(dice, size) // factor * factor) * dice.choice([-1, 1])
            rows.append((z, small(dice, dice.choice([8, 62])), run))
    rows += [(wide.LIMIT - 1, wide.LIMIT - 1, 300)] * 50
    norms = [sum(z * z * w for z, w, run in rows if run == i) for i in range(301)]
    with wide.strict():
        values = roots.normalised(*map(wide.from_integers, zip(*rows, strict=True)))
    assert list(zip(*values.lists(), strict=True)) == [
        (z // abs(z), *Fraction(z * z * w, norms[run]).as_integer_ratio()) for z, w, run in rows
    ]


@pytest.mark.parametrize(("size", "factor"), [(30, 1), (40, 40), (75, 10), (10, 75), (1, 5)])
def test_the_common_divisor_of_a_run_is_taken_out(size, factor):
    dice, runs = random.Random(size), []
    for _ in range(60):
        shared, most = small(dice, factor), small(dice, 3)  # `most` misleads the samples
        run = [dice.randint(-(2**size), 2**size) * most for _ in range(dice.randint(0, 40))]
        runs.append([x * shared for x in [*run, dice.choice([1, -3])]])
    numbers = np.array([[x for run in runs for x in run]], dtype=object)
    starts, run = wide.runs(np.repeat(range(60), list(map(len, runs))))
    held = limbs.of_halves(wide.machine(numbers >> 31), wide.machine(numbers & 2**31 - 1))
    [found] = limbs.primitive(held, starts, run)
    assert found.tolist() == [x // gcd(*run) for run in runs for x in run]
