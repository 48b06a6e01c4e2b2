"""How values are written: the exact column, the float column, or both."""

from __future__ import annotations

import os
from typing import NamedTuple

from su3cg.digits import root_decimal
from su3cg.errors import InputError, shorten
from su3cg.exact import Exact, exact_parts
from su3cg.output.fields import Column
from su3cg.plan import cost
from su3cg.plan.limits import ask_for

FORMATS = ("table", "csv", "tsv", "json", "jsonl", "latex", "mathematica")
VALUES = ("both", "exact", "float")
MOST_DIGITS = 100_000
EXTENSIONS = {
    "tsv": "tsv",
    "json": "json",
    "jsonl": "jsonl",
    "ndjson": "jsonl",
    "tex": "latex",
    "m": "mathematica",
    "wl": "mathematica",
}
_FOREIGN = (
    "xlsx xlsm xls ods docx npz npy mtx mat h5 hdf5 nc parquet feather arrow pkl pickle sqlite "
    "nb ipynb html xml yaml yml toml pdf png svg eps jpg jpeg gz bz2 xz zst zip tar"
)
"""Extensions that promise something other than CSV."""


def extension(destination: object) -> str:
    """Of a path, in lower case and without its dot. An open file has none."""
    name: str = os.fspath(destination) if isinstance(destination, (str, os.PathLike)) else ""
    return os.path.splitext(name)[1][1:].lower()


class Style(NamedTuple):
    """The output options. None stands for an option that was not given."""

    format: str | None = None
    values: str | None = None
    digits: int | None = None

    def checked(self) -> Style:
        for name, value, valid in ("format", self.format, FORMATS), ("values", self.values, VALUES):
            if value is not None and value not in valid:
                raise InputError(f"unknown {name} {shorten(value)}; use {', '.join(valid)}")
        if self.digits is not None and self.digits not in range(1, MOST_DIGITS + 1):
            raise InputError(f"digits = {shorten(self.digits)} is not from 1 to {MOST_DIGITS}")
        return self._replace(digits=None if self.digits is None else int(self.digits))

    def for_file(self, destination: object) -> Style:
        """With the format that a file's name stands for, unless one was given."""
        ending = extension(destination)
        if self.format is None and ending in _FOREIGN.split():
            raise InputError(
                f"{shorten(destination)} names a .{ending} file, which this command does not "
                "write; end the name in .csv, .tsv, .json, .jsonl, .tex or .m, or give --format"
            )
        return self._replace(format=self.format or EXTENSIONS.get(ending))

    def resolved(self, terminal: bool) -> Style:
        """With the defaults filled in: a table for a terminal, CSV for a pipe or file."""
        default = "table" if terminal else "csv"
        return Style(self.format or default, self.values or "both", self.digits)

    def seconds(self) -> float:
        """For the decimal of one row."""
        return 0 if self.values == "exact" else cost.decimal(self.digits)

    def advice(self) -> str:
        """What would be quicker to write."""
        return ask_for(
            {"CSV with -o FILE": self.format == "table", "fewer digits": bool(self.digits)}
        )

    def value_columns(self) -> list[Column]:
        return [Column(name, name) for name in VALUES[1:] if self.values in (name, "both", None)]

    def bare(self, value: Exact) -> str:
        """A single number: simplified, and with its decimal only on request."""
        decimal = decimal_text(value, self.digits)
        if self.values == "float":
            return decimal
        both = self.values == "both" or (self.values is None and self.digits is not None)
        return f"{value} = {decimal}" if both else str(value)


def decimal_text(value: Exact, digits: int | None) -> str:
    return root_decimal(*exact_parts(value), digits)
