"""A fork while another thread is inside SQLite, or inside an import.

Each program stops that thread at the worst moment, and lets it go on only once the fork has begun.
"""

import os
import subprocess
import sys
import textwrap

import pytest

import su3cg

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")

PROGRAM = """
import faulthandler, os, sys, threading, warnings
import su3cg

warnings.simplefilter("ignore", DeprecationWarning)  # Python's own, on forking beside a thread
stopped, go_on = threading.Event(), threading.Event()

def stop_once():
    if threading.current_thread() is not threading.main_thread() and not stopped.is_set():
        stopped.set()
        go_on.wait()

def work():
    list(su3cg.table(27, 8))

def in_child():
    print(len(list(su3cg.table(3, 3))), flush=True)

{setup}

thread = threading.Thread(target=work)
thread.start()
stopped.wait()
if not os.fork():
    faulthandler.dump_traceback_later(60, exit=True)
    in_child()
    os._exit(0)
os.wait()
go_on.set()
thread.join()
"""
GO_ON_AT_THE_FORK = """
import time
def sleep(seconds, real=time.sleep):  # A fork that waits for the thread comes here.
    go_on.set()
    real(seconds)
time.sleep, su3cg.forks.PATIENCE = sleep, 100
"""
IN_A_TRANSACTION = """
from su3cg.cache.database import Database
def write(self, texts, real=Database.write):
    real(self, texts)
    assert os.path.exists(os.environ["SU3CG_CACHE_DIR"] + "/su3cg.sqlite3-journal")
    stop_once()
Database.write = write
"""
IN_A_READ = """
from su3cg.cache import database
list(su3cg.table(27, 8))
def execute(self, query, values=(), real=database._Connection.execute):
    cursor = real(self, query, values)
    if "sqlite_master" in query:  # It has more rows to give, and so holds a shared lock.
        stop_once()
    return cursor
database._Connection.execute = execute
"""
IN_AN_IMPORT = """
class Finder:
    def find_spec(name, *_):
        if name == "su3cg.cache.database":
            spec = sys.meta_path[-2].find_spec(name, *_)
            real = spec.loader.exec_module
            spec.loader.exec_module = lambda module: stop_once() or real(module)
            return spec
sys.meta_path.insert(0, Finder)
"""


def run(setup):
    program = PROGRAM.format(setup=textwrap.dedent(setup))
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout, done.stderr


def stored_products(cache_dir):
    assert sorted(os.listdir(cache_dir)) == ["su3cg.sqlite3"]
    assert su3cg.Cache().verify().faults == []
    return {entry.irreps[:7] for entry in su3cg.Cache().list()}


@pytest.mark.parametrize(
    "moment", [IN_A_TRANSACTION, IN_A_READ, IN_AN_IMPORT], ids=["write", "read", "import"]
)
def test_the_child_uses_the_cache_as_any_other_process_does(moment, cache_dir):
    assert run(moment + GO_ON_AT_THE_FORK) == ("7\n", "")
    assert stored_products(cache_dir) == {"2,2 1,1", "1,0 1,0"}


def test_if_the_thread_never_goes_on_the_child_leaves_the_cache_alone(cache_dir):
    out, err = run(IN_A_TRANSACTION + "su3cg.forks.PATIENCE = 0")
    assert out == "7\n"
    assert "forked while a thread was using it" in err
    assert stored_products(cache_dir) == {"2,2 1,1"}


def test_a_half_read_table_goes_on_in_both_processes(cache_dir):
    setup = """
    list(su3cg.table(8, 8))
    rows, expected = iter(su3cg.table(8, 8)), list(su3cg.table(8, 8, cache=False))
    first = next(rows)
    def work():
        stop_once()
        in_child()
    def in_child():
        print([first, *rows] == expected, flush=True)
    """
    assert run(setup) == ("True\nTrue\n", "")
    assert stored_products(cache_dir) == {"1,1 1,1"}
