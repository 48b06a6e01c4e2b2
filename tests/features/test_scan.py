import sys
from collections import Counter
from math import comb
from pathlib import Path

import pytest
from helpers import CONVENTIONS, values

import su3cg
from su3cg import Exact

PAPER = "scan 75,60:47,22 53,0:27,13 --spin 35"


def test_the_papers_scan(cli):
    rows = cli(PAPER).rows
    assert len(rows) == 1484
    assert sum(Exact(row["exact"]).square for row in rows) == 1
    found = {(int(row["p_c"]), int(row["q_c"])): row["exact"] for row in rows}
    assert (75, 7) not in found
    # From an independent exact calculation, itself checked against ndsu3lib.
    assert found[22, 113] == "-sqrt(15876322093863/4248242465721108664455256419008)"
    irreps = [row.c.irrep for row in su3cg.scan("75,60:47,22", "53,0:27,13", spin=35, grade=15)]
    assert irreps == [(p, 83 - (p - 37) // 2) for p in range(37, 114, 2)]


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize(("a", "b"), [("2,2:2,1", "2,1:1,1/2"), ("0,7:3,3/2", "6,3:5,3/2")])
def test_a_scan_is_a_slice_of_the_table(a, b, convention):
    options = {"convention": convention, "labels": "occupation"}
    x, y = su3cg.Multiplet(a), su3cg.Multiplet(b)
    expected = {
        k: v for k, v in values(x.irrep, y.irrep, zeros=True, **options).items() if k[:2] == (x, y)
    }
    assert [(row[:4], row.value) for row in su3cg.scan(a, b, **options)] == list(expected.items())
    norms = Counter()
    for (_, _, c, _), value in expected.items():
        norms[c.I] += value.square
    assert set(norms.values()) == {1}


def test_spins_that_do_not_couple(cli):
    assert {row["exact"] for row in cli("scan 8:1,0 8:1,0 --spin 1").rows} == {"0"}
    for option in "--spin 1/2", "--spin -1", "--grade 9":
        status, _, err = cli("scan 8:1,0 8:1,1 " + option)
        assert status == 2
        assert "the spin can be 1, and the grade from 0 to 1" in err


def test_numbers_beyond_pythons_digit_limit(cli):
    command = "reduced 8000,0:8000,0 8000,0:0,4000 16000,0:8000,4000 --no-limits"
    [row] = cli(command, "--format=csv").rows

    assert Exact(row["exact"]).square == Exact(1).square / comb(16000, 8000)
    assert len(row["exact"]) > 4800
    assert row["float"].endswith("e-2408")
    assert cli(command).out.startswith("sqrt(")


@pytest.mark.parametrize(
    "command",
    [
        "scan 8:1,1 27:2,1",
        "scan 9,7:8,7/2 5,0:2,3/2 --grade 2",
        "states 4,2",
        "states 1",
        "states 30,9",
    ],
)
def test_plots(cli, command):
    from matplotlib.image import imread

    assert cli(command, "--plot", "figure.png") == cli(command)
    assert 0.0005 < (imread("figure.png")[..., :3].std(axis=2) > 0.1).mean() < 0.6
    assert cli(command, "--plot", "figure.doc")[:2] == (2, "")


def test_a_missing_extra_names_its_install_command(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    status, out, err = cli(PAPER, "--plot", "scan.png")
    assert (status, out) == (1, "")
    assert 'pip install ".[plot]"' in err
    assert not Path("scan.png").exists()


def test_a_scan_of_sizes_has_no_signed_colour_bar():
    def bar(*labels):
        axes = su3cg.plot_scan(su3cg.scan(*labels)).axes[-1]
        return axes.get_ylabel(), axes.get_ylim()[0] < 0

    assert bar("8:hw", "8:1,1") == ("root of the sum of squares over copies and spins", False)
    assert bar("8:1,0", "3:hw") == ("value", True)
