"""`--indices` against Gell-Mann's matrices, as they are printed in textbooks."""

import json
from itertools import product

import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse
import sympy
from helpers import CONVENTIONS

import su3cg

LAMBDA = np.array(
    [
        [[0, 1, 0], [1, 0, 0], [0, 0, 0]],
        [[0, -1j, 0], [1j, 0, 0], [0, 0, 0]],
        [[1, 0, 0], [0, -1, 0], [0, 0, 0]],
        [[0, 0, 1], [0, 0, 0], [1, 0, 0]],
        [[0, 0, -1j], [0, 0, 0], [1j, 0, 0]],
        [[0, 0, 0], [0, 0, 1], [0, 1, 0]],
        [[0, 0, 0], [0, 0, -1j], [0, 1j, 0]],
        np.diag([1, 1, -2]) / 3**0.5,
    ]
)
TRACES = np.einsum("aij,bjk,cki->abc", LAMBDA, LAMBDA, LAMBDA) / 2
D, F = TRACES.real, TRACES.imag


def generators(irrep, indices):
    return np.array([su3cg.generator(irrep, f"T{a}", indices=indices) for a in range(1, 9)])


def test_the_generators_are_gell_manns():
    assert (F[0, 1, 2], D[0, 0, 7]) == pytest.approx((1, 3**-0.5))
    assert np.allclose(generators(3, "cartesian"), LAMBDA / 2)
    assert np.allclose(generators("3bar", "cartesian"), -LAMBDA.conj() / 2)
    assert np.allclose(generators(8, "cartesian"), -1j * F)
    assert np.array_equal(generators(6, "cartesian"), generators(6, "standard"))


def test_a_quark_and_an_antiquark_make_delta_and_lambda():
    expected = np.column_stack([np.eye(3).ravel() / 3**0.5, *LAMBDA.reshape(8, 9) / 2**0.5])
    assert np.allclose(su3cg.matrix(3, "3bar", indices="cartesian"), expected)


@pytest.mark.parametrize(
    ("symmetry", "tensor"), [("symmetric", D), ("antisymmetric", -1j * F)], ids="df"
)
def test_the_singlets_of_three_octets_are_d_and_f(symmetry, tensor):
    found = su3cg.matrix(8, power=3, symmetry=symmetry, irrep=1, indices="cartesian")
    assert np.allclose(found.to_numpy().reshape(8, 8, 8), tensor / np.linalg.norm(tensor))


@pytest.mark.parametrize(("indices", "convention"), list(product(["gt", "cartesian"], CONVENTIONS)))
@pytest.mark.parametrize("factors", [(8, 8), (3, "3bar", 8), (6, 3)], ids=str)
def test_a_matrix_carries_the_generators_to_those_of_its_columns(factors, indices, convention):
    found = su3cg.matrix(*factors, indices=indices, convention=convention)
    u, sizes = found.to_numpy(), [su3cg.Irrep(x).dim for x in factors]
    assert np.allclose(u.conj().T @ u, np.eye(len(u)))
    copies = [path[-1][0] for path in dict.fromkeys(column.path for column in found.columns)]
    on_factors, on_copies = ([generators(x, indices) for x in some] for some in (factors, copies))
    for a in range(8):
        total = sum(
            np.kron(
                np.kron(np.eye(np.prod(sizes[:i], dtype=int)), t[a]),
                np.eye(np.prod(sizes[i + 1 :], dtype=int)),
            )
            for i, t in enumerate(on_factors)
        )
        assert np.allclose(total @ u, u @ scipy.linalg.block_diag(*(t[a] for t in on_copies)))


def test_pattern_order(cli):
    rows = cli("matrix 2,1 1 --indices gt --labels gt").rows
    for end in "1", "c":
        patterns = [tuple(int(row[f"{m}_{end}"]) for m in ("m12", "m22", "m11")) for row in rows]
        assert patterns == sorted(set(patterns))
        assert len(patterns) == 15
    assert su3cg.generator(15, 1, 2, indices="gt").rows[-1] == su3cg.State("15:lw")


def test_imaginary_elements_in_every_format(cli):
    command = "matrix 3 3bar --indices cartesian"
    found = su3cg.matrix(3, "3bar", indices="cartesian")
    expected = found.to_numpy()
    assert np.allclose(np.array(found.to_sympy(), dtype=complex), expected)
    assert np.array_equal(found.to_scipy().toarray(), expected)
    for name, read in ("m.npz", scipy.sparse.load_npz), ("m.mtx", scipy.io.mmread):
        assert cli(command, "-o", name).status == 0
        assert np.array_equal(read(name).toarray(), expected)
    tables = [cli(command).rows, json.loads(cli(command, "--format", "json").out)]
    for rows in *tables, found.to_pandas().to_dict("records"):
        assert len(rows) == np.count_nonzero(expected)
        for row in rows:
            value = expected[int(row["row"]), int(row["column"])]
            assert complex(float(row["real"]), float(row["imag"])) == value
            assert complex(sympy.sympify(row["exact"])) == pytest.approx(value)
    for format, imaginary in ("table", "- √(1/2) i |1>|2>"), ("latex", "-i"), ("mathematica", "I*"):
        assert imaginary in cli(command, "--format", format).out


@pytest.mark.parametrize(
    "command", ["matrix 3 3 --basis so3 --indices gt", "matrix 3 3 --basis so3 --indices cartesian"]
)
def test_the_so3_basis_has_only_its_own_order(cli, command):
    status, out, err = cli(command)
    assert (status, out) == (2, "")
    assert "indices" in err
