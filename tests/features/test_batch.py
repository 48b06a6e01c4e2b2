"""Batches and workers: the same bytes however they run, and safe to interrupt."""

import json
import os
import signal
import subprocess
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path

import psutil
import pytest
from helpers import PROGRAM, program_after, wait_until

import su3cg
from su3cg.engine.conventions import Convention
from su3cg.features.coefficients import table as table_jobs
from su3cg.run import runner
from su3cg.workers import executors as workers

LIBRARY = "batch --up-to 3 --values exact --output-dir"


def starting_by(method):
    return program_after(f"import multiprocessing as m; m.set_start_method({method!r})")


def contents(folder):
    return {
        path.name: path.read_bytes()
        for path in Path(folder).iterdir()
        if path.name != ".su3cg-done"
    }


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    su3cg.batch(up_to=3, cache=False).write_dir(folder, values="exact")
    return contents(folder)


def test_one_stream_with_one_header(cli, shell):
    Path("jobs.txt").write_text("8 8\n3 x 6 -> 10\n")
    expected = cli("table 8 8").rows + cli("table 3 6 10").rows
    assert cli("batch jobs.txt").rows == expected
    assert (
        shell("batch -", input="a,b,c\n8,8,\n3,6,10").rows
        == shell("batch", input="8 8\n3 6 10").rows
        == expected
    )
    assert len(json.loads(cli("batch jobs.txt --format json").out)) == len(expected)
    assert list(su3cg.batch([(8, 8), "3 6 10"])) == [*su3cg.table(8, 8), *su3cg.table(3, 6, 10)]


def test_bad_lines_are_reported_before_any_work(cli, cache_dir):
    Path("jobs.txt").write_text("8 8\n3 3 8\n\n7 3\n")
    status, out, err = cli("batch jobs.txt --output-dir out")
    assert (status, out) == (2, "")
    assert [line.split(",")[1] for line in err.splitlines()] == [" line 2", " line 4"]
    assert not cache_dir.exists()
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ("missing.txt", "No such file"),
        ("jobs.txt --up-to 1", "either"),
        ("--up-to -1", "0 to 1000"),
        ("--up-to 30", "--no-limits"),
        ("--up-to 1 -o x --output-dir y", "not both"),
    ],
)
def test_bad_input(cli, arguments, says):
    status, out, err = cli("batch " + arguments)
    assert (status, out) == (2, "")
    assert says in err


@pytest.mark.parametrize("options", ["", "--full --values exact", "--highest-weight --format json"])
def test_dry_run(cli, cache_dir, options):
    [report] = cli(f"batch --up-to 2 --dry-run {options} --format csv").rows
    assert not cache_dir.exists()
    real = cli(f"batch --up-to 2 --zeros {options} --format csv")
    assert (int(report["products"]), int(report["rows"])) == (81, len(real.rows))
    assert int(report["couplings"]) == len({tuple(row.values())[:6] for row in real.rows})
    assert 0.7 < int(report["bytes"]) / len(real.out) < 1.4


@pytest.mark.parametrize("method", ["fork", "spawn", "forkserver"])
@pytest.mark.parametrize(
    "command",
    [
        "table 4,3 3,3 --values exact",
        "table 2,2 2,1 --full --format json --convention deswart",
        "scan 9,8:8,9/2 4,4:4,2",
        "batch --up-to 2",
    ],
)
def test_output_is_the_same_for_any_number_of_jobs(cli, shell, tmp_path, method, command):
    expected = cli(command, "--jobs=1", "--no-cache")
    for jobs in 2, 3:  # a cold cache, then a warm one
        assert (
            shell(command, "--jobs", jobs, "--cache-dir", "own", program=starting_by(method))
            == expected
        )
    assert sorted(path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*")) == [
        "work",
        "work/own",
        "work/own/su3cg.sqlite3",
    ]
    assert su3cg.Cache("own").verify().faults == []


def test_any_executor_serves():
    expected = list(su3cg.table((3, 2), (2, 2), cache=False))
    for executor in ThreadPoolExecutor(3), ProcessPoolExecutor(2, get_context("spawn")):
        with executor:
            assert list(su3cg.table((3, 2), (2, 2), cache=False, executor=executor)) == expected
            assert executor.submit(abs, -1).result() == 1


def test_by_default_only_large_work_starts_workers(cli, monkeypatch):
    started = []
    monkeypatch.setattr(
        workers, "_local", lambda *kind: started.append(kind) or ThreadPoolExecutor(1)
    )
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 5}, raising=False)
    cli("table 2,2 2,2")
    cli("table 9,9 9,9 9,9 --digits 5 -o out.csv")
    assert started == []
    cli("table 8,6 6,6 -o out.csv")
    cli("table 8,6 6,6 --digits 5 --no-cache -o out.csv")
    cores = workers.allowed_cores()
    assert started == [(cores, su3cg.compiled), (cores, False)] or cores == 1


def test_a_slow_reader_holds_the_work_back():
    class Counting(ThreadPoolExecutor):
        tasks = 0

        def submit(self, *arguments):
            self.tasks += 1
            return super().submit(*arguments)

    with Counting(2) as executor:
        rows = iter(su3cg.batch(up_to=6, cache=False, jobs=2, executor=executor))
        next(rows)
        executor.shutdown()
        assert executor.tasks == 6
        rows.close()


def test_files_are_kept_only_if_whole_and_of_the_same_options(cli):
    command = "batch --up-to 1 --output-dir out"
    assert "wrote 16 files" in cli(command).err
    first = contents("out")
    assert first["1.1x1.0.csv"].decode() == cli("table 8 3").out
    Path("out/1.1x1.1.csv").write_bytes(first["1.1x1.1.csv"].replace(b"-", b"+"))
    Path("out/1.0x1.1.csv").write_bytes(first["1.0x1.1.csv"][:-40])
    assert "wrote 2 files" in cli(command).err
    for option in (
        "--convention deswart",
        "--labels elliott",
        "--values exact",
        "--digits 5",
        "--full",
        "--zeros",
        "--highest-weight",
    ):
        cli(f"{command} {option}")
        assert Path("out/1.1x1.1.csv").read_text() == cli(f"table 8 8 {option}").out
        cli(command)
        assert contents("out") == first
    assert "wrote 0 files" in cli(command).err


@pytest.mark.parametrize("method", ["fork", "spawn"])
@pytest.mark.parametrize(
    ("blow", "status"), [("ctrl-c", 130), ("term", 130), ("kill", -9), ("worker", 1)]
)
def test_interrupted_anywhere_it_continues(cli, library, method, blow, status):
    process = subprocess.Popen(
        [*starting_by(method), *LIBRARY.split(), "out", "--jobs", "2"],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    wait_until(lambda: len(list(Path().glob("out/*.csv"))) > 20)
    children = psutil.Process(process.pid).children()
    if blow == "ctrl-c":
        os.killpg(process.pid, signal.SIGINT)
    elif blow == "worker":
        next(child for child in children if "resource_tracker" not in child.cmdline()[-1]).kill()
    else:
        process.send_signal(signal.SIGKILL if blow == "kill" else signal.SIGTERM)
    err = process.communicate(timeout=120)[1]
    assert (process.returncode, err.count("\n")) == (status, int(blow != "kill")), err
    assert len(children) >= 2
    wait_until(lambda: not any(map(is_alive, children)))

    finished = {name: data for name, data in contents("out").items() if name.endswith(".csv")}
    assert finished.items() < library.items()
    kept = int(cli(LIBRARY, "out").err.split("; ")[1].split()[0])
    assert len(finished) - 1 <= kept <= len(finished)
    assert contents("out") == library


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_a_killed_stream_continues_from_the_cache(cli, monkeypatch):
    with subprocess.Popen(
        [*PROGRAM, "batch", "--up-to", "4", "--jobs", "1"], stdout=subprocess.PIPE
    ) as process:
        while not Path(os.environ["SU3CG_CACHE_DIR"]).exists() or not su3cg.Cache().list():
            assert process.stdout.read(50_000)
        process.kill()
    monkeypatch.setattr(Convention, "seed_texts", None)
    assert cli("table 1 1").rows[0]["exact"] == "1"


def test_a_full_disk_leaves_whole_files_only(cli, shell, library):
    limited = program_after("import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (30000, 30000))")
    status, _, err = shell(LIBRARY, "out", "--no-cache", program=limited)
    assert (status, err.count("\n")) == (1, 1)
    assert "File too large" in err
    assert {}.items() < contents("out").items() < library.items()
    cli(LIBRARY, "out")
    assert contents("out") == library

    Path("earlier.csv").write_text("earlier")
    assert shell("table 3,3 3,3 --no-cache -o earlier.csv", program=limited).status == 1
    assert Path("earlier.csv").read_text() == "earlier"
    assert sorted(os.listdir()) == ["earlier.csv", "out"]


def test_output_through_a_link_keeps_the_link_and_the_mode(cli):
    Path("real.csv").touch(0o600)
    Path("link.csv").symlink_to("real.csv")
    cli("table 3 3 -o link.csv")
    assert Path("real.csv").read_text() == cli("table 3 3").out
    assert (Path("link.csv").is_symlink(), Path("real.csv").stat().st_mode & 0o777) == (True, 0o600)


def test_a_job_past_the_limit_is_named_by_its_line(cli):
    Path("jobs.txt").write_text("8 8\n" * 50 + "100,100 100,100 -> 100,100\n" + "8 8\n" * 50)
    status, _, err = cli("batch jobs.txt")
    assert status == 2
    assert "line 51" in err
    assert "--no-limits" in err


@pytest.mark.parametrize(
    "job", ["30,0 30,0", "0,40 25,0", "20,1 20,1", "6,5 5,4", "14,14 14,14 1,1", "60,2 2,1"]
)
def test_estimates_are_near_the_counted_rows(job):
    tables = su3cg.batch([job])
    assert 1 / 3 < tables._job.size().rows / tables.estimate().rows < 3


def test_finished_work_is_on_the_disk_before_a_long_coupling_begins(monkeypatch):
    def stop(convention, coupling, real=Convention.seed_texts):
        if coupling.a != (1, 1):
            raise InterruptedError(len(su3cg.Cache().list()))
        return real(convention, coupling)

    monkeypatch.setattr(Convention, "seed_texts", stop)
    with pytest.raises(InterruptedError, match=r"^12$"):
        list(su3cg.batch(["8 8", "15,15 15,15 15,15"]))


def test_large_requests_are_split_by_copy_and_the_largest_stream_from_here(cli, monkeypatch):
    command = "batch --up-to 2 --full --no-cache --output-dir"
    cli(command, "whole", "--jobs=1")
    monkeypatch.setattr(table_jobs, "_SPLIT_BYTES", 2e4)
    monkeypatch.setattr(runner, "_BYTES_UNDER_WAY", 3e5)
    monkeypatch.setattr(workers, "_LARGEST_LOCAL_TASK", 2e5)
    monkeypatch.setattr(workers, "_local", lambda count, _: ThreadPoolExecutor(count))
    cli(command, "split", "--jobs=2")
    assert contents("split") == contents("whole") != {}


@pytest.mark.parametrize("c", ["8:Xi", "8s:Xi", "8_1:hw"])
def test_a_job_names_no_multiplet(c):
    with pytest.raises(su3cg.InputError, match="irrep"):
        su3cg.batch([(8, 8, c)], convention="deswart")


def test_a_whole_float_counts_jobs():
    assert list(su3cg.batch(up_to=1, jobs=2.0)) == list(su3cg.batch(up_to=1))
