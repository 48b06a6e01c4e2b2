"""The library leaves its process as it found it."""

import io
import os
import subprocess
import sys
import threading
import warnings
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from helpers import KINDS, exported_names

import su3cg
from su3cg.engine.core import sources
from su3cg.output.progress import metered

STATE = """
import decimal, gc, locale, logging, os, random, signal, sys, threading, warnings
import matplotlib.figure, mpmath, numpy, pandas, rich.console, scipy.sparse, sympy

def state():
    os.umask(mask := os.umask(0))
    return {
        "warnings": (list(warnings.filters), warnings.showwarning),
        "decimal": repr(decimal.getcontext()),
        "gc": (gc.get_threshold(), gc.isenabled(), gc.get_freeze_count()),
        "locale": locale.setlocale(locale.LC_ALL),
        "logging": (list(logging.root.handlers), logging.root.level, logging.root.manager.disable),
        "os": (dict(os.environ), os.getcwd(), mask),
        "random": (random.getstate(), repr(numpy.random.get_state())),
        "signals": (list(map(signal.getsignal, (2, 15))), signal.pthread_sigmask(0, ())),
        "sys": (sys.stdout, sys.stderr, list(sys.path), sys.getrecursionlimit(), sys.excepthook),
        "digits": getattr(sys, "get_int_max_str_digits", int)(),
        "numpy": (numpy.geterr(), numpy.get_printoptions()),
        "mpmath": mpmath.mp.prec,
        "matplotlib": dict.copy(matplotlib.rcParams),
    }

before = state()
import su3cg
su3cg.table(27, 27, jobs=2).write("t.csv", digits=3000)
su3cg.table(27, 8, basis="so3", jobs=2).to_pandas()
su3cg.table(8, 8).write("t.txt", format="table")
su3cg.matrix(8, 8, indices="cartesian").write("m.npz")
su3cg.interaction(8, 8, 8, pair=(1, 3)).to_scipy()
su3cg.formula("p,q", 3), su3cg.verify(8, 8), su3cg.tensors.structure_constants()
su3cg.plot_states(8, "8.png"), su3cg.Cache().verify()
after = state()
print([name for name in before if before[name] != after[name]])
"""


def test_no_setting_of_the_process_is_changed():
    assert subprocess.check_output([sys.executable, "-c", STATE], text=True) == "[]\n"


def test_a_bad_label_does_not_touch_the_warning_filters_even_for_a_moment(monkeypatch):
    def refuse(_):
        with pytest.raises(su3cg.InputError):
            su3cg.reduced("8:9,9", "8:1,1", "8:1,1")

    before = list(warnings.filters)
    with monkeypatch.context() as patch, ThreadPoolExecutor(4) as pool:
        for name in "catch_warnings", "simplefilter", "filterwarnings":
            patch.setattr(warnings, name, None)
        list(pool.map(refuse, range(400)))
    assert warnings.filters == before


def test_trying_the_other_basis_adds_no_second_note():
    with pytest.warns(UserWarning, match="24 is read as") as notes, pytest.raises(su3cg.InputError):
        su3cg.reduced("24:9,9", "8:1,1", "8:1,1")
    assert len(notes) == 1


def test_two_progress_bars_that_overlap_give_standard_error_back(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    threads = threading.active_count()
    first, second = ExitStack(), ExitStack()
    for stack in first, second:
        stack.enter_context(metered("work", 100))
    assert threading.active_count() > threads
    first.close()
    second.close()
    assert sys.stderr is terminal


@pytest.mark.skipif(sys.platform != "linux", reason="reads an ELF file")
def test_the_core_exports_only_its_entry_points(compiled):
    names = exported_names(os.path.join(sources.FOLDER, sources.LIBRARY))
    assert "su3cg_lower" in names
    assert [name for name in names if not name.startswith("su3cg_")] == []


@pytest.mark.parametrize(
    "line", [*KINDS, "matrix 3 3 --no-cache", "matrix 8 6 --basis so3", "matrix 3 3 --symmetry sym"]
)
def test_the_python_fallback_gives_no_warning_with_a_cold_cache(shell, line):
    status, _, err = shell(line, env=os.environ | {"SU3CG_PURE_PYTHON": "1"})
    assert (status, "warning" in err.lower()) == (0, False)


def test_workers_that_cannot_import_numpy_are_named_as_the_cause():
    class WithoutNumPy(Executor):
        """It fails as the subinterpreters of `InterpreterPoolExecutor` do."""

        def submit(self, call):
            _, names = call.args
            advice = "IMPORTANT: PLEASE READ THIS\n" * 20 + "numpy does not load in subinterpreters"
            failure = f"raise ImportError({advice!r})"
            names["task"] = (
                b"cbuiltins\nexec\n(V%s\ntR." % failure.replace("\\", r"\u005c").encode()
            )
            (future := Future()).set_result(call())
            return future

    with pytest.raises(su3cg.Su3Error, match=r"cannot import NumPy.*subinterpreters") as caught:
        su3cg.interaction(8, 8, 8, executor=WithoutNumPy())
    assert "again" not in str(caught.value)
