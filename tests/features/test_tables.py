"""Tables and decompositions on which comparable tools failed their users."""

from fractions import Fraction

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


def test_the_block_in_which_doubles_fail(cli):
    rows = cli("table 25,25 25,25 25,25:26,25/2 --rho 26 --no-cache").rows
    assert len(rows) > 5000
    assert sum(Exact(row["exact"]).square for row in rows) == 1
