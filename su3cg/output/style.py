"""How values are written: the exact column, the float column, or both."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from su3cg.digits import root_decimal
from su3cg.engine.core import Wanted
from su3cg.engine.costs import Size, slowdown
from su3cg.errors import InputError, ask_for, shorten
from su3cg.exact import Exact, exact_parts

FORMATS = ("table", "csv", "tsv", "json", "jsonl", "latex", "mathematica")
VALUES = ("both", "exact", "float")
MOST_DIGITS = 100_000
DIGITS_FOR_PEOPLE = 6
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
"""The extensions that promise something other than CSV."""


def extension(destination: object) -> str:
    """Return a path's extension, in lower case and without its dot. An open file has none."""
    name: str = os.fspath(destination) if isinstance(destination, (str, os.PathLike)) else ""
    return os.path.splitext(name)[1][1:].lower()


class Style(NamedTuple):
    """The options for output. None stands for an option that was not given."""

    format: str | None = None
    values: str | None = None  # A result that has no values is written with "none".
    digits: int | None = None
    particles: bool = False
    terminal: bool = False  # `resolved` sets this.

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> Style:
        """Return the checked style among some keywords, such as the `locals()` of a function."""
        format, values, digits = map(keywords.get, ("format", "values", "digits"))
        for name, value, valid in ("format", format, FORMATS), ("values", values, VALUES):
            if value is not None and value not in valid:
                raise InputError(f"unknown {name} {shorten(value)}; use {', '.join(valid)}")
        if digits is not None and digits not in range(1, MOST_DIGITS + 1):
            raise InputError(f"digits = {shorten(digits)} is not from 1 to {MOST_DIGITS}")
        return cls(format, values, digits and int(digits), bool(keywords.get("particles")))

    def for_file(self, destination: object) -> Style:
        """Return the style with the format that a file's name stands for, unless one was given."""
        ending = extension(destination)
        if self.format is None and ending in _FOREIGN.split():
            raise InputError(
                f"{shorten(destination)} names a .{ending} file, which this command does not "
                "write; end the name in .csv, .tsv, .json, .jsonl, .tex or .m, or give --format"
            )
        return self._replace(format=self.format or EXTENSIONS.get(ending))

    def resolved(self, terminal: bool) -> Style:
        """Return the style with its defaults: a table for a terminal, CSV for a pipe or file."""
        default = "table" if terminal else "csv"
        return self._replace(
            format=self.format or default, values=self.values or "both", terminal=terminal
        )

    @property
    def is_written_by_core(self) -> bool:
        """Whether the core makes all the text. Python lays tables out, and finds many digits."""
        return self.format != "table" and self.digits is None

    @property
    def wanted(self) -> Wanted:
        """The columns that a job must make. Digits and terminals are served from exact values."""
        if not self.is_written_by_core or self.values not in ("both", "float"):
            return "exact"
        return "float" if self.values == "float" else "both"

    def seconds(self, size: Size) -> float:
        """Estimate the time to write the rows of some work."""
        each = 1e-7 if self.values in ("exact", "none", None) else 2.5e-7
        if self.digits and self.digits >= 15 and self.values != "exact":
            each += 5e-6 + 5e-8 * self.digits + 2e-12 * self.digits**2
        if self.format == "table":
            each += 1e-5 * slowdown(size.digits / max(1, size.rows))
        return size.rows * each

    def advice(self) -> str:
        """Say what would be quicker to write."""
        return ask_for(
            {"CSV with -o FILE": self.format == "table", "fewer digits": bool(self.digits)}
        )

    def value_columns(self) -> list[str]:
        """Return the names of the columns that a value fills."""
        return [name for name in VALUES[1:] if self.values in (name, "both", None)]

    def bare(self, value: Exact) -> str:
        """Return the text of a single number: simplified, and with its decimal only on request."""
        decimal = decimal_text(value, self.digits)
        if self.values == "float":
            return decimal
        both = self.values == "both" or (self.values is None and self.digits is not None)
        return f"{value} = {decimal}" if both else str(value)


def decimal_text(value: Exact, digits: int | None) -> str:
    return root_decimal(*exact_parts(value), digits)
