"""Local workers are safe in any caller, and leave it as it was."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from helpers import on_terminal, program_after, wait_until

import su3cg
from su3cg.workers import executors, pool
from su3cg.workers.executors import workers_for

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
    rows = iter(su3cg.batch(up_to=4, jobs=jobs, cache=False))
    next(rows)
    return len(psutil.Process().children())
if __name__ == "__main__":
    with multiprocessing.Pool(1) as pool:
        print(pool.map(children, [None, 2]))
""")
    assert outcome == (0, "[0, 2]\n", "")


def test_no_fork_beside_the_progress_thread(at_start_up):
    at_start_up(REPORT_FORKS + "open(f'{os.getpid()}.process', 'w')")
    command = "table 7,7 7,6 --digits 5 --no-cache --jobs 2"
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


@pytest.mark.parametrize("executable", ["", None, "/no/such/python", "./host"])
def test_without_an_interpreter_the_work_is_done_here(monkeypatch, executable):
    Path("host").write_text("#!/bin/sh\ntouch started\n")
    Path("host").chmod(0o755)
    monkeypatch.setattr(sys, "executable", executable)
    assert list(su3cg.table(27, 27, jobs=2, cache=False)) == list(su3cg.table(27, 27))
    assert not Path("started").exists()


@pytest.mark.parametrize("body", ["exit 3", "exec sleep 600", "exec cat", "exec yes"])
def test_a_program_that_only_has_the_name_of_python(monkeypatch, body):
    Path("python").write_text(f"#!/bin/sh\necho $$ >> started\n{body}\n")
    Path("python").chmod(0o755)
    monkeypatch.setattr(sys, "executable", "./python")
    monkeypatch.setattr(pool, "_START_SECONDS", 0.5)
    before = psutil.Process().children()
    found = su3cg.table((4, 3), (3, 3), jobs=2, cache=False).to_numpy()
    assert (found == su3cg.table((4, 3), (3, 3), cache=False).to_numpy()).all()
    assert len(Path("started").read_text().split()) <= 2  # it is not tried again
    assert psutil.Process().children() == before


@pytest.mark.parametrize("flags", ["-I", "-E -s -B", "-OO -bb", "-X utf8 -X dev -W ignore"])
def test_workers_keep_the_flags_of_the_interpreter(shell, flags):
    script = """
from su3cg.workers.executors import workers_for
state = "(lambda s: (tuple(s.flags), s._xoptions, set(s.warnoptions)))(__import__('sys'))"
with workers_for(2, None, None, 0) as workers:
    print(workers.result(workers.submit(eval, state, {})) == eval(state), bool(workers.executor))
"""
    assert shell(f"{flags} -c", script, program=[sys.executable]) == (0, "True True\n", "")


@pytest.mark.parametrize("executor", [None, ThreadPoolExecutor(1)], ids=["local", "given"])
@pytest.mark.parametrize(
    "task",
    [
        "type('Unreadable', (), {'__reduce__': lambda _: (__import__, ('only_there',))})()",
        "lambda: 0",
        "exec('class Local(Exception): pass\\nraise Local')",
        "__import__('sys').exit()",
    ],
)
def test_a_reply_that_cannot_travel_is_an_error(executor, task):
    with (
        workers_for(2, executor, None, 0) as workers,
        pytest.raises(su3cg.Su3Error, match="worker"),
    ):
        workers.result(workers.submit(eval, task, {}))


@pytest.mark.parametrize(
    ("groups", "mount", "files", "expected"),
    [
        ("0::/", "/ cgroup2", {"cpu.max": "250000 100000"}, 3),
        ("0::/a/b", "/ cgroup2", {"a/b/cpu.max": "200000 100000"}, 2),
        ("0::/a/b", "/ cgroup2", {"a/b/cpu.max": "max 100000", "a/cpu.max": "50 100"}, 1),
        ("0::/a", "/ cgroup2", {"b/cpu.max": "1 1", "a/cpu.max": "99 1"}, 8),
        ("0::/../a", "/ cgroup2", {"cpu.max": "4 1"}, 4),
        ("3:cpuset:/b\n2:cpu,cpuacct:/a\n0::/", "/ cgroup", {"a/cpu.cfs_quota_us": "400000"}, 4),
        ("2:cpu:/docker/x", "/docker/x cgroup", {"cpu.cfs_quota_us": "150000"}, 2),
        ("2:cpu:/", "/ cgroup", {"cpu.cfs_quota_us": "-1"}, 8),
        ("rubbish", "/ cgroup2", {}, 8),
    ],
)
def test_cpu_quotas_are_counted(monkeypatch, groups, mount, files, expected):
    root, kind = mount.split()
    Path("cgroup").write_text(groups + "\n")
    Path("mountinfo").write_text(
        "1 0 8:1 / / rw - ext4 /dev/sda rw\n"
        f"2 1 0:30 {root} my\\040groups rw shared:9 - {kind} cgroup rw\n"
    )
    for name, text in files.items():
        path = Path("my groups", name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text + "\n")
        if kind == "cgroup":
            path.with_name("cpu.cfs_period_us").write_text("100000\n")
    monkeypatch.setattr(executors, "_PROCESS", ".")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    assert executors.allowed_cores() == expected
