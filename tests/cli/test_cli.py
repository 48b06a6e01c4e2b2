"""The command-line contract: formats, defaults, exit status."""

import json
import math
import re
import shutil
import signal
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest
import sympy
from helpers import PROGRAM, on_terminal, program_after, values
from sympy.parsing.mathematica import parse_mathematica

import su3cg
from su3cg import Exact, Multiplet, State
from su3cg.cache.source import Source

HEADER = "p_a,q_a,p_b,q_b,p_c,q_c,rho,nu1_a,I_a,nu1_b,I_b,nu1_c,I_c,exact,float"
EXAMPLE = "reduced 3,2:2,3/2 3,0:2,1/2 0,5:4,2"


def test_version(shell):
    assert shell("--version") == (0, f"su3cg {su3cg.__version__}\n", "")


def test_csv_columns_order_and_values(cli):
    outcome = cli("table 2,1 1,2")
    assert outcome.out.startswith(HEADER + "\n")
    order = [
        [Fraction(row[name]) * (-1 if name == "nu1_c" else 1) for name in
         ("p_c", "q_c", "rho", "nu1_c", "I_c", "nu1_a", "I_a", "I_b")]
        for row in outcome.rows
    ]  # fmt: skip
    assert order == sorted(order)
    for row in outcome.rows:
        ratio = re.fullmatch(r"-?(?:1|sqrt\((\d+)/(\d+)\))", row["exact"])
        assert ratio[1] is None or (math.gcd(int(ratio[1]), int(ratio[2])) == 1 and ratio[2] != "1")
        true = sympy.sympify(row["exact"]).evalf(40)
        assert abs(sympy.Float(float(row["float"]), 40) - true) <= math.ulp(float(true))


@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize(
    ("labels", "names", "third"),
    [("elliott", ["epsilon", "Lambda", "M"], 1), ("hypercharge", ["Yx3", "I", "Iz"], 3)],
)
def test_label_systems_relabel_the_same_rows(cli, labels, names, third, full):
    kind, found = State if full else Multiplet, {}
    for row in cli(f"table 2,1 1,1 --labels {labels}" + " --full" * full).rows:
        members = []
        for x in "abc":
            first, *spins = (row[f"{name}_{x}"] for name in names[: 2 + full])
            irrep = row[f"p_{x}"], row[f"q_{x}"]
            members.append(kind(irrep, Fraction(int(first), third), *spins, labels=labels))
        found[(*members, int(row["rho"]))] = Exact(row["exact"])
    assert list(found.items()) == list(values((2, 1), (1, 1), full=full).items())


@pytest.mark.parametrize(
    "command", ["table 8 6 --full", "table 2,2 8 --zeros", "decompose 6 6", EXAMPLE]
)
def test_formats_hold_the_same_rows(cli, command):
    rows = cli(command, "--format=csv").rows
    typed = [
        {k: v if k in ("exact", "name") else json.loads(v) for k, v in row.items()} for row in rows
    ]
    assert json.loads(cli(command, "--format=json").out) == typed
    assert list(map(json.loads, cli(command, "--format=jsonl").out.splitlines())) == typed
    tsv = [line.split("\t") for line in cli(command, "--format=tsv").out.splitlines()]
    assert tsv == [list(rows[0]), *(list(row.values()) for row in rows)]
    lines = cli(command, "--format=mathematica", "--values=exact").out.splitlines()[3:-1]
    assert len(lines) == len(rows)
    if "exact" in rows[0]:
        cells = [sympy.sympify(cell, rational=True) for cell in list(rows[-1].values())[:-1]]
        assert list(parse_mathematica(lines[-1])) == cells


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize(
    "command",
    [
        "table 8 8",
        "table 3 6 --full --labels hypercharge",
        "decompose 3,0 1,0",
        "states 8 --labels elliott",
        "cache info",
        "formula lamda,mu 8 lamda,mu --rho 1",
        "table 30,0 0,30 20,20 --highest-weight",
    ],
)
def test_latex_compiles(cli, command):
    assert cli(command, "--format=latex", "-o", "t.tex").status == 0
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "t.tex"], capture_output=True, text=True, input=""
    )
    assert done.returncode == 0, done.stdout
    assert "Overfull" not in done.stdout


def test_single_numbers(cli):
    assert cli(EXAMPLE, "--values=float").out == "0.34641016151377546\n"
    assert cli(EXAMPLE, "--values=float", "--digits=30").out == f"{(sympy.sqrt(3) / 5).evalf(30)}\n"
    assert cli(EXAMPLE, "--values=both", "--digits=3").out == "sqrt(3)/5 = 0.346\n"
    assert cli(EXAMPLE, "--format=csv").rows[0]["exact"] == "sqrt(3/25)"
    rows = cli("reduced 8:1,1 8:hw 8:hw").rows
    assert [(row["rho"], row["exact"]) for row in rows] == [
        ("1", "sqrt(1/4)"),
        ("2", "-sqrt(9/20)"),
    ]
    assert cli("reduced 8:1,1 8:hw 8:hw --rho 1").out == "1/2\n"
    with pytest.raises(su3cg.InputError, match="occurs 2 times"):
        su3cg.reduced("8:1,1", "8:hw", "8:hw")


@pytest.mark.parametrize(
    "command",
    ["reduced 8:hw 8:hw 1:hw", "reduced 8:1,0 8:1,1 1:hw", "cg 8:1,2,0,1 8:1,1,1,1 1:hw"],
)
def test_forbidden_is_zero(cli, command):
    assert cli(command) == (0, "0\n", "")


def test_selections_are_parts_of_the_whole(cli):
    whole = cli("table 2,2 2,1").rows
    for selection, keep in {
        "2,1": lambda row: (row["p_c"], row["q_c"]) == ("2", "1"),
        "--rho 2": lambda row: row["rho"] == "2",
        "--highest-weight": lambda row: int(row["nu1_c"]) == int(row["p_c"]) + int(row["q_c"]),
        "2,1:1,3/2 --rho 2": lambda row: (
            [row[k] for k in ("p_c", "q_c", "nu1_c", "I_c", "rho")] == ["2", "1", "1", "1.5", "2"]
        ),
    }.items():
        assert cli("table 2,2 2,1 " + selection).rows == list(filter(keep, whole)) != []


@pytest.mark.parametrize("full", ["", " --full"])
def test_zeros_only_on_request(cli, full):
    rows = cli("table 8 8 --zeros" + full).rows
    assert [row for row in rows if row["exact"] != "0"] == cli("table 8 8" + full).rows != rows
    assert len({tuple(row.values())[:-2] for row in rows}) == len(rows)


@pytest.mark.parametrize(
    ("command", "says"),
    [
        ("table 8 8 8 --rho 3", "1 or 2"),
        ("table 8 8 --rho 0", "1 or 2"),
        ("table 8 7", "dimension 7"),
        ("table -1,2 8", "p and q are 0, 1, 2"),
        ("table 8:hw 8", "not an irrep alone"),
        ("table 8 8 8:1,0 --highest-weight", "not the highest"),
        ("table 9,9 9,9 1,0", "su3cg decompose 9,9 9,9"),
        ("table 8 8 --format xml", "csv"),
        ("table 8 8 --jobs 0", "1 to 1024"),
        ("table 8 8 --digits 0", "1<=x"),
        ("table 8", "Missing argument"),
        ("tabel 8 8", "No such command"),
        ("reduced 3:hw 3:hw 8:hw", "holds only"),
        ("cg 8:1,1 8:hw 8:hw", "IRREP:nu1,nu2,nu3,I"),
        ("table 1001,0 1", "--no-limits"),
        ("table 1000,0 1000,0", "--no-limits"),
        ("table 300,2 300,2", "--no-limits"),
        ("verify 1000,0 1000,0", "--no-limits"),
        ("scan 300,300:hw 300,300:hw --grade 9999", "the grade from 0 to 300"),
        ("table 60,60 60,60", "--no-limits"),
        ("table 12,12 12,12 --full", "--no-limits"),
        ("table 1000,1000 1000,1000 --highest-weight", "--no-limits"),
        ("reduced 900,900:hw 900,900:900,450 900,900:hw", "--no-limits"),
        ("decompose" + " 900,900" * 8, "--no-limits"),
        ("states 1000,1000 --full", "--no-limits"),
        ("states 99999999999999999999,1 --no-limits", "too large"),
    ],
)
def test_bad_input(cli, command, says):
    status, out, err = cli(command)
    assert (status, out) == (2, "")
    assert says in err


def test_limits_lift_and_leave_room_for_real_use(cli):
    assert len(cli("table 1001,0 3 --highest-weight --no-limits").rows) == 3
    for arguments in [
        ((75, 60), (53, 0), (80, 60)),
        ((12, 12), (12, 12)),
        ((100, 100), (100, 100), 8),
    ]:
        assert isinstance(su3cg.table(*arguments), su3cg.Table)


def test_tables_stream(monkeypatch):
    seen, real = [], Source.seed_texts
    monkeypatch.setattr(
        Source, "seed_texts", lambda request, *rest: seen.append(request) or real(request, *rest)
    )
    assert next(iter(su3cg.table((8, 8), (8, 8)))).c == Multiplet("1:hw")
    assert len(seen) == 1


def test_a_one_liner_imports_nothing_heavy(shell):
    report = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"
    modules = set(shell(EXAMPLE, program=program_after(report)).err.split())
    assert "click" in modules
    assert not modules & {"numpy", "sympy", "rich", "multiprocessing"}


@pytest.mark.parametrize("jobs", ["1", "2"])
@pytest.mark.parametrize("stop", ["pipe", "interrupt"])
def test_closed_pipe_and_ctrl_c_are_quiet(stop, jobs):
    command = [*PROGRAM, "table", "7,7", "7,7", "--jobs", jobs]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        process.stdout.read(200_000)
        if stop == "pipe":
            process.stdout.close()
        else:
            process.send_signal(signal.SIGINT)
            process.stdout.read()
        expected = (b"", 141) if stop == "pipe" else (b"su3cg: interrupted\n", 130)
        assert (process.stderr.read(), process.wait()) == expected


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_unwritable_output(cli):
    with open("/dev/full", "w") as full:
        done = subprocess.run([*PROGRAM, "table", "3", "3"], stdout=full, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr.count(b"\n")) == (1, 1)
    assert b"No space left" in done.stderr
    status, _, err = cli("table 3 3 -o missing/t.csv")
    assert status == 1
    assert "cannot write missing/t.csv" in err
    assert cli("table 3 3 -o folder/").status == 1
    assert not Path("folder").exists()


def test_output_to_a_descriptor_is_appended():
    Path("log").write_text("earlier\n")
    with open("log", "a") as log:
        subprocess.run([*PROGRAM, *EXAMPLE.split(), "-o", "/dev/stderr"], stderr=log, check=True)
    assert Path("log").read_text() == "earlier\nsqrt(3)/5\n"


def screen(line, **options):
    return re.sub(r"\x1b\[[0-9;?]*[a-zA-Z]", "", on_terminal(line, **options)).replace("\r", "")


def test_a_terminal_gets_a_table_with_nothing_cut():
    text = screen("table 9,8 8,8 9,8:hw --values exact --rho 7")
    assert "convention: paper" in text
    assert max(map(len, text.splitlines())) <= 80
    body = text[text.rindex("─\n") :]
    shown = "".join(line[27:].strip() for line in body.splitlines()[1:])
    for row in su3cg.table((9, 8), (8, 8), "9,8:hw", 7):
        assert f"{row.value.square}" in shown


def test_progress_is_shown_only_on_a_terminal(shell):
    assert "left" in screen("table 6,6 6,5 --no-cache", stdout=subprocess.DEVNULL)
    assert shell("table 6,6 6,5 --no-cache -o /dev/null") == (0, "", "")


def test_tables_survive_an_ascii_terminal(shell, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    assert "-sqrt(9/20)" in shell("table 8 8 8 --format table").out
