"""A library that cannot be used is passed over, and the note names the cause."""

import os
import re
import shutil
import sys
import zipapp
from pathlib import Path

import pytest
from helpers import program_after

import su3cg
from su3cg.engine.core.building import build

LONG = "from su3cg.run import limits; limits._LONG_SECONDS = 0"
TABLE = "table 8 8 --no-cache"


@pytest.fixture
def core_folder(compiled, tmp_path, monkeypatch):
    """The core's folder in a copy of the package, which other processes import."""
    shutil.copytree(Path(su3cg.__file__).parent, tmp_path / "copy/su3cg")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "copy"))
    return tmp_path / "copy/su3cg/engine/core"


def note_of(shell, cli, setup=LONG):
    outcome = shell(TABLE, program=program_after(setup))
    assert outcome[:2] == cli(TABLE)[:2]
    return outcome.err


def test_a_library_of_other_sources_is_not_used_and_even_short_work_says_so(
    core_folder, shell, cli
):
    assert note_of(shell, cli) == ""
    with open(core_folder / "src/values.hpp", "a") as file:
        file.write("// pulled\n")
    note = note_of(shell, cli, "import su3cg; assert not su3cg.compiled")
    assert "is stale" in note
    assert "rebuild it" in note


def test_a_library_from_before_the_checksum_is_stale(core_folder, shell, cli):
    import _ctypes

    if not hasattr(_ctypes, "__file__"):
        pytest.skip("needs some other library")
    shutil.copy(_ctypes.__file__, core_folder / "library.bin")
    assert "is stale" in note_of(shell, cli, "")


def test_a_library_that_gives_a_wrong_value_is_not_used(core_folder, shell, cli):
    library = core_folder / "library.bin"
    # It then misspells every root. The name of the C library's function stays.
    library.write_bytes(re.sub(b"(?<!\0)sqrt|sqrt(?!\0)", b"cbrt", library.read_bytes()))
    assert "fails its self-test" in note_of(shell, cli, "import su3cg; assert not su3cg.compiled")


def test_a_bundle_without_the_sources_keeps_its_library(core_folder, shell, cli):
    shutil.rmtree(core_folder / "src")
    assert note_of(shell, cli) == ""


def test_a_library_that_does_not_load_gives_the_loaders_reason(core_folder, shell, cli):
    (core_folder / "library.bin").write_text("This is no library.")
    note = note_of(shell, cli)
    assert "cannot be loaded" in note
    assert "library.bin" in note
    assert "missing" not in note


def test_a_missing_library_asks_for_a_compiler(core_folder, shell, cli):
    (core_folder / "library.bin").unlink()
    assert "is missing" in note_of(shell, cli)
    assert note_of(shell, cli, "") == ""


def test_a_zipapp_is_named_as_the_cause(core_folder, tmp_path, shell, cli):
    zipapp.create_archive(tmp_path / "copy", tmp_path / "app.pyz", main="su3cg.__main__:main")
    setup = f"import sys; sys.path.insert(0, {str(tmp_path / 'app.pyz')!r})\n{LONG}"
    assert "from an archive such as a zipapp" in note_of(shell, cli, setup)


def test_a_python_without_the_c_interface_uses_the_core(compiled, shell, cli):
    setup = "import ctypes; del ctypes.PyDLL, ctypes.pythonapi; import su3cg; assert su3cg.compiled"
    assert note_of(shell, cli, setup) == ""


@pytest.mark.parametrize(
    ("platform", "given", "words"),
    [
        ("win32", r'"C:\Program Files\g++.exe" -O1', [r"C:\Program Files\g++.exe", "-O1"]),
        ("win32", r"C:\o" "'" r'x\g++ -I"a b"', [r"C:\o'x\g++", "-Ia b"]),
        ("linux", r"'/my tools/g++' -Da\ b #c", ["/my tools/g++", "-Da b", "#c"]),
    ],
)
def test_the_compilers_command_loses_its_quotes(monkeypatch, platform, given, words):
    monkeypatch.setitem(os.environ, "CXX", given)
    monkeypatch.setattr(sys, "platform", platform)
    assert build._words("CXX") == words
