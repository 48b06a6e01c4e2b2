"""`verify`."""

from __future__ import annotations

from typing import Any

import click

from su3cg.api import verify as api
from su3cg.cli import options
from su3cg.errors import Su3Error
from su3cg.labels.systems import label_system
from su3cg.labels.types import Irrep, titled
from su3cg.output.fields import Column
from su3cg.output.records import write_records
from su3cg.output.style import Style


@click.command()
@options.coupling("A B [C]")
@options.basis
@options.labelled
@options.cache
@options.no_workers
def verify(
    a: str, b: str, c: str | None, labels: str | None, style: Style, output: str | None, **rest: Any
) -> None:
    """Check a product exactly, and say what was checked.

    \b
    Example:
      su3cg verify 8 2,1
    """
    label_system(labels, basis=rest["basis"])
    report = api.verify(a, b, c, **rest, progress=True)
    columns = [
        Column("check", "text"),
        Column("result", "text"),
        Column("count"),
        Column("what", "text"),
    ]
    rows = ([x.name, "passed" if x.passed else "FAILED", x.count, x.what] for x in report)
    product = f"{titled(Irrep(a))} x {titled(Irrep(b))}" + (f" -> {titled(Irrep(c))}" if c else "")
    write_records(output, style, f"{product}, convention: {rest['convention']}", columns, rows)
    if failed := [f"{x.name} in {', '.join(x.failures[:5])}" for x in report if not x.passed]:
        raise Su3Error("checks failed: " + "; ".join(failed))
