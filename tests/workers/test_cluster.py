"""A real Dask scheduler and workers, on loopback."""

import json
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import psutil
import pytest
from distributed import Client
from helpers import PROGRAM, wait_until

import su3cg
from su3cg.workers.executors import workers_for

OTHER_PYTHON = os.environ.get("SU3CG_TEST_OTHER_PYTHON")


class Cluster:
    def __init__(self, folder, stack):
        self.folder, self.stack, self.workers = folder, stack, []
        file = folder / "scheduler.json"
        options = ["--port", "0", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", file]
        self.scheduler = self.start("scheduler", *options)
        wait_until(lambda: self.read_address(file))

    def read_address(self, file):
        with suppress(OSError, ValueError):
            self.address = json.loads(file.read_text())["address"]
            return True
        return False

    def start(self, *arguments, python=sys.executable, **env):
        env = os.environ | {"SU3CG_CACHE_DIR": str(self.folder / "must-stay-absent")} | env
        command = [python, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        process = subprocess.Popen(command, cwd=self.folder, env=env, stderr=subprocess.DEVNULL)
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process

    def add_workers(self, count, **env):
        options = [
            "--nthreads",
            "1",
            "--no-nanny",
            "--dashboard-address",
            "127.0.0.1:0",
            "--local-directory",
            self.folder,
        ]
        self.workers += [self.start("worker", self.address, *options, **env) for _ in range(count)]
        with Client(self.address) as client:
            client.wait_for_workers(len(self.workers), timeout=120)


@pytest.fixture
def cluster(tmp_path):
    (tmp_path / "cluster").mkdir()
    with ExitStack() as stack:
        yield Cluster(tmp_path / "cluster", stack)


def start_batch(cluster):
    command = [*PROGRAM, "batch", "--up-to", "3", "--scheduler", cluster.address]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_the_same_output_though_a_worker_is_killed(cli, shell, cluster):
    cluster.add_workers(2)
    expected = cli("batch --up-to 3 --no-cache --jobs 1").out
    with start_batch(cluster) as run:
        out = run.stdout.read(len(expected) // 10)
        with Client(cluster.address) as client:
            assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
        cluster.workers[0].kill()
        out += run.stdout.read()
        assert (run.wait(), run.stderr.read()) == (0, "")
    assert out == expected
    assert su3cg.Cache().info()["reduced_entries"] > 1000
    assert not (cluster.folder / "must-stay-absent").exists()
    scan = "scan 9,8:8,9/2 4,4:4,2"
    assert shell(scan, "--scheduler", cluster.address) == cli(scan, "--no-cache")


def test_a_worker_answers_while_it_is_in_the_core(cluster, compiled):
    """A worker that cannot answer misses its heartbeats too, and the scheduler kills it."""
    cluster.add_workers(1)
    worker = psutil.Process(cluster.workers[0].pid)
    start, labels = worker.cpu_times().user, ["100,100"] * 3 + ["199,199", "199,199", "100,100"]
    command = [*PROGRAM, "recouple", "u", *labels, "--no-limits", "--scheduler", cluster.address]
    with subprocess.Popen(command) as run, Client(cluster.address) as client:
        try:
            wait_until(lambda: worker.cpu_times().user > start + 1.5)
            busy = client.run(
                lambda dask_worker: dask_worker.state.executing_count, callback_timeout=30
            )
            assert list(busy.values()) == [1]
        finally:
            run.kill()


def test_a_scheduler_that_dies_is_an_error(cluster):
    cluster.add_workers(1)
    with start_batch(cluster) as run:
        run.stdout.read(100_000)
        cluster.scheduler.kill()
        err = run.communicate(timeout=120)[1]
    assert (run.returncode, err.count("\n")) == (1, 1), err
    assert "run the same command again" in err


@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize(
    ("package", "says"),
    [
        ("__version__ = '1.0.0'\nfrom su3cg.errors import Su3Error", ["has su3cg 1.0.0"]),
        ("raise ModuleNotFoundError('No module named su3cg')", ["no su3cg", "No module named"]),
    ],
    ids=["other", "none"],
)
def test_a_worker_without_this_version(cluster, late, package, says):
    """The other version shares with this one only the names that every release has."""
    other = cluster.folder / "other" / "su3cg"
    other.mkdir(parents=True)
    (other / "__init__.py").write_text(package)
    (other / "errors.py").write_text("class Su3Error(Exception): pass")
    if not late:
        cluster.add_workers(1, PYTHONPATH=str(other.parent))
    with start_batch(cluster) as run:
        if late:
            assert "waiting for one" in run.stderr.readline()
            cluster.add_workers(1, PYTHONPATH=str(other.parent))
        out, err = run.communicate(timeout=120)
    assert (run.returncode, err.count("\n")) == (1, 1), err
    assert out.count("\n") <= late
    assert any(words in err for words in says)


@pytest.mark.skipif(not OTHER_PYTHON, reason="SU3CG_TEST_OTHER_PYTHON is unset; see .ci/ranges")
def test_a_worker_on_another_python(cli, shell, cluster):
    cluster.add_workers(1, python=OTHER_PYTHON)
    for command in "table 8 8", "table 3,2 2,2 --full --format json", "scan 9,8:8,9/2 4,4:4,2":
        status, out, err = shell(command, "--scheduler", cluster.address)
        assert (status, out) == cli(command, "--no-cache")[:2], err


@pytest.mark.skipif(not OTHER_PYTHON, reason="SU3CG_TEST_OTHER_PYTHON is unset; see .ci/ranges")
def test_columns_from_another_python_and_numpy(cli, cluster):
    """The product is large enough for the worker to compute on arrays."""
    cluster.add_workers(1, python=OTHER_PYTHON)
    here = su3cg.table((4, 3), (3, 3), cache=False)
    there = su3cg.table((4, 3), (3, 3), cache=False, scheduler=cluster.address)
    assert (there.to_numpy() == here.to_numpy()).all()
    assert list(there) == list(here)
    command = "table 4,3 3,3 --format table --no-cache"
    assert cli(command, "--scheduler", cluster.address)[:2] == cli(command)[:2]


@pytest.mark.parametrize("other", [False, True], ids=["this_python", "another_python"])
def test_whatever_a_task_does_ends_in_a_result_or_an_error(cluster, other):
    if other and not OTHER_PYTHON:
        pytest.skip("SU3CG_TEST_OTHER_PYTHON is unset; see .ci/ranges")
    cluster.add_workers(1, python=OTHER_PYTHON if other else sys.executable)
    failures = {
        "type('X', (), {'__reduce__': lambda _: (__import__, ('only_there',))})()": "only_there",
        "lambda: 0": "pickle",
        "exec('class Local(Exception): pass\\nraise Local(17)')": "Local: '17'",
        "__import__('sys').exit()": "SystemExit",
        "__import__('su3cg').Irrep(-1, 0)": "-1",
    }
    with Client(cluster.address, set_as_default=False) as client:
        for choice in (None, cluster.address), (client.get_executor(), None):
            with workers_for(1, *choice, 0) as workers:
                for task, says in failures.items():
                    with pytest.raises(su3cg.Su3Error, match=says):
                        workers.result(workers.submit(eval, task, {}))
                assert workers.result(workers.submit(abs, -1)) == 1


def test_a_result_that_cannot_be_fetched_is_an_error(cluster, monkeypatch):
    async def lost(*_, **__):
        raise OSError("the stream is closed")

    cluster.add_workers(1)
    monkeypatch.setattr(Client, "_gather", lost)
    with pytest.raises(su3cg.Su3Error, match="the stream is closed"):
        list(su3cg.table(8, 8, scheduler=cluster.address))


def test_losing_the_last_worker_is_told_and_ctrl_c_ends_the_wait(cluster):
    cluster.add_workers(1)
    with start_batch(cluster) as run, ThreadPoolExecutor(1) as reader:
        run.stdout.read(1000)
        cluster.workers[0].kill()
        reader.submit(run.stdout.read)
        assert "no worker; waiting" in run.stderr.readline()
        run.terminate()
        assert (run.stderr.read(), run.wait()) == ("su3cg: interrupted\n", 130)


def test_the_library_leaves_no_global_state(shell, cluster):
    cluster.add_workers(1)
    script = f"""
import copy, logging, warnings, dask, distributed, su3cg
def state():
    levels = [logging.getLogger(name).level for name in ("", "distributed", "distributed.client")]
    return copy.deepcopy((levels, dask.config.config, warnings.filters))
expected = list(su3cg.table(8, 8, cache=False))
before = state()
rows = iter(su3cg.table(8, 8, scheduler={cluster.address!r}))
print(next(rows) == expected[0], state() == before, list(rows) == expected[1:], state() == before)
"""
    assert shell("-c", script, program=[sys.executable]) == (0, "True True True True\n", "")


def test_an_unreachable_scheduler(shell):
    with socket.socket() as ours:  # bound and not listening, so that nothing else can answer
        ours.bind(("127.0.0.1", 0))
        status, out, err = shell(f"table 8 8 --scheduler tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert "cannot reach a Dask scheduler" in err


def test_a_missing_extra_names_its_install_command(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, err = cli("table 8 8 --scheduler tcp://127.0.0.1:1")
    assert status == 1
    assert 'pip install ".[dask]"' in err


def test_sets_of_symbols_and_interactions(cli, shell, cluster):
    cluster.add_workers(1)
    sets = [f"batch --symbols {kind} --max-dim 8" for kind in ("u", "exchange")]
    for command in *sets, "interaction 8 8 3 --convention sunrep":
        expected = cli(command, "--no-cache", "--jobs=1")
        assert expected.rows
        assert shell(command, "--scheduler", cluster.address) == expected
