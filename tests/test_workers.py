"""Local workers are safe in any caller, and leave it as it was."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from helpers import on_terminal, program_after, wait_until

METHODS = ["fork", "spawn", "forkserver"]
REPORT_FORKS = "import os; os.register_at_fork(before=lambda: open('forked', 'w').close())\n"


@pytest.fixture
def script(shell):
    """Runs Python from a file that has no `if __name__ == "__main__"`."""

    def call(text):
        Path("script.py").write_text(text)
        return shell("script.py", program=[sys.executable, "-W", "error"])

    return call


@pytest.fixture
def at_start_up(tmp_path, monkeypatch):
    """Has every new interpreter run some Python first."""

    def install(text):
        (tmp_path / "site").mkdir()
        (tmp_path / "site" / "sitecustomize.py").write_text(text)
        monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))

    return install


@pytest.mark.parametrize("method", [None, *METHODS])
def test_the_caller_is_left_as_it_was(script, method):
    outcome = script(f"""
import gc, multiprocessing, os, signal, threading, psutil, su3cg
multiprocessing.set_start_method({method!r}, force=True)
def state():
    return (
        multiprocessing.get_start_method(allow_none=True), psutil.Process().children(),
        signal.pthread_sigmask(signal.SIG_BLOCK, ()), signal.getsignal(signal.SIGINT),
        threading.active_count(), psutil.Process().num_fds(), dict(os.environ), gc.get_threshold(),
    )
before = state()
rows = iter(su3cg.table(8, 8, jobs=2, cache=False))
first = next(rows)
print(len(psutil.Process().children()), [first, *rows] == list(su3cg.table(8, 8)))
print(state() == before)
""")
    assert outcome == (0, "2 True\nTrue\n", "")


def test_later_children_of_a_forkserver_can_be_interrupted(script):
    outcome = script("""
import multiprocessing, signal, su3cg
if __name__ == "__main__":
    multiprocessing.set_start_method("forkserver")
    lock = multiprocessing.Lock()  # starts the resource tracker, which would reset the mask later
    list(su3cg.table(8, 8, jobs=2))
    with multiprocessing.Pool(1) as pool:
        print(pool.apply(signal.pthread_sigmask, (signal.SIG_BLOCK, ())))
""")
    assert outcome == (0, "set()\n", "")


@pytest.mark.parametrize("method", METHODS)
def test_ctrl_c_while_workers_start_is_quiet(at_start_up, method):
    at_start_up(
        "import os, time\n"
        "if os.environ.get('IS_CHILD'): open(f'{os.getpid()}.starting', 'w'); time.sleep(600)"
    )
    setup = "import multiprocessing as m, os; os.environ['IS_CHILD'] = '1'"
    with subprocess.Popen(
        [*program_after(f"{setup}; m.set_start_method({method!r})"), "table", "8", "8", "--jobs=2"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        wait_until(lambda: len(list(Path().glob("*.starting"))) == 2)
        os.killpg(process.pid, signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == (b"su3cg: interrupted\n", 130)
    assert not any(psutil.pid_exists(int(path.stem)) for path in Path().glob("*.starting"))


def test_inside_a_multiprocessing_pool(script):
    outcome = script("""
import multiprocessing, psutil, su3cg
def children(jobs):
    rows = iter(su3cg.table((6, 5), (5, 4), jobs=jobs, cache=False))
    next(rows)
    return len(psutil.Process().children())
if __name__ == "__main__":
    with multiprocessing.Pool(1) as pool:
        print(pool.map(children, [None, 2]))
""")
    assert outcome == (0, "[0, 2]\n", "")


def test_no_fork_beside_the_progress_thread(at_start_up):
    at_start_up(REPORT_FORKS + "open(f'{os.getpid()}.process', 'w')")
    command = "table 6,6 6,5 --values exact --no-cache --jobs 2"
    assert "left" in on_terminal(command, stdout=subprocess.DEVNULL)
    assert sorted(path.suffix for path in Path().iterdir()) == [".process"] * 3


def test_no_fork_beside_a_thread_of_the_caller(script):
    outcome = script(f"""{REPORT_FORKS}
import threading, su3cg
threading.Thread(target=threading.Event().wait, daemon=True).start()
print(list(su3cg.table(8, 8, jobs=2)) == list(su3cg.table(8, 8, cache=False)))
""")
    assert outcome == (0, "True\n", "")
    assert not Path("forked").exists()


def test_a_warm_cache_starts_no_worker(shell, at_start_up):
    at_start_up("import os; open(f'{os.getpid()}.process', 'w')")
    for processes in 3, 4:
        assert shell("table 2,2 2,2 --values exact --jobs 2").status == 0
        assert len(os.listdir()) == processes


def test_workers_mind_neither_a_greeting_nor_the_working_folder(cli, shell, at_start_up):
    at_start_up("print('Welcome', end='', flush=True)")
    Path("pickle.py").write_text("raise SystemExit('a script of the user')")
    program = [Path(sys.executable).with_name("su3cg")]
    assert shell("table 8 8 --jobs 2 -o out.csv", program=program) == (0, "Welcome", "")
    assert Path("out.csv").read_text() == cli("table 8 8 --no-cache").out
