"""How values are written: the exact column, the float column, or both."""

from __future__ import annotations

from math import sqrt
from typing import NamedTuple

from su3cg.digits import parse_root, root_decimal
from su3cg.errors import InputError, shorten
from su3cg.exact import Exact

FORMATS = ("table", "csv", "tsv", "json", "jsonl", "latex", "mathematica")
VALUES = ("both", "exact", "float")
MOST_DIGITS = 100_000
_FITS_A_DOUBLE = 300


class Column(NamedTuple):
    name: str
    kind: str = "integer"  # or spin, text, exact, float; or raw, which is written as it is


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
        return self

    def resolved(self, terminal: bool) -> Style:
        """With the defaults filled in: a table for a terminal, CSV for a pipe or file."""
        default = "table" if terminal else "csv"
        return Style(self.format or default, self.values or "both", self.digits)

    def value_columns(self) -> list[Column]:
        return [Column(name, name) for name in VALUES[1:] if self.values in (name, "both", None)]

    def valued(self, body: str) -> str:
        """CSV lines that end in the exact column, with the value columns of this style instead."""
        if self.values == "exact":
            return body
        lines = body.splitlines()
        exact = [line[line.rfind(",") + 1 :] for line in lines]
        if self.values == "float":
            lines = [line[: -len(text) - 1] for line, text in zip(lines, exact, strict=True)]
        decimal = _decimals(set(exact), self.digits)
        return "".join(
            [f"{line},{decimal[text]}\n" for line, text in zip(lines, exact, strict=True)]
        )

    def bare(self, value: Exact) -> str:
        """A single number: simplified, and with its decimal only on request."""
        decimal = decimal_text(value, self.digits)
        if self.values == "float":
            return decimal
        both = self.values == "both" or (self.values is None and self.digits is not None)
        return f"{value} = {decimal}" if both else str(value)


def decimal_text(value: Exact, digits: int | None) -> str:
    return root_decimal(value.sign, *value.square.as_integer_ratio(), digits)


def _decimals(texts: set[str], digits: int | None) -> dict[str, str]:
    found = {}
    for text in texts:
        n, slash, d = text[:-1].partition("/")
        if digits is not None or not slash or len(d) > _FITS_A_DOUBLE:
            found[text] = root_decimal(*parse_root(text), digits)
        elif text[0] == "-":  # root_decimal, without the scaling that a short ratio does not need
            found[text] = repr(-sqrt(int(n[6:]) / int(d)))
        else:
            found[text] = repr(sqrt(int(n[5:]) / int(d)))
    return found
