"""Every kind of result on a terminal: no value and no label is broken across lines."""

import re

import pytest

FITTING = [
    "irrep 3 6 8 10bar 100,90",
    "decompose 8 --power 4 --symmetry all",
    "states 8 --full --labels hypercharge",
    "states 4,2 --basis so3 --full",
    "reduced 12,12:13,13/2 12,12:12,6 12,12:13,13/2",
    "cg 8:p 8:pi+ 8:n",
    "cg 8:1,1,1,1 3,3:3,4,2,2 3,3:3,4,2,3 --rho 2 --via-weyl",
    "table 2,1 8 --full",
    "table 6,6 6,6 6,6:hw",
    "table 8 8 --particles --convention deswart",
    "table 4,2 2,2 4,2:1,2 --basis so3",
    "formula 1,1 s,s s,s --highest-weight",
    "rme 4,2 --basis so3",
    "rme 3,3:3,2 3,3:hw",
    "brackets 2,1",
    "generator 6 T5",
    "weyl 3,3:3,4,2,3 --perm 12",
    "paper tensor 2,0 2,2:2,2,2,0",
    "paper overlap 8:1,1,1,0",
    "verify 8 2,1",
    "batch --up-to 1",
    "batch --up-to 2 --dry-run",
    "batch --symbols u --irreps '1 3 3bar 8'",
    "batch --symbols z --irreps '1 3 3bar 8'",
    "batch --symbols nine --irreps '1 3 3bar 8'",
    "batch --symbols exchange --irreps '1 3 3bar 8'",
    "recouple u 8 8 8 all all all",
    "recouple nine 3 3bar 3bar 3 all all all all all",
    "recouple conjugation 8 8 all",
    "matrix 8 8 --indices cartesian",
    "matrix 8 --power 3 --irrep 1 --symmetry all",
    "interaction 3 3 3bar 3bar --pair 1,3 --irrep 1",
    "interaction 8 8 8 --values both",
    "interaction 8 8 8 8 --irrep 8 --pair 1,3",
    "interaction 10 10",
    "cache list",
]
TOO_LONG = [
    "scan 75,60:47,22 53,0:27,13 --spin 35 --grade 15",
    "decompose 8 --power 90",
    "table 8 8 8 --digits 150",
    "table 14,14 14,14 14,14:3,11/2 --rho 8",
    "formula p,q 8 --highest-weight",
    "matrix 3 3 --values float --digits 130",
]
NUMBER = r"(?<![\w/.,])-?(?:√\(\d+/\d+\)|\d+\.\d+(?:e[-+]\d+)?|\d+/\d+|\(\d+,\d+\)|\d{4,})"


@pytest.fixture
def shown(cli, monkeypatch):
    """What a command prints when its output counts as a terminal of some width."""
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")

    def run(command, columns=80):
        monkeypatch.setenv("COLUMNS", str(columns))
        outcome = cli(command, "--format=table")
        assert outcome.status == 0, outcome.err
        return re.sub("\x1b\\[[0-9;]*m", "", outcome.out)

    return run


@pytest.mark.parametrize("command", FITTING + TOO_LONG)
def test_nothing_is_broken_at_any_width(cli, shown, command):
    if command == "cache list":
        cli("recouple nine 8 8 8 8 8 8 8 8 8")
        cli("table 8 8")
    wide = shown(command, 100_000)
    words = set(re.split(r",? +|\n", wide))
    for columns in 40, 80, 120:
        text = shown(command, columns)
        assert set(re.findall(NUMBER, text)) == set(re.findall(NUMBER, wide))
        # A fragment would be a word that the wide terminal does not have.
        new = {x.rstrip(",") for x in text.split()} - {x.rstrip(",") for x in words}
        assert [x for x in new if re.search(r"[\d()√]", x) and "_" not in x] == []
        assert all(line.count("(") == line.count(")") for line in text.splitlines()) or (
            command.startswith(("matrix", "cg", "verify")) or columns == 40
        )
        if command in FITTING and columns >= 80:
            assert max(map(len, text.splitlines())) <= columns


def test_labels_that_move_above_the_rows_are_those_of_the_csv(cli, shown):
    command = "batch --symbols nine --irreps '1 3 3bar 8' --values float --digits 6"
    rows, above, lines = [], {}, shown(command).splitlines()[1:]
    for number, line in enumerate(lines):
        if " = " in line:
            above |= dict(item.split(" = ") for item in line.split(", "))
        elif line.endswith("float"):
            symbols, indices = lines[number - 1].split(), line.split()[:-1]
            names = [
                i if x == "(p,q)" else f"{x}_{i}" for x, i in zip(symbols, indices, strict=True)
            ]
        elif re.fullmatch(r"[-(),.\d ]+", line):
            rows.append(above | dict(zip([*names, "float"], line.split(), strict=True)))
    expected = cli(command).rows
    assert len(rows) == len(expected)
    for row, cells in zip(rows, expected, strict=True):
        assert float(row.pop("float")) == float(cells["float"])
        assert len(row) == 15
        for name, cell in row.items():
            copy = "rho" + name[1:].replace(",", "_")
            assert cell == (
                cells[copy] if "_" in name else f"({cells['p_' + name]},{cells['q_' + name]})"
            )


def test_an_interaction_is_a_legend_and_a_matrix(shown):
    lines = shown("interaction 3 3 3bar 3bar --pair 1,3 --irrep 1").splitlines()
    assert [" ".join(line.split()) for line in lines if line[:1].isdigit()] == [
        "0 3bar (0,1) 3 (1,0) 1 (0,0)",
        "1 6 (2,0) 3 (1,0) 1 (0,0)",
        "0 -1/3 -√(1/2)",
        "1 -√(1/2) -5/6",
    ]


def test_an_operator_that_is_zero_says_so(shown):
    assert "The operator is zero" in shown("interaction 1 8")
    assert "T_1 · T_2 in 3 (1,0) is zero" in shown("interaction 8 1 3")
    assert re.search(r"35 \(4,1\) +1 +0 ", shown("interaction 10 10"))


def test_imaginary_values(shown):
    cells = {
        line.split()[2] for line in shown("generator 8 T2 --indices cartesian").splitlines()[4:]
    }
    assert cells == {"i", "-i", "i/2", "-i/2"}
    assert " -3i/2 " in shown("generator 5,0 T2")
    assert " i√(1/2) " in shown("generator 6 T2")
