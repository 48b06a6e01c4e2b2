"""The errors that su3cg raises on purpose, and its notes on how input was read."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager


class Su3Error(Exception):
    """A run or a check failed. The message names the cause."""


class InputError(Su3Error, ValueError):
    """A label or option does not parse or does not exist. The message says what would be valid."""


class LimitError(InputError):
    """A request is past a limit. `limits=False`, or `--no-limits` in the shell, lifts it."""


class CacheWarning(UserWarning):
    """The disk cache could not be used in full. Results are not affected."""


class Note(UserWarning):
    """The input is valid, but is often meant in another way. The message says how it was read."""


class Effects:
    """What a call has done besides finding its result. `run.repeats` needs that to repeat it."""

    __slots__ = ("notes", "used_disk", "used_workers")

    def __init__(self) -> None:
        self.notes: list[tuple[str, type[Warning]]] = []
        self.used_disk = self.used_workers = False


class _ThisThread(threading.local):
    effects: Effects | None = None  # those of the call that `run.repeats` is watching
    is_silent = False


this_thread = _ThisThread()


def tell(message: str, category: type[Warning] = Note) -> None:
    """Warn of how a label was read, also when the call is repeated."""
    if this_thread.is_silent:
        return
    if effects := this_thread.effects:
        effects.notes.append((message, category))
    warnings.warn(message, category, stacklevel=1)


@contextmanager
def without_notes() -> Iterator[None]:
    """Silence `tell` in this thread. Python's warning filters would silence every thread."""
    before, this_thread.is_silent = this_thread.is_silent, True
    try:
        yield
    finally:
        this_thread.is_silent = before


def mark_use_of_disk() -> None:
    if effects := this_thread.effects:
        effects.used_disk = True


def mark_use_of_workers() -> None:
    if effects := this_thread.effects:
        effects.used_workers = True


def missing_extra(package: str, extra: str, purpose: str) -> Su3Error:
    """Return the error for an optional dependency that is not installed."""
    return Su3Error(
        f"{purpose} needs {package}, which is not installed. "
        f'In the su3cg checkout, run: pip install ".[{extra}]"'
    )


def shorten(text: object, width: int = 60) -> str:
    """Return user input as it is quoted in a message: on one line and of bounded length."""
    plain = "".join(ch if ch.isprintable() else "?" for ch in str(text)[: width + 1])
    return f"'{plain}'" if len(plain) <= width else f"'{plain[:width]}...'"


def counted(number: int, one: str, several: str = "") -> str:
    """Return a number with its words, as in 1 file and 2 files."""
    return f"{number} {one if number == 1 else several or one + 's'}"


def add_advice(error: Exception, advice: str) -> None:
    """Add a sentence to an error that is about to be raised again."""
    text = str(error)
    error.args = (f"{text}{'.' * (not text.endswith('?'))} {advice}",)


def ask_for(smaller: dict[str, bool]) -> str:
    """Return advice that names the smaller requests which are still open."""
    still = " or ".join(name for name, is_open in smaller.items() if is_open)
    return f"ask for {still}, or else " if still else ""
