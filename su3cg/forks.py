"""Keeping `os.fork` safe while another thread is at work in su3cg.

A child process inherits the locks of all threads, but only the thread that forked. If another one
was inside SQLite or importing a module, nothing in the child would ever release its locks. So a
fork waits until no other thread of su3cg is doing either.
"""

from __future__ import annotations

import os
import sys
import time
from threading import RLock, get_ident
from types import FrameType

PATIENCE = 5.0
"""A fork waits at most this many seconds. Transactions and imports normally take far less."""


class _SQLiteInUse:
    """A block of code that calls SQLite or holds its locks. Many threads may be in one at once."""

    is_unsafe = False
    """This is true in a process that was forked during such a block. It must not use SQLite."""

    def __init__(self) -> None:
        self._entrance = RLock()  # A thread that is about to fork holds this.
        self._depths: dict[int, int] = {}  # For each thread, the number of its open blocks.

    def __enter__(self) -> None:
        if (thread := get_ident()) in self._depths:
            self._depths[thread] += 1
        else:
            with self._entrance:
                self._depths[thread] = 1

    def __exit__(self, *_: object) -> None:
        if self._depths[thread := get_ident()] > 1:
            self._depths[thread] -= 1
        else:
            del self._depths[thread]

    def before_fork(self) -> None:
        self._entrance.acquire()
        end = time.monotonic() + PATIENCE
        while self._others_are_busy() and time.monotonic() < end:
            time.sleep(0.001)

    def _others_are_busy(self) -> bool:
        others = (x for x in sys._current_frames().items() if x[0] != get_ident())
        return any(thread in self._depths or _is_importing(frame) for thread, frame in others)

    def in_parent(self) -> None:
        self._entrance.release()

    def in_child(self) -> None:
        self._entrance = RLock()
        self.is_unsafe |= bool(self._depths)
        self._depths = {x: depth for x, depth in self._depths.items() if x == get_ident()}


def _is_importing(innermost: FrameType) -> bool:
    """Return whether the thread with this frame is importing a module on behalf of su3cg."""
    frame: FrameType | None = innermost
    is_import = False
    while frame:
        package = str(frame.f_globals.get("__name__")).partition(".")[0]
        is_import |= package in ("importlib", "_frozen_importlib")
        if package == "su3cg" and (is_import or frame.f_code.co_name == "<module>"):
            return True
        frame = frame.f_back
    return False


sqlite_in_use = _SQLiteInUse()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=sqlite_in_use.before_fork,
        after_in_parent=sqlite_in_use.in_parent,
        after_in_child=sqlite_in_use.in_child,
    )
