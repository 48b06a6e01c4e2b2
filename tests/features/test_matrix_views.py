"""Every view of a matrix shows the same numbers, also after a caller has edited it."""

import pickle

import joblib
import numpy as np
import pytest

import su3cg
from su3cg import Exact, recouple

MATRICES = {
    "exchange": lambda: recouple.exchange(8, 8, 8),
    "exchange, all": lambda: recouple.exchange(8, 8, "all"),
    "u": lambda: recouple.u(8, 8, 8, 8, 8, 8),
    "u, all": lambda: recouple.u(8, 3, 8, "all", "all", "all"),
    "nine": lambda: recouple.nine(*[8] * 9),
    "interaction": lambda: su3cg.interaction(8, 8, 8, 8, irrep=1, pair=(2, 3)),
    "interaction, all": lambda: su3cg.interaction(3, 3, 3, pair=(1, 2)),
    "brackets": lambda: su3cg.brackets(6),
    "brackets, one L": lambda: su3cg.brackets("8:L=1"),
    "quadrupole": lambda: su3cg.rme(27, basis="so3"),
    "matrix": lambda: su3cg.matrix(3, 8),
    "generator": lambda: su3cg.generator(8, "T1"),
}
each_matrix = pytest.mark.parametrize("make", MATRICES.values(), ids=MATRICES)


@each_matrix
@pytest.mark.parametrize("pickled", [False, True])
def test_an_edit_of_any_element_shows_in_every_view(make, pickled):
    height, width = make().shape
    for number in range(0, height * width, height * width // 12 + 1):
        for value in Exact(7), Exact(0), 7, None:
            matrix, position = make(), divmod(number, width)
            matrix = pickle.loads(pickle.dumps(matrix)) if pickled else matrix
            expected = matrix.to_numpy()
            expected[position], matrix.entries[position] = float(value or 0), value
            if value is None:
                del matrix.entries[position]
            assert np.array_equal(matrix.to_numpy(), expected)
            assert np.array_equal(matrix.to_scipy().toarray(), expected)
            floats = matrix.to_pandas()["float"]
            assert sorted(floats[floats != 0]) == sorted(expected[expected != 0])


def test_an_edited_element_keeps_the_labels_of_the_command():
    matrix = recouple.exchange(8, 8, 8)
    matrix.entries[0, 0], matrix.entries[1, 0] = Exact(7), Exact(5)
    rows = matrix.to_pandas()[["rho_ab", "rho_ba", "float"]].to_numpy().tolist()
    assert rows == [[1, 1, 7], [1, 2, 0], [2, 1, 5], [2, 2, 1]]


def test_a_new_element_gets_the_labels_of_its_row_and_column():
    matrix = su3cg.interaction(3, 3, 3, irrep=8, pair=(1, 2))
    matrix.entries[0, 1] = Exact(7)
    last = matrix.to_pandas().iloc[-1]
    assert (last["row"], last["column"], last["float"]) == (0, 1, 7)
    assert (last["p_1to2_bra"], last["q_1to2_bra"]) == matrix.rows[0][0][0]
    assert (last["p_1to2_ket"], last["q_1to2_ket"]) == matrix.columns[1][0][0]


@each_matrix
def test_a_hash_changes_with_an_edit_and_not_with_reading(make):
    matrix = make()
    before = joblib.hash(matrix)
    matrix[0, 0], matrix.rows, matrix.columns, matrix.to_pandas()
    assert joblib.hash(matrix) == joblib.hash(make()) == before
    matrix.entries[0, 0] = Exact(7)
    assert joblib.hash(matrix) != before


def test_a_matrix_made_from_its_fields_keeps_its_hash():
    matrix = su3cg.Matrix(["a"], ["b", "c"], {(0, 1): Exact(2)})
    before = joblib.hash(matrix)
    assert list(matrix.to_pandas()["float"]) == [2]
    assert joblib.hash(matrix) == before


def test_numpy_is_told_that_an_array_needs_a_copy():
    matrix = recouple.exchange(8, 8, 8)
    assert np.asarray(matrix).tolist() == [[-1, 0], [0, 1]]
    with pytest.raises(ValueError, match="copy"):
        matrix.__array__(copy=False)  # as `np.asarray(matrix, copy=False)` does in NumPy 2
