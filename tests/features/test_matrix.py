import dataclasses
import pickle
import re
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
import scipy.sparse.linalg
import sympy
from helpers import CONVENTIONS, values
from known import total_generator

import su3cg
from su3cg import Exact, State
from su3cg.engine import vectors


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize("factors", [("8", "15"), ("8", "8", "3"), ("3", "3bar", "6", "3")])
def test_it_is_orthogonal_and_reduces_the_generators_to_blocks(factors, convention):
    matrix = su3cg.matrix(*factors, convention=convention, indices="standard")
    dense, copies = matrix.to_numpy(), list(dict.fromkeys(column.path for column in matrix.columns))
    assert np.abs(dense @ dense.T - np.eye(len(dense))).max() < 1e-14
    for pair in (1, 2), (3, 2):
        blocks = scipy.sparse.block_diag(
            [su3cg.generator(path[-1][0], *pair).to_numpy() for path in copies]
        )
        assert (
            np.abs(dense.T @ total_generator(factors, *pair) @ dense - blocks.toarray()).max()
            < 1e-13
        )


def test_two_factors_give_the_full_table():
    matrix = su3cg.matrix(8, 6)
    found = {
        (*matrix.rows[i], matrix.columns[k].state, matrix.columns[k].path[0][1]): x
        for (i, k), x in matrix.entries.items()
    }
    assert found == values(8, 6, full=True)


def test_the_five_singlets_of_six_quarks():
    matrix = su3cg.matrix(*[3] * 6, irrep=1)
    exact = matrix.to_sympy()
    assert exact.shape == (729, 5)
    assert exact.T * exact == sympy.eye(5)
    assert len({column.path for column in matrix.columns}) == 5
    assert [irrep.name for irrep, _ in matrix.columns[0].path] == ["3bar", "1", "3", "3bar", "1"]
    for pair in (1, 2), (2, 1), (2, 3), (3, 2):
        assert np.abs(total_generator([3] * 6, *pair) @ matrix.to_numpy()).max() < 1e-14


def test_files_hold_the_same_labelled_matrix(cli):
    matrix = su3cg.matrix(3, 8, 3, irrep=6)
    for name in "m.npz", "m.mtx":
        assert cli("matrix 3 8 3 --irrep 6 -o", name) == (0, "", "")
    for sparse in scipy.sparse.load_npz("m.npz"), scipy.io.mmread("m.mtx"), matrix.to_scipy():
        assert (sparse.toarray() == matrix.to_numpy()).all()
    with np.load("m.npz") as archive:
        assert [tuple(map(State, row.split())) for row in archive["row_labels"]] == matrix.rows
        assert archive["column_labels"][0] == "1,0#1 2,0#1:2,0,0,0"
    rows = cli("matrix 3 8 3 --irrep 6").rows
    assert {
        (int(row["row"]), int(row["column"])): Exact(row["exact"]) for row in rows
    } == matrix.entries
    assert {(row["p_1to2"], row["q_1to2"]) for row in rows} == {("1", "0"), ("2", "1")}


def test_quarks_are_named_in_hypercharge_labels(cli):
    text = cli("matrix 3 3 3 --irrep 10 --labels hypercharge --format table").out
    assert "|1,3/2,3/2> = uuu\n" in text
    assert "|-2,0,0> = sss\n" in text
    assert "|1,3/2,1/2> = \u221a(1/3) duu + \u221a(1/3) udu + \u221a(1/3) uud\n" in text
    assert "uuu" not in cli("matrix 3 3 3 --irrep 10 --format table").out


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ("8", "two factors"),
        ("3 3 --irrep 8", "holds 3bar (0,1), 6 (2,0)"),
        ("3 3 -o m.npy", ".npz, .mtx or .csv"),
        ("3 3 -o m.npz --format csv", "leave out"),
        ("8 8 8 8 8 8 -o m.npz", "GB of memory"),
        ("8 8 8 8 8 8 8", "--no-limits"),
        ("999,999 " * 60, "--no-limits"),
    ],
)
def test_bad_input(cli, arguments, says):
    status, out, err = cli("matrix " + arguments)
    assert (status, out) == (2, "")
    assert says in err


def test_a_missing_extra_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy", None)
    with pytest.raises(su3cg.Su3Error, match=r'pip install "\.\[scipy\]"'):
        su3cg.matrix(3, 3).to_scipy()


def test_a_matrix_costs_what_its_elements_cost(cli):
    size = su3cg.Irrep(30, 30).dim
    matrix = su3cg.matrix((30, 30), (30, 30), irrep=1)
    assert (matrix.shape, len(matrix.rows)) == ((size**2, 1), size**2)
    assert {x.square for x in matrix.entries.values()} == {Fraction(1, size)}
    for i, _ in list(matrix.entries)[::1000]:
        a, b = matrix.rows[i]
        assert (a.Y, a.I, a.Iz) == (-b.Y, b.I, -b.Iz)
    matrix.write("m.npz")
    matrix.write("m.mtx")
    assert (scipy.sparse.load_npz("m.npz") != matrix.to_scipy()).nnz == 0
    assert scipy.io.mmread("m.mtx").nnz == size == len(cli("matrix 30,30 30,30 --irrep 1").rows)
    with np.load("m.npz") as archive:
        assert "row_labels" not in archive
        assert State(archive["factor_labels_2"][i % size]) == b


def test_sums_in_small_pieces_and_past_machine_integers(monkeypatch):
    expected = su3cg.matrix(15, 8, 8, irrep=15)
    monkeypatch.setattr(vectors, "_TERMS_AT_ONCE", 50)
    monkeypatch.setattr(vectors, "_LARGEST_KEY", 2**9)
    assert su3cg.matrix(15, 8, 8, irrep=15, cache=False) == expected


def test_a_matrix_is_a_dataclass_of_lists_and_a_dictionary():
    matrix = su3cg.matrix(3, 8)
    assert pickle.loads(pickle.dumps(matrix)) == matrix
    assert [type(x) for x in (matrix.rows, matrix.columns, matrix.entries)] == [list, list, dict]
    other = dataclasses.replace(matrix, entries={key: -x for key, x in matrix.entries.items()})
    assert (other.to_numpy() == -matrix.to_numpy()).all()
    other.write("m.npz")
    assert (scipy.sparse.load_npz("m.npz").toarray() == other.to_numpy()).all()
    assert not su3cg.generator(1, 1, 2).to_numpy().any()


def test_indices_have_32_bits_where_they_fit():
    matrix = su3cg.matrix(3, 8)
    for found in matrix, su3cg.generator(8, "T2"), su3cg.recouple.exchange(8, 8, 8):
        assert found.to_scipy().indices.dtype == found.to_scipy().indptr.dtype == np.int32
    solution = scipy.sparse.linalg.spsolve(matrix.to_scipy(), np.ones(24))
    assert matrix.to_numpy() @ solution == pytest.approx(np.ones(24))
    matrix.write("m.npz")
    with np.load("m.npz") as archive:
        assert archive["indices"].dtype == archive["indptr"].dtype == np.int32
    assert isinstance(scipy.sparse.load_npz("m.npz"), scipy.sparse.csr_matrix)


def test_indices_past_32_bits_are_whole():
    matrix = su3cg.matrix((36, 36), (36, 36), irrep=1)
    matrix.write("m.npz")
    last = max(row for row, _ in matrix.entries)
    assert last > 2**31
    assert matrix.to_scipy().indices.max() == scipy.sparse.load_npz("m.npz").indices.max() == last


def longest_line(name):
    return max(map(len, Path(name).read_text().splitlines()))


@pytest.mark.parametrize("factors", ["3 3", "27 10"])
def test_matrix_market_takes_the_digits_that_fit_in_a_line(cli, factors):
    command = f"matrix {factors} -o m.mtx --digits"
    status, _, err = cli(command, 2000)
    assert (status, Path("m.mtx").exists()) == (2, False)
    most = int(re.search(r"at most (\d+) digits", err)[1])
    assert [cli(command, digits).status for digits in (most + 1, most)] == [2, 0]
    assert longest_line("m.mtx") == 1024


def test_long_labels_go_on_in_further_comments(cli):
    assert cli("matrix 3", *[1] * 150, "-o", "m.mtx") == (0, "", "")
    assert longest_line("m.mtx") <= 1024
    assert (scipy.io.mmread("m.mtx").toarray() == np.eye(3)).all()
    comments = Path("m.mtx").read_text().replace("\n%   ", " ").splitlines()
    assert len(comments[2].removeprefix("% row 1: ").split()) == 151


def test_labels_are_the_default_of_files_and_frames(cli):
    matrix = su3cg.matrix(3, 3, labels="gt")
    for given, used in (None, "gt"), ("elliott", "elliott"):
        matrix.write("m.csv", labels=given)
        assert Path("m.csv").read_text() == cli("matrix 3 3 --labels", used).out
    assert list(matrix.to_pandas()) == list(cli("matrix 3 3 --labels gt").rows[0])
    with pytest.raises(su3cg.InputError, match="nonsense"):
        su3cg.matrix(3, 3, labels="nonsense")


@pytest.mark.parametrize(
    "make", [lambda: su3cg.matrix(3, 3), lambda: su3cg.recouple.u(3, 3, 3, "all", "all", 8)]
)
def test_a_matrix_is_a_plain_data_class_whose_entries_may_be_edited(make):
    matrix, before = make(), make().to_numpy()
    assert [x.name for x in dataclasses.fields(matrix)][:3] == ["rows", "columns", "entries"]
    assert type(matrix)(**dataclasses.asdict(matrix)) == matrix
    for position in matrix.entries:
        matrix.entries[position] *= -1
    assert np.array_equal(matrix.to_numpy(), -before)


def test_a_thousand_factors_need_no_recursion():
    assert su3cg.matrix(1, power=1000).to_numpy().tolist() == [[1]]
    assert su3cg.matrix(3, *[1] * 400).to_numpy().tolist() == np.eye(3).tolist()
