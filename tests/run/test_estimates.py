"""Estimates that are easily far too low, against what the benchmark measured for them."""

import importlib
from pathlib import Path

import pytest

import su3cg
from su3cg.errors import Note
from su3cg.features.matrices import matrix
from su3cg.run import limits, runner


class StoppedError(su3cg.Su3Error):
    """The work was estimated, and is not to be done."""


@pytest.fixture
def estimate(cli, monkeypatch):
    """Return the largest seconds and bytes that a command is held against, without running it."""
    costs, new = [], limits.Cost.__new__

    def noted(kind, *arguments, **keywords):
        costs.append(new(kind, *arguments, **keywords))
        return costs[-1]

    def stop(*_):
        raise StoppedError("stopped")

    def of(line):
        assert "stopped" in cli(line).err
        return max(x.seconds for x in costs), max(x.memory for x in costs)

    monkeypatch.setattr(limits.Cost, "__new__", noted)
    monkeypatch.setattr(runner, "run_each", stop)
    return of


@pytest.mark.parametrize(
    ("line", "seconds", "megabytes"),
    [
        ("matrix 60,0 0,60 --irrep 1 -o z.mtx", 1.8, None),
        ("matrix 90,0 0,90 --irrep 1 -o z.npz", 7.5, None),
        ("matrix 3,18 3,18 --irrep 1,31 --symmetry anti", 5.3, 870),
        ("interaction 3 --power 15 --irrep 1 --pair 1,15", 29, 2270),
        ("interaction 30,30 30,30 30,30 --irrep 1 --pair 1,3", 71, 1050),
        ("interaction 25,25 25,25 25,25 --pair 1,2", 270, None),
        ("interaction 3 --power 40 --irrep 40,0", 2.2, None),
        ("interaction 8 --power 8 --pair 3,5", 3.8, None),
        ("scan 1000,1000:hw 1000,1000:hw", 5.1, None),
        ("generator 100,100 T4 --indices cartesian", 4.7, None),
        ("table 0,145 145,0 140,140", 1.9, 510),
        ("table 40,40 40,40 40,40 --highest-weight --convention sunrep", 18, 460),
        ("recouple u 12,12 12,12 12,12 12,12 12,12 12,12", 2, 280),
    ],
)
def test_an_estimate_is_within_a_factor_of_five(estimate, line, seconds, megabytes):
    foreseen = estimate(line)
    assert seconds / 5 < foreseen[0] < 5 * seconds
    if megabytes:
        assert megabytes / 5 < foreseen[1] / 1e6 < 5 * megabytes
    else:
        assert foreseen[1] < 200e6


@pytest.mark.parametrize("ending", ["npz", "mtx"])
def test_a_note_says_when_a_large_file_is_mostly_row_labels(cli, monkeypatch, ending):
    line = f"matrix 8,0 0,8 --irrep 1 -o z.{ending}"
    assert cli(line).err == ""
    monkeypatch.setattr(matrix, "_LARGE_FILE", 10_000)
    assert "the labels of its 2,025 rows" in " ".join(cli(line).err.split())
    with pytest.warns(Note, match="2,025 rows"):
        su3cg.matrix((8, 0), (0, 8), irrep=1).write(f"z.{ending}")
    assert cli(f"matrix 8,0 0,8 -o z.{ending}").err == ""
    assert cli("matrix 8,0 0,8 --irrep 1 -o z.csv").err == ""


def test_the_benchmark_draws_every_option_of_its_commands(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "bench")
    drawing = importlib.import_module("random_commands")
    lines = list(drawing.random_commands(2000))
    assert lines[:50] == list(drawing.random_commands(50))
    for name in drawing.COMMANDS:
        drawn = {word for line in lines if line.startswith(name + " ") for word in line.split()}
        assert set(drawing.options_of(name)) - drawn <= set(drawing.NOT_DRAWN), name
