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


class _Effects(threading.local):
    """What the current call has done besides finding its result, if `run.repeats` is watching.

    That is each note, and None for anything that cannot be done again from memory.
    """

    seen: list[tuple[str, type[Warning]] | None] | None = None
    is_silent = False


effects = _Effects()


def tell(message: str, category: type[Warning] = Note) -> None:
    """Warn of how a label was read, also when the call is repeated."""
    if effects.is_silent:
        return
    if effects.seen is not None:
        effects.seen.append((message, category))
    warnings.warn(message, category, stacklevel=1)


@contextmanager
def without_notes() -> Iterator[None]:
    """Silence `tell` in this thread. Python's warning filters would silence every thread."""
    before, effects.is_silent = effects.is_silent, True
    try:
        yield
    finally:
        effects.is_silent = before


def mark_unrepeatable() -> None:
    """Keep the current call from being remembered, since it uses the disk cache or workers."""
    if effects.seen is not None:
        effects.seen.append(None)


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
