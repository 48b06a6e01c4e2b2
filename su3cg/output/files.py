"""Where output goes. A file appears whole or not at all."""

from __future__ import annotations

import errno
import os
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from su3cg.errors import Su3Error

Path = str | os.PathLike[str]
Destination = Path | IO[str] | None
"""This is a path, an open text file, or None or '-' for standard output."""

_DESCRIPTORS = ("/dev/std", "/dev/fd/", "/proc/self/fd/")
_PARTIAL = ".su3cg-partial"
_TEXT = {"encoding": "utf-8", "errors": "surrogateescape", "newline": ""}
_HELD_SECONDS = 2.0
"""Windows may refuse for so long to replace a file that a virus scanner has open."""


def _host() -> str:
    name = os.uname().nodename if hasattr(os, "uname") else os.environ.get("COMPUTERNAME", "local")
    return name.partition(".")[0]


def remove_abandoned(folder: str) -> None:
    """Delete the partial files that killed runs on this machine left in a folder."""
    ending = f".{_host()}{_PARTIAL}"
    with suppress(OSError):
        for name in os.listdir(folder):
            if name.startswith(".") and name.endswith(ending):
                with suppress(OSError, ValueError, OverflowError):
                    if _is_abandoned(path := os.path.join(folder, name)):
                        os.unlink(path)


def _is_abandoned(partial: str) -> bool:
    if sys.platform == "win32":
        # Signal 0 would be a Ctrl-C. But a file that its writer has open cannot be deleted.
        return time.time() - os.path.getmtime(partial) > 60
    try:
        os.kill(int(partial.split(".")[-3]), 0)
    except ProcessLookupError:
        return True
    return False


def _move(partial: str, target: str) -> None:
    end = time.monotonic() + _HELD_SECONDS
    while True:
        try:
            return os.replace(partial, target)
        except PermissionError as error:
            if sys.platform != "win32":
                raise
            if time.monotonic() > end:
                raise OSError("another program may have it open") from error
        time.sleep(0.05)


@contextmanager
def replacing(path: Path, *, binary: bool = False, tidy: bool = True) -> Iterator[IO[Any]]:
    """Write beside the path, and move the file there once it is complete and on the disk."""
    suffix = "b" if binary else ""
    text: dict[str, Any] = {} if binary else _TEXT
    try:
        # A device, a pipe or a descriptor is written directly; a folder's name then fails.
        special = os.path.exists(path) and not os.path.isfile(path)
        if special or os.fspath(path).startswith(_DESCRIPTORS) or not os.path.basename(path):
            with open(path, "a" + suffix, **text) as file:
                yield file
            return
        if os.path.exists(path) and not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, "the file is write-protected")
        folder, name = os.path.split(os.path.realpath(path))
        if tidy:
            remove_abandoned(folder)
        target = os.path.join(folder, name)
        writer = f"{os.urandom(4).hex()}.{os.getpid()}.{_host()}"  # threads share the last two
        partial = os.path.join(folder, f".{name[:30]}.{writer}{_PARTIAL}")
        try:
            with open(partial, "w" + suffix, **text) as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):
                os.chmod(partial, stat.S_IMODE(os.stat(target).st_mode))
            _move(partial, target)
        finally:
            with suppress(OSError):
                os.unlink(partial)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise Su3Error(f"cannot write {os.fspath(path)}: {error.strerror or error}") from error


@contextmanager
def writing(destination: Destination) -> Iterator[IO[str]]:
    if destination in (None, "-", "/dev/stdout"):
        yield sys.stdout
        sys.stdout.flush()
    elif isinstance(destination, (str, os.PathLike)):
        with replacing(destination) as file:
            yield file
    else:
        assert destination is not None
        yield destination
