"""A folder of tables, one file for each product, that knows which of them are finished."""

from __future__ import annotations

import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from su3cg.errors import Su3Error
from su3cg.output.files import Path, remove_abandoned, replacing

_LOG = ".su3cg-done"


class TableFolder:
    """A file is done if the log has a line with its name, these options and its present checksum.

    So a file that was cut short, edited, or written with other options is made again, and a line
    of the log that is lost or torn costs only that file.
    """

    def __init__(self, folder: Path, options: str) -> None:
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
