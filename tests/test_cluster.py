"""A real Dask scheduler and workers, on loopback."""

import json
import os
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
from distributed import Client
from helpers import PROGRAM, wait_until

import su3cg
from su3cg.cache.entries import MemoryStore
from su3cg.compute import tasks

DASK = [sys.executable, "-m", "dask"]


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

    def start(self, *arguments, **env):
        env = os.environ | {"SU3CG_CACHE_DIR": str(self.folder / "must-stay-absent")} | env
        command = [*DASK, *arguments, "--host", "127.0.0.1", "--no-dashboard"]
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


def test_a_scheduler_that_dies_is_an_error(cluster):
    cluster.add_workers(1)
    with start_batch(cluster) as run:
        run.stdout.read(100_000)
        cluster.scheduler.kill()
        err = run.communicate(timeout=120)[1]
    assert (run.returncode, err.count("\n")) == (1, 1), err
    assert "run the same command again" in err


def test_a_worker_with_another_version(shell, cluster):
    other = cluster.folder / "other" / "su3cg"
    shutil.copytree(Path(su3cg.__file__).parent, other)
    start = other / "version.py"
    start.write_text(start.read_text().replace(su3cg.__version__, "0.0.1"))
    cluster.add_workers(1, PYTHONPATH=str(other.parent))
    status, out, err = shell("table 8 8 --scheduler", cluster.address)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert "has su3cg 0.0.1" in err


def test_a_worker_that_joins_late_checks_the_version_itself():
    with pytest.raises(su3cg.Su3Error, match=r"this run has 0\.0\.1"):
        tasks._work("0.0.1", [], MemoryStore(), None)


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
