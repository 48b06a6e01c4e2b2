"""The estimates against the clock and the memory, for chosen commands and for random ones.

Usage: estimates.py DRAWS SEED TEXT. It prints a line of JSON for each command that has this text
and that runs. Each runs in a fork with all modules imported, so only its own work is measured.
"""

import gc
import importlib
import json
import os
import pkgutil
import shlex
import signal
import sys
import tempfile
import time
from pathlib import Path

from random_commands import random_commands
from workloads import WORKLOADS, workload

MOST_SECONDS = float(os.environ.get("MOST_SECONDS", 12))
MOST_BYTES = 3e9
"""A command whose estimate is larger than one of these is left out."""
_REFUSED = 2
_UNIT_OF_MEMORY = 1 if sys.platform == "darwin" else 1024

SHAPES = [
    "table 6,6 6,6",
    "table 40,0 40,0",
    "table 120,1 3,2",
    "table 60,30 2,1",
    "table 11,11 11,11 11,11 --rho 5",
    "table 11,11 11,11 --highest-weight",
    "table 500,0 0,500 250,250:250,125",
    "table 200,200 200,200 400,400:780,200",
    "table 4,4 4,3 --full --format json",
    "table 5,5 5,4 --format table",
    "table 11,11 11,11 11,11 --rho 5 --format table",
    "table 5,5 4,4 --digits 50",
    "table 2,2 2,2 --digits 20000",
    "table 5,4 4,4 --basis so3",
    "table 20,0 12,0 --basis so3",
    "table 40,16 1,1 --basis so3",
    "table 12,13 2,2 --basis so3",
    "table 3,2 2,2 --basis so3 --full --format latex",
    "batch --up-to 3",
    "batch --up-to 2 --basis so3 --full",
    "scan 8,8:8,4 8,8:8,4",
    "scan 200,150:170,80 160,0:80,40 --spin 80",
    "reduced 28,28:28,14 28,28:28,14 28,28:28,14 --rho 20",
    "reduced 600,500:300,300 6,6:6,3 600,500:300,300 --rho 3",
    "reduced 30,22:3,20 18,16:2,13 32,22:3,22 --basis so3 --rho 2",
    "reduced 90,30:9,50 2,2:1,2 90,30:9,51 --basis so3 --rho 1",
    "cg 10,10:10,10,10,6 9,9:9,9,9,5 9,9:9,9,9,4 --rho 3 --via-weyl --perm 12",
    "verify 3,3 3,3",
    "verify 20,1 2,1",
    "verify 3,2 3,2 --basis so3",
    "matrix 5,4 4,3 -o m.npz",
    "matrix 3 --power 10 --irrep 3",
    "matrix 27 27 8 --format table",
    "matrix 40,40 40,40 --irrep 8 -o m.npz",
    "matrix 27 27 8 --basis so3 -o m.npz",
    "matrix 400,0 3 -o m.npz",
    "matrix 8 --power 6 --irrep 1 --indices cartesian -o m.npz",
    "matrix 8 --power 6 --irrep 1 --symmetry all -o m.npz",
    "matrix 120,0 0,120 --irrep 1 --basis so3 -o m.npz",
    "table 400,0 2,0 402,0 --basis so3",
    "rme 1000,0:L=1000 1000,0:L=998 --basis so3",
    "brackets 12,8",
    "brackets 60,20:4,30,3",
    "rme 70,30 --basis so3",
    "recouple u 6,5 5,5 5,6 all all 5,5",
    "recouple u 12,12 12,12 12,12 12,12 12,12 12,12",
    "recouple z 40,20 5,5 4,4 all all 40,20",
    "recouple u 3,3 3,3 3,3 all all all",
    "recouple nine" + " 6,6" * 9,
    "recouple nine 40,0 0,40 40,0 0,40 20,20 20,20 40,20 20,40 20,20",
    "recouple nine 2,2 8 2,2 8 all all all all all",
    "recouple nine 140,0 140,0 140,0 140,0 140,70 140,70 140,70 140,70 140,0",
    "recouple exchange 34,34 34,34 34,34",
    "recouple conjugation 14,14 14,14 14,14",
    "decompose 300,300 300,300",
    "decompose 100,90 80,100 90,90",
    "decompose 8 --power 300",
    "decompose 8 --power 15 --symmetry all",
    "decompose 200,0 --power 3 --symmetry sym",
    "decompose 40,40 --power 3 --symmetry all",
    "decompose 10,10 --power 5 --symmetry all",
    "decompose 3 --power 1000 --symmetry all",
    "decompose 6 --power 18 --symmetry all",
    "states 60,60 --full",
    "generator 40,40 12",
    "weyl 400,400:400,400,400,200 --perm 12",
    "paper nine-j 26,26:26,13 26,26:26,13 26,26:26,13 --rho 3",
    "batch long-u.txt",
    "batch long-nine.txt",
    "batch long-u.txt --convention sunrep",
    "table 30,30 30,30 30,30 --highest-weight --convention sunrep",
    "table 40,40 40,40 40,40 --highest-weight --convention sunrep",
    "table 6,6 6,6 --convention sunrep",
    "table 12,12 12,12 12,12 --convention sunrep",
    "recouple u 12,12 12,12 12,12 12,12 12,12 12,12 --convention sunrep",
    "recouple exchange 34,34 34,34 34,34 --convention sunrep",
    "reduced 28,28:28,14 28,28:28,14 28,28:28,14 --rho 20 --labels occupation --convention sunrep",
    "batch --symbols u --max-dim 27",
    "batch --symbols nine --max-dim 10",
    "batch --symbols exchange --max-dim 100",
    "batch shell-30.txt --basis so3",
    "table 20,20 20,20 27 --basis so3",
    "interaction 8 --power 7 --irrep 1",
    "interaction 3,3 2,2 2,2 3,3 --irrep 8",
    "matrix 8 --power 5 --irrep 1 --indices cartesian",
    "formula p,q 2,2",
    "formula p,q 2,2 --highest-weight",
    "generator 100,100 T4 --indices cartesian",
    "matrix 60,0 0,60 --irrep 1 -o m.mtx",
    "matrix 90,0 0,90 --irrep 1 -o m.npz",
    "interaction 3 --power 15 --irrep 1 --pair 1,15 --values exact",
    "interaction 30,30 30,30 30,30 --irrep 1 --pair 1,3",
    "interaction 12,12 12,12 12,12 --pair 1,2",
    "interaction 3 --power 40 --irrep 40,0",
    "scan 1000,1000:hw 1000,1000:hw",
]
"""These reach corners that random commands seldom do."""


class Spy:
    """This reports each cost that a limit is held against, and ends work that would take long."""

    def __init__(self):
        from su3cg.run import limits

        self.report, self._admit, limits.admit = None, limits.admit, self

    def __call__(self, cost, has_limits):
        if self.report:
            stage = cost.what.startswith("writing")
            print(json.dumps([stage, cost.seconds, cost.memory]), file=self.report, flush=True)
            if cost.seconds > MOST_SECONDS or cost.memory > MOST_BYTES:
                os._exit(_REFUSED)
        return self._admit(cost, has_limits)


def measure(line, spy):
    """Return the seconds and bytes of a command with their estimates, or None if it is left out."""
    from su3cg.cli.main import run

    words = [*shlex.split(line), "--jobs=1"]
    with tempfile.TemporaryDirectory() as folder:
        for name in set(words) & set(WORKLOADS):
            Path(folder, name).write_text(workload(name))
        start, report = time.perf_counter(), Path(folder, "costs")
        if not (child := os.fork()):
            os.chdir(folder)
            os.environ["SU3CG_CACHE_DIR"] = folder
            signal.alarm(round(6 * MOST_SECONDS))
            spy.report, sys.stdout = report.open("w"), open(os.devnull, "w")  # noqa: SIM115
            sys.stderr = sys.stdout
            os._exit(run(words))
        _, status, usage = os.wait4(child, 0)
        seconds, costs = time.perf_counter() - start, report.read_text().splitlines()
    if os.waitstatus_to_exitcode(status) == _REFUSED:
        return None
    # A command may refine its estimate, so the largest counts. That for writing is added to it.
    costs = [*map(json.loads, costs), [False, 0, 0], [True, 0, 0]]
    return {
        "line": line,
        "failed": bool(status),
        "seconds": [seconds, sum(max(x[1] for x in costs if x[0] == y) for y in (False, True))],
        "bytes": [usage.ru_maxrss * _UNIT_OF_MEMORY, max(x[2] for x in costs)],
    }


def main(draws, seed, text=""):
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # This and the next two are as in the su3cg program.
    gc.set_threshold(1_000_000)
    bytes(16 << 20)
    spy = Spy()
    for module in pkgutil.walk_packages(sys.modules["su3cg"].__path__, "su3cg."):
        if "building" not in module.name:
            importlib.import_module(module.name)
    idle = measure("irrep 8", spy)["bytes"][0]
    for line in [*SHAPES * (seed == "0"), *random_commands(int(draws), seed)]:
        if text in line and (found := measure(line, spy)):
            found["bytes"][0] -= idle
            print(json.dumps(found), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
