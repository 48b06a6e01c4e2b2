"""Files, pipes and encodings, with what Windows does to them simulated."""

import errno
import json
import os
import signal
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from helpers import PROGRAM, program_after, wait_until

import su3cg
from su3cg.output import files

NAME = "\u0141ukasz"


@pytest.fixture
def windows(cli, monkeypatch):
    cli("table 3 3 --no-cache")  # libraries look at the platform as they are imported
    monkeypatch.setattr(sys, "platform", "win32")


def test_two_threads_write_one_path(cli, monkeypatch):
    expected = [cli(f"table 8 {b}").out for b in (8, 27)]
    both_written = threading.Barrier(2, timeout=120)
    monkeypatch.setattr(os, "fsync", lambda _: both_written.wait())
    with ThreadPoolExecutor(2) as threads:
        list(threads.map(lambda b: su3cg.table(8, b).write("t.csv"), (8, 27)))
    assert Path("t.csv").read_text() in expected
    assert os.listdir() == ["t.csv"]


def test_a_name_of_the_greatest_length(cli):
    name = "\u8868" * 83 + ".csv"
    assert cli("table 3 3 -o", name) == (0, "", "")
    assert os.listdir() == [name]


@pytest.mark.parametrize("encoding", ["cp1252", "ascii", "utf-8"])
@pytest.mark.parametrize("format", ["csv", "table", "json"])
def test_a_folder_whose_name_the_encoding_lacks(shell, monkeypatch, encoding, format):
    monkeypatch.setenv("PYTHONIOENCODING", encoding)
    monkeypatch.setenv("SU3CG_CACHE_DIR", f"/{NAME}")
    status, out, err = shell("cache info --format", format, encoding=encoding)
    assert (status, err) == (0, "")
    if format == "json":
        assert json.loads(out)[0]["value"] == f"/{NAME}"
    else:
        assert NAME.encode(encoding, "backslashreplace").decode(encoding) in out


def test_work_in_such_a_folder(cli, shell, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    status, _, err = shell(f"batch - --output-dir {NAME} --cache-dir {NAME}", input="8 8")
    assert (status, "wrote 1 file " in err) == (0, True)
    assert Path(NAME, "1.1x1.1.csv").read_text() == cli("table 8 8").out
    assert cli("cache merge", NAME).status == 0


def test_a_name_that_is_not_utf_8(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "utf-8")
    command = [*PROGRAM, "cache", "info", "--cache-dir", b"caf\xe9"]
    assert b"caf\xe9" in subprocess.check_output(command)
    subprocess.check_call([*command, "-o", "info.csv"])
    assert b"caf\xe9" in Path("info.csv").read_bytes()


def test_standard_output_has_the_line_ends_of_files(cli, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    program = program_after(r"import sys; sys.stdout.reconfigure(newline='\r\n')")
    assert subprocess.check_output([*program, "table", "8", "8"]).decode() == cli("table 8 8").out


def test_a_closed_pipe_on_windows(cli, windows, monkeypatch):
    def closed(_):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys.stdout, "write", closed)
    assert cli("table 3 3 --no-cache") == (141, "", "")
    monkeypatch.setattr(sys, "platform", "linux")
    assert cli("table 3 3 --no-cache").status == 1


@pytest.mark.parametrize("refusals", [2, 10**6])
def test_replacing_a_file_that_is_open_on_windows(cli, windows, monkeypatch, refusals):
    left, replace = iter(range(refusals)), os.replace

    def held(*names):
        if next(left, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(*names)

    monkeypatch.setattr(os, "replace", held)
    Path("t.csv").write_text("earlier")
    status, _, err = cli("table 3 3 --no-cache -o t.csv")
    if refusals == 2:
        assert (status, Path("t.csv").read_text()) == (0, cli("table 3 3 --no-cache").out)
    else:
        assert (status, Path("t.csv").read_text()) == (1, "earlier")
        assert "another program may have it open" in err
    assert os.listdir() == ["t.csv"]


def test_abandoned_files_are_found_without_a_signal_on_windows(cli, windows, monkeypatch):
    monkeypatch.setattr(os, "kill", lambda *_: pytest.fail("signal 0 is Ctrl-C there"))
    with files.replacing("live.csv"):
        [live] = os.listdir()
        abandoned = Path(live.replace("live", "dead"))
        abandoned.touch()
        os.utime(abandoned, (0, 0))
        cli("table 3 3 --no-cache -o t.csv")
        assert set(os.listdir()) == {live, "t.csv"}


def test_a_damaged_cache_that_is_open_elsewhere_on_windows(cli, cache_dir, monkeypatch):
    def held(*_):
        raise PermissionError(errno.EACCES, "The file is being used by another process")

    right = cli("table 8 8").out
    (cache_dir / "su3cg.sqlite3").write_bytes(b"rubbish" * 999)
    monkeypatch.setattr(os, "replace", held)
    status, out, err = cli("table 8 8")
    assert (status, out, err.count("\n"), "going on without" in err) == (0, right, 1, True)


def test_a_closed_standard_error_does_not_cost_the_result(cli):
    Path("file").touch()
    read, write = os.pipe()
    os.close(read)
    command = [*PROGRAM, "table", "8", "8", "--cache-dir", "file/below"]  # this warns
    with open(write) as closed:
        assert subprocess.check_output(command, stderr=closed, text=True) == cli("table 8 8").out


def test_ctrl_c_does_not_wait_for_a_reader(monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    fill_the_pipe = """
import contextlib, os
os.set_blocking(1, False)
with contextlib.suppress(BlockingIOError):
    while True: os.write(1, b"x" * 4096)
os.set_blocking(1, True)"""
    process = subprocess.Popen(
        [*program_after(fill_the_pipe), "table", "3", "3", "--no-cache"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    with process, process.stdout:
        wait_until(lambda: psutil.Process(process.pid).status() == psutil.STATUS_SLEEPING)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=120) == 130


def test_each_warning_is_shown_once_in_each_run(cli, monkeypatch):
    def warn_and_clear(_):
        for text in "one", "two", "one":
            warnings.warn(text, stacklevel=1)
            warnings.warn(text, su3cg.CacheWarning, stacklevel=2)
        return 0

    monkeypatch.setattr(su3cg.Cache, "clear", warn_and_clear)
    for _ in range(2):
        assert cli("cache clear").err == "su3cg: warning: one\nsu3cg: warning: two\n"
