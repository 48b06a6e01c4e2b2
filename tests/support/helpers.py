import itertools
import os
import sys
import time
from collections import defaultdict
from pathlib import Path

from hypothesis import strategies as st

import su3cg
from su3cg.engine import conventions
from su3cg.engine.series import series

ROOT = Path(__file__).parents[2]
PROGRAM = [sys.executable, "-m", "su3cg"]
CONVENTIONS = ["paper", "draayer", "deswart", "sunrep"]

KINDS = [
    "irrep 27",
    "decompose 8 --power 3 --symmetry all",
    "states 8,4 --basis so3",
    "reduced 8:N 8:pi 8s:N",
    "cg 8:p 8:pi+ 10:Delta++",
    "table 4,2 2,2 --basis so3 --format table",
    "scan 3,3:3,2 8:1,1",
    "rme 8,0 --basis so3",
    "brackets 2,1",
    "generator 8 T2",
    "weyl 8:1,1,1,1 --perm 12",
    "paper nine-j 3,2:2,3/2 3,0:2,1/2 0,5:4,2",
    "verify 8 8",
    "batch --up-to 1 --jobs 2",
    "recouple u 8 8 8 all all 8",
    "matrix 3 3 3 --irrep 8",
    "matrix 8 8 --indices cartesian --convention sunrep",
    "interaction 8 8 8",
    "cache verify",
]
"""One command of each kind."""


def seeds(coupling, convention):
    return conventions.CONVENTIONS[convention].seeds(coupling)


def seed_texts(coupling, convention):
    return conventions.CONVENTIONS[convention].seed_texts(coupling)


def program_after(setup):
    """The program, in a process that first runs some Python."""
    return [sys.executable, "-c", f"{setup}\nfrom su3cg.cli.main import main\nmain()"]


def irreps_up_to(most):
    return list(itertools.product(range(most + 1), repeat=2))


def couplings_up_to(most):
    return [k for a in irreps_up_to(most) for b in irreps_up_to(most) for k in series(a, b)]


def irreps(most):
    return st.tuples(st.integers(0, most), st.integers(0, most))


def couplings(most):
    pairs = st.tuples(irreps(most), irreps(most))
    return pairs.flatmap(lambda pair: st.sampled_from(list(series(*pair))))


def values(*arguments, **options):
    """A table as {(a, b, c, rho): value}."""
    return {row[:4]: row.value for row in su3cg.table(*arguments, cache=False, **options)}


def vectors(*arguments, **options):
    """A table as {(c, rho): {(a, b): value}}."""
    found = defaultdict(dict)
    for (a, b, c, rho), value in values(*arguments, **options).items():
        found[c, rho][a, b] = value
    return found


def dot(left, right):
    return sum(value * right[key] for key, value in left.items() if key in right)


def wait_until(condition, seconds=120):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "gave up waiting"
        time.sleep(0.01)


def on_terminal(line, columns=80, stdout=None):
    """What a command shows on a terminal of this width."""
    import fcntl
    import pty
    import shlex
    import struct
    import subprocess
    import termios

    master, slave = pty.openpty()
    fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("HHHH", 24, columns, 0, 0))
    env = os.environ | {"TERM": "xterm", "PYTHONIOENCODING": "utf-8", "COLUMNS": str(columns)}
    command = [*PROGRAM, *shlex.split(line)]
    with subprocess.Popen(command, stdin=slave, stdout=stdout or slave, stderr=slave, env=env):
        os.close(slave)
        shown = b""
        try:
            while chunk := os.read(master, 65536):
                shown += chunk
        except OSError:
            pass
    os.close(master)
    return shown.decode()


def exported_names(library):
    """The symbols that a library for Linux offers to the rest of its process."""
    import subprocess

    listed = subprocess.check_output(["nm", "-D", "--defined-only", library], text=True)
    return [line.split()[-1] for line in listed.splitlines()]


def lowered(route, coupling, seed, only=None):
    """The cache's rows of one copy, in one text."""
    return b"".join(piece.text for piece in route.lower(coupling, seed, only))
