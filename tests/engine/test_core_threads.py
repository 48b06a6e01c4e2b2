"""A long call into the core leaves the rest of the process alive. No check here reads a clock."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from helpers import PROGRAM, lowered, seed_texts, wait_until

import su3cg
from su3cg.digits import Form
from su3cg.engine.rows import integers
from su3cg.engine.series import Coupling

LARGE = "(100, 100), (100, 100), (100, 100), (199, 199), (199, 199), (100, 100)"
LONG_CALL = f"""
import os, signal, sys, threading, time
from su3cg import recouple
signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell may have had it ignored.
def long_call():
    recouple.u({LARGE}, limits=False, cache=False)
def wait_until_it_is_in_the_core(thread):
    seen = 0
    while seen < 20:
        time.sleep(0.01)
        frame = sys._current_frames()[thread.ident]
        seen = seen + 1 if frame.f_code.co_filename.endswith("compiled.py") else 0
"""


def run_python(program):
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=300)
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def test_other_threads_run_while_the_main_one_is_in_the_core(compiled):
    program = """
def watch():
    wait_until_it_is_in_the_core(threading.main_thread())
    print(recouple.z(3, 3, 3, 6, 6, 8, cache=False))
    os.kill(os.getpid(), signal.SIGINT)
threading.Thread(target=watch).start()
try:
    long_call()
except KeyboardInterrupt:
    print(recouple.z(3, 3, 3, 6, 6, 8, cache=False))
"""
    assert run_python(LONG_CALL + program) == (0, "[-1/2]\n" * 2, "")


def test_ctrl_c_ends_the_program_while_another_thread_is_in_the_core(compiled):
    program = """
thread = threading.Thread(target=long_call, daemon=True)
thread.start()
wait_until_it_is_in_the_core(thread)
try:
    os.kill(os.getpid(), signal.SIGINT)
    thread.join()
except KeyboardInterrupt:
    sys.exit(7)
"""
    assert run_python(LONG_CALL + program) == (7, "", "")


def test_a_program_exits_cleanly_while_daemon_threads_go_in_and_out_of_the_core(compiled):
    program = """
import threading, time
from su3cg.engine.core import compiled
def work(rounds):
    while True:
        compiled.doubles(b"sqrt(2/3)\\n" * 30000)
        rounds.release()
rounds = threading.Semaphore(0)
for _ in range(4):
    threading.Thread(target=work, args=[rounds], daemon=True).start()
for _ in range(20):
    rounds.acquire()
"""
    assert [run_python(program) for _ in range(3)] == [(0, "", "")] * 3


def test_a_signal_handler_may_use_the_core_during_a_call(compiled):
    program = """
answers = []
def handle(*_):
    answers.append(str(recouple.z(3, 3, 3, 6, 6, (1, 1), cache=False)))
    if len(answers) == 3:
        sys.exit(print(*answers))
    signal.setitimer(signal.ITIMER_REAL, 0.05)
def watch():
    wait_until_it_is_in_the_core(threading.main_thread())
    signal.setitimer(signal.ITIMER_REAL, 0.01)
signal.signal(signal.SIGALRM, handle)
threading.Thread(target=watch).start()
long_call()
"""
    assert run_python(LONG_CALL + program) == (0, "[-1/2] [-1/2] [-1/2]\n", "")


def test_workers_in_the_core_end_with_a_killed_parent(compiled, tmp_path):
    lines = (f"u {n},{n} {n},{n} {n},{n}" + f" {2 * n},{2 * n}" * 3 + "\n" for n in (60, 61))
    (jobs := tmp_path / "jobs.txt").write_text("".join(lines))
    command = [*PROGRAM, "batch", str(jobs), "--jobs=2", "--no-limits", "--no-cache"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as parent:
        try:
            children = psutil.Process(parent.pid).children
            wait_until(lambda: [x.cpu_times().user > 1.5 for x in children()] == [True, True], 30)
            workers = children()
        finally:
            parent.kill()

    def has_ended(worker):
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    try:
        wait_until(lambda: all(map(has_ended, workers)), 10)
    finally:
        for worker in (x for x in workers if not has_ended(x)):
            worker.kill()


def test_every_entry_point_gives_the_same_in_many_threads_at_once(compiled):
    """Each call here is long enough to release the lock."""
    coupling = Coupling((6, 6), (5, 5), (6, 6))
    way, meeting = [((4, 4),) * 3] * 3, threading.Barrier(4)

    def work(meet):
        meet()
        seeds = seed_texts(coupling, "paper")
        rows = lowered(compiled, coupling, seeds[3])
        values, labels = compiled.read_rows(rows)
        starts, count = compiled.line_starts(values), values.count(b"\n")
        own = {way[0]: seed_texts(Coupling(*way[0]), "paper")}
        return [
            labels,
            compiled.write_rows(values, [], Form(",", "\n")),
            compiled.doubles(values),
            list(su3cg.table((3, 3), (2, 2), (3, 3), full=True, cache=False)),
            compiled.take_lines(values, starts, integers(reversed(range(count)))),
            compiled.sums_of_products(values, values, integers([1] * count)),
            compiled.lowest_terms([(3**90, 6**70, 10**80)] * 500),
            compiled.recouple("u", own, [([way[:2]], [way[:2]])]),
            compiled.recouple("nine", own, [([way], [way])]),
            list(su3cg.table((4, 2), (2, 2), (4, 2), basis="so3", cache=False)),
        ]

    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(work, [meeting.wait] * 4))
    assert found == [work(lambda: None)] * 4


def test_an_error_in_one_thread_has_its_own_message(compiled):
    def message(text):
        with pytest.raises(ValueError, match="a label is") as caught:
            compiled.read_rows(b"1,0,1,0,1,0,1\n" * 20_000 + text)
        return str(caught.value)

    texts = [b"x", b"1,3000000000,"] * 8
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(message, texts)) == list(map(message, texts))
    assert len(set(map(message, texts))) == 2
