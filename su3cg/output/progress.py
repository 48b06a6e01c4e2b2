"""Progress on standard error: only on a terminal, and only for work that takes a while."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

_WORTH_SHOWING = 0.5
_one_display = Lock()
"""A display replaces `sys.stderr` while it is shown. Two that overlap would not restore it."""


class Meter:
    """A count of the estimated seconds of work done. Without a display it does nothing."""

    def __init__(self, display: Progress | None = None) -> None:
        self._display = display

    def advance(self, seconds: float) -> None:
        if self._display is not None:
            self._display.advance(self._display.task_ids[0], seconds)

    def show(self, visible: bool) -> None:
        """Put the display on the screen, or take it off while output goes there."""
        if self._display is not None:
            (self._display.start if visible else self._display.stop)()


@contextmanager
def metered(
    what: str, seconds: float, *, wanted: bool = True, steps: bool = True
) -> Iterator[Meter]:
    """Show a bar with the time left, or for work that has no steps with the time spent."""
    is_due = wanted and seconds > _WORTH_SHOWING and sys.stderr and sys.stderr.isatty()
    if not (is_due and _one_display.acquire(blocking=False)):
        yield Meter()
        return
    try:
        with _display_for(what, seconds, steps) as display:
            yield Meter(display)
    finally:
        _one_display.release()


def _display_for(what: str, seconds: float, steps: bool) -> Progress:
    from rich import progress
    from rich.console import Console

    columns: list[str | progress.ProgressColumn] = [what, progress.BarColumn(24)]
    columns += [progress.TaskProgressColumn(), progress.TimeElapsedColumn()]
    if steps:
        columns += ["spent,", progress.TimeRemainingColumn(), "left"]
    display = progress.Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    )
    display.add_task(what, total=seconds if steps else None)
    return display
