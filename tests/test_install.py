"""Installed outside the checkout, without extras. This needs the package index."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT

TABLE = "table 6,5 5,4 --format csv --values exact"
KINDS = [
    "irrep 27",
    "decompose 8 --power 3 --symmetry all",
    "states 8,4 --basis so3",
    "reduced 8:N 8:pi 8s:N",
    "cg 8:p 8:pi+ 10:Delta++",
    "table 4,2 2,2 --basis so3 --format table",
    "scan 3,3:3,2 8:1,1",
    "rme 8,0 --basis so3",
    "brackets 2,1",
    "generator 8 T2",
    "weyl 8:1,1,1,1 --perm 12",
    "paper nine-j 3,2:2,3/2 3,0:2,1/2 0,5:4,2",
    "verify 8 8",
    "batch --up-to 1 --jobs 2",
    "recouple u 8 8 8 all all 8",
    "matrix 3 3 3 --irrep 8",
    "cache verify",
]


def run(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed(cli, source):
    shutil.copytree(ROOT / "su3cg", "copy/su3cg")
    for name in "pyproject.toml", "README.md", ".gitignore":
        shutil.copy(ROOT / name, "copy")
    run(sys.executable, "-m", "venv", "venv")
    if source == "wheel":
        run("venv/bin/pip", "wheel", "--no-deps", "./copy")
        [target] = Path().glob("su3cg-*-py3-none-any.whl")
    else:
        git = ["git", "-C", "copy", "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for arguments in ["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]:
            run(*git, *arguments)
        target = "git+" + Path("copy").absolute().as_uri()
    run("venv/bin/pip", "install", "--only-binary", "numpy", target)
    shutil.rmtree("copy")
    assert run("venv/bin/su3cg", *TABLE.split()) == cli(TABLE, "--no-cache").out
    assert run("venv/bin/python", "-m", "su3cg", "formula", "p,q", "3") == cli("formula p,q 3").out
    for line in KINDS if source == "wheel" else ():
        assert run("venv/bin/su3cg", *line.split()) == cli(line).out
