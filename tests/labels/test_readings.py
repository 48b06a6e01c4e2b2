"""Input that is often meant in another way keeps its reading, and standard error says which."""

import warnings
from pathlib import Path

import pytest
from helpers import irreps_up_to

import su3cg
from su3cg import InputError, Irrep, State

# R. Slansky, Phys. Rep. 79 (1981) 1: the irreps whose names have no bar.
SLANSKY = {
    **{"3": (1, 0), "6": (2, 0), "8": (1, 1), "10": (3, 0), "15": (2, 1), "15'": (4, 0)},
    **{"21": (0, 5), "24": (1, 3), "27": (2, 2), "28": (6, 0), "35": (4, 1), "36": (7, 0)},
    **{"42": (3, 2), "45": (0, 8), "48": (5, 1), "55": (9, 0), "60": (2, 4), "63": (1, 6)},
}


@pytest.mark.parametrize(("name", "theirs"), SLANSKY.items())
def test_exactly_the_names_that_slansky_gives_to_the_conjugate_have_a_note(cli, name, theirs):
    for text, (p, q) in (name, theirs), (name + "bar", theirs[::-1]):
        status, out, err = cli("decompose", text, text, 3)
        ours = "{},{}".format(*sorted(theirs, reverse=text == name))
        assert (status, out, "") == cli(f"decompose {ours} {ours} 3")
        assert err.count("\n") == (ours != f"{p},{q}")
        assert not err or (f"read as ({ours})" in err and f"it is ({p},{q})" in err)


@pytest.mark.parametrize(
    ("command", "same", "says"),
    [
        ("decompose 3,3,3", "decompose 1", "as in 3 x 3 x 3"),
        ("matrix 3 [6,3,3]", "matrix 3 10", "as in 6 x 3 x 3"),
        ("decompose 3,3", "decompose 64", "as in 3 x 3"),
        ("irrep 10† 3⁺ 8†", "irrep 10bar 3bar 8", "in SUNRepresentations.jl it is (3,0)"),
        ("irrep [3]", "irrep 3", "not as (3,0)"),
        ("irrep [1]", "irrep 1", "not as (1,0)"),
        ("matrix 3 3 --irrep 6 --irrep 3bar", "matrix 3 3 --irrep 3bar", "'3bar' is used"),
        ("table 3 3 --format=json --format csv", "table 3 3", "and not 'json'"),
        ("table 3 3 -oa.csv --output b.csv", "table 3 3 -o b.csv", "and not 'a.csv'"),
        ("recouple u 3 3 3 6 6 8 --order draayer --order su3cg", "recouple u 3 3 3 6 6 8", "once"),
    ],
)
def test_the_output_stays_and_one_line_explains_it(cli, command, same, says):
    status, out, err = cli(command)
    assert (status, out, "") == cli(same)
    assert err.count("\n") == err.count(says) == 1


@pytest.mark.parametrize(
    "command",
    [
        "decompose 3,2,1 1,1,1 3,3 3,1",
        "decompose 3,3 --power 2",
        "irrep (3) {8} [2,1] [3,0,0]",
        "table 3 3 --format csv --format CSV --full --full",
        "decompose 3 3 8 8 --symmetry sym --symmetry anti",
    ],
)
def test_usual_commands_are_quiet(cli, command):
    assert cli(command)[::2] == (0, "")


def test_a_list_of_factors_in_python():
    with pytest.warns(UserWarning, match="give the factors separately"):
        assert [term.irrep for term in su3cg.decompose([8, 8, 8])] == [(0, 0)]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert len(su3cg.decompose(Irrep(8, 8))) == 1


@pytest.mark.parametrize("irrep", irreps_up_to(3))
def test_the_isospin_may_be_left_out_where_a_weight_has_one_state(irrep):
    every, quanta = su3cg.states(irrep, full=True), irrep[0] + 2 * irrep[1]
    for nu1, nu2 in irreps_up_to(quanta):
        weight = nu1, nu2, quanta - nu1 - nu2
        found = [state for state in every if state[1:4] == weight]
        if len(found) == 1:
            assert [State(irrep, *weight)] == found
        else:
            spins = ", ".join(str(state.I) for state in found)
            with pytest.raises(InputError, match=f"can be {spins}" if found else "has no"):
                State(irrep, *weight)


def test_fock_states(cli):
    assert cli("cg 2,0:1,1,0 1,0:0,0,1 3,0:1,1,1") == (0, "sqrt(3)/3\n", "")


def test_a_partition_gives_the_power():
    terms = su3cg.decompose((2, 0), symmetry=(2, 1, 1, 1, 1))
    assert [term[:2] for term in terms] == [((1, 1), 1), ((2, 2), 1)]


def test_a_matrix_takes_its_power_from_a_partition(cli):
    assert cli("matrix 3 --symmetry 2,1").rows == cli("matrix 3 3 3 --symmetry 2,1").rows


def test_the_memory_of_one_column_is_called_so(cli):
    assert "one column of this matrix" in cli("matrix 8 --power 12 --irrep 1").err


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


def test_hw_is_explained_in_other_labels(cli):
    status, out, err = cli("cg 8:1,1/2,1/2 8:0,1,1 10:hw --convention deswart")
    assert (status, out, err.count("\n")) == (0, "0\n", 1)
    assert "'10:hw' is Y,I,Iz = -2,0,0: hw has the smallest Y" in err
    assert cli("table 8 8 8:hw --labels elliott").err.count("epsilon,Lambda = 3,1/2") == 1
    assert cli("reduced 8:hw 1:hw 8:hw --labels elliott").err.count("\n") == 1
    assert cli("cg 8:hw 8:hw 27:hw").err == ""


def test_labels_are_not_repeated_as_tuples_are():
    for label in Irrep(3), su3cg.Multiplet("3:hw"), su3cg.State("3:hw"):
        for product in (lambda x: 2 * x), (lambda x: x * 2):
            with pytest.raises(TypeError, match="cannot be multiplied"):
                product(label)
    with pytest.warns(UserWarning, match="no direct sum"):
        assert Irrep(3) + Irrep(8) == (1, 0, 1, 1)
