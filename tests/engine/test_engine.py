"""The coefficients against identities and other routes."""

from collections import defaultdict
from itertools import combinations_with_replacement, product

import oscillator
import pytest
from helpers import CONVENTIONS, couplings, couplings_up_to, dot, seeds, values, vectors
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational
from sympy.physics import wigner

import su3cg
from su3cg.engine import su2
from su3cg.engine.canonical import blocks, lowering
from su3cg.engine.checks import closed_forms
from su3cg.engine.operators import elements
from su3cg.labels.types import ket_of as ket

PRODUCTS = [
    ((1, 1), (1, 1)),
    ((2, 1), (1, 2)),
    ((3, 0), (0, 2)),
    ((2, 2), (2, 2)),
    ((1, 2), (3, 1)),
]


def assert_orthonormal(family):
    holders = defaultdict(list)
    for name, vector in family.items():
        for key in vector:
            holders[key].append(name)
    for x, y in {
        pair for names in holders.values() for pair in combinations_with_replacement(names, 2)
    }:
        assert dot(family[x], family[y]) == int(x == y)


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize(("a", "b"), PRODUCTS)
@pytest.mark.parametrize("full", [False, True])
def test_orthonormal_in_both_directions(a, b, convention, full):
    columns, rows = vectors(a, b, convention=convention, full=full), defaultdict(dict)
    for (c, rho), column in columns.items():
        for pair, value in column.items():
            rows[pair, None if full else c.I][c, rho] = value
    assert len(rows) == len(columns)
    assert not full or len(rows) == su3cg.Irrep(a).dim * su3cg.Irrep(b).dim
    assert_orthonormal(rows)
    sectors = defaultdict(dict)
    for (c, rho), column in columns.items():
        sectors[None if full else c.I][c, rho] = column
    for sector in sectors.values():
        assert_orthonormal(sector)


@pytest.mark.parametrize("irrep", [(1, 0), (0, 1), (1, 1), (2, 1), (0, 3), (2, 2)])
def test_generators_act_as_on_the_oscillator_states(irrep):
    states = su3cg.states(irrep, full=True)
    for (i, k), state in product(product((1, 2, 3), repeat=2), states):
        image = oscillator.apply(i, k, oscillator.fock(state))
        expected = {
            ket(s): x for s in states if (x := oscillator.overlap(image, oscillator.fock(s)))
        }
        found = elements.apply_generator(irrep, i, k, ket(state))
        assert {key: value.to_sympy() for key, value in found.items()} == expected


@pytest.mark.parametrize(("a", "b"), PRODUCTS[:3] + PRODUCTS[4:])
def test_full_coefficients_intertwine_the_generators(a, b):
    columns = {
        (c.irrep, rho, ket(c)): {(ket(x), ket(y)): value for (x, y), value in column.items()}
        for (c, rho), column in vectors(a, b, full=True).items()
    }
    for (c, rho, state), column in columns.items():
        for i, k in (1, 2), (2, 1), (2, 3), (3, 2), (1, 3), (3, 1):
            rest = defaultdict(int)
            for (x, y), value in column.items():
                for image, element in elements.apply_generator(a, i, k, x).items():
                    rest[image, y] += element * value
                for image, element in elements.apply_generator(b, i, k, y).items():
                    rest[x, image] += element * value
            for image, element in elements.apply_generator(c, i, k, state).items():
                for pair, value in columns[c, rho, image].items():
                    rest[pair] -= element * value
            assert not any(rest.values())


def test_the_9j_route_agrees_on_every_small_coupling():
    for coupling in couplings_up_to(2):
        for seed in seeds(coupling, "paper"):
            highest = blocks.values(coupling, seed)
            for block in lowering.lower_all(coupling, seed):
                found = blocks.values(coupling, block)
                for entry in blocks.entries(coupling, block.multiplet):
                    slow = closed_forms.nine_j_sum(coupling, highest, block.multiplet, entry)
                    assert slow == found.get(entry, 0)


@given(couplings(7), st.sampled_from(CONVENTIONS), st.data())
def test_one_coefficient_agrees_with_its_block_and_the_9j_route(coupling, convention, data):
    seed = data.draw(st.sampled_from(seeds(coupling, convention)))
    multiplet = data.draw(st.sampled_from(list(blocks.multiplets(coupling.c))))
    entry = data.draw(st.sampled_from(blocks.entries(coupling, multiplet)))
    block = blocks.values(coupling, lowering.lower_to(coupling, seed, multiplet))
    value = lowering.coefficient(coupling, seed, multiplet, entry)
    assert dot(block, block) == 1
    assert value == block.get(entry, 0)
    assert value == closed_forms.nine_j_sum(
        coupling, blocks.values(coupling, seed), multiplet, entry
    )


@given(couplings(5), st.data())
def test_entries_are_those_that_the_selection_rules_allow(coupling, data):
    multiplet = data.draw(st.sampled_from(list(blocks.multiplets(coupling.c))))
    every = (x + y for x in blocks.multiplets(coupling.a) for y in blocks.multiplets(coupling.b))
    allowed = [entry for entry in every if blocks.allowed(coupling, multiplet, entry)]
    assert sorted(blocks.entries(coupling, multiplet)) == sorted(allowed)


def test_cg_and_reduced_agree_with_the_tables_and_are_zero_elsewhere():
    for function, full in (su3cg.reduced, False), (su3cg.cg, True):
        table = values(8, 8, 8, full=full)
        for a, b, c in product(su3cg.states(8, full=full), repeat=3):
            assert function(a, b, c, "all") == tuple(table.get((a, b, c, rho), 0) for rho in (1, 2))


@given(st.lists(st.integers(0, 9), min_size=4, max_size=4), st.data())
def test_su2_symbols_against_sympy(spins, data):
    a, b, d, e = spins
    c, f, g, h = (
        data.draw(st.sampled_from(su2.coupled_spins(*pair)))
        for pair in ((a, b), (d, e), (a, d), (b, e))
    )
    i = data.draw(st.sampled_from(su2.coupled_spins(c, f)))
    m_a, m_b = (data.draw(st.sampled_from(su2.projections(j))) for j in (a, b))

    def halves(*doubled):
        return [Rational(j, 2) for j in doubled]

    expected = wigner.clebsch_gordan(*halves(a, b, c, m_a, m_b, m_a + m_b))
    assert su2.clebsch(a, m_a, b, m_b, c, m_a + m_b).to_sympy() == expected
    if su2.couples(g, h, i):
        expected = wigner.wigner_9j(*halves(a, b, c, d, e, f, g, h, i))
        assert (su2.nine_j((a, b, c), (d, e, f), (g, h, i)).to_sympy() - expected).equals(0)
