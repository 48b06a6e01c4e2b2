"""Where output goes: a file appears whole or not at all, and a folder knows its finished files."""

from __future__ import annotations

import errno
import os
import stat
import sys
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from su3cg.errors import Su3Error

FilePath = str | os.PathLike[str]
Destination = FilePath | IO[str] | None
"""A path, an open text file, or None or '-' for standard output."""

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
def replacing(path: FilePath, *, binary: bool = False, tidy: bool = True) -> Iterator[IO[Any]]:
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
    """Yield the open file of a destination. A path gets its file only if the block succeeds."""
    if destination in (None, "-", "/dev/stdout"):
        yield sys.stdout
        sys.stdout.flush()
    elif isinstance(destination, (str, os.PathLike)):
        with replacing(destination) as file:
            yield file
    else:
        assert destination is not None
        yield destination


_LOG = ".su3cg-done"


class TableFolder:
    """The folder of a batch, with a log of its finished files.

    A file is done if the log has a line with its name, these options and its present checksum.
    So a file that was cut short, edited, or written with other options is made again, and a line
    of the log that is lost or torn costs only that file.
    """

    def __init__(self, folder: FilePath, options: str) -> None:
        self._folder, self._options = os.fspath(folder), options
        self._log = os.path.join(self._folder, _LOG)
        with self._explained():
            os.makedirs(self._folder, exist_ok=True)
            remove_abandoned(self._folder)
            self._done: set[str] = set()
            with (
                suppress(FileNotFoundError),
                open(self._log, encoding="ascii", errors="replace") as log,
            ):
                self._done = set(log.read().splitlines())

    def path(self, name: str) -> str:
        return os.path.join(self._folder, name)

    def is_done(self, name: str) -> bool:
        return os.path.isfile(self.path(name)) and self._line(name) in self._done

    @contextmanager
    def writing(self, name: str) -> Iterator[IO[str]]:
        with replacing(self.path(name), tidy=False) as file:
            yield file
        with self._explained(), open(self._log, "a", encoding="ascii") as log:
            log.write("\n" + self._line(name))

    def _line(self, name: str) -> str:
        size = checksum = 0
        with self._explained(), open(self.path(name), "rb") as file:
            while chunk := file.read(1 << 20):
                size, checksum = size + len(chunk), zlib.crc32(chunk, checksum)
        return f"{name} {size} {checksum:08x} {self._options}"

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise Su3Error(f"cannot write in {self._folder}: {error.strerror or error}") from error
