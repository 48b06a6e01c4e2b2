"""Named generators and the invariants of an irrep, against the textbook definitions."""

import itertools
import json
import tracemalloc
from contextlib import closing
from fractions import Fraction
from math import prod

import numpy as np
import pytest
import sympy
from helpers import irreps_up_to
from sympy import I, Rational, sqrt
from sympy.parsing.mathematica import parse_mathematica

import su3cg
from su3cg import InputError, State
from su3cg.engine import generator_elements
from su3cg.engine.operators import elements
from su3cg.engine.operators.generators import GENERATORS
from su3cg.features.matrices.generator import generator_result
from su3cg.labels.generator_names import generator_named
from su3cg.labels.types import ket_of
from su3cg.run.settings import Settings

HALF = Rational(1, 2)
GELL_MANN = [
    [[0, 1, 0], [1, 0, 0], [0, 0, 0]],
    [[0, -I, 0], [I, 0, 0], [0, 0, 0]],
    [[1, 0, 0], [0, -1, 0], [0, 0, 0]],
    [[0, 0, 1], [0, 0, 0], [1, 0, 0]],
    [[0, 0, -I], [0, 0, 0], [I, 0, 0]],
    [[0, 0, 0], [0, 0, 1], [0, 1, 0]],
    [[0, 0, 0], [0, 0, -I], [0, I, 0]],
    sympy.diag(1, 1, -2) / sqrt(3),
]
F = {"123": 1, "458": sqrt(3) / 2, "678": sqrt(3) / 2, "156": -HALF, "367": -HALF}
F |= dict.fromkeys(["147", "246", "257", "345"], HALF)
D = dict.fromkeys(["118", "228", "338"], 1 / sqrt(3)) | {"888": -1 / sqrt(3)}
D |= dict.fromkeys(["448", "558", "668", "778"], -1 / sqrt(12))
D |= dict.fromkeys(["146", "157", "256", "344", "355"], HALF)
D |= dict.fromkeys(["247", "366", "377"], -HALF)
EIGHT = range(1, 9)


def d(*indices):
    return D.get("".join(map(str, sorted(indices))), 0)


def f(*indices):
    sign = prod(sympy.sign(y - x) for x, y in itertools.combinations(indices, 2))
    return sign * F.get("".join(map(str, sorted(indices))), 0)


def generators(irrep):
    return {a: su3cg.generator(irrep, f"T{a}").to_sympy() for a in EIGHT}


def test_the_triplet_has_the_gell_mann_matrices_and_their_f_and_d():
    t, order = generators(3), [su3cg.states(3, full=True).index(State(f"3:{x}")) for x in "uds"]
    assert [2 * t[a][order, order] for a in EIGHT] == list(map(sympy.Matrix, GELL_MANN))
    for a, b, c in itertools.combinations_with_replacement(EIGHT, 3):
        assert sympy.expand(4 * (t[a] * t[b] * t[c]).trace() - d(a, b, c) - I * f(a, b, c)) == 0


@pytest.mark.parametrize("irrep", ["3bar", 6, 8])
def test_commutators_and_ladders(irrep):
    t = generators(irrep)
    for a, b in itertools.combinations(EIGHT, 2):
        right = sum((I * f(a, b, c) * t[c] for c in EIGHT), 0 * t[1])
        assert (t[a] * t[b] - t[b] * t[a] - right).expand().is_zero_matrix
    for spin, a in ("I", 1), ("V", 4), ("U", 6):
        assert su3cg.generator(irrep, spin + "+").to_sympy() == t[a] + I * t[a + 1]
        assert su3cg.generator(irrep, spin + "-").to_sympy() == t[a] - I * t[a + 1]
    assert su3cg.generator(irrep, "Y").to_sympy() == 2 * t[8] / sqrt(3)


@pytest.mark.parametrize("irrep", irreps_up_to(2))
def test_invariants_are_what_the_generators_give(irrep):
    found, t = su3cg.irrep(irrep), np.array([su3cg.generator(irrep, f"T{a}") for a in EIGHT])
    one, triples = np.eye(found.dim), itertools.product(EIGHT, repeat=3)
    cubic = sum(float(d(a, b, c)) * t[a - 1] @ t[b - 1] @ t[c - 1] for a, b, c in triples)
    assert np.allclose(sum(t @ t), float(found.casimir2) * one)
    assert np.allclose(cubic, float(found.casimir3) * one)
    assert np.isclose(np.trace(t[2] @ t[2]), float(found.index))
    assert np.isclose(np.trace(t[7] @ t[7] @ t[7]), found.anomaly * float(d(8, 8, 8)) / 4)
    assert {3 * x.Y % 3 for x in su3cg.states(irrep)} == {found.triality}


def test_the_irrep_command(cli):
    assert cli("irrep 3 10bar --values exact").out.splitlines() == [
        "p,q,dim,name,triality,casimir2,casimir3,index,anomaly",
        "1,0,3,3,1,4/3,10/9,1/2,1",
        "0,3,10,10bar,0,6,-9,15/2,-27",
    ]
    [row] = json.loads(cli("irrep 3 --format json").out)
    assert list(row.values())[4:] == [1, 4 / 3, 10 / 9, 0.5, 1]
    assert cli("irrep 3 --digits 20").rows[0]["casimir2"] == "1." + "3" * 19
    assert "10/9" in cli("irrep 3 --format table").out


@pytest.mark.parametrize("irrep", irreps_up_to(3))
def test_the_basis_is_that_of_gelfand_and_tsetlin(irrep):
    """E12 = C32 and E23 = C21, against the general formula for E_k,k+1."""
    top = [sum(irrep), irrep[1], 0]
    states = su3cg.states(irrep, full=True)
    patterns = [list(map(int, x.text("gt").partition(":")[2].split(","))) for x in states]
    for k, modes in (1, (3, 2)), (2, (2, 1)):
        expected = {}
        for column, (m12, m22, m11) in enumerate(patterns):
            rows = [[], [m11], [m12, m22], top]
            below, row, above = ([m - i for i, m in enumerate(x)] for x in rows[k - 1 : k + 2])
            for i, x in enumerate(row):
                raised = [m12, m22, m11]
                raised[2 if k == 1 else i] += 1
                if raised in patterns:
                    upper = -prod(y - x for y in above) * prod(y - x - 1 for y in below)
                    lower = prod((y - x) * (y - x - 1) for y in row if y != x)
                    square = Fraction(upper, lower)
                    expected[patterns.index(raised), column] = su3cg.Exact.sqrt(square)
        assert su3cg.generator(irrep, *modes).entries == expected


def test_imaginary_elements_never_pass_for_real_in_python():
    matrix = su3cg.generator(8, "T5")
    exact, (position, value) = matrix.to_sympy(), next(iter(matrix.entries.items()))
    dense = np.array(exact.tolist(), dtype=complex)
    for array in matrix.to_numpy(), np.asarray(matrix), matrix.to_scipy().toarray():
        assert np.allclose(array, dense)
    assert all(sympy.sympify(repr(x)) == exact[at] for at, x in matrix.entries.items())
    assert complex(value) == pytest.approx(dense[position])
    assert matrix[position] == value != value.imag
    with pytest.raises(TypeError):
        float(value)
    frame = matrix.to_pandas()
    assert list(frame.columns) == ["row", "column", "exact", "real", "imag"]
    assert list(map(sympy.sympify, frame["exact"])) == [exact[at] for at in matrix.entries]
    assert "I*sqrt(6)/4" in matrix._repr_html_()


def test_imaginary_elements_never_pass_for_real_in_files(cli):
    expected = [x.to_sympy() for x in su3cg.generator(6, "T2").entries.values()]
    for rows in cli("generator 6 T2").rows, json.loads(cli("generator 6 T2 --format json").out):
        assert list(rows[0])[-3:] == ["exact", "real", "imag"]
        assert [sympy.sympify(row["exact"]) for row in rows] == expected
        numbers = [complex(float(row["real"]), float(row["imag"])) for row in rows]
        assert numbers == pytest.approx(list(map(complex, expected)))
    lines = cli("generator 6 T2 --format mathematica --values exact").out.splitlines()[3:-1]
    assert [parse_mathematica(line.rstrip(","))[-1] for line in lines] == expected
    assert list(cli("generator 6 T2 --values float").rows[0])[-3:] == ["I_ket", "real", "imag"]
    assert r"-i\cdot \sqrt" in cli("generator 6 T2 --format latex").out
    assert "-i√(1/2)" in cli("generator 6 T2 --format table").out
    assert list(cli("generator 6 T4").rows[0])[-2:] == ["exact", "float"]


def test_names():
    for name in "23", 23, "C_{23}", "I+", "i_+", "T+", "I\u208a", "$I^{+}$":
        assert su3cg.generator(8, name) == su3cg.generator(8, 2, 3) == su3cg.generator(8, i=2, j=3)
    for name, says in (4, "did you mean T4"), ("\u03bb4", "half of"), ("E12", "two of 1, 2 and 3"):
        with pytest.raises(InputError, match=says):
            su3cg.generator(8, name)


def applied(irrep, weights, factor, ket):
    """Apply `factor` times the sum of weight * C_ik to a state, by the paper's formulas."""
    image = {}
    for (i, k), weight in weights.items():
        for state, value in elements.apply_generator(irrep, i, k, ket).items():
            image[state] = image.get(state, 0) + factor * weight * value
    return {state: value for state, value in image.items() if value}


@pytest.mark.parametrize("irrep", [(0, 0), (1, 0), (0, 3), (4, 0), (1, 1), (3, 2), (2, 4)])
@pytest.mark.parametrize("indices", ["standard", "gt"])
def test_the_closed_forms_are_the_papers_general_elements(irrep, indices, monkeypatch):
    monkeypatch.setattr(generator_elements, "_STATES_AT_ONCE", 4)
    kets = list(map(ket_of, su3cg.states(irrep, full=True, indices=indices)))
    for name in *GENERATORS, "11", "22", "33":
        _, weights, factor, imaginary = generator_named(name)
        expected = {
            (kets.index(bra), column): value
            for column, ket in enumerate(kets)
            for bra, value in applied(irrep, weights, factor, ket).items()
        }
        matrix = su3cg.generator(irrep, name, indices=indices)
        found = (matrix.imag if imaginary else matrix).entries
        assert list(found.items()) == sorted(expected.items())


def test_labels_whose_products_overflow_a_machine_integer():
    """The square of a highest state's image under C31 is the element of [C13, C31] = C11 - C33."""
    p = q = 10**7
    bras, _, values = next(
        generator_elements.generator_elements((p, q), generator_named(13), False)
    )
    squares = [x.square for x, M in zip(values.exact(), bras.projection, strict=True) if 2 - q == M]
    assert sum(squares) == (p + q) - (q - 1)


@pytest.mark.parametrize("indices", ["standard", "gt", "cartesian"])
def test_the_first_rows_of_a_huge_generator_come_at_once(indices):
    result = generator_result((198, 198), "T4", Settings(indices=indices))
    tracemalloc.start()
    with closing(result.columns()) as parts:
        assert next(parts).size > 1000
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6
