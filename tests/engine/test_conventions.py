"""Each convention against its definition, which the engine does not use as it is worded."""

from fractions import Fraction

import numpy as np
import pytest
from helpers import CONVENTIONS, couplings, couplings_up_to, irreps_up_to, seeds, values, vectors
from hypothesis import given

import su3cg
from su3cg import Exact, Irrep, Multiplet, State
from su3cg.engine.canonical import blocks, lowering
from su3cg.engine.canonical.recursion import exchange_parity
from su3cg.engine.operators import elements
from su3cg.engine.series import Coupling, series
from su3cg.labels.types import ket_of as ket

REPEATED = [coupling for coupling in couplings_up_to(4) if coupling.multiplicity > 1]


@pytest.mark.parametrize("convention", ["paper", "draayer"])
def test_sign_is_that_of_the_largest_spin_of_b(convention):
    for coupling in couplings_up_to(3):
        for seed in seeds(coupling, convention):
            row = {e[2:]: x for e, x in blocks.values(coupling, seed).items() if e[:2] == (0, 0)}
            assert row[max(row, key=lambda multiplet: blocks.spin(coupling.b, multiplet))] > 0


def operator_rows(coupling):
    """For each copy, <c hw| T(b)_hw |s> over the states s of a."""
    columns = vectors(*coupling, full=True, highest_weight=True, convention="draayer")
    top_b, top_c = State(f"{Irrep(coupling.b)}:hw"), State(f"{Irrep(coupling.c)}:hw")
    return [
        {ket(a): float(value) for (a, b), value in columns[top_c, rho].items() if b == top_b}
        for rho in range(1, coupling.multiplicity + 1)
    ]


def test_canonical_copies_come_from_the_smaller_operator_in_order():
    compared = 0
    for coupling in REPEATED[::2]:
        a, (p, q), c = coupling
        rows, smaller = operator_rows(coupling), Coupling(a, (p - 1, q - 1), c)
        assert smaller.multiplicity >= len(rows) - 1
        states = sorted({state for row in rows for state in row})
        ours = np.array([[row.get(state, 0) for state in states] for row in rows])
        inherited = np.array(
            [
                [
                    sum(
                        row.get(k, 0) * float(x)
                        for k, x in elements.apply_generator(a, 1, 3, s).items()
                    )
                    for s in states
                ]
                for row in operator_rows(smaller)
            ]
        )
        for count in range(1, min(len(rows), len(inherited)) + 1):
            assert np.linalg.matrix_rank(inherited[:count], 1e-9) == count
            assert (
                np.linalg.matrix_rank(np.vstack([ours[:count], inherited[:count]]), 1e-9) == count
            )
            compared += 1
    assert compared > 1000


@given(couplings(5))
def test_paper_takes_the_smaller_factor_as_operator(coupling):
    a, b = map(Irrep, coupling[:2])
    if (b.dim, -b.p) <= (a.dim, -a.p):
        assert seeds(coupling, "paper") == seeds(coupling, "draayer")
    if a != b:
        here, there = (
            values(*coupling, highest_weight=True),
            values(b, a, coupling.c, highest_weight=True),
        )
        assert {(y, x, c, rho): abs(v) for (x, y, c, rho), v in here.items()} == {
            key: abs(value) for key, value in there.items()
        }


@pytest.mark.parametrize("irrep", [(1, 1), (2, 1), (2, 2), (1, 3)])
def test_first_copy_carries_the_generators(irrep):
    """The octet's highest weight transforms as C13, so the ratio is one constant."""
    states, top = su3cg.states(irrep, full=True), State("8:hw")
    for sides in (irrep, 8), (8, irrep):
        table, ratios = values(*sides, irrep, 1, full=True), set()
        for state in states:
            for final in states:
                element = elements.apply_generator(irrep, 1, 3, ket(state)).get(ket(final), 0)
                value = table.get((*((state, top) if sides[1] == 8 else (top, state)), final, 1), 0)
                assert bool(value) == bool(element)
                ratios |= {value / element} if value else set()
        assert len(ratios) == 1


def test_de_swart_copies_reach_one_unit_further_each_and_have_his_sign():
    for coupling in couplings_up_to(3) + REPEATED[::5]:
        a, b, c = coupling
        reach = []
        for seed in seeds(coupling, "deswart"):
            block = blocks.values(coupling, lowering.lower_to(coupling, seed, (c[0], 0)))
            reach.append(max(blocks.spin(a, e[:2]) + blocks.spin(b, e[2:]) for e in block))
            row = [entry for entry in block if entry[:2] == (a[0], 0)]
            assert block[max(row, key=lambda entry: blocks.spin(b, entry[2:]))] > 0
        assert reach == list(range(reach[0], reach[0] + 2 * len(reach), 2))


def test_de_swart_copies_of_equal_factors_have_the_symmetry_that_decompose_counts():
    for a in irreps_up_to(4):
        for coupling, term in zip(series(a, a), su3cg.decompose(a, a), strict=True):
            parities = [exchange_parity(coupling, seed) for seed in seeds(coupling, "deswart")]
            assert (parities.count(1), parities.count(-1)) == (term.symmetric, term.antisymmetric)


def test_values_quoted_from_the_peers():
    # From the output of libSU3, with its copy order reversed, and of ndsu3lib.
    found = su3cg.reduced("8:-1,1/2", "8:0,1", "8:-1,1/2", "all", convention="deswart")
    assert found == (Exact("-sqrt(9/20)"), Fraction(1, 2))
    found = su3cg.reduced("1,1:-3,1/2", "2,1:5,1/2", "0,2:2,1", convention="draayer")
    assert float(found) == pytest.approx(-0.51639777949432, abs=1e-13)
    assert Multiplet("2,1:5,1/2", labels="elliott") == Multiplet("2,1:hw")


def test_the_books_zeta(cli):
    command = "recouple conjugation 8 8 10 --convention deswart"
    assert (cli(command).out, cli(command, "--zeta").out) == ("-1\n", "1\n")


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize("irreps", [(8, 8, 10), (3, 3, "3bar"), (15, 8, 15), (15, 15, (3, 1))])
def test_zeta_relates_the_isoscalar_factors(irreps, convention):
    def conjugate(multiplet):
        (p, q), nu1, spin = multiplet
        return su3cg.Multiplet((q, p), p + q - nu1, spin)

    zeta = su3cg.recouple.conjugation(*irreps, zeta=True, convention=convention)
    mirrored = values(*(Irrep(x)[::-1] for x in irreps), convention=convention)
    for (a, b, c, rho), value in values(*irreps, convention=convention).items():
        images = tuple(map(conjugate, (a, b, c)))
        total = sum(zeta[rho - 1, r - 1] * mirrored.get((*images, r), 0) for r in zeta.columns)
        assert value == total * (-1) ** int(a.I + b.I - c.I)
