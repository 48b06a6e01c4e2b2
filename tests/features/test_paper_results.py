"""Matrix elements, Weyl group, interchange, closed forms and tensor operators."""

from fractions import Fraction as F
from itertools import product

import numpy as np
import oscillator
import pytest
import sympy
from helpers import CONVENTIONS, couplings, couplings_up_to, irreps, seeds
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm
from sympy.physics.wigner import clebsch_gordan

import su3cg
from su3cg import Exact, State, paper
from su3cg.engine import conventions
from su3cg.engine.canonical import blocks, lowering, symmetric
from su3cg.engine.checks import closed_forms
from su3cg.engine.series import series

SMALL = [(1, 0), (0, 2), (1, 1), (2, 1), (2, 2)]
SIGMAS = {
    "e": (1, 2, 3),
    "12": (2, 1, 3),
    "13": (3, 2, 1),
    "23": (1, 3, 2),
    "123": (2, 3, 1),
    "132": (3, 1, 2),
}


def generators(irrep):
    return {pair: su3cg.generator(irrep, *pair).to_sympy() for pair in product((1, 2, 3), repeat=2)}


def rows(*arguments, **options):
    return list(su3cg.table(*arguments, zeros=True, cache=False, **options))


@pytest.mark.parametrize("irrep", SMALL)
def test_generator_matrices_close_on_u3(irrep):
    c = generators(irrep)
    for (i, j), (k, l) in product(c, repeat=2):
        assert (
            c[i, j] * c[k, l] - c[k, l] * c[i, j] == int(j == k) * c[i, l] - int(i == l) * c[k, j]
        )
        assert c[j, i] == c[i, j].T


@pytest.mark.parametrize("irrep", [(2, 1), (1, 2), (2, 2)])
def test_lowering_tensors_of_any_rank_are_powers_of_generators(irrep):
    c, states = generators(irrep), su3cg.states(irrep, full=True)
    for down, up in product(range(5), repeat=2):
        tensor = sympy.sqrt(sympy.binomial(up + down, up)) * c[3, 1] ** down * c[2, 1] ** up
        for (i, bra), (k, ket) in product(enumerate(states), repeat=2):
            if (bra.nu2 - ket.nu2, bra.nu3 - ket.nu3) == (up, down):
                spins = [
                    2 * ket.I,
                    up + down,
                    2 * bra.I,
                    ket.nu2 - ket.nu3,
                    up - down,
                    bra.nu2 - bra.nu3,
                ]
                factor = clebsch_gordan(*(sympy.Rational(j) / 2 for j in spins))
                element = su3cg.rme(bra.multiplet, ket.multiplet) / Exact.sqrt(2 * bra.I + 1)
                assert tensor[i, k] == factor * element.to_sympy()


@pytest.mark.parametrize("s", [1, 2, 5])
def test_first_appendix_with_its_misprint_corrected(s):
    printed_differs = False
    for ket, bra in product(su3cg.states((s, s)), repeat=2):
        i, minus, plus = ket.I, F(ket.nu1 - s, 2), F(3 * s - ket.nu1, 2)
        sign, square = {
            (-1, -1): (-1, (s + i + minus + 1) * (minus + i) * (plus - i + 1)),
            (-1, 1): (1, (s - i + minus) * (plus + i + 2) * (i - minus + 1)),
            (1, 1): (-1, (s + i + minus + 2) * (minus + i + 1) * (plus - i)),
            (1, -1): (-1, (s - i + minus + 1) * (plus + i + 1) * (i - minus)),
        }.get((bra.nu1 - ket.nu1, 2 * (bra.I - i)), (0, 0))
        if sign:
            assert su3cg.rme(bra, ket) == sign * Exact.sqrt(square)
            printed_differs |= bra.nu1 > ket.nu1 and i > bra.I and minus != plus
    assert printed_differs


@pytest.mark.parametrize("irrep", SMALL)
def test_permutations_and_overlaps_against_the_oscillator_states(irrep):
    states = su3cg.states(irrep, full=True)
    for state in states:
        vector = oscillator.fock(state)
        for name, sigma in SIGMAS.items():
            image = oscillator.permute(sigma, vector)
            expected = {
                s: x for s in states if (x := oscillator.overlap(image, oscillator.fock(s)))
            }
            assert {s: x.to_sympy() for s, x in su3cg.weyl(state, name).items()} == expected
        overlaps = paper.overlap(state)
        assert sum(value.square for value in overlaps.values()) == 1
        for spin, value in overlaps.items():
            assert value.to_sympy() == oscillator.overlap(
                vector, oscillator.fock((*state[:4], spin), (1, 2, 3))
            )


def test_table_of_p12_with_its_misprint_corrected(cli):
    found = [Exact(row["exact"]) for row in cli("weyl '(3,3)342;3' --perm 12").rows]
    assert found == [-Exact.sqrt(F(7, 10)), Exact.sqrt(7) / 5, -1 / (5 * Exact.sqrt(2))]
    assert list(su3cg.weyl("(3,3)342;2", 12).values()) == [
        F(-1, 2),
        -Exact.sqrt(F(2, 5)),
        Exact.sqrt(F(7, 20)),
    ]


def test_both_worked_weyl_sums(cli):
    first = su3cg.cg_via_weyl("(5,1)241;3/2", "(4,0)121;3/2", "(3,4)362;2")
    assert (first.perm, first.grade, first.phase, first.value) == (
        "12",
        0,
        1,
        -7 / (20 * Exact.sqrt(2)),
    )
    assert {
        (2 * term.a.I, 2 * term.c.I): term.value / term.coefficient for term in first.terms
    } == {
        (3, 5): 2 * Exact.sqrt(F(7, 75)),
        (3, 3): Exact.sqrt(F(7, 75)),
        (1, 3): Exact.sqrt(F(8, 75)),
    }
    command = "cg '(1,1)111;1' '(3,3)342;2' '(3,3)342;3' --rho 2 --via-weyl"
    *terms, total = cli(command).rows
    assert [(term["phase"], term["nu1_c"]) for term in terms] == [("-1", "4")] * 10
    assert (
        sum(Exact(term["exact"]) for term in terms)
        == Exact(total["exact"])
        == -2 * Exact.sqrt(2) / 15
    )
    assert "(8/225) = -0.188562, which is the direct value" in cli(command, "--format=table").out


@given(couplings(3), st.sampled_from([None, *SIGMAS]), st.sampled_from(CONVENTIONS), st.data())
def test_every_permutation_gives_the_direct_value(coupling, perm, convention, data):
    multiplet = data.draw(st.sampled_from(su3cg.states(coupling.c)))
    row = data.draw(
        st.sampled_from(rows(*coupling[:2], multiplet, full=True, convention=convention))
    )
    found = su3cg.cg_via_weyl(*row[:4], perm=perm, convention=convention, cache=False)
    assert sum(term.value for term in found.terms) == row.value
    assert perm or all(term.c.nu1 >= term.c.nu2 >= term.c.nu3 for term in found.terms)


@pytest.mark.parametrize(("other", "lam"), [((1, 1), 1), ((2, 1), 2), ((1, 2), 3), ((0, 2), 2)])
def test_interchange_relations(other, lam):
    assert all(paper.interchange(*row[:3]) == row.value for row in rows((lam, 0), other))
    assert all(paper.crossing(*row[:3]) == row.value for row in rows(other, (0, lam), full=True))


def test_grade_zero_and_chains():
    seen = set()
    for coupling in couplings_up_to(3):
        for function, applies in (
            (paper.grade_zero, coupling.grade == 0),
            (paper.chain, coupling.b[1] == 0),
        ):
            if applies:
                seen.add(function)
                assert all(
                    function(*row[:3]) == row.value for row in rows(*coupling, highest_weight=True)
                )
    assert len(seen) == 2


def test_single_chain_special_cases():
    """Jplusfirst to Jminus_second, each as four times the square of its ratio."""
    seen = set()
    for (p, q), lam in product([(4, 3), (3, 5)], [3, 4]):
        for coupling in series((p, q), (lam, 0)):
            found = {
                e[:2]: x for e, x in blocks.values(coupling, seeds(coupling, "paper")[0]).items()
            }
            r, n = coupling.c[1], lam - coupling.depth + 1
            printed = {
                ((0, 0), (1, 0)): (n * (r - q + lam - n + 1) * (r + q - lam + n + 1), p * (q + 1)),
                ((1, 0), (2, 0)): (
                    (n + 1) * (r - q + lam - n - 1) * (r + q - lam + n + 3),
                    2 * (p - 1) * (q + 2),
                ),
                ((2, 0), (3, 0)): (
                    (n + 2) * (r - q + lam - n - 3) * (r + q - lam + n + 5),
                    3 * (p - 2) * (q + 3),
                ),
                ((0, 1), (1, 1)): (
                    (n + 1) * (q + 1) * (r - q + lam - n + 1) * (r + q - lam + n + 1),
                    q * p * (q + 2),
                ),
                ((0, 0), (0, 1)): (
                    n * (1 - r + q + lam - n) * (3 + r + q + lam - n),
                    (q + 1) * (p + q + 1),
                ),
                ((0, 1), (0, 2)): (
                    (n + 1) * (-1 - r + q + lam - n) * (1 + r + q + lam - n),
                    2 * q * (p + q),
                ),
                ((1, 0), (1, 1)): (
                    (n + 1) * (q + 1) * (1 - r + q + lam - n) * (3 + r + q + lam - n),
                    q * (q + 2) * (p + q + 1),
                ),
            }
            for (start, end), (top, bottom) in printed.items():
                if start in found and end in found:
                    seen.add((start, end))
                    sign = -1 if end[0] > start[0] else 1
                    assert found[end] / found[start] == sign * Exact.sqrt(F(top, bottom)) / 2
                    assert found[end] / found[start] == closed_forms.chain_step(
                        coupling, (*start, coupling.depth - sum(start), 0), sign < 0
                    )
    assert len(seen) == 7


@pytest.mark.parametrize("lam", range(7))
def test_conjugate_pair_closed_forms(lam):
    for row in rows((lam, 0), (0, lam)):
        assert paper.hypergeometric(*row[:3]) == row.value
        if row.c.nu1 == sum(row.c.irrep):
            assert paper.self_conjugate(*row[:3]) == row.value


@given(
    irreps(20),
    st.integers(0, 14),
    st.booleans(),
    st.booleans(),
    st.sampled_from(CONVENTIONS),
    st.data(),
)
def test_the_closed_sum_agrees_with_the_recursion(other, lam, barred, first, convention, data):
    factors = [other, (0, lam) if barred else (lam, 0)]
    coupling = data.draw(st.sampled_from(list(series(*factors[:: -1 if first else 1]))))
    multiplet = data.draw(st.sampled_from(list(blocks.multiplets(coupling.c))))
    block = blocks.values(
        coupling, lowering.lower_to(coupling, *seeds(coupling, convention), multiplet)
    )
    for entry in blocks.entries(coupling, multiplet):
        sign = -1 if conventions.CONVENTIONS[convention].is_negated(*coupling) else 1
        assert sign * symmetric.coefficient(coupling, multiplet, entry) == block.get(entry, 0)


@pytest.mark.parametrize(
    ("a", "b"), [((1, 0), (0, 1)), ((1, 1), (1, 0)), ((0, 1), (1, 1)), ((1, 0), (2, 0))]
)
def test_group_integral(a, b):
    """eq:integralform, by quadrature over R23 R12 R23 with the paper's measure."""
    for coupling in series(a, b):
        spaces = [
            {
                pair: su3cg.generator(irrep, *pair).to_numpy()
                for pair in product((1, 2, 3), repeat=2)
            }
            for irrep in coupling
        ]

        def total(i, k, spaces=spaces):
            """C_ik on a ⊗ b ⊗ c*."""
            x, y, z = spaces[0][i, k], spaces[1][i, k], -spaces[2][k, i]
            one_x, one_y, one_z = (np.eye(len(matrix)) for matrix in (x, y, z))
            return sum(
                np.kron(np.kron(u, v), w)
                for u, v, w in [(x, one_y, one_z), (one_x, y, one_z), (one_x, one_y, z)]
            )

        def average(i, k, density):
            """Over beta with this density, between averages over the phases."""
            nodes, weights = np.polynomial.legendre.leggauss(24)
            betas = (nodes + 1) * np.pi / 2
            weights = weights * density(betas)
            mean = sum(
                w * expm(beta / 2 * (total(k, i) - total(i, k)))
                for beta, w in zip(betas, weights, strict=True)
            )
            return mean / weights.sum()

        neutral = np.diag(np.isclose(np.diag(total(2, 2) - total(3, 3)), 0) * 1.0)
        outer = neutral @ average(2, 3, np.sin) @ neutral
        phases = np.diag(np.isclose(np.diag(total(1, 1) - total(2, 2)), 0) * 1.0)
        integral = (
            outer
            @ phases
            @ average(1, 2, lambda x: np.cos(x / 2) * np.sin(x / 2) ** 3)
            @ phases
            @ outer
        )
        bases = [su3cg.states(irrep, full=True) for irrep in coupling]
        top_a, top_c = State(f"{bases[0][0].irrep}:hw"), State(f"{bases[2][0].irrep}:hw")
        for state in bases[1]:
            i = np.ravel_multi_index(
                list(map(list.index, bases, (top_a, state, top_c))), list(map(len, bases))
            )
            assert integral[i, i] * len(bases[2]) == pytest.approx(
                float(su3cg.cg(top_a, state, top_c)) ** 2, abs=1e-12
            )


@pytest.mark.parametrize("lam", [1, 2, 3])
def test_tensor_operators(lam):
    c, every = generators((lam, 0)), []
    for sigma in range(lam + 1):
        tensors = [
            paper.tensor((lam, 0), s).to_sympy() for s in su3cg.states((sigma, sigma), full=True)
        ]
        every += tensors
        for pair in (1, 2), (2, 1), (2, 3), (3, 2):
            own = su3cg.generator((sigma, sigma), *pair)
            rest = [c[pair] * tensor - tensor * c[pair] for tensor in tensors]
            for (i, k), element in own.entries.items():
                rest[k] -= element.to_sympy() * tensors[i]
            assert not any(matrix.nnz() for matrix in rest)
    flat = sympy.SparseMatrix([list(tensor) for tensor in every])
    assert flat * flat.T == sympy.eye(su3cg.Irrep(lam, 0).dim ** 2)


def test_from_the_shell(cli):
    assert cli("rme 8:1,1 8:hw").out == "sqrt(3)\n"
    assert cli("rme 8:1,1 27:hw").out == cli("rme 2,2:1,3/2 2,2:2,0").out == "0\n"
    assert (
        cli("paper nine-j 8:1,1 8:hw 8:hw --rho 2").out
        == cli("reduced 8:1,1 8:hw 8:hw --rho 2").out
    )
    assert cli("generator 3 12 --values exact").out.splitlines()[1:] == ["1,0,0,0,0,1,0,0.5,1"]


@pytest.mark.parametrize(
    ("command", "says"),
    [
        ("rme 8:hw 8:0,1/2", "rank 1/2 only"),
        ("generator 8 14", "1, 2 and 3"),
        ("weyl 8:hw --perm 321", "12, 13, 23, 123, 132"),
        ("paper grade-zero 3:hw 3bar:0,0 1:hw", "grade k = 0"),
        ("paper chain 8:hw 8:hw 27:hw", "(lambda,0)"),
        ("paper hypergeometric 3:hw 3:hw 6:hw", "(0,lambda)"),
        ("paper tensor 3 27:hw", "holds only"),
        ("paper nine-j 8:1,1 8:hw 8:hw", "give rho"),
        ("paper tensor 8 8:hw", "(lambda,0)"),
    ],
)
def test_bad_input(cli, command, says):
    status, out, err = cli(command)
    assert (status, out) == (2, "")
    assert says in err
