"""The name of a file chooses its format."""

import json
from pathlib import Path

import pytest

import su3cg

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
