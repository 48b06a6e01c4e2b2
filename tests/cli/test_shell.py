"""Habits of the shell: completion, advice on commands and options, help and errors."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import PROGRAM, on_terminal


@pytest.mark.parametrize(
    ("command", "says"),
    [
        ("tabel 8 8", "Did you mean 'table'?"),
        ("casimir 3", "Did you mean 'irrep'?"),
        ("exchange 8 8 8", "Did you mean 'recouple exchange'?"),
        ("cache prnue", "Did you mean 'prune'?"),
        ("--convention deswart table 8 8", "su3cg table 8 8 --convention deswart"),
        ("recouple --order draayer u 8", "su3cg recouple u 8 --order draayer"),
        ("table 8 8 --grade 1", "It belongs to scan."),
        ("table 8 8 --conventon paper", "--convention"),
    ],
)
def test_advice(cli, command, says):
    status, out, err = cli(command)
    assert (status, out) == (2, "")
    assert says in err


@pytest.mark.parametrize("group", ["", "paper", "cache", "recouple"])
def test_no_summary_is_cut_off(cli, monkeypatch, group):
    monkeypatch.setenv("COLUMNS", "60")
    assert "..." not in cli(f"{group} --help").out.partition("Commands:")[2]


@pytest.mark.parametrize(
    "command",
    [
        "scan --help",
        "paper grade-zero --help",
        "scan 8:N 8:pi --format table",
        "cg 3:u 3:d 6:maxI --via-weyl --format table",
    ],
)
def test_the_grade_is_explained(cli, command):
    assert "k = (p_a + p_b - p_c + 2(q_a + q_b - q_c))/3" in " ".join(cli(command).out.split())


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_errors_wrap_at_words_only_on_a_terminal(cli):
    err, shown = cli("table 15 8 3,1").err, on_terminal("table 15 8 3,1", columns=40)
    assert err.count("\n") == 1
    assert shown.split() == err.split()
    assert max(map(len, shown.splitlines())) <= 40


@pytest.mark.parametrize("name", ["bash", "zsh", "fish"])
def test_completion(shell, name):
    def asked(step, **more):
        return shell("", env=os.environ | {"_SU3CG_COMPLETE": f"{name}_{step}"} | more).out

    assert f"_SU3CG_COMPLETE={name}_complete" in asked("source")
    assert "table" in asked(
        "complete", COMP_WORDS="su3cg ta", COMP_CWORD="ta" if name == "fish" else "1"
    )


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("bash"), reason="needs bash 4.4")
def test_completion_in_bash():
    Path("su3cg").write_text(f'#!/bin/sh\nexec {shlex.join(PROGRAM)} "$@"\n')
    Path("su3cg").chmod(0o755)
    script = """
        eval "$(_SU3CG_COMPLETE=bash_source ./su3cg)"
        try() { COMP_WORDS=(su3cg "$@"); COMP_CWORD=$#; COMPREPLY=(); _su3cg_completion ./su3cg; }
        try cache pr; echo "${COMPREPLY[@]}"
        try table 8 8 --labels g; echo "${COMPREPLY[@]}"
        try generator 8 U; echo "${COMPREPLY[@]}"
    """
    done = subprocess.run(["bash", "-c", script], capture_output=True, text=True)
    assert done.stdout.splitlines() == ["prune", "gt", "U+ U-"], done.stderr
