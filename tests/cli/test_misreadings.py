"""Input that is easily read as another job, and refusals that must say what to type."""

import itertools
from pathlib import Path

import pytest

import su3cg
from su3cg import recouple

F_SYMBOL = "recouple u 8 3 8 3 3 6bar --convention sunrep"
U_HEADER = "lam1 mu1 lam2 mu2 lam mu lam3 mu3 lam12 mu12 lam23 mu23"


@pytest.fixture
def batch(cli):
    def run(text, options=""):
        Path("jobs.txt").write_text(text)
        return cli(f"batch jobs.txt {options}")

    return run


def test_the_order_of_tensorkit(cli, batch):
    """SUNRepresentations.jl 0.4.0 has 0.5303 for this F symbol."""
    assert cli(F_SYMBOL, "--order", "sunrep") == (0, "3*sqrt(2)/8\n", "")
    assert cli(F_SYMBOL, "--order", "su3cg") == (0, "-3/8\n", "")
    value = recouple.u(8, 3, 8, 3, 3, "6bar", convention="sunrep", order="sunrep")[0, 0]
    assert value == su3cg.Exact("3*sqrt(2)/8")
    expected = batch("u 8 3 8 3 6bar 3", "--convention sunrep --order su3cg")
    for line in "u 8 3 8 3 3 6bar", "u 1,1 1,0 1,1 1,0 1,0 0,2", "u 1 1 1 0 1 1 1 0 1 0 0 2":
        assert batch(line, "--convention sunrep --order sunrep") == expected


@pytest.mark.parametrize(
    ("labels", "convention", "has_note"),
    [
        ("8 3 8 3 3 6bar", "sunrep", True),
        ("1,1 1,0 1,1 1,0 1,0 0,2", "sunrep", True),
        ("8 8 8 all all 8", "sunrep", True),
        ("8 8 27 8 8 27", "sunrep", True),
        ("8 8 8 8 8 27", "draayer", True),
        ("8 8 8 8 8 8", "sunrep", False),  # the same symbol in both orders
        ("3 3 3 6 6 8", "sunrep", False),  # no symbol in the other
        ("8 3 8 3 3 6bar", "paper", False),  # no order of its own
    ],
)
def test_a_note_tells_of_the_conventions_own_order(cli, batch, labels, convention, has_note):
    options = f"--convention {convention}"
    for run in lambda x: cli(f"recouple u {labels} {x}"), lambda x: batch(f"u {labels}\n", x):
        unsure, sure = run(options), run(options + " --order su3cg")
        assert (unsure.status, unsure.out, sure.err) == (0, sure.out, "")
        assert unsure.err.count(f"give --order {convention}") == has_note


def test_a_long_list_gets_one_note_and_a_header_none(batch):
    lines = "u 8 3 8 3 3 6bar\nu 8 8 27 8 8 27\n"
    assert batch(lines, "--convention sunrep").err.count("note:") == 1
    assert batch("a,b,c,ab,bc,total\n8,3,8,3,3,6bar", "--convention sunrep").err == ""


@pytest.mark.parametrize("line", ["z 3 3 3 6 6 8", "z" + " 1,1" * 6, "nine" + " 1,1" * 9])
def test_tensorkits_order_has_only_u(cli, batch, line):
    for outcome in cli(f"recouple {line} --order sunrep"), batch(line, "--order sunrep"):
        assert outcome.status == 2
        assert "only u" in outcome.err


@pytest.mark.parametrize("convention", ["sunrep", "draayer"])
def test_a_refusal_suggests_the_conventions_order_first(cli, convention):
    err = cli(f"recouple u 3 3bar 3 3 1 1 --convention {convention}").err
    assert err.count("--order") == 2
    assert err.partition("--order ")[2].startswith(convention)


@pytest.mark.parametrize(
    ("given", "reading"),
    [("3,8", "(3,8)"), ("1,8", "(1,8)"), ("8,3,1", "(5,2)"), ("{3,3}", "(3,3)")],
)
def test_a_set_of_one_irrep_that_looks_like_a_list(cli, given, reading):
    for more in "", "--symbols u":
        err = cli(f"batch --dry-run {more} --irreps", given).err
        assert f"is read as the one irrep {reading}; spaces separate" in err
    for plain in "1,1", "2,1", "3 8", "3,3 1,0":
        assert cli("batch --dry-run --irreps", plain).err == ""


@pytest.mark.parametrize("given", ["1,3,8", "{1,3,8}", "1, 3, 8", "1,3,3bar,8", "3,3bar"])
def test_a_list_with_commas_is_told_to_use_spaces(cli, given):
    outcome = cli("batch --irreps", given)
    assert outcome.status == 2
    assert "spaces separate the irreps" in outcome.err
    assert "8,3,1" not in outcome.err


@pytest.mark.parametrize("kind", ["exchange", "u", "z", "nine"])
@pytest.mark.parametrize("format", ["csv", "tsv"])
def test_the_output_of_a_set_of_symbols_fed_back_gives_each_once(cli, batch, kind, format):
    first = cli(f"batch --symbols {kind} --irreps '3 3bar 8' --format {format}").out
    again = batch(first, f"--format {format}")
    assert sorted(again.out.splitlines()) == sorted(first.splitlines())
    assert "more than once" not in again.err


@pytest.mark.parametrize("kind", ["exchange", "conjugation"])
def test_columns_of_exchange_and_conjugation_are_no_products(batch, kind):
    expected = batch(f"{kind} 8 8 8").out
    assert batch(f"kind,a,b,c\n{kind},8,8,8") == (0, expected, "")
    assert batch(f"p_a;q_a;p_b;q_b;p_c;q_c;Kind\n1;1;1;1;1;1;{kind.title()}").out == expected
    assert batch(expected).out == expected
    for rest in ",all", ",":
        assert batch(f"kind,a,b,c\n{kind},8,8{rest}").out == batch(f"{kind} 8 8 all").out


def test_other_cells_under_kind(batch):
    assert batch("kind,a,b,c\nu,8,8,8").status == 2
    mesons = batch("kind,a,b\nmeson,3,3bar")
    assert mesons.out == batch("3 3bar").out
    assert "not read: 'kind'" in mesons.err


def test_a_row_that_is_there_twice_is_still_done_twice(batch):
    outcome = batch("a,b,c,ab,bc,total,rho_ab\n" + "3,3,3,6,6,8,1\n" * 2)
    assert len(outcome.rows) == 2
    assert "more than once" in outcome.err


@pytest.mark.parametrize("line", ["u 8 8 27 8 8 27", "u 1,1 1,1 2,2 1,1 1,1 2,2"])
@pytest.mark.parametrize(
    ("comment", "order"),
    [
        ("a b total c ab bc", "draayer"),
        ("u A B C TOTAL AB BC", "sunrep"),
        (U_HEADER, "draayer"),
        ("a, b, c, ab, bc, total", "su3cg"),
    ],
)
def test_a_comment_that_names_another_order(batch, line, comment, order):
    for in_force in "su3cg", "draayer", "sunrep":
        outcome = batch(f"# {comment}\n{line}\n", f"--order {in_force}")
        assert outcome.rows == batch(line, f"--order {in_force}").rows
        assert (f"give --order {order}" in outcome.err) == (order != in_force)


def test_the_basis_has_no_effect_on_symbols(cli, batch):
    sets = "batch --symbols u --irreps 8"
    assert cli(sets, "--basis=so3").out == cli(sets).out
    for outcome in cli(sets, "--basis=so3"), batch("exchange 8 8 8", "--basis so3"):
        assert "--basis so3 has no effect" in outcome.err


@pytest.mark.parametrize("indices", ["standard", "gt", "cartesian"])
def test_states_agree_with_the_rows_of_a_matrix(cli, indices):
    options = f"--convention sunrep --indices {indices}"
    listed = cli(f"states 8 --full {options}")
    names = [name for name in listed.rows[0] if name != "label"]
    rows = sorted(cli(f"matrix 8 1 {options}").rows, key=lambda row: int(row["row"]))
    assert [[x[name] for name in names] for x in listed.rows] == [
        [x[name + "_1"] for name in names] for x in rows
    ]
    assert listed.err == ""
    assert (
        su3cg.states(8, full=True, indices=indices) == su3cg.generator(8, 12, indices=indices).rows
    )


def test_states_keep_their_released_order(cli):
    default = cli("states 8 --full --convention sunrep")
    assert default.out == cli("states 8 --full --convention sunrep --indices standard").out
    assert "--indices gt" in default.err
    assert cli("states 8 --indices cartesian").status == 2
    patterns = [(x["m12"], x["m22"]) for x in cli("states 8 --labels gt --indices gt").rows]
    assert patterns == list(itertools.product("12", "01"))


@pytest.mark.parametrize(
    ("integers", "pairs"),
    [
        ("u 1 0 1 0 0 1 2 0 0 0 1 0", "u 1,0 1,0 0,1 2,0 0,0 1,0"),
        ("z 1 0 1 0 1 0 2 0 2 0 1 1", "z 3 3 3 6 6 8"),
        ("u" + " 1" * 12, "u" + " 8" * 6),
        ("nine" + " 1" * 18, "nine" + " 8" * 9),
    ],
)
def test_bare_integers_are_pairs(cli, batch, integers, pairs):
    assert cli("recouple " + integers) == cli("recouple " + pairs)
    assert batch(integers).rows == batch(integers.replace(" ", "\t")).rows == batch(pairs).rows
    wrong = batch(integers + " 1 1")
    assert wrong.status == 2
    assert "integers alone" in wrong.err


@pytest.mark.parametrize(("count", "kind"), [(12, "u"), (18, "nine")])
def test_the_advice_on_a_file_of_integers_works(batch, count, kind):
    line = "1 " * count
    err = batch(line).err
    assert f"its kind, such as {kind}," in err
    header = err.strip().rpartition("such as ")[2]
    assert batch(f"{header}\n{line}").rows == batch(f"{kind} {line}").rows


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("u,8,8,8,8,8,8", "u 8 8 2,1 all all 2,1"),
        ("U((1,0),(1,0),(1,1),(1,0);(2,0),(0,1))", "u 8 8 2,1 all all 2,1"),
        ("exchange 1 0 1 0 2 0", "write each irrep as p,q"),
        (U_HEADER.replace(" ", ",") + "\n" + ",1" * 11, "p is empty; write it like 0, 1 or 2"),
        ("p_a,q_a,p_b,q_b\nx,1,1,1", "p = 'x' is not a number; write it like 0, 1 or 2"),
    ],
)
def test_a_refused_line_is_told_what_to_type(batch, line, says):
    outcome = batch(line)
    assert outcome.status == 2
    assert says in outcome.err


@pytest.mark.parametrize(
    ("command", "says"),
    [
        ("irrep 'SU3Irrep(3, 0, 0)'", "rows alone, as 3,0,0"),
        ("irrep 'SUNIrrep{3}((2, 1, 0))'", "rows alone, as 2,1,0"),
        ("interaction q qb g g", "a quark is 3, an antiquark 3bar, and a gluon 8"),
        ("decompose 3 qbar", "an antiquark 3bar"),
        ("recouple f 8 8 8 8 8 8", "Did you mean 'u'?"),
        ("recouple R 8 8 8", "Did you mean 'exchange'?"),
        ("batch --symbols F --irreps 8", "u (the F symbol)"),
    ],
)
def test_a_refused_command_is_told_what_to_type(cli, command, says):
    outcome = cli(command)
    assert outcome.status == 2
    assert says in outcome.err


def test_a_large_product_sign(cli):
    assert cli("decompose", r"3\bigotimes 3") == cli("decompose 3 3")


def test_wording(cli, batch):
    assert "wrote 1 file in out; 0 were done" in batch("3 3", "--output-dir out").err
    assert "wrote 0 files in out; 1 was done" in batch("3 3", "--output-dir out").err
    assert (
        "recoupling symbols" in cli("--help").out.partition("  batch")[2].partition("  recouple")[0]
    )
