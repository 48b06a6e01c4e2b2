"""The array code against the plain route, in machine integers, beyond them, and at the edge."""

from fractions import Fraction
from math import isqrt

import numpy as np
import pytest
from helpers import CONVENTIONS, couplings, couplings_up_to, values
from hypothesis import given, settings
from hypothesis import strategies as st

import su3cg
from su3cg import State
from su3cg.compute import bulk, sheets
from su3cg.compute.lines import lines
from su3cg.digits import root_text
from su3cg.engine import kernel, su2, wide
from su3cg.engine.seeds import seeds
from su3cg.engine.series import Coupling
from su3cg.output import full


def texts(pieces, coupling, blocks):
    found = [""] * len(blocks)
    for position, piece in pieces(coupling, blocks):
        found[position] += piece
    return found


def assert_same(coupling, convention="paper", copies=slice(None)):
    blocks = seeds(coupling, convention)[copies]
    assert texts(bulk.pieces, coupling, blocks) == texts(sheets.plain_pieces, coupling, blocks)


def test_every_small_coupling():
    for coupling in couplings_up_to(2):
        assert_same(coupling)


@settings(max_examples=40)
@given(couplings(6), st.sampled_from(CONVENTIONS))
def test_random_couplings(coupling, convention):
    assert_same(coupling, convention)


@pytest.mark.parametrize(
    "coupling",
    [
        ((9, 8), (8, 8), (9, 8)),  # z itself leaves machine integers
        ((40, 30), (9, 0), (39, 29)),
        ((400, 1), (2, 1), (401, 1)),  # more primes than a mask has bits
        ((0, 60), (60, 0), (5, 5)),  # and least common multiples beyond the bound
        ((1, 1), (1000, 2), (1000, 2)),
    ],
)
def test_large_numbers(coupling):
    assert_same(Coupling(*coupling), copies=slice(-1, None))


@pytest.mark.parametrize("bits", [8, 13, 19, 26, 33, 41])
def test_with_the_bound_lowered_into_the_midst_of_the_numbers(monkeypatch, bits):
    expected = values((3, 2), (2, 2), (3, 2), full=True)
    monkeypatch.setattr(wide, "LIMIT", 2**bits)
    monkeypatch.setattr(kernel, "SLAB", 300)
    monkeypatch.setattr(full, "_ROWS_AT_ONCE", 50)
    monkeypatch.setattr(full, "_MOST_STACKED", 40)
    assert_same(Coupling((4, 4), (4, 3), (4, 3)))
    assert list(values((3, 2), (2, 2), (3, 2), full=True).items()) == list(expected.items())


near_a_power = st.builds(
    lambda bits, off: 2**bits + off,
    st.sampled_from([2, 30, 31, 32, 60, 61, 62, 63, 64]),
    st.integers(-3, 3),
)
arrays = st.lists(near_a_power, min_size=4, max_size=4)


@settings(max_examples=400)
@given(arrays, arrays, st.sampled_from([1, -1]))
def test_products_and_norms_at_the_edge_of_int64(left, right, sign):
    x, y = (wide.from_integers([sign * n for n in numbers]) for numbers in (left, right))
    products = [u * v for u, v in zip(left, right, strict=True)]
    assert wide.times(x, -y).tolist() == [-product for product in products]
    assert wide.exact_roots(wide.times(x, x)).tolist() == left
    roots = wide.normalised(x, y, np.array([0, 0, 0, 1]), np.array([False, True, False, True]))
    squares = [Fraction(product, sum(products[:3])) for product in products[:3]] + [Fraction(1)]
    expected = [
        root_text((-1) ** i, *square.as_integer_ratio()) for i, square in enumerate(squares)
    ]
    assert lines([], roots).split() == expected


def test_roots_just_below_the_bound():
    roots = [isqrt(wide.LIMIT - 1) - i for i in range(1000)]
    assert wide.exact_roots(np.array(roots) ** 2).tolist() == roots


@pytest.mark.parametrize("zeros", [False, True])
def test_digits_of_every_length(zeros):
    bottoms = [10**k + d for k in [*range(1, 22), 5000] for d in (-1, 0, 1)] + [1, 1]
    tops = [n - 1 for n in bottoms[:-1]] + [1]
    roots = wide.lowest_terms(*map(wide.from_integers, (tops, bottoms)), np.ones(len(tops), bool))
    expected = [
        f"x,{root_text(-1, n, d)}" for n, d in zip(tops, bottoms, strict=True) if n or zeros
    ]
    assert lines([b"x,"], roots, zeros).split() == expected


@pytest.mark.parametrize(
    "arguments", [(15, 27), ((9, 8), (8, 8), "1,0:0,1/2"), ((70, 0), (0, 70), "50,50:99,49/2")]
)
def test_full_coefficients_are_reduced_ones_times_su2(arguments):
    expected = {}
    for (a, b, c, rho), value in values(*arguments).items():
        j_a, j_b, j_c = (int(2 * member.I) for member in (a, b, c))
        for m_a in su2.projections(j_a):
            for m_c in su2.projections(j_c):
                if factor := su2.clebsch(j_a, m_a, j_b, m_c - m_a, j_c, m_c):
                    expected[a, m_a, b, c, m_c, rho] = value * factor
    found = {}
    for a, b, c, rho, value in su3cg.table(*arguments, full=True, cache=False):
        assert State(tuple(b)) == b
        assert a.nu2 - a.nu3 + b.nu2 - b.nu3 == c.nu2 - c.nu3
        found[a.multiplet, a.nu2 - a.nu3, b.multiplet, c.multiplet, c.nu2 - c.nu3, rho] = value
    assert found == expected
