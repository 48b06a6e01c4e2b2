"""Where output goes. A file appears whole or not at all."""

from __future__ import annotations

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from su3cg.errors import Su3Error

Path = str | os.PathLike[str]
Destination = Path | IO[str] | None
"""A path, an open text file, or None or '-' for standard output."""

_DESCRIPTORS = ("/dev/std", "/dev/fd/", "/proc/self/fd/")
_PARTIAL = ".su3cg-partial"


def _host() -> str:
    return os.uname().nodename.partition(".")[0] if hasattr(os, "uname") else "local"


def remove_abandoned(folder: str) -> None:
    """Delete the partial files that killed runs on this machine left in a folder."""
    if os.name != "posix":  # elsewhere, signal 0 is not a harmless question
        return
    with suppress(OSError):
        for name in os.listdir(folder):
            if name.startswith(".") and name.endswith(f".{_host()}{_PARTIAL}"):
                try:
                    os.kill(int(name.split(".")[-3]), 0)
                except ProcessLookupError:
                    os.unlink(os.path.join(folder, name))
                except (ValueError, OverflowError, PermissionError):
                    continue


@contextmanager
def replacing(path: Path, *, binary: bool = False, tidy: bool = True) -> Iterator[IO[Any]]:
    """Write beside the path, and move the file there once it is complete and on the disk."""
    suffix, encoding, newline = ("b", None, None) if binary else ("", "utf-8", "")
    try:
        # A device, a pipe or a descriptor is written directly; a folder's name then fails.
        special = os.path.exists(path) and not os.path.isfile(path)
        if special or os.fspath(path).startswith(_DESCRIPTORS) or not os.path.basename(path):
            with open(path, "a" + suffix, encoding=encoding, newline=newline) as file:
                yield file
            return
        if os.path.exists(path) and not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, "the file is write-protected")
        folder, name = os.path.split(os.path.realpath(path))
        if tidy:
            remove_abandoned(folder)
        target = os.path.join(folder, name)
        partial = os.path.join(folder, f".{name[:100]}.{os.getpid()}.{_host()}{_PARTIAL}")
        try:
            with open(partial, "w" + suffix, encoding=encoding, newline=newline) as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):
                os.chmod(partial, stat.S_IMODE(os.stat(target).st_mode))
            os.replace(partial, target)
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
