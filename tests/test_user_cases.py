"""Inputs on which comparable tools failed their users. Those about the cache are in test_cache."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy
from helpers import CONVENTIONS, values

import su3cg
from su3cg import Exact, Irrep


def test_two_irreps_of_dimension_15(cli):
    rows = cli("decompose 3,0 1,0").rows
    assert [(row["name"], row["p"], row["q"]) for row in rows] == [
        ("15", "2", "1"),
        ("15'", "4", "0"),
    ]
    assert [Irrep(row["name"]) for row in rows] == [(2, 1), (4, 0)]


def test_six_quarks(cli):
    counts = {row["name"]: row["multiplicity"] for row in cli("decompose 3 3 3 3 3 3").rows}
    assert (counts["1"], counts["8"], counts["10"]) == ("5", "16", "10")


def test_meson_singlet(cli):
    assert [Exact(row["exact"]).square for row in cli("table 3 3bar 1 --full").rows] == [
        Fraction(1, 3)
    ] * 3
    assert "convention: paper" in cli("table 3 3bar 1 --full --format table").out


def test_the_two_octets_are_named(cli):
    assert "=1 antisymmetric (f), \u03c1=2 symmetric (d)" in cli("table 8 8 8 --format table").out
    assert "=1 symmetric (d)" in cli("table 8 8 8 --format table --convention deswart").out


def test_times_the_singlet(cli):
    assert [row["exact"] for row in cli("table 30,30 0,0").rows] == ["1"] * 31**2


def test_one_irrep_computes_no_other(cli):
    assert len(cli("table 6,6 6,6 0,0").rows) == 49
    assert {entry.irreps for entry in su3cg.Cache().list()} == {"6,6 6,6 0,0"}


def test_an_absent_irrep(cli):
    status, out, err = cli("table 3 3 8")
    assert (status, out) == (2, "")
    assert "holds only 3bar (0,1), 6 (2,0)" in err


def test_an_impossible_state_is_never_a_number(cli):
    assert cli("cg 8:1,1/2,0 1:hw 8:1,1/2,0 --labels hypercharge")[:2] == (2, "")


def test_decimal_labels(cli):
    command = "reduced 3:{0},{1} 3bar:-1/3,{1} 1:hw --labels hypercharge"
    assert (
        cli(command.format("1/3", "0.5"))
        == cli(command.format("1/3", "1/2"))
        == (0, "-sqrt(6)/3\n", "")
    )
    status, _, err = cli(command.format("0.333", "1/2"))
    assert status == 2
    assert "did you mean 1/3?" in err


def test_the_block_in_which_doubles_fail(cli):
    rows = cli("table 25,25 25,25 25,25:26,25/2 --rho 26 --no-cache").rows
    assert len(rows) > 5000
    assert sum(Exact(row["exact"]).square for row in rows) == 1


def test_limits_hold_with_any_click(cli):
    assert cli("decompose 1001,0 3")[:2] == (2, "")
    assert len(cli("decompose 1001,0 3 --no-limits").rows) == 2


@pytest.mark.parametrize("brackets", ["()", "{}", "[]"])
def test_the_compact_notation_is_never_read_in_silence(cli, brackets):
    ten, one, eleven = (digits.join(brackets) for digits in ("10", "01", "11"))
    status, out, err = cli("decompose", ten, ten)
    assert (status, out, err.count("\n")) == (0, cli("decompose 10 10").out, 1)
    assert "(3,0), and not as (1,0)" in err
    Path("jobs.txt").write_text(f"{ten} 3\n")
    for command in f"reduced {ten}:hw 1:hw 10:hw", f"formula p,q {ten} p,q", "batch jobs.txt":
        assert "not as (1,0)" in cli(command).err
    for label, says in (one, "no name begins with 0"), ("01", "write 0,1"), (eleven, "write 1,1"):
        status, out, err = cli("decompose 3", label)
        assert (status, out) == (2, "")
        assert says in err


def test_plain_and_quoted_names_need_no_warning(cli):
    Path("jobs.txt").write_text('"10","3"\n(8) 10\n')
    assert cli("batch jobs.txt").err == cli("decompose 10 01,02").err == ""


WRITERS = [
    "table 8 8",
    "scan 8:hw 8:1,1",
    "batch --up-to 1",
    "reduced 8:1,1 8:hw 8:hw --rho 1",
    "cg 3:hw 3:hw 6:hw --via-weyl",
    "decompose 3 3",
    "states 8",
    "rme 8:1,1 8:hw",
    "generator 8 12",
    "weyl 8:hw --perm 12",
    "paper chain 3,1:3,0 2,0:hw 4,0:hw",
    "recouple z 3 3 3 6 6 8",
    "matrix 3 3",
    "formula p,q 3 --highest-weight",
    "verify 3 3",
    "cache list --cache-dir empty",
]


@pytest.mark.parametrize("command", WRITERS)
def test_a_file_holds_what_its_name_says(cli, command):
    names = {"t.json": "json", "T.JSONL": "jsonl", "t.tex": "latex", "t.tsv": "tsv"}
    for name, format in (names | {"t.m": "mathematica"}).items():
        assert cli(command, "-o", name).status == 0
        assert Path(name).read_text() == cli(command, "--format", format).out
    for name in "t.xlsx", "t.npy", "t.csv.gz", "t.mtx" if "matrix" not in command else "t.pdf":
        assert cli(command, "-o", name)[:2] == (2, "")
        assert not Path(name).exists()
    cli(command, "-o", "t.json", "--format", "csv")
    assert Path("t.json").read_text() == cli(command, "--format", "csv").out
    for name in ["t.csv", "t"] + ["t.dat"] * ("matrix" not in command):
        cli(command, "-o", name)
        assert Path(name).read_text() == cli(command).out


def test_the_library_reads_a_files_name_too():
    su3cg.table(8, 8).write(Path("t.json"))
    assert len(json.loads(Path("t.json").read_text())) == len(list(su3cg.table(8, 8)))
    with pytest.raises(su3cg.InputError, match="npz"):
        su3cg.table(8, 8).write("t.npz")


def test_hw_is_explained_in_other_labels(cli):
    status, out, err = cli("cg 8:1,1/2,1/2 8:0,1,1 10:hw --convention deswart")
    assert (status, out, err.count("\n")) == (0, "0\n", 1)
    assert "'10:hw' is Y,I,Iz = -2,0,0: hw has the smallest Y" in err
    assert cli("table 8 8 8:hw --labels elliott").err.count("epsilon,Lambda = 3,1/2") == 1
    assert cli("reduced 8:hw 1:hw 8:hw --labels elliott").err.count("\n") == 1
    assert cli("cg 8:hw 8:hw 27:hw").err == ""


def test_the_books_zeta(cli):
    command = "recouple conjugation 8 8 10 --convention deswart"
    assert (cli(command).out, cli(command, "--zeta").out) == ("-1\n", "1\n")


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize("irreps", [(8, 8, 10), (3, 3, "3bar"), (15, 8, 15), (15, 15, 24)])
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


@pytest.mark.parametrize("again", ["1,1 x 1,1", "8 8 -> 27"])
def test_a_job_that_is_given_twice(cli, again):
    Path("jobs.txt").write_text(f"8 8\n3 3\n{again}\n")
    outcome = cli("batch jobs.txt")
    last = "table 8 8" + " 27" * ("27" in again)
    assert outcome.rows == cli("table 8 8").rows + cli("table 3 3").rows + cli(last).rows
    assert outcome.err.count("\n") == outcome.err.count("more than once") == 1


def test_labels_are_not_repeated_as_tuples_are():
    for label in Irrep(3), su3cg.Multiplet("3:hw"), su3cg.State("3:hw"):
        for product in (lambda x: 2 * x), (lambda x: x * 2):
            with pytest.raises(TypeError, match="cannot be multiplied"):
                product(label)
    with pytest.warns(UserWarning, match="no direct sum"):
        assert Irrep(3) + Irrep(8) == (1, 0, 1, 1)


def test_exact_numbers_in_sympy_and_numpy():
    x = Exact("7*sqrt(2)/40")
    assert [sympy.latex(y) for y in (-x, x * x, Exact("sqrt(2)"), Exact(-1), Exact(0))] == [
        r"-\frac{7\sqrt{2}}{40}",
        r"\frac{49}{800}",
        r"\sqrt{2}",
        "-1",
        "0",
    ]
    for function in np.sqrt, np.exp, np.arccos, np.log:
        assert function(x) == function(float(x)) == function(np.array([x]))[0]
    assert np.isfinite(x)
    assert np.hypot(x, 1.0) == np.hypot(float(x), 1.0)
    assert (np.arange(3) * x).tolist() == [0, x, 2 * x]
    assert np.int64(2) * x == np.abs(-2 * x) == np.conj(2 * x) == 2 * x
    assert x.sqrt(4) == Exact.sqrt(4) == 2


def test_a_scan_of_sizes_has_no_signed_colour_bar():
    def bar(*labels):
        axes = su3cg.plot_scan(su3cg.scan(*labels)).axes[-1]
        return axes.get_ylabel(), axes.get_ylim()[0] < 0

    assert bar("8:hw", "8:1,1") == ("root of the sum of squares over copies and spins", False)
    assert bar("8:1,0", "3:hw") == ("value", True)
