"""T_i . T_j against generators in the product space, known values and the Casimir sum rule."""

import itertools
from fractions import Fraction
from functools import reduce
from itertools import combinations

import numpy as np
import pytest
import scipy.sparse
from helpers import CONVENTIONS
from scipy import sparse

import su3cg
from su3cg import Exact, Irrep
from su3cg.engine.paths import Paths


def in_the_product_space(factors, pair):
    def on(place, name):
        irrep = factors[place - 1]
        return su3cg.generator(irrep, name).to_scipy() if place in pair else sparse.eye(irrep.dim)

    places = range(1, len(factors) + 1)
    return sum(reduce(sparse.kron, [on(i, f"T{a}") for i in places]) for a in range(1, 9))


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize(
    "factors", ["8 8 8", "3 3bar 8 6", "15 8 3bar", "3 1 15bar 8", "8 27 3"], ids=str
)
def test_against_explicit_generators(factors, convention):
    factors = list(map(Irrep, factors.split()))
    coupled = su3cg.matrix(*factors, convention=convention, indices="standard")
    firsts = {column.path: k for k, column in reversed(list(enumerate(coupled.columns)))}
    operators = su3cg.interaction(*factors, convention=convention)
    assert list(operators) == list(combinations(range(1, len(factors) + 1), 2))
    for pair, found in operators.items():
        assert list(found.rows) == list(found.columns) == sorted(firsts, key=firsts.get)
        states = coupled.to_scipy()[:, sorted(firsts.values())]
        expected = states.T @ in_the_product_space(factors, pair) @ states
        assert np.allclose(found.to_numpy(), expected.toarray())


def test_two_quarks_and_two_antiquarks():
    found = su3cg.interaction(3, 3, "3bar", "3bar", pair=(1, 3), irrep=1)
    assert (found[0, 0], found[1, 1]) == (Fraction(-1, 3), Fraction(-5, 6))
    assert found[0, 1] == found[1, 0] == -Exact("sqrt(1/2)")


def test_two_decuplets():
    found = su3cg.interaction(10, 10)
    assert sorted(found[i, i] for i in range(4)) == [-3, -2, 0, 3]


@pytest.mark.parametrize(
    ("factors", "total"), [([8] * 5, 1), ([3] * 7, 15), (["4,3", "2,2", 8], "4,3")]
)
def test_the_casimir_sum_rule_holds_exactly(factors, total):
    sums = {}
    for found in su3cg.interaction(*factors, irrep=total).values():
        for position, value in found.entries.items():
            sums[position] = sums.get(position, 0) + value
    expected = (su3cg.irrep(total).casimir2 - sum(su3cg.irrep(x).casimir2 for x in factors)) / 2
    assert {k: x for k, x in sums.items() if x} == {
        (i, i): expected for i in range(len(found.rows))
    }


def test_the_command_gives_the_librarys_elements(cli, shell):
    rows = cli("interaction 8 --power 4 --pair 4,2 --irrep 8").rows
    found = su3cg.interaction(8, power=4, pair=(2, 4), irrep=8)
    assert {(int(x["row"]), int(x["column"])): Exact(x["exact"]) for x in rows} == found.entries
    assert list(rows[0])[:7] == ["i", "j", "p_c", "q_c", "row", "column", "p_1to2_bra"]
    for row in rows:
        (irrep, rho), _, (_, last) = found.columns[int(row["column"])]
        names = "p_1to2_ket", "q_1to2_ket", "rho_1to2_ket", "rho_ket"
        assert [int(row[name]) for name in names] == [*irrep, rho, last]
    assert shell("interaction 8 8 3 --jobs 2") == cli("interaction 8 8 3")


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ("8", "at least two factors"),
        ("8 8 --pair 1,3", "counted from 1 to 2"),
        ("8 8 --pair 0,1", "counted from 1 to 2"),
        ("8 8 --pair 2,2", "a pair is two factors"),
        ("8 8 --pair 1", "write it like 1,3"),
        ("8 8 --irrep 3", "does not occur"),
        ("8 --power 14 --irrep 1", "--no-limits"),
    ],
)
def test_bad_input(cli, arguments, says):
    status, out, err = cli(f"interaction {arguments}")
    assert (status, out) == (2, "")
    assert says in err


def test_the_bonds_of_a_chain_are_the_exchanges_in_youngs_orthogonal_form():
    """A path of triplets is a standard tableau, and T_i · T_j is half the exchange less a sixth."""
    bonds = [su3cg.interaction(3, power=12, irrep=1, pair=(i, i + 1)) for i in range(1, 12)]
    steps = {(1, 0): 0, (-1, 1): 1, (0, -1): 2}  # the row that gets the box
    for i, bond in enumerate(bonds):
        diagonal = []
        for path in bond.rows:
            irreps = [(0, 0), (1, 0), *(irrep for irrep, _ in path)]
            rows = [steps[c[0] - a[0], c[1] - a[1]] for a, c in itertools.pairwise(irreps)]
            first, second = (rows[:k].count(rows[k]) - rows[k] for k in (i, i + 1))
            diagonal.append(1 / (second - first))
        exchange = 2 * bond.to_numpy() + np.eye(462) / 3
        assert np.allclose(exchange.diagonal(), diagonal)
        assert np.allclose(exchange @ exchange, np.eye(462))
    energy = np.linalg.eigvalsh(sum(bond.to_numpy() for bond in bonds))[0]
    assert energy == pytest.approx(-5.96492734, abs=1e-8)  # as version 1.3.0 gives it


def test_no_path_is_listed_until_the_labels_are_read(cli, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Paths, "listed", None)
        bond = su3cg.interaction(3, power=15, irrep=1, pair=(7, 8))
        exchange = 2 * bond.to_scipy() + scipy.sparse.identity(6006) / 3
        assert abs(exchange @ exchange - scipy.sparse.identity(6006)).max() < 1e-14
        rows = cli("interaction 3 --power 15 --irrep 1 --pair 7,8").rows
    for row in rows[::97]:
        for end, number in ("bra", "row"), ("ket", "column"):
            *inner, _ = bond.rows[int(row[number])]
            cells = [int(row[f"{x}_1to{i}_{end}"]) for i in range(2, 15) for x in ("p", "q", "rho")]
            assert cells == [x for irrep, rho in inner for x in (*irrep, rho)]
