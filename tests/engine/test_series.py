from collections import Counter
from itertools import product

from helpers import irreps
from hypothesis import given
from hypothesis import strategies as st
from known import character, weights

import su3cg
from su3cg.engine.permutations import characters
from su3cg.engine.series import Coupling, Window, decompose, series
from su3cg.engine.series import decompose as one_by_one


def sums(pairs):
    return Counter((x[0] + y[0], x[1] + y[1]) for x, y in pairs)


@given(irreps(4), irreps(4))
def test_characters_multiply(a, b):
    terms = su3cg.decompose(a, b)
    assert character(term[:2] for term in terms) == sums(product(weights(a), weights(b)))


@given(irreps(4))
def test_antisymmetric_square_has_the_character_of_distinct_pairs(a):
    terms, own = su3cg.decompose(a, a), weights(a)
    pairs = ((x, y) for i, x in enumerate(own) for y in own[:i])
    assert character((term.irrep, term.antisymmetric) for term in terms) == sums(pairs)
    assert all(term.symmetric + term.antisymmetric == term.multiplicity for term in terms)


@given(irreps(9), irreps(9))
def test_the_series_misses_no_irrep(a, b):
    every = [c for c in product(range(37), repeat=2) if Coupling(a, b, c).multiplicity]
    assert [coupling.c for coupling in series(a, b)] == every


def test_the_papers_large_product():
    found = list(series((75, 60), (53, 0)))
    assert len(found) == 1485
    assert {coupling.grade for coupling in found} == set(range(54))
    assert max(coupling.c for coupling in found if coupling.grade == 15) == (113, 45)


@given(irreps(6), irreps(6), st.integers(0, 8), st.integers(-2, 8), st.integers(0, 4))
def test_a_window_filters_the_series(a, b, depth, first, count):
    grades = range(first, first + count)
    expected = [x for x in series(a, b) if x.depth <= depth and x.grade in grades]
    assert list(series(a, b, Window(depth, grades))) == expected


@given(irreps(3), st.integers(1, 7), st.lists(irreps(2), max_size=2))
def test_a_power_is_the_product_taken_one_by_one(a, n, others):
    factors = [a] * n + others
    assert dict(term[:2] for term in su3cg.decompose(*factors)) == decompose(factors)


def test_a_high_power_has_all_its_states():
    terms = su3cg.decompose(8, power=100)
    assert sum(irrep.dim * count for irrep, count, _, _ in terms) == 8**100


@given(st.lists(irreps(7), min_size=3, max_size=5))
def test_the_character_formula_against_the_series(factors):
    expected = dict(one_by_one(factors))
    assert (
        characters._times(one_by_one(factors[:-1]), factors[-1], max(expected, key=sum)) == expected
    )
    assert {term.irrep: term.multiplicity for term in su3cg.decompose(*factors)} == expected
