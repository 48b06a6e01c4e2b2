"""Ways to make things go wrong: spoilt cache entries, forbidden calls and Ctrl-C."""

import signal
import threading
from contextlib import closing, contextmanager

import pytest

from su3cg.cache import database


def forbid(monkeypatch, module, name):
    monkeypatch.setattr(module, name, lambda *_: pytest.fail(f"{name} was called"))


def rewrite(folder, key, change):
    """Alter an entry and give it the checksum that fits."""
    with closing(database.Database(str(folder / "su3cg.sqlite3"))) as db, db.writing():
        db.write({key: change(db.read(key).decode()).encode()})


def flipped(text, number):
    lines = text.splitlines(keepends=True)
    labels, _, value = lines[number].rpartition(",")
    lines[number] = f"{labels},-{value}".replace("--", "")
    return "".join(lines)


@contextmanager
def interrupted_after(seconds):
    """Press Ctrl-C after so much processor time, and require that this ends the work."""
    assert threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
