"""Large results leave piece by piece, and are the same however the work is cut or shared."""

import threading
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse

import su3cg
from su3cg.engine import basis_change, core, paths, vectors
from su3cg.features.coefficients import table as tables
from su3cg.features.matrices.matrix import MatrixJob
from su3cg.output import matrix_files
from su3cg.run.runner import result_of
from su3cg.run.settings import Settings
from su3cg.workers import executors, pool


@pytest.mark.parametrize("line", ["15 27", "15 8 3 6", "8 15 6 --convention sunrep"])
def test_a_matrix_is_the_same_in_small_pieces_and_with_nothing_held(cli, monkeypatch, line):
    def outputs():
        for name in "m.mtx", "m.npz":
            assert cli(f"matrix {line} --no-cache -o {name}").status == 0
        arrays = {name: x.tolist() for name, x in np.load("m.npz").items()}
        return cli(f"matrix {line}").out, Path("m.mtx").read_text(), arrays

    expected = outputs()
    sparse = scipy.sparse.load_npz("m.npz")
    assert sparse.has_canonical_format
    assert abs(sparse.T @ sparse - scipy.sparse.identity(sparse.shape[0])).max() < 1e-14
    monkeypatch.setattr(core, "PIECE", 2000)
    monkeypatch.setattr(vectors, "_TERMS_AT_ONCE", 300)
    monkeypatch.setattr(paths, "_BYTES_HELD", 0)
    monkeypatch.setattr(matrix_files, "_BYTES_ALWAYS_COMPRESSED", 100)
    assert outputs() == expected


@pytest.mark.parametrize(
    ("line", "options", "is_complex"),
    [
        ("27 15", {}, False),
        ("27 8 --basis so3", {"basis": "so3"}, False),
        ("8 8 8 --symmetry all", {"symmetry": "all"}, False),
        ("8 8 --indices cartesian", {"indices": "cartesian"}, True),
        ("8 8 --irrep 1 --indices cartesian", {"indices": "cartesian", "irrep": 1}, False),
        ("3 3bar --indices cartesian", {"indices": "cartesian"}, True),
    ],
)
def test_a_streamed_file_has_the_doubles_of_the_whole_matrix(cli, line, options, is_complex):
    assert cli(f"matrix {line} -o m.npz").status == 0
    streamed = scipy.sparse.load_npz("m.npz").toarray()
    whole = su3cg.matrix(*line.split(" --")[0].split(), **options)
    assert np.iscomplexobj(streamed) == is_complex
    assert (streamed == whole.to_numpy()).all()
    whole.write("m.csv")
    assert cli(f"matrix {line}").out == Path("m.csv").read_text()


def test_the_first_columns_of_a_huge_matrix_come_at_once():
    job = MatrixJob([8] * 6, None, None, None, Settings(cache=False), streamed=True)
    [first] = islice(result_of(job).columns(), 1)
    assert sum(x**2 for x in first.values.exact()) == 1
    with pytest.raises(su3cg.LimitError, match="memory"):
        su3cg.matrix(8, power=6)


def test_brackets_are_the_same_in_small_pieces(cli, monkeypatch):
    expected = cli("brackets 4,3").out
    monkeypatch.setattr(basis_change, "_ROWS_AT_ONCE", 100)
    assert cli("brackets 4,3").out == expected


@pytest.mark.parametrize("largest", [16e6, 2e4, 0])
@pytest.mark.parametrize("line", ["table 3,3 3,2 --zeros", "scan 6,6:6,3 4,4:4,2"])
def test_threads_give_the_same_rows_and_cache(cli, compiled, monkeypatch, tmp_path, line, largest):
    expected = cli(line, "--jobs", 1, "--cache-dir", tmp_path / "alone").out
    monkeypatch.setattr(pool, "Pool", None)
    monkeypatch.setattr(executors, "_LARGEST_THREAD_TASK", largest)
    monkeypatch.setitem(tables._PYTHON_SECONDS, "canonical", 0)
    monkeypatch.setattr(tables, "_SPLIT_BYTES", 1e4)
    monkeypatch.setattr(core, "PIECE", 1000)
    for _ in "cold", "warm":
        assert cli(line, "--jobs", 3) == (0, expected, "")
    assert su3cg.Cache().verify().sound == su3cg.Cache(tmp_path / "alone").verify().sound


def test_threads_start_only_if_asked_and_end_with_the_reader(compiled):
    def workers():
        return [thread for thread in threading.enumerate() if thread.name == "su3cg"]

    for thread in workers():
        thread.join(30)
    alone, shared = (iter(su3cg.table((9, 9), (9, 9), jobs=n, cache=False)) for n in (1, 2))
    first = next(alone)
    assert not workers()
    assert next(shared) == first
    started = workers()
    assert len(started) == 2
    del shared
    for thread in started:
        thread.join(30)
    assert not workers()


@pytest.mark.parametrize("kind", ["u", "z", "nine", "exchange"])
@pytest.mark.parametrize("irreps", ["1 3 8 3bar", "8 3 6 10 3bar", "27 10 8", "6 3 15 3bar 8"])
def test_a_set_is_counted_as_it_is_listed(kind, irreps):
    batch = su3cg.batch(irreps=irreps, symbols=kind, cache=False)
    rows, estimate = list(batch), batch.estimate()
    assert (estimate.products, estimate.couplings, estimate.rows) == (
        len({row.irreps[:2] for row in rows}),
        len({row.irreps for row in rows}),
        len(rows),
    )


@pytest.mark.parametrize("factors", [(27, 15), (8, 27, 8), (3, 1, 3)])
def test_the_first_two_factors_against_the_generators(factors):
    operator, basis = su3cg.interaction(*factors, pair=(1, 2)), su3cg.matrix(*factors)
    first, second = (su3cg.tensors.generators(x) for x in factors[:2])
    both = sum(map(np.kron, first, second)).real
    turn = basis.to_numpy()
    moved = (both @ turn.reshape(len(both), -1)).reshape(turn.shape)
    diagonal = dict(zip(operator.rows, operator.to_numpy().diagonal(), strict=True))
    assert np.allclose(moved, turn * [diagonal[x.path] for x in basis.columns], atol=1e-12)
    assert all(i == k for i, k in operator.entries)


def test_the_first_two_factors_at_the_largest_labels():
    [[value]] = su3cg.interaction((1000, 1000), (1000, 1000), irrep=1).to_numpy()
    assert value == -su3cg.irrep((1000, 1000)).casimir2


@pytest.mark.parametrize("indices", ["standard", "gt"])
@pytest.mark.parametrize("name", ["T1", "T5", "Y", "U+", "31"])
def test_the_rows_of_a_generator_are_the_elements_of_its_matrix(cli, name, indices):
    rows = cli(f"generator 3,2 {name} --indices {indices}").rows
    matrix = su3cg.generator((3, 2), name, indices=indices)
    real = getattr(matrix, "imag", matrix)
    assert [su3cg.Exact(row["exact"].replace("I*", "")) for row in rows] == [*real.entries.values()]
    occupations = [(int(row["nu2_bra"]), int(row["nu2_ket"])) for row in rows]
    assert occupations == [(real.rows[i].nu2, real.rows[k].nu2) for i, k in real.entries]
