"""Every example runs, and shows what the pages say that it shows."""

import doctest
import importlib
import os
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import click
import nbclient
import nbformat
import pytest
from helpers import ROOT

import su3cg
from su3cg.cli.main import cli as program

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MODULES = [found.name for found in pkgutil.walk_packages(su3cg.__path__, "su3cg.")]


def bash(*arguments):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    env = os.environ | {"PATH": path, "PYTHONIOENCODING": "utf-8"}
    done = subprocess.run(
        ["bash", *arguments], capture_output=True, encoding="utf-8", env=env, input=""
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def commands(group=program, path=()):
    yield path
    if isinstance(group, click.Group):
        for name in group.list_commands(None):
            yield from commands(group.get_command(None, name), (*path, name))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages(page):
    text = page.read_text(encoding="utf-8")
    for block in re.findall(r"```console\n(.*?)```", text, re.DOTALL):
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
            assert bash("-o", "pipefail", "-c", command) == shown
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0
    for target, anchor in re.findall(r"\]\(([\w./]*)(?:#([\w-]+))?\)", text):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_docstrings():
    results = [doctest.testmod(importlib.import_module(name)) for name in MODULES]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 30


@pytest.mark.quick
@pytest.mark.parametrize("path", list(commands()), ids=" ".join)
def test_every_command_is_documented_and_its_help_examples_run(cli, path):
    name = " ".join(path)
    examples = re.findall(r"^ +su3cg (.*)", cli(name + " --help").out, re.MULTILINE)
    assert any(example.startswith(name) for example in examples)
    for example in examples:
        assert cli(example).status == 0
    assert f"`{name}" in (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")


def test_every_public_name_exists_and_is_documented():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    for module in su3cg, su3cg.paper, su3cg.recouple, su3cg.tensors:
        for name in module.__all__:
            assert getattr(module, name).__doc__
            assert re.search(rf"[`.]{name}\b", text), name


def test_the_papers_page_names_real_tests():
    sources = "".join(
        path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("test_*.py")
    )
    names = re.findall(r"`(test_\w+)`", (ROOT / "docs" / "paper.md").read_text(encoding="utf-8"))
    assert names
    assert [name for name in names if f"def {name}(" not in sources] == []


SHOWN = {
    "one_liners.sh": "cache,passed",
    "pipes.sh": "rho 5: 1.000000000000\nsum of squares: 1\n",
    "paper.sh": "= -0.247487, which is the direct value",
    "library.py": "1484 values, sum of squares 1\n8 singlets, orthonormal: True",
    "b_decays.py": "24 channels, 5 independent amplitudes\n",
    "plaquette.py": "\n81 non-zero elements\n",
    "interferometer.py": "(1, 1, 1)  0.333333   0.111111\n",
}


@pytest.mark.parametrize(
    "example", sorted((ROOT / "examples").glob("*.[ps][yh]")), ids=lambda path: path.name
)
def test_examples(example):
    shown = bash("-c", 'python "$0"', example) if example.suffix == ".py" else bash(example)
    assert SHOWN[example.name] in shown
    assert example.name != "paper.sh" or len(list(Path().glob("*.png"))) == 5


def test_the_example_notebook_runs(monkeypatch, tmp_path):
    for name in "IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR":
        monkeypatch.setenv(name, str(tmp_path / "jupyter"))
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    nbclient.execute(notebook, timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    kinds = {kind for output in outputs for kind in output.get("data", {})}
    assert kinds >= {"text/html", "text/latex", "image/png"}
    assert [output for output in outputs if output.get("name") == "stderr"] == []
