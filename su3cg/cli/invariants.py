"""`irrep`."""

from __future__ import annotations

from dataclasses import astuple, fields
from fractions import Fraction

import click

from su3cg.api import invariants as api
from su3cg.cli import options
from su3cg.exact import Exact
from su3cg.output.fields import Column
from su3cg.output.records import styled, write_records
from su3cg.output.style import Style, decimal_text


def _decimal(value: Fraction, digits: int | None) -> str:
    if digits is not None:
        return decimal_text(Exact(value), digits)
    return str(value if value.denominator == 1 else float(value))


@click.command()
@click.argument("irreps", metavar="A [B ...]", nargs=-1, required=True)
@options.any_basis
@options.labelled
@options.no_cache
@options.no_workers
def irrep(
    irreps: tuple[str, ...], style: Style, output: str | None, limits: bool, **_: str
) -> None:
    """Dimension, triality, Casimirs, index and anomaly.

    casimir2 is T_a T_a and casimir3 is d_abc T_a T_b T_c. The triplet has index 1/2 and anomaly 1.
    CSV and JSON have decimals, or fractions with --values exact.

    \b
    Example:
      su3cg irrep 3 6 8 10bar
    """
    found = [astuple(api.irrep(label, limits=limits)) for label in irreps]
    with styled(output, style) as (file, style):
        exact = style.values == "exact" or (
            style.format in ("table", "latex", "mathematica")
            and (style.values, style.digits) == ("both", None)
        )
        kinds = {str: "text", int: "integer", Fraction: "raw" if exact else "float"}
        columns = [
            Column(field.name, kinds[type(cell)])
            for field, cell in zip(fields(api.Invariants), found[0], strict=True)
        ]
        rows = (
            [
                x if not isinstance(x, Fraction) else str(x) if exact else _decimal(x, style.digits)
                for x in row
            ]
            for row in found
        )
        write_records(file, style, "Irreps", columns, rows)
