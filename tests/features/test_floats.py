"""A reader who wants only floats gets those of the exact values, and no exact text is made."""

import csv
import io

import numpy as np
import pytest

import su3cg
from su3cg import tensors
from su3cg.engine import core


@pytest.mark.parametrize(
    "line",
    [
        "table 4,3 3,2",
        "table 4,3 3,2 --jobs 2 --labels hypercharge",
        "table 3,2 2,2 --zeros",
        "table 3,2 2,2 --full",
        "table 3,2 2,2 --full --zeros --jobs 2",
        "table 4,2 2,2 --basis so3",
        "table 9,8 8,8 9,8:9,4",
        "table 1100,0 1100,0 2200,0:1100,550 --no-limits",
        "table 700,0 700,0 1400,0:1380,10 --full --no-limits",
        "batch --up-to 1",
        "batch --symbols u --max-dim 6",
        "matrix 27 15",
        "matrix 27 15 --convention sunrep",
        "matrix 8 3 8",
    ],
)
@pytest.mark.parametrize("cache", ["--no-cache", ""])
def test_the_float_column_alone_is_that_of_both_columns(cli, line, cache):
    cold = cli(f"{line} {cache} --values float").rows
    both = cli(f"{line} {cache}").rows
    warm = cli(f"{line} {cache} --values float").rows
    assert cold == warm == [{x: cell for x, cell in row.items() if x != "exact"} for row in both]
    assert all(float(row["float"]) == float(su3cg.Exact(row["exact"])) for row in both[::50])


def test_the_array_has_the_cells_of_the_csv():
    table, text = su3cg.table((300, 0), 6, labels="hypercharge", cache=False), io.StringIO()
    table.write(text, values="float")
    names, *rows = csv.reader(text.getvalue().splitlines())
    array = table.to_numpy()
    assert list(array.dtype.names) == names
    assert array.tolist() == [tuple(map(float, row)) for row in rows]


def test_no_text_is_read_and_only_seeds_are_stored(compiled, cli, monkeypatch):
    for name in "read_rows", "doubles":
        monkeypatch.setattr(core.in_use(), name, None)
    assert cli("table 4,3 3,2 --values float").status == 0
    assert len(su3cg.table((4, 3), (2, 3)).to_numpy()) > 1000
    assert tensors.u(27, 27, 27, 27, 27, 27).shape == (3, 3, 3, 3)
    assert {entry.kind for entry in su3cg.Cache().list()} == {"seeds"}


def test_the_default_output_stores_its_rows_and_does_not_parse_them(compiled, cli, monkeypatch):
    given, write_rows = [], compiled.write_rows
    monkeypatch.setattr(compiled, "write_rows", lambda *x: given.append(x[3]) or write_rows(*x))
    rows = cli("table 4,3 3,2").rows
    assert np.concatenate(given).tolist() == [float(row["float"]) for row in rows]
    assert {entry.kind for entry in su3cg.Cache().list()} == {"seeds", "reduced"}


@pytest.mark.parametrize("name", ["m.csv", "m.mtx", "m.npz"])
def test_a_real_cartesian_matrix_is_computed_once(cli, monkeypatch, name):
    from su3cg.features.matrices.matrix import MatrixJob

    runs, compute = [], MatrixJob.compute
    monkeypatch.setattr(MatrixJob, "compute", lambda *x: runs.append(1) or compute(*x))
    assert cli(f"matrix 8 8 --irrep 1 --indices cartesian -o {name}").status == 0
    assert runs == [1]
