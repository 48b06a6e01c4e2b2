import csv
import io
import os
import shlex
import subprocess
import warnings
from collections import defaultdict
from typing import NamedTuple

import pytest
from helpers import PROGRAM
from hypothesis import HealthCheck, settings

from su3cg import caching
from su3cg.cli.main import run
from su3cg.engine import core
from su3cg.engine.core import plain

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


QUICK_TESTS_OF_A_FILE = 3


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="a part of the tests of every file")


def pytest_collection_modifyitems(config, items):
    """With --quick, keep one case of the first tests of each file, and all that are marked."""
    if not config.getoption("quick"):
        return
    kept, left_out, names = [], [], defaultdict(set)
    for item in items:
        seen = names[item.path]
        is_early = item.originalname not in seen and len(seen) < QUICK_TESTS_OF_A_FILE
        seen.add(item.originalname)
        (kept if is_early or item.get_closest_marker("quick") else left_out).append(item)
    config.hook.pytest_deselected(items=left_out)
    items[:] = kept


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        assert self.status == 0, self.err
        return list(csv.DictReader(io.StringIO(self.out)))


@pytest.fixture(autouse=True)
def cache_dir(tmp_path, monkeypatch):
    """Every test has a cache and a working folder of its own."""
    monkeypatch.setenv("SU3CG_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "xdg"))
    for name in "SU3CG_CACHE_MAX_SIZE", "SU3CG_TRACEBACK", "FORCE_COLOR", "TTY_COMPATIBLE":
        monkeypatch.delenv(name, raising=False)
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    caching.forget()
    return tmp_path / "cache"


@pytest.fixture
def cli(capsys):
    """Runs a command line in this process."""

    def call(line, *more):
        status = run([*shlex.split(line), *map(str, more)])
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.fixture
def shell():
    """Runs a command line as a process of its own."""

    def call(line, *more, program=PROGRAM, **options):
        command = [*program, *shlex.split(line), *map(str, more)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
        return Outcome(done.returncode, done.stdout, done.stderr)

    return call


@pytest.fixture
def compiled():
    """The compiled core. CI must have it; elsewhere its tests are skipped if it is not built."""
    if not core.in_use().COMPILED:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the compiled core is not in use")
    return core.in_use()


@pytest.fixture(params=["compiled", "plain"])
def route(request, monkeypatch):
    """Each route of the core in turn, as the one in use."""
    chosen = plain if request.param == "plain" else request.getfixturevalue("compiled")
    monkeypatch.setattr(core, "in_use", lambda: chosen)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", module="su3cg")
        yield chosen
